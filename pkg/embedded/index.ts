// Queries that stand inside other files: programs, documents, notebooks and shapes.
import { find } from "./find.js";
import type { HostLanguage } from "./languages.js";
import { type EmbeddedQuery, embeddedQuery } from "./query.js";

export type { HostEdits } from "./excerpt.js";
export { type HostLanguage, hostLanguageNamed, hostLanguageOf } from "./languages.js";
export type { EmbeddedQuery } from "./query.js";
export { reportInHost } from "./report.js";

/** The whole queries of a text, in its order. Throws for a notebook or a Turtle file that cannot be parsed. */
export async function findQueries(text: string, language: HostLanguage): Promise<EmbeddedQuery[]> {
  return (await find(text, language)).sort((a, b) => a.range.start - b.range.start).map(embeddedQuery);
}
