// Whether `explain` blames the part that was planted in a query, and how long it takes to.
import { createAdvisor } from "sparql-advisor";
import { isPlanted, libraryDump, PLANTED } from "../support/planted.js";
import { median, publishByStore } from "./figures.js";
import { Ledger } from "./ledger.js";
import { Bench, chosenEngines } from "./timing.js";

const TIMEOUT_SECONDS = 6;
/** A store that takes less has optimised the planted cost away. */
const SLOW_MS = 150;

async function measure(bench, planted) {
  const first = await bench.time(planted.query);
  const { outcome, ms } = first.outcome === "ok" && first.ms < 1500 ? await bench.time(planted.query) : first;
  // A store that keeps its plans is slow to plan only once.
  if (outcome === "error" || (planted.cause === "planning" ? first.ms : ms) < SLOW_MS) return { isLeftOut: true };
  const endpoint = { url: await bench.url(), timeoutMs: TIMEOUT_SECONDS * 1000 };
  const query = `${planted.query}\n# Another text, which no cache has seen.`;
  const { bottleneck, elapsedMs } = await (await createAdvisor()).explain({ endpoint, query });
  await bench.settle();
  const { range, cause, message } = bottleneck;
  return {
    outcome,
    ms,
    elapsedMs,
    isRight: isPlanted(planted, range),
    hasRightCause: cause === planted.cause,
    blamed: `${cause}: ${query.slice(range.start, range.end).slice(0, 100)}`,
    message,
  };
}

const columns = {};
for (const engine of chosenEngines) {
  const ledger = new Ledger(`explain-${engine}`);
  const bench = new Bench(engine, { dump: await libraryDump(), timeoutSeconds: TIMEOUT_SECONDS });
  for (const planted of PLANTED) {
    const { isLeftOut, isRight, hasRightCause, blamed } = await ledger.get(planted.id, () => measure(bench, planted));
    if (!isLeftOut && !(isRight && hasRightCause)) console.log(engine, planted.id, isRight ? "cause" : "PART", blamed);
  }
  await bench.stop();
  const results = [...ledger.entries.values()].filter(({ isLeftOut }) => !isLeftOut);
  const count = (test) => results.filter(test).length;
  const timedOut = ({ outcome }) => outcome === "timeout";
  columns[engine] = {
    "Queries that are slow there": results.length,
    "The planted part is blamed": count(({ isRight }) => isRight),
    "And the planted cause is named": count(({ isRight, hasRightCause }) => isRight && hasRightCause),
    "Blamed rightly, of those that time out": `${count((it) => timedOut(it) && it.isRight)} of ${count(timedOut)}`,
    "Time, median": `${(median(results.map(({ elapsedMs }) => elapsedMs)) / 1000).toFixed(1)} s`,
    "Time, longest": `${(Math.max(...results.map(({ elapsedMs }) => elapsedMs)) / 1000).toFixed(1)} s`,
  };
}
publishByStore("explain.md", "explain", columns);
