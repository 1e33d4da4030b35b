// Harvest, verify, compare and tune on each of the stores, with the sample dataset.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, before, describe, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { GRAPHS, PREFIXES, sampleIri } from "../../web/sample/generate.js";
import { WORKLOAD } from "../bench/rule-workload.js";
import { fetchAnswer, judge } from "../support/answers.js";
import { loadProfile } from "../support/profiles.js";
import { Audit, safeRewrites } from "../support/rewrites.js";
import { sampleDump } from "../support/sample.js";
import { ENGINES, startStore } from "../support/stores.js";
import { countsOf } from "./void.js";

const prologue = `PREFIX bio: <${PREFIXES.bio}>\nPREFIX chem: <${PREFIXES.chem}>\n`;
const optional = (property) => `${prologue}SELECT * { ?s a chem:Structure OPTIONAL { ?s chem:${property} ?x } }`;
const required = (property) => `${prologue}SELECT * { ?s a chem:Structure ; chem:${property} ?x }`;

for (const engine of ENGINES) {
  // With more, rdflib would take minutes.
  const dump = await sampleDump(engine === "rdflib" ? 1500 : 12_000);
  describe(engine, () => {
    let store, endpoint, profiled;
    const ask = (query) => fetchAnswer(store.url, query);
    before(async () => {
      store = await startStore(engine, { dump, unionDefaultGraph: true });
      endpoint = { url: store.url };
      profiled = await createAdvisor();
      await loadProfile(profiled, dump, { unionDefaultGraph: true });
    });
    after(() => store?.stop());

    test("harvested statistics equal the profiled ones", async () => {
      const harvest = await (await createAdvisor()).harvest({ endpoint, published: false, budgetMs: 3_600_000 });
      assert.deepEqual(
        [harvest.engine, harvest.unionDefaultGraph, harvest.complete],
        [engine, true, true],
        harvest.warnings.join("\n"),
      );
      const { statistics } = await profiled.profile([{ source: await readFile(dump), name: "sample.nq" }], {
        unionDefaultGraph: true,
      });
      const [harvested, expected] = [harvest.statistics, statistics].map(countsOf);
      // The endpoint's default graph is the dump's union, but Virtuoso's also holds its system graphs.
      const isComparable = (path) =>
        engine !== "virtuoso" || Object.values(GRAPHS).some((graph) => path.startsWith(`namedGraph <${graph}>`));
      // A frequent value that only the harvest lists must tie with the last that the profile lists.
      const leastListed = (path) => {
        const list = /^.*\/valuePartition /.exec(path)?.[0];
        return list && Math.min(...[...expected].filter(([other]) => other.startsWith(list)).map(([, count]) => count));
      };
      // The profiler cuts IRIs into namespaces at other places.
      const isNamespace = (path) => /\/(subject|object)Partition\//.test(path);
      const inDump = (path) => expected.get(path) ?? leastListed(path);
      const counts = [...harvested].filter(
        ([path, value]) => typeof value === "number" && isComparable(path) && !isNamespace(path),
      );
      const wrong = counts
        .filter(([path, count]) => count !== inDump(path))
        .map(([path, count]) => `${path}: ${count}, not ${inDump(path)}`);
      assert.deepEqual(wrong.slice(0, 20), []);
      const isCore = (path) =>
        /^namedGraph [^ ]*\/graph\/(propertyPartition [^ ]*>\/triples|classPartition [^ ]*>\/entities)$/.test(path);
      const core = [...expected.keys()].filter(isCore);
      assert.ok(core.length > 40);
      assert.deepEqual(
        core.filter((path) => !harvested.has(path)),
        [],
      );
    });

    test("verify confirms what holds, and refutes what does not with a counter-example", async () => {
      const advisor = await createAdvisor();
      const checkOf = async (query) =>
        (await advisor.verify({ endpoint, query, options: { speculate: true } })).checks.find(
          ({ rule }) => rule === "redundant-optional",
        );
      assert.equal((await checkOf(optional("formula"))).verdict, "confirmed");
      const refuted = await checkOf(optional("polarSurface"));
      assert.equal(refuted.verdict, "refuted");
      const structure = refuted.counterExample.rows[0].find((term) =>
        term?.value.startsWith(sampleIri("structure", "")),
      );
      assert.deepEqual((await ask(`${prologue}SELECT ?x { <${structure.value}> chem:polarSurface ?x }`)).rows, []);
    });

    test("compare tells the same answer from another", async () => {
      const compare = (first, second) => profiled.compare({ endpoint, first, second, rounds: 2 });
      const same = await compare(optional("formula"), required("formula"));
      assert.equal(same.agreement.verdict, "same");
      assert.ok(same.first.medianMs > 0 && same.second.medianMs > 0);
      assert.equal((await compare(optional("polarSurface"), required("polarSurface"))).agreement.verdict, "different");
      const construct = (query) => query.replace("SELECT *", "CONSTRUCT { ?s chem:has [ chem:value ?x ] }");
      assert.equal(
        (await compare(construct(optional("formula")), construct(required("formula")))).agreement.verdict,
        "same",
      );
      assert.equal(
        (await compare(construct(required("formula")), construct(required("key")))).agreement.verdict,
        "different",
      );
    });

    test("tune races candidates, and its choice has the original's answer", async () => {
      const query = `${prologue}SELECT ?a ?u { ?a a bio:Activity OPTIONAL { ?a bio:unit ?u } ?a bio:molecule ?m FILTER(STR(?m) = "${sampleIri("molecule", 8)}") }`;
      const tuning = await profiled.tune({ endpoint, query, budgetMs: 60_000 });
      assert.ok(
        tuning.candidates.some(({ medianMs, agreement }) => medianMs > 0 && agreement?.verdict === "same"),
        tuning.summary,
      );
      // It also tries shapes on which the store is unreliable. Those may differ, but no proven one may.
      assert.doesNotMatch(tuning.warnings.join("\n"), /gave another answer/);
      assert.deepEqual(
        tuning.candidates.filter(({ status }) => status === "failed"),
        [],
      );
      assert.doesNotMatch(tuning.best.label, /\(\d+\)$/);
      const expected = await ask(query);
      assert.ok(expected.rows.length > 0);
      assert.equal((await judge(query, expected, await ask(tuning.best.query), ask)).verdict, "same");
    });

    test("the rewrites of the benchmark's queries keep their answers", async (t) => {
      const audit = new Audit(ask);
      for (const { rule, query } of [...WORKLOAD.flat, ...WORKLOAD.named]) {
        await audit.check(
          rule,
          query,
          safeRewrites(profiled, query, { engine, unionDefaultGraph: true, speculate: true }),
        );
      }
      t.diagnostic([audit, ...audit.skipped].join("\n"));
      assert.equal(audit.different.join("\n\n"), "");
      assert.ok(audit.same > WORKLOAD.flat.length);
    });
  });
}
