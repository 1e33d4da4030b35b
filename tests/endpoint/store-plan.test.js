// tests/stores/protocol.test.js has the plans of Blazegraph and Virtuoso.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { startStore } from "../support/stores.js";
import { graphdb, qlever } from "./imitations.js";
import { books, PREFIX, proxy } from "./mocks.js";

const store = await startStore("oxigraph", { data: books(300) });
after(() => store.stop());
const advisor = await createAdvisor();

const query = `${PREFIX}SELECT ?b ?t # FROM\n{ ?b :title ?t ; :price ?p }`;
const explain = ({ url }, options) => advisor.explain({ endpoint: { url }, query, options });

/** With its members in the order of the alphabet, as QLever writes them. */
const node = (description, rows, ms, more, ...children) => ({
  cache_status: "computed",
  children,
  description,
  details: { description: "no operator" },
  operation_time: ms,
  original_operation_time: 0,
  result_rows: rows,
  status: "fully materialized completed",
  ...more,
});
const SCANS = [
  node("IndexScan ?b <title> ?t", 300, 0, { cache_status: "cached_not_pinned", original_operation_time: 7 }),
  node("IndexScan ?b <price> ?p", 100, 2),
];
const SCAN_OPERATORS = [
  { description: "IndexScan ?b <title> ?t (cached)", depth: 1, rows: 300, ms: 7 },
  { description: "IndexScan ?b <price> ?p", depth: 1, rows: 100, ms: 2 },
];

test("QLever's runtime information becomes a tree", async (t) => {
  const { storePlan } = await explain(await qlever(t, store, { tree: node("Join on ?b", 100, 5, {}, ...SCANS) }));
  assert.deepEqual(storePlan, [{ description: "Join on ?b", depth: 0, rows: 100, ms: 5 }, ...SCAN_OPERATORS]);
});

test("so does that of a query which it gave up", async (t) => {
  const tree = node("Sort on ?t", 0, 900, { status: "cancelled" }, ...SCANS);
  const { storePlan } = await explain(await qlever(t, store, { tree, isHugeSort: (sent) => sent === query }));
  assert.deepEqual(storePlan, [{ description: "Sort on ?t (cancelled)", depth: 0, ms: 900 }, ...SCAN_OPERATORS]);
});

test("GraphDB's plan gives the order of the patterns, and no estimate passes for rows", async (t) => {
  const imitation = await graphdb(t, store);
  const { storePlan } = await explain(imitation);
  assert.deepEqual(storePlan.slice(1), [
    {
      description: "?b <http://example.org/price> ?p . # Collection size: 100.0 # Current complexity: 100.0",
      depth: 2,
    },
    {
      description: "?b <http://example.org/title> ?t . # Collection size: 300.0 # Current complexity: 100.0",
      depth: 2,
    },
  ]);
  assert.match(imitation.seen.at(-1).query, /SELECT \?b \?t FROM <http:\/\/www\.ontotext\.com\/explain> +# FROM\n\{/);
});

test("a store that shows no plan is explained without one", async (t) => {
  for (const status of [200, 400, 403, 500]) {
    const refusing = await proxy(
      t,
      store,
      (response, { parameters }) => parameters.has("explain") && response.writeHead(status).end("<tr><td><pre"),
    );
    for (const engine of ["blazegraph", "virtuoso", "qlever", "graphdb"]) {
      const { storePlan, stopped, steps } = await explain(refusing, { engine });
      assert.deepEqual([storePlan, stopped, steps[0].rows], [undefined, undefined, 100], `${engine}, ${status}`);
    }
  }
});
