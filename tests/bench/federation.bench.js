// Every corpus query of two datasets, each divided in two ways: right answers, sources, ASKs, and time beside FedX.
import { datasetQueries } from "../support/corpus.js";
import { DIVISIONS } from "../support/federation.js";
import { FederationRun, RUNNERS } from "./federation-run.js";
import { figure, geometricMean, median, publish, STORE_NAMES, table, times } from "./figures.js";
import { Ledger } from "./ledger.js";

const DATASETS = { nomisma: "Nomisma", wikipathways: "WikiPathways" };
const FORMS = { plain: "", bound: ", with `--bind`" };
const ledger = new Ledger("federation-plans");
/** FedX does not depend on the advisor, so its results outlive a change to ours. */
const [fedxAnswers, fedxTimes] = [new Ledger("fedx-answers"), new Ledger("fedx-times")];

const isTimed = ({ verdict }) => verdict !== "error";

async function measure(dataset, division) {
  const queries = datasetQueries(dataset).map(({ id, query }) => ({ key: `${division} ${id}`, query }));
  const run = new FederationRun(dataset, division);
  for (const { key, query } of queries) await fedxAnswers.get(key, () => run.tryFedx(query));
  for (const { key, query } of queries) {
    const { verdict, ms } = fedxAnswers.entries.get(key);
    await fedxTimes.get(key, async () => (verdict !== "timeout" && isTimed({ verdict }) ? run.timeFedx(query) : ms));
  }
  for (const { key, query } of queries) await ledger.get(key, () => run.ours(query));
  await run.stop();
  return queries.map(({ key }) => ({
    ...ledger.entries.get(key),
    fedx: { ...fedxAnswers.entries.get(key), ms: fedxTimes.entries.get(key) },
    hasRows: key.includes("/queries/"),
  }));
}

function column(title, all) {
  const planned = all.filter((result) => !result.refusal);
  const count = (test) => planned.filter(test).length;
  const sum = (value) => planned.reduce((total, result) => total + value(result), 0);
  const verdicts = (pick) =>
    [["same"], ["undecided"], ["timeout", "error"], ["different"]]
      .map((names) => count((result) => names.includes(pick(result).verdict)))
      .join(" / ");
  const speed = (pick, among) =>
    times(
      geometricMean(
        among
          .filter((result) => isTimed(result.fedx) && isTimed(pick(result)))
          .map((result) => result.fedx.ms / pick(result).ms),
      ),
    );
  const ways = Object.entries(FORMS).flatMap(([form, suffix]) =>
    RUNNERS.map((engine) => [STORE_NAMES[engine] + suffix, (result) => result[engine][form]]),
  );
  const matchless = planned.filter((result) => result.sources === 0);
  const overhead = (pick) => figure(median(matchless.map((result) => pick(result).ms)));
  const [asks, baseline] = [sum((result) => result.asks), sum((result) => result.everything.asks)];
  return {
    answers: {
      "Same / undecided / unfinished / different": title,
      Queries: all.length,
      Refused: all.length - planned.length,
      ...Object.fromEntries(ways.map(([name, pick]) => [`Through ${name}`, verdicts(pick)])),
      FedX: verdicts((result) => result.fedx),
    },
    sources: {
      "Ours, of ASK-for-everything's": title,
      "ASKs sent": `${asks} of ${baseline} (${((100 * asks) / baseline).toFixed(1)}%)`,
      "Sources selected": `${sum((result) => result.sources)} of ${sum((result) => result.everything.sources)}`,
      "Queries with more sources": count((result) => result.sources > result.everything.sources),
      "Look-ups that `--bind` adds": sum((result) => result.lookups),
    },
    time: {
      "FedX's time ÷ ours (for queries with rows)": title,
      ...Object.fromEntries(
        ways.map(([name, pick]) => [
          `Through ${name}`,
          `${speed(pick, planned)} (${speed(
            pick,
            planned.filter((result) => result.hasRows),
          )})`,
        ]),
      ),
      "Queries that need no source": matchless.length,
      "Their median ms: Fuseki / Oxigraph / FedX": [
        ...RUNNERS.map((engine) => overhead((result) => result[engine].plain)),
        overhead((result) => result.fedx),
      ].join(" / "),
    },
  };
}

const [columns, everything] = [[], []];
for (const dataset of process.env.DATASETS?.split(",") ?? Object.keys(DATASETS)) {
  for (const division of Object.keys(DIVISIONS)) {
    const results = await measure(dataset, division);
    columns.push(column(`${DATASETS[dataset]} by ${division}`, results));
    everything.push(...results);
  }
}
columns.push(column("All", everything));
for (const [name, first] of Object.entries(columns[0])) {
  publish(
    "federation.md",
    name,
    table(Object.keys(first).map((label) => [label, ...columns.map((each) => each[name][label])])),
  );
}
