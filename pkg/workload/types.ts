// What `workload` takes and gives. No part of a report says who sent a request.
import type { Endpoint, Failure, Verdict } from "../generated.js";
import type { AnalyzeOptions, AppliedRewrite, Finding } from "../report.js";

export type LogFormat = "fuseki" | "access" | "json";
export type TimeUnit = "s" | "ms" | "us" | "ns";

export interface LogOptions {
  /** Only the requests whose URL has this path, or one below it. */
  path?: string;
  /** The unit of the times in an access log or JSON lines, where the log does not say it. */
  timeUnit?: TimeUnit;
  /** In JSON lines, the field with the query, such as `request.body`. Default: one of the usual names. */
  queryField?: string;
  /** In JSON lines, the field with the time. Default: one of the usual names. */
  timeField?: string;
}

export interface WorkloadOptions extends LogOptions {
  /** How many shapes to list. Default: 20. */
  top?: number;
  /** Without `engine`, the advice for a Fuseki log is that for Jena. */
  options?: AnalyzeOptions;
  /** Where to tune the first shapes. Without it, nothing is sent. */
  endpoint?: Endpoint;
  /** How many shapes to tune. Default: 5. */
  tune?: number;
  /** For all the tuning. Default: 5 minutes. */
  budgetMs?: number;
  /** Also send logged queries that make the endpoint call another host through SERVICE. */
  allowService?: boolean;
}

export interface Workload {
  /** The version of this format. */
  version: 1;
  /** `time` if at least half of the queries have one. */
  rankedBy: "time" | "count";
  logs: LogSummary[];
  /** The requests that were grouped into shapes. */
  queries: number;
  /** They are counted, and neither ranked nor sent. */
  updates: number;
  /** POST requests whose body the log does not hold. */
  withoutText: number;
  /** Requests whose `query` is no SPARQL. */
  notSparql: number;
  /** Lines in no known format. */
  unreadable: number;
  /** Of the queries. Absent if none has a time. */
  totalMs?: number;
  shapeCount: number;
  /** The heaviest first. */
  shapes: QueryShape[];
  /** With an endpoint: the estimated share of the load, from 0 to 1, that all the rewrites found would save. */
  savedShare?: number;
  summary: string;
  warnings: string[];
  /** Remarks on the advice for all the shapes, such as what statistics would add. */
  notes: string[];
  /** Set when it was cancelled or refused; what was found until then stands. */
  stopped?: Failure;
}

export interface LogSummary {
  name: string;
  formats: LogFormat[];
  lines: number;
  unreadable: number;
  /** The numbers of the first few. Their text is not kept, since it may name a client. */
  unreadableLines: number[];
}

export interface QueryShape {
  /** From 1. */
  rank: number;
  /** The same in every log that one release reads. */
  id: string;
  /** `example`, with `$1`, `$2` and so on for the constants that vary. */
  template: string;
  /** A typical query of the log, laid out, without its comments and unused prefixes. */
  example: string;
  count: number;
  /** Requests with a status of 400 or more. */
  failures: number;
  /** Of the time or of the queries, as `rankedBy` says, from 0 to 1. */
  share: number;
  totalMs?: number;
  meanMs?: number;
  maxMs?: number;
  /** These four are those of `analyze` for `example`, without the notes that most shapes share. */
  findings: Finding[];
  optimized: string;
  applied: AppliedRewrite[];
  notes: string[];
  tuning?: ShapeTuning;
}

export interface ShapeTuning {
  /** `value-bound`: a rewrite is faster for `example`, but fails or gives other answers with other values. */
  outcome: "faster" | "no-gain" | "value-bound" | "not-sent" | "failed";
  summary: string;
  /** The fastest rewrite of `example`. It is proven for those values, and only compared for the others. */
  query?: string;
  /** What was changed, a sentence for each rewrite. */
  steps: string[];
  /** Where the time of `example` goes, if nothing was gained. */
  bottleneck?: string;
  warnings: string[];
  /** The logged queries that were timed, `example` first. */
  trials: ValueTrial[];
  /** The estimated share of this shape's own time that the rewrite saves, from 0 to 1. */
  savedShare: number;
}

export interface ValueTrial {
  /** What `$1`, `$2` and so on of the template stand for. */
  values: string[];
  query: string;
  rewritten: string;
  /** Whether the rewrite of `example` could not take these values, so that this query was tuned by itself. */
  isTunedAlone: boolean;
  /** How many of the random draws from the log fell on this query. */
  weight: number;
  /** A lower bound, if the query did not finish. */
  beforeMs: number;
  afterMs: number;
  answers: Verdict;
}
