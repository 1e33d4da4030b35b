import { ANALYSIS_OPTIONS, analyzeOptions, openAdvisor } from "../analysis.js";
import { defineCommand, singleFile } from "../command.js";
import { attended, endpointOf, milliseconds, REPORT_OPTIONS, reportTrouble } from "../connection.js";
import { printBottleneck, printSteps, printTradeoffs } from "../diagnosis-report.js";
import { readQuery } from "../files.js";
import { CACHE_OPTION, withLearned } from "../learned.js";
import { print, printJson } from "../terminal.js";
import { reportWriter, WRITE_UP_OPTION } from "../write-up.js";

export const explain = defineCommand({
  summary: "Show where a query's time goes on an endpoint",
  usage: ["FILE --endpoint URL [options]"],
  description:
    "Counts and times parts of the query, by read queries alone, and names the part to blame and the cause. " +
    "It also works if the query itself times out. Ctrl-C stops it and reports what was found.",
  options: {
    ...REPORT_OPTIONS,
    ...ANALYSIS_OPTIONS,
    budget: { value: "SECONDS", help: "For all of it. Default: three times the query's time, and at least 30" },
    ...WRITE_UP_OPTION,
    ...CACHE_OPTION,
  },
  async run(values, positionals) {
    const settings = { endpoint: endpointOf(values), budgetMs: milliseconds("budget", values.budget) };
    const writeReport = reportWriter(values.report, settings.endpoint);
    const file = await readQuery(singleFile(positionals));
    const advisor = await openAdvisor(values.stats);
    const request = { ...settings, query: file.text, options: analyzeOptions(values) };
    const result = await withLearned(settings.endpoint, !values["no-cache"], (learned) =>
      attended((control) => advisor.explain({ ...request, learned }, control)),
    );
    if (values.format === "json") printJson(result);
    else {
      printSteps(file, result, print);
      print();
      printBottleneck(file, result.bottleneck, print);
      printTradeoffs(result.bottleneck, print);
    }
    await writeReport(file.text, { diagnosis: result, engine: result.engine });
    return reportTrouble(result) ? 2 : 0;
  },
});
