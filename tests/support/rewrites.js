// The rewrites that claim to keep a query's answer, and whether they do on a store.
import { judge } from "./answers.js";

/**
 * Each proven, safe rewrite, and `optimized`, without repeats.
 * @param {import("sparql-advisor").Advisor} advisor
 * @param {string} query
 * @param {import("sparql-advisor").AnalyzeOptions} options
 */
export function safeRewrites(advisor, query, options) {
  const { findings, optimized } = advisor.analyze(query, options);
  const offered = findings
    .filter(({ rewrite }) => rewrite?.proven && rewrite.safety !== "changes-results")
    .map(({ rule, rewrite }) => ({ rule, variant: rewrite.variant, query: rewrite.query }));
  const all = [...offered, { rule: "optimized", variant: options.engine ?? "any", query: optimized }];
  return all.filter(
    (rewrite, index) => rewrite.query !== query && all.findIndex((other) => other.query === rewrite.query) === index,
  );
}

/** Runs rewrites beside their originals, and keeps count. */
export class Audit {
  same = 0;
  /** @type {string[]} */
  skipped = [];
  /** @type {string[]} */
  different = [];

  /** @param {(query: string) => ReturnType<typeof import("./answers.js").fetchAnswer>} ask */
  constructor(ask) {
    this.ask = ask;
  }

  /**
   * Returns the rewrites that gave the same answer.
   * @param {string} id
   * @param {string} query
   * @param {ReturnType<typeof safeRewrites>} rewrites
   */
  async check(id, query, rewrites) {
    const passed = [];
    if (rewrites.length === 0) return passed;
    const expected = await this.ask(query);
    for (const rewrite of rewrites) {
      const label = `${id}: ${rewrite.rule}/${rewrite.variant}`;
      const { verdict, reason } =
        "failure" in expected
          ? { verdict: "undecided", reason: `the original ends in ${expected.failure}` }
          : await this.#compare(query, expected, rewrite.query);
      if (verdict === "same") passed.push(rewrite);
      else if (verdict === "undecided") this.skipped.push(`${label} (${reason})`);
      else this.different.push(`${label}: ${reason}\n${rewrite.query.replace(/^\s*prefix.*\n/gim, "")}`);
    }
    this.same += passed.length;
    return passed;
  }

  async #compare(query, expected, rewritten) {
    const actual = await this.ask(rewritten);
    if (!("failure" in actual)) return judge(query, expected, actual, this.ask);
    if (actual.failure === "timeout") return { verdict: "undecided", reason: "the rewrite times out" };
    return { verdict: "different", reason: `the store fails on it: ${actual.message}` };
  }

  toString() {
    return `${this.same} rewrites gave the same answer, ${this.different.length} another, and ${this.skipped.length} were skipped`;
  }
}
