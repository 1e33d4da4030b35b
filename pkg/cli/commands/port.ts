import { Lines } from "../../lines.js";
import { PORT_TARGETS, type PortRemark } from "../../port.js";
import { ANALYSIS_OPTIONS } from "../analysis.js";
import { defineCommand, UsageError } from "../command.js";
import type { QueryFile } from "../files.js";
import { Settings } from "../project/settings.js";
import { pathsToRewrite, rewriteFiles, REWRITING_OPTIONS } from "../rewriting.js";
import { inform, paint } from "../terminal.js";

export const port = defineCommand({
  summary: "Carry queries over to another store, or to standard SPARQL",
  usage: ["FILE --to TARGET [options]", "FILE... --to TARGET --write [options]"],
  description:
    "Prints the query for the target, and lists the changes on standard error. --engine names the store that it was " +
    "written for. What has no equivalent is named; that file is left as it is, and the exit status is 1.",
  options: {
    to: { value: "TARGET", choices: PORT_TARGETS, help: "Standard SPARQL, or the store to write for" },
    language: { value: "TAG", help: "What [AUTO_LANGUAGE] stands for" },
    ...ANALYSIS_OPTIONS,
    engine: { ...ANALYSIS_OPTIONS.engine, help: "The store that runs the query now. Default: as its text shows" },
    ...REWRITING_OPTIONS,
  },
  hasSettingsPerFile: true,
  async run(values, positionals) {
    const { to, language } = values;
    if (to === undefined) throw new UsageError("give --to standard, or --to and a store such as qlever");
    const settings = await Settings.open(values);
    return rewriteFiles(await pathsToRewrite(values, positionals), values, async (file) => {
      const { advisor, options } = await settings.for(file.path);
      const result = advisor.port(file.text, { ...options, to, language });
      if (result.ported) {
        list(file, paint("dim", "changed"), result.changes);
        list(file, paint("yellow", "caution"), result.cautions);
        for (const { rule, title } of result.applied) inform(`${file.name}: ${title} `, paint("dim", `[${rule}]`));
      } else {
        list(file, paint("red", "error"), result.problems);
        inform(`${file.name} is left as it is.`);
      }
      return { text: result.query, status: result.ported ? 0 : 1 };
    });
  },
});

function list(file: QueryFile, label: ReturnType<typeof paint>, remarks: PortRemark[]): void {
  const lines = new Lines(file.text);
  for (const { message, explanation, range } of remarks) {
    const { line, column } = lines.position(range.start);
    inform(`${file.name}:${line}:${column}: `, label, `: ${message}. ${explanation}`);
  }
}
