import { structuredPatch } from "diff";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { formatCount } from "./format.js";
import { keepVariablesWhole } from "./parts.js";

const MOST_LINES = 300;
const LONGEST_LINE = 2000;
const DIFF_TIMEOUT_MS = 300;

/** The changed lines, with a line of context. */
export function Diff({ before, after }: { before: string; after: string }): JSX.Element {
  const lines = useMemo(() => changedLines(before, after), [before, after]);
  if (!lines) return <p class="muted">The change is too large to show line by line.</p>;
  const shown = lines.slice(0, MOST_LINES);
  const indent = Math.min(...shown.map((line) => line.slice(1).search(/\S/)).filter((column) => column >= 0));
  return (
    <div class="diff" role="group" aria-label="Changes" tabIndex={0}>
      <div>
        {shown.map((line) => {
          const text = keepVariablesWhole(
            line.slice(1 + indent, LONGEST_LINE) + (line.length > LONGEST_LINE ? "…" : ""),
          );
          if (line.startsWith("+")) return <ins>{text}</ins>;
          return line.startsWith("-") ? <del>{text}</del> : <span>{line === "" ? "⋯" : text}</span>;
        })}
        {lines.length > shown.length && <span>and {formatCount(lines.length - shown.length, "more line")}</span>}
      </div>
    </div>
  );
}

/** Each line starts with `+`, `-` or a space. An empty one stands between hunks. */
function changedLines(before: string, after: string): string[] | undefined {
  const patch = structuredPatch("", "", `${before}\n`, `${after}\n`, "", "", { context: 1, timeout: DIFF_TIMEOUT_MS });
  return patch?.hunks.flatMap((hunk) => ["", ...hunk.lines]).slice(1);
}
