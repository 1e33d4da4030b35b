// What a command is made of, and how its arguments are read.
import { parseArgs } from "node:util";
import { nearestName } from "../spelling.js";

/** 0: fine. 1: findings of severity `error`, or a check that failed. 2: could not run. */
export type ExitStatus = 0 | 1 | 2;

export interface OptionSpec {
  help: string;
  /** The placeholder of its value, such as `FILE`. An option without one is a switch. */
  value?: string;
  short?: string;
  multiple?: boolean;
  choices?: readonly string[];
}

type Text<Spec> = Spec extends { choices: readonly (infer Choice)[] } ? Choice : string;
type Value<Spec> = Spec extends { value: string }
  ? Spec extends { multiple: true }
    ? Text<Spec>[]
    : Text<Spec>
  : boolean;
export type Values<Specs> = { [Name in keyof Specs]?: Value<Specs[Name]> };

export interface Command<Specs = Record<string, OptionSpec>> {
  /** One line, for the list of commands. */
  summary: string;
  /** Each form of its arguments, without the command's name. */
  usage: readonly string[];
  /** A paragraph for `--help`. */
  description?: string;
  options: Specs;
  /** It finds its project files itself. Other commands get that of their first file among their values. */
  hasSettingsPerFile?: boolean;
  /** Whatever it throws is printed as a message, with exit status 2. */
  run(values: Values<Specs>, positionals: string[]): Promise<ExitStatus>;
}

/** Infers the types of `run`'s values from the options. */
export function defineCommand<const Specs extends Record<string, OptionSpec>>(command: Command<Specs>): Command {
  return command as Command;
}

/** Wrong arguments. The message is followed by a pointer to `--help`. */
export class UsageError extends Error {}

export function parseArguments(command: Command, args: string[]): { values: object; positionals: string[] } {
  const options = Object.fromEntries(
    Object.entries(command.options).map(([name, { value, short, multiple = false }]) => [
      name,
      { type: value ? ("string" as const) : ("boolean" as const), multiple, ...(short && { short }) },
    ]),
  );
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  const seen = new Set<string>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const spec = Object.hasOwn(command.options, token.name) ? command.options[token.name] : undefined;
    const problem = spec ? problemWith(spec, token, seen.has(token.name)) : notAnOption(token.name, command);
    if (problem) throw new UsageError(`${token.rawName} ${problem}`);
    seen.add(token.name);
  }
  return { values, positionals };
}

function notAnOption(name: string, command: Command): string {
  const meant = nearestName(name, Object.keys(command.options));
  return `is not an option of this command${meant ? `; did you mean --${meant}?` : ""}`;
}

function problemWith(
  spec: OptionSpec,
  given: { value?: string; inlineValue?: boolean },
  isRepeated: boolean,
): string | undefined {
  if (!spec.value) return given.value === undefined ? undefined : "takes no value";
  if (given.value === undefined || (!given.inlineValue && given.value.startsWith("--"))) return `needs a ${spec.value}`;
  if (isRepeated && !spec.multiple) return "can be given only once";
  if (spec.choices && !spec.choices.includes(given.value))
    return `is one of ${spec.choices.join(", ")}, not “${given.value}”`;
  return undefined;
}

/** The value of an option that takes a number above zero. */
export function positiveNumber(
  option: string,
  text: string | undefined,
  kind: "number" | "whole number" = "number",
): number | undefined {
  if (text === undefined) return undefined;
  const number = Number(text);
  if (number > 0 && (kind === "number" ? Number.isFinite(number) : Number.isSafeInteger(number))) return number;
  throw new UsageError(`--${option} takes a ${kind} above zero, not “${text}”`);
}

/** The one file that a command works on: standard input if none is named and something is piped in. */
export function singleFile(positionals: string[]): string {
  if (positionals.length > 1) throw new UsageError("give one query file");
  return filesOrInput(positionals)[0] ?? "-";
}

export function noFiles(positionals: string[]): void {
  if (positionals.length > 0) throw new UsageError("this command takes no files");
}

export function filesOrInput(positionals: string[]): string[] {
  if (positionals.length > 0) return positionals;
  if (process.stdin.isTTY) throw new UsageError("name a query file, or pipe a query in");
  return ["-"];
}
