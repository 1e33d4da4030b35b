// A proxy makes one part slow, so that what is blamed does not hang on the machine. All counts are the real store's.
import assert from "node:assert/strict";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { createAdvisor } from "sparql-advisor";
import { startStore } from "../support/stores.js";
import { cli, proxy } from "./mocks.js";

const PREFIX = "PREFIX : <http://example.org/>\n";
const data = Array.from(
  { length: 600 },
  (_, n) => `:book${n} a :Book ; :title "Title ${n}" ; :author :author${n % 30} ; :year ${1900 + (n % 100)} .
    :author${n % 30} :name "Äuthor ${n % 30}" ; :knows :author${(n + 1) % 30} .`,
);
const store = await startStore("oxigraph", { data: PREFIX + data.join("\n") });
after(() => store.stop());

const slowOn = async (t, isSlow, ms = 500) => {
  const { url } = await proxy(t, store, async (_, { query }) => void (isSlow(query) && (await sleep(ms))));
  return { url };
};
const has = (text) => (query) => query.includes(text);
const allSteps = (steps) => steps.flatMap((step) => [step, ...allSteps(step.children)]);

async function explain(endpoint, body, more = {}) {
  const query = PREFIX + body;
  const result = await (await createAdvisor()).explain({ endpoint, query, ...more });
  const textOf = ({ range }) => query.slice(range.start, range.end);
  return { ...result, blamed: textOf(result.bottleneck), textOf };
}

test("each step has the store's own count, and a range in UTF-16", async () => {
  const body = `SELECT * { ?a :name "Äuthor 3" . ?b :author ?a ; :year ?y FILTER(?y < 1950) OPTIONAL { ?a :knows ?k . ?k :name ?n } }`;
  const { steps, textOf } = await explain({ url: store.url }, body);
  assert.deepEqual(
    allSteps(steps[0].children).map((step) => [textOf(step), step.rows]),
    [
      ['?a :name "Äuthor 3"', 1],
      ["?b :author ?a", 20],
      [":year ?y", 20],
      ["FILTER(?y < 1950)", 10],
      ["OPTIONAL { ?a :knows ?k . ?k :name ?n }", 10],
      ["?a :knows ?k", 10],
      ["?k :name ?n", 10],
    ],
  );
  assert.equal(steps[0].rows, 10);
});

const NESTED = `SELECT ?t { ?b a :Book ; :title ?t ; :author ?a
  { ?a :name ?n } UNION { ?a :knows+ ?friend OPTIONAL { ?friend :name ?n FILTER(CONTAINS(?n, "1")) } }
  { SELECT ?a (COUNT(*) AS ?books) { ?other :author ?a } GROUP BY ?a ORDER BY DESC(?books) LIMIT 1 }
  FILTER NOT EXISTS { ?b :year 1066 }
}`;

for (const [slow, cause, blamed = slow] of [
  ["FILTER NOT EXISTS { ?b :year 1066 }", "per-row"],
  ["?a :knows+ ?friend", "path"],
  ['FILTER(CONTAINS(?n, "1"))', "per-row"],
  ["ORDER BY DESC(?books)", "sort"],
  ["GROUP BY ?a", "grouping"],
]) {
  test(`it narrows down to ${blamed}`, async (t) => {
    // Without data no part is slow.
    const result = await explain(await slowOn(t, (query) => query.includes(slow) && !query.includes("absent")), NESTED);
    assert.deepEqual([result.blamed, result.bottleneck.cause], [blamed, cause], result.bottleneck.message);
    assert.ok(result.bottleneck.tradeoffs.length > 0);
  });
}

test("a store that is slow without any match is slow to plan", async (t) => {
  const { bottleneck } = await explain(await slowOn(t, has("UNION")), NESTED);
  assert.equal(bottleneck.cause, "planning");
});

test("a query that times out is explained within its budget", async (t) => {
  const endpoint = { url: (await proxy(t, store, (_, { query }) => query.includes("NOT EXISTS"))).url };
  const body = "SELECT ?t { ?b :title ?t FILTER NOT EXISTS { ?b :year 1066 } }";
  const { steps, blamed, elapsedMs } = await explain(endpoint, body, { budgetMs: 4500 });
  assert.equal(blamed, "FILTER NOT EXISTS { ?b :year 1066 }");
  assert.ok(elapsedMs <= 4700, String(elapsedMs));
  const [titles, negation] = steps[0].children;
  assert.deepEqual([steps[0].isCutOff, titles.rows, negation.isCutOff, negation.rows], [true, 600, true, undefined]);
  assert.match(negation.unmeasured, /stopped/);
});

test("the join that multiplies the rows is blamed, and not the test that goes through them", async (t) => {
  const body = "SELECT (COUNT(*) AS ?n) { ?a :name ?name . ?c :year ?y FILTER NOT EXISTS { ?c :author ?a } }";
  const { bottleneck, blamed } = await explain(await slowOn(t, has("NOT EXISTS")), body);
  assert.equal(bottleneck.cause, "join", bottleneck.message);
  assert.equal(blamed, "?c :year ?y");
});

test("only read queries are sent, and a syntax error is named", async (t) => {
  const sent = [];
  const { url } = await proxy(t, store, async (_, { query }) => void sent.push(query));
  await explain({ url }, NESTED);
  const advisor = await createAdvisor();
  for (const query of sent) await advisor.queryForm(query);
  await assert.rejects(explain({ url }, "SELECT * { ?b :title }"), ({ kind }) =>
    /^(query-error|invalid-request)$/.test(kind),
  );
  await assert.rejects(explain({ url }, "CLEAR ALL"), { kind: "not-a-query" });
});

test("an advisor counts nothing twice on one endpoint, and takes nothing from another", async (t) => {
  const sent = [];
  const log = async (_, { query }) => void sent.push(query);
  const [one, other] = [await proxy(t, store, log), await proxy(t, store, log)];
  const samples = async (advisor, request) => {
    sent.length = 0;
    const { learned } = await advisor.tune({ query: `${PREFIX}SELECT * { ?b :title ?t ; :year ?y }`, ...request });
    return [sent.filter(has("COUNT(DISTINCT ?s)")).length, learned];
  };
  const advisor = await createAdvisor();
  const [first, learned] = await samples(advisor, { endpoint: { url: one.url } });
  assert.equal(first, 2);
  assert.equal((await samples(advisor, { endpoint: { url: one.url } }))[0], 0);
  assert.equal((await samples(await createAdvisor(), { endpoint: { url: one.url }, learned }))[0], 0);
  assert.equal((await samples(await createAdvisor(), { endpoint: { url: other.url }, learned }))[0], 2);
  const damaged = { ...learned, tallies: [[1]] };
  assert.equal((await samples(await createAdvisor(), { endpoint: { url: one.url }, learned: damaged }))[0], 2);
});

test("when nothing is faster, Tune gives the cause and what could be given up", async (t) => {
  const query = `${PREFIX}SELECT ?b { ?b :title ?t FILTER(CONTAINS(?t, "7")) }`;
  const progress = [];
  const control = { onProgress: ({ diagnosis }) => diagnosis && progress.push(diagnosis) };
  const endpoint = await slowOn(t, (text) => text.includes("CONTAINS") && !text.includes("8000"), 300);
  const { best, diagnosis } = await (await createAdvisor()).tune({ endpoint, query, budgetMs: 15_000 }, control);
  assert.equal(best.query, query);
  assert.equal(diagnosis.bottleneck.cause, "per-row");
  assert.match(diagnosis.bottleneck.tradeoffs[0], /text index/);
  assert.deepEqual(
    progress.map(({ bottleneck }) => bottleneck),
    [diagnosis.bottleneck],
  );
});

test("the command marks the blamed step, and keeps its counts for the next run", async (t) => {
  const cwd = await mkdtemp(join(tmpdir(), "explain-"));
  t.after(() => rm(cwd, { recursive: true }));
  await writeFile(join(cwd, "q.rq"), `${PREFIX}SELECT ?t {\n  ?b :title ?t\n  FILTER NOT EXISTS { ?b :year 1066 }\n}`);
  const { url, seen } = await proxy(
    t,
    store,
    async (_, { query }) => void (query.includes("EXISTS") && (await sleep(300))),
  );
  const run = async (...flags) => {
    seen.length = 0;
    const env = { ...process.env, XDG_CACHE_HOME: cwd };
    const result = await cli(["explain", "q.rq", "--endpoint", url, ...flags], { cwd, env });
    return { ...result, samples: seen.filter(({ query }) => query.includes("COUNT(DISTINCT ?s)")).length };
  };
  const first = await run();
  assert.match(first.stdout, /4 +FILTER NOT EXISTS \{ \?b :year 1066 \} +600 .*◀\n\nq\.rq:4:3: per-row \(measured\)/);
  assert.deepEqual([first.status, first.samples], [0, 2]);
  const second = await run("--format", "json");
  assert.deepEqual([JSON.parse(second.stdout).bottleneck.cause, second.samples], ["per-row", 0]);
  assert.equal((await run("--no-cache")).samples, 2);
});
