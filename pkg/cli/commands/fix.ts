import { ANALYSIS_OPTIONS, analyzeOptions, openAdvisor, splitNames } from "../analysis.js";
import { defineCommand } from "../command.js";
import { pathsToRewrite, reportErrors, rewriteFiles, REWRITING_OPTIONS } from "../rewriting.js";
import { inform, paint } from "../terminal.js";

export const fix = defineCommand({
  summary: "Apply every proven rewrite that is expected to help",
  usage: ["FILE [options]", "FILE... --write [options]"],
  description:
    "Prints the optimized query, and lists the rewrites on standard error. The answers stay the same, on any data or " +
    "on the data that the statistics count, unless --apply names a rule that changes them.",
  options: {
    ...ANALYSIS_OPTIONS,
    apply: { value: "RULE", multiple: true, help: "Also apply this rule's rewrites that change the results" },
    ...REWRITING_OPTIONS,
  },
  async run(values, positionals) {
    const paths = await pathsToRewrite(values, positionals);
    const advisor = await openAdvisor(values.stats);
    const options = { ...analyzeOptions(values), apply: splitNames(values.apply) };
    return rewriteFiles(paths, values, (file) => {
      const { optimized, applied, findings } = advisor.analyze(file.text, options);
      for (const { rule, title } of applied) inform(`${file.name}: ${title} `, paint("dim", `[${rule}]`));
      for (const caution of new Set(applied.flatMap(({ cautions = [] }) => cautions)))
        inform(`${file.name}: note: ${caution}`);
      return { text: optimized, status: reportErrors(file, findings) };
    });
  },
});
