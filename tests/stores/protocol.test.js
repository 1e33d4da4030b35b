// What real stores do beyond the protocol: a Wikibase's Blazegraph, Virtuoso's Digest, and their own plans.
import assert from "node:assert/strict";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { createAdvisor } from "sparql-advisor";
import { books, PREFIX, proxy, RULES_ONLY } from "../endpoint/mocks.js";
import { launchJava } from "../support/engines/java.js";
import { freePort } from "../support/processes.js";
import { startStore } from "../support/stores.js";

const advisor = await createAdvisor();

describe("a self-hosted Wikibase", () => {
  const CONCEPTS = "http://wikibase.example";
  const optional = (property) => `SELECT * { ?item wdt:P1 wd:Q1 OPTIONAL { ?item wdt:${property} ?value } }`;
  let folder, server, endpoint;

  before(async () => {
    // Each item has P2, and every third has P3.
    const items = Array.from(
      { length: 600 },
      (_, n) => `wd:Q${n + 2} wdt:P1 wd:Q1 ; wdt:P2 "${n}" ${n % 3 ? "" : "; wdt:P3 1"} .`,
    );
    folder = await mkdtemp(join(tmpdir(), "sparql-advisor-wikibase-"));
    const [journal, data, port] = [join(folder, "data.jnl"), join(folder, "data.ttl"), await freePort()];
    await writeFile(
      data,
      `@prefix wd: <${CONCEPTS}/entity/> . @prefix wdt: <${CONCEPTS}/prop/direct/> .\n${items.join("\n")}`,
    );
    server = await launchJava(
      "Wikibase",
      ["com.blazegraph:bigdata-core:2.1.4"],
      [journal, data, String(port), CONCEPTS],
    );
    while (!server.output().includes("Listening")) {
      assert.ok(server.isRunning(), server.output());
      await sleep(100);
    }
    endpoint = { url: `http://127.0.0.1:${port}/bigdata/sparql` };
  });
  after(async () => {
    await server?.kill();
    await rm(folder, { recursive: true });
  });

  test("a wrong rewrite is refuted, and a right one confirmed", async () => {
    const checkOn = async (property) =>
      (await advisor.verify({ endpoint, query: optional(property) })).checks.find(
        ({ rule }) => rule === "redundant-optional",
      );
    const wrong = await checkOn("P3");
    assert.deepEqual([wrong.verdict, (await checkOn("P2")).verdict], ["refuted", "confirmed"]);
    // With Wikidata's namespaces it matches nothing.
    assert.equal((await advisor.run({ endpoint, query: wrong.check })).boolean, true);
  });

  test("Tune recognises it, and spells out none of Wikidata's namespaces", async (t) => {
    const { url, seen } = await proxy(t, endpoint);
    const request = { endpoint: { url }, query: optional("P2"), budgetMs: 20_000 };
    assert.equal((await advisor.tune(request)).engine, "wikidata");
    const { candidates } = await advisor.tune({ ...request, options: RULES_ONLY });
    assert.equal(candidates.find(({ query }) => !query.includes("OPTIONAL")).agreement.verdict, "same");
    assert.deepEqual(
      seen.filter(({ query }) => query.includes("wikidata.org")),
      [],
    );
  });

  test("a harvest completes without GRAPH", async () => {
    const harvest = await advisor.harvest({ endpoint, fingerprints: true });
    assert.deepEqual([harvest.complete, harvest.exact, harvest.warnings], [true, true, []]);
    assert.match(harvest.statistics, /P3> ;\s+void:triples 200/);
    assert.match(harvest.statistics, /sa:fingerprints/);
    assert.equal((await advisor.harvest({ endpoint })).source, "published");
    const quick = await advisor.harvest({ endpoint, query: optional("P3") });
    assert.deepEqual([quick.complete, /P3> ;\s+void:triples 200/.test(quick.statistics)], [true, true]);
  });

  test("its counts prove nothing about Wikidata's namespaces", async () => {
    const informed = await createAdvisor();
    await informed.loadStatistics((await advisor.harvest({ endpoint, published: false })).statistics);
    const queries = [
      optional("P3"),
      "SELECT DISTINCT ?item { ?item wdt:P1 wd:Q1 ; wdt:P3 ?value MINUS { ?item wdt:P2 '0' } }",
      "SELECT * { { ?item wdt:P2 ?value } UNION { ?item wdt:P3 ?value } FILTER(isLiteral(?value)) }",
    ];
    for (const query of queries) {
      const rewrites = informed.analyze(query).findings.flatMap(({ rewrite }) => rewrite ?? []);
      assert.deepEqual(
        rewrites.filter(({ proven, check }) => proven && check),
        [],
      );
    }
  });

  test("it obeys `timeout`, and says so after the first rows", async () => {
    const query = "SELECT ?a { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }";
    await assert.rejects(advisor.run({ endpoint: { url: `${endpoint.url}?timeout=2` }, query }), {
      kind: "timeout",
      message: /while it was sending the answer: "[^"]*TimeoutException/,
    });
  });

  test("its plan names each pattern with its rows", async () => {
    const query = "SELECT * { ?item wdt:P1 wd:Q1 ; wdt:P3 ?value }";
    // Now and then, Blazegraph finishes so quick a query before its page can read the counts, and then shows none.
    let storePlan;
    for (let tries = 0; tries < 5 && !storePlan; tries++) ({ storePlan } = await advisor.explain({ endpoint, query }));
    assert.deepEqual(storePlan.slice(0, 2), [
      { description: `PipelineJoin ?item <${CONCEPTS}/prop/direct/P3> ?value`, depth: 0, rows: 200 },
      { description: `PipelineJoin ?item <${CONCEPTS}/prop/direct/P1> <${CONCEPTS}/entity/Q1>`, depth: 0, rows: 200 },
    ]);
  });

  test("and tells how far a query got that does not finish", async () => {
    const query =
      "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER(STR(?f) = CONCAT(STR(?i), STR(?c))) }";
    const { storePlan } = await advisor.explain({
      endpoint: { ...endpoint, timeoutMs: 3000 },
      query,
      budgetMs: 60_000,
    });
    assert.match(storePlan[0].description, /^Stopped at the time limit/);
    assert.deepEqual([storePlan[1].description, storePlan[1].rows], ["PipelineJoin ?a ?b ?c", 1400]);
  });
});

describe("Virtuoso", () => {
  let store;
  before(async () => (store = await startStore("virtuoso", { data: books(300) })));
  after(() => store?.stop());

  test("/sparql-auth takes Digest", async () => {
    const query = `${PREFIX}SELECT * { ?b :price ?price }`;
    // The password that a new database has.
    const compare = (password, method) =>
      advisor.compare({
        endpoint: { url: `${store.url}-auth`, method, auth: { user: "dba", password } },
        first: query,
        second: query,
      });
    for (const method of ["POST", "GET"]) assert.equal((await compare("dba", method)).second.rowCount, 100);
    await assert.rejects(compare("wrong"), { kind: "unauthorized" });
  });

  test("its plan has each scan with its conditions", async () => {
    const query = `${PREFIX}SELECT * { ?b :price ?price OPTIONAL { ?b :title ?t ; :shelf ?s } }`;
    const { storePlan } = await advisor.explain({ endpoint: { url: store.url }, query });
    const scanOf = (name) =>
      storePlan.find(({ description }) => new RegExp(`^RDF_QUAD.* rows.*P = \\S*${name}`).test(description));
    assert.ok(scanOf("price").depth < scanOf("title").depth, JSON.stringify(storePlan));
    assert.ok(storePlan.every(({ rows, ms }) => rows === undefined && ms === undefined));
  });

  test("it tells its own prefixes, and is not asked for those of its functions and pragmas", async () => {
    const query = `DEFINE sql:select-option "order" ${PREFIX}
      SELECT * { ?b a :Book OPTIONAL { ?b :title ?t } FILTER(bif:length(STR(?b)) > 0 && ?b != foaf:Person) }`;
    const { checks } = await advisor.verify({ endpoint: { url: store.url }, query });
    assert.equal(checks.find(({ rule }) => rule === "redundant-optional").verdict, "confirmed");
  });
});
