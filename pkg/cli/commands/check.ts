import type { Result } from "sarif";
import { reportInHost } from "../../embedded/index.js";
import { inHostSpelling } from "../../embedded/query.js";
import { Lines } from "../../lines.js";
import type { Range, Report, Severity } from "../../report.js";
import { counted } from "../../words.js";
import { ANALYSIS_OPTIONS } from "../analysis.js";
import { defineCommand, type ExitStatus, filesOrInput } from "../command.js";
import { forEachQuery, type QueryFile } from "../files.js";
import { EMBEDDED_OPTION, openHost } from "../hosts.js";
import { type FileSettings, Settings } from "../project/settings.js";
import { sarifLog, sarifResults } from "../sarif.js";
import { print, printJson, wrap } from "../terminal.js";
import { printFindings } from "../text-report.js";

interface FileReport extends Report {
  file: string;
  /** Only for a query inside another file: where it stands, and its text without the file's quoting. */
  range?: Range;
  query?: string;
}

export const check = defineCommand({
  summary: "Explain what is slow or wrong in queries",
  usage: ["FILE... [options]"],
  description:
    "A folder stands for the .rq, .ru and .sparql files under it, and - for standard input. In a Python, JavaScript, " +
    "TypeScript, Java, Markdown, notebook or Turtle file, each query is checked. " +
    "The exit status is 1 if a finding is an error.",
  options: {
    ...ANALYSIS_OPTIONS,
    ...EMBEDDED_OPTION,
    format: { value: "NAME", choices: ["text", "json", "sarif"], help: "How to print the findings" },
  },
  hasSettingsPerFile: true,
  async run(values, positionals) {
    const { format = "text" } = values;
    const paths = filesOrInput(positionals);
    const settings = await Settings.open(values);
    const reports: FileReport[] = [];
    const notes: Notes = new Map();
    const results: Result[][] = [];
    const checkFile = async (file: QueryFile): Promise<ExitStatus> => {
      const own = await reportsOn(file, await settings.for(file.path));
      const findings = own.flatMap((report) => report.findings);
      for (const report of own) reports.push(report);
      if (format === "text") collectNotes(notes, file, own);
      if (format === "text") printFindings(file, findings);
      if (format === "sarif") results.push(sarifResults(file, findings));
      return findings.some(({ severity }) => severity === "error") ? 1 : 0;
    };
    const status = await forEachQuery(paths, checkFile, values.embedded);
    if (format === "json") printJson(reports);
    else if (format === "sarif") printJson(sarifLog(results.flat(), status !== 2));
    else if (reports.length > 0) printSummary(reports, notes);
    else if (status === 0) print("No queries were found.");
    return status;
  },
});

async function reportsOn(file: QueryFile, { advisor, options }: FileSettings): Promise<FileReport[]> {
  const host = await openHost(file);
  if (!host) return [{ file: file.name, ...advisor.analyze(file.text, options) }];
  return host.queries.map((query) => {
    const report = reportInHost(advisor.analyze(query.text, { ...options, ...query.options }), query, file.text);
    return { file: file.name, range: query.range, query: inHostSpelling(query.text, query), ...report };
  });
}

/** Each note, with the places of the queries that it is on. */
type Notes = Map<string, string[]>;

function collectNotes(notes: Notes, file: QueryFile, reports: FileReport[]): void {
  const lines = new Lines(file.text);
  for (const { range, notes: own } of reports) {
    const place = range ? `${file.name}:${lines.position(range.start).line}` : file.name;
    for (const note of own) notes.set(note, [...(notes.get(note) ?? []).slice(0, 1), place]);
  }
}

function printSummary(reports: FileReport[], notes: Notes): void {
  for (const [note, places] of notes) {
    const place = places.length === 1 && reports.length > 1 ? `${places[0]}: ` : "";
    print(wrap(`${place}note: ${note}`, 0).join("\n"));
  }
  const findings = reports.flatMap((report) => report.findings).filter(({ alternative }) => !alternative);
  const tally = (severity: Severity, noun: string): string[] => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count > 0 ? [counted(count, noun)] : [];
  };
  const tallies = [...tally("error", "error"), ...tally("warning", "warning"), ...tally("info", "remark")];
  const fixable = reports.filter(({ applied }) => applied.length > 0).length;
  const hint = fixable > 0 ? ` \`sparql-advisor fix\` can improve ${counted(fixable, "query", "queries")}.` : "";
  const files = counted(new Set(reports.map(({ file }) => file)).size, "file");
  const place = reports.some(({ range }) => range)
    ? `${counted(reports.length, "query", "queries")} of ${files}`
    : files;
  print(`${tallies.join(", ") || "No findings"} in ${place}.${hint}`);
}
