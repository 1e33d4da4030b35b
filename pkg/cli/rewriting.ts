// What `fix` and `format` share: print the new text, show it as a diff, or write it back.
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import { Lines, withLineFeeds } from "../lines.js";
import type { Finding } from "../report.js";
import { type ExitStatus, filesOrInput, UsageError, type Values } from "./command.js";
import { forEachQuery, isFolder, type QueryFile, withLineEndsOf, writeQuery } from "./files.js";
import { inform, paint, printDocument } from "./terminal.js";

export const REWRITING_OPTIONS = {
  write: { short: "w", help: "Change the files in place, keeping their encoding and line ends" },
  diff: { help: "Print the changes as a unified diff" },
  check: { help: "Change nothing, and end with status 1 if a file would change" },
} as const;

export interface Rewritten {
  text: string;
  status: ExitStatus;
}

/** The paths to work on, once it is clear that the options suit them. */
export async function pathsToRewrite(
  values: Values<typeof REWRITING_OPTIONS>,
  positionals: string[],
): Promise<string[]> {
  const paths = filesOrInput(positionals);
  if (values.write && values.check) throw new UsageError("--write and --check exclude each other");
  if (values.write && paths.includes("-")) throw new UsageError("--write needs a file, not standard input");
  const isSeveral = paths.length > 1 || (await isFolder(paths[0] ?? "-"));
  if (isSeveral && !values.write && !values.diff && !values.check) {
    throw new UsageError("several files need --write, --diff or --check");
  }
  return paths;
}

export function rewriteFiles(
  paths: string[],
  { write, diff, check, embedded }: Values<typeof REWRITING_OPTIONS> & { embedded?: boolean },
  rewrite: (file: QueryFile) => Rewritten | Promise<Rewritten>,
): Promise<ExitStatus> {
  const work = async (file: QueryFile): Promise<ExitStatus> => {
    const result = await rewrite(file);
    const text = withLineEndsOf(file.text, result.text);
    if (!write && !diff && !check) printDocument(text);
    if (text === file.text) return result.status;
    if (diff) printDocument(unifiedDiff(file, text));
    if (write) await writeQuery(file, text);
    if (write || check) inform(`${write ? "Changed" : "Would change"} ${file.name}`);
    return check ? 1 : result.status;
  };
  return forEachQuery(paths, work, embedded);
}

/** To `patch`, CR alone ends no line. So it gets the exact text, and only a terminal gets such lines one by one. */
function unifiedDiff({ name, text }: QueryFile, changed: string): string {
  const shown = (text: string): string => (process.stdout.isTTY ? withLineFeeds(text) : text);
  return createTwoFilesPatch(name, name, shown(text), shown(changed), undefined, undefined, {
    headerOptions: FILE_HEADERS_ONLY,
  });
}

/** Lists the errors among the findings on standard error, and gives the status that they call for. */
export function reportErrors(file: QueryFile, findings: Finding[]): ExitStatus {
  const errors = findings.filter(({ severity, alternative }) => severity === "error" && !alternative);
  const lines = new Lines(file.text);
  for (const { rule, message, range } of errors) {
    const { line, column } = lines.position(range.start);
    inform(`${file.name}:${line}:${column}: `, paint("red", `error[${rule}]`), ` ${message}`);
  }
  return errors.length > 0 ? 1 : 0;
}
