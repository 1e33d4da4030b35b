import { element } from "../dom.js";
import { type DiffLine, diffLines } from "../line-diff.js";

const MOST_LINES = 60;
const LONGEST_LINE = 400;
const TAGS = { "-": "del", "+": "ins", " ": "span" } as const;

/** The lines that a rewrite removes and adds, with those next to them. */
export function preview(before: string, after: string): HTMLElement {
  const lines = diffLines(before, after);
  const isChange = (index: number): boolean => (lines[index]?.[0] ?? " ") !== " ";
  const shown = lines.flatMap((line, index): DiffLine[] => {
    if (isChange(index - 1) || isChange(index) || isChange(index + 1)) return [line];
    return isChange(index - 2) ? [[" ", "…"]] : [];
  });
  if (shown.length > MOST_LINES) shown.splice(MOST_LINES, Infinity, [" ", "…"]);
  const shorten = (line: string): string =>
    line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line || " ";
  return element("div", { class: "diff" }, ...shown.map(([mark, line]) => element(TAGS[mark], {}, shorten(line))));
}
