// Plans that only large sources get: stars, trimmed subqueries, a request for each row, and looked-up values.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { fetchAnswer, judge } from "../support/answers.js";
import { startStore } from "../support/stores.js";

const PREFIX = "PREFIX : <http://example.org/>\n";
const PEOPLE = 3000;
const triples = Array.from({ length: PEOPLE }, (_, n) => [
  [n, "a", n % 100 ? ":Person" : ":Chief"],
  [n, ":name", `"name \\"${n % 2000}\\""`],
  [n, ":team", `:t${n % 60}`],
  [n, ":knows", `:p${(n * 7) % PEOPLE}`],
  [n, ":knows", `:p${(n * 11 + 1) % PEOPLE}`],
  ...(n % 3 ? [[n, ":age", String(n % 70)]] : []),
]).flat();

const DIVISIONS = {
  subject: ([n]) => [n % 3],
  predicate: ([n, predicate]) => ({ ":name": n % 10 ? [n % 2] : [0, 1], ":knows": [1], ":age": [2] })[predicate] ?? [0],
};

const QUERIES = [
  "SELECT * { ?p a :Chief ; :name ?n OPTIONAL { ?p :age ?a } MINUS { ?p :team :t0 } }",
  "SELECT ?n { :p7 :knows/:knows/:name ?n }",
  "SELECT ?n ?a { ?p :team :t5 ; :knows ?f . ?f :name ?n OPTIONAL { ?f :age ?a FILTER(?a > 30) } }",
  "SELECT ?q { :p7 :name ?n . ?q :name ?n }",
  "SELECT ?p { ?p a :Chief ; :knows ?f FILTER NOT EXISTS { ?f :age ?a } }",
  "SELECT ?p { ?p a :Chief ; :knows [ :name ?n ] FILTER EXISTS { ?p :age ?a } }",
  "SELECT ?n { { ?p a :Chief } UNION { ?p :age 69 } ?p :name ?n }",
  "SELECT ?t (COUNT(*) AS ?links) { ?p :team ?t ; :knows ?f . ?f :age ?a } GROUP BY ?t",
  "SELECT DISTINCT ?predicate { ?p a :Chief ; ?predicate [] }",
  "SELECT DISTINCT ?n { ?p :name ?n } ORDER BY DESC(?n) LIMIT 7 OFFSET 3",
  "SELECT ?n { ?p :name ?n } LIMIT 20",
  "SELECT ?o { VALUES ?p { :p1 :p2 } ?p :knows ?f OPTIONAL { ?p !(:knows|:age) ?o } }",
  "ASK { ?p :name ?n }",
].map((query) => PREFIX + query);

const turtle = (some) => PREFIX + some.map(([n, predicate, object]) => `:p${n} ${predicate} ${object} .\n`).join("");
const merged = await startStore("oxigraph", { data: turtle(triples) });
const runners = await Promise.all(["jena", "oxigraph"].map((engine) => startStore(engine, { data: "" })));
after(() => Promise.all([merged, ...runners].map((store) => store.stop())));
const ask = (query) => fetchAnswer(merged.url, query);

for (const [division, sourcesOf] of Object.entries(DIVISIONS)) {
  test(`harvested sources that are divided by ${division} give the merged data's answers`, async (t) => {
    const advisor = await createAdvisor();
    const sources = [];
    for (const index of [0, 1, 2]) {
      const source = await startStore("oxigraph", {
        data: turtle(triples.filter((triple) => sourcesOf(triple).includes(index))),
      });
      t.after(source.stop);
      sources.push(source);
      await advisor.loadStatistics(
        (await advisor.harvest({ endpoint: { url: source.url }, fingerprints: true })).statistics,
      );
    }
    let narrowed = 0;
    for (const query of QUERIES) {
      const expected = await ask(query);
      assert.ok(expected.rows.length > 0, query);
      for (const { engine, url } of runners) {
        for (const bind of [false, true]) {
          const { plan, lookupsSent } = await advisor.probeFederation({ query, options: { engine }, bind });
          const actual = await fetchAnswer(url, plan.query ?? assert.fail(plan.refusal.message));
          assert.ok(actual.rows, `${engine}: ${actual.message}\n${plan.query}`);
          assert.deepEqual(
            await judge(query, expected, actual, ask),
            { verdict: "same", reason: "" },
            `${engine}\n${plan.query}`,
          );
          assert.ok(bind || lookupsSent === 0);
          narrowed += lookupsSent > 0 && plan.query.includes("VALUES");
        }
      }
    }
    assert.ok(narrowed >= 8, `${narrowed} plans had looked-up values`);
    if (division === "subject")
      assert.ok(advisor.federate(QUERIES[0]).calls.every(({ patterns }) => patterns.length > 1));

    // A look-up that fails must not pass for one that found nothing.
    await sources[0].stop();
    const { plan, failed } = await advisor.probeFederation({ query: QUERIES[4], bind: true, availability: false });
    assert.deepEqual([failed, plan.query.includes("VALUES")], [[sources[0].url], false]);
  });
}
