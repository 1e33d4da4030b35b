// Rewrites that are right on paper and change a store's answer. Each must really do so, and none may be vouched for.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { RULES_ONLY } from "../endpoint/mocks.js";
import { fetchAnswer } from "../support/answers.js";
import { Audit, safeRewrites } from "../support/rewrites.js";
import { startStore } from "../support/stores.js";

const PREFIX = "PREFIX : <http://example.org/>\n";
const times = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");
const acquaintances = (first) =>
  times(400, (n) => `:p${n} :knows :p${first + ((7 * n) % 20)}, :p${first + ((3 * n) % 20)} ; :name "n${n}" .`);

/** Those whose data must be large enough for the planner to act unasked. */
const LARGE = [
  {
    id: "plan-subquery-under-graph-variable-large",
    data: `${PREFIX}:g1 { ${acquaintances(20)} } :g2 { ${acquaintances(40)} }`,
    query: `${PREFIX}SELECT DISTINCT ?g ?n { GRAPH ?g { ?p :knows ?f . ?f :knows ?h . ?h :name ?n } }`,
    rewrite: `${PREFIX}SELECT DISTINCT ?g ?n { GRAPH ?g { { SELECT DISTINCT ?h { ?f :knows ?h FILTER EXISTS { ?p :knows ?f } } } ?h :name ?n } }`,
    differsOn: ["oxigraph"],
    statistics: true,
    options: { engine: "oxigraph" },
  },
  {
    id: "plan-changes-answer-on-jena",
    data: `${PREFIX}${times(9000, (n) => `:item${n} :about :topic${n % 300} .`)}
      ${times(200, (n) => `:site${n} :inProvince :province${n % 20} . :firm${n} :site :site${n} ; :field :topic${n % 3} .`)}`,
    query: `${PREFIX}SELECT ?topic { { SELECT DISTINCT ?topic { ?item :about ?topic } } :province3 ^:inProvince/^:site/:field ?topic }`,
    rewrite: `${PREFIX}SELECT ?topic { :province3 ^:inProvince/^:site/:field ?topic { SELECT DISTINCT ?topic { ?item :about ?topic } } }`,
    differsOn: ["jena"],
    statistics: true,
    options: { engine: "jena" },
  },
];

const listed = readFileSync(new URL("wrong-rewrites.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n");
const CASES = [...listed.map((line) => JSON.parse(line)), ...LARGE];

/** One store is enough to show a wrong proof: the one that the case names, if it can be shown there. */
function storeOf({ options: { engine }, differsOn, isUnion }) {
  return differsOn.includes(engine) || (engine && isUnion) ? engine : differsOn[0];
}

async function informedAdvisor({ data, dumps = [data], statistics, loadOptions, harvestQuery }, url) {
  const advisor = await createAdvisor();
  if (harvestQuery) {
    const harvest = await advisor.harvest({ endpoint: { url }, query: harvestQuery });
    await advisor.loadStatistics(harvest.statistics, { as: "statistics" });
  } else if (statistics) {
    for (const dump of dumps) await advisor.loadStatistics(dump, { ...loadOptions, as: "dump" });
  }
  return advisor;
}

for (const wrong of CASES) {
  test(wrong.id, async (t) => {
    const { id, data, query, rewrite, options, isUnion } = wrong;
    const store = await startStore(storeOf(wrong), { data, unionDefaultGraph: isUnion });
    t.after(store.stop);
    const ask = (text) => fetchAnswer(store.url, text);

    const known = new Audit(ask);
    await known.check(id, query, [{ rule: "known", variant: "wrong", query: rewrite }]);
    assert.equal(known.different.length, 1, "the store no longer tells the wrong rewrite from the original");

    const advisor = await informedAdvisor(wrong, store.url);
    const audit = new Audit(ask);
    for (const speculate of [false, true]) {
      await audit.check(id, query, safeRewrites(advisor, query, { ...options, speculate }));
      const unnamed = advisor.analyze(query, { ...options, speculate, engine: undefined }).optimized;
      await audit.check(id, query, [{ rule: "optimized", variant: "no engine", query: unnamed }]);
    }
    assert.deepEqual([...audit.different, ...audit.skipped], []);
  });
}

test("Tune takes no proof from the statistics of another endpoint", async (t) => {
  const store = await startStore("oxigraph", { data: `${PREFIX}:a a :P ; :name "A" . :b a :P .` });
  t.after(store.stop);
  const advisor = await createAdvisor();
  await advisor.loadStatistics(`${PREFIX}:a a :P ; :name "A" .`, {
    as: "dump",
    endpoint: "http://other.example.org/sparql",
  });
  const query = `${PREFIX}SELECT * { ?a a :P OPTIONAL { ?a :name ?n } }`;
  const { candidates, checks } = await advisor.tune({ endpoint: { url: store.url }, query, options: RULES_ONLY });
  assert.deepEqual([...new Set(checks.map(({ verdict }) => verdict))], ["refuted"]);
  const resting = candidates.filter(({ rules }) => rules.includes("redundant-optional"));
  assert.deepEqual([...new Set(resting.map(({ status }) => status))], ["different"]);
});

for (const engine of ["virtuoso", "blazegraph"]) {
  test(`a string is looked up on ${engine} only if no value spells its type out`, async (t) => {
    const data = `@prefix : <http://example.org/> . :a :code "x", "y" . :b :code "x"^^<http://www.w3.org/2001/XMLSchema#string> .`;
    const store = await startStore(engine, { data, format: "ttl" });
    t.after(store.stop);
    const advisor = await informedAdvisor({ data, statistics: true });
    const provenFor = async (text) => {
      const query = `${PREFIX}SELECT ?s { ?s :code ?c FILTER(STR(?c) = "${text}") }`;
      assert.deepEqual(safeRewrites(advisor, query, { engine }), []);
      const { confirmed, refuted } = await advisor.verify({ endpoint: { url: store.url }, query, options: { engine } });
      return safeRewrites(advisor, query, { engine, confirmed, refuted }).map(({ rule }) => rule);
    };
    assert.deepEqual([await provenFor("x"), await provenFor("y")], [[], ["constant-filter"]]);
  });
}

test("a dump proves nothing about the terms of Virtuoso's own graphs", async (t) => {
  const data = `${PREFIX}:a a :P ; :name "A" .`;
  const store = await startStore("virtuoso", { data });
  t.after(store.stop);
  const ask = (text) => fetchAnswer(store.url, text);
  const advisor = await informedAdvisor({ data, statistics: true });
  const { rows } = await ask("SELECT DISTINCT ?term { { ?s ?term ?o } UNION { ?s a ?term } }");
  const terms = rows.flat().filter((term) => !term.includes("example.org"));
  assert.ok(terms.length > 20);
  const unguarded = [];
  for (const term of terms) {
    const own = await informedAdvisor({ data: `${PREFIX}:a ${term} :b ; :name "A" .`, statistics: true });
    const query = `${PREFIX}SELECT * { ?a ${term} ?b OPTIONAL { ?a :name ?n } }`;
    if (safeRewrites(own, query, { engine: "virtuoso" }).length > 0) unguarded.push(term);
  }
  assert.deepEqual(unguarded, []);
  assert.notDeepEqual(
    safeRewrites(advisor, `${PREFIX}SELECT * { ?a a :P OPTIONAL { ?a :name ?n } }`, { engine: "virtuoso" }),
    [],
  );
});
