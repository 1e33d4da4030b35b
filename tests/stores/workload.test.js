// A workload is replayed on a real Fuseki, and `workload` reads the log that it wrote.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { books, cli, folderWith } from "../package/support.js";
import { jena, launchJava } from "../support/engines/java.js";
import { freePort } from "../support/processes.js";

const ARTIFACTS = [
  `org.apache.jena:jena-fuseki-main:${jena.version}`,
  "org.apache.logging.log4j:log4j-core:2.25.2",
  "org.apache.logging.log4j:log4j-slf4j2-impl:2.25.2",
];
const PREFIX = "PREFIX : <http://example.org/>";

/** Each shape is written in several ways. The costliest by far, the first, is not the commonest. */
const SHAPES = {
  byText: {
    count: 40,
    mark: /STR\(/i,
    text: (n) =>
      n % 2
        ? `${PREFIX}\n# One book\nSELECT ?book ?title WHERE {\n  ?book :author ?author ; # if it has one\n    :title ?title .\n  FILTER (STR(?book) = "http://example.org/book${n}")\n}`
        : `select ?b ?t { ?b <http://example.org/author> ?a . ?b <http://example.org/title> ?t filter(str(?b) = 'http://example.org/book${n}') }`,
  },
  title: {
    count: 60,
    mark: /^[^?]*\?title[^?]*\?title[^?]*$/,
    text: (n) => `${PREFIX} SELECT ?title { :book${n} :title ?title }`,
  },
  sorted: { count: 1, mark: /ORDER BY/, text: () => "SELECT * { ?s ?p ?o } ORDER BY ?o ?s LIMIT 1" },
};

async function startFuseki(t, flags) {
  const folder = folderWith({ "books.ttl": books(20_000) });
  const [log, port] = [join(folder, "fuseki.log"), await freePort()];
  const args = [
    log,
    "--localhost",
    `--port=${port}`,
    `--file=${join(folder, "books.ttl")}`,
    "--update",
    ...flags,
    "/data",
  ];
  const server = await launchJava("FusekiCommand", ARTIFACTS, args);
  t.after(() => server.kill());
  const url = `http://127.0.0.1:${port}/data`;
  while (!(await fetch(`${url}/none`).catch(() => undefined))) {
    assert.ok(server.isRunning(), server.output());
    await sleep(200);
  }
  return { url, log };
}

/** In each of the protocol's three ways. */
async function send(url, query, way) {
  const form = new URLSearchParams({ query });
  const direct = { method: "POST", body: query, headers: { "Content-Type": "application/sparql-query" } };
  const response = await [
    () => fetch(`${url}?${form}`),
    () => fetch(url, { method: "POST", body: form }),
    () => fetch(url, direct),
  ][way % 3]();
  await response.arrayBuffer();
  return { status: response.status, id: response.headers.get("Fuseki-Request-Id") };
}

/** Two clients at once, so that the lines of requests are mixed. Gives the shape of each request by Fuseki's number. */
async function replay(url) {
  const requests = Object.entries(SHAPES)
    .flatMap(([name, { count, text }]) =>
      Array.from({ length: count }, (_, n) => ({ name, n, query: text(n), at: n / count })),
    )
    .sort((a, b) => a.at - b.at);
  const shapeOf = new Map();
  const client = async () => {
    for (let request; (request = requests.shift());) {
      const { status, id } = await send(url, request.query, request.n);
      assert.equal(status, 200);
      shapeOf.set(id, request.name);
    }
  };
  await Promise.all([client(), client()]);
  assert.equal((await send(url, "SELECT ?x {\n  ?x ?y\n}", 1)).status, 400);
  const update = new URLSearchParams({ update: `${PREFIX}\nINSERT { :log :mark [] } WHERE {}` });
  assert.ok((await fetch(url, { method: "POST", body: update })).ok);
  // Fuseki writes a request's last line after its answer.
  await sleep(500);
  return shapeOf;
}

async function workload(...args) {
  const { status, stdout, stderr } = await cli(["workload", ...args, "--format", "json"]);
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

for (const flags of [[], ["--verbose"]]) {
  test(`the shape that cost most comes first in the log of fuseki ${flags}`, async (t) => {
    const { url, log } = await startFuseki(t, flags);
    const shapeOf = await replay(url);
    const cost = {};
    for (const [, id, time, unit] of readFileSync(log, "utf8").matchAll(/\[(\d+)\] 200 OK \(([\d.]+) (m?s)\)$/gm)) {
      cost[shapeOf.get(id)] = (cost[shapeOf.get(id)] ?? 0) + Math.round(time * (unit === "s" ? 1000 : 1));
    }
    const report = await workload(log);
    const { rankedBy, queries, updates, unreadable, withoutText, shapeCount } = report;
    assert.deepEqual(
      { rankedBy, queries, updates, unreadable, withoutText, shapeCount },
      { rankedBy: "time", queries: 102, updates: 1, unreadable: 0, withoutText: 0, shapeCount: 4 },
    );
    for (const [name, { count, mark }] of Object.entries(SHAPES)) {
      const shape = report.shapes.find(({ template }) => mark.test(template));
      assert.deepEqual([shape.count, shape.totalMs, shape.failures], [count, cost[name], 0], name);
    }
    assert.match(report.shapes[0].template, SHAPES.byText.mark, JSON.stringify(cost));
    assert.equal(report.shapes.find(({ failures }) => failures === 1).findings[0].rule, "syntax");
    if (flags.length > 0) return;

    const before = readFileSync(log, "utf8").length;
    const tuned = await workload(log, "--endpoint", url, "--tune", "1", "--budget", "25");
    const { tuning, share } = tuned.shapes[0];
    t.diagnostic(tuned.summary);
    assert.equal(tuning.outcome, "faster", tuning.summary);
    assert.ok(tuning.trials.length > 1 && tuning.trials.every(({ answers }) => answers === "same"));
    assert.equal(tuned.savedShare, share * tuning.savedShare);
    assert.doesNotMatch(readFileSync(log, "utf8").slice(before), /\] (Form update|Update)|INSERT/);
  });
}
