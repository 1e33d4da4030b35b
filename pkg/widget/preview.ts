import { element } from "../dom.js";
import { Lines } from "../lines.js";
import type { Edit } from "../report.js";

const MOST_LINES = 40;
const LONGEST_LINE = 400;

/** The lines that edits remove and add. */
export function preview(query: string, edits: Edit[]): HTMLElement {
  const rows = hunksOf(query, edits).flatMap(([before, after], index) => {
    const [removed, added] = [before.split("\n"), after.split("\n")];
    while (removed.length > 0 && removed[0] === added[0]) [removed, added].forEach((lines) => lines.shift());
    while (removed.length > 0 && removed.at(-1) === added.at(-1)) [removed, added].forEach((lines) => lines.pop());
    const show = (tag: "del" | "ins", lines: string[]) =>
      lines.slice(0, MOST_LINES + 1).map((line, at) => element(tag, {}, at === MOST_LINES ? "…" : shorten(line)));
    return [...(index > 0 ? [element("span", {}, "⋯")] : []), ...show("del", removed), ...show("ins", added)];
  });
  return element("div", { class: "diff" }, ...rows);
}

/** Each run of whole lines that edits touch, before and after them. */
function hunksOf(query: string, edits: Edit[]): [string, string][] {
  const lines = new Lines(query);
  const hunks: [string, string][] = [];
  let [start, copied, after] = [0, 0, ""];
  edits.forEach((edit, index) => {
    if (after === "" && copied === start) start = copied = lines.start(lines.position(edit.start).line);
    after += query.slice(copied, edit.start) + edit.text;
    copied = edit.end;
    const { line } = lines.position(edit.end);
    if ((edits[index + 1]?.start ?? Infinity) < lines.start(line + 2)) return;
    const end = Math.max(copied, lines.start(line) + lines.text(line).length);
    hunks.push([query.slice(start, end), after + query.slice(copied, end)]);
    [start, after] = [copied, ""];
  });
  return hunks;
}

function shorten(line: string): string {
  return line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line;
}
