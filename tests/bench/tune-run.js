// Tunes or fixes one query, and times the result and any known faster form again with another client.
import { createAdvisor } from "sparql-advisor";
import { judge } from "../support/answers.js";

export const TIMEOUT_SECONDS = 6;
/** Tune gets this many times the original's time, within these bounds. Its own default is two minutes. */
const BUDGET = { factor: 12, leastMs: 3000, mostMs: 12_000 };

/**
 * @param {import("./timing.js").Bench} bench
 * @param {import("sparql-advisor").Advisor} advisor
 * @param {{ query: string, ms: number, reference?: string }} slow
 */
export async function measureTune(
  bench,
  advisor,
  { query, ms, reference },
  { options = { engine: bench.engine }, share = 1 } = {},
) {
  const endpoint = { url: await bench.url(), timeoutMs: TIMEOUT_SECONDS * 1000 };
  const budgetMs = share * Math.min(Math.max(BUDGET.factor * ms, BUDGET.leastMs), BUDGET.mostMs);
  const tuning = await advisor
    .tune({ endpoint, query, options, budgetMs })
    .catch((error) => ({ summary: error.message }));
  await bench.settle();
  // Otherwise a query that Virtuoso cannot compile in time counts as fast whenever Tune has lasted until that is done.
  if (bench.engine === "virtuoso" && ms >= TIMEOUT_SECONDS * 1000) await bench.stop();
  const chosen = {
    tuned: tuning.best?.query,
    portable: tuning.bestPortable?.query,
    reference,
  };
  return {
    summary: tuning.summary,
    warnings: tuning.warnings,
    budgetShare: tuning.elapsedMs / budgetMs,
    candidates: tuning.candidates?.map(({ label, status, medianMs }) => [label, status, medianMs]),
    ...(await retime(bench, query, chosen)),
  };
}

/** As `measureTune`, with twice the budget and an advisor that knows neither the data, the engine nor an earlier query. */
export async function measureTuneFromUrl(bench, _, slow) {
  return measureTune(bench, await createAdvisor(), slow, { options: {}, share: 2 });
}

/** As `measureTune`, for what `fix` makes of the query. */
export async function measureFix(bench, advisor, { query }) {
  const { optimized, applied } = await advisor.fix(query, { engine: bench.engine });
  return { steps: applied.map(({ title }) => title), ...(await retime(bench, query, { fixed: optimized })) };
}

/** For each name whose text differs from `query`: both timings, and whether the answers agree. */
export async function retime(bench, query, chosen) {
  const queries = [...new Set([query, ...Object.values(chosen).filter(Boolean)])];
  // An unchanged query has a gain of 1 by definition.
  if (queries.length === 1) return {};
  const timings = await bench.race(queries, { rounds: 3, budgetMs: 2500 });
  const expected = timings[0].outcome === "ok" ? await bench.answer(query) : undefined;
  const verdicts = ["same"];
  for (let index = 1; index < queries.length; index++) {
    const actual = expected?.rows && timings[index].outcome === "ok" ? await bench.answer(queries[index]) : undefined;
    const unfinished = {
      verdict: timings[index].outcome === "error" && timings[0].outcome === "ok" ? "different" : "undecided",
    };
    verdicts.push(
      (actual?.rows ? await judge(query, expected, actual, (text) => bench.answer(text)) : unfinished).verdict,
    );
  }
  const changes = Object.entries(chosen).map(([name, text]) => [name, queries.indexOf(text)]);
  return Object.fromEntries(
    changes
      .filter(([, index]) => index > 0)
      .map(([name, index]) => [
        name,
        { query: queries[index], before: timings[0], after: timings[index], verdict: verdicts[index] },
      ]),
  );
}

/** A query that times out counts with the time-out, so its gain is a lower bound. */
export const gain = (change) =>
  change && change.before.outcome !== "error" && change.after.outcome !== "error"
    ? change.before.ms / change.after.ms
    : 1;

/** Whether even its best run takes `factor` times as long as the original's worst. */
export const isSlower = (change, factor) =>
  change !== undefined && Math.min(...change.after.runs) > factor * Math.max(...change.before.runs);
