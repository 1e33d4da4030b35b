import { ANALYSIS_OPTIONS, analyzeOptions, openAdvisor } from "../analysis.js";
import { defineCommand, singleFile } from "../command.js";
import { attended, endpointOf, milliseconds, REPORT_OPTIONS, reportTrouble } from "../connection.js";
import { printExample } from "../endpoint-report.js";
import { readQuery } from "../files.js";
import { paint, print, printJson } from "../terminal.js";

const COLOURS = { confirmed: "green", refuted: "red", unknown: "yellow" } as const;

export const verify = defineCommand({
  summary: "Ask an endpoint whether the facts behind unproven rewrites hold",
  usage: ["FILE --endpoint URL [options]"],
  description:
    "Sends the ASK query of each rewrite that the statistics cannot prove, and shows a counter-example where it is false.",
  options: {
    ...REPORT_OPTIONS,
    ...ANALYSIS_OPTIONS,
    budget: { value: "SECONDS", help: "For all checks. Default: 60" },
  },
  async run(values, positionals) {
    const settings = { endpoint: endpointOf(values), budgetMs: milliseconds("budget", values.budget) };
    const { text } = await readQuery(singleFile(positionals));
    const advisor = await openAdvisor(values.stats);
    const result = await attended((control) =>
      advisor.verify({ ...settings, query: text, options: analyzeOptions(values) }, control),
    );
    if (values.format === "json") printJson(result);
    else if (result.checks.length === 0) print("No rewrite of this query needs a check.");
    else {
      for (const { verdict, rule, message, counterExample, failure } of result.checks) {
        print(paint(COLOURS[verdict], `${verdict}[${rule}]`), " ", message);
        printExample(counterExample);
        if (failure) print(`  ${failure.message}`);
      }
    }
    return reportTrouble(result) ? 2 : 0;
  },
});
