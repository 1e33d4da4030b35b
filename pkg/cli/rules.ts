import { createAdvisor } from "../advisor.js";
import { defineCommand, UsageError } from "./command.js";
import { printTable } from "./help.js";
import { printJson } from "./terminal.js";

export const rules = defineCommand({
  summary: "List the rules, by the names that --disable and --apply take",
  usage: ["[options]"],
  options: { format: { value: "NAME", choices: ["text", "json"], help: "How to print the list" } },
  async run({ format }, positionals) {
    if (positionals.length > 0) throw new UsageError("this command takes no file");
    const all = (await createAdvisor()).rules();
    if (format === "json") printJson(all);
    else printTable("Rules:", all.map(({ name, summary }) => [name, summary]));
    return 0;
  },
});
