// Jupyter's notebooks: JSON, in which a cell's source is a string or a list of lines.
import type { SyntaxNode } from "@lezer/common";
import { parser } from "@lezer/json";
import { type Excerpt, excerptOf, nested } from "../excerpt.js";
import type { Find } from "../find.js";
import { hostLanguageNamed } from "../languages.js";
import { type Part, readAtoms, unescape } from "../literal.js";
import type { Found } from "../query.js";
import { isWholeQuery } from "../sniff.js";

interface Notebook {
  metadata?: { kernelspec?: { language?: unknown }; language_info?: { name?: unknown } };
}

/** The lines that start a cell of `%%sparql`, or of a SPARQL kernel. */
const MAGIC_LINES = /^(?:\s*(?:%%?[a-z]\w+.*|#.*(?=\n\s*%))\n)*/;

export async function findInNotebook(source: string, find: Find): Promise<Found[]> {
  const language = languageOf(source);
  const cells = member(source, parser.parse(source).topNode.firstChild, "cells")?.getChildren("Object") ?? [];
  const found: Found[] = [];
  for (const cell of cells) {
    const [type, code] = [member(source, cell, "cell_type"), excerptOfSource(source, member(source, cell, "source"))];
    if (!type || !code) continue;
    const kind = source.slice(type.from + 1, type.to - 1);
    const query = kind === "code" && wholeCell(code.text);
    const inner = kind === "markdown" ? "markdown" : kind === "code" ? language : undefined;
    const queries = query ? [query] : inner ? await find(code.text, inner) : [];
    found.push(...queries.map((it) => nested(code, it)));
  }
  return found.map((query) => withOtherCells(query, source));
}

function languageOf(source: string) {
  let notebook: Notebook | null;
  try {
    notebook = JSON.parse(source) as Notebook | null;
  } catch (cause) {
    throw new Error(`it is not a notebook, because it is not JSON: ${(cause as Error).message}`, { cause });
  }
  const name = notebook?.metadata?.kernelspec?.language ?? notebook?.metadata?.language_info?.name;
  return typeof name === "string" ? hostLanguageNamed(name) : "python";
}

function member(source: string, object: SyntaxNode | null, name: string): SyntaxNode | null {
  const property = object?.getChildren("Property").find(({ from }) => source.startsWith(`"${name}"`, from));
  return property?.lastChild ?? null;
}

function excerptOfSource(source: string, value: SyntaxNode | null): Excerpt | undefined {
  const strings = value?.name === "String" ? [value] : (value?.getChildren("String") ?? []);
  const quoting = { name: "a cell", spell: (text: string) => JSON.stringify(text).slice(1, -1), isMultiline: false };
  const parts = strings.map(({ from, to }): Part => {
    const atoms = readAtoms(source, { start: from + 1, end: to - 1 }, /\\u[\da-fA-F]{4}|\\./y, unescape);
    return { start: from, end: to, open: '"', close: '"', atoms, quoting };
  });
  return parts.length > 0 ? excerptOf(source, parts, ", ") : undefined;
}

function wholeCell(cell: string): Found | undefined {
  const range = { start: MAGIC_LINES.exec(cell)?.[0].length ?? 0, end: cell.length };
  if (!isWholeQuery(cell.slice(range.start))) return undefined;
  const quoting = { name: "a cell", spell: (text: string) => text, isMultiline: true };
  const atoms = readAtoms(cell, range, /\r\n/y, unescape);
  return { ...excerptOf(cell, [{ ...range, open: "", close: "", atoms, quoting }]), host: { hasOtherPrefixes: true } };
}

/** A later cell may bind the variables of a query that an earlier one defines. */
function withOtherCells(query: Found, source: string): Found {
  const { bound = [], bindsAny } = query.host;
  const isBoundElsewhere = bound.length === 0 && /initBindings|substitutions\s*=/.test(source);
  return { ...query, host: { ...query.host, bindsAny: bindsAny || isBoundElsewhere } };
}
