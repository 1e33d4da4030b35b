// Tune and `fix` on every corpus query that takes 100 ms or more on a store, and on the cases with a known faster form.
import { execFileSync } from "node:child_process";
import { createAdvisor } from "sparql-advisor";
import { cachedFile } from "../support/cache.js";
import { corpusPath, DATASETS, dumpPath, readCases, WORKLOADS } from "../support/corpus.js";
import { loadProfile } from "../support/profiles.js";
import { ENGINES } from "../support/stores.js";
import { geometricMean, median, publishByStore, times } from "./figures.js";
import { Ledger } from "./ledger.js";
import { slowQueries } from "./slow-queries.js";
import { Bench, chosenEngines } from "./timing.js";
import { gain, isSlower, measureFix, measureTune, measureTuneFromUrl, TIMEOUT_SECONDS } from "./tune-run.js";

/** The parts to measure: those that $PARTS lists, with commas, or all. */
const parts = process.env.PARTS?.split(",") ?? ["workloads", "url", "references", "datasets", "fix"];
const ledgersOf = (name) => Object.fromEntries(ENGINES.map((engine) => [engine, new Ledger(`${name}-${engine}`)]));
const TUNING = { ledgers: ledgersOf("tuning"), measure: measureTune };
const FROM_URL = { ledgers: ledgersOf("tuning-from-url"), measure: measureTuneFromUrl };
const KNOWN = { ledgers: ledgersOf("references"), measure: measureTune };
const FIXING = { ledgers: ledgersOf("fixing"), measure: measureFix };

/** Measures those of the queries that `find` gives which have no result yet. */
async function measureAll({ ledgers, measure }, engine, dump, find) {
  const bench = new Bench(engine, { dump, timeoutSeconds: TIMEOUT_SECONDS });
  const queries = await find(bench);
  const pending = queries.filter(({ id }) => !ledgers[engine].entries.has(id));
  if (pending.length > 0) {
    const advisor = await createAdvisor();
    await loadProfile(advisor, dump);
    await bench.warmUp(queries.toSorted((a, b) => a.ms - b.ms).map(({ query }) => query));
    for (const each of pending) {
      await ledgers[engine].get(each.id, async () => ({ ms: each.ms, ...(await measure(bench, advisor, each)) }));
    }
  }
  await bench.stop();
}

async function withReferences(bench, dataset) {
  const references = readCases("references").filter(({ engine }) => engine === bench.engine);
  const better = (id) => references.find((each) => `${each.workload}/${each.id}` === id)?.better;
  const slow = await slowQueries(bench, dataset, (id) => better(id) !== undefined);
  return slow.map((each) => ({ ...each, reference: better(each.id) }));
}

async function measureCases(engine) {
  // A text index is more than the test stores have.
  const cases = readCases("slow").filter((each) => each.engine === engine && each.better && each.measured);
  for (const hasGraphs of [false, true]) {
    const own = cases.filter(({ query }) => query.includes("GRAPH") === hasGraphs);
    if (own.length === 0) continue;
    const script = [corpusPath("..", "cases", "company.py"), ...(hasGraphs ? ["--graphs"] : [])];
    const dump = await cachedFile(execFileSync("python3", script, { maxBuffer: 1 << 30 }), hasGraphs ? "nq" : "nt");
    const queries = own.map(({ id, query, better }) => ({ id: `cases/${id}`, query, ms: 0, reference: better }));
    await measureAll(KNOWN, engine, dump, () => queries);
  }
}

const PARTS = {
  workloads: [TUNING, WORKLOADS, slowQueries],
  url: [FROM_URL, WORKLOADS, slowQueries],
  references: [KNOWN, WORKLOADS, withReferences],
  datasets: [TUNING, DATASETS, slowQueries],
  fix: [FIXING, WORKLOADS, slowQueries],
};

for (const part of parts) {
  const [kind, datasets, find] = PARTS[part];
  for (const engine of chosenEngines) {
    if (part === "references") await measureCases(engine);
    for (const dataset of datasets) await measureAll(kind, engine, dumpPath(dataset), (bench) => find(bench, dataset));
  }
}

/** The figures of one choice over some results. */
function summary(results, choice, slowerBy) {
  const changes = results.map((result) => result[choice]);
  const count = (test) => changes.filter(test).length;
  return {
    "Queries of 100 ms or more": results.length,
    Changed: count(Boolean),
    "Gain, geometric mean": times(geometricMean(changes.map(gain))),
    "Gain, median": times(median(changes.map(gain))),
    "At least 2× faster": `${Math.round((100 * count((change) => gain(change) >= 2)) / results.length)}%`,
    ...(choice === "tuned" && {
      "Geometric mean in standard SPARQL": times(geometricMean(results.map(({ portable }) => gain(portable)))),
    }),
    [`Over ${slowerBy}% slower, beyond noise`]: count((change) => isSlower(change, 1 + slowerBy / 100)),
    "Changed answers": count((change) => change?.verdict === "different"),
    "Answers not compared": count((change) => change?.verdict === "undecided"),
  };
}

function references(results) {
  const known = results.filter(({ reference }) => gain(reference) >= 3 && reference.verdict !== "different");
  const isReached = ({ tuned, reference }) => gain(tuned) >= Math.min(gain(reference) / 2, 10);
  return {
    "Known forms that gain 3×": known.length,
    "Tune gets half of that gain, or 10×": known.filter(isReached).length,
  };
}

/** Tune from a URL alone, against Tune with statistics on the same queries. */
function fromUrl(results, engine) {
  const informed = results.map(({ id }) => TUNING.ledgers[engine].entries.get(id));
  const [alone, known] = [results, informed].map((all) => geometricMean(all.map((result) => gain(result?.tuned))));
  return {
    ...summary(results, "tuned", 10),
    "Share of the mean with statistics": informed.every(Boolean) ? `${Math.round((100 * alone) / known)}%` : "–",
  };
}

/** Writes the column of each store that has results from these sources. */
function report(name, { ledgers }, sources, figures) {
  const columns = ENGINES.flatMap((engine) => {
    const entries = [...ledgers[engine].entries].filter(([id]) => sources.includes(id.split("/")[0]));
    const results = entries.map(([id, result]) => ({ id, ...result }));
    return results.length > 0 ? [[engine, figures(results, engine)]] : [];
  });
  publishByStore("tune.md", name, Object.fromEntries(columns));
}

report("workloads", TUNING, WORKLOADS, (results) => summary(results, "tuned", 10));
report("url", FROM_URL, WORKLOADS, fromUrl);
report("references", KNOWN, [...WORKLOADS, "cases"], references);
report("datasets", TUNING, DATASETS, (results) => summary(results, "tuned", 10));
report("fix", FIXING, WORKLOADS, (results) => summary(results, "fixed", 20));
