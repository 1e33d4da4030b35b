// Statistics and resume files that the release wrote.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { proxy } from "../endpoint/mocks.js";
import { cli, folderWith } from "../package/support.js";
import { startStore } from "../support/stores.js";
import { assertKeeps, fixture, FIXTURES, jsonFixture, observeStatistics, sourcesOfOneBook } from "./support.js";

const advisor = await createAdvisor();

for (const [name, released] of Object.entries(jsonFixture("statistics.json"))) {
  test(`${name} loads whole, and proves and estimates what it did`, async () => {
    assertKeeps(await observeStatistics(advisor, fixture(`statistics/${name}`)), released);
  });
}

test("released fingerprints still tell which source has a subject", async () => {
  const sourcesWith = (...names) =>
    sourcesOfOneBook(
      advisor,
      names.map((name) => fixture(`statistics/${name}.ttl`)),
    );
  assert.deepEqual(await sourcesWith("fingerprints-even", "fingerprints-odd"), ["https://odd.example/sparql"]);
  assert.equal((await sourcesWith("endpoint", "fingerprints-odd")).length, 2);
});

test("an interrupted harvest resumes, and does not count again what it holds", async (t) => {
  const store = await startStore("oxigraph", { data: fixture("books.ttl"), format: "ttl" });
  t.after(store.stop);
  const { url, seen } = await proxy(t, store);
  const state = fixture("resume/partial.ttl.resume.json", url);
  const cwd = folderWith({ "partial.ttl": fixture("resume/partial.ttl", url), "partial.ttl.resume.json": state });
  const harvest = async (...args) => {
    const { status, stderr } = await cli(["stats", "--endpoint", url, ...args], { cwd });
    assert.equal(status, 0, stderr);
    return seen.splice(0).map(({ query }) => query);
  };

  const resumed = await harvest("-o", "partial.ttl", "--resume");
  const afresh = await harvest("-o", "afresh.ttl");
  const held = Object.keys(JSON.parse(state).answers);
  assert.ok(held.length > 3);
  // By number, since a query that is now worded differently would count the same again.
  assert.ok(
    resumed.length <= afresh.length - held.length,
    `${resumed.length} requests, against ${afresh.length} afresh with ${held.length} held`,
  );
  assert.equal(existsSync(join(cwd, "partial.ttl.resume.json")), false);
  assertKeeps(
    await observeStatistics(advisor, readFileSync(join(cwd, "partial.ttl"))),
    jsonFixture("statistics.json", url)["harvest.ttl"],
  );
});

test("no fixture holds a local path", () => {
  const files = readdirSync(FIXTURES, { recursive: true }).filter((name) => /\.\w+$/.test(name));
  assert.ok(files.length > 10);
  assert.deepEqual(
    files.filter((name) => /file:\/|(?<![\w./])\/(tmp|home|root|Users|work)\//.test(fixture(name))),
    [],
  );
});
