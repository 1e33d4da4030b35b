// The experiment of "On the formulation of performant SPARQL queries" (2015), on the sample dataset and five stores.
import { writeFileSync } from "node:fs";
import { sampleSize } from "../../web/sample/generate.js";
import { Random } from "../../web/sample/random.js";
import { fetchAnswer, judge } from "../support/answers.js";
import { sampleDump } from "../support/sample.js";
import { ENGINES as ALL_ENGINES } from "../support/stores.js";
import { figure, mean, pagePath, publish, STORE_NAMES, table } from "./figures.js";
import { Ledger } from "./ledger.js";
import { EXPERIMENTS } from "./paper-templates.js";
import { rangePlot } from "./range-plot.js";
import { Bench, chosenEngines } from "./timing.js";

/** rdflib is too slow for data of this size. */
const ENGINES = ALL_ENGINES.filter((engine) => engine !== "rdflib");
const TRIPLES = 1_050_000;
const WARM_UPS = 5;
const INSTANCES = 20;
const TIMEOUT_SECONDS = 5;
/** A slow formulation gets no more instances once it has used this much time. */
const BUDGET_MS = 5000;

/** Every formulation meets the same instances, in turns. */
async function measure(bench, experiment) {
  const [random, size] = [new Random(7), sampleSize({ triples: TRIPLES })];
  const instance = () => experiment((kind) => random.integer(1, size[`${kind}s`]));
  const sample = instance();
  const results = Object.fromEntries(Object.keys(sample).map((name) => [name, { runs: [], outcome: "ok" }]));
  const warming = Object.fromEntries(Object.keys(sample).map((name) => [name, 0]));
  for (let round = -WARM_UPS; round < INSTANCES; round++) {
    const queries = Object.entries(instance());
    for (const [name, query] of round % 2 ? queries.reverse() : queries) {
      const result = results[name];
      const spent = round < 0 ? 5 * warming[name] : mean(result.runs) * result.runs.length;
      if (result.outcome !== "ok" || spent > BUDGET_MS) continue;
      const { outcome, ms } = await bench.time(query);
      result.outcome = outcome;
      if (round < 0) warming[name] += ms;
      else result.runs.push(ms);
    }
  }
  const ask = async (query) => fetchAnswer(await bench.url(), query, 4000 * TIMEOUT_SECONDS);
  const [first, ...others] = Object.keys(sample).filter((name) => name !== "Initial" && results[name].outcome === "ok");
  const expected = first && (await ask(sample[first]));
  for (const name of others) {
    const actual = await ask(sample[name]);
    const isSame =
      expected.rows?.length > 0 &&
      actual.rows &&
      (await judge(sample[first], expected, actual, ask)).verdict === "same";
    if (!isSame) results[name].outcome = "other rows";
  }
  return results;
}

const ledger = new Ledger("paper");
const dump = await sampleDump(TRIPLES);
for (const engine of chosenEngines.filter((name) => ENGINES.includes(name))) {
  const bench = new Bench(engine, { dump, unionDefaultGraph: true, timeoutSeconds: TIMEOUT_SECONDS });
  for (const [name, experiment] of Object.entries(EXPERIMENTS))
    await ledger.get(`${engine} ${name}`, () => measure(bench, experiment));
  await bench.stop();
}

const rows = Object.entries(EXPERIMENTS).flatMap(([name, experiment]) => {
  let number = 0;
  return Object.keys(experiment(() => ++number)).map((formulation) => ({
    group: name,
    label: formulation,
    cells: ENGINES.map((engine) => ledger.entries.get(`${engine} ${name}`)?.[formulation] ?? { outcome: "not run" }),
  }));
});
const cell = ({ outcome, runs }) => {
  if (outcome !== "ok") return outcome === "timeout" ? `over ${TIMEOUT_SECONDS} s` : outcome;
  const deviation = Math.sqrt(mean(runs.map((ms) => (ms - mean(runs)) ** 2)));
  return `${figure(mean(runs))} ± ${figure(deviation)}`;
};
const stores = ENGINES.map((engine) => STORE_NAMES[engine]);
const body = rows.map(({ group, label, cells }, index) => [
  rows[index - 1]?.group === group ? "" : group,
  label,
  ...cells.map(cell),
]);
publish("paper.md", "table", table([["Template", "Formulation", ...stores], ...body]));
writeFileSync(pagePath("paper.svg"), rangePlot(stores, rows));
