#!/usr/bin/env node
import { messageOf } from "../runtime/platform.js";
import { type ExitStatus, parseArguments, UsageError } from "./command.js";
import { COMMANDS } from "./commands.js";
import { printHelp, printOverview } from "./help.js";
import { withProjectValues } from "./project/settings.js";
import { complain, inform, print } from "./terminal.js";
import { VERSION } from "./version.js";

const isHelp = (argument: string): boolean => argument === "--help" || argument === "-h";

async function main([name = "", ...args]: string[]): Promise<ExitStatus> {
  if (name === "help" && args[0]) return main([args[0], "--help"]);
  if (name === "" || name === "help" || isHelp(name)) {
    printOverview(COMMANDS);
    return name === "" ? 2 : 0;
  }
  if (name === "--version" || name === "-V") {
    print(VERSION);
    return 0;
  }
  const command = COMMANDS.get(name);
  try {
    if (!command) throw new UsageError(`“${name}” is not a command; they are ${[...COMMANDS.keys()].join(", ")}`);
    if (args.some(isHelp)) {
      printHelp(name, command);
      return 0;
    }
    const { values, positionals } = parseArguments(command, args);
    const settled = await withProjectValues(command, values, positionals);
    return await command.run(settled as Parameters<typeof command.run>[0], positionals);
  } catch (error) {
    complain(messageOf(error));
    if (error instanceof UsageError) inform(`See sparql-advisor ${command ? `${name} ` : ""}--help.`);
    return 2;
  }
}

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may stop early. The work goes on, so that files are written and the status is true.
  if (error.code === "EPIPE") return;
  complain(`cannot write the output: ${error.message}`);
  process.exit(2);
});

process.exitCode = await main(process.argv.slice(2));
