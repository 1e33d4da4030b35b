// What a report is made of, whichever format it is written in.
import type { Range } from "../generated.js";
import type { DiffLine } from "../line-diff.js";

/** A string is prose, in which backticks mark code. */
export type Cell = string | CodeCell;

export interface CodeCell {
  code: string;
  depth: number;
  /** On a page, it links to the heading with this anchor. */
  anchor?: string;
  /** On a page, a bar of this length, from 0 to 1, stands under it. */
  bar?: number;
}

export interface Row {
  cells: Cell[];
  isMarked?: boolean;
}

export type Block =
  | { kind: "heading"; text: string; anchor?: string }
  | { kind: "paragraph" | "note"; text: string }
  | { kind: "list"; items: string[] }
  | { kind: "query"; text: string; marked?: Range }
  | { kind: "diff"; lines: DiffLine[] }
  | { kind: "table"; columns: string[]; numeric: string[]; rows: Row[] };

export interface WriteUp {
  title: string;
  blocks: Block[];
}

/** Writes prose with one function for its words and another for its code. */
export function writeProse(text: string, words: (text: string) => string, code: (text: string) => string): string {
  return text
    .split(/`([^`]+)`/)
    .map((part, index) => (index % 2 === 1 ? code(part) : words(part)))
    .join("");
}
