import assert from "node:assert/strict";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { createAdvisor } from "sparql-advisor";
import { startStore } from "../support/stores.js";
import { books, PREFIX, proxy } from "./mocks.js";

const store = await startStore("oxigraph", { data: books(300) });
after(() => store.stop());
const endpoint = { url: store.url };
const advisor = await createAdvisor();

const optional = (property) => `${PREFIX}SELECT * { ?b a :Book OPTIONAL { ?b ${property} ?value } }`;
/** The real store, made slow on the queries that match. */
const slowOn = (t, pattern, ms) =>
  proxy(t, store, async (_, { query }) => void (pattern.test(query) && (await sleep(ms))));

test("a real gain is found: a product filtered by equality becomes a join", async () => {
  const query = `${PREFIX}SELECT ?a ?o { ?a :title ?t . ?b ?p ?o FILTER(?a = ?b) }`;
  const result = await advisor.tune({ endpoint, query });
  assert.equal(result.engine, "oxigraph");
  assert.equal(result.best.status, "best", result.summary);
  assert.equal(result.best.agreement.verdict, "same");
  assert.equal((await advisor.run({ endpoint, query: result.best.query })).rowCount, 1400);
});

test("without statistics, a probe proves the rewrite that then wins", async (t) => {
  const { url } = await slowOn(t, /OPTIONAL/, 400);
  const result = await advisor.tune({ endpoint: { url }, query: optional(":title") });
  assert.ok(result.checks.some(({ verdict }) => verdict === "confirmed"));
  assert.doesNotMatch(result.best.query, /OPTIONAL/);
  assert.equal(result.best.holdsOnAnyData, false);
  assert.equal(result.speedup, result.original.medianMs / result.best.medianMs);
});

test("an original that is slow only on its first run is not beaten", async (t) => {
  const query = optional(":title");
  let isCold = true;
  const { url } = await proxy(t, store, async (_, request) => {
    const ms = request.query === query && isCold ? 1200 : 50;
    isCold &&= request.query !== query;
    await sleep(ms);
  });
  const result = await advisor.tune({ endpoint: { url }, query, budgetMs: 4000 });
  assert.ok(result.candidates.some(({ agreement }) => agreement?.verdict === "same"));
  assert.equal(result.best.query, query, result.summary);
});

test("an original that times out only on its first run is said to", async (t) => {
  const query = optional(":title");
  let runs = 0;
  const { url } = await proxy(t, store, (_, request) => request.query === query && ++runs === 1);
  const { warnings } = await advisor.tune({ endpoint: { url, timeoutMs: 1000 }, query, budgetMs: 8000 });
  assert.match(warnings.join(), /Original was dropped after .* at first and took .* when repeated/);
});

test("on Virtuoso, an original that times out whenever it is compiled loses, and its repeat checks the winner", async (t) => {
  const compiled = new Set();
  const isCompiling = (query) => /OPTIONAL/.test(query) && !compiled.has(query) && compiled.add(query);
  const { url } = await proxy(t, store, (_, { query }) => isCompiling(query));
  const request = { endpoint: { url, timeoutMs: 1500 }, query: optional(":title"), options: { engine: "virtuoso" } };
  const { original, best, warnings, summary } = await advisor.tune({ ...request, budgetMs: 20_000 });
  assert.deepEqual([original.medianMs, best.status, best.agreement?.verdict], [null, "best", "same"], summary);
  assert.match(warnings.join(), /had compiled it by then/);
});

test("a rewrite proven by stale statistics is ruled out by its answer", async (t) => {
  const misled = await createAdvisor();
  await misled.loadStatistics(`${PREFIX} :b a :Book ; :price 1 . :c a :Book ; :price 2 .`, {
    name: "old.ttl",
    as: "dump",
  });
  const { url } = await slowOn(t, /OPTIONAL/, 100);
  const result = await misled.tune({ endpoint: { url }, query: optional(":price") });
  assert.equal(result.best.query, result.original.query);
  assert.match(
    result.candidates.find(({ status }) => status === "different").agreement.reason,
    /300 rows and the second 100/,
  );
  assert.match(result.warnings.join(), /out of date/);
});

test("when the original hangs, a candidate that finishes is offered, and said not to be compared", async (t) => {
  const { url } = await proxy(t, store, (_, { query }) => /OPTIONAL/.test(query));
  const result = await advisor.tune({ endpoint: { url, timeoutMs: 2000 }, query: optional(":title") });
  assert.deepEqual([result.original.medianMs, result.original.failure.kind], [null, "timeout"]);
  assert.deepEqual([result.best.status, result.best.agreement.verdict], ["best", "undecided"]);
  assert.match(result.summary, /original did not finish.*gave no answer/);
});

test("on Virtuoso, which may stall at its time-out, the counts come first and the original is given up early", async (t) => {
  const { url, seen } = await proxy(t, store, (_, { query }) => /OPTIONAL/.test(query));
  const request = { endpoint: { url, timeoutMs: 3000 }, query: optional(":title"), options: { engine: "virtuoso" } };
  const { original } = await advisor.tune({ ...request, budgetMs: 12_000 });
  const first = (pattern) => seen.findIndex(({ query }) => pattern.test(query));
  assert.ok(first(/COUNT/) >= 0 && first(/COUNT/) < first(/OPTIONAL/));
  assert.match(original.failure.message, /\b2(\.0)? s/);
});

test("a store that stalls after a dropped run is named as the cause", async (t) => {
  let isStalled = false;
  const { url } = await proxy(t, store, (_, { query }) => (isStalled ||= /OPTIONAL/.test(query)));
  const result = await advisor.tune({ endpoint: { url, timeoutMs: 500 }, query: optional(":title"), budgetMs: 1500 });
  assert.match(result.warnings.join(), /did not answer even an empty query/);
  assert.match(result.summary, /budget ran out before a rewrite could be tried/);
});

test("a guess that the samples speak against is not taken for the best plan", async () => {
  const query = `${PREFIX}SELECT * { ?b a :Book ; :title ?t ; :shelf ?s . ?c :shelf ?s ; :title ?u OPTIONAL { ?b :signed ?x } }`;
  const signed = await startStore("oxigraph", { data: `${books(300)} :book1 :signed true .` });
  try {
    const { candidates } = await (
      await createAdvisor()
    ).tune({ endpoint: { url: signed.url }, query, budgetMs: 10_000 });
    assert.match(candidates[0].query, /OPTIONAL/);
  } finally {
    await signed.stop();
  }
});

test("cancelling in mid-run gives the report so far and sends nothing more", async (t) => {
  const controller = new AbortController();
  const { url, seen } = await proxy(t, store, (_, { query }) => {
    if (/SELECT \*.*:title/s.test(query) && !/OPTIONAL/.test(query)) controller.abort();
    return controller.signal.aborted;
  });
  const result = await advisor.tune({ endpoint: { url }, query: optional(":title") }, { signal: controller.signal });
  assert.equal(result.stopped.kind, "cancelled");
  assert.equal(result.best.query, result.original.query);
  assert.ok(result.original.medianMs > 0);
  assert.match(seen.at(-1).query, /SELECT \*/);
});

test("verify turns somebody's VoID into a proof, or refutes it with a counter-example", async () => {
  const hinted = await createAdvisor();
  const partition = (property) =>
    `void:propertyPartition [ void:property ${property} ; void:triples 300 ; void:distinctSubjects 300 ]`;
  await hinted.loadStatistics(`${PREFIX} PREFIX void: <http://rdfs.org/ns/void#>
    :data a void:Dataset ; ${partition(":title")} ; ${partition(":price")} ;
      void:classPartition [ void:class :Book ; void:entities 300 ; ${partition(":title")} ; ${partition(":price")} ] .`);
  const rewriteOf = (query, options) =>
    hinted.analyze(query, options).findings.find(({ rule }) => rule === "redundant-optional")?.rewrite;
  for (const [property, verdict] of [
    [":title", "confirmed"],
    [":price", "refuted"],
  ]) {
    const query = optional(property);
    const { proven, check } = rewriteOf(query);
    assert.equal(proven, false);
    const { checks, confirmed, refuted } = await hinted.verify({ endpoint, query, checks: [check] });
    assert.deepEqual(
      checks.map((check) => check.verdict),
      [verdict],
    );
    assert.equal(rewriteOf(query, { confirmed, refuted })?.proven, verdict === "confirmed" ? true : undefined);
    if (verdict === "refuted") assert.notEqual(checks[0].counterExample.rows[0][0].value.match(/book(\d+)/)[1] % 3, 0);
  }
});

const TEMPLATE = `${PREFIX}SELECT ?shelf ?b ?t { ?b a :Book ; :shelf ?shelf OPTIONAL { ?b :title ?t } }`;

test("a template is timed over sampled values, with the rewrites that hold for all of them", async (t) => {
  const informed = await createAdvisor();
  await informed.loadStatistics(books(300), { name: "books.ttl" });
  const { url } = await slowOn(t, /OPTIONAL/, 300);
  const result = await informed.template({ endpoint: { url }, query: TEMPLATE, parameters: ["shelf"], sample: 6 });
  assert.equal(new Set(result.values.flat()).size, 6);
  const best = result.formulations[result.best];
  assert.doesNotMatch(best.query, /OPTIONAL/, result.summary);
  assert.equal(best.agreement.verdict, "same");
  const times = best.runs.map(({ ms }) => ms);
  const mean = times.reduce((sum, ms) => sum + ms) / 6;
  const deviation = Math.sqrt(times.reduce((sum, ms) => sum + (ms - mean) ** 2, 0) / 5);
  assert.deepEqual([best.times.minMs, best.times.maxMs], [Math.min(...times), Math.max(...times)]);
  assert.ok(Math.abs(best.times.meanMs - mean) + Math.abs(best.times.deviationMs - deviation) < 1e-9);
});

test("a formulation that is right for some values only is found out", async () => {
  const query = `${PREFIX}SELECT * { ?b :title ?t OPTIONAL { ?b :price ?p } }`;
  const formulations = [{ label: "Required", query: `${PREFIX}SELECT * { ?b :title ?t ; :price ?p }` }];
  const result = await advisor.template({
    endpoint,
    query,
    parameters: ["?b"],
    values: [[":book0"], [":book1"], [":book3"]],
    formulations,
  });
  assert.equal(result.best, 0);
  assert.equal(result.formulations[1].agreement.verdict, "different");
  assert.match(result.formulations[1].agreement.reason, /^With :book1/);
});

test("a parameter may stand in a subquery, a key or a BOUND test, and a value stays one term", async () => {
  const query = `${PREFIX}SELECT ?shelf ?n { { SELECT ?shelf (COUNT(*) AS ?n) { ?b :shelf $shelf FILTER BOUND(?shelf) } GROUP BY ?shelf } } ORDER BY ?shelf`;
  const plain = [
    { label: "Plain", query: `${PREFIX}SELECT ?shelf (COUNT(*) AS ?n) { ?b :shelf ?shelf } GROUP BY ?shelf` },
  ];
  const attempt = (settings) =>
    advisor.template({ endpoint, query, parameters: ["shelf"], formulations: plain, ...settings });
  assert.equal((await attempt({ values: [[":shelf1"]] })).formulations[1].agreement.verdict, "same");
  await assert.rejects(attempt({ values: [[":a } UNION { ?b ?p ?o"]] }), { message: /row 1.*not one RDF term/ });
  await assert.rejects(attempt({ values: [[":a", ":b"]] }), { message: /Row 1.*2 values/ });
  await assert.rejects(attempt({ parameters: ["nothing"] }), { message: /no variable \?nothing/ });
  await assert.rejects(attempt({ parameters: ["n"] }), { message: /binds \?n itself/ });
});
