import { createAdvisor } from "../../advisor.js";
import { defineCommand } from "../command.js";
import { pathsToRewrite, reportErrors, rewriteFiles, REWRITING_OPTIONS } from "../rewriting.js";

export const format = defineCommand({
  summary: "Lay queries out, keeping their comments",
  usage: ["FILE [options]", "FILE... --write | --check | --diff"],
  description: "Prints the formatted query. One with a syntax error is left as it is, and the exit status is 1.",
  options: REWRITING_OPTIONS,
  async run(values, positionals) {
    const paths = await pathsToRewrite(values, positionals);
    const advisor = await createAdvisor();
    return rewriteFiles(paths, values, (file) => {
      try {
        return { text: advisor.format(file.text), status: 0 };
      } catch (error) {
        const mistakes = advisor.analyze(file.text).findings.filter(({ rule }) => rule === "syntax");
        if (reportErrors(file, mistakes) === 0) throw error;
        return { text: file.text, status: 1 };
      }
    });
  },
});
