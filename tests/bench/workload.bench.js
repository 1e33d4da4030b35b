// Time and memory of `workload` on logs of a million lines, and on a quarter of each to show how they grow.
// With LOG_LINES=N it reads logs of another length, and publishes nothing.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createWriteStream, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { CLI } from "../package/support.js";
import { figure, publish, table, times } from "./figures.js";

const LINES = Number(process.env.LOG_LINES ?? 1_000_000);
const TARGET = { seconds: 60, megabytes: 500, growth: 5 };
const TEMPLATES = 200;
const REPORT_PEAK = "data:text/javascript,process.on('exit',()=>console.error('peak',process.resourceUsage().maxRSS))";

/** No two are the same text. The number `shape` picks the predicates. */
const query = (n, shape, more = "") => `PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX ex: <http://example.org/vocabulary/>
SELECT DISTINCT ?item ?label WHERE {
  <http://example.org/resource/${n}> ex:link${shape} ?item .
  ?item rdfs:label ?label .${more}
  OPTIONAL { ?item ex:year ?year }
  FILTER (LANG(?label) = "en" && ?year > ${n % 2000})
} LIMIT ${10 + (n % 90)}`;

/** A chain of patterns that spells `n`, so that no two queries are even parsed alike. */
const chain = (n) => [...n.toString(6)].map((digit, at) => ` ?v${at} ex:p ?v${digit} .`).join("");

const access = (n, text) =>
  `192.0.2.${n % 250} - - [10/Oct/2025:13:55:36 +0000] "GET /sparql?${new URLSearchParams({ query: text })} HTTP/1.1" ` +
  `200 2326 "-" "Mozilla/5.0 (X11; Linux x86_64)" 0.${String(n % 997).padStart(3, "0")}`;

const fuseki = (n) => {
  const id = Math.floor(n / 3);
  const text = query(id, id % TEMPLATES).replaceAll("\n", " ");
  const messages = ["POST http://localhost:3030/data/sparql", `Query = ${text}`, `200 OK (${id % 997} ms)`];
  return `13:55:36 INFO  Fuseki          :: [${id}] ${messages[n % 3]}`;
};

const LOGS = [
  { name: "Fuseki, 200 shapes", line: fuseki, linesPerQuery: 3 },
  { name: "Access log, 200 shapes", line: (n) => access(n, query(n, n % TEMPLATES)) },
  { name: "The same, gzipped", line: (n) => access(n, query(n, n % TEMPLATES)), isGzipped: true },
  { name: "JSON, each line other predicates", line: (n) => JSON.stringify({ query: query(n, n), ms: n % 997 }) },
  {
    name: "JSON, each line another structure",
    line: (n) => JSON.stringify({ query: query(n, 0, chain(n)), ms: n % 997 }),
  },
];

function* batches(line, count) {
  for (let start = 0; start < count; start += 1000) {
    yield Array.from({ length: Math.min(1000, count - start) }, (_, n) => `${line(start + n)}\n`).join("");
  }
}

async function measure(path, { line, isGzipped, linesPerQuery = 1 }, count) {
  await pipeline(batches(line, count), ...(isGzipped ? [createGzip({ level: 1 })] : []), createWriteStream(path));
  const started = performance.now();
  const args = ["--import", REPORT_PEAK, CLI, "workload", path, "--format", "json"];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", maxBuffer: 2 ** 28 });
  const seconds = (performance.now() - started) / 1000;
  assert.equal(status, 0, stderr);
  assert.ok(Math.abs(JSON.parse(stdout).queries - count / linesPerQuery) < 1);
  return { seconds, megabytes: (Number(/peak (\d+)/.exec(stderr)[1]) * 1024) / 1e6, size: statSync(path).size / 1e6 };
}

const folder = mkdtempSync(join(tmpdir(), "workload-"));
try {
  const rows = [["Log", "File, MB", "Seconds", "Peak MB", "Against a quarter of it"]];
  for (const log of LOGS) {
    const quarter = await measure(join(folder, "log"), log, Math.round(LINES / 4));
    const { seconds, megabytes, size } = await measure(join(folder, "log"), log, LINES);
    const growth = seconds / quarter.seconds;
    const isMet =
      seconds < TARGET.seconds * Math.max(1, LINES / 1e6) && megabytes < TARGET.megabytes && growth < TARGET.growth;
    rows.push([log.name, figure(size), figure(seconds), figure(megabytes), times(growth)]);
    if (!isMet) process.exitCode = 1;
  }
  if (process.env.LOG_LINES) console.log(table(rows));
  else publish("workload.md", "workload", table(rows));
} finally {
  rmSync(folder, { recursive: true });
}
