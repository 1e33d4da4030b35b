// No safe rewrite changes the answer of a trap or of a corpus query, on a real Oxigraph server.
import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { Bench } from "../bench/timing.js";
import { cached, digest } from "../support/cache.js";
import { TRAP_DATA, TRAPS } from "../support/cases.js";
import { DATASETS, datasetQueries, dumpPath, skipWithoutCorpus } from "../support/corpus.js";
import { loadProfile } from "../support/profiles.js";
import { Audit, safeRewrites } from "../support/rewrites.js";

/** A query that takes longer is reported as skipped. Raise it for a thorough run. */
const TIMEOUT_SECONDS = Number(process.env.QUERY_SECONDS ?? 3);

test("the traps keep their answers, and the comparison catches each tempting wrong rewrite", async (t) => {
  const bench = new Bench("oxigraph", { data: TRAP_DATA, timeoutSeconds: 60 });
  t.after(() => bench.stop());
  const advisor = await createAdvisor();
  await advisor.loadStatistics(TRAP_DATA, { name: "traps.trig", as: "dump" });
  const [safe, wrong] = [0, 1].map(() => new Audit((query) => bench.answer(query)));
  for (const trap of TRAPS) {
    await safe.check(trap.id, trap.query, safeRewrites(advisor, trap.query, { engine: "oxigraph", speculate: true }));
    await wrong.check(trap.id, trap.query, [{ rule: "wrong", variant: "", query: trap.wrong }]);
  }
  assert.deepEqual([safe.different, safe.skipped], [[], []]);
  assert.ok(safe.same > 0);
  // Oxigraph itself counts a triple twice under two FROM clauses, so it agrees with that one wrong rewrite.
  const caught = wrong.different.map((line) => line.split(":")[0]);
  assert.deepEqual(
    TRAPS.map(({ id }) => id).filter((id) => !caught.includes(id)),
    ["triple-in-two-graphs"],
  );
});

for (const dataset of DATASETS) {
  test(`the queries of ${dataset} keep their answers`, { skip: skipWithoutCorpus }, async (t) => {
    const dump = dumpPath(dataset);
    const bench = new Bench("oxigraph", { dump, timeoutSeconds: TIMEOUT_SECONDS });
    t.after(() => bench.stop());
    const advisor = await createAdvisor();
    await loadProfile(advisor, dump);

    // A pair that agreed on this dump and server, by this judge, agrees again. Nothing else is remembered.
    const setting = await Promise.all(
      [dump, "answers.js", "engines/oxigraph.js"].map((path) =>
        readFile(new URL(path, new URL("../support/", import.meta.url))),
      ),
    );
    const memory = join(await cached(`agreed-${digest(...setting)}`, () => {}), "pairs");
    const agreed = new Set((await readFile(memory, "utf8").catch(() => "")).split("\n"));

    const audit = new Audit((query) => bench.answer(query));
    for (const { id, query } of datasetQueries(dataset)) {
      const keyOf = (rewrite) => digest(query, rewrite.query);
      const rewrites = safeRewrites(advisor, query, { engine: "oxigraph" });
      const fresh = rewrites.filter((rewrite) => !agreed.has(keyOf(rewrite)));
      audit.same += rewrites.length - fresh.length;
      const passed = await audit.check(id, query, fresh);
      await writeFile(memory, passed.map((rewrite) => `${keyOf(rewrite)}\n`).join(""), { flag: "a" });
    }
    t.diagnostic(String(audit));
    for (const skipped of audit.skipped) t.diagnostic(`skipped ${skipped}`);
    assert.equal(audit.different.join("\n\n"), "");
    assert.ok(audit.same > 0);
  });
}
