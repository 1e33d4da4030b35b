// The rewrite of `missing-inference`, on a store without reasoning, must answer as the original does on the closure.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Store } from "oxigraph";
import { createAdvisor } from "sparql-advisor";
import { combination, RULE_CASES } from "./cases.js";
import { closures } from "./reasoner.js";

const PREFIXES = `PREFIX : <http://example.org/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
`;
const COMBINATIONS = Number(process.env.INFERENCE_CASES ?? 40);

const cases = [...RULE_CASES, ...Array.from({ length: COMBINATIONS }, (_, seed) => combination(seed))];
const documents = cases.map(({ schema, data }) => `${PREFIXES}${schema}\n${data}\n`);
const closed = await closures(documents);
const advisor = await createAdvisor();

function storeOf(turtle) {
  const store = new Store();
  store.load(turtle, { format: "ttl" });
  return store;
}

const rowsOf = (store, query) =>
  store
    .query(query)
    .map((row) =>
      [...row]
        .map(([name, term]) => `${name}=${term}`)
        .sort()
        .join(" "),
    )
    .sort();

/** The fullest rewrite on offer, or the query itself. */
function entailing(query) {
  const findings = advisor.analyze(query).findings.filter(({ rule }) => rule === "missing-inference");
  for (const { rewrite } of findings) assert.equal(rewrite.safety, "changes-results");
  return findings.at(-1)?.rewrite.query ?? query;
}

cases.forEach(({ name, schema, data, patterns }, index) => {
  test(name, async () => {
    const [plain, reasoned] = [documents[index], closed[index]].map(storeOf);
    const compare = () => {
      for (const query of patterns.map((pattern) => `${PREFIXES}SELECT * { ${pattern} }`)) {
        const [rewritten, expected] = [entailing(query), rowsOf(reasoned, query)];
        assert.deepEqual(rowsOf(plain, rewritten), expected, `${documents[index]}\n${query}\n${rewritten}`);
        if (index < RULE_CASES.length)
          assert.notDeepEqual(rowsOf(plain, query), expected, `${query} needs no inference`);
      }
    };
    advisor.removeStatistics();
    await advisor.loadStatistics(`${PREFIXES}${schema}\n`, { as: "statistics" });
    // Only statistics can tell that the data has owl:sameAs links.
    if (!data.includes("owl:sameAs")) compare();
    await advisor.loadStatistics(documents[index], { as: "dump" });
    compare();
  });
});
