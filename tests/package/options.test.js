// A misspelt option changes nothing, and is not passed over in silence.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { createWorkerAdvisor } from "sparql-advisor/worker";
import { startStore } from "../support/stores.js";
import { books, cli, OPTIONAL_QUERY as query } from "./support.js";

const advisor = await createAdvisor();
const remark = (name, meant) =>
  `There is no option \`${name}\`, so it was ignored.${meant ? ` Did you mean \`${meant}\`?` : ""}`;

test("analyze notes an unknown option, and the one that is close", () => {
  const plain = advisor.analyze(query);
  const cases = [
    ["engin", "engine"],
    ["union_default_graph", "unionDefaultGraph"],
    ["disabled", "disable"],
    ["aplpy", "apply"],
    ["colour"],
    ["toString"],
  ];
  for (const [name, meant] of cases) {
    assert.deepEqual(advisor.analyze(query, { [name]: "jena" }), {
      ...plain,
      notes: [remark(name, meant), ...plain.notes],
    });
  }
  assert.deepEqual(advisor.analyze(query, { engin: undefined }), plain);
});

test("so do page, loadStatistics and profile, in a worker too", async (t) => {
  const worker = await createWorkerAdvisor();
  t.after(() => worker.terminate());
  assert.deepEqual((await worker.page(query, { item: "book", keySet: true })).notes, [remark("keySet", "keyset")]);
  assert.deepEqual((await worker.loadStatistics(books(), { nmae: "b.ttl" })).warnings, [remark("nmae", "name")]);
  const { warnings } = await worker.profile([{ source: books(), filename: "b.ttl" }], { memory: 1 });
  assert.deepEqual(warnings, [remark("filename"), remark("memory", "memoryBudget")]);
});

test("work on an endpoint warns of those at any depth", async (t) => {
  const store = await startStore("oxigraph", { data: books() });
  t.after(() => store.stop());
  const request = { endpoint: { url: store.url, timeout: 5 }, query, engine: "jena", options: { dialekt: "standard" } };
  assert.deepEqual((await advisor.tune(request, { onprogress: () => assert.fail() })).warnings.slice(0, 4), [
    remark("endpoint.timeout", "endpoint.timeoutMs"),
    remark("engine", "options.engine"),
    remark("options.dialekt", "options.dialect"),
    remark("onprogress", "onProgress"),
  ]);
});

test("the console hears once of those that no result can tell", async (t) => {
  const warn = t.mock.method(console, "warn", () => undefined);
  advisor.outline(query, { egnine: "jena" });
  advisor.hover(query, 0, { egnine: "jena" });
  assert.throws(() => advisor.page(query, { itme: "book" }), /no variable/);
  await assert.rejects(advisor.run({ endpont: { url: "http://127.0.0.1/" }, query }), { kind: "invalid-request" });
  (await createWorkerAdvisor({ unresponsive: 5 })).terminate();
  const expected = [
    remark("egnine", "engine"),
    remark("itme", "item"),
    remark("endpont", "endpoint"),
    remark("unresponsive", "unresponsiveMs"),
  ];
  assert.deepEqual(
    warn.mock.calls.map((call) => call.arguments[0]),
    expected.map((text) => `sparql-advisor: ${text}`),
  );
});

test("the command line refuses one, and names the one that is close", async () => {
  const { status, stderr } = await cli(["check", "--engin", "jena"], { input: query });
  assert.equal(status, 2);
  assert.match(stderr, /--engin is not an option of this command; did you mean --engine\?/);
});
