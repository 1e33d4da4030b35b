// Building a query for a view, and paging through it.
import type { ResultTerm } from "./generated.js";

export type { BuildRequest, BuiltQuery, Page, PageRequest } from "./generated.js";

/** One row of SPARQL results in JSON. */
export type Row = Record<string, ResultTerm>;
