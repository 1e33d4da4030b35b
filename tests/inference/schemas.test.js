// Real schemas disagree with their data here and there. That must never make a query with rows look empty.
import assert from "node:assert/strict";
import { createReadStream } from "node:fs";
import { test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { corpusPath, datasetQueries, dumpPath, skipWithoutCorpus } from "../support/corpus.js";

const SCHEMAS = { qudt: ["qudt-ontology.ttl", "qudt-shapes.ttl"], nomisma: ["nomisma-ontology.ttl"] };

const saysEmpty = ({ rule, explanation }) => rule === "contradiction" || /\bthe query has no rows\b/.test(explanation);

for (const [dataset, files] of Object.entries(SCHEMAS)) {
  test(`no ${dataset} query that has rows is said to have none`, { skip: skipWithoutCorpus }, async () => {
    const advisor = await createAdvisor();
    const queries = datasetQueries(dataset);
    const reported = () =>
      queries
        .filter(({ id }) => id.startsWith(`${dataset}/queries/`))
        .flatMap(({ id, query }) =>
          advisor
            .analyze(query)
            .findings.filter(saysEmpty)
            .map(({ message }) => `${id}: ${message}`),
        );

    for (const name of files) {
      const { schema } = await advisor.loadStatistics(createReadStream(corpusPath("statistics", name)), { name });
      assert.ok(schema.classes + schema.shapes > 0, `${name} holds no schema`);
    }
    assert.deepEqual(reported(), []);
    await advisor.loadStatistics(createReadStream(dumpPath(dataset)), { name: dataset, as: "dump" });
    assert.deepEqual(reported(), []);
    const empty = advisor.analyze("SELECT * { ?s <http://example.org/absent> ?o }");
    assert.ok(empty.findings.some(saysEmpty), "the test cannot see such a report");
  });
}
