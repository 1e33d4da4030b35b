// A link traversal over triples in memory, which counts the resources that it looks up. It shares no code with the
// product, and reads just the SPARQL that the university's queries and their rewrites use.

const TERM = /"[^"]*"|\[\s*\]|[?:][\w]+|\ba\b/g;
const ELEMENT =
  /FILTER\s*\(?\s*(NOT )?EXISTS\s*\{([^}]*)\}|VALUES (\?\w+)\s*\{([^}]*)\}|((?:\s*(?:"[^"]*"|[?:]\w+|\ba\b)){3})/g;

/**
 * @param {string[][]} triples
 * @param {string} query Its first pattern gives the seeds, and every other starts from a resource already found.
 * @returns {{ visits: number, resources: number, results: Set<string> }}
 */
export function traverse(triples, query) {
  const documents = new Map();
  for (const triple of triples) documents.set(triple[0], [...(documents.get(triple[0]) ?? []), triple]);
  const [, columns, body] = query.match(/SELECT DISTINCT (.*) WHERE \{([^]*)\}/);
  const [seed, ...steps] = body.matchAll(ELEMENT);
  const found = { visits: 0, resources: new Set(), results: new Set() };

  const extend = (row, pattern, triple) => {
    const next = { ...row };
    const fits = (term, at) =>
      term.startsWith("[") || (term.startsWith("?") ? (next[term] ??= triple[at]) : term) === triple[at];
    return pattern.every(fits) ? [next] : [];
  };
  const follow = (row, index, opened) => {
    if (index === steps.length)
      return found.results.add(
        columns
          .split(" ")
          .map((name) => row[name])
          .join(" "),
      );
    const [, negated, tested, listed, values, plain] = steps[index];
    if (listed) return values.match(TERM).includes(row[listed]) && follow(row, index + 1, opened);
    const pattern = (tested ?? plain).match(TERM);
    if (!opened.includes(pattern[0])) {
      found.visits++;
      found.resources.add(row[pattern[0]]);
    }
    const matches = (documents.get(row[pattern[0]]) ?? []).flatMap((triple) => extend(row, pattern, triple));
    const rows = plain ? matches : matches.length > 0 === !negated ? [row] : [];
    for (const next of rows) follow(next, index + 1, [...opened, pattern[0]]);
  };
  const first = seed[5].match(TERM);
  for (const row of triples.flatMap((triple) => extend({}, first, triple))) follow(row, 0, []);
  return { ...found, resources: found.resources.size };
}

/** The shares of visits and of distinct resources saved, and of results lost and added. */
export function compareTraversals(before, after) {
  const missing = (from, other) =>
    [...from.results].filter((row) => !other.results.has(row)).length / before.results.size;
  return {
    alpha: 1 - after.visits / before.visits,
    distinctAlpha: 1 - after.resources / before.resources,
    beta: missing(before, after),
    added: missing(after, before),
  };
}
