// A rewritten update leaves the dataset that the original leaves. Only this test sends updates, to stores of its own.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { fetchAnswer } from "../support/answers.js";
import { ENGINES, startStore } from "../support/stores.js";

const PREFIX = "PREFIX : <http://example.org/>\n";
const times = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join("\n");
const person = (name, n) =>
  `:${name}${n} a :Person ; :name "${name}${n}" ; :team :team${n % 3} ${n % 2 ? `; :mail "a${n}", "b${n}"` : ""} .`;
/** All of the staff have a name, and one guest has none. */
const GRAPHS = `GRAPH :staff { ${times(6, (n) => person("s", n))} :team0 :site :oslo . :team1 :site :oslo , :rome }
  GRAPH :guests { ${times(3, (n) => person("g", n))} :nameless a :Person . :s1 :host :g1 }`;

const NAMED = "?p a :Person OPTIONAL { ?p :name ?n }";
const MAILED = "?p a :Person OPTIONAL { ?p :mail ?m }";
const LABEL = "INSERT { GRAPH :out { ?p :label ?n ; :seen true } }";
const UPDATES = [
  `${LABEL} USING :staff WHERE { ${NAMED} }`,
  `${LABEL} USING :guests WHERE { ${NAMED} }`,
  `${LABEL} WHERE { GRAPH :staff { ${NAMED} } }`,
  `WITH :staff DELETE { ?p :name ?n } INSERT { ?p :label ?n ; :seen true } WHERE { ${NAMED} }`,
  `WITH :guests INSERT { ?p :label ?n ; :seen true } WHERE { ${NAMED} }`,
  `WITH :staff INSERT { ?p :label ?n ; :seen true } USING :guests WHERE { ${NAMED} }`,
  `WITH :staff INSERT { ?p :guest ?g ; :seen true } WHERE { ${MAILED} OPTIONAL { GRAPH :guests { ?p :host ?g } } }`,
  `INSERT DATA { GRAPH :staff { :new a :Person } } ; ${LABEL} USING :staff WHERE { ${NAMED} }`,
  `DELETE WHERE { GRAPH :staff { :s1 :name ?n } } ; ${LABEL} USING :staff WHERE { ${NAMED} }`,
  `ADD :guests TO :staff ; ${LABEL} USING :staff WHERE { ${NAMED} }`,
  `WITH :staff DELETE { ?p :mail ?m } WHERE { ?p :mail ?m FILTER(?p = :s1) } ; ${LABEL} USING :staff WHERE { ${NAMED} }`,
  `WITH :staff INSERT { ?p :seen true } WHERE { ${MAILED} }`,
  `WITH :staff INSERT { ?p :visit [ :by :us ] } WHERE { ${MAILED} }`,
  `WITH :staff INSERT { ?p :visit ?v } WHERE { ${MAILED} BIND(BNODE() AS ?v) }`,
  `WITH :staff INSERT { ?p :visit [] } WHERE { ?p :team ?t . ?t :site ?s FILTER(?p = :s1) }`,
  `WITH :staff INSERT { ?p :placed true } WHERE { ?p :team ?t . ?t :site ?s FILTER(STR(?t) = "http://example.org/team1") }`,
  `WITH :staff INSERT { :log :hasMail true } WHERE { ?p :mail ?m OPTIONAL { ?p :team ?t } }`,
  `WITH :staff DELETE { ?p :team ?t } WHERE { ?p :team ?t OPTIONAL { ?p :mail ?m } FILTER(!BOUND(?m)) }`,
  "DELETE WHERE { GRAPH :staff { ?p a :Person ; :mail ?m } }",
].map((update) => PREFIX + update);

const advisor = await createAdvisor();
await advisor.loadStatistics(PREFIX + GRAPHS, { name: "data.trig", as: "dump" });

/** Every text that the advisor vouches for. */
async function rewritesOf(update, engine) {
  const { findings, optimized } = advisor.analyze(update, { engine, speculate: true });
  const proven = findings.flatMap(({ rewrite }) => (rewrite?.proven ? [rewrite.query] : []));
  const fixed = await advisor.fix(update, { engine, vendor: true });
  return [...new Set([optimized, fixed.optimized, ...proven])].filter((text) => text !== update);
}

/** The quads that an update leaves of the data. Blank nodes are counted, and not told apart. */
async function datasetAfter(store, update) {
  const clear = ["staff", "guests", "out"].map((name) => `CLEAR SILENT GRAPH :${name}`).join(" ; ");
  for (const text of [PREFIX + clear, `${PREFIX}INSERT DATA { ${GRAPHS} }`, update]) {
    const response = await fetch(store.updateUrl, { method: "POST", body: new URLSearchParams({ update: text }) });
    assert.ok(response.ok, `${await response.text()}\n${text}`);
  }
  const all = 'SELECT ?g ?s ?p ?o { GRAPH ?g { ?s ?p ?o } FILTER STRSTARTS(STR(?g), "http://example.org/") }';
  return (await fetchAnswer(store.url, all)).rows.map((row) => row.join(" ")).sort();
}

for (const engine of ENGINES) {
  test(`on ${engine}, each rewritten update makes the same change`, async (t) => {
    const store = await startStore(engine, { data: "<urn:x-test:s> <urn:x-test:p> <urn:x-test:o> .", writable: true });
    t.after(store.stop);
    const untouched = await datasetAfter(store, `${PREFIX}CLEAR SILENT GRAPH :out`);
    let compared = 0;
    for (const update of UPDATES) {
      const rewrites = await rewritesOf(update, engine);
      if (rewrites.length === 0) continue;
      const expected = await datasetAfter(store, update);
      assert.notDeepEqual(expected, untouched, update);
      for (const rewrite of rewrites) assert.deepEqual(await datasetAfter(store, rewrite), expected, rewrite);
      compared += rewrites.length;
    }
    t.diagnostic(`${compared} rewritten updates`);
    assert.ok(compared >= 8);

    await t.test("and those that are withheld would not", async () => {
      for (const [update, tempting] of [
        [UPDATES[7], UPDATES[7].replace(NAMED, "?p a :Person ; :name ?n")],
        [UPDATES[12], UPDATES[12].replace(MAILED, "?p a :Person")],
      ]) {
        assert.notDeepEqual(await datasetAfter(store, tempting), await datasetAfter(store, update), update);
      }
    });
  });
}
