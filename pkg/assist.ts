// What an editor asks about a query. Offsets count UTF-16 code units.
import type { Edit, Range } from "./report.js";

export type TokenClass =
  | "keyword"
  | "function"
  | "variable"
  | "iri"
  | "prefixedName"
  | "blank"
  | "string"
  | "number"
  | "comment"
  | "operator"
  | "punctuation"
  | "invalid";

export interface Highlight extends Range {
  class: TokenClass;
}

export interface Completions {
  /** The text that an item replaces. */
  range: Range;
  /** Already filtered by what is typed, and ranked. */
  items: Completion[];
}

export interface Completion {
  label: string;
  kind: "keyword" | "function" | "prefix" | "variable" | "class" | "property" | "value" | "graph";
  insert: string;
  detail: string;
  /** Changes elsewhere that the item needs, such as its PREFIX line. */
  edits: Edit[];
}

export interface Hover {
  range: Range;
  title: string;
  lines: string[];
}

export interface Outline {
  form?: "select" | "construct" | "ask" | "describe";
  prefixes: { name: string; namespace: string }[];
  variables: string[];
  columns: string[];
  tree?: OutlineNode;
}

export interface OutlineNode {
  kind:
    | "query"
    | "subquery"
    | "triple"
    | "filter"
    | "optional"
    | "minus"
    | "union"
    | "branch"
    | "group"
    | "graph"
    | "service"
    | "lateral"
    | "bind"
    | "values"
    | "exists"
    | "other";
  label: string;
  range: Range;
  /** Estimated rows of this pattern alone, and once joined with what stands before it. */
  rows?: number;
  joinedRows?: number;
  blowUp: boolean;
  triple?: { subject: string; predicate: string; object: string };
  children: OutlineNode[];
}
