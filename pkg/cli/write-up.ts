// The `--report` option of `explain` and `tune`.
import type { Diagnosis, Endpoint } from "../endpoint/types.js";
import { writeUpAsHtml, writeUpAsMarkdown } from "../write-up/index.js";
import type { TuningResult } from "../write-up/tuning.js";
import { UsageError } from "./command.js";
import { writeAtomically } from "./files.js";
import { inform } from "./terminal.js";

export const WRITE_UP_OPTION = {
  report: { value: "FILE", help: "Also write a report for others to read, as .html or .md" },
} as const;

type Result = { diagnosis?: Diagnosis; tuning?: TuningResult; engine?: string };

/** Checks the name at once, so that a wrong one does not cost a run. Without a name, the writer does nothing. */
export function reportWriter(
  path: string | undefined,
  endpoint: Endpoint,
): (query: string, result: Result) => Promise<void> {
  if (path === undefined) return () => Promise.resolve();
  const writeUp = /\.html?$/i.test(path)
    ? writeUpAsHtml
    : /\.(md|markdown)$/i.test(path)
      ? writeUpAsMarkdown
      : undefined;
  if (!writeUp) throw new UsageError("--report takes a file whose name ends in .html or .md");
  return async (query, { diagnosis, tuning, engine }) => {
    const { url: source, defaultGraphs, namedGraphs } = endpoint;
    const context = { source, engine, defaultGraphs, namedGraphs, date: new Date() };
    await writeAtomically(path, writeUp(query, diagnosis, tuning, context));
    inform(`Wrote ${path}.`);
  };
}
