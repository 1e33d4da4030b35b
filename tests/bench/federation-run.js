// The stores of one divided dataset, and how a query is judged and timed on them.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fetchAnswer, judge } from "../support/answers.js";
import { cached, digest } from "../support/cache.js";
import { dumpPath } from "../support/corpus.js";
import { startFederation } from "../support/federation.js";
import { median } from "./figures.js";
import { Bench, becomesIdle } from "./timing.js";

export const RUNNERS = ["jena", "oxigraph"];
const TIMEOUT_SECONDS = 120;
/** No time counts for more than this, so FedX, whose answers are not under test, is not waited for any longer. */
const LONGEST_MS = 10_000;
const WARM_UP_MS = 15_000;

/** Stores spell a decimal in their own ways, such as 37 and 37.0. */
function byValue({ columns, rows }) {
  const spell = (term) =>
    term.replace(/^"(.*)"\^\^decimal$/s, (whole, text) =>
      Number.isNaN(Number(text)) ? whole : `"${Number(text)}"^^decimal`,
    );
  return { columns, rows: rows.map((row) => row.map(spell)) };
}

/** The median of three runs, or of one if the run before them was slow. After a second, that run counts itself. */
async function timeOf(firstMs, run) {
  const runs = [];
  while (runs.length < (firstMs > 1000 ? 0 : firstMs > 300 ? 1 : 3)) runs.push(await run());
  return runs.length > 0 ? median(runs) : firstMs;
}

/** The time of a query that has finished before. That of a failure would be no measurement. */
async function runAgain(bench, query) {
  const { outcome, ms, body } = await bench.time(query);
  if (outcome === "error") throw new Error(`${bench.engine} failed on a query that it had answered: ${body}`);
  return ms;
}

async function timed(work) {
  const started = performance.now();
  const value = await work();
  return { value, ms: performance.now() - started };
}

/** Nothing starts until it is needed. */
export class FederationRun {
  #warm = new WeakSet();

  constructor(dataset, division) {
    Object.assign(this, { dataset, division, dumpDigest: digest(readFileSync(dumpPath(dataset))) });
    const benches = (options) =>
      Object.fromEntries(
        RUNNERS.map((engine) => [engine, new Bench(engine, { ...options, timeoutSeconds: TIMEOUT_SECONDS })]),
      );
    this.merged = benches({ dump: dumpPath(dataset) });
    this.runners = benches({ data: "" });
  }

  async start() {
    this.federation ??= await startFederation(this.dataset, this.division);
    return this.federation;
  }

  async stop() {
    const running = [this.federation, this.fedxBench, ...Object.values(this.merged), ...Object.values(this.runners)];
    await Promise.all(running.map((each) => each?.stop()));
  }

  /** Whether FedX finishes the query, and with what answer. */
  async tryFedx(query) {
    const bench = await this.#fedx();
    const { actual, ...result } = await this.#firstRun(bench, query);
    if (actual) return { ...result, ...(await this.#verdict(bench, query, actual)) };
    // FedX and the sources go on with an abandoned query, which would slow the next.
    await bench.stop();
    await this.federation.stop();
    this.federation = this.fedxBench = undefined;
    return result;
  }

  /** For a query that FedX is known to finish, so that one warm JVM times them all. */
  async timeFedx(query) {
    const bench = await this.#fedx();
    await this.#warmUp(bench, (plain) => plain);
    // A source can fail FedX with a passing I/O error. A second failure ends the benchmark.
    const run = () => runAgain(bench, query).catch(() => runAgain(bench, query));
    return timeOf(await run(), run);
  }

  async #fedx() {
    const members = (await this.start()).sources.map(({ url }) => url);
    return (this.fedxBench ??= new Bench("rdf4j", { data: "", timeoutSeconds: LONGEST_MS / 1000, members }));
  }

  async ours(query) {
    const { advisor } = await this.start();
    await this.fedxBench?.stop();
    const { plan, asksSent, answers } = await advisor.probeFederation({ query, availability: false });
    if (plan.refusal) return { refusal: plan.refusal.message };
    const sources = plan.patterns.reduce((sum, pattern) => sum + pattern.sources.length, 0);
    const result = { asks: asksSent, sources, everything: await this.#askForEverything(plan, query) };
    for (const [engine, bench] of Object.entries(this.runners)) {
      await this.#warmUp(bench, (plain) => advisor.federate(plain, { engine }).query);
      const options = { engine, answers };
      const planners = {
        plain: () => ({ plan: advisor.federate(query, options) }),
        bound: () => advisor.probeFederation({ query, options, bind: true, availability: false }),
      };
      const attempts = new Map();
      result[engine] = {};
      for (const [form, planner] of Object.entries(planners)) {
        const { value: report, ms } = await timed(planner);
        const planningMs = await timeOf(ms, async () => (await timed(planner)).ms);
        const text = report.plan.query;
        if (!attempts.has(text)) attempts.set(text, await this.#attempt(bench, text, query));
        result[engine][form] = {
          ...attempts.get(text),
          planningMs,
          ms: Math.min(attempts.get(text).ms + planningMs, LONGEST_MS),
        };
        result.lookups = report.lookupsSent;
      }
    }
    return result;
  }

  /** What asking every source about every pattern sends, and selects. */
  async #askForEverything(plan, query) {
    const { sources } = this.federation;
    const prologue = query.match(/^\s*(prefix\s+\S*\s*|base\s*)<[^>]*>/gim)?.join("\n") ?? "";
    let selected = 0;
    for (const { pattern } of plan.patterns) {
      for (const { url } of sources)
        selected += (await fetchAnswer(url, `${prologue} ASK { ${pattern} }`)).rows[0][0] === "true";
    }
    return { asks: plan.patterns.length * sources.length, sources: selected };
  }

  /** Runs `text`, which stands for `query`. */
  async #attempt(bench, text, query) {
    const { actual, ...first } = await this.#firstRun(bench, text);
    if (actual) {
      const ms = await timeOf(first.ms, () => runAgain(bench, text));
      return { ms, ...(await this.#verdict(bench, query, actual)) };
    }
    await bench.settle();
    for (const source of this.federation.sources) await becomesIdle(source, 100);
    return first;
  }

  async #firstRun(bench, text) {
    const [url, limitMs] = [await bench.url(), bench.options.timeoutSeconds * 1000];
    const { value: actual, ms } = await timed(() => fetchAnswer(url, text, limitMs));
    if (!("failure" in actual)) return { actual, ms };
    return { verdict: ms > 0.9 * limitMs ? "timeout" : actual.failure, reason: actual.message, ms: LONGEST_MS };
  }

  /** The stores differ among themselves, as on GROUP_CONCAT of IRIs, so a Java store may appeal to Fuseki's answer. */
  async #verdict(bench, query, actual) {
    const outcome = await this.#judge(query, actual, "oxigraph");
    const appeal =
      outcome.verdict !== "same" && bench.engine !== "oxigraph" && (await this.#judge(query, actual, "jena"));
    return appeal.verdict === "same" ? appeal : outcome;
  }

  async #judge(query, actual, engine) {
    const ask = async (text) => {
      const folder = await cached(`answer-${digest(this.dumpDigest, engine, text)}`, async (draft) =>
        writeFileSync(join(draft, "answer.json"), JSON.stringify(await this.merged[engine].answer(text))),
      );
      return JSON.parse(readFileSync(join(folder, "answer.json"), "utf8"));
    };
    const expected = await ask(query);
    return "failure" in expected
      ? { verdict: "undecided", reason: expected.message }
      : judge(query, byValue(expected), byValue(actual), ask);
  }

  /** Gives a new JVM work that is none of the corpus's: a few rows about one resource of each source. */
  async #warmUp(bench, translate) {
    await bench.url();
    if (this.#warm.has(bench.store)) return;
    const queries = [];
    for (const { url } of this.federation.sources) {
      const [[subject, predicate]] = (await fetchAnswer(url, "SELECT ?s ?p { ?s ?p ?o FILTER(isIRI(?s)) } LIMIT 1"))
        .rows;
      queries.push(
        `SELECT DISTINCT ?o ?c { ${subject} ${predicate} ?o OPTIONAL { ${subject} a ?c } FILTER(?o != ${subject}) } ORDER BY ?o`,
      );
    }
    await bench.warmUp(queries.map(translate), WARM_UP_MS);
    await bench.url();
    this.#warm.add(bench.store);
  }
}
