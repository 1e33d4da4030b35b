// Federated queries, run by Fuseki and by Oxigraph over loopback sources, against the answers of the merged data.
import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { CLI, folderWith, outcomeOf } from "../package/support.js";
import { fetchAnswer, judge } from "../support/answers.js";
import { startStore } from "../support/stores.js";

const PREFIXES =
  "PREFIX : <http://example.org/v/> PREFIX drug: <http://example.org/drug/> PREFIX gene: <http://genes.example/>\n";
const PARTS = [
  `drug:1 a :Drug ; :label "aspirin" ; :weight 180 ; :targets gene:1, gene:2 ; :dose [ :mg 5 ], [ :mg 10 ] .
   drug:2 a :Drug ; :label "ibuprofen" ; :weight 206 ; :targets gene:2 . drug:3 a :Drug ; :label "placebo" .
   :trials { drug:1 :phase 3 }`,
  `gene:1 a :Gene ; :label "COX1" ; :locus "9q" ; :parent gene:2 . gene:2 a :Gene ; :label "COX2" ; :parent gene:3 .
   drug:1 :price 3 . drug:3 :price 0 . :trials { drug:1 :phase 3 ; :site "Oslo" } :notes { gene:1 :note "old" }`,
  'drug:1 :label "aspirin", "ASA" ; :price 3, 4 . drug:4 :mass 151 .',
].map((data) => PREFIXES + data);

const QUERIES = [
  "SELECT * { ?x :label ?l }",
  "SELECT ?l ?locus { ?d :targets ?g ; :label ?l . ?g :locus ?locus }",
  "SELECT * { ?d a :Drug OPTIONAL { ?d :price ?p FILTER(?p > 0) } }",
  "SELECT * { ?d :weight ?w OPTIONAL { ?d :price ?p FILTER(?p < ?w / 50) } }",
  "SELECT ?d { ?d a :Drug MINUS { ?d :price ?p } }",
  "SELECT ?d { ?d a :Drug FILTER NOT EXISTS { ?d :targets ?g . ?g :locus ?l } }",
  "SELECT ?d { ?d a :Drug FILTER EXISTS { ?d :price ?p } }",
  "SELECT ?d (COUNT(?p) AS ?n) (SUM(?p) AS ?sum) { ?d :price ?p } GROUP BY ?d",
  "SELECT ?l { VALUES ?d { drug:1 drug:3 } ?d :label ?l FILTER(STRLEN(?l) > 3) } ORDER BY DESC(?l) LIMIT 1",
  "SELECT ?mg ?p { ?d :dose [ :mg ?mg ] ; :price ?p }",
  "SELECT ?l { drug:1 :targets/:label ?l }",
  "SELECT * { ?d :targets ?g . ?g :parent+ ?ancestor }",
  "SELECT * { { ?x :weight ?v } UNION { ?x :locus ?v } ?x :label ?l }",
  "SELECT ?p ?o { gene:1 ?p ?o }",
  "SELECT * { GRAPH ?g { ?d :phase ?n ; :site ?s } ?d :label ?l }",
  "SELECT * { ?d a :Drug GRAPH :notes { OPTIONAL { ?g :phase ?n } } }",
  "CONSTRUCT { ?g :hitBy ?l } { ?d :targets ?g ; :label ?l }",
  "ASK { ?d :price 4 ; :weight 180 }",
].map((query) => PREFIXES + query);

const start = (data) => startStore("oxigraph", { data, format: "trig" });
const [merged, mirror, ...sources] = await Promise.all([PARTS.join("\n"), PARTS[1], ...PARTS].map(start));
after(() => Promise.all([merged, mirror, ...sources].map((store) => store.stop())));
const advisor = await createAdvisor();
const files = { "query.rq": QUERIES[1] };
for (const [index, source] of PARTS.entries()) {
  files[`${index}.ttl`] = (
    await advisor.profile([{ source, name: "part.trig" }], { endpoint: sources[index].url })
  ).statistics;
  await advisor.loadStatistics(files[`${index}.ttl`]);
}

for (const engine of ["jena", "oxigraph"]) {
  test(`${engine} gives the merged data's answers`, async (t) => {
    const runner = await startStore(engine, { data: "" });
    t.after(runner.stop);
    const ask = (query) => fetchAnswer(merged.url, query);
    const agrees = async (query, options, reference = query) => {
      const { answers } = await advisor.probeFederation({ query, options });
      const plan = advisor.federate(query, { ...options, answers });
      const [expected, actual] = [
        await ask(reference),
        await fetchAnswer(runner.url, plan.query ?? assert.fail(plan.refusal.message)),
      ];
      assert.ok(expected.rows.length > 0 && actual.rows, plan.query);
      assert.deepEqual(await judge(reference, expected, actual, ask), { verdict: "same", reason: "" }, plan.query);
    };
    for (const query of QUERIES) for (const options of [{ engine }, {}]) await agrees(query, options);
    const mappings = [["http://example.org/v/weight", "http://example.org/v/mass"]];
    await agrees(
      `${PREFIXES}SELECT * { ?d :weight ?w }`,
      { engine, mappings },
      `${PREFIXES}SELECT * { ?d :weight|:mass ?w }`,
    );
  });
}

describe("with a source down", () => {
  test("until then, provenance gives each clause's rows", async () => {
    const { provenance, failed } = await advisor.probeFederation({
      query: `${PREFIXES}SELECT * { ?d :targets ?g . ?g :locus ?l }`,
      provenance: true,
    });
    assert.deepEqual(failed, []);
    assert.deepEqual(
      provenance.map(({ source, rows }) => [source, rows]).sort(),
      [
        [sources[0].url, 3],
        [sources[1].url, 1],
      ].sort(),
    );
  });

  test("the report names it, and the command prints no query", async () => {
    await sources[1].stop();
    assert.deepEqual((await advisor.probeFederation({ query: QUERIES[1] })).failed, [sources[1].url]);
    const args = [CLI, "federate", "query.rq", "--ask", ...[0, 1, 2].flatMap((index) => ["--stats", `${index}.ttl`])];
    const { status, stdout, stderr } = await outcomeOf(process.execPath, args, { cwd: folderWith(files) });
    assert.deepEqual([status, stdout], [2, ""]);
    assert.ok(stderr.includes(`${sources[1].url}: down`), stderr);
  });

  test("the federated query fails, and gives no partial answer", async () => {
    assert.ok("failure" in (await fetchAnswer(merged.url, advisor.federate(QUERIES[0], { engine: "oxigraph" }).query)));
  });

  test("a mirror takes its place", async () => {
    const { plan, failed } = await advisor.probeFederation({
      query: QUERIES[1],
      mirrors: [{ source: sources[1].url, url: mirror.url }],
    });
    assert.deepEqual(failed, []);
    assert.ok(plan.query.includes(`<${mirror.url}>`) && !plan.query.includes(`<${sources[1].url}>`));
  });
});
