import { createAdvisor } from "../../advisor.js";
import { defineCommand, noFiles } from "../command.js";
import { attended, endpointOf, milliseconds, REPORT_OPTIONS, reportTrouble } from "../connection.js";
import { printTable } from "../endpoint-report.js";
import { print, printJson } from "../terminal.js";

const VERDICTS = {
  supported: "supported",
  "not-supported": "not supported",
  "no-data": "no data to tell",
  unknown: "unknown",
};

export const entailment = defineCommand({
  summary: "Find out which RDFS and OWL rules an endpoint's answers obey",
  usage: ["--endpoint URL [options]"],
  description:
    "Looks, for each rule, for data that meets its premises but lacks its conclusion. It only reads, so it cannot " +
    "tell a store that infers from data that states every conclusion. JSON output has the counter-examples.",
  options: { ...REPORT_OPTIONS, budget: { value: "SECONDS", help: "For all rules. Default: 120" } },
  async run(values, positionals) {
    noFiles(positionals);
    const request = { endpoint: endpointOf(values), budgetMs: milliseconds("budget", values.budget) };
    const advisor = await createAdvisor();
    const result = await attended((control) => advisor.entailment(request, control));
    if (values.format === "json") printJson(result);
    else {
      printTable(
        result.rules.map(({ rule, verdict, description }) => [rule, VERDICTS[verdict], description]),
        [],
      );
      print(result.summary);
    }
    const warnings = result.rules.flatMap(({ rule, failure }) => (failure ? [`${rule}: ${failure.message}`] : []));
    return reportTrouble({ ...result, warnings }) ? 2 : 0;
  },
});
