// Every corpus query of two datasets, each divided in two ways: right answers, sources, ASKs, and time beside FedX.
import { fetchAnswer, judge } from "../support/answers.js";
import { datasetQueries, dumpPath } from "../support/corpus.js";
import { DIVISIONS, startFederation } from "../support/federation.js";
import { geometricMean, publish, table, times } from "./figures.js";
import { Ledger } from "./ledger.js";
import { Bench } from "./timing.js";

const TIMEOUT_SECONDS = 60;
/** No time counts for more than this, so FedX, whose answers are not under test, is not waited for any longer. */
const LONGEST_MS = 3000;
const DATASETS = { nomisma: "Nomisma", wikipathways: "WikiPathways" };
const ledger = new Ledger("federation");
/** FedX does not depend on the advisor, so its results outlive a change to ours. */
const fedxLedger = new Ledger("fedx");
/** The merged data's answer to the query at hand. */
let reference;

/** Stores spell a decimal in their own ways, such as 37 and 37.0. */
function byValue({ columns, rows }) {
  const spell = (term) => term.replace(/^"(.*)"\^\^decimal$/s, (whole, text) => (Number.isNaN(Number(text)) ? whole : `"${Number(text)}"^^decimal`));
  return { columns, rows: rows.map((row) => row.map(spell)) };
}

/** One run for the answer, which also fills the store's caches, and one for the time, unless the first was long. */
async function attempt(bench, text, query, merged) {
  const ask = async (variation) => fetchAnswer(await merged.url(), variation, 60_000);
  const url = await bench.url();
  const started = performance.now();
  const actual = await fetchAnswer(url, text, bench.options.timeoutSeconds * 1000);
  const firstMs = performance.now() - started;
  if ("failure" in actual) {
    await bench.settle();
    return { verdict: actual.failure, reason: actual.message, ms: LONGEST_MS };
  }
  if (reference?.query !== query || reference.merged !== merged) reference = { query, merged, answer: await ask(query) };
  const expected = reference.answer;
  const outcome = "failure" in expected ? { verdict: "undecided" } : await judge(query, ...[expected, actual].map(byValue), ask);
  return { ...outcome, ms: Math.min(firstMs > 1000 ? firstMs : (await bench.time(text)).ms, LONGEST_MS) };
}

/** What asking every source about every pattern sends, and selects. */
async function askForEverything(plan, query, sources) {
  const prologue = query.match(/^\s*(prefix\s+\S*\s*|base\s*)<[^>]*>/gim)?.join("\n") ?? "";
  let selected = 0;
  for (const { pattern } of plan.patterns) {
    for (const { url } of sources) selected += (await fetchAnswer(url, `${prologue} ASK { ${pattern} }`)).rows[0][0] === "true";
  }
  return { asks: plan.patterns.length * sources.length, sources: selected };
}

async function measure(dataset, division) {
  const keyOf = (id) => `${division} ${id}`;
  const pending = datasetQueries(dataset).filter(({ id }) => !ledger.entries.has(keyOf(id)) || !fedxLedger.entries.has(keyOf(id)));
  if (pending.length === 0) return;
  const { advisor, sources, stop } = await startFederation(dataset, division);
  const merged = new Bench("oxigraph", { dump: dumpPath(dataset), timeoutSeconds: 60 });
  const mergedJena = new Bench("jena", merged.options);
  const options = { data: "", timeoutSeconds: TIMEOUT_SECONDS };
  const runners = { jena: new Bench("jena", options), oxigraph: new Bench("oxigraph", options) };
  const fedx = new Bench("rdf4j", { ...options, timeoutSeconds: LONGEST_MS / 1000, members: sources.map(({ url }) => url) });
  for (const { id, query } of pending) {
    await ledger.get(keyOf(id), async () => {
      const { plan, asksSent, answers } = await advisor.probeFederation({ query, availability: false });
      if (plan.refusal) return { refusal: plan.refusal.message };
      const result = { asks: asksSent, sources: plan.patterns.reduce((sum, pattern) => sum + pattern.sources.length, 0) };
      result.everything = await askForEverything(plan, query, sources);
      for (const [engine, bench] of Object.entries(runners)) {
        const started = performance.now();
        const federated = advisor.federate(query, { engine, answers }).query;
        const planningMs = performance.now() - started;
        result[engine] = await attempt(bench, federated, query, merged);
        // The stores differ among themselves, as on GROUP_CONCAT of IRIs, so Fuseki may appeal to its own answer.
        if (engine === "jena" && result.jena.verdict === "different") result.jena = await attempt(bench, federated, query, mergedJena);
        result[engine].ms += planningMs;
      }
      return result;
    });
    await fedxLedger.get(keyOf(id), () => attempt(fedx, query, query, merged));
  }
  await Promise.all([stop(), merged.stop(), mergedJena.stop(), fedx.stop(), runners.jena.stop(), runners.oxigraph.stop()]);
}

function column(dataset, division) {
  const all = datasetQueries(dataset).map(({ id }) => ({ ...ledger.entries.get(`${division} ${id}`), fedx: fedxLedger.entries.get(`${division} ${id}`) }));
  const planned = all.filter((result) => !result.refusal);
  const count = (test) => planned.filter(test).length;
  const sum = (value) => planned.reduce((total, result) => total + value(result), 0);
  const verdicts = (runner) => [["same"], ["undecided"], ["timeout", "error"], ["different"]].map((names) => count((result) => names.includes(result[runner].verdict))).join(" / ");
  const isTimed = ({ verdict }) => verdict !== "error" && verdict !== "different";
  const speed = (runner, among) => times(geometricMean(among.filter((result) => isTimed(result.fedx) && isTimed(result[runner])).map((result) => result.fedx.ms / result[runner].ms)));
  const nonEmpty = planned.filter((_, index) => datasetQueries(dataset)[all.indexOf(planned[index])].id.includes("/queries/"));
  const [asks, baseline] = [sum((result) => result.asks), sum((result) => result.everything.asks)];
  return {
    "": `${DATASETS[dataset]} by ${division}`,
    Queries: all.length,
    Refused: all.length - planned.length,
    "Through Fuseki: same / undecided / unfinished / different": verdicts("jena"),
    "Through Oxigraph": verdicts("oxigraph"),
    "FedX, on the same queries": verdicts("fedx"),
    "ASKs sent, and by ASK-for-everything": `${asks} of ${baseline} (${((100 * asks) / baseline).toFixed(1)}%)`,
    "Sources selected, and by ASK-for-everything": `${sum((result) => result.sources)} of ${sum((result) => result.everything.sources)}`,
    "Queries with more sources than it": count((result) => result.sources > result.everything.sources),
    "FedX's time ÷ ours through Fuseki": speed("jena", planned),
    "The same, for queries that return rows": speed("jena", nonEmpty),
    "FedX's time ÷ ours through Oxigraph": speed("oxigraph", planned),
    "The same, for queries that return rows ": speed("oxigraph", nonEmpty),
  };
}

const columns = [];
for (const dataset of process.env.DATASETS?.split(",") ?? Object.keys(DATASETS)) {
  for (const division of Object.keys(DIVISIONS)) {
    await measure(dataset, division);
    columns.push(column(dataset, division));
  }
}
publish("federation.md", "table", table(Object.keys(columns[0]).map((label) => [label.trim(), ...columns.map((each) => each[label])])));
