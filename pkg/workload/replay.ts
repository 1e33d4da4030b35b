// Tunes a shape's example on the endpoint, and times the winner with other values from the log.
import { EndpointError } from "../endpoint/error.js";
import type { Control, Endpoint, EndpointOperations, Failure, FailureKind, Timing } from "../endpoint/types.js";
import type { AnalyzeOptions } from "../report.js";
import type { ProfilerGlue, Sample } from "../runtime/bindings.js";
import { counted } from "../words.js";
import type { ShapeTuning, ValueTrial } from "./types.js";
import { percent } from "./words.js";

/** The rest of a shape's budget is for its other values. */
const SHARE_OF_SEARCH = 0.6;
const ROUNDS = 3;
/** After any other failure, the endpoint is left in peace. */
const FAILURES_OF_ONE_QUERY: readonly FailureKind[] = [
  "invalid-request",
  "not-a-query",
  "timeout",
  "query-error",
  "server-error",
  "truncated",
  "too-large",
  "budget",
];

export interface LoggedQuery extends Sample {
  values: string[];
}

export interface ReplayMeans {
  advisor: Pick<EndpointOperations<AnalyzeOptions>, "tune" | "compare">;
  shapes: Pick<ProfilerGlue, "transfer" | "remoteServices">;
  endpoint: Endpoint;
  options: AnalyzeOptions | undefined;
  allowService: boolean;
  /** Whether the samples were drawn in proportion to their logged times. */
  isDrawnByTime: boolean;
}

export class Replay {
  /** Why no more may be sent. */
  stopped: Failure | undefined;
  /** Of the shape that is being tuned. */
  readonly #warnings = new Set<string>();
  readonly #means: ReplayMeans;

  constructor(means: ReplayMeans) {
    this.#means = means;
  }

  /** Why a shape with these samples is not to be sent, if it is not. */
  refusal(samples: LoggedQuery[]): ShapeTuning | undefined {
    if (samples.length === 0) return without("not-sent", "Not sent: the server refused every request of this shape.");
    if (this.#means.allowService) return undefined;
    const services = samples.flatMap(({ query }) => this.#means.shapes.remoteServices(query));
    if (services.every((service) => service === this.#means.endpoint.url)) return undefined;
    return without("not-sent", "Not sent: it may make the endpoint call another host through SERVICE.");
  }

  /** The first sample is the example. */
  async tune(queries: [LoggedQuery, ...LoggedQuery[]], budgetMs: number, control: Control): Promise<ShapeTuning> {
    this.#warnings.clear();
    return { ...(await this.#tune(queries, budgetMs, control)), warnings: [...this.#warnings] };
  }

  async #tune(
    [example, ...others]: [LoggedQuery, ...LoggedQuery[]],
    budgetMs: number,
    control: Control,
  ): Promise<ShapeTuning> {
    const deadline = performance.now() + budgetMs;
    const searchMs = budgetMs * (others.length > 0 ? SHARE_OF_SEARCH : 1);
    const tuned = await this.#attempt(() => this.#search(example, searchMs, control));
    if ("kind" in tuned) return without("failed", `It could not be tuned: ${tuned.message}`);
    const { trial, tuning } = tuned;
    if (tuning.best.status === "original") {
      const bottleneck = tuning.diagnosis?.bottleneck;
      const isKnown = bottleneck && bottleneck.cause !== "none" && bottleneck.cause !== "unknown";
      return {
        ...without(tuning.best.medianMs === null ? "failed" : "no-gain", tuning.summary),
        ...(isKnown && { bottleneck: bottleneck.message }),
      };
    }
    const found = { query: tuning.best.query, steps: tuning.best.steps, trials: [trial], savedShare: 0, warnings: [] };
    for (const [index, sample] of others.entries()) {
      const remainingMs = deadline - performance.now();
      // The example's times say what one more run of both would take.
      if (this.stopped || remainingMs < trial.beforeMs + trial.afterMs) break;
      const allowedMs = remainingMs / (others.length - index);
      const other = await this.#attempt(() => this.#tryValues(trial, sample, allowedMs, control));
      if (other === undefined || "kind" in other) continue;
      found.trials.push(other);
      if (other.answers !== "different") continue;
      const summary = "A rewrite is faster for the example, but fails or gives other answers with other logged values.";
      return { ...found, outcome: "value-bound", summary };
    }
    const savedShare = savedShareOf(found.trials, this.#means.isDrawnByTime);
    if (savedShare > 0) return { ...found, outcome: "faster", savedShare, summary: describe(savedShare, found.trials) };
    const summary = "A rewrite is faster for the example, but not over the other logged values.";
    return { ...found, outcome: "no-gain", summary };
  }

  async #search(sample: LoggedQuery, budgetMs: number, control: Control) {
    const { advisor, options } = this.#means;
    const { query, values, draws: weight } = sample;
    const tuning = await advisor.tune({ endpoint: this.#endpointOf(sample), query, options, budgetMs }, control);
    this.#note(tuning);
    const { original, best } = tuning;
    const trial: ValueTrial = {
      values,
      query,
      rewritten: best.query,
      isTunedAlone: false,
      weight,
      beforeMs: timeOf(original),
      afterMs: timeOf(best),
      answers: best.status === "original" ? "same" : (best.agreement?.verdict ?? "undecided"),
    };
    return { trial, tuning };
  }

  /** Undefined if the logged query itself fails, which says nothing of the rewrite. */
  async #tryValues(
    example: ValueTrial,
    sample: LoggedQuery,
    budgetMs: number,
    control: Control,
  ): Promise<ValueTrial | undefined> {
    const pair = this.#means.shapes.transfer(example.query, example.rewritten, sample.query);
    if (!pair) return { ...(await this.#search(sample, budgetMs, control)).trial, isTunedAlone: true };
    const request = { first: pair.original, second: pair.rewritten, rounds: ROUNDS, budgetMs };
    const comparison = await this.#means.advisor.compare({ ...request, endpoint: this.#endpointOf(sample) }, control);
    this.#note(comparison);
    const { first, second, agreement } = comparison;
    if (hasFailed(first) || first.runs.length === 0 || second.runs.length === 0) return undefined;
    return {
      values: sample.values,
      query: pair.original,
      rewritten: pair.rewritten,
      isTunedAlone: false,
      weight: sample.draws,
      beforeMs: timeOf(first),
      afterMs: timeOf(second),
      answers: hasFailed(second) ? "different" : agreement.verdict,
    };
  }

  /** A query is sent with the graphs that it was logged with, unless the user has named some. */
  #endpointOf({ graphs }: LoggedQuery): Endpoint {
    const { endpoint } = this.#means;
    if (graphs === "" || endpoint.defaultGraphs?.length || endpoint.namedGraphs?.length) return endpoint;
    const logged = new URLSearchParams(graphs);
    return {
      ...endpoint,
      defaultGraphs: logged.getAll("default-graph-uri"),
      namedGraphs: logged.getAll("named-graph-uri"),
    };
  }

  async #attempt<Result>(work: () => Promise<Result>): Promise<Result | Failure> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof EndpointError)) throw error;
      this.#note({ stopped: error.failure });
      return error.failure;
    }
  }

  #note({ stopped, warnings = [] }: { stopped?: Failure | null; warnings?: string[] }): void {
    for (const warning of warnings) this.#warnings.add(warning);
    if (stopped && !FAILURES_OF_ONE_QUERY.includes(stopped.kind)) this.stopped ??= stopped;
  }
}

function without(outcome: ShapeTuning["outcome"], summary: string): ShapeTuning {
  return { outcome, summary, steps: [], trials: [], savedShare: 0, warnings: [] };
}

function timeOf({ medianMs, runs }: Timing): number {
  return medianMs ?? Math.max(0, ...runs.map(({ ms }) => ms));
}

function hasFailed({ runs }: Timing): boolean {
  return runs.some(({ outcome }) => outcome === "failed");
}

/** Draws by time have given slow queries their weight already. Even draws have not, so their times are summed. */
function savedShareOf(trials: ValueTrial[], isDrawnByTime: boolean): number {
  let [saved, whole] = [0, 0];
  for (const { weight, beforeMs, afterMs } of trials.filter((trial) => trial.beforeMs > 0)) {
    const scale = isDrawnByTime ? weight / beforeMs : weight;
    saved += scale * (beforeMs - afterMs);
    whole += scale * beforeMs;
  }
  return whole > 0 ? saved / whole : 0;
}

function describe(savedShare: number, trials: ValueTrial[]): string {
  const undecided = trials.filter(({ answers }) => answers === "undecided").length;
  const alone = trials.filter(({ isTunedAlone }) => isTunedAlone).length;
  return [
    `The rewrite saves ${percent(savedShare)} of the time of ${counted(trials.length, "logged query", "logged queries")}.`,
    undecided === 0
      ? "The answers are the same."
      : `For ${undecided} of them, the answers could not be compared in full.`,
    ...(alone > 0 ? [`It depends on the values, so ${alone} of them had to be tuned one by one.`] : []),
  ].join(" ");
}
