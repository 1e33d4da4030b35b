// What a harvest did not count is not absent.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { startStore } from "../support/stores.js";
import { PREFIX, proxy } from "./mocks.js";

const lines = Array.from(
  { length: 30 },
  (
    _,
    n,
  ) => `:book${n} a :Book ; :title "T${n}"@en ; :titles ${n} ; :author :p${n} ; :authors "A" ; :year ${n} ; :link :p${n}, "x" .
    :p${n} a :Books ; :name "N" ; :title "Dr" ; :year 1 .`,
).join("\n");
const [plain, repeating] = await Promise.all([
  startStore("oxigraph", { data: `${PREFIX} ${lines} :g { :x :year "old" ; :yeer 1 }` }),
  // Its default graph repeats a triple, so that no count is exact.
  startStore("oxigraph", {
    data: `${PREFIX} :g { ${lines} :x :year "old" ; :yeer 1 } :h { :book0 a :Book }`,
    unionDefaultGraph: true,
  }),
]);
after(() => Promise.all([plain.stop(), repeating.stop()]));

const select = (pattern) => `${PREFIX}SELECT * { ${pattern} }`;
const FIRST = select("?b a :Book ; :title ?t ; :author ?a ; :year ?y ; :link ?l");
const SECOND = select("?b a :Book ; :titles ?t ; :authors ?a . ?p :name ?n");
/** Each has rows on both stores. */
const VALID = [
  FIRST,
  SECOND,
  select("?b :titles ?t"),
  select("?p a :Books ; :name ?n ; :title ?t"),
  select("?b a :Book ; :author/:name ?n ; :authors 'A'"),
  select("?b :link ?p . ?p :title 'Dr'"),
  select("?s a ?class FILTER(?class IN (:Books, :Cooks))"),
  select("GRAPH ?g { ?s :year 'old' ; :yeer ?y }"),
  select("GRAPH :g { ?s :year 'old' }"),
  `${PREFIX}SELECT * FROM :g { ?s :year 'old' ; :yeer ?y }`,
];
const OF_ABSENCE = ["unknown-term", "not-on-class", "literal-mismatch", "disjoint-join", "wrong-service"];

const harvester = await createAdvisor();
const harvest = async ({ url }, settings) => (await harvester.harvest({ endpoint: { url }, ...settings })).statistics;

async function informed(...files) {
  const advisor = await createAdvisor();
  for (const file of files) await advisor.loadStatistics(file);
  return advisor;
}

function assertNothingAbsent(advisor, label) {
  for (const query of VALID) {
    const { findings, estimates } = advisor.analyze(query);
    assert.deepEqual(
      findings.filter(({ rule }) => OF_ABSENCE.includes(rule)).map(({ message }) => message),
      [],
      `${label}: ${query}`,
    );
    assert.deepEqual(
      estimates.filter(({ rows }) => rows === 0),
      [],
      `${label}: ${query}`,
    );
  }
}

for (const [name, store] of Object.entries({ exact: plain, inexact: repeating })) {
  test(`${name} quick harvests, alone and together, call nothing valid absent`, async () => {
    const [first, second] = [await harvest(store, { query: FIRST }), await harvest(store, { query: SECOND })];
    assertNothingAbsent(await informed(first), "first");
    assertNothingAbsent(await informed(second), "second");
    assertNothingAbsent(await informed(await harvest(store, { query: select("?s :yeer ?y ; :title ?t") })), "third");
    const both = await informed(first, second);
    assertNothingAbsent(both, "both");
    assert.equal(both.summarize().graphs[0].classes[0].count, 30);
    assert.match(both.hover(FIRST, FIRST.indexOf(":title") + 1).lines.join(" "), /All 30 :Book have it/);
  });

  test(`nor does an ${name} harvest that is stopped at any point`, async () => {
    for (const query of [FIRST, undefined]) {
      for (let maxRequests = 3; maxRequests < 24; maxRequests++) {
        assertNothingAbsent(await informed(await harvest(store, { query, maxRequests })), `${maxRequests} requests`);
      }
    }
  });

  test(`nor an ${name} one whose counts fail`, async (t) => {
    for (const failing of [
      /GROUP BY \?p$|SELECT DISTINCT \?p|titles/,
      /GROUP BY \?c|SELECT DISTINCT \?c/,
      / a .*author/,
    ]) {
      const weak = await proxy(t, store, (response, { query }) => failing.test(query) && response.writeHead(504).end());
      for (const query of [FIRST, undefined])
        assertNothingAbsent(await informed(await harvest(weak, { query })), String(failing));
    }
  });

  test(`federation keeps a source with an ${name} quick harvest for the terms that were not counted`, async () => {
    const elsewhere = `${PREFIX} PREFIX void: <http://rdfs.org/ns/void#>
      :d a void:Dataset ; void:sparqlEndpoint <http://127.0.0.1/other> ; void:propertyPartition [ void:property :name ; void:triples 5 ] .`;
    const advisor = await informed(await harvest(store, { query: FIRST }), elsewhere);
    assert.ok(advisor.federate(select("?p :name ?n")).patterns[0].sources.includes(store.url));
    assert.deepEqual(
      advisor
        .analyze(select(`SERVICE <${store.url}> { ?p :name ?n ; :titles ?t }`))
        .findings.filter(({ rule }) => OF_ABSENCE.includes(rule)),
      [],
    );
  });
}

test("a term that was counted and not found is reported, and is never suggested", async () => {
  const slip = select("?b a :Book ; :titel ?t OPTIONAL { ?b :title ?u }");
  const advisor = await informed(await harvest(plain, { query: slip }));
  const [finding] = advisor.analyze(slip).findings.filter(({ rule }) => OF_ABSENCE.includes(rule));
  assert.equal(finding.message, ":titel is not in the graph that this pattern searches: did you mean :title?");
  const typing = `${PREFIX}SELECT * { ?b a :Book ; :tit`;
  assert.deepEqual(
    advisor.complete(typing, typing.length).items.map(({ label }) => label),
    [":title"],
  );
});

test("hover says what was not counted, and completion keeps the ontology's terms", async () => {
  const ontology = `${PREFIX} PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    :titles a owl:DatatypeProperty ; rdfs:domain :Book .`;
  const advisor = await informed(await harvest(plain, { query: FIRST }), ontology);
  assert.deepEqual(advisor.hover(SECOND, SECOND.indexOf(":name") + 1).lines, ["This property was not counted."]);
  const untyped = select("?s :title ?t");
  assert.doesNotMatch(advisor.hover(untyped, untyped.indexOf("?s") + 1)?.lines.join() ?? "", /Possible classes/);
  const typing = `${PREFIX}SELECT * { ?b a :Book ; :tit`;
  assert.deepEqual(
    advisor.complete(typing, typing.length).items.map(({ label }) => label),
    [":title", ":titles"],
  );
});

test("a quick harvest takes nothing from a whole one", async () => {
  const files = [await harvest(plain), await harvest(plain, { query: FIRST })];
  const whole = (await informed(files[0])).summarize();
  assert.deepEqual((await informed(...files)).summarize(), whole);
  assert.deepEqual((await informed(...files.toReversed())).summarize(), whole);
});
