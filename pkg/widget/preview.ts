// A diff of lines. The widget loads as plain modules, which cannot import the diff library by its name.
import { element } from "../dom.js";

const LINE_END = /\r\n?|\n/;

const MOST_LINES = 60;
const LONGEST_LINE = 400;
/** Past this many pairs of lines, all between the first and the last change counts as changed. */
const MOST_PAIRS = 250_000;

type Row = [tag: "del" | "ins" | "span", text: string];

/** The lines that a rewrite removes and adds, with those next to them. */
export function preview(before: string, after: string): HTMLElement {
  const rows = diff(before.trimEnd().split(LINE_END), after.trimEnd().split(LINE_END));
  const isChange = (index: number): boolean => (rows[index]?.[0] ?? "span") !== "span";
  const shown = rows.flatMap((row, index): Row[] => {
    if (isChange(index - 1) || isChange(index) || isChange(index + 1)) return [row];
    return isChange(index - 2) ? [["span", "…"]] : [];
  });
  if (shown.length > MOST_LINES) shown.splice(MOST_LINES, Infinity, ["span", "…"]);
  const shorten = (line: string): string =>
    line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line || " ";
  return element("div", { class: "diff" }, ...shown.map(([tag, line]) => element(tag, {}, shorten(line))));
}

function diff(before: string[], after: string[]): Row[] {
  const shortest = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shortest && before[head] === after[head]) head++;
  while (head + tail < shortest && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const same = (lines: string[]): Row[] => lines.map((line) => ["span", line]);
  const middle = align(before.slice(head, before.length - tail), after.slice(head, after.length - tail));
  return [...same(before.slice(0, head)), ...middle, ...same(before.slice(before.length - tail))];
}

/** By the longest common subsequence. */
function align(before: string[], after: string[]): Row[] {
  const width = after.length + 1;
  const lengths = new Uint16Array(before.length * width > MOST_PAIRS ? 0 : (before.length + 1) * width);
  const shared = (i: number, j: number): number => lengths[i * width + j] ?? 0;
  for (let i = before.length - 1; lengths.length > 0 && i >= 0; i--) {
    for (let j = after.length - 1; j >= 0; j--) {
      lengths[i * width + j] =
        before[i] === after[j] ? shared(i + 1, j + 1) + 1 : Math.max(shared(i + 1, j), shared(i, j + 1));
    }
  }
  const rows: Row[] = [];
  for (let i = 0, j = 0; i < before.length || j < after.length;) {
    const [old, fresh] = [before[i], after[j]];
    const isRemoved = old !== undefined && (fresh === undefined || shared(i + 1, j) >= shared(i, j + 1));
    const tag = old === fresh ? "span" : isRemoved ? "del" : "ins";
    rows.push([tag, (tag === "ins" ? fresh : old) ?? ""]);
    if (tag !== "ins") i++;
    if (tag !== "del") j++;
  }
  return rows;
}
