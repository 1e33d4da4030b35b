// Ranks the query shapes of logs, gives each its advice, and tunes the first ones.
import type { Advisor } from "../advisor.js";
import { resolveEndpoint } from "../endpoint/index.js";
import type { Control, Failure } from "../endpoint/types.js";
import type { AnalyzeOptions } from "../report.js";
import type { ProfilerGlue, Ranking, ShapeSummary } from "../runtime/bindings.js";
import { messageOf } from "../runtime/platform.js";
import { startProfilerModule } from "../runtime/profile.js";
import type { Dump } from "../statistics.js";
import { counted } from "../words.js";
import { LogReader } from "./logs/index.js";
import { type LoggedQuery, Replay } from "./replay.js";
import type { QueryShape, Workload, WorkloadOptions } from "./types.js";
import { summaryOf } from "./words.js";

const TIME_UNITS: unknown[] = ["s", "ms", "us", "ns"];

export async function workload(
  advisor: Advisor,
  logs: Dump[],
  request: WorkloadOptions = {},
  control: Control = {},
): Promise<Workload> {
  const { top = 20, tune = 5, budgetMs = 300_000, allowService = false } = request;
  // All that is wrong with the request shows before a long log is read.
  checkRequest(logs, { top, tune, budgetMs }, request);
  const endpoint = request.endpoint && resolveEndpoint(request.endpoint, control);
  advisor.analyze("ASK {}", request.options);

  const glue = await startProfilerModule();
  const tally = new glue.Tally();
  const reader = new LogReader(tally, request);
  let stopped = await readAll(reader, logs, control);
  const warnings = reader.end();
  const ranking = tally.ranking(Math.min(top, 2 ** 31));
  warnings.push(...doubtsAbout(ranking));

  const isFuseki = reader.logs.some(({ formats }) => formats.includes("fuseki"));
  const options = { ...request.options, engine: request.options?.engine ?? (isFuseki ? "jena" : undefined) };
  const shapes = ranking.shapes.map((summary, index): QueryShape => ({
    rank: index + 1,
    ...figuresOf(summary, ranking),
    ...adviceOn(summary, advisor, glue, options),
  }));
  if (endpoint && !stopped) {
    const means = { advisor, shapes: glue, endpoint, options: request.options, allowService };
    const replay = new Replay({ ...means, isDrawnByTime: ranking.isByTime });
    warnings.push(
      ...(await tuneFirst(replay, shapes, queriesToSend(shapes, ranking, glue), { tune, budgetMs }, control)),
    );
    stopped = replay.stopped;
  }
  const wasTuned = shapes.some(({ tuning }) => tuning && tuning.outcome !== "failed" && tuning.outcome !== "not-sent");
  const report: Omit<Workload, "summary"> = {
    version: 1,
    rankedBy: ranking.isByTime ? "time" : "count",
    logs: reader.logs,
    queries: ranking.queries,
    ...reader.counts,
    unreadable: reader.logs.reduce((sum, log) => sum + log.unreadable, 0),
    ...(ranking.timed > 0 && { totalMs: ranking.totalMs }),
    shapeCount: ranking.shapeCount,
    shapes,
    ...(wasTuned && {
      savedShare: shapes.reduce((sum, { share, tuning }) => sum + share * (tuning?.savedShare ?? 0), 0),
    }),
    warnings,
    notes: takeSharedNotes(shapes),
    ...(stopped && { stopped }),
  };
  return { ...report, summary: summaryOf(report) };
}

function checkRequest(logs: unknown, numbers: Record<string, number>, { timeUnit }: WorkloadOptions): void {
  if (!Array.isArray(logs)) throw new TypeError("Give the logs as a list, such as [{ source, name }].");
  for (const [name, number] of Object.entries(numbers)) {
    if (typeof number !== "number" || !(number > 0)) throw new TypeError(`\`${name}\` must be a number above zero.`);
  }
  if (timeUnit !== undefined && !TIME_UNITS.includes(timeUnit)) {
    throw new TypeError(`\`timeUnit\` is one of ${TIME_UNITS.join(", ")}.`);
  }
}

/** Gives a failure if it was cancelled. */
async function readAll(reader: LogReader, logs: Dump[], { signal, onProgress }: Control): Promise<Failure | undefined> {
  try {
    for (const log of logs) await reader.read(log, signal, (message) => onProgress?.({ message }));
    return undefined;
  } catch (error) {
    if (!signal?.aborted) throw error;
    return { kind: "cancelled", message: "It was cancelled before the end of the log." };
  }
}

function doubtsAbout({ isByTime, queries, timed, forgotten }: Ranking): string[] {
  const doubts: string[] = [];
  const some = (count: number): string => counted(count, "query", "queries");
  if (isByTime && timed < queries) doubts.push(`The log has no time for ${some(queries - timed)}.`);
  if (forgotten > 0) {
    doubts.push(
      `The log has more shapes than fit in memory, so the lightest were left out, with ${some(forgotten)}. ` +
        "The number of shapes, and the figures of rare ones, are lower bounds.",
    );
  }
  return doubts;
}

function figuresOf({ id, count, failures, timed, totalMs, maxMs }: ShapeSummary, all: Ranking) {
  const share = all.isByTime ? totalMs / all.totalMs : count / all.queries;
  return { id, count, failures, share, ...(timed > 0 && { totalMs, meanMs: totalMs / timed, maxMs }) };
}

function adviceOn(
  summary: ShapeSummary,
  advisor: Advisor,
  glue: ProfilerGlue,
  options: AnalyzeOptions,
): Omit<QueryShape, "rank" | keyof ReturnType<typeof figuresOf>> {
  const example = laidOut(advisor, summary.example);
  const texts = { template: glue.asTemplate(example, summary.varies), example };
  try {
    const { findings, optimized, applied, notes } = advisor.analyze(example, options);
    return { ...texts, findings, optimized, applied, notes };
  } catch (error) {
    const notes = [`It could not be analysed: ${messageOf(error)}`];
    return { ...texts, findings: [], optimized: example, applied: [], notes };
  }
}

/** A note that most shapes have is about the analysis, and is given once. */
function takeSharedNotes(shapes: QueryShape[]): string[] {
  const counts = new Map<string, number>();
  for (const note of shapes.flatMap(({ notes }) => notes)) counts.set(note, (counts.get(note) ?? 0) + 1);
  const shared = [...counts].filter(([, count]) => 2 * count > shapes.length).map(([note]) => note);
  for (const shape of shapes) shape.notes = shape.notes.filter((note) => !shared.includes(note));
  return shared;
}

function laidOut(advisor: Advisor, query: string): string {
  try {
    return advisor.format(query);
  } catch {
    // Its findings tell of the syntax error.
    return query;
  }
}

/** Each shape's samples, of which the first is its example as the report has it. */
function queriesToSend(shapes: QueryShape[], ranking: Ranking, glue: ProfilerGlue): LoggedQuery[][] {
  return ranking.shapes.map(({ samples, varies }, index) =>
    samples.map((sample, at) => {
      const query = at === 0 ? (shapes[index]?.example ?? sample.query) : sample.query;
      return { ...sample, query, values: glue.valuesOf(query, varies) };
    }),
  );
}

/** A shape that is not sent leaves its turn to the next, and a quick one the rest of its time. Gives the warnings. */
async function tuneFirst(
  replay: Replay,
  shapes: QueryShape[],
  queries: LoggedQuery[][],
  { tune, budgetMs }: { tune: number; budgetMs: number },
  control: Control,
): Promise<string[]> {
  const turns: [QueryShape, [LoggedQuery, ...LoggedQuery[]]][] = [];
  for (const [index, shape] of shapes.entries()) {
    if (turns.length >= tune) break;
    const [example, ...others] = queries[index] ?? [];
    const refusal = replay.refusal(queries[index] ?? []);
    if (refusal) shape.tuning = refusal;
    else if (example) turns.push([shape, [example, ...others]]);
  }
  const deadline = performance.now() + budgetMs;
  for (const [index, [shape, samples]] of turns.entries()) {
    if (replay.stopped) break;
    const remainingMs = deadline - performance.now();
    if (remainingMs <= 0) return [`The budget ran out before shape ${shape.rank}.`];
    const onProgress: Control["onProgress"] = ({ message }) =>
      control.onProgress?.({ message: `Shape ${shape.rank}: ${message}`, fraction: index / turns.length });
    shape.tuning = await replay.tune(samples, remainingMs / (turns.length - index), { ...control, onProgress });
  }
  return [];
}
