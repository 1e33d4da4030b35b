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

/** @param {...string} parts */
export const corpusPath = (...parts) => join(root, ...parts);

/** @param {string} dataset */
export const dumpPath = (dataset) => corpusPath("datasets", dataset, "data.nt.gz");

/**
 * The queries written for a dataset. An id is a path such as "qudt/queries-empty/x.rq".
 * @param {string} dataset
 * @returns {{ id: string, query: string }[]}
 */
export function datasetQueries(dataset) {
  return readdirSync(corpusPath("datasets", dataset), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".rq"))
    .sort()
    .map((file) => ({ id: `${dataset}/${file}`, query: readFileSync(corpusPath("datasets", dataset, file), "utf8") }));
}

/**
 * The lines of a case file beside the corpus.
 * @param {"speedups" | "traps"} name
 */
export function readCases(name) {
  const lines = readFileSync(corpusPath("..", "cases", `${name}.jsonl`), "utf8")
    .trim()
    .split("\n");
  return lines.map((line) => JSON.parse(line));
}
