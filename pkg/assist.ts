// What an editor asks about a query.
export type { TokenClass, Highlight, Completions, Completion, Hover, Outline, OutlineNode } from "./generated.js";
