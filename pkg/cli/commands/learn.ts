import { createAdvisor } from "../../advisor.js";
import type { Suggestion } from "../../endpoint/types.js";
import { ANALYSIS_OPTIONS, analyzeOptions } from "../analysis.js";
import { defineCommand, positiveNumber, singleFile, UsageError } from "../command.js";
import { attended, endpointOf, milliseconds, REPORT_OPTIONS, reportTrouble } from "../connection.js";
import { readQuery } from "../files.js";
import { PROJECT_OPTIONS } from "../project/options.js";
import { paint, print, printDocument, printJson } from "../terminal.js";

const percent = (share: number): string => `${(share * 100).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%`;

function shareOf(percentage: string | undefined): number | undefined {
  if (percentage === undefined) return undefined;
  if (!/^\d\d?(\.\d+)?%?$/.test(percentage)) throw new UsageError("--max-loss takes a percentage below 100");
  return parseFloat(percentage) / 100;
}

function printSuggestion({ title, query, alpha, beta, added, proven }: Suggestion): void {
  print(proven ? paint("green", "proven") : paint("yellow", "changes results"), ": ", title);
  const more = added > 0 ? `, ${percent(added)} more that the original lacks` : "";
  print(`  In the sample: ${percent(alpha)} fewer visits (α), ${percent(beta)} of the results lost (β)${more}.`);
  print();
  printDocument(query);
  print();
}

export const learn = defineCommand({
  summary: "Learn from a sample which resources a query need not visit",
  usage: ["FILE --endpoint URL [options]"],
  description:
    "Follows the query's links from a sample of resources, and suggests tests that stop those that lead nowhere, and " +
    "links that stand for a longer chain. A suggestion changes the results unless the endpoint proves that it does not.",
  options: {
    ...REPORT_OPTIONS,
    engine: ANALYSIS_OPTIONS.engine,
    ...PROJECT_OPTIONS,
    sample: { value: "COUNT", help: "The most resources to start from. Default: 1000" },
    "max-loss": { value: "PERCENT", help: "The most results that a suggestion may lose or add. Default: 8" },
    budget: { value: "SECONDS", help: "For all queries. Default: 120" },
  },
  async run(values, positionals) {
    const settings = {
      endpoint: endpointOf(values),
      options: analyzeOptions(values),
      sampleSize: positiveNumber("sample", values.sample, "whole number"),
      maxLoss: shareOf(values["max-loss"]),
      budgetMs: milliseconds("budget", values.budget),
    };
    const { text } = await readQuery(singleFile(positionals));
    const advisor = await createAdvisor();
    const result = await attended((control) => advisor.learn({ ...settings, query: text }, control));
    if (values.format === "json") printJson(result);
    else {
      result.suggestions.forEach(printSuggestion);
      print(result.summary);
    }
    return reportTrouble(result) ? 2 : 0;
  },
});
