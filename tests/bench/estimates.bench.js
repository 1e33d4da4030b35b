// The q-error of the estimated rows, against counts from a real Oxigraph, over the queries of the corpus datasets.
import { createReadStream } from "node:fs";
import { createAdvisor } from "sparql-advisor";
import { send } from "../support/client.js";
import { DATASETS, datasetQueries, dumpPath, skipWithoutCorpus } from "../support/corpus.js";
import { startStore } from "../support/stores.js";
import { figure, median, publish, table } from "./figures.js";

const TIMEOUT_SECONDS = 20;
const TOKEN = /"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|<[^<>"{}\s]*>|#.*|[?$]?[\w:-]+|[{}()]/g;

/**
 * The query that counts the rows of this one's pattern.
 * @param {string} query
 */
function countingQuery(query) {
  /** @type {string[]} */
  const blocks = [];
  let [depth, start, head] = [0, 0, -1];
  let hasTemplate = false;
  let values = "";
  for (const { 0: token, index } of query.matchAll(TOKEN)) {
    if (head < 0 && /^(select|ask|construct|describe)$/i.test(token)) {
      head = index;
      hasTemplate = /^construct\s*\{/i.test(query.slice(index));
    }
    if (depth === 0 && /^values$/i.test(token)) values = query.slice(index);
    if ((token === "{" || token === "(") && depth++ === 0) start = index;
    if ((token === "}" || token === ")") && --depth === 0 && token === "}") blocks.push(query.slice(start, index + 1));
  }
  const pattern = blocks[hasTemplate ? 1 : 0];
  return pattern && `${query.slice(0, head)} SELECT (COUNT(*) AS ?countedRows) WHERE { ${pattern} ${values}\n}`;
}

/**
 * The same statistics as another tool would give them: plain VoID counts, without our own terms.
 * @param {string} statistics
 */
function plainVoid(statistics) {
  return statistics.replace("urn:sparql-advisor:stats:", "urn:ignored:");
}

/** @typedef {{ id: string, actual: number, estimates: number[], hasPattern: boolean }} Case */

/**
 * @param {string} dataset
 * @param {string[]} uncounted Gets the queries that Oxigraph could not count.
 * @returns {Promise<Case[]>}
 */
async function measure(dataset, uncounted) {
  const advisors = await Promise.all([createAdvisor(), createAdvisor(), createAdvisor()]);
  const { statistics } = await advisors[0].profile([{ source: createReadStream(dumpPath(dataset)), name: dataset }]);
  await advisors[0].loadStatistics(statistics);
  await advisors[1].loadStatistics(plainVoid(statistics));
  const store = await startStore("oxigraph", { dump: dumpPath(dataset), timeoutSeconds: TIMEOUT_SECONDS });
  try {
    const cases = [];
    for (const { id, query } of datasetQueries(dataset)) {
      const counting = countingQuery(query);
      const reports = advisors.map((advisor) => advisor.analyze(query));
      const reply =
        counting && !/\bservice\s+(silent\s+)?(<|\?|\w*:)/i.test(query) && (await send(store.url, counting));
      // Oxigraph reports its time-out inside an answer that has begun.
      if (!reply || reply.outcome !== "ok" || !reply.body.trimEnd().endsWith("}")) {
        uncounted.push(id);
        continue;
      }
      const actual = Number(JSON.parse(reply.body).results.bindings[0]?.countedRows.value ?? 0);
      const estimates = reports.map((report) => report.estimatedRows ?? 1);
      cases.push({ id, actual, estimates, hasPattern: reports[0].estimates.some(({ rows }) => rows > 1) });
    }
    return cases;
  } finally {
    await store.stop();
  }
}

/**
 * The median and the 90th percentile for each kind of statistics. No rows count as one.
 * @param {string} name
 * @param {Case[]} cases
 */
function row(name, cases) {
  const figures = [0, 1, 2].map((kind) => {
    const ratios = cases.map(({ actual, estimates }) => Math.max(estimates[kind], 1) / Math.max(actual, 1));
    const errors = ratios.map((ratio) => Math.max(ratio, 1 / ratio)).sort((a, b) => a - b);
    return `${median(errors).toFixed(2)} / ${figure(errors[Math.ceil(errors.length * 0.9) - 1])}`;
  });
  return [name, cases.length, ...figures];
}

if (skipWithoutCorpus) {
  console.log(`Skipped: ${skipWithoutCorpus}`);
} else {
  /** @type {string[]} */
  const uncounted = [];
  /** @type {Case[]} */
  const all = [];
  for (const dataset of DATASETS) all.push(...(await measure(dataset, uncounted)));
  if (process.env.VERBOSE) for (const { id, actual, estimates } of all) console.log(id, actual, ...estimates);
  const withRows = all.filter(({ actual }) => actual > 0);
  const rows = [
    ["Queries", "Number", "Our profile", "Plain VoID counts", "No statistics"],
    row("All", all),
    row("With rows", withRows),
    row(
      "With rows, reading the data",
      withRows.filter(({ hasPattern }) => hasPattern),
    ),
    ...DATASETS.map((dataset) =>
      row(
        `With rows: ${dataset}`,
        withRows.filter(({ id }) => id.startsWith(dataset)),
      ),
    ),
  ];
  publish(
    "estimates.md",
    "q-error",
    `${table(rows)}\n\nLeft out, because Oxigraph gave no count: ${uncounted.length}.`,
  );
}
