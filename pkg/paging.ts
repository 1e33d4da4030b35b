// Building a query for a view, and paging through it.

export interface BuildRequest {
  /** The IRI of the class whose instances are wanted. */
  class?: string;
  /** In place of `class`: the core patterns, as a query. */
  query?: string;
  /** The IRIs of the wanted properties. */
  properties?: string[];
  /** Wanted triple patterns, in SPARQL syntax. */
  patterns?: string[];
  graph?: string;
  limit?: number;
}

export interface BuiltQuery {
  /** It has the fewest OPTIONALs that lose no core resource. */
  query: string;
  evidence: string[];
  /** ASK queries that are true when the evidence holds. */
  checks: string[];
}

/** One row of SPARQL results in JSON. */
export type Row = Record<string, { type: string; value: unknown; datatype?: string; "xml:lang"?: string }>;

export interface PageRequest {
  /** The variable whose values are the items, without `?`. */
  item: string;
  /** Items on a page. Default: 25. */
  size?: number;
  offset?: number;
  /** Page by sort keys instead of OFFSET. */
  keyset?: boolean;
  /** With `keyset`: the `next` of the page before. */
  after?: Row;
  /** The answer to `itemsQuery`. With it, the result has `detailsQuery`. */
  rows?: Row[];
  details?: "select" | "construct";
  /** The page's IRI, to get its items as an RDF list. */
  list?: string;
}

export interface Page {
  itemsQuery: string;
  countQuery: string;
  detailsQuery?: string;
  /** N-Triples. */
  list?: string;
  next?: Row;
  notes: string[];
}
