import type { Term } from "sparql-advisor";

export type Prefixes = Readonly<Record<string, string>>;

export const XSD = "http://www.w3.org/2001/XMLSchema#";

const NUMERIC_TYPE = /#(decimal|double|float|\w*([iI]nt(eger)?|[lL]ong|[sS]hort|[bB]yte))$/;
const ESCAPES: Record<string, string> = { "\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** The term in N-Triples syntax, which Turtle and the TSV results format share. */
export function termSyntax(term: Term): string {
  switch (term.type) {
    case "uri":
      return iriSyntax(term.value);
    case "bnode":
      // Stores use labels such as nodeID://b1, which the syntax does not allow.
      return `_:${term.value.replace(/[^A-Za-z0-9]/g, (character) => `_${hex(character)}`)}`;
    case "triple":
      return `<<( ${[term.value.subject, term.value.predicate, term.value.object].map(termSyntax).join(" ")} )>>`;
    case "literal": {
      const quoted = `"${term.value.replace(/[\\"\n\r\t]/g, (character) => ESCAPES[character] ?? character)}"`;
      if (term["xml:lang"]) return `${quoted}@${term["xml:lang"]}${term["its:dir"] ? `--${term["its:dir"]}` : ""}`;
      return term.datatype && term.datatype !== `${XSD}string` ? `${quoted}^^${iriSyntax(term.datatype)}` : quoted;
    }
  }
}

/** The bare value, as in the CSV results format. */
export function termText(term: Term | undefined): string {
  if (!term) return "";
  return term.type === "uri" || term.type === "literal" ? term.value : termSyntax(term);
}

export function isNumeric(term: Term | undefined): boolean {
  return term?.type === "literal" && term.datatype?.startsWith(XSD) === true && NUMERIC_TYPE.test(term.datatype);
}

/** For display only: the longest matching prefix stands for its namespace. */
export function shorten(iri: string, prefixes: Prefixes): string {
  let shortest = iri;
  for (const [prefix, namespace] of Object.entries(prefixes)) {
    if (!namespace || !iri.startsWith(namespace)) continue;
    const name = `${prefix}:${iri.slice(namespace.length)}`;
    if (name.length < shortest.length) shortest = name;
  }
  return shortest;
}

export function localName(iri: string): string {
  return /[^#/:]+(?=[#/]*$)/.exec(iri.slice(-200))?.[0] ?? iri;
}

/** Any other scheme, such as `javascript:` or `data:`, is shown and never followed. */
export function isWebAddress(iri: string): boolean {
  return /^https?:\/\//i.test(iri);
}

function iriSyntax(iri: string): string {
  return `<${iri.replace(/[^!-\uffff]|[<>"{}|^`\\]/g, (character) => `\\u${hex(character)}`)}>`;
}

function hex(character: string): string {
  return character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
}
