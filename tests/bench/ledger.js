// Benchmark results, saved one by one so that a run can stop and resume.
import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { cacheRoot } from "../../scripts/cache.js";

const folder = process.env.SPARQL_ADVISOR_RESULTS ?? join(cacheRoot, "results");

/** Results by key, in a file with one JSON entry a line. Delete the file to measure again. */
export class Ledger {
  /** @param {string} name */
  constructor(name) {
    mkdirSync(folder, { recursive: true });
    this.path = join(folder, `${name}.v1.jsonl`);
    const lines = existsSync(this.path) ? readFileSync(this.path, "utf8").split("\n").filter(Boolean) : [];
    this.entries = new Map(lines.map((line) => JSON.parse(line)));
  }

  /**
   * The saved result for `key`, measured now if there is none.
   * @template T
   * @param {string} key
   * @param {() => Promise<T>} measure
   * @returns {Promise<T>}
   */
  async get(key, measure) {
    if (!this.entries.has(key)) {
      const result = await measure();
      this.entries.set(key, result);
      appendFileSync(this.path, `${JSON.stringify([key, result])}\n`);
    }
    return this.entries.get(key);
  }
}
