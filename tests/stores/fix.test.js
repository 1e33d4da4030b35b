// What `fix` makes of nested queries, on the store that it was made for.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { fetchAnswer, judge } from "../support/answers.js";
import { ENGINES, startStore } from "../support/stores.js";

const PREFIX = "PREFIX : <http://example.org/>\n";
const data = [
  PREFIX,
  ...Array.from({ length: 60_000 }, (_, n) => `:order${n} :item :item${n % 2000} ; :size ${n % 50} .`),
  ...Array.from({ length: 2000 }, (_, n) => `:item${n} :maker :firm${n % 400} ; :name "Item ${n}" .`),
].join("\n");
const advisor = await createAdvisor();
await advisor.loadStatistics(data, { name: "shop.ttl", as: "dump" });

/** It counts the orders of all items to show those of five. */
const NESTED = `${PREFIX}SELECT ?name ?orders WHERE {
  { SELECT ?item (COUNT(*) AS ?orders) WHERE { ?order :item ?item ; :size ?size } GROUP BY ?item }
  ?item :maker :firm7 ; :name ?name . # one firm
}`;
const VENDOR_SYNTAX = /LATERAL|INCLUDE|hint:|DEFINE/;

test("on rdflib, fix does not narrow a grouped subquery, which might then give an empty row", async () => {
  assert.equal((await advisor.fix(NESTED, { engine: "rdflib" })).optimized, NESTED);
});

for (const engine of ENGINES.filter((name) => name !== "rdflib")) {
  test(`on ${engine}, fix narrows a subquery, keeps the answer and then has nothing to add`, async (t) => {
    const store = await startStore(engine, { data, format: "ttl" });
    t.after(() => store.stop());
    const answerTo = (query) => fetchAnswer(store.url, query);
    const expected = await answerTo(NESTED);
    assert.equal(expected.rows.length, 5);
    for (const vendor of [false, true]) {
      const { optimized, applied } = await advisor.fix(NESTED, { engine, vendor });
      assert.ok(
        applied.some(({ variant }) => variant === "pushdown"),
        optimized,
      );
      assert.match(optimized, /# one firm/);
      if (!vendor) assert.doesNotMatch(optimized, VENDOR_SYNTAX);
      assert.equal((await judge(NESTED, expected, await answerTo(optimized), answerTo)).verdict, "same");
      assert.equal((await advisor.fix(optimized, { engine, vendor })).optimized, optimized);
    }
  });
}

test("fix does not subtract many rows from many on RDF4J, whose MINUS compares every pair", async () => {
  const query = `${PREFIX}SELECT ?order WHERE { ?order :item ?item MINUS { ?order :size ?size } }`;
  assert.match((await advisor.fix(query, { engine: "rdf4j" })).optimized, /NOT EXISTS/);
  const tested = `${PREFIX}SELECT DISTINCT ?p WHERE { ?order ?p ?item FILTER NOT EXISTS { ?item :name ?name } }`;
  assert.doesNotMatch((await advisor.fix(tested, { engine: "rdf4j" })).optimized, /MINUS/);
});

test("with no engine named, or with plan turned off, fix does not search", async () => {
  assert.equal((await advisor.fix(NESTED)).optimized, advisor.analyze(NESTED).optimized);
  const { applied } = await advisor.fix(NESTED, { engine: "jena", disable: ["plan"] });
  assert.deepEqual(
    applied.map(({ rule }) => rule),
    ["implied-pattern"],
  );
});
