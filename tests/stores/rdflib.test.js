// What is particular to rdflib: that steering spares it the work, and its habits over HTTP.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { fetchAnswer } from "../support/answers.js";
import { startStore } from "../support/stores.js";

const PREFIX = "PREFIX : <http://example.org/>\n";
const line = (n) => `:person${n} a :Person ; :owns :car${n} . :car${n} a :Car ; :made :firm${n} . :firm${n} a :Firm .`;
const data = [PREFIX, ...Array.from({ length: 1000 }, (_, n) => line(n)), "<http://example.org/a%20b> :note 1 ."].join(
  "\n",
);
const store = await startStore("rdflib", { data, format: "ttl", timeoutSeconds: 20, writable: true });
after(() => store.stop());
const advisor = await createAdvisor();
await advisor.loadStatistics(data, { name: "cars.ttl", as: "dump" });

test("fix keeps it from multiplying three classes out, and then has nothing to add", async () => {
  // As written, this is a billion combinations. With no pattern left out, only the order can help.
  const query = `${PREFIX}SELECT * { ?p a :Person ; :owns ?c . ?c a :Car ; :made ?f . ?f a :Firm }`;
  const options = { engine: "rdflib", disable: ["implied-pattern"] };
  const { optimized } = await advisor.fix(query, options);
  assert.notEqual(optimized, query);
  assert.equal((await fetchAnswer(store.url, optimized)).rows?.length, 1000, optimized);
  assert.equal((await advisor.fix(optimized, options)).optimized, optimized);
});

test("in an update, where it looks no join up, fix steers it with OPTIONAL alone", async () => {
  const update = `${PREFIX}INSERT { ?p :buysFrom ?f } WHERE { ?p a :Person ; :owns ?c . ?c a :Car ; :made ?f . ?f a :Firm }`;
  const { optimized } = await advisor.fix(update, { engine: "rdflib", disable: ["implied-pattern"] });
  const response = await fetch(store.updateUrl, { method: "POST", body: new URLSearchParams({ update: optimized }) });
  assert.ok(response.ok, optimized);
  assert.equal((await fetchAnswer(store.url, `${PREFIX}SELECT * { ?p :buysFrom ?f }`)).rows.length, 1000);
});

test("an OPTIONAL that steers it is not advised away", () => {
  const query = `${PREFIX}SELECT * { { { ?p a :Person } ?p :owns ?c } OPTIONAL { ?c :made ?f } FILTER(BOUND(?f)) }`;
  const keepsOptional = (engine) => advisor.analyze(query, { engine }).optimized.includes("OPTIONAL");
  assert.deepEqual([keepsOptional("rdflib"), keepsOptional("jena")], [true, false]);
});

test("it is detected, and then gets an IRI with a percent sign as it is", async () => {
  const query = `${PREFIX}SELECT * { <http://example.org/a%20b> :note ?n }`;
  const { engine, steps } = await advisor.explain({ endpoint: { url: store.url }, query });
  assert.deepEqual([engine, steps[0].rows], ["rdflib", 1]);
});

test("a subquery that it works out anew for each row is not moved to where it would see them all", async () => {
  const query = `${PREFIX}SELECT ?p ?n { ?p :owns ?c { SELECT (COUNT(*) AS ?n) { ?p a :Person } } }`;
  const counts = async (text) =>
    new Set((await fetchAnswer(store.url, text)).rows.map((row) => row.find((cell) => !cell.includes("person"))));
  const expected = await counts(query);
  assert.match([...expected].join(), /^\D*1\b/, "by the standard the count is 1000");
  const { optimized, findings } = advisor.analyze(query, { engine: "rdflib", speculate: true });
  const proven = findings.flatMap(({ rewrite }) => (rewrite?.proven ? [rewrite.query] : []));
  for (const text of [(await advisor.fix(query, { engine: "rdflib" })).optimized, optimized, ...proven])
    assert.deepEqual(await counts(text), expected, text);
});
