// A host's literal, taken apart so that each character of its value knows how the host spells it.
import type { Range } from "../report.js";

/** One character, one escape or one placeholder. The range is its spelling in the host. */
export interface Atom extends Range {
  /** What it stands for. A line continuation stands for nothing. */
  text: string;
  placeholder?: Placeholder;
}

export interface Placeholder {
  /** Equal names have equal values. One without a name must keep its place among its kind, and occur once. */
  name?: string;
}

/** A literal with its quotes, or an expression that is joined to literals. */
export interface Part extends Range {
  open: string;
  close: string;
  atoms: Atom[];
  /** Absent for an expression, whose one atom is a placeholder. */
  quoting?: Quoting;
}

export interface Quoting {
  /** What to call such a literal in a message. */
  name: string;
  /** The spelling of a text, or undefined if the literal cannot hold it. */
  spell(text: string): string | undefined;
  /** Whether a line of the value is a line of the host. */
  isMultiline: boolean;
}

/**
 * The atoms of a stretch of the host. `special` is a sticky pattern for what does not stand for itself, and `decode`
 * gives the meaning of a match.
 */
export function readAtoms(
  host: string,
  { start, end }: Range,
  special: RegExp,
  decode: (spelling: string) => string,
): Atom[] {
  const [content, atoms] = [host.slice(start, end), [] as Atom[]];
  for (let at = 0; at < content.length;) {
    special.lastIndex = at;
    const match = special.exec(content)?.[0];
    const spelling = match ?? String.fromCodePoint(content.codePointAt(at) ?? 0);
    atoms.push({ text: match ? decode(match) : spelling, start: start + at, end: start + at + spelling.length });
    at += spelling.length;
  }
  return atoms;
}

const CONTROLS: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", s: " ", t: "\t", v: "\v" };

/** The meaning of a line end, or of an escape of the kind that came from C. Each language matches those that it has. */
export function unescape(spelling: string): string {
  if (!spelling.startsWith("\\")) return "\n";
  const rest = spelling.slice(1);
  if (/^[\r\n]/.test(rest)) return "";
  if (/^[0-7]/.test(rest)) return String.fromCharCode(parseInt(rest, 8));
  if (!/^[xuU]./.test(rest)) return CONTROLS[rest] ?? rest;
  const code = parseInt(rest.replace(/[xuU{}]/g, ""), 16);
  return code <= 0x10ffff ? String.fromCodePoint(code) : "\ufffd";
}

/** Spells a text between quotes. `lineEnd` is the host's own, where the literal may run over several lines. */
export function escape(text: string, quote: string, lineEnd?: string): string {
  return text
    .replaceAll("\\", "\\\\")
    .replaceAll(quote, quote.replace(/./g, "\\$&"))
    .replaceAll("\r", "\\r")
    .replaceAll("\n", () => lineEnd ?? "\\n");
}

/** The line end in use at an offset. */
export function lineEndAt(host: string, offset: number): string {
  const pattern = /\r\n?|\n/g;
  pattern.lastIndex = offset;
  return pattern.exec(host)?.[0] ?? pattern.exec(host)?.[0] ?? "\n";
}

/** What stands before an offset on its line. */
export function lineBefore(host: string, offset: number): string {
  let start = offset;
  while (start > 0 && host[start - 1] !== "\n" && host[start - 1] !== "\r") start--;
  return host.slice(start, offset);
}

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

export const valueOf = (atoms: Atom[]): string => atoms.map(({ text }) => text).join("");

/** The placeholder for an expression of the host. One that may have an effect is evaluated once, and in its turn. */
export function interpolation(range: Range, expression: string): Atom {
  const mayHaveEffect = /[(=`]|\+\+|--|\b(await|yield|new)\b/.test(expression);
  return { ...range, text: "\0", placeholder: { name: mayHaveEffect ? undefined : expression.trim() } };
}
