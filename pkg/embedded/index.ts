// Queries that stand inside other files: programs, documents, notebooks and shapes.
export type { HostEdits } from "./excerpt.js";
export { findQueries } from "./find.js";
export { type HostLanguage, hostLanguageNamed, hostLanguageOf } from "./languages.js";
export type { EmbeddedQuery } from "./query.js";
export { reportInHost } from "./report.js";
export { rewriteHost, type RewrittenHost } from "./rewrite.js";
