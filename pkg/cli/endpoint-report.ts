// Timings, differences and counter-examples as text.
import stringWidth from "string-width";
import type { Agreement, Table, Term, Timing } from "../endpoint/types.js";
import { counted, duration } from "../words.js";
import { print, visible } from "./terminal.js";

/** The median, or how far the last run got. */
export function timeOf({ medianMs, runs }: Timing): string {
  const last = runs.at(-1);
  if (medianMs !== null) return duration(medianMs);
  return last && last.outcome !== "failed" ? `> ${duration(last.ms)}` : "-";
}

export function runsOf({ runs }: Timing): string {
  return counted(runs.filter((run) => run.round > 0 && run.outcome === "ok").length || Math.min(1, runs.length), "run");
}

/** The columns in `numeric` are aligned to the right. */
export function printTable(rows: string[][], numeric: number[], write = print): void {
  const width = (cell = ""): number => stringWidth(visible(cell));
  const widths = (rows[0] ?? []).map((_, column) => Math.max(...rows.map((row) => width(row[column]))));
  for (const row of rows) {
    const cells = row.map((cell, column) => {
      const gap = " ".repeat((widths[column] ?? 0) - width(cell));
      return numeric.includes(column) ? gap + cell : cell + gap;
    });
    write(cells.join("  ").trimEnd());
  }
}

export function printDifference(
  { onlyInFirst, onlyInSecond }: Agreement,
  first: string,
  second: string,
  write = print,
): void {
  for (const row of onlyInFirst) write(`  only in ${first}: ${row}`);
  for (const row of onlyInSecond) write(`  only in ${second}: ${row}`);
}

export function printExample(table: Table | undefined): void {
  const cells = table?.rows[0]?.flatMap((term, column) =>
    term ? [`?${table.variables[column]} = ${spell(term)}`] : [],
  );
  if (cells) print(`  counter-example: ${cells.join(", ")}`);
}

function spell(term: Term): string {
  if (term.type === "triple") return `<<( ${Object.values(term.value).map(spell).join(" ")} )>>`;
  if (term.type === "literal") return JSON.stringify(term.value) + (term["xml:lang"] ? `@${term["xml:lang"]}` : "");
  return term.type === "uri" ? `<${term.value}>` : `_:${term.value}`;
}
