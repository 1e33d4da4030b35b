// The queries of SHACL shapes, with the prefixes and the variables that a validator gives them.
import { Parser, type Quad } from "n3";
import type { Range } from "../../report.js";
import { excerptOf } from "../excerpt.js";
import { escape, lineEndAt, type Part, readAtoms, unescape, valueOf } from "../literal.js";
import type { Found, Host } from "../query.js";
import { isWholeQuery } from "../sniff.js";

const SH = "http://www.w3.org/ns/shacl#";
const IMPORTS = "http://www.w3.org/2002/07/owl#imports";
const QUERY_PROPERTIES = ["select", "ask", "construct", "update"].map((name) => SH + name);
const PRE_BOUND = ["this", "shapesGraph", "currentShape"];

/** Strings, and whatever else can hold a quote. */
const QUOTED =
  /#.*|<[^<>"\s]*>|\\.|"""(?:[^\\]|\\[^])*?"""|'''(?:[^\\]|\\[^])*?'''|"(?:[^"\\\r\n]|\\.)*"|'(?:[^'\\\r\n]|\\.)*'/g;
const ESCAPE = /\r\n?|\\(?:[tbnrf"'\\]|u[\da-fA-F]{4}|U[\da-fA-F]{8})/y;

export function findInTurtle(source: string): Found[] {
  const graph = new Graph(source);
  return graph.quads.flatMap(({ subject, predicate, object }) => {
    const part = QUERY_PROPERTIES.includes(predicate.value) && graph.literal(object);
    if (!part) return [];
    const excerpt = excerptOf(source, [part]);
    // These properties hold nothing but queries, so one that is cut short is a mistake to report.
    if (!isWholeQuery(excerpt.text) && !/^\s*(?:PREFIX|SELECT|ASK|CONSTRUCT)\b[^…]*$/i.test(excerpt.text)) return [];
    const parameters = [...graph.parameters(), ...(excerpt.text.match(/(?<=\$)[\p{L}_][\p{L}\p{N}_]*/gu) ?? [])];
    const value = predicate.value === `${SH}ask` ? ["value"] : [];
    const bound = [...new Set([...PRE_BOUND, ...value, ...parameters])];
    return [{ ...excerpt, host: { ...graph.prefixesOf(subject.id), bound, isShacl: true } }];
  });
}

class Graph {
  readonly quads: Quad[];
  readonly #source: string;
  readonly #strings: Range[] = [];
  readonly #bySubject = new Map<string, Quad[]>();
  readonly #ownPrefixes = new Map<string, string>();
  #parameters?: string[];

  constructor(source: string) {
    this.#source = source;
    // The parser gives no positions, so each string is replaced by its number. Its line ends stay, for error messages.
    const numbered = source.replace(QUOTED, (token, start: number) => {
      if (!/^["']/.test(token)) return token;
      const number = this.#strings.push({ start, end: start + token.length }) - 1;
      return `"""${number}${token.replace(/[^\r\n]+/g, "")}"""`;
    });
    try {
      const parser = new Parser({ baseIRI: "file:///shapes" });
      this.quads = parser.parse(numbered, null, (prefix, { value }) => void this.#ownPrefixes.set(prefix, value));
    } catch (cause) {
      throw new Error(`it is not valid Turtle: ${(cause as Error).message}`, { cause });
    }
    for (const quad of this.quads) {
      const known = this.#bySubject.get(quad.subject.id);
      if (known) known.push(quad);
      else this.#bySubject.set(quad.subject.id, [quad]);
    }
  }

  literal(term: Quad["object"]): Part | undefined {
    const isString = term.termType === "Literal" && !/#(?:integer|decimal|double|boolean)$/.test(term.datatype.value);
    const range = isString ? this.#strings[parseInt(term.value)] : undefined;
    if (!range) return undefined;
    const source = this.#source;
    const quote = /^(?:"""|'''|.)/.exec(source.slice(range.start, Math.min(range.start + 3, range.end)))?.[0] ?? "";
    const isMultiline = quote.length === 3;
    const content = { start: range.start + quote.length, end: range.end - quote.length };
    const spell = (text: string) => escape(text, quote, isMultiline ? lineEndAt(source, range.start) : undefined);
    const quoting = { name: `a string in ${quote} quotes`, spell, isMultiline };
    return { ...range, open: quote, close: quote, atoms: readAtoms(source, content, ESCAPE, unescape), quoting };
  }

  /** The local names of the parameters of all components, functions and targets. */
  parameters(): string[] {
    this.#parameters ??= this.quads
      .filter(({ predicate }) => predicate.value === `${SH}parameter`)
      .flatMap(({ object }) => this.#objects(object.id, `${SH}path`))
      .flatMap(({ value }) => /[\p{L}\p{N}_]+$/u.exec(value) ?? []);
    return this.#parameters;
  }

  /** Those along `sh:prefixes/owl:imports*` and, as validators also take them, the file's own. */
  prefixesOf(node: string): Host {
    const prefixes = new Map(this.#ownPrefixes);
    const holders = new Set(this.#objects(node, `${SH}prefixes`).map(({ id }) => id));
    let hasOtherPrefixes = holders.size === 0;
    for (const holder of holders) {
      const [declarations, imports] = [this.#objects(holder, `${SH}declare`), this.#objects(holder, IMPORTS)];
      for (const { id } of imports) holders.add(id);
      hasOtherPrefixes ||= declarations.length + imports.length === 0;
      for (const { id } of declarations) {
        const [prefix, namespace] = [this.#text(id, `${SH}prefix`), this.#text(id, `${SH}namespace`)];
        if (prefix === undefined || namespace === undefined) hasOtherPrefixes = true;
        else prefixes.set(prefix, namespace);
      }
    }
    return { prefixes: [...prefixes], hasOtherPrefixes };
  }

  #objects(subject: string, predicate: string): Quad["object"][] {
    const quads = this.#bySubject.get(subject) ?? [];
    return quads.filter((quad) => quad.predicate.value === predicate).map(({ object }) => object);
  }

  #text(subject: string, predicate: string): string | undefined {
    const [object] = this.#objects(subject, predicate);
    const part = object && this.literal(object);
    return part ? valueOf(part.atoms) : object?.value;
  }
}
