// Every request, progress event and result here is plain data, so it can cross a worker boundary.
import type * as generated from "../generated.js";

export type {
  Agreement,
  Answer,
  Bottleneck,
  BottleneckBasis,
  BottleneckCause,
  Candidate,
  Check,
  CompareRequest,
  Comparison,
  Diagnosis,
  Endpoint,
  EntailmentReport,
  EntailmentRequest,
  Explanation,
  Failure,
  FailureKind,
  Formulation,
  Harvest,
  HarvestRequest,
  HarvestState,
  Learned,
  Lessons,
  Operator,
  Progress,
  Run,
  RunRequest,
  Step,
  Suggestion,
  Table,
  TemplateReport,
  Term,
  Timing,
  Tuning,
  Verification,
} from "../generated.js";

/** The part of `fetch` that is used, so that a store in the page can stand in for the network. */
export type Fetch = (
  url: string,
  init: { method: string; headers: Record<string, string>; body?: string; signal: AbortSignal; redirect?: "manual" },
) => Promise<Response>;

/** The second argument of every operation: the things that are not plain data. */
export interface Control {
  signal?: AbortSignal;
  onProgress?: (progress: generated.Progress) => void;
  fetch?: Fetch;
}

/** `Options` is the type of the second argument of `analyze`. */
type WithOptions<Request, Options> = Omit<Request, "options"> & { options?: Options };

export type TuneRequest<Options = object> = WithOptions<generated.TuneRequest, Options>;
export type ExplainRequest<Options = object> = WithOptions<generated.ExplainRequest, Options>;
export type VerifyRequest<Options = object> = WithOptions<generated.VerifyRequest, Options>;
export type TemplateRequest<Options = object> = WithOptions<generated.TemplateRequest, Options>;
export type LearnRequest<Options = object> = WithOptions<generated.LearnRequest, Options>;

/**
 * What an advisor can do on an endpoint. Each rejects with an `EndpointError` when it has nothing to show; one that is
 * cancelled or refused after it has measured something resolves with `stopped` set. Only read queries are sent.
 */
export interface EndpointOperations<Options = object> {
  /** Sends nothing. Rejects with the kind `not-a-query` for text that the other operations would refuse to send. */
  queryForm(query: string): Promise<generated.Answer["form"]>;
  run(request: generated.RunRequest, control?: Control): Promise<generated.Answer>;
  compare(request: generated.CompareRequest, control?: Control): Promise<generated.Comparison>;
  /** Counts and times parts of the query, to find where its time goes. */
  explain(request: ExplainRequest<Options>, control?: Control): Promise<generated.Explanation>;
  /** Needs no statistics and no engine: it counts and detects what it lacks. */
  tune(request: TuneRequest<Options>, control?: Control): Promise<generated.Tuning>;
  verify(request: VerifyRequest<Options>, control?: Control): Promise<generated.Verification>;
  /** Does not load the result: pass `statistics` to `loadStatistics`. */
  harvest(request: generated.HarvestRequest, control?: Control): Promise<generated.Harvest>;
  template(request: TemplateRequest<Options>, control?: Control): Promise<generated.TemplateReport>;
  entailment(request: generated.EntailmentRequest, control?: Control): Promise<generated.EntailmentReport>;
  learn(request: LearnRequest<Options>, control?: Control): Promise<generated.Lessons>;
}
