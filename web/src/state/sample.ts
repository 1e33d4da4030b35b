// The sample, and which queries are about it.
import { BASE, PREFIXES } from "../../sample/generate.js";

export const SAMPLE_ID = "sample";
export const SAMPLE_TAB = { target: SAMPLE_ID, statistics: [SAMPLE_ID] };

/** An IRI, or the prefix of a name. Strings, comments and other words are matched only to be passed over. */
const TERM = /<([^\s<>]*)>|"[^"\n]*"|'[^'\n]*'|#.*|([a-z][\w-]*):\w|[\w-]+/gi;

export function namesSample(query: string): boolean {
  return query.includes(BASE);
}

/** Whether a query names terms of other data, and none of the sample's own. `?s rdfs:label ?o` fits any data. */
export function isForeignToSample(query: string): boolean {
  if (namesSample(query)) return false;
  // An IRI may be half typed.
  const fits = (iri: string): boolean =>
    Object.values(PREFIXES).some((namespace) => iri.startsWith(namespace) || namespace.startsWith(iri));
  for (const [, iri, prefix] of query.matchAll(TERM)) {
    if (iri ? !fits(iri) : prefix && !Object.hasOwn(PREFIXES, prefix)) return true;
  }
  return false;
}
