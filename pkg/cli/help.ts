import type { Command, OptionSpec } from "./command.js";
import { paint, print, wrap } from "./terminal.js";

export function printOverview(commands: Map<string, Command>): void {
  print("Explains why a SPARQL query is slow, rewrites it, and proves that the answers stay the same.\n");
  print(paint("bold", "Usage:"), " sparql-advisor COMMAND [arguments]\n");
  printDefinitions(
    "Commands:",
    [...commands].map(([name, { summary }]) => [name, summary]),
  );
  print();
  printDefinitions("Options:", [
    ["-h, --help", "Show this help, or after a command its own"],
    ["-V, --version", "Show the version"],
  ]);
  print("\nExit status: 0 fine, 1 findings of severity error, 2 could not run.");
}

export function printHelp(name: string, { summary, usage, description, options }: Command): void {
  print(`${summary}.\n`);
  usage.forEach((form, index) =>
    print(paint("bold", index === 0 ? "Usage:" : "      "), ` sparql-advisor ${name} ${form}`),
  );
  if (description) print(`\n${wrap(description, 0).join("\n")}`);
  print();
  const all = { ...options, help: { short: "h", help: "Show this help" } };
  printDefinitions(
    "Options:",
    Object.entries(all).map(([option, spec]) => describeOption(option, spec)),
  );
}

function describeOption(name: string, { short, value, help, choices, multiple }: OptionSpec): [string, string] {
  return [
    `${short ? `-${short}, ` : "    "}--${name}${value ? ` ${value}` : ""}`,
    `${help}${choices ? ` [${choices.join(", ")}]` : ""}${multiple ? " (repeatable)" : ""}`,
  ];
}

export function printDefinitions(title: string, rows: [string, string][]): void {
  print(paint("bold", title));
  const width = Math.max(...rows.map(([term]) => term.length)) + 2;
  for (const [term, text] of rows) {
    wrap(text, width + 2).forEach((line, index) =>
      print("  ", paint("cyan", (index === 0 ? term : "").padEnd(width)), line),
    );
  }
}
