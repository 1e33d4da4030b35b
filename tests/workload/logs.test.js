// The formats that `workload` reads, and what it makes of damaged ones.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import { createAdvisor } from "sparql-advisor";
import { createWorkerAdvisor } from "sparql-advisor/worker";

const advisor = await createAdvisor();
const QUERY = 'SELECT * { ?s <urn:p> "é 😀 + %" }';
const form = new URLSearchParams({ query: QUERY });
const read = (source, options) => advisor.workload([{ source, name: "the.log" }], options);
const figures = ({ shapes }) => shapes.map(({ count, totalMs }) => [count, totalMs]);
const access = (request, rest) => `203.0.113.9 - ann [10/Oct/2025:13:55:36 +0200] "${request} HTTP/1.1" ${rest}`;
const get = (rest) => access(`GET /sparql?format=json&${form}`, rest);
const json = JSON.stringify;

describe("one request", () => {
  const cases = {
    "common format": [get("200 512"), undefined],
    "combined format": [get('200 512 "http://a/?query=ASK%7B%7D" "curl/8.1 3.5"'), undefined],
    "nginx's $request_time": [get('200 512 "-" "curl" 1.250 1.100'), 1250],
    "a named time": [get('200 512 "-" "curl" uct="0.001" rt=0.5'), 500],
    "nginx as an ingress": [get('200 512 "-" "curl" 431 0.250 [up] [] 10.0.0.1:80 512 0.249 200'), 250],
    "Apache's %D": [get('200 - "-" "curl" 1500'), 1.5],
    "Tomcat's %D": [get("200 512 1500"), 1500, { timeUnit: "ms" }],
    Traefik: [get('200 512 "-" "-" 17 "web@docker" "http://10.0.0.1" 42ms'), 42],
    "a forwarded address": [get('200 512 "-" "curl" 10.1.2.3'), undefined],
    "a logged form": [access("POST /sparql", `200 5 "-" "curl" "${form}" 0.002`), 2],
    "a logged body": [
      access("POST /sparql", '200 5 "SELECT * {\\x0A?s <urn:p> \\x22\\xC3\\xA9 \\xF0\\x9F\\x98\\x80 + %\\x22 }"'),
      undefined,
    ],
    "JSON with ms": [json({ time: 1760000000, query: QUERY, ms: 12 }), 12],
    "JSON with a unit in the name": [json({ sparql: QUERY, duration_seconds: 2, requests: 9 }), 2000],
    "JSON with a unit in the value": [json({ queryString: QUERY, time: "2025-01-01", elapsed: "3.5s" }), 3500],
    "JSON with misleading fields": [json({ text: "a title", update: "never", time: 3, query: QUERY, wall_ms: 8 }), 8],
    "JSON from nginx": [
      json({ msec: "1760000000.1", request: `GET /sparql?${form} HTTP/1.1`, request_time: "0.020" }),
      20,
    ],
    "nested JSON": [json({ request: { uri: `/sparql?${form}` }, duration: 0.5 }), 500, { timeUnit: "s" }],
    "named fields": [
      json({ text: "other", a: { b: QUERY }, ms: 1, waitUs: 7000 }),
      7,
      { queryField: "a.b", timeField: "waitUs" },
    ],
    "an older Fuseki": [
      `[2019-01-01 10:00:00] Fuseki     INFO  [3] Query = ${QUERY}\r\n[2019-01-01 10:00:00] Fuseki     INFO  [3] 200 OK (1.234,500 s)`,
      1_234_500,
    ],
    "Fuseki under Docker": [
      [`Query = ${QUERY}`, "200 OK (9 ms)"]
        .map((it) => json({ log: `10:00:00 INFO  Fuseki :: [1] ${it}\n`, time: "2025" }))
        .join("\n"),
      9,
    ],
    "a request that never ended": [`10:00:00 INFO  Fuseki :: [1] GET http://h/data?${form}`, undefined],
  };
  for (const [name, [log, ms, options]] of Object.entries(cases)) {
    test(name, async () => {
      const report = await read(log, options);
      assert.deepEqual(figures(report), [[1, ms]]);
      assert.equal(report.shapes[0].example, advisor.format(QUERY));
      assert.deepEqual([report.unreadable, report.rankedBy], [0, ms === undefined ? "count" : "time"]);
    });
  }
});

test("Fuseki's lines are joined by their numbers, across files and restarts", async () => {
  const lines = (...messages) => messages.map((message) => `10:00:00 INFO  Fuseki          :: ${message}\n`).join("");
  const first = lines(
    "[1] POST http://h/a",
    "[2] POST http://h/a",
    "[2] Query = ASK { }",
    "[1] Query = DESCRIBE <urn:a>",
  );
  const second = lines(
    "[1] 503 Query timed out (30.000 s)",
    "[2] POST http://h/a",
    "[2] Query = ASK { }",
    "[2] 200 OK (4 ms)",
  );
  const report = await advisor.workload([{ source: first }, { source: second }]);
  assert.deepEqual(figures(report), [
    [1, 30_000],
    [2, 4],
  ]);
  assert.equal(report.shapes[0].failures, 1);
  assert.match(report.warnings.join(), /no time for 1 query/);
});

test("what is not a query is counted by its kind", async () => {
  const log = [
    get("200 1"),
    "\0\xff garbage",
    '{"query": "cut',
    access("GET /favicon.ico", "404 1"),
    access("POST /sparql", "200 1"),
    access("GET /search?query=red+shoes", "200 1"),
    access("GET /sparql?query=DROP+ALL", "200 1"),
    json({ update: "CLEAR ALL" }),
    "",
    `${get("200 1")} ${"x".repeat(9 * 2 ** 20)}`,
    access("GET /sparql?query=ASK+%7B%7D+%23+%E9%", "200 1"),
  ];
  const { queries, updates, withoutText, notSparql, logs } = await read(log.join("\n"));
  assert.deepEqual(
    { queries, updates, withoutText, notSparql },
    { queries: 2, updates: 2, withoutText: 1, notSparql: 1 },
  );
  assert.deepEqual(logs, [
    { name: "the.log", formats: ["access", "json"], lines: 11, unreadable: 3, unreadableLines: [2, 3, 10] },
  ]);
});

test("one path can be picked", async () => {
  const log = ["/a/sparql", "/a", "/ab"].map((path) => access(`GET ${path}?${form}`, "200 1")).join("\n");
  assert.match((await read(log)).warnings.join(), /several paths: \/a, \/ab\./);
  const { queries, warnings } = await read(log, { path: "/a" });
  assert.deepEqual([queries, warnings], [2, []]);
});

describe("bytes", () => {
  const text = Array.from(
    { length: 3000 },
    (_, n) => `${json({ query: `ASK { ?s ?p "é${n * 7919}" }`, ms: 1 })}\n`,
  ).join("");
  const packed = gzipSync(text);
  const inPieces = function* (bytes) {
    for (let at = 0; at < bytes.length; at += 997) yield bytes.subarray(at, at + 997);
  };

  test("in pieces, gzipped, with a byte-order mark or in UTF-16", async () => {
    const marked = `\ufeff${text}`;
    for (const bytes of [Buffer.from(marked), packed, Buffer.from(marked, "utf16le")]) {
      assert.deepEqual(figures(await read(inPieces(bytes))), [[3000, 3000]]);
    }
    assert.equal((await read(Buffer.concat([packed, packed]))).queries, 6000);
  });

  test("a gzipped log that is cut short is read as far as it goes", async () => {
    const { queries, warnings } = await read(packed.subarray(0, packed.length >> 1));
    assert.ok(queries > 1000 && queries < 2000, String(queries));
    assert.match(warnings[0], /the\.log was read only to line \d+: its gzip data is damaged or cut short/);
  });

  test("another packing, or a source that fails, is an error", async () => {
    await assert.rejects(read("BZh91AY&SY"), /the\.log is packed with bzip2/);
    const failing = function* () {
      yield packed.subarray(0, 5000);
      throw new Error("the disk is gone");
    };
    await assert.rejects(read(failing()), /the disk is gone/);
  });

  test("a cancelled run reports what it has read", async () => {
    const controller = new AbortController();
    const endless = function* () {
      for (;;) yield text;
    };
    const control = { signal: controller.signal, onProgress: () => controller.abort() };
    const { queries, stopped } = await advisor.workload([{ source: endless() }], {}, control);
    assert.ok(queries > 0);
    assert.equal(stopped.kind, "cancelled");
  });

  test("a worker reads a stream", async (t) => {
    const worker = await createWorkerAdvisor();
    t.after(() => worker.terminate());
    assert.equal((await worker.workload([{ source: inPieces(packed) }], { top: 1 })).queries, 3000);
  });
});

test("a wrong request is refused before the log is read", async () => {
  const unread = { [Symbol.iterator]: () => assert.fail("it was read") };
  await assert.rejects(read(unread, { top: 0 }), /`top` must be a number above zero/);
  await assert.rejects(read(unread, { endpoint: { url: "ftp://a" } }), { kind: "invalid-request" });
  await assert.rejects(read(unread, { options: { engine: "none" } }), /Wrong options/);
  await assert.rejects(advisor.workload("a.log"), /as a list/);
});
