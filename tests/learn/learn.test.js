import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { createAdvisor } from "sparql-advisor";
import { fetchAnswer } from "../support/answers.js";
import { startStore } from "../support/stores.js";
import { compareTraversals, traverse } from "./traverse.js";
import { asTurtle, generateUniversity, NAMESPACE, QUERIES } from "./university.js";

const triples = generateUniversity(3);
const advisor = await createAdvisor();
let store;
before(async () => (store = await startStore("oxigraph", { data: asTurtle(triples), format: "ttl" })));
after(() => store?.stop());

const learn = (query, more) => advisor.learn({ endpoint: { url: store.url }, query, ...more });
const rowsOf = async (query) => (await fetchAnswer(store.url, query)).rows.map(String).sort();

for (const [index, kind] of ["feature", "values", "shortcut", "feature"].entries()) {
  const { name, query } = QUERIES[index];
  test(`${name}: learns a ${kind}, and its figures are near the truth`, async () => {
    const { suggestions, stopped, warnings } = await learn(query, { maxLoss: 0.15 });
    assert.deepEqual([stopped, warnings], [undefined, []]);
    assert.ok(suggestions.some((suggestion) => suggestion.kind === kind));
    const original = traverse(triples, query);
    for (const suggestion of suggestions) {
      const truth = compareTraversals(original, traverse(triples, suggestion.query));
      assert.ok(Math.abs(truth.alpha - suggestion.alpha) < 0.1, suggestion.title);
      assert.equal(suggestion.safety, suggestion.proven ? "on-this-data" : "changes-results");
      const isSame = truth.beta === 0 && truth.added === 0;
      assert.equal(suggestion.proven, isSame, suggestion.title);
      assert.deepEqual(await rowsOf(suggestion.check), [String(isSame)]);
      if (isSame) assert.deepEqual(await rowsOf(suggestion.query), await rowsOf(query));
    }
  });
}

test("a shortcut is never proven where duplicates count", async () => {
  const { suggestions } = await learn(QUERIES[2].query.replace("DISTINCT", ""), { maxLoss: 0.15 });
  const shortcut = suggestions.find(({ kind }) => kind === "shortcut");
  assert.deepEqual([shortcut.proven, shortcut.check], [false, undefined]);
});

test("comments, blank nodes, filters and OPTIONAL survive a proven suggestion", async () => {
  const query = `PREFIX : <${NAMESPACE}> SELECT * { ?s a :Student ; # who
    :advisor [ :interest [ :title ?title ] ] FILTER(?title = "Research9") OPTIONAL { ?s :paper ?paper } }`;
  const proven = (await learn(query)).suggestions.filter((suggestion) => suggestion.proven);
  assert.ok(proven.length > 0);
  for (const suggestion of proven) {
    assert.match(suggestion.query, /# who/);
    assert.deepEqual(await rowsOf(suggestion.query), await rowsOf(query));
  }
});

test("a query that cannot be sampled is refused with the reason", async () => {
  await assert.rejects(learn("SELECT * { ?s ?p ?o }"), /follow links/);
  await assert.rejects(learn("SELECT * { ?s <x:p> ?a . ?a <x:q> ?b . ?b <x:r> ?c }"), /nothing to sample/);
  await assert.rejects(learn(`SELECT * { ?s ?p ?o SERVICE <${store.url}> { ?o ?q ?r } }`), /SERVICE/);
});

test("the command prints both measures and the rewrite", async () => {
  const main = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
  const running = promisify(execFile)(process.execPath, [main, "learn", "-", "--endpoint", store.url]);
  running.child.stdin.end(QUERIES[1].query);
  assert.match((await running).stdout, /proven: Go on only from the \d+ values[^]*% fewer visits[^]*VALUES \?advisor/);
});
