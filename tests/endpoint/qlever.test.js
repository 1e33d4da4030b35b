import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { startStore } from "../support/stores.js";
import { qlever } from "./imitations.js";
import { books, JSON_TYPE, mock, ONE_ROW, PREFIX } from "./mocks.js";

const store = await startStore("oxigraph", { data: books(300) });
after(() => store.stop());
const advisor = await createAdvisor();

const OPTIONAL = `${PREFIX}SELECT * { ?b a :Book ; :shelf ?shelf OPTIONAL { ?b :title ?t } }`;
const REQUIRED = `${PREFIX}SELECT * { ?b a :Book ; :shelf ?shelf ; :title ?t }`;
const msOf = (query) => (query.includes("OPTIONAL") ? 1200 : query.startsWith("PREFIX") ? 60 : 0);
const timesSent = (seen, query) => seen.filter((request) => request.query === query).length;

test("compare goes by first runs", async (t) => {
  const { url, seen } = await qlever(t, store, { msOf });
  const result = await advisor.compare({ endpoint: { url }, first: OPTIONAL, second: REQUIRED });
  assert.equal(result.faster, "second", result.summary);
  assert.ok(result.first.medianMs >= 1190);
  assert.deepEqual([timesSent(seen, OPTIONAL), timesSent(seen, REQUIRED)], [1, 1]);
  assert.match(result.warnings.join(), /only first runs/);
});

test("so does Tune", async (t) => {
  const { url, seen } = await qlever(t, store, { msOf });
  const { engine, original, best, summary } = await advisor.tune({ endpoint: { url }, query: OPTIONAL });
  assert.deepEqual([engine, best.status], ["qlever", "best"], summary);
  assert.ok(original.medianMs >= 1190 && best.medianMs >= 55, summary);
  assert.deepEqual([timesSent(seen, OPTIONAL), timesSent(seen, best.query)], [1, 1]);
});

test("a template has no warm-up, which would leave its first instance to the cache", async (t) => {
  const { url } = await qlever(t, store, { msOf: (query) => (query.includes("OPTIONAL") ? 200 : 0) });
  const request = { endpoint: { url }, query: OPTIONAL, parameters: ["shelf"], formulations: [] };
  const { formulations } = await advisor.template({ ...request, values: [[":shelf1"], [":shelf2"]] });
  assert.equal(formulations[0].runs.length, 2);
  assert.ok(formulations[0].times.minMs >= 190);
});

test("a 429 for a sort that would take too long is that query's time-out", async (t) => {
  const { url } = await qlever(t, store, { isHugeSort: (query) => query === OPTIONAL });
  const { first, second, stopped } = await advisor.compare({ endpoint: { url }, first: OPTIONAL, second: REQUIRED });
  assert.deepEqual([first.failure.kind, second.rowCount, stopped], ["timeout", 300, undefined]);
  assert.match(first.failure.message, /: "Sort on \?t was canceled, .* factor of 3"\. Narrow/);
});

test("a time limit above the server's own is left out, and is not tried again", async (t) => {
  const { url, seen } = await qlever(t, store, { limitSeconds: 5 });
  const endpoint = { url, timeoutMs: 8000 };
  const { agreement } = await advisor.compare({ endpoint, first: OPTIONAL, second: REQUIRED });
  assert.equal(agreement.verdict, "same");
  assert.deepEqual(
    seen.slice(-3).map(({ parameters }) => parameters.get("timeout")),
    ["9s", null, null],
  );
});

test("an error after the first rows is quoted", async (t) => {
  const error = "\n !!!!>># An error has occurred while exporting the query result. The error message was:\n";
  for (const [cause, kind] of [
    ["Operation timed out. Last operation: Join on ?b", "timeout"],
    ["Tried to allocate 9 GB, but only 2 GB were available", "truncated"],
  ]) {
    const { url } = await mock(t, (response) =>
      response.writeHead(200, JSON_TYPE).end(ONE_ROW.slice(0, -3) + error + cause),
    );
    const failure = await advisor.run({ endpoint: { url }, query: REQUIRED }).catch((error) => error);
    assert.equal(failure.kind, kind);
    assert.ok(failure.message.includes(`"${cause}"`), failure.message);
  }
});
