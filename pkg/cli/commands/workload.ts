import type { Workload } from "../../workload/types.js";
import { workloadAsHtml } from "../../workload/write-up.js";
import { ANALYSIS_OPTIONS, analyzeOptions, openAdvisor } from "../analysis.js";
import { defineCommand, positiveNumber, UsageError } from "../command.js";
import { attended, CONNECTION_OPTIONS, endpointOf, milliseconds, reportTrouble } from "../connection.js";
import { displayName, readChunks, statOf, writeAtomically } from "../files.js";
import { underProjectOf } from "../project/settings.js";
import { inform, printDocument, printJson } from "../terminal.js";
import { printWorkload } from "../workload-report.js";

export const workload = defineCommand({
  summary: "Rank the query shapes of an endpoint's log, and advise on each",
  usage: ["LOG... [options]"],
  description:
    "Reads Fuseki's log, a web server's access log or JSON lines, gzipped too; - is standard input. Shapes are ranked " +
    "by their total time, or by count where the log has no times. Nothing is sent without --endpoint, and never an update.",
  hasSettingsPerFile: true,
  options: {
    format: {
      value: "NAME",
      choices: ["text", "json", "html"],
      help: "Default: text, or that of --output's extension",
    },
    output: { value: "FILE", short: "o", help: "Write JSON or the HTML page there" },
    top: { value: "N", help: "How many shapes to list. Default: 20" },
    path: { value: "PATH", help: "Only the requests to this path of the server, such as /data" },
    "time-unit": { value: "UNIT", choices: ["s", "ms", "us", "ns"], help: "For times that the log gives without one" },
    "query-field": { value: "NAME", help: "In JSON lines, the field with the query" },
    "time-field": { value: "NAME", help: "In JSON lines, the field with the time" },
    ...ANALYSIS_OPTIONS,
    endpoint: { value: "URL", help: "Tune the first shapes there, with values from the log" },
    tune: { value: "N", help: "How many shapes to tune. Default: 5" },
    budget: { value: "SECONDS", help: "For all the tuning. Default: 300" },
    "allow-service": { help: "Also send queries that call another host through SERVICE" },
    ...CONNECTION_OPTIONS,
  },
  async run(values, positionals) {
    const { output } = values;
    if (positionals.length === 0 && process.stdin.isTTY) throw new UsageError("name a log, or pipe one in");
    const paths = positionals.length > 0 ? [...new Set(positionals)] : ["-"];
    const format = values.format ?? (output === undefined ? "text" : /\.json$/i.test(output) ? "json" : "html");
    if (output !== undefined && format === "text") throw new UsageError("--output takes JSON or HTML, not text");
    const idle = (["tune", "budget", "allow-service"] as const).find((name) => values[name] !== undefined);
    if (idle && values.endpoint === undefined) throw new UsageError(`--${idle} needs --endpoint URL`);
    // Logs are seldom kept in a project, so that of the working folder will do.
    const settings = await underProjectOf(values, [...paths, "-"]);
    const request = {
      top: positiveNumber("top", values.top, "whole number"),
      path: values.path,
      timeUnit: values["time-unit"],
      queryField: values["query-field"],
      timeField: values["time-field"],
      options: analyzeOptions(settings),
      endpoint: values.endpoint === undefined ? undefined : endpointOf(values),
      tune: positiveNumber("tune", values.tune, "whole number"),
      budgetMs: milliseconds("budget", values.budget),
      allowService: values["allow-service"],
    };
    await checkFiles(paths, output);
    const advisor = await openAdvisor(settings.stats);
    const logs = paths.map((path) => ({ source: readChunks(path), name: displayName(path) }));
    const result = await attended((control) => advisor.workload(logs, request, control));
    await report(result, format, output);
    if (reportTrouble(result)) return 2;
    if (result.queries === 0) throw new Error("no query was found; docs/workload.md has the formats that are read");
    return 0;
  },
});

/** Finds a wrong name before the other logs have been read. */
async function checkFiles(paths: string[], output: string | undefined): Promise<void> {
  const target = output === undefined ? undefined : await statOf(output);
  for (const path of paths.filter((name) => name !== "-")) {
    const log = await statOf(path);
    // Reading it gives the system's own words for what is wrong.
    if (!log || log.isDirectory()) await readChunks(path).next();
    if (target?.isFile() && log?.ino === target.ino && log.dev === target.dev) {
      throw new UsageError(`--output would overwrite the log ${path}`);
    }
  }
}

async function report(result: Workload, format: "text" | "json" | "html", output: string | undefined): Promise<void> {
  if (format === "text") return printWorkload(result);
  if (output === undefined) return format === "json" ? printJson(result) : printDocument(workloadAsHtml(result));
  inform(result.summary);
  await writeAtomically(
    output,
    format === "json" ? `${JSON.stringify(result, undefined, 2)}\n` : workloadAsHtml(result),
  );
  inform(`Wrote ${output}.`);
}
