import type { Result } from "sarif";
import type { Report, Severity } from "../../report.js";
import { counted } from "../../words.js";
import { ANALYSIS_OPTIONS, analyzeOptions, openAdvisor } from "../analysis.js";
import { defineCommand, filesOrInput } from "../command.js";
import { forEachQuery } from "../files.js";
import { sarifLog, sarifResults } from "../sarif.js";
import { print, printJson, wrap } from "../terminal.js";
import { printFindings } from "../text-report.js";

export const check = defineCommand({
  summary: "Explain what is slow or wrong in queries",
  usage: ["FILE... [options]"],
  description:
    "A folder stands for the .rq and .sparql files under it, and - for standard input. " +
    "The exit status is 1 if a finding is an error.",
  options: {
    ...ANALYSIS_OPTIONS,
    format: { value: "NAME", choices: ["text", "json", "sarif"], help: "How to print the findings" },
  },
  async run(values, positionals) {
    const { format = "text" } = values;
    const paths = filesOrInput(positionals);
    const advisor = await openAdvisor(values.stats);
    const reports: (Report & { file: string })[] = [];
    const results: Result[][] = [];
    const status = await forEachQuery(paths, (file) => {
      const report = advisor.analyze(file.text, analyzeOptions(values));
      reports.push({ file: file.name, ...report });
      if (format === "text") printFindings(file, report.findings);
      if (format === "sarif") results.push(sarifResults(file, report.findings));
      return report.findings.some(({ severity }) => severity === "error") ? 1 : 0;
    });
    if (format === "json") printJson(reports);
    else if (format === "sarif") printJson(sarifLog(results.flat(), status !== 2));
    else if (reports.length > 0) printSummary(reports);
    return status;
  },
});

function printSummary(reports: Report[]): void {
  for (const note of new Set(reports.flatMap(({ notes }) => notes))) print(wrap(`note: ${note}`, 0).join("\n"));
  const findings = reports.flatMap((report) => report.findings).filter(({ alternative }) => !alternative);
  const tally = (severity: Severity, noun: string): string[] => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count > 0 ? [counted(count, noun)] : [];
  };
  const tallies = [...tally("error", "error"), ...tally("warning", "warning"), ...tally("info", "remark")];
  const fixable = reports.filter(({ applied }) => applied.length > 0).length;
  const hint = fixable > 0 ? ` \`sparql-advisor fix\` can improve ${counted(fixable, "query", "queries")}.` : "";
  print(`${tallies.join(", ") || "No findings"} in ${counted(reports.length, "file")}.${hint}`);
}
