// What the recorder and the tests share: the data, the queries, and what is observed of a build.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const FIXTURES = fileURLToPath(new URL("fixtures", import.meta.url));
/** The package's exports, with their modules in `dist/`. */
export const ENTRIES = {
  ".": "index",
  "./worker": "worker/index",
  "./codemirror": "codemirror/index",
  "./widget": "widget/index",
};
/** Stands in the fixtures for the loopback store that they were made with, whose port differs each time. */
export const RECORDED_URL = "http://127.0.0.1:7878/query";

const PREFIX = "PREFIX : <http://example.org/>\n";
export const TITLES = `${PREFIX}SELECT * { ?book a :Book OPTIONAL { ?book :title ?title } }`;
const QUERIES = {
  titles: TITLES,
  notes: TITLES.replaceAll("title", "note"),
  author: `${PREFIX}SELECT * { ?book :author ?author ; :title ?title FILTER (STR(?author) = "http://example.org/person7") }`,
  inGraph: `${PREFIX}SELECT * { GRAPH :shelf { ?book a :Book OPTIONAL { ?book :title ?title } } }`,
};

/** With `url`, the fixture is read as if it had been made with the store there. */
export const fixture = (name, url = RECORDED_URL) =>
  readFileSync(join(FIXTURES, name), "utf8").replaceAll(RECORDED_URL, url);
export const jsonFixture = (name, url) => JSON.parse(fixture(name, url));

export const importFrom = (checkout, module) => import(pathToFileURL(join(checkout, "dist", `${module}.js`)));

/** What an advisor reads from a statistics file, and what it then proves and estimates. */
export async function observeStatistics(advisor, statistics) {
  advisor.removeStatistics();
  const { profiled, warnings, datasets } = await advisor.loadStatistics(statistics);
  const queries = Object.entries(QUERIES).map(([name, query]) => {
    const { findings, estimatedRows } = advisor.analyze(query, { engine: "oxigraph", endpoint: datasets[0].endpoint });
    const proves = (rule) => findings.some((finding) => finding.rule === rule && finding.rewrite?.proven === true);
    return [
      name,
      {
        provesOptional: proves("redundant-optional"),
        provesConstant: proves("constant-filter"),
        estimatedRows: estimatedRows && Math.round(estimatedRows),
      },
    ];
  });
  return { profiled, warnings, datasets, graphs: advisor.summarize().graphs, queries: Object.fromEntries(queries) };
}

/** The sources of one book's title, which only fingerprints can tell apart. */
export async function sourcesOfOneBook(advisor, files) {
  advisor.removeStatistics();
  for (const statistics of files) await advisor.loadStatistics(statistics);
  return advisor.federate(`${PREFIX}SELECT * { :book17 :title ?title }`).patterns[0].sources;
}

/** The names that programs and scripts rely on. */
export async function observeInterface(checkout) {
  const named = (names) => Object.fromEntries(names.map((name) => [name, true]));
  const kinds = (object) => Object.fromEntries(Object.entries(object).map(([name, value]) => [name, typeof value]));
  const { exports: paths, bin } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8"));
  const exports = {};
  for (const entry of Object.keys(ENTRIES))
    exports[entry] = kinds(await import(pathToFileURL(join(checkout, paths[entry].default))));
  const { createAdvisor, ENGINES } = await importFrom(checkout, "index");
  const advisor = await createAdvisor();
  const worker = await (await importFrom(checkout, "worker/index")).createWorkerAdvisor();
  worker.terminate();
  const describeFlag = ([name, { short, value, multiple, choices }]) => [
    name,
    { short, takesValue: value !== undefined, multiple, choices: choices && named(choices) },
  ];
  const { COMMANDS } = await importFrom(checkout, "cli/commands");
  const { STYLE } = await importFrom(checkout, "widget/style");
  return {
    paths,
    bin,
    exports,
    methods: kinds(advisor),
    workerMethods: kinds(worker),
    engines: named(ENGINES),
    rules: named(advisor.rules().map(({ name }) => name)),
    commands: Object.fromEntries(
      [...COMMANDS].map(([name, { options }]) => [name, Object.fromEntries(Object.entries(options).map(describeFlag))]),
    ),
    widgetProperties: named(STYLE.match(/--sparql-advisor-[\w-]+/g)),
  };
}

/** Objects may have gained keys. All else must be as it was, lists included. */
export function assertKeeps(current, released) {
  const narrowed = (now, then) => {
    if (typeof now !== "object" || typeof then !== "object" || !now || !then) return now;
    if (Array.isArray(now)) return now.map((item, index) => narrowed(item, then[index]));
    return Object.fromEntries(Object.keys(then).map((key) => [key, narrowed(now[key], then[key])]));
  };
  assert.deepEqual(narrowed(current, released), released);
}
