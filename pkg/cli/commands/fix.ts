import type { Advisor } from "../../advisor.js";
import { type EmbeddedQuery, reportInHost, rewriteHost } from "../../embedded/index.js";
import { Lines } from "../../lines.js";
import type { AppliedRewrite, Finding, FixOptions, Report } from "../../report.js";
import { ANALYSIS_OPTIONS, splitNames } from "../analysis.js";
import { defineCommand, UsageError } from "../command.js";
import type { QueryFile } from "../files.js";
import { EMBEDDED_OPTION, type HostFile, openHost } from "../hosts.js";
import { Settings } from "../project/settings.js";
import { pathsToRewrite, reportErrors, rewriteFiles, REWRITING_OPTIONS, type Rewritten } from "../rewriting.js";
import { inform, paint } from "../terminal.js";

export const fix = defineCommand({
  summary: "Apply the proven rewrites that are expected to help",
  usage: ["FILE [options]", "FILE... --write [options]"],
  description:
    "Prints the optimized query, and lists the rewrites on standard error. The answers stay the same, on any data or " +
    "on the data that the statistics count, unless --apply names a rule that changes them. In a file of another " +
    "language, each query is rewritten within its quotes.",
  options: {
    ...ANALYSIS_OPTIONS,
    apply: { value: "RULE", multiple: true, help: "Also apply this rule's rewrites that change the results" },
    vendor: { help: "Allow syntax that only the store named by --engine has" },
    ...EMBEDDED_OPTION,
    ...REWRITING_OPTIONS,
  },
  hasSettingsPerFile: true,
  async run(values, positionals) {
    const settings = await Settings.open(values);
    // A project file may name the engine.
    if (values.vendor && !(await settings.for(positionals[0] ?? "-")).options.engine)
      throw new UsageError("--vendor needs --engine");
    if (values.vendor && values.dialect === "standard") {
      throw new UsageError("--vendor and --dialect standard exclude each other");
    }
    const paths = await pathsToRewrite(values, positionals);
    return rewriteFiles(paths, values, async (file) => {
      const { advisor, options: own } = await settings.for(file.path);
      const options = { ...own, apply: splitNames(values.apply), vendor: values.vendor };
      const host = await openHost(file);
      if (host) return fixHost(file, host, advisor, options);
      const { optimized, applied, findings } = await advisor.fix(file.text, options);
      listRewrites(file.name, applied);
      return { text: optimized, status: reportErrors(file, findings) };
    });
  },
});

async function fixHost(file: QueryFile, host: HostFile, advisor: Advisor, options: FixOptions): Promise<Rewritten> {
  const reports = new Map<EmbeddedQuery, Report>();
  for (const query of host.queries) reports.set(query, await advisor.fix(query.text, { ...options, ...query.options }));
  const wanted = new Map([...reports].map(([query, { optimized }]) => [query, optimized]));
  const { text, refused } = await rewriteHost(file.text, host.language, wanted);
  const [lines, findings] = [new Lines(file.text), [] as Finding[][]];
  for (const [query, report] of reports) {
    const place = `${file.name}:${lines.position(query.range.start).line}`;
    const [inHost, reason] = [reportInHost(report, query, file.text), refused.get(query)];
    if (reason) inform(`${place}: note: the query is left as it is, because ${reason}`);
    else listRewrites(place, inHost.applied);
    findings.push(inHost.findings);
  }
  return { text, status: reportErrors(file, findings.flat()) };
}

function listRewrites(place: string, applied: AppliedRewrite[]): void {
  for (const { rule, title } of applied) inform(`${place}: ${title} `, paint("dim", `[${rule}]`));
  for (const caution of new Set(applied.flatMap(({ cautions = [] }) => cautions))) inform(`${place}: note: ${caution}`);
}
