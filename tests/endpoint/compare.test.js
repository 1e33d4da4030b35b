import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { createWorkerAdvisor } from "sparql-advisor/worker";
import { startStore } from "../support/stores.js";
import { books, PREFIX, proxy } from "./mocks.js";

const advisor = await createAdvisor();
const store = await startStore("oxigraph", { data: books(300) });
after(() => store.stop());
const endpoint = { url: store.url };

const UP = "{ SELECT * { ?b :title ?t ; :shelf ?s } ORDER BY ?t }";
const DOWN = "{ SELECT * { ?b :title ?t ; :shelf ?s } ORDER BY DESC(?t) }";
const flipped = (query) => [query.replace("%", UP), query.replace("%", DOWN)];

const CASES = {
  "a redundant OPTIONAL": [
    "same",
    "SELECT * { ?b a :Book OPTIONAL { ?b :title ?t } }",
    "SELECT * { ?b a :Book ; :title ?t }",
  ],
  "a needed OPTIONAL": [
    "different",
    "SELECT * { ?b a :Book OPTIONAL { ?b :price ?p } }",
    "SELECT * { ?b a :Book ; :price ?p }",
  ],
  "lost duplicates": ["different", "SELECT ?b { ?b :author ?a }", "SELECT DISTINCT ?b { ?b :author ?a }"],
  "fresh blank nodes": ["same", ...flipped("CONSTRUCT { ?s :holds [ :title ?t ] } { % }")],
  DESCRIBE: ["same", "DESCRIBE :book0", "DESCRIBE ?b { ?b :title 'Title 0'@en }"],
  ASK: ["different", "ASK { :book0 :price ?p }", "ASK { :book1 :price ?p }"],
  ties: ["same", ...flipped("SELECT ?s ?t { % } ORDER BY ?s")],
  "LIMIT without order": ["same", ...flipped("SELECT ?t { % } LIMIT 5 OFFSET 1")],
  "LIMIT over other rows": ["different", "SELECT ?b { ?b :title ?t } LIMIT 9", "SELECT ?b { ?b :price ?t } LIMIT 9"],
  GROUP_CONCAT: ["same", ...flipped("SELECT ?s (GROUP_CONCAT(STR(?t); SEPARATOR='|') AS ?all) { % } GROUP BY ?s")],
  SAMPLE: ["undecided", ...flipped("SELECT ?s (SAMPLE(?t) AS ?one) { % } GROUP BY ?s")],
};

for (const [name, [verdict, first, second]] of Object.entries(CASES)) {
  test(`${name}: ${verdict}`, async () => {
    const result = await advisor.compare({ endpoint, first: PREFIX + first, second: PREFIX + second, rounds: 2 });
    assert.equal(result.agreement.verdict, verdict, result.summary);
    for (const side of [result.first, result.second]) {
      assert.deepEqual(
        side.runs.map(({ round }) => round),
        [0, 1, 2],
      );
      assert.equal(side.medianMs, (side.runs[1].ms + side.runs[2].ms) / 2);
    }
  });
}

test("a query that the store rejects leaves the other's timing", async () => {
  const result = await advisor.compare({
    endpoint,
    first: "SELECT * { ?s ?p }",
    second: "ASK { ?s ?p ?o }",
    rounds: 1,
  });
  assert.deepEqual([result.first.medianMs, result.first.failure.kind], [null, "query-error"]);
  assert.ok(result.second.medianMs > 0);
  assert.equal(result.agreement.verdict, "undecided");
});

test("XML results read the same as JSON", async (t) => {
  const xml = await proxy(t, store, (_, request) => void (request.headers.accept = "application/sparql-results+xml"));
  const query = `${PREFIX} SELECT * { VALUES ?b { :book0 :book1 } ?b ?p ?o OPTIONAL { ?o :name ?n } } ORDER BY ?b ?p ?o`;
  const [json, other] = [
    await advisor.run({ endpoint, query }),
    await advisor.run({ endpoint: { url: xml.url }, query }),
  ];
  assert.equal(json.rowCount, 10);
  assert.notEqual(other.bytes, json.bytes);
  assert.deepEqual(other.rows, json.rows);
});

test("through a worker, with the caller's own fetch, progress and failures", async (t) => {
  const worker = await createWorkerAdvisor();
  t.after(() => worker.terminate());
  const events = [];
  const control = { fetch: (_, init) => fetch(store.url, init), onProgress: (event) => events.push(event) };
  const request = { endpoint: { url: "local:store" }, first: "ASK { ?s ?p ?o }", second: "ASK { ?s a ?o }", rounds: 1 };
  assert.equal((await worker.compare(request, control)).agreement.verdict, "same");
  assert.equal(events.filter((event) => event.run).length, 4);
  await assert.rejects(worker.run({ endpoint, query: "CLEAR ALL" }), { kind: "not-a-query" });
});
