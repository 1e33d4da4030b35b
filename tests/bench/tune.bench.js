// Tunes every corpus query that takes 100 ms or more on a store, and times the choice again with another client.
import { createAdvisor } from "sparql-advisor";
import { judge } from "../support/answers.js";
import { DATASETS, dumpPath } from "../support/corpus.js";
import { loadProfile } from "../support/profiles.js";
import { ENGINES } from "../support/stores.js";
import { geometricMean, publish, STORE_NAMES, table, times } from "./figures.js";
import { Ledger } from "./ledger.js";
import { slowQueries } from "./slow-queries.js";
import { Bench, chosenEngines } from "./timing.js";

const TIMEOUT_SECONDS = 6;
/** Tune gets this many times the original's time, within these bounds. Its own default is two minutes. */
const BUDGET = { factor: 12, leastMs: 3000, mostMs: 12_000 };
/** A query is bound by its output if sending that many bytes alone takes this share of its time. */
const OUTPUT_SHARE = 0.5;

/** The time that the store takes for each byte of a plain scan. */
async function msPerByte(bench) {
  const [scan] = await bench.race(["SELECT * { ?s a ?o } LIMIT 30000"], { rounds: 3 });
  return scan.ms / scan.bytes;
}

async function measure(bench, advisor, { query, ms }) {
  const { engine } = bench;
  const endpoint = { url: await bench.url(), timeoutMs: TIMEOUT_SECONDS * 1000 };
  const budgetMs = Math.min(Math.max(BUDGET.factor * ms, BUDGET.leastMs), BUDGET.mostMs);
  const tuning = await advisor
    .tune({ endpoint, query, options: { engine }, budgetMs })
    .catch((error) => ({ summary: error.message }));
  await bench.settle();
  const { optimized, applied } = advisor.analyze(query, { engine });
  const chosen = { tuned: tuning.best?.query ?? query, optimized };
  const rules = { tuned: tuning.best?.rules, optimized: applied.map(({ rule, variant }) => `${rule}/${variant}`) };

  const queries = [...new Set([query, ...Object.values(chosen)])];
  const result = {
    summary: tuning.summary,
    candidates: tuning.candidates?.map(({ rules, status, medianMs }) => [rules.join("+"), status, medianMs]),
  };
  // An unchanged query has a gain of 1 by definition, and its time and size are known from the survey.
  const timings = queries.length > 1 ? await bench.race(queries, { rounds: 3, budgetMs: 2500 }) : [];
  const expected = timings[0]?.outcome === "ok" ? await bench.answer(query) : undefined;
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
  for (const [name, text] of Object.entries(chosen)) {
    const index = queries.indexOf(text);
    if (index > 0)
      result[name] = { rules: rules[name], before: timings[0], after: timings[index], verdict: verdicts[index] };
  }
  return result;
}

const ledgers = Object.fromEntries(ENGINES.map((engine) => [engine, new Ledger(`tune-${engine}`)]));
for (const engine of chosenEngines) {
  for (const dataset of DATASETS) {
    const bench = new Bench(engine, { dump: dumpPath(dataset), timeoutSeconds: TIMEOUT_SECONDS });
    const slow = await slowQueries(bench, dataset);
    const pending = slow.filter(({ id }) => !ledgers[engine].entries.has(id));
    if (pending.length > 0) {
      const advisor = await createAdvisor();
      await loadProfile(advisor, dumpPath(dataset));
      await bench.warmUp(slow.toSorted((a, b) => a.ms - b.ms).map(({ query }) => query));
      const cost = await msPerByte(bench);
      for (const each of pending) {
        const isOutputBound = each.bytes * cost >= OUTPUT_SHARE * each.ms;
        await ledgers[engine].get(each.id, async () => ({
          ms: each.ms,
          isOutputBound,
          ...(await measure(bench, advisor, each)),
        }));
      }
    }
    await bench.stop();
  }
}

/** A query that times out counts with the time-out, so its gain is a lower bound. */
const gain = (change) =>
  change && change.before.outcome !== "error" && change.after.outcome !== "error"
    ? change.before.ms / change.after.ms
    : 1;
/** Beyond noise: even its best run is over 10% slower than the original's worst. */
const isSlower = (change) => change && Math.min(...change.after.runs) > 1.1 * Math.max(...change.before.runs);

function column(engine, choice) {
  const results = [...ledgers[engine].entries.values()];
  const count = (test) => results.filter((result) => test(result[choice])).length;
  const meanOf = (some) => times(geometricMean(some.map((result) => gain(result[choice]))));
  const others = results.filter((result) => !result.isOutputBound);
  return {
    "": STORE_NAMES[engine],
    "Queries of 100 ms or more": results.length,
    Changed: count(Boolean),
    "Gain, geometric mean over all": meanOf(results),
    "Without those bound by their output": `${meanOf(others)} (${others.length})`,
    "At least 2× faster": count((change) => gain(change) >= 2),
    "Over 10% slower, beyond noise": count(isSlower),
    "Changed answers": count((change) => change?.verdict === "different"),
    "Answers not compared": count((change) => change?.verdict === "undecided"),
  };
}

for (const choice of ["tuned", "optimized"]) {
  const columns = ENGINES.filter((engine) => ledgers[engine].entries.size > 0).map((engine) => column(engine, choice));
  publish(
    "tune.md",
    choice,
    table(Object.keys(columns[0]).map((label) => [label, ...columns.map((each) => each[label])])),
  );
}
