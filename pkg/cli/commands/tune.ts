import type { TuningResult } from "../../write-up/tuning.js";
import { ANALYSIS_OPTIONS, analyzeOptions, openAdvisor } from "../analysis.js";
import { defineCommand, singleFile } from "../command.js";
import { attended, endpointOf, milliseconds, REPORT_OPTIONS, reportTrouble } from "../connection.js";
import { printBottleneck, printSteps, printTradeoffs } from "../diagnosis-report.js";
import { printDifference, printTable, runsOf, timeOf } from "../endpoint-report.js";
import { type QueryFile, readQuery } from "../files.js";
import { CACHE_OPTION, withLearned } from "../learned.js";
import { inform, paint, printDocument, printJson, warn } from "../terminal.js";
import { reportWriter, WRITE_UP_OPTION } from "../write-up.js";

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
    explain: { help: "First show where the time goes. Default: only if little is gained" },
    ...WRITE_UP_OPTION,
    ...CACHE_OPTION,
  },
  async run(values, positionals) {
    const settings = { endpoint: endpointOf(values), budgetMs: milliseconds("budget", values.budget) };
    const writeReport = reportWriter(values.report, settings.endpoint);
    const file = await readQuery(singleFile(positionals));
    const advisor = await openAdvisor(values.stats);
    const explain = values.report === undefined ? values.explain : true;
    const choices = { options: analyzeOptions(values), verify: !values["no-verify"], explain };
    const result = await withLearned(settings.endpoint, !values["no-cache"], (learned) =>
      attended((control) => advisor.tune({ ...settings, ...choices, query: file.text, learned }, control)),
    );
    if (values.format === "json") printJson(result);
    else {
      if (values.explain && result.diagnosis) printSteps(file, result.diagnosis, inform);
      describe(file, result);
      printDocument(result.best.query);
    }
    await writeReport(file.text, { diagnosis: result.diagnosis, tuning: result });
    return reportTrouble(result) || result.best.medianMs === null ? 2 : 0;
  },
});

function describe(file: QueryFile, { original, best, candidates, summary, diagnosis }: TuningResult): void {
  const tried = candidates.filter(({ status }) => status !== "not-run");
  const rows = [original, ...tried].map((candidate) => {
    const isBehind = candidate.isCutOff && candidate.status === "no-gain";
    const status = candidate === original ? "" : isBehind ? "behind the leader" : candidate.status.replace("-", " ");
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
  if (diagnosis) printBottleneck(file, diagnosis.bottleneck, inform);
  if (diagnosis && best.status === "original") printTradeoffs(diagnosis.bottleneck, inform);
  if (best.cause) inform(`Why it was slow: ${best.cause}`);
  for (const step of best.steps) inform(`  • ${step}`);
  if (best.usesVendorSyntax) inform("For a query that any store accepts, add --dialect standard.");
  if (!best.holdsOnAnyData) inform("It rests on facts about this data: tune again when the data changes.");
}
