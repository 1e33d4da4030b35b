// Paged views on real stores, which differ in how they sort and compare.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { send } from "../support/client.js";
import { ENGINES, startStore } from "../support/stores.js";
import { FAMILIES, RDF_12, TRIPLE_TERMS } from "./paging-terms.js";

const PREFIXES = "PREFIX : <http://example.org/>\n";
const ITEMS = Array.from({ length: 18 }, (_, index) => ({
  iri: `http://example.org/i${index + 10}`,
  score: index % 4 === 0 ? undefined : ((index * 7) % 3) * 9 - 5,
  name: index % 5 === 0 ? undefined : ["ant", "bee", "cat"][index % 2],
  mixed: ["1", "2.5", '"x"', '"x"@en', ":iri", `"2020-01-01T10:00:00Z"^^xsd:dateTime`, `"1999-02-03"^^xsd:date`][
    index % 8
  ],
  tags: index % 3,
}));

function describeItem({ iri, score, name, mixed, tags }) {
  const facts = ["a :Item", `:weight 1.2345678${tags}e0`, ...Array.from({ length: tags }, (_, tag) => `:tag ${tag}`)];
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
  {
    query: `SELECT ?x (COUNT(?t) AS ?tags) ${PATTERN} GROUP BY ?x ORDER BY DESC(?tags)`,
    compare: (a, b) => b.tags - a.tags,
  },
  { query: "SELECT * { ?x :weight ?w } ORDER BY ?w", compare: (a, b) => a.tags - b.tags },
  { query: "SELECT * { ?x a :Item OPTIONAL { ?x :mixed ?m } } ORDER BY ?m" },
];

async function select(url, query) {
  const reply = await send(url, query);
  assert.equal(reply.outcome, "ok", `${reply.body}\n${query}`);
  return JSON.parse(reply.body).results.bindings;
}

/** Goes through the pages until they end, or until they have held more than `most` items. */
async function walk(advisor, url, query, settings, most) {
  const seen = { items: [], details: [] };
  let request = { item: "x", ...settings };
  while (request && seen.items.length <= most) {
    const rows = await select(url, advisor.page(query, request).itemsQuery);
    const { detailsQuery, next, notes } = advisor.page(query, { ...request, rows });
    assert.deepEqual(notes, []);
    seen.items.push(...rows.map((row) => row.x));
    seen.details.push(detailsQuery);
    request = next && { ...request, ...(request.keyset ? { after: next } : { offset: seen.items.length }) };
  }
  return seen;
}

const advisor = await createAdvisor();
const TURTLE_PREFIXES = "@prefix : <http://example.org/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n";

/** The families that a store can load. Each term is the `:v` of one item in the family's class, and so is a blank node. */
function oddData(engine) {
  const families = {
    ...FAMILIES,
    ...(["oxigraph", "jena"].includes(engine) && { "RDF 1.2": [...RDF_12, ...TRIPLE_TERMS] }),
  };
  const statements = Object.values(families).flatMap((terms, family) => {
    const loadable = terms.filter((term) => engine !== "blazegraph" || !term.includes("maybe"));
    const described = [...loadable, "[]"].map((term, index) => {
      const asItem = term === "[]" || TRIPLE_TERMS.includes(term) ? "" : `; :item${family} ${term}`;
      return `:i${family}-${index} a :F${family}, :Odd ; :parity ${index % 2} ; :v ${term} ${asItem} .`;
    });
    return [...described, `:i${family} a :F${family}, :Odd .`];
  });
  return { names: Object.keys(families), data: TURTLE_PREFIXES + statements.join("\n") };
}

/** The pages must hold what one large page does, in its order, and that must hold all that the query gives. */
async function assertWalks(url, view, sizes) {
  const query = PREFIXES + view;
  const spelled = (terms) =>
    terms.map((term) => JSON.stringify([term.value, term.datatype, term["xml:lang"], term["its:dir"]]));
  const distinct = await select(url, query.replace("SELECT *", "SELECT DISTINCT ?x").replace(/ORDER BY.*/, ""));
  const all = new Set(spelled(distinct.map((row) => row.x)));
  assert.ok(all.size > 3, view);
  for (const keyset of [false, true]) {
    const whole = spelled((await walk(advisor, url, query, { keyset, size: 1000 }, distinct.length)).items);
    assert.deepEqual(new Set(whole), all, view);
    for (const size of sizes) {
      const paged = spelled((await walk(advisor, url, query, { keyset, size }, distinct.length)).items);
      // A store may hold two terms that it spells alike, which no query can tell apart.
      const comparable = (items) => (all.size < distinct.length ? [...new Set(items)] : items);
      assert.ok(paged.length <= distinct.length, `${view}: the pages do not end`);
      assert.deepEqual(comparable(paged), comparable(whole), `${keyset ? "keyset" : "offset"}, size ${size}: ${view}`);
    }
  }
}

for (const engine of ENGINES) {
  test(`all pages hold every item once, in order, on ${engine}`, async (t) => {
    const store = await startStore(engine, { data: DATA, format: "trig" });
    t.after(() => store.stop());
    for (const { query, compare } of VIEWS) {
      for (const keyset of [false, true]) {
        await t.test(`${keyset ? "keyset" : "offset"}: ${query.slice(query.lastIndexOf("}") + 2)}`, async () => {
          const { items, details } = await walk(
            advisor,
            store.url,
            PREFIXES + query,
            { keyset, size: 5 },
            ITEMS.length,
          );
          const iris = items.map((item) => item.value);
          assert.deepEqual(
            compare ? iris : iris.toSorted(),
            (compare ? ITEMS.toSorted(compare) : ITEMS).map((item) => item.iri),
          );
          const rows = await Promise.all(details.map((query) => select(store.url, query)));
          assert.equal(rows.flat().length, (await select(store.url, PREFIXES + query)).length);
        });
      }
    }
  });

  const skip = engine === "rdflib" && "rdflib takes minutes to parse the queries of so many pages";
  test(`odd terms, as keys and as items, lose and repeat nothing on ${engine}`, { skip }, async (t) => {
    const { names, data } = oddData(engine);
    const { url, stop } = await startStore(engine, { data, format: "ttl" });
    t.after(stop);
    for (const [family, name] of names.entries()) {
      const keyed = `SELECT * { ?x a :F${family} OPTIONAL { ?x :v ?v } OPTIONAL { ?x :parity ?p } }`;
      await t.test(`${name} as keys`, async () => {
        await assertWalks(url, `${keyed} ORDER BY ?v`, [1, 3]);
        await assertWalks(url, `${keyed} ORDER BY ?p DESC(?v)`, [3]);
      });
      await t.test(`${name} as items`, async () => {
        await assertWalks(url, `SELECT * { ?s :item${family} ?x }`, [1, 3]);
        await assertWalks(url, `SELECT * { ?s :item${family} ?x } ORDER BY DESC(?x)`, [3]);
      });
    }
    await t.test("all kinds as keys", () =>
      assertWalks(url, "SELECT * { ?x a :Odd OPTIONAL { ?x :v ?v } } ORDER BY DESC(?v)", [7]),
    );
  });
}
