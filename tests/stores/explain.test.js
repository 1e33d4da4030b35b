// `explain` and Tune with nothing but a URL, on each store. Only counts and answers are checked, never a time.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { fetchAnswer, judge } from "../support/answers.js";
import { ENGINES, startStore } from "../support/stores.js";

const PREFIX = "PREFIX : <http://example.org/>\n";
const books = Array.from(
  { length: 400 },
  (_, n) => `:book${n} a :Book ; :author :author${n % 20} ; :title "Title ${n}" .`,
);
const authors = Array.from(
  { length: 20 },
  (_, n) => `:author${n} :name "Author ${n}" ; :lives [ :in :city${n % 4} ] .`,
);
const data = [PREFIX, ":books {", ...books, "}", ":authors {", ...authors, "}"].join("\n");

const QUERY = `${PREFIX}SELECT ?name ?books WHERE {
  GRAPH :authors { ?a :lives [ :in :city1 ] ; :name ?name } # in one city
  { SELECT ?a (COUNT(*) AS ?books) { GRAPH :books { ?b :author ?a ; :title ?t FILTER(STRLEN(?t) = 9) } } GROUP BY ?a }
} ORDER BY ?name`;
const allSteps = (steps) => steps.flatMap((step) => [step, ...allSteps(step.children)]);

for (const engine of ENGINES) {
  test(`on ${engine}, every step is counted, and Tune keeps the answer`, async (t) => {
    const store = await startStore(engine, { data });
    t.after(() => store.stop());
    const [advisor, endpoint] = [await createAdvisor(), { url: store.url }];
    const { steps, learned } = await advisor.explain({ endpoint, query: QUERY });
    const rowsOf = (text) =>
      allSteps(steps).findLast(({ range }) => QUERY.slice(range.start, range.end) === text)?.rows;
    assert.deepEqual(
      [steps[0].rows, rowsOf(":in :city1"), rowsOf("FILTER(STRLEN(?t) = 9)")],
      [5, 5, 300],
      JSON.stringify(steps),
    );
    const [, titles] = learned.tallies.find(([query]) => /DISTINCT \?s.*title/.test(query));
    assert.deepEqual(Object.fromEntries(titles), { n: 400, subjects: 400, objects: 400 });

    const { best, candidates } = await advisor.tune({ endpoint, query: QUERY, budgetMs: 10_000 });
    assert.ok(candidates.length > 0);
    const answerTo = (query) => fetchAnswer(store.url, query);
    assert.equal((await judge(QUERY, await answerTo(QUERY), await answerTo(best.query), answerTo)).verdict, "same");
  });
}
