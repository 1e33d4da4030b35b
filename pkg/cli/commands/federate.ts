import type { Federation, FederationReport } from "../../federation/types.js";
import { Lines } from "../../lines.js";
import { counted } from "../../words.js";
import { ANALYSIS_OPTIONS, openAdvisor, STATISTICS_OPTION } from "../analysis.js";
import { defineCommand, singleFile, UsageError } from "../command.js";
import { milliseconds } from "../connection.js";
import { readQuery } from "../files.js";
import { complain, inform, printDocument, printJson, showProgress, warn } from "../terminal.js";

export const federate = defineCommand({
  summary: "Add the SERVICE clauses that spread a query over several endpoints",
  usage: ["FILE --stats FILE... [options]"],
  description:
    "Each statistics file names its endpoint, as those of `stats --endpoint` do. Prints a query whose answers are " +
    "those of the merged data, and its assumptions on standard error. Nothing is sent without --ask, --bind, --mirror or " +
    "--provenance. Exits with 1 if the query cannot be federated, and with 2 if a source that it needs has failed.",
  options: {
    ...STATISTICS_OPTION,
    engine: { ...ANALYSIS_OPTIONS.engine, help: "The store that will run the federated query" },
    map: { value: "'IRI IRI...'", multiple: true, help: "Classes or properties that are equivalent" },
    disjoint: { help: "No triple is held by two sources" },
    silent: { help: "Write SERVICE SILENT, which hides a source's failure" },
    ask: { help: "Test each source, and rule out more with ASK queries" },
    bind: {
      help: "Look up the values of selective patterns, and write them in: faster, but only for the data as it is now",
    },
    mirror: { value: "'SOURCE URL'", multiple: true, help: "Another URL for a source; the fastest is used" },
    provenance: { help: "Run each SERVICE clause, and report its rows and time" },
    timeout: { value: "SECONDS", help: "For one request (default 30)" },
    format: { value: "NAME", choices: ["text", "json"], help: "With json, the whole plan" },
  },
  async run(values, positionals) {
    // `--stats a.ttl b.ttl` is what a shell makes of `--stats *.ttl`.
    const isStatistics = (path: string) => positionals.length > 1 && /\.(ttl|nt|nq|trig|rdf|jsonld|gz)$/i.test(path);
    const statistics = [...(values.stats ?? []), ...positionals.filter(isStatistics)];
    if (statistics.length === 0) throw new UsageError("give each endpoint's statistics with --stats");
    const { engine, disjoint, silent, bind, provenance } = values;
    const options = { engine, disjoint, silent, mappings: values.map?.map((text) => iris("map", text, Infinity)) };
    const mirrors = values.mirror
      ?.map((text) => iris("mirror", text, 2))
      .map(([source = "", url = ""]) => ({ source, url }));
    const timeoutMs = milliseconds("timeout", values.timeout);
    const file = await readQuery(singleFile(positionals.filter((path) => !isStatistics(path))));
    const advisor = await openAdvisor(statistics);

    const request = { query: file.text, options, mirrors, bind, provenance, timeoutMs };
    const report =
      values.ask || bind || mirrors || provenance
        ? await advisor.probeFederation(request, { onProgress: ({ message }) => showProgress(message) })
        : undefined;
    const plan = report?.plan ?? advisor.federate(file.text, options);
    const hasFailed = report !== undefined && report.failed.length > 0;

    if (values.format === "json") printJson(report ?? { plan });
    else explain(plan, report);
    if (plan.refusal) {
      const { line } = new Lines(file.text).position(plan.refusal.range.start);
      complain(`${file.name}:${line}: ${plan.refusal.message}`);
      return 1;
    }
    if (hasFailed) (silent ? warn : complain)(report.summary);
    if (hasFailed && !silent) return 2;
    if (values.format !== "json") printDocument(plan.query ?? "");
    return 0;
  },
});

function iris(option: string, text: string, most: number): string[] {
  const listed = text
    .trim()
    .split(/\s+/)
    .map((iri) => iri.replace(/^<(.*)>$/, "$1"));
  if (listed.length >= 2 && listed.length <= most && listed.every((iri) => /^(\w+:\/\/|urn:|tag:)/.test(iri)))
    return listed;
  throw new UsageError(`--${option} takes two full IRIs with a space between them, not “${text}”`);
}

function explain(plan: Federation, report?: FederationReport): void {
  for (const { source, url, probes, failure } of report?.sources ?? []) {
    const latency = probes.find((probe) => probe.url === url)?.latencyMs?.toFixed(0);
    inform(
      `${source}: ${failure ? `down. ${failure.message}` : `up, ${latency} ms${url === source ? "" : ` at ${url}`}`}`,
    );
  }
  for (const { source, patterns, rows = 0, ms, failure } of report?.provenance ?? []) {
    inform(
      `${source}: ${failure?.message ?? `${counted(rows, "row")} in ${ms.toFixed(0)} ms`} for ${patterns.join(" . ")}`,
    );
  }
  if (plan.refusal) return;
  for (const { pattern, candidates } of plan.patterns) if (candidates === 0) warn(`no source has ${pattern}`);
  for (const assumption of plan.assumptions) inform(`Assumed: ${assumption}`);
  if (!report && plan.asks.length > 0)
    inform(`With --ask, ${counted(plan.asks.length, "ASK query", "ASK queries")} could rule out more sources.`);
}
