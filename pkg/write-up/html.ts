// A report as one HTML file that loads nothing and runs nothing.
import { type Block, type Cell, writeProse, type WriteUp } from "./blocks.js";

const STYLE = `
:root { color-scheme: light dark; --line: #8885; --wash: #8881; --mark: #e8a00033; }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; line-height: 1.25; }
h2 { margin: 2rem 0 0.5rem; font-size: 1.1rem; }
code, pre { font: 0.87em/1.55 ui-monospace, Menlo, Consolas, monospace; }
pre { padding: 0.6rem 0.8rem; border: 1px solid var(--line); border-radius: 6px; background: var(--wash); white-space: pre-wrap; }
mark, tr.marked { background: var(--mark); color: inherit; }
ins, del { text-decoration: none; }
ins { background: #2ea04333; }
del { background: #f8514933; }
.table { overflow-x: auto; }
table { width: 100%; min-width: 36rem; border-collapse: collapse; font-size: 0.93em; font-variant-numeric: tabular-nums; }
th, td { padding: 0.3rem 0.5rem; border-bottom: 1px solid var(--line); text-align: left; vertical-align: baseline; }
td > code.step { display: block; }
td a { color: inherit; text-decoration-color: var(--line); }
.bar { height: 4px; margin-top: 3px; border-radius: 2px; background: #e8a000; }
.number { text-align: right; white-space: nowrap; }
.unbroken { white-space: nowrap; }
.note { font-size: 0.87em; opacity: 0.8; }
`;
const POLICY = "default-src 'none'; style-src 'unsafe-inline'";
const DEEPEST_INDENT = 8;

export function toHtml({ title, blocks }: WriteUp): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${escape(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<main>
<h1>${escape(title)}</h1>
${blocks.map(writeBlock).join("\n")}
</main>
</body>
</html>
`;
}

function writeBlock(block: Block): string {
  switch (block.kind) {
    case "heading":
      return `<h2${block.anchor ? ` id="${escape(block.anchor)}"` : ""}>${escape(block.text)}</h2>`;
    case "paragraph":
      return `<p>${prose(block.text)}</p>`;
    case "note":
      return `<p class="note">${prose(block.text)}</p>`;
    case "list":
      return `<ul>${block.items.map((item) => `<li>${prose(item)}</li>`).join("")}</ul>`;
    case "query": {
      const { text, marked } = block;
      if (!marked) return preformatted(escape(text));
      const part = (start: number, end?: number): string => escape(text.slice(start, end));
      return preformatted(`${part(0, marked.start)}<mark>${part(marked.start, marked.end)}</mark>${part(marked.end)}`);
    }
    case "diff": {
      const tags = { "-": "del", "+": "ins", " ": "span" };
      const lines = block.lines.map(([mark, text]) => `<${tags[mark]}>${mark} ${escape(text)}</${tags[mark]}>`);
      return preformatted(lines.join("\n"));
    }
    case "table":
      return table(block);
  }
}

function table({ columns, numeric, rows }: Extract<Block, { kind: "table" }>): string {
  const align = (column: number): string => (numeric.includes(columns[column] ?? "") ? ' class="number"' : "");
  const head = columns.map((name, column) => `<th scope="col"${align(column)}>${escape(name)}</th>`).join("");
  const body = rows.map(({ cells, isMarked }) => {
    const written = cells.map((cell, column) => `<td${align(column)}>${writeCell(cell)}</td>`);
    return `<tr${isMarked ? ' class="marked"' : ""}>${written.join("")}</tr>\n`;
  });
  return `<div class="table" tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>\n${body.join("")}</tbody></table></div>`;
}

function writeCell(cell: Cell): string {
  if (typeof cell === "string") return prose(cell);
  const text = cell.anchor ? `<a href="#${escape(cell.anchor)}">${code(cell.code)}</a>` : code(cell.code);
  const bar = cell.bar === undefined ? "" : `<div class="bar" style="width: ${(100 * cell.bar).toFixed(1)}%"></div>`;
  return `<code class="step" style="margin-left: ${Math.min(cell.depth, DEEPEST_INDENT)}em">${text}</code>${bar}`;
}

/** A parser drops the first line break of a `pre`, so it is given one to drop. */
function preformatted(html: string): string {
  return `<pre>\n${html}</pre>`;
}

function prose(text: string): string {
  return writeProse(text, escape, (part) => `<code>${code(part)}</code>`);
}

/** Browsers break lines after a question mark, which would part it from its variable's name. */
function code(text: string): string {
  return escape(text).replace(/\?\w/g, '<span class="unbroken">$&</span>');
}

function escape(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
