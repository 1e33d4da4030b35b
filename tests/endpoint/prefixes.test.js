// Queries that the advisor cannot read by itself. tests/stores/protocol.test.js has them on a Wikibase's Blazegraph.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { startStore } from "../support/stores.js";
import { books, PREFIX, proxy, RULES_ONLY } from "./mocks.js";

const store = await startStore("oxigraph", { data: books(300) });
after(() => store.stop());
const advisor = await createAdvisor();

/** The store, which gets each query as `change` leaves it. */
const lenient = async (t, change) => ({
  url: (await proxy(t, store, (_, { parameters, query }) => parameters.set("query", change(query)))).url,
});
const predeclaring = (t, prefix) => lenient(t, (query) => `PREFIX ${prefix}: <http://example.org/>\n${query}`);
const optional = (prefix, name) => `SELECT * { ?b a ${prefix}:Book OPTIONAL { ?b ${prefix}:${name} ?value } }`;

for (const prefix of ["wdt", "shop"]) {
  test(`checks and counts give ${prefix}: the endpoint's own namespace`, async (t) => {
    const endpoint = await predeclaring(t, prefix);
    const verdictOn = async (name) => {
      const { checks } = await advisor.verify({ endpoint, query: optional(prefix, name) });
      return checks.find(({ rule }) => rule === "redundant-optional").verdict;
    };
    assert.deepEqual([await verdictOn("price"), await verdictOn("title")], ["refuted", "confirmed"]);
    const { statistics } = await advisor.harvest({ endpoint, query: optional(prefix, "price") });
    assert.match(statistics, /<http:\/\/example\.org\/price> ; void:triples 100/);
  });

  test(`Tune rewrites a query that leaves ${prefix}: undeclared`, async (t) => {
    const { candidates } = await advisor.tune({
      endpoint: await predeclaring(t, prefix),
      query: optional(prefix, "title"),
      options: RULES_ONLY,
    });
    const required = candidates.find(({ query }) => !query.includes("OPTIONAL"));
    assert.equal(required.agreement.verdict, "same");
    assert.doesNotMatch(required.query, /wikidata/);
  });

  test(`explain counts the parts of a query that leaves ${prefix}: undeclared`, async (t) => {
    const { steps } = await advisor.explain({
      endpoint: await predeclaring(t, prefix),
      query: optional(prefix, "price"),
    });
    assert.deepEqual([steps[0].children[0].rows, steps[0].children[0].estimate], [300, 300]);
  });
}

test("a verdict goes by the check that `analyze` gave", async (t) => {
  const [endpoint, query] = [await predeclaring(t, "wdt"), optional("wdt", "title")];
  const rewrite = (options) =>
    advisor.analyze(query, { speculate: true, ...options }).findings.find(({ rule }) => rule === "redundant-optional")
      .rewrite;
  const { checks, confirmed } = await advisor.verify({ endpoint, query, checks: [rewrite().check] });
  assert.deepEqual([rewrite().proven, rewrite({ confirmed }).proven], [false, true]);
  assert.match(checks[0].sent, /<http:\/\/example\.org\/title>/);
});

test("nothing is checked with a guessed namespace", async (t) => {
  const silent = await proxy(
    t,
    store,
    (response, { query }) => /STR\(wdt:/.test(query) && response.writeHead(500).end(),
  );
  for (const { url } of [store, silent]) {
    for (const operation of ["verify", "tune", "explain", "harvest"]) {
      await assert.rejects(advisor[operation]({ endpoint: { url }, query: optional("wdt", "price") }), {
        message: /does not declare `wdt:`.*Add a PREFIX line/,
      });
    }
  }
  assert.ok(silent.seen.every(({ query }) => !query.includes("wikidata.org")));
});

test("syntax that only the store reads is an error, and not a lack of rewrites", async (t) => {
  const { url } = await lenient(t, (query) => query.replace("EQUALS", "="));
  const query = `${PREFIX}SELECT * {\n ?b :shelf ?s FILTER(?s EQUALS :shelf1) }`;
  assert.equal((await advisor.run({ endpoint: { url }, query })).rowCount, 43);
  const message = /syntax error in line 3/;
  for (const operation of ["verify", "tune", "explain"])
    await assert.rejects(advisor[operation]({ endpoint: { url }, query }), { kind: "invalid-request", message });
  const { warnings } = await advisor.template({ endpoint: { url }, query, parameters: ["b"], values: [[":book1"]] });
  assert.match(warnings.join(), message);
});

test("a slip that Tune can mend is told of", async (t) => {
  const endpoint = await lenient(t, (query) => query.replace("GROUPBY", "GROUP BY"));
  const query = `${PREFIX}SELECT ?s (COUNT(*) AS ?n) { ?b :shelf ?s } GROUPBY ?s`;
  assert.match((await advisor.tune({ endpoint, query })).warnings.join(), /syntax error in line 2.*mended/);
});
