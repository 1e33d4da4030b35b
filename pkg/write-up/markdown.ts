// A report in GitHub's Markdown, to paste into an issue.
import { type Block, type Cell, writeProse, type WriteUp } from "./blocks.js";

const DEEPEST_INDENT = 8;

export function toMarkdown({ title, blocks }: WriteUp): string {
  return `${[`# ${escape(title)}`, ...blocks.map(writeBlock)].join("\n\n")}\n`;
}

function writeBlock(block: Block): string {
  switch (block.kind) {
    case "heading":
      return `## ${escape(block.text)}`;
    case "paragraph":
    case "note":
      return line(block.text);
    case "list":
      return block.items.map((item) => `- ${line(item)}`).join("\n");
    case "query":
      return fenced("sparql", block.text.trimEnd());
    case "diff":
      return fenced("diff", block.lines.map(([mark, text]) => `${mark} ${text}`).join("\n"));
    case "table": {
      const rule = block.columns.map((name) => (block.numeric.includes(name) ? "--:" : "---"));
      const rows = block.rows.map(({ cells }) => cells.map(writeCell));
      return [block.columns, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
    }
  }
}

function writeCell(cell: Cell): string {
  if (typeof cell === "string") return writeProse(cell, escape, codeInCell);
  return "&emsp;".repeat(Math.min(cell.depth, DEEPEST_INDENT)) + codeInCell(cell.code);
}

/** A bar ends a cell even within code. Parsers disagree on a backslash before an escaped one, so that is no code span. */
function codeInCell(text: string): string {
  return text.includes("\\|") ? escape(text) : code(text).replaceAll("|", "\\|");
}

/** Prose at the start of a line, where more characters have a meaning. */
function line(text: string): string {
  return writeProse(text.trim(), escape, code).replace(/^(\d*)([-+=]|(?<=\d)[.)])/, "$1\\$2");
}

/** With its colon or dot escaped, an address in a server's message does not become a link. */
function escape(text: string): string {
  return oneLine(text).replace(/[\\`*_[\]<>&|~#$@]|:(?=\/\/)|(?<=www)\./gi, "\\$&");
}

function code(text: string): string {
  const ticks = "`".repeat(longestBackticks(text) + 1);
  const gap = ticks.length > 1 ? " " : "";
  return ticks + gap + oneLine(text) + gap + ticks;
}

function fenced(language: string, text: string): string {
  const fence = "`".repeat(Math.max(3, longestBackticks(text) + 1));
  return `${fence}${language}\n${text}\n${fence}`;
}

function longestBackticks(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}

function oneLine(text: string): string {
  return text.replace(/\s+/g, " ");
}
