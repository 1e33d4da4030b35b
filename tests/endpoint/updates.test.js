// Updates are timed as read queries and handed back as updates. No method and no command sends one.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { books, folderWith } from "../package/support.js";
import { slowOnFilters } from "../page/support.js";
import { startStore } from "../support/stores.js";
import { assertOnlyReads, SLOW_UPDATE } from "../support/updates.js";
import { cli, PREFIX, proxy, RULES_ONLY } from "./mocks.js";

const store = await startStore("oxigraph", { data: books(), format: "ttl" });
after(() => store.stop());
const advisor = await createAdvisor();
const textAt = ({ start, end }) => SLOW_UPDATE.slice(start, end);

test("Tune times the slowest pattern, and hands back the whole request", async (t) => {
  const { url, seen } = await slowOnFilters(t, store);
  const early = [];
  const { original, best, candidates, diagnosis, warnings } = await advisor.tune(
    { endpoint: { url }, query: SLOW_UPDATE, explain: true, budgetMs: 60_000 },
    { onProgress: (progress) => progress.diagnosis && early.push(progress.diagnosis) },
  );
  assert.equal(original.query, SLOW_UPDATE);
  assert.deepEqual([best.status, best.agreement.verdict, best.rowCount], ["best", "same", 10]);
  assert.doesNotMatch(best.query, /STR\(/);
  const [before, rest] = [
    SLOW_UPDATE.split("WHERE {\n")[0],
    SLOW_UPDATE.slice(SLOW_UPDATE.indexOf("} ;\nDELETE WHERE")),
  ];
  for (const { query } of candidates) assert.ok(query.startsWith(before) && query.endsWith(rest), query);
  for (const { bottleneck } of [diagnosis, early[0]]) assert.match(textAt(bottleneck.range), /^FILTER \(STR.*\)$/);
  assert.match(warnings.join(" "), /was not sent.*operation 2 took longest/);
  assertOnlyReads(seen);
});

test("explain points into the update", async (t) => {
  const { url, seen } = await slowOnFilters(t, store);
  const { steps, bottleneck } = await advisor.explain({ endpoint: { url }, query: SLOW_UPDATE });
  assert.match(textAt(bottleneck.range), /^FILTER \(STR.*\)$/);
  assert.match(textAt(steps[0].range), /^DELETE \{.*person7"\)\n\}$/s);
  assert.ok(steps[0].children.some(({ range, rows }) => textAt(range) === "?book :author ?author" && rows === 200));
  assertOnlyReads(seen);
});

test("the endpoint confirms nothing about what an earlier operation changes", async (t) => {
  const { url, seen } = await proxy(t, store);
  const operation = "INSERT { ?b :label ?t ; :seen 1 } WHERE { ?b a :Book OPTIONAL { ?b :title ?t } }";
  const dropsOptional = async (query) => {
    const { confirmed } = await advisor.verify({ endpoint: { url }, query });
    const { candidates } = await advisor.tune({ endpoint: { url }, query, options: RULES_ONLY });
    return [confirmed.length > 0, candidates.some((candidate) => !candidate.query.includes("OPTIONAL"))];
  };
  assert.deepEqual(await dropsOptional(PREFIX + operation), [true, true]);
  assert.deepEqual(await dropsOptional(`${PREFIX}INSERT DATA { :untitled a :Book } ; ${operation}`), [false, false]);
  assertOnlyReads(seen);
});

test("an update with an error, or without a pattern, is refused before anything is sent", async (t) => {
  const { url, seen } = await proxy(t, store);
  for (const method of ["tune", "explain"]) {
    const attempt = (query) => advisor[method]({ endpoint: { url }, query });
    await assert.rejects(attempt("DROP ALL ; INSERT DATA { <a:s> <a:p> 1 }"), { kind: "not-a-query" });
    await assert.rejects(attempt("DELETE\nWHERE { ?s ?p [] }"), /line 2: DELETE cannot hold a blank node/);
  }
  assert.equal(seen.length, 0);
});

test("no other method sends an update", async (t) => {
  const { url, seen } = await proxy(t, store);
  const request = { endpoint: { url }, query: SLOW_UPDATE };
  await assert.rejects(advisor.run(request), { kind: "not-a-query" });
  await assert.rejects(advisor.template({ ...request, parameters: ["book"] }), { kind: "not-a-query" });
  await assert.rejects(advisor.compare({ endpoint: { url }, first: "ASK {}", second: SLOW_UPDATE }), /update/);
  await assert.rejects(advisor.learn(request), /not a query/);
  assert.throws(() => advisor.page(SLOW_UPDATE, { item: "book" }), /is an update/);
  assert.match(advisor.federate(SLOW_UPDATE).refusal.message, /is an update/);
  assert.equal(seen.length, 0);
  assert.match((await advisor.harvest(request)).statistics, /example\.org\/author/);
  assertOnlyReads(seen);
});

test("no command sends an update", async (t) => {
  const { url, seen } = await proxy(t, store);
  const cwd = folderWith({ "change.ru": SLOW_UPDATE });
  for (const [line, expected] of [
    ["tune change.ru --no-cache --budget 20", 0],
    ["explain change.ru --no-cache", 0],
    ["verify change.ru", 0],
    ["compare change.ru change.ru", 2],
    ["template change.ru --parameter book", 2],
    ["learn change.ru", 2],
    ["page change.ru --item book", 2],
  ]) {
    const { status, stdout, stderr } = await cli([...line.split(" "), "--endpoint", url], { cwd });
    assert.equal(status, expected, `${line}: ${stderr}`);
    if (expected === 2) assert.match(stderr, /update|not a query/, line);
    if (line.startsWith("tune")) assert.match(stdout, /^PREFIX.*INSERT DATA.*DELETE WHERE/s);
  }
  assert.ok(seen.some(({ query }) => query?.includes("SELECT DISTINCT ?book ?title")));
  assertOnlyReads(seen);
});
