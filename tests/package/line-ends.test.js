// A query gets the same advice, rewrites and places whatever ends its lines.
import assert from "node:assert/strict";
import { test } from "node:test";
import { applyPatch } from "diff";
import { createAdvisor } from "sparql-advisor";
import { ruleExamples } from "../support/cases.js";
import { books, cli, folderWith, OPTIONAL_QUERY, SLOW_QUERY } from "./support.js";

const advisor = await createAdvisor();
await advisor.loadStatistics(books());
const QUERIES = [OPTIONAL_QUERY, SLOW_QUERY, ...ruleExamples().map(({ query }) => query)];
const withFeeds = (text) => text.replace(/\r\n?/g, "\n");

function mixed(text) {
  let line = 0;
  // In this order no CR comes just before an LF.
  return text.replace(/\n/g, () => ["\r", "\r\n", "\n"][line++ % 3]);
}
const SPELLINGS = { CR: (text) => text.replaceAll("\n", "\r"), CRLF: (text) => text.replaceAll("\n", "\r\n"), mixed };

/** Every text that the advisor makes of a query. */
function textsOf(query) {
  const { findings, optimized } = advisor.analyze(query, { engine: "oxigraph" });
  const rewrites = findings.flatMap(({ rewrite }) => rewrite ?? []);
  for (const { edits, query: whole } of rewrites) {
    assert.equal(
      edits.reduceRight((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), query),
      whole,
    );
  }
  return [optimized, advisor.format(query), ...rewrites.map((rewrite) => rewrite.query)];
}

for (const [name, spell] of Object.entries(SPELLINGS)) {
  test(`rewrites keep their lines with ${name} line ends`, () => {
    for (const query of QUERIES) {
      const [expected, actual] = [textsOf(query), textsOf(spell(query))];
      if (name === "mixed") assert.deepEqual(actual.map(withFeeds), expected);
      else assert.deepEqual(actual, expected.map(spell));
    }
  });

  test(`an ignore comment holds for one line with ${name} line ends`, () => {
    for (const lines of ["?b :titel ?t . # sparql-advisor: ignore", "# sparql-advisor: ignore\n?b :titel ?t ."]) {
      const query = spell(`PREFIX : <http://example.org/>\nSELECT * {\n?b :autor ?a .\n${lines}\n?b :nte ?n\n}`);
      const unknown = advisor.analyze(query).findings.filter(({ rule }) => rule === "unknown-term");
      assert.deepEqual(unknown.map(({ range }) => query.slice(range.start, range.end)).sort(), [":autor", ":nte"]);
    }
  });

  test(`the command line counts and shows lines with ${name} line ends`, async () => {
    const run = (query, line) => cli(line.split(" "), { cwd: folderWith({ "q.rq": query, "books.ttl": books() }) });
    const check = "check q.rq --stats books.ttl";
    assert.equal((await run(spell(SLOW_QUERY), check)).stdout, (await run(SLOW_QUERY, check)).stdout);
    const sarif = JSON.parse((await run(spell(OPTIONAL_QUERY), `${check} --format sarif`)).stdout);
    const { region } = sarif.runs[0].results.find(({ ruleId }) => ruleId === "redundant-optional").locations[0]
      .physicalLocation;
    assert.deepEqual([region.startLine, region.startColumn], [4, 3]);
    const fix = "fix q.rq --stats books.ttl";
    const patch = (await run(spell(SLOW_QUERY), `${fix} --diff`)).stdout;
    assert.equal(
      applyPatch(spell(SLOW_QUERY), patch, { autoConvertLineEndings: false }),
      (await run(spell(SLOW_QUERY), fix)).stdout,
    );
  });
}
