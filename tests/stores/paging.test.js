// Paged views on real stores, which differ in how they sort and compare.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { send } from "../support/client.js";
import { startStore } from "../support/stores.js";

const PREFIXES = "PREFIX : <http://example.org/>\n";
const ITEMS = Array.from({ length: 18 }, (_, index) => ({
  iri: `http://example.org/i${index + 10}`,
  score: index % 4 === 0 ? undefined : ((index * 7) % 3) * 9 - 5,
  name: index % 5 === 0 ? undefined : ["ant", "bee", "cat"][index % 2],
  mixed: ["1", "2.5", '"x"', '"x"@en', ":iri", `"2020-01-01T10:00:00Z"^^xsd:dateTime`, `"1999-02-03"^^xsd:date`][index % 8],
  tags: index % 3,
}));

function describeItem({ iri, score, name, mixed, tags }) {
  const facts = ["a :Item", `:weight 1.2345678${tags}e0`,  ...Array.from({ length: tags }, (_, tag) => `:tag ${tag}`)];
  if (score !== undefined) facts.push(`:score ${score}`);
  if (name) facts.push(`:name "${name}"@en`);
  if (mixed) facts.push(`:mixed ${mixed}`);
  return `<${iri}> ${facts.join(" ; ")} .`;
}

const DATA = `@prefix : <http://example.org/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
${ITEMS.map(describeItem).join("\n")}`;

const byScore = (a, b) => (a.score ?? -99) - (b.score ?? -99);
const byName = (a, b) => (a.name ?? "").localeCompare(b.name ?? "");
const PATTERN = "{ ?x a :Item OPTIONAL { ?x :score ?s } OPTIONAL { ?x :name ?n } OPTIONAL { ?x :tag ?t } }";
const VIEWS = [
  { query: `SELECT * ${PATTERN} ORDER BY ?s`, compare: byScore },
  { query: `SELECT * ${PATTERN} ORDER BY DESC(?n) ?s`, compare: (a, b) => byName(b, a) || byScore(a, b) },
  { query: `SELECT ?x (COUNT(?t) AS ?tags) ${PATTERN} GROUP BY ?x ORDER BY DESC(?tags)`, compare: (a, b) => b.tags - a.tags },
  { query: "SELECT * { ?x :weight ?w } ORDER BY ?w", compare: (a, b) => a.tags - b.tags },
  // Only keyset pages define an order among kinds of term. Virtuoso's own is not even consistent.
  { query: "SELECT * { ?x a :Item OPTIONAL { ?x :mixed ?m } } ORDER BY ?m", modes: [true] },
];

async function select(url, query) {
  const reply = await send(url, query);
  assert.equal(reply.outcome, "ok", `${reply.body}\n${query}`);
  return JSON.parse(reply.body).results.bindings;
}

async function walk(advisor, url, query, keyset) {
  const seen = { items: [], rows: 0 };
  let request = { item: "x", size: 5, keyset };
  while (request && seen.items.length <= ITEMS.length) {
    const rows = await select(url, advisor.page(query, request).itemsQuery);
    const { detailsQuery, next } = advisor.page(query, { ...request, rows });
    seen.items.push(...rows.map((row) => row.x.value));
    seen.rows += (await select(url, detailsQuery)).length;
    request = next && { ...request, ...(keyset ? { after: next } : { offset: seen.items.length }) };
  }
  return seen;
}

for (const engine of ["oxigraph", "jena", "rdf4j", "virtuoso", "blazegraph"]) {
  test(`all pages hold every item once, in order, on ${engine}`, async (t) => {
    const advisor = await createAdvisor();
    const store = await startStore(engine, { data: DATA, format: "trig" });
    t.after(() => store.stop());
    for (const { query, compare, modes = [false, true] } of VIEWS) {
      for (const keyset of modes) {
        await t.test(`${keyset ? "keyset" : "offset"}: ${query.slice(query.lastIndexOf("}") + 2)}`, async () => {
          const { items, rows } = await walk(advisor, store.url, PREFIXES + query, keyset);
          const expected = (compare ? ITEMS.toSorted(compare) : ITEMS).map((item) => item.iri);
          assert.deepEqual(compare ? items : items.toSorted(), expected);
          assert.equal(rows, (await select(store.url, PREFIXES + query)).length);
        });
      }
    }
  });
}
