import type { TemplateReport } from "../../endpoint/types.js";
import { duration } from "../../words.js";
import { ANALYSIS_OPTIONS, analyzeOptions, openAdvisor, splitNames } from "../analysis.js";
import { defineCommand, filesOrInput, positiveNumber, UsageError } from "../command.js";
import { attended, endpointOf, milliseconds, REPORT_OPTIONS, reportTrouble } from "../connection.js";
import { printTable } from "../endpoint-report.js";
import { readQuery } from "../files.js";
import { inform, paint, printDocument, printJson, warn } from "../terminal.js";

export const template = defineCommand({
  summary: "Time the formulations of a query template over many values",
  usage: ["FILE [FILE...] --parameter NAME --endpoint URL [options]"],
  description:
    "Replaces the parameters by each row of values, runs every formulation on it, and prints the best one, with each " +
    "one's mean, deviation, minimum and maximum on standard error. With one file, the other formulations are the " +
    "rewrites that hold for every value.",
  options: {
    parameter: { value: "NAME", multiple: true, help: "A variable to replace by values" },
    values: { value: "FILE", help: "One instance a line: a SPARQL term for each parameter, between tabs" },
    sample: { value: "N", help: "Without --values, how many instances to draw from the endpoint. Default: 20" },
    ...REPORT_OPTIONS,
    ...ANALYSIS_OPTIONS,
    budget: { value: "SECONDS", help: "For all runs. Default: 300" },
  },
  async run(values, positionals) {
    if (!values.parameter) throw new UsageError("name the template's variables with --parameter");
    const endpoint = endpointOf(values);
    const [first, ...others] = await Promise.all(filesOrInput(positionals).map(readQuery));
    const request = {
      endpoint,
      query: first?.text ?? "",
      parameters: splitNames(values.parameter),
      values: values.values === undefined ? undefined : rowsOf((await readQuery(values.values)).text),
      sample: positiveNumber("sample", values.sample, "whole number"),
      formulations: others.length > 0 ? others.map(({ name, text }) => ({ label: name, query: text })) : undefined,
      options: analyzeOptions(values),
      budgetMs: milliseconds("budget", values.budget),
    };
    const advisor = await openAdvisor(values.stats);
    const result = await attended((control) => advisor.template(request, control));
    if (values.format === "json") printJson(result);
    else describe(result);
    if (reportTrouble(result) || !result.formulations[result.best]?.times) return 2;
    return result.formulations.some(({ agreement }) => agreement?.verdict === "different") ? 1 : 0;
  },
});

/** Leaves out a line of variables, so that a SELECT's answer saved as TSV will do. */
function rowsOf(text: string): string[][] {
  const lines = text.split(/\r\n?|\n/).filter((line) => line.trim() !== "" && !line.startsWith("?"));
  return lines.map((line) => line.split("\t"));
}

function describe({ formulations, best, summary }: TemplateReport): void {
  const rows = formulations.map(({ label, times, agreement }) => {
    const figures = times
      ? [times.meanMs, times.deviationMs, times.minMs, times.maxMs].map(duration)
      : ["-", "-", "-", "-"];
    return [label, ...figures, agreement?.verdict ?? ""];
  });
  printTable([["", "mean", "deviation", "min", "max", "answers"], ...rows], [1, 2, 3, 4], inform);
  for (const { label, failure, agreement } of formulations) {
    if (failure) warn(`${label}: ${failure.message}`);
    if (agreement && agreement.verdict !== "same") warn(`${label}: ${agreement.reason}`);
  }
  inform(paint("bold", summary));
  printDocument(formulations[best]?.query ?? "");
}
