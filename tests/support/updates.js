// An update to hand to the product, and the check that nothing of it but read queries reached a server.
import assert from "node:assert/strict";

/** For the books of either `books`. Its second operation has a filter that a rewrite removes. */
export const SLOW_UPDATE = `PREFIX : <http://example.org/>
INSERT DATA { :log :says "café 😀" } ;
DELETE { ?book :title ?title }
INSERT { ?book :oldTitle ?title }
WHERE {
  ?book :author ?author ;
        :title ?title . # kept
  FILTER (STR(?author) = "http://example.org/person7")
} ;
DELETE WHERE { ?book :note "Note 1" }
`;

/** @param {{ headers: Record<string, string>, parameters: URLSearchParams }[]} seen What a mock has recorded. */
export function assertOnlyReads(seen) {
  for (const { headers, parameters } of seen) {
    assert.doesNotMatch(headers["content-type"] ?? "", /sparql-update/);
    assert.equal(parameters.has("update"), false);
    assert.doesNotMatch([...parameters].join(), /\b(INSERT|DELETE)\b/i);
    for (const query of parameters.getAll("query")) assert.match(query, /^(PREFIX .*\n)*\s*(SELECT|ASK)\b/);
  }
}
