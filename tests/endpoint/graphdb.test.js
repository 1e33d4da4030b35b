import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { startStore } from "../support/stores.js";
import { graphdb } from "./imitations.js";
import { books, PREFIX } from "./mocks.js";

// What it has read when its time is up: one book, which has a price.
const [store, early] = await Promise.all([300, 1].map((count) => startStore("oxigraph", { data: books(count) })));
after(() => Promise.all([store.stop(), early.stop()]));
const advisor = await createAdvisor();

const optional = (property) => `${PREFIX}SELECT * { ?b a :Book OPTIONAL { ?b ${property} ?value } }`;
const REQUIRED = `${PREFIX}SELECT * { ?b a :Book ; :title ?value }`;
const slowOn = async (t, pattern) => ({
  url: (await graphdb(t, store, { early, isSlow: (query) => pattern.test(query) })).url,
});

test("counts are exact only if none of them can have met a time limit", async (t) => {
  const query = optional(":title");
  const quick = await advisor.harvest({ endpoint: await slowOn(t, /^$/), query });
  assert.deepEqual([quick.engine, quick.exact], ["graphdb", true]);
  const cut = await advisor.harvest({ endpoint: await slowOn(t, /COUNT\(DISTINCT \?s\) AS \?n/), query });
  assert.equal(cut.exact, false);
  assert.doesNotMatch(cut.statistics, /sa:(exact|complete) true/);
  assert.match(cut.warnings.join(), /may cut answers short/);
});

test("a check that may have met it proves nothing", async (t) => {
  const verdicts = async (endpoint) => {
    const { checks } = await advisor.verify({ endpoint, query: optional(":price") });
    return checks.filter(({ rule }) => rule === "redundant-optional").map(({ verdict }) => verdict);
  };
  assert.deepEqual(await verdicts({ url: early.url }), ["confirmed"]);
  assert.deepEqual(await verdicts(await slowOn(t, /^$/)), ["refuted"]);
  assert.deepEqual(await verdicts(await slowOn(t, /NOT EXISTS/)), ["unknown"]);
});

test("an answer that may have met it is neither different, nor the same as another such", async (t) => {
  const compare = async (pattern, first) =>
    (await advisor.compare({ endpoint: await slowOn(t, pattern), first, second: REQUIRED, rounds: 0 })).agreement;
  assert.equal((await compare(/^$/, optional(":price"))).verdict, "different");
  const oneCut = await compare(/OPTIONAL/, optional(":title"));
  assert.equal(oneCut.verdict, "undecided");
  assert.match(oneCut.reason, /1 row and the second 300 rows.*may not be whole/);
  assert.equal((await compare(/:Book/, optional(":title"))).verdict, "undecided");
});

test("Tune lets a proven rewrite replace an original that was cut short", async (t) => {
  const endpoint = await slowOn(t, /OPTIONAL/);
  const result = await advisor.tune({ endpoint, query: optional(":title"), budgetMs: 15_000 });
  assert.deepEqual([result.best.status, result.best.rowCount], ["best", 300], result.summary);
  assert.ok(result.candidates.every(({ status }) => status !== "different"));
});

test("its switches are not taken for graphs, with statistics or without", async () => {
  const informed = await createAdvisor();
  await informed.loadStatistics(`${PREFIX} :g { :a :title "A" } :h { :a :price 1 }`, { name: "data.trig" });
  for (const name of ["disable-sameAs", "explicit"]) {
    const query = `${PREFIX}SELECT * FROM <http://www.ontotext.com/${name}> { ?b :title ?t }`;
    for (const own of [advisor, informed])
      assert.deepEqual(own.analyze(query, { engine: "graphdb", speculate: true }).findings, []);
  }
});
