import type { Endpoint, Failure } from "./types.js";

export interface LearnRequest<Options = object> {
  endpoint: Endpoint;
  query: string;
  options?: Options;
  /** The most values of the first variable to draw. Half are learned from, and half measure. Default: 1,000. */
  sampleSize?: number;
  /** The largest share of results that a suggestion may lose or add. Default: 0.08. */
  maxLoss?: number;
  /** Default: 2 minutes. */
  budgetMs?: number;
}

export interface Suggestion {
  /** A test of a resource's own links, a list of the values that lead on, or one link in place of a chain. */
  kind: "feature" | "values" | "shortcut";
  title: string;
  query: string;
  /** The estimated share of visits to resources that a link traversal no longer makes. */
  alpha: number;
  /** The estimated share of results that are lost. */
  beta: number;
  /** Results that the original does not have, as a share of its own. Only a shortcut can add any. */
  added: number;
  safety: "on-this-data" | "changes-results";
  /** Whether the endpoint answered `check` with true. */
  proven: boolean;
  /** An ASK query that is true exactly when the answers stay the same. */
  check?: string;
}

export interface Lessons {
  /** Proven ones first, then by `alpha`. */
  suggestions: Suggestion[];
  sampled: number;
  summary: string;
  warnings: string[];
  stopped?: Failure;
}
