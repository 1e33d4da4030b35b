// Where the public queries and datasets are. They are not part of the repository.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const root = resolve(process.env.SPARQL_CORPUS ?? fileURLToPath(new URL("../../../shared/corpus", import.meta.url)));
const isPresent = existsSync(root);
if (!isPresent && process.env.CI) throw new Error(`The corpus is not at ${root}. Set SPARQL_CORPUS.`);

/** For the `skip` option of a test: false, or why the test cannot run. */
export const skipWithoutCorpus = !isPresent && `the corpus is not at ${root}; set SPARQL_CORPUS`;

export const DATASETS = ["wikipathways", "nomisma", "qudt", "fibo"];
/** Data with the queries of applications, analysts and an endpoint's log. */
export const WORKLOADS = ["cell-ontology", "cimhub-feeders", "formula1", "swdf-log"];

/** @param {...string} parts */
export const corpusPath = (...parts) => join(root, ...parts);

/** @param {string} dataset One of `DATASETS` or `WORKLOADS`. */
export const dumpPath = (dataset) =>
  corpusPath(WORKLOADS.includes(dataset) ? "workloads" : "datasets", dataset, "data.nt.gz");

/** @param {string} path */
const readLines = (path) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

/**
 * The queries written for a dataset or a workload. An id is a path such as "qudt/queries-empty/x.rq".
 * @param {string} dataset
 * @returns {{ id: string, query: string }[]}
 */
export function datasetQueries(dataset) {
  if (WORKLOADS.includes(dataset)) {
    const lines = readLines(corpusPath("workloads", dataset, "queries.jsonl"));
    return lines.map(({ id, query }) => ({ id: `${dataset}/${id}`, query }));
  }
  return readdirSync(corpusPath("datasets", dataset), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".rq"))
    .sort()
    .map((file) => ({ id: `${dataset}/${file}`, query: readFileSync(corpusPath("datasets", dataset, file), "utf8") }));
}

/**
 * The lines of a case file beside the corpus.
 * @param {"references" | "slow" | "speedups" | "traps"} name
 */
export const readCases = (name) => readLines(corpusPath("..", "cases", `${name}.jsonl`));
