// Analysis speed against Traqula's parser, module sizes, and growth with the size of the query.
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { Parser } from "@traqula/parser-sparql-1-2";
import { createAdvisor } from "sparql-advisor";
import { LARGE_QUERIES, SHAPES } from "../package/large-queries.js";
import { books } from "../package/support.js";
import { corpusPath, skipWithoutCorpus } from "../support/corpus.js";
import { figure, median, publish, table, times } from "./figures.js";

const PAGE = "analysis.md";
const ROUNDS = 5;
/** Repeated parts in a query of the usual size. */
const USUAL = 10;

const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];

function time(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** For each tool, each query's median time. The tools take turns on a query, after two rounds of warm-up. */
function race(queries, tools) {
  const rounds = Array.from({ length: ROUNDS + 2 }, () =>
    queries.map((query) => tools.map((tool) => time(() => tool(query)))),
  ).slice(2);
  return tools.map((_, tool) => queries.map((_, query) => median(rounds.map((round) => round[query][tool]))));
}

function readQueries(file) {
  return readFileSync(corpusPath("queries", file), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).query);
}

function sizes() {
  const gzipped = (file) =>
    gzipSync(readFileSync(new URL(`../../dist/wasm/${file}`, import.meta.url)), { level: 9 }).length / 1000;
  const core = gzipped("core.wasm");
  return table([
    ["Module", "Fetched", "kB gzipped"],
    ["`core.wasm`", "by `createAdvisor`", figure(core)],
    ["`profiler.wasm`", "for the first dump", figure(gzipped("profiler.wasm"))],
    ["`endpoint.wasm`", "for the first request to an endpoint", figure(gzipped("endpoint.wasm"))],
  ]);
}

async function speed() {
  const advisor = await createAdvisor();
  await advisor.loadStatistics(readFileSync(corpusPath("statistics", "uniprot.ttl")));
  const parser = new Parser();
  const parses = (query) => {
    try {
      return Boolean(parser.parse(query));
    } catch {
      return false;
    }
  };
  const sib = readQueries("sib.jsonl").filter(parses);
  const [ours, theirs] = race(sib, [(query) => advisor.analyze(query), (query) => parser.parse(query)]);
  const corpus = readdirSync(corpusPath("queries")).flatMap(readQueries);
  const [all] = race(corpus, [(query) => advisor.analyze(query)]);
  const row = (name, values) => [
    name,
    figure(values.length),
    ...[0.5, 0.9, 0.99, 1].map((share) => figure(percentile(values, share))),
  ];
  const head = ["Milliseconds", "Queries", "Median", "90th percentile", "99th percentile", "Slowest"];
  return table([
    head,
    row("Traqula parses SIB", theirs),
    row("Full analysis of SIB", ours),
    row("Full analysis of the corpus", all),
  ]);
}

function growth(advisor) {
  const rows = Object.entries(SHAPES).map(([name, make]) => {
    const [timings] = race(
      [1, 10, 100].map((factor) => make(USUAL * factor)),
      [(query) => advisor.analyze(query)],
    );
    return [name, ...timings.map(figure), times(timings[1] / timings[0]), times(timings[2] / timings[0])];
  });
  return table([["Repeated part", "ms for 10", "for 100", "for 1,000", "Growth at 10×", "at 100×"], ...rows]);
}

function large(advisor) {
  const rows = Object.entries(LARGE_QUERIES).map(([name, make]) => {
    const query = make();
    return [name, figure(query.length / 1000), figure(median([1, 2, 3].map(() => time(() => advisor.analyze(query)))))];
  });
  return table([["Query", "kB", "ms"], ...rows]);
}

publish(PAGE, "size", sizes());
if (skipWithoutCorpus) console.log(`Speed is skipped: ${skipWithoutCorpus}\n`);
else publish(PAGE, "speed", await speed());
const advisor = await createAdvisor();
await advisor.loadStatistics(books());
publish(PAGE, "growth", growth(advisor));
publish(PAGE, "large", large(advisor));
