import assert from "node:assert/strict";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { startStore } from "../support/stores.js";

const data = `PREFIX : <http://example.org/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
:Novel rdfs:subClassOf :Book . :Book rdfs:subClassOf :Work .
:wrote rdfs:subPropertyOf :made ; rdfs:domain :Person ; rdfs:range :Book ; owl:inverseOf :writtenBy .
:made rdfs:subPropertyOf :knowsOf .
:ann :wrote :tale , :poem . :tale a :Novel .`;

const RDFS_RULES = ["cax-sco", "prp-spo1", "scm-sco", "scm-spo", "prp-dom", "prp-rng"];

for (const reasoner of [false, true]) {
  test(`the probe on Fuseki ${reasoner ? "with" : "without"} its RDFS reasoner`, async (t) => {
    const store = await startStore("jena", { data, reasoner });
    t.after(() => store.stop());
    const { rules } = await (await createAdvisor()).entailment({ endpoint: { url: store.url } });
    const found = Object.fromEntries(rules.map((rule) => [rule.rule, rule]));
    assert.deepEqual(
      rules.filter(({ verdict }) => verdict === "unknown"),
      [],
    );
    for (const rule of RDFS_RULES) assert.equal(found[rule].verdict, reasoner ? "supported" : "not-supported", rule);
    assert.equal(found["prp-inv1"].verdict, "not-supported");
    assert.equal(found["prp-inv1"].counterExample.rows.length, 1);
    assert.equal(found["prp-trp"].verdict, "no-data");
  });
}
