// Every request, progress event and result here is plain data, so it can cross a worker boundary.
import type { LearnRequest, Lessons } from "./learn-types.js";

/** Where and how to send queries. */
export interface Endpoint {
  /** An absolute http or https URL; in a browser also one relative to the page. */
  url: string;
  /** By default a form POST, which no HTTP cache answers, and GET if that is refused or redirected. */
  method?: "GET" | "POST";
  /** The protocol's `default-graph-uri` and `named-graph-uri` parameters. */
  defaultGraphs?: string[];
  namedGraphs?: string[];
  /** Sent in the Authorization header only. No result or message holds it. */
  auth?: { user: string; password: string } | { token: string };
  /** For one request, body included. Default: 60 seconds. */
  timeoutMs?: number;
  /** For one response. Default: 1 GiB. */
  maxResponseBytes?: number;
}

/** The part of `fetch` that is used, so that a store in the page can stand in for the network. */
export type Fetch = (
  url: string,
  init: { method: string; headers: Record<string, string>; body?: string; signal: AbortSignal },
) => Promise<Response>;

/** The second argument of every operation: the things that are not plain data. */
export interface Control {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  fetch?: Fetch;
}

export interface Progress {
  /** A sentence for a status line. */
  message: string;
  /** From 0 to 1, where it can be told. */
  fraction?: number;
  /** The run that has just ended, in compare, tune and template. */
  run?: Run & { label: string };
}

export type FailureKind =
  | "invalid-request"
  | "not-a-query"
  | "unreachable"
  | "cors"
  | "mixed-content"
  | "unauthorized"
  | "forbidden"
  | "throttled"
  | "timeout"
  | "cancelled"
  | "query-error"
  | "server-error"
  | "not-sparql"
  | "truncated"
  | "too-large"
  | "budget";

export interface Failure {
  kind: FailureKind;
  /** What happened and what to do. It may quote the server, so show it as text. */
  message: string;
  status?: number;
}

/** An RDF term, as in the SPARQL JSON results format. */
export type Term =
  | { type: "uri" | "bnode"; value: string }
  | { type: "literal"; value: string; datatype?: string; "xml:lang"?: string; "its:dir"?: string }
  | { type: "triple"; value: { subject: Term; predicate: Term; object: Term } };

/** Rows have one cell for each variable, `undefined` where it is unbound. */
export interface Table {
  variables: string[];
  rows: (Term | undefined)[][];
}

export interface RunRequest {
  endpoint: Endpoint;
  query: string;
  /** Rows to keep; the rest are only counted. Default: 1,000,000. */
  maxRows?: number;
}

/** A graph comes as rows of `subject`, `predicate` and `object`. */
export interface Answer extends Table {
  form: "select" | "ask" | "graph";
  boolean?: boolean;
  /** All the rows sent, which may be more than were kept. */
  rowCount: number;
  bytes: number;
  ms: number;
  warnings: string[];
}

/** One request. Round 0 is the warm-up, whose answer is the one compared. */
export interface Run {
  round: number;
  ms: number;
  /** `cut-off`: stopped by us because it had already lost. `ms` is a lower bound unless `ok`. */
  outcome: "ok" | "cut-off" | "timeout" | "failed";
}

export interface Timing {
  label: string;
  query: string;
  runs: Run[];
  /** Of the finished runs after the warm-up, or the warm-up if it is alone; null if no run finished. */
  medianMs: number | null;
  rowCount?: number;
  failure?: Failure;
}

export interface Agreement {
  verdict: "same" | "different" | "undecided";
  /** A sentence that says why. */
  reason: string;
  /** A few rows that one side has more often than the other, as text. */
  onlyInFirst: string[];
  onlyInSecond: string[];
}

export interface CompareRequest {
  endpoint: Endpoint;
  first: string;
  second: string;
  /** Timed rounds after the warm-up. Default: 5. */
  rounds?: number;
  /** No round starts that would end after this. Default: 2 minutes. */
  budgetMs?: number;
}

export interface Comparison {
  first: Timing;
  second: Timing;
  agreement: Agreement;
  /** First median ÷ second median; absent unless both finished. */
  speedup?: number;
  /** Absent when the difference is within the noise. */
  faster?: "first" | "second";
  /** The outcome in a sentence. */
  summary: string;
  warnings: string[];
  /** Set when the rounds ended early; what was measured until then stands. */
  stopped?: Failure;
}

/** `Options` is the type of the second argument of `analyze`. */
export interface TuneRequest<Options = object> {
  endpoint: Endpoint;
  query: string;
  /** Without `engine`, the one detected is used. */
  options?: Options;
  /** For the whole search. Default: 2 minutes. */
  budgetMs?: number;
  /** Whether to run ASK probes that may prove more rewrites. Default: true. */
  verify?: boolean;
}

export interface Candidate extends Timing {
  /** What was changed, a sentence for each rewrite. */
  steps: string[];
  /** The rules applied. */
  rules: string[];
  /** False when it rests on facts about this data. */
  holdsOnAnyData: boolean;
  /** `slower`: than the original, or so far behind the leader that it was cut off. */
  status: "original" | "best" | "faster" | "no-gain" | "slower" | "different" | "failed" | "not-run";
  /** Its answer against the original's. */
  agreement?: Agreement;
}

export interface Tuning {
  /** The version of this format. */
  version: 1;
  original: Candidate;
  /** The original, unless a candidate beat it by more than the noise. */
  best: Candidate;
  /** Every formulation but the original, the winner included. */
  candidates: Candidate[];
  /** Original median ÷ best median; absent when the original did not finish. */
  speedup?: number;
  summary: string;
  engine?: string;
  checks: Check[];
  warnings: string[];
  requests: number;
  elapsedMs: number;
  /** Set when the search was cancelled or refused; what was measured until then stands. */
  stopped?: Failure;
}

export interface VerifyRequest<Options = object> {
  endpoint: Endpoint;
  query: string;
  options?: Options;
  /** Only the rewrites with these `check` texts, proven or not. Default: all that are unproven. */
  checks?: string[];
  /** Default: 1 minute. */
  budgetMs?: number;
}

export interface Check {
  rule: string;
  message: string;
  /** The ASK query that was sent. */
  check: string;
  verdict: "confirmed" | "refuted" | "unknown";
  ms: number;
  counterExample?: Table;
  /** Why the verdict is `unknown`. */
  failure?: Failure;
}

export interface Verification {
  checks: Check[];
  /** Pass these two to `analyze` as the options of the same names, with `speculate`. They include those passed in. */
  confirmed: string[];
  refuted: string[];
  stopped?: Failure;
}

export interface HarvestRequest {
  endpoint: Endpoint;
  /** The quick form: count only the classes and properties of this query. */
  query?: string;
  /** Whether to take the VoID that the endpoint publishes, if any, instead of counting. Default: true. */
  published?: boolean;
  /** Whether to fetch all subjects, up to 250,000, and keep a hash of each, by which `federate` plans better. Default: false. */
  fingerprints?: boolean;
  /** Defaults: 2,000 requests and 10 minutes. */
  maxRequests?: number;
  budgetMs?: number;
  /** From an earlier harvest of this endpoint: what it learnt is not asked again. */
  resume?: HarvestState;
}

/** Opaque, and safe to store as JSON. */
export interface HarvestState {
  version: number;
}

export interface Harvest {
  /** VoID Turtle, for `loadStatistics` or a file. */
  statistics: string;
  source: "published" | "counted";
  /** False when counts are missing; they are left unknown. */
  complete: boolean;
  /** Whether the counts can prove rewrites. */
  exact: boolean;
  engine?: string;
  unionDefaultGraph?: boolean;
  summary: string;
  warnings: string[];
  requests: number;
  /** Present unless complete. */
  resume?: HarvestState;
  stopped?: Failure;
}

export interface TemplateRequest<Options = object> {
  endpoint: Endpoint;
  query: string;
  /** The variables to replace by values, without `?`. */
  parameters: string[];
  /** One row for each instance, one RDF term in SPARQL syntax for each parameter. Default: sampled from the endpoint. */
  values?: string[][];
  /** How many instances to sample. Default: 20. */
  sample?: number;
  /** The other formulations. Default: the advisor's rewrites that hold for every value. */
  formulations?: { label: string; query: string }[];
  options?: Options;
  /** Default: 5 minutes. */
  budgetMs?: number;
}

export interface Formulation {
  label: string;
  query: string;
  /** One for each instance tried; `round` counts the instances from 1. Each is a first run for its values. */
  runs: Run[];
  /** Over the runs that finished; absent if none did. */
  times?: { meanMs: number; deviationMs: number; minMs: number; maxMs: number };
  /** Against the first formulation, over all instances. */
  agreement?: Agreement;
  failure?: Failure;
}

export interface TemplateReport {
  version: 1;
  parameters: string[];
  values: string[][];
  /** The template as given comes first. */
  formulations: Formulation[];
  /** An index into `formulations`. */
  best: number;
  summary: string;
  warnings: string[];
  stopped?: Failure;
}

export interface EntailmentRequest {
  endpoint: Endpoint;
  /** Default: 2 minutes. */
  budgetMs?: number;
}

export interface EntailmentReport {
  rules: {
    /** Its name in OWL 2 RL, such as `cax-sco`. */
    rule: string;
    description: string;
    verdict: "supported" | "not-supported" | "no-data" | "unknown";
    /** A match of the premises whose conclusion is missing. */
    counterExample?: Table;
    failure?: Failure;
  }[];
  summary: string;
  stopped?: Failure;
}

/**
 * What an advisor can do on an endpoint. Each rejects with an `EndpointError` when it has nothing to show; one that is
 * cancelled or refused after it has measured something resolves with `stopped` set. Only read queries are sent.
 */
export interface EndpointOperations<Options = object> {
  /** Sends nothing. Rejects with the kind `not-a-query` for text that the other operations would refuse to send. */
  queryForm(query: string): Promise<Answer["form"]>;
  run(request: RunRequest, control?: Control): Promise<Answer>;
  compare(request: CompareRequest, control?: Control): Promise<Comparison>;
  tune(request: TuneRequest<Options>, control?: Control): Promise<Tuning>;
  verify(request: VerifyRequest<Options>, control?: Control): Promise<Verification>;
  /** Does not load the result: pass `statistics` to `loadStatistics`. */
  harvest(request: HarvestRequest, control?: Control): Promise<Harvest>;
  template(request: TemplateRequest<Options>, control?: Control): Promise<TemplateReport>;
  entailment(request: EntailmentRequest, control?: Control): Promise<EntailmentReport>;
  learn(request: LearnRequest<Options>, control?: Control): Promise<Lessons>;
}
