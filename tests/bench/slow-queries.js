// Finds the corpus queries that are worth tuning on a store.
import { datasetQueries } from "../support/corpus.js";
import { Ledger } from "./ledger.js";

const SLOW_MS = 100;
/** With EVERY=4, a run takes each fourth query of a dataset. */
const every = Number(process.env.EVERY ?? 1);

/**
 * The dataset's queries that take 100 ms or more. Those that the store rejects are left out.
 * @param {import("./timing.js").Bench} bench
 * @param {string} dataset
 * @param {(id: string) => boolean} [isWanted]
 */
export async function slowQueries(bench, dataset, isWanted = () => true) {
  const ledger = new Ledger(`survey-${bench.engine}`);
  const slow = [];
  for (const { id, query } of datasetQueries(dataset).filter(({ id }, index) => index % every === 0 && isWanted(id))) {
    const { outcome, ms, bytes } = await ledger.get(id, async () => {
      let reply = await bench.time(query);
      // A first run pays for cold caches and for compilation, so a near miss gets more.
      for (const doubtfulMs of [1000, 300]) {
        if (reply.outcome !== "ok" || reply.ms < SLOW_MS || reply.ms >= doubtfulMs) break;
        const again = await bench.time(query);
        if (again.ms < reply.ms) reply = again;
      }
      return { outcome: reply.outcome, ms: reply.ms, bytes: reply.bytes };
    });
    if (outcome !== "error" && ms >= SLOW_MS) slow.push({ id, query, ms, bytes });
  }
  return slow;
}
