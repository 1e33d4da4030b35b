import { createAdvisor } from "../../advisor.js";
import { counted } from "../../words.js";
import { defineCommand, positiveNumber, UsageError } from "../command.js";
import { attended, endpointOf, milliseconds, REPORT_OPTIONS, reportTrouble } from "../connection.js";
import { printDifference, printTable, runsOf, timeOf } from "../endpoint-report.js";
import { readQuery } from "../files.js";
import { complain, paint, print, printJson } from "../terminal.js";

const VERDICTS = {
  same: paint("green", "The answers agree."),
  different: paint("red", "The answers differ."),
  undecided: paint("yellow", "Whether the answers agree is undecided."),
};

export const compare = defineCommand({
  summary: "Time two queries on an endpoint, and check that their answers agree",
  usage: ["FILE FILE --endpoint URL [options]"],
  description:
    "Runs each query once to warm the store up and to read its answer, then both in alternating order, and prints " +
    "the medians. Exits with 1 if the answers differ, and with 2 if a query gave none.",
  options: {
    ...REPORT_OPTIONS,
    "second-endpoint": { value: "URL", help: "Run the second query there. It gets no credentials or headers" },
    rounds: { value: "N", help: "Timed rounds after the warm-up. Default: 5" },
    budget: { value: "SECONDS", help: "No round starts that would end after this. Default: 120" },
  },
  async run(values, [firstPath, secondPath, ...more]) {
    if (firstPath === undefined || secondPath === undefined || more.length > 0)
      throw new UsageError("give two query files");
    const endpoint = endpointOf(values);
    const rounds = positiveNumber("rounds", values.rounds, "whole number");
    const budgetMs = milliseconds("budget", values.budget);
    const [first, second] = [await readQuery(firstPath), await readQuery(secondPath)];
    const advisor = await createAdvisor();
    const [url, { timeoutMs, contact }] = [values["second-endpoint"], endpoint];
    const secondEndpoint = url === undefined ? undefined : { url, timeoutMs, contact };
    const request = { endpoint, secondEndpoint, first: first.text, second: second.text, rounds, budgetMs };
    const result = await attended((control) => advisor.compare(request, control));
    const sides = [
      { ...result.first, name: first.name },
      { ...result.second, name: second.name },
    ];
    if (values.format === "json") printJson(result);
    else {
      const rows = sides.map((side) => {
        const size = side.rowCount === undefined ? "" : counted(side.rowCount, "row");
        return [side.name, timeOf(side), side.medianMs === null ? "" : `median of ${runsOf(side)}`, size];
      });
      printTable(rows, [1, 3]);
      print(VERDICTS[result.agreement.verdict], " ", result.summary);
      printDifference(result.agreement, first.name, second.name);
    }
    for (const { name, failure } of sides) if (failure) complain(`${name}: ${failure.message}`);
    if (reportTrouble(result) || sides.some((side) => side.medianMs === null)) return 2;
    return result.agreement.verdict === "different" ? 1 : 0;
  },
});
