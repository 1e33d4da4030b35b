import type { Answer, Term } from "sparql-advisor";
import { termSyntax, termText, XSD } from "./terms.js";

export interface ResultFormat {
  label: string;
  hint: string;
  extension: string;
  type: string;
  write: (answer: Answer) => Iterable<string>;
}

export const RESULT_FORMATS: ResultFormat[] = [
  { label: "Text", hint: "Aligned columns", extension: "txt", type: "text/plain", write: text },
  {
    label: "CSV",
    hint: "For spreadsheets: formulas are defused",
    extension: "csv",
    type: "text/csv",
    write: (answer) => csv(answer, defuse),
  },
  {
    label: "Exact CSV",
    hint: "For programs: every value as it is",
    extension: "csv",
    type: "text/csv",
    write: (answer) => csv(answer, String),
  },
  {
    label: "TSV",
    hint: "Keeps datatypes and languages",
    extension: "tsv",
    type: "text/tab-separated-values",
    write: tsv,
  },
  { label: "JSON", hint: "SPARQL results", extension: "json", type: "application/sparql-results+json", write: json },
  { label: "XML", hint: "SPARQL results", extension: "xml", type: "application/sparql-results+xml", write: xml },
  { label: "Turtle", hint: "The graph, or the table as RDF", extension: "ttl", type: "text/turtle", write: turtle },
];

/** Wider values overflow their column, so that one long text does not pad every row. */
const WIDEST_TEXT_COLUMN = 80;

function* text(answer: Answer): Iterable<string> {
  if (answer.form === "ask") return yield `${answer.boolean}\n`;
  const rows = [answer.variables, ...answer.rows.map((row) => row.map(cellSyntax))];
  const widths = answer.variables.map((_, column) =>
    Math.min(
      WIDEST_TEXT_COLUMN,
      rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
    ),
  );
  rows.splice(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  for (const row of rows)
    yield `${row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd()}\n`;
}

function* csv(answer: Answer, prepare: (value: string) => string): Iterable<string> {
  if (answer.form === "ask") return yield `${answer.boolean}\r\n`;
  // Some spreadsheets also split at semicolons and tabs, which would start a new cell in mid-value.
  const field = (value: string): string => (/[",;\t\r\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);
  yield `${answer.variables.map(prepare).map(field).join(",")}\r\n`;
  for (const row of answer.rows) yield `${row.map(termText).map(prepare).map(field).join(",")}\r\n`;
}

/** A leading apostrophe makes a spreadsheet read the cell as text. Signed numbers are harmless and stay numbers. */
function defuse(value: string): string {
  const isNumber = /^[+-](\d+(\.\d*)?|\.\d+|INF)(e[+-]?\d+)?$/i.test(value);
  const isEarlyDate = /^-\d{4,}-\d\d(-\d\d)?(T[\d:.]+)?(Z|[+-]\d\d:\d\d)?$/.test(value);
  return /^\s*[=+\-@]./s.test(value) && !isNumber && !isEarlyDate ? `'${value}` : value;
}

function* tsv(answer: Answer): Iterable<string> {
  if (answer.form === "ask") return yield `${answer.boolean}\n`;
  yield `${answer.variables.map((name) => `?${name}`).join("\t")}\n`;
  for (const row of answer.rows) yield `${row.map(cellSyntax).join("\t")}\n`;
}

function* json(answer: Answer): Iterable<string> {
  if (answer.form === "ask") return yield `${JSON.stringify({ head: {}, boolean: answer.boolean })}\n`;
  yield `{"head":${JSON.stringify({ vars: answer.variables })},"results":{"bindings":[`;
  for (const [index, row] of answer.rows.entries()) {
    yield `${index ? "," : ""}\n${JSON.stringify(Object.fromEntries(bindings(answer, row)))}`;
  }
  yield "\n]}}\n";
}

function* xml(answer: Answer): Iterable<string> {
  yield '<?xml version="1.0" encoding="UTF-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n';
  if (answer.form === "ask") return yield `<head/>\n<boolean>${answer.boolean}</boolean>\n</sparql>\n`;
  yield `<head>${answer.variables.map((name) => `<variable name="${escapeXml(name)}"/>`).join("")}</head>\n<results>\n`;
  for (const row of answer.rows) {
    const cells = bindings(answer, row).map(
      ([name, term]) => `<binding name="${escapeXml(name)}">${termXml(term)}</binding>`,
    );
    yield `<result>${cells.join("")}</result>\n`;
  }
  yield "</results>\n</sparql>\n";
}

function termXml(term: Term): string {
  if (term.type === "triple") {
    const parts = (["subject", "predicate", "object"] as const).map(
      (part) => `<${part}>${termXml(term.value[part])}</${part}>`,
    );
    return `<triple>${parts.join("")}</triple>`;
  }
  let attributes = "";
  if (term.type === "literal") {
    if (term["xml:lang"]) attributes = ` xml:lang="${escapeXml(term["xml:lang"])}"`;
    else if (term.datatype) attributes = ` datatype="${escapeXml(term.datatype)}"`;
    if (term["its:dir"])
      attributes += ` xmlns:its="http://www.w3.org/2005/11/its" its:dir="${escapeXml(term["its:dir"])}"`;
  }
  return `<${term.type}${attributes}>${escapeXml(term.value)}</${term.type}>`;
}

function escapeXml(value: string): string {
  const forbidden = /[^\t\n\r -\ufffd]/.exec(value)?.[0];
  if (forbidden)
    throw new Error(
      `XML cannot hold the control character ${JSON.stringify(forbidden)} in these results. Choose JSON or TSV.`,
    );
  return value.replace(/[&<>"\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A table is written in the result-set vocabulary of the W3C's test suite. */
function* turtle(answer: Answer): Iterable<string> {
  if (answer.form === "graph") {
    for (const row of answer.rows) yield `${row.map(cellSyntax).join(" ")} .\n`;
    return;
  }
  const string = (value: string): string => termSyntax({ type: "literal", value, datatype: `${XSD}string` });
  yield "@prefix rs: <http://www.w3.org/2001/sw/DataAccess/tests/result-set#> .\n\n[] a rs:ResultSet";
  if (answer.form === "ask") return yield ` ;\n  rs:boolean ${answer.boolean} .\n`;
  for (const name of answer.variables) yield ` ;\n  rs:resultVariable ${string(name)}`;
  for (const [index, row] of answer.rows.entries()) {
    const cells = bindings(answer, row).map(
      ([name, term]) => ` ;\n    rs:binding [ rs:variable ${string(name)} ; rs:value ${termSyntax(term)} ]`,
    );
    yield ` ;\n  rs:solution [ rs:index ${index + 1}${cells.join("")} ]`;
  }
  yield " .\n";
}

export function bindings(answer: Answer, row: (Term | undefined)[]): [string, Term][] {
  return answer.variables.flatMap((name, column): [string, Term][] => (row[column] ? [[name, row[column]]] : []));
}

function cellSyntax(term: Term | undefined): string {
  return term ? termSyntax(term) : "";
}
