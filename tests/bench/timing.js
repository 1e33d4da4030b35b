// Times queries against each other on one store.
import { setTimeout as sleep } from "node:timers/promises";
import { fetchAnswer } from "../support/answers.js";
import { send } from "../support/client.js";
import { ENGINES, startStore } from "../support/stores.js";
import { median } from "./figures.js";

/** The stores to measure: those that $STORES lists, with commas, or all. With STORES=none, only the report is written. */
export const chosenEngines = process.env.STORES?.split(",").filter((name) => name !== "none") ?? ENGINES;

/** Whether a store stops working within so many tenths of a second. */
export async function becomesIdle(store, tenths) {
  for (let attempt = 0; attempt < tenths; attempt++) {
    const before = store.cpuMs();
    await sleep(100);
    if (store.cpuMs() - before <= 20) return true;
  }
  return false;
}

/** A store that starts when it is first needed, so that a resumed benchmark skips what it has finished. */
export class Bench {
  /**
   * @param {string} engine
   * @param {import("../support/stores.js").StoreOptions & { timeoutSeconds: number }} options
   */
  constructor(engine, options) {
    Object.assign(this, { engine, options });
  }

  async url() {
    // Some corpus queries crash Virtuoso.
    if (this.store && !this.store.isRunning()) await this.stop();
    this.store ??= await startStore(this.engine, this.options);
    return this.store.url;
  }

  /** @param {string} query */
  async time(query) {
    const limit = this.options.timeoutSeconds * 1000;
    const reply = await send(await this.url(), query, { timeoutMs: limit, discard: true });
    // A store may report its own time-out as an error, or go on working after it.
    if (reply.outcome === "ok" && reply.ms < 0.97 * limit) return reply;
    await this.settle();
    return reply.outcome === "error" && reply.ms < 0.9 * limit ? reply : { ...reply, outcome: "timeout", ms: limit };
  }

  /** Waits until the store has stopped working on abandoned queries, and replaces it if it does not. */
  async settle() {
    // rdflib takes longer to read its data again than to reach its time limit.
    const tenths = this.engine === "rdflib" ? 30 * this.options.timeoutSeconds : 8;
    if (this.store && !(await becomesIdle(this.store, tenths))) await this.stop();
  }

  /**
   * Runs the queries in turns, after a warm-up, for `rounds` rounds or until `budgetMs` is spent.
   * A query that fails or times out is not run again. The warm-up counts only where it is the only run.
   * @param {string[]} queries
   */
  async race(queries, { rounds = 5, budgetMs = 3000 } = {}) {
    const runs = queries.map(() => []);
    await this.url();
    const started = performance.now();
    for (let round = 0; round <= rounds; round++) {
      const spent = performance.now() - started;
      if (round > 1 && spent + spent / round > budgetMs) break;
      const order = [...queries.keys()];
      for (const index of round % 2 ? order.reverse() : order) {
        if (runs[index].every((run) => run.outcome === "ok")) runs[index].push(await this.time(queries[index]));
      }
    }
    return runs.map((all) => {
      const counted = all.slice(all.length > 1 ? 1 : 0).map((run) => run.ms);
      const { outcome, bytes, body } = all.at(-1);
      return { outcome, bytes, ms: median(counted), runs: counted, error: body.slice(0, 200) || undefined };
    });
  }

  /**
   * Gives a store on the JVM some seconds of work, so that it has compiled its query engine before anything is timed.
   * @param {string[]} queries
   */
  async warmUp(queries, durationMs = 4000) {
    const url = await this.url();
    const deadline = performance.now() + (["oxigraph", "virtuoso", "rdflib"].includes(this.engine) ? 0 : durationMs);
    for (let index = 0; performance.now() < deadline; index++) {
      await send(url, queries[index % queries.length], { timeoutMs: 1000, discard: true });
    }
    await this.settle();
  }

  /** @param {string} query */
  async answer(query) {
    const answer = await fetchAnswer(await this.url(), query, this.options.timeoutSeconds * 1000);
    if ("failure" in answer) await this.settle();
    return answer;
  }

  async stop() {
    await this.store?.stop();
    this.store = undefined;
  }
}
