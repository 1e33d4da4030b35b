import type { Tuning } from "../../endpoint/types.js";
import { ANALYSIS_OPTIONS, analyzeOptions, openAdvisor } from "../analysis.js";
import { defineCommand, singleFile } from "../command.js";
import { attended, endpointOf, milliseconds, REPORT_OPTIONS, reportTrouble } from "../connection.js";
import { printDifference, printTable, runsOf, timeOf } from "../endpoint-report.js";
import { readQuery } from "../files.js";
import { inform, paint, printDocument, printJson, warn } from "../terminal.js";

export const tune = defineCommand({
  summary: "Find the rewrite that is fastest on an endpoint and gives the same answer",
  usage: ["FILE --endpoint URL [options]"],
  description:
    "Races safe rewrites, plans and their combinations, one request at a time. Prints the winner, or the original if " +
    "none is faster beyond the noise, and the timings on standard error. Ctrl-C stops it and reports what was found.",
  options: {
    ...REPORT_OPTIONS,
    ...ANALYSIS_OPTIONS,
    budget: { value: "SECONDS", help: "For the whole search. Default: 120" },
    "no-verify": { help: "Send no ASK queries to prove further rewrites" },
  },
  async run(values, positionals) {
    const settings = { endpoint: endpointOf(values), budgetMs: milliseconds("budget", values.budget) };
    const { text } = await readQuery(singleFile(positionals));
    const advisor = await openAdvisor(values.stats);
    const request = { ...settings, query: text, options: analyzeOptions(values), verify: !values["no-verify"] };
    const result = await attended((control) => advisor.tune(request, control));
    if (values.format === "json") printJson(result);
    else {
      describe(result);
      printDocument(result.best.query);
    }
    return reportTrouble(result) || result.best.medianMs === null ? 2 : 0;
  },
});

function describe({ original, best, candidates, summary }: Tuning): void {
  const tried = candidates.filter(({ status }) => status !== "not-run");
  const rows = [original, ...tried].map((candidate) => {
    const status = candidate === original ? "" : candidate.status.replace("-", " ");
    return [
      candidate.label,
      timeOf(candidate),
      runsOf(candidate),
      status,
      candidate.usesVendorSyntax ? "vendor syntax" : "",
    ];
  });
  printTable(rows, [1, 2], inform);
  for (const { label, failure, agreement } of [original, ...tried]) {
    if (failure) warn(`${label}: ${failure.message}`);
    if (agreement?.verdict !== "different") continue;
    warn(`${label}: ${agreement.reason}`);
    printDifference(agreement, "the original", label, inform);
  }
  inform(paint("bold", summary));
  if (best.cause) inform(`Why it was slow: ${best.cause}`);
  for (const step of best.steps) inform(`  • ${step}`);
  if (best.usesVendorSyntax) inform("For a query that any store accepts, add --dialect standard.");
  if (!best.holdsOnAnyData) inform("It rests on facts about this data: tune again when the data changes.");
}
