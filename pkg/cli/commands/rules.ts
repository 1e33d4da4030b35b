import { createAdvisor } from "../../advisor.js";
import { defineCommand, noFiles } from "../command.js";
import { printDefinitions } from "../help.js";
import { printJson } from "../terminal.js";

export const rules = defineCommand({
  summary: "List the rules, by the names that --disable and --apply take",
  usage: ["[options]"],
  options: { format: { value: "NAME", choices: ["text", "json"], help: "How to print the list" } },
  async run({ format }, positionals) {
    noFiles(positionals);
    const all = (await createAdvisor()).rules();
    if (format === "json") printJson(all);
    else
      printDefinitions(
        "Rules:",
        all.map(({ name, summary }) => [name, summary]),
      );
    return 0;
  },
});
