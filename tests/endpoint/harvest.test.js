import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { startStore } from "../support/stores.js";
import { books, JSON_TYPE, passOn, PREFIX, proxy } from "./mocks.js";

const advisor = await createAdvisor();
const DATA = books(300);
const GRAPHS = `${PREFIX} :one { :a a :Book ; :title "A" ; :cites :b } :two { :b a :Book ; :title "B"@de , "b" . :a a :Book }`;
const [store, graphs] = await Promise.all([
  startStore("oxigraph", { data: DATA }),
  startStore("oxigraph", { data: GRAPHS }),
]);
after(() => Promise.all([store.stop(), graphs.stop()]));
const harvest = ({ url }, settings, control) => advisor.harvest({ endpoint: { url }, ...settings }, control);
const whole = await harvest(store);

/** The lines of a statistics file but for what the two ways of counting may say differently. */
function counts(statistics) {
  const isLeftOut = /rdfs:label|sparqlEndpoint|sa:engine|sa:unionDefaultGraph|sa:checksum|sa:spellsOutStrings/;
  const withoutValues = (line) =>
    line.replace(/ ; sa:valuePartition \[.*?\](, \[.*?\])*|, sa:valuePartition|sa:valuePartition, /g, "");
  const isOnClass = (line) => line.startsWith("\t\t\tvoid:propertyPartition");
  return statistics
    .split("\n")
    .filter((line) => !isLeftOut.test(line))
    .map((line) => (isOnClass(line) ? withoutValues(line) : line));
}
const profiled = async (source) => (await advisor.profile([{ source, name: "data.trig" }])).statistics;

test("the counts equal the profiler's", async () => {
  assert.deepEqual([whole.source, whole.complete, whole.exact, whole.engine], ["counted", true, true, "oxigraph"]);
  assert.deepEqual(whole.warnings, []);
  assert.match(whole.statistics, /void:triples 1500/);
  assert.deepEqual(counts(whole.statistics), counts(await profiled(DATA)));
});

test("so do those of named graphs and their union", async () => {
  const result = await harvest(graphs);
  assert.deepEqual([result.exact, result.unionDefaultGraph], [true, false]);
  assert.deepEqual(counts(result.statistics), counts(await profiled(GRAPHS)));
});

test("a union default graph is found by a test, and one that repeats triples proves nothing", async (t) => {
  const union = await startStore("oxigraph", { data: GRAPHS, unionDefaultGraph: true });
  t.after(() => union.stop());
  const result = await harvest(union);
  assert.deepEqual([result.unionDefaultGraph, result.exact], [true, false]);
  assert.match(result.warnings.join(), /once for each graph/);
});

test("the quick form counts only the query's terms, and proves its rewrite", async () => {
  const query = `${PREFIX} SELECT * { ?b a :Book OPTIONAL { ?b :title ?t } }`;
  const result = await harvest(store, { query });
  assert.ok(result.requests < 10 && result.exact);
  assert.doesNotMatch(result.statistics, /price/);
  const informed = await createAdvisor();
  await informed.loadStatistics(result.statistics);
  assert.ok(
    informed.analyze(query).findings.some(({ rule, rewrite }) => rule === "redundant-optional" && rewrite.proven),
  );
});

test("the engine is told by its behaviour when no header names it", async (t) => {
  assert.equal((await harvest(await proxy(t, store), { query: "ASK { }" })).engine, "oxigraph");
});

test("it keeps to its budget, marks what it has as partial, and resumes to the same end", async (t) => {
  const counted = await proxy(t, store);
  let result = { requests: 0 };
  for (let attempt = 0; !result.complete; attempt++) {
    assert.ok(attempt < 10);
    const before = counted.seen.length;
    result = await harvest(counted, {
      maxRequests: 9,
      resume: result.resume && JSON.parse(JSON.stringify(result.resume)),
    });
    assert.ok(counted.seen.length - before <= 9);
    assert.equal(/\(partial\)/.test(result.statistics), !result.complete);
    assert.equal(result.stopped?.kind, result.complete ? undefined : "budget");
  }
  assert.deepEqual(counts(result.statistics), counts(whole.statistics));
});

test("cancelling and throttling keep what was counted", async (t) => {
  const controller = new AbortController();
  const onProgress = ({ message }) => message.includes("datatypes") && controller.abort();
  const cancelled = await harvest(store, {}, { signal: controller.signal, onProgress });
  assert.deepEqual([cancelled.stopped.kind, cancelled.complete], ["cancelled", false]);
  assert.match(cancelled.statistics, /void:entities 300/);
  await assert.rejects(harvest(graphs, { resume: cancelled.resume }), { message: /another endpoint/ });

  const throttling = await proxy(t, store, (response, _, number) => number > 12 && response.writeHead(429).end());
  assert.equal((await harvest(throttling)).stopped.kind, "throttled");
  assert.equal(throttling.seen.length, 13);
});

test("a count that is too much for the store is made in parts", async (t) => {
  const isHeavy = (query) =>
    /\?s \?p \?o/.test(query) && /COUNT\(DISTINCT \?o\)|MAX/.test(query) && /GROUP BY \?p/.test(query);
  const weak = await proxy(t, store, (response, { query }) => isHeavy(query) && response.writeHead(504).end());
  const result = await harvest(weak);
  assert.ok(result.complete && result.requests > whole.requests + 10);
  assert.deepEqual(counts(result.statistics), counts(whole.statistics));
});

test("a store with a silent row cap gives no exact counts", async (t) => {
  const capped = await proxy(t, store, async (response, request) => {
    const { status, type, body } = await passOn(store, request);
    if (status !== 200 || !type.includes("json")) return false;
    const answer = JSON.parse(body);
    answer.results?.bindings.splice(37);
    return response.writeHead(200, JSON_TYPE).end(JSON.stringify(answer));
  });
  const result = await harvest(capped);
  assert.equal(result.exact, false);
  assert.doesNotMatch(result.statistics, /sa:exact true/);
  assert.match(result.warnings.join(), /at most 37 rows/);
});

test("published VoID is taken as a hint, unless it is about other data", async (t) => {
  const description = (property) => `PREFIX void: <http://rdfs.org/ns/void#> ${PREFIX}
    :data a void:Dataset ; void:triples 77 ; void:propertyPartition [ void:property ${property} ; void:triples 77 ] .`;
  for (const [property, source] of [
    [":title", "published"],
    [":elsewhere", "counted"],
  ]) {
    const publishing = await proxy(t, store, (response, { query }) => {
      return !query && response.writeHead(200, { "Content-Type": "text/turtle" }).end(description(property));
    });
    const result = await harvest(publishing);
    assert.deepEqual([result.source, result.exact], [source, source === "counted"]);
  }
  const holding = await startStore("oxigraph", {
    data: `${description(":title").replace(":data", ":void { :data")} } :a :title "A" .`,
  });
  t.after(() => holding.stop());
  assert.match((await harvest(holding)).summary, /^Read published statistics of 77 triples/);
  assert.equal((await harvest(holding, { published: false })).source, "counted");
});
