import assert from "node:assert/strict";
import { applyEdits } from "../../dist/edits.js";
import { findQueries } from "../../dist/embedded/index.js";

/** Each query of the fixtures has the patterns `?s :p X .` and `?s :r Y .`. */
const CHANGES = [
  (text) => text.replace(/(\?s :p \S+ \.)([^]*)(\?s :r \S+ \.)/, "$3$2$1"),
  (text) => text.replace("?s :r", () => '{ ?s :t "a\\\\b \\"5%\\" `$` é😀" }\n\n  FILTER(?s != "}{")\n  ?s :r'),
  (text) => text.replace(/\?s :p (\S+) \.[^]*\?s :r (\S+) \./, "VALUES ?v { $2 $1 $1 }"),
];

const filled = (text) => text.replace(/\$\{([^}]*)\}/g, (marker, name) => `<urn:${name === "x" ? "x" : "y"}>`);

/** Changes every query of a source, and compares with what `read` finds there, where `x` and `y` are two IRIs. */
export async function checkQuoting(source, language, count, read) {
  const queries = await findQueries(source, language);
  assert.equal(queries.length, count);
  assert.deepEqual(
    queries.map(({ text }) => filled(text)),
    await read(source),
  );
  for (const change of CHANGES) {
    const results = queries.map((query) => query.rewrite(change(query.text)));
    assert.deepEqual(
      results.filter(({ edits }) => !edits?.length),
      [],
    );
    const changed = applyEdits(
      source,
      results.flatMap(({ edits }) => edits),
    );
    assert.deepEqual(
      await read(changed),
      queries.map(({ text }) => filled(change(text))),
    );
    if (source.includes("\r")) assert.doesNotMatch(changed, /[^\r]\n/);
  }
}
