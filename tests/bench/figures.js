// Summary statistics, and the tables that benchmarks write into the docs.
import { readFileSync, writeFileSync } from "node:fs";

export const STORE_NAMES = {
  oxigraph: "Oxigraph",
  jena: "Fuseki",
  rdf4j: "RDF4J",
  virtuoso: "Virtuoso",
  blazegraph: "Blazegraph",
  rdflib: "rdflib",
};

/** @param {number[]} values */
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** @param {number[]} values */
export const geometricMean = (values) => Math.exp(mean(values.map(Math.log)));

/** @param {number[]} values */
export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return mean(sorted.slice((sorted.length - 1) >> 1, (sorted.length >> 1) + 1));
}

/** Two significant digits, and all those before the point. @param {number} value */
export const figure = (value) => (value >= 9.95 ? Math.round(value).toLocaleString("en") : value.toPrecision(2));

/** @param {number | undefined} ratio */
export const times = (ratio) => (ratio === undefined || Number.isNaN(ratio) ? "–" : `${figure(ratio)}×`);

/** @param {(string | number)[][]} rows The first is the head. */
export function table([head, ...body]) {
  return [head, head.map(() => "---"), ...body]
    .map((cells) => `| ${cells.map((cell) => String(cell ?? "").replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}

/** @param {string} page A file name under docs/benchmarks/. */
export const pagePath = (page) => new URL(`../../docs/benchmarks/${page}`, import.meta.url);

/**
 * Prints `text`, and puts it between the page's `<!-- name -->` and `<!-- /name -->`.
 * @param {string} page
 * @param {string} name
 * @param {string} text
 */
export function publish(page, name, text) {
  console.log(`${text}\n`);
  const [open, close] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
  const old = readFileSync(pagePath(page), "utf8");
  if (!old.includes(open) || !old.includes(close)) throw new Error(`${page} has no place marked ${open}`);
  writeFileSync(pagePath(page), `${old.slice(0, old.indexOf(open))}${open}\n${text}\n${old.slice(old.indexOf(close))}`);
}

/**
 * Publishes a table with a column for each store. A store that was not measured keeps the column that the page has.
 * @param {string} page
 * @param {string} name
 * @param {Record<string, Record<string, string | number>>} columns By engine, the figures by their labels.
 */
export function publishByStore(page, name, columns) {
  const labels = Object.keys(Object.values(columns)[0] ?? {});
  if (labels.length === 0) return;
  const old = readFileSync(pagePath(page), "utf8").split(`<!-- ${name} -->`)[1]?.split("<!--")[0] ?? "";
  const [head = [], , ...rows] = (old.match(/^\|.*\|$/gm) ?? []).map((line) => line.slice(2, -2).split(" | "));
  const kept = (engine, label) => rows.find((row) => row[0] === label)?.[head.indexOf(STORE_NAMES[engine])];
  const engines = Object.keys(STORE_NAMES).filter((engine) => columns[engine] ?? head.includes(STORE_NAMES[engine]));
  const body = labels.map((label) => [label, ...engines.map((it) => columns[it]?.[label] ?? kept(it, label) ?? "–")]);
  publish(page, name, table([["", ...engines.map((engine) => STORE_NAMES[engine])], ...body]));
}
