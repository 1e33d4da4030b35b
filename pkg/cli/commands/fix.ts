import { ANALYSIS_OPTIONS, analyzeOptions, openAdvisor, splitNames } from "../analysis.js";
import { defineCommand, UsageError } from "../command.js";
import { pathsToRewrite, reportErrors, rewriteFiles, REWRITING_OPTIONS } from "../rewriting.js";
import { inform, paint } from "../terminal.js";

export const fix = defineCommand({
  summary: "Apply the proven rewrites that are expected to help",
  usage: ["FILE [options]", "FILE... --write [options]"],
  description:
    "Prints the optimized query, and lists the rewrites on standard error. The answers stay the same, on any data or " +
    "on the data that the statistics count, unless --apply names a rule that changes them.",
  options: {
    ...ANALYSIS_OPTIONS,
    apply: { value: "RULE", multiple: true, help: "Also apply this rule's rewrites that change the results" },
    vendor: { help: "Allow syntax that only the store named by --engine has" },
    ...REWRITING_OPTIONS,
  },
  async run(values, positionals) {
    if (values.vendor && !values.engine) throw new UsageError("--vendor needs --engine");
    if (values.vendor && values.dialect === "standard") {
      throw new UsageError("--vendor and --dialect standard exclude each other");
    }
    const paths = await pathsToRewrite(values, positionals);
    const advisor = await openAdvisor(values.stats);
    const options = { ...analyzeOptions(values), apply: splitNames(values.apply), vendor: values.vendor };
    return rewriteFiles(paths, values, async (file) => {
      const { optimized, applied, findings } = await advisor.fix(file.text, options);
      for (const { rule, title } of applied) inform(`${file.name}: ${title} `, paint("dim", `[${rule}]`));
      for (const caution of new Set(applied.flatMap(({ cautions = [] }) => cautions)))
        inform(`${file.name}: note: ${caution}`);
      return { text: optimized, status: reportErrors(file, findings) };
    });
  },
});
