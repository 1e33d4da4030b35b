// A library's data, and queries on it that each have one costly part. That part stands between « and ».
import { cachedFile } from "./cache.js";

const BASE = "http://example.org/";
const SYLLABLES = ["an", "be", "chi", "do", "el", "fa", "gu", "ho", "is", "ju", "ka", "le", "mo"];

/** The same number for the same arguments, spread evenly below `size`. */
function pick(size, ...keys) {
  let hash = 2166136261;
  for (const key of keys) hash = Math.imul(hash ^ key, 16777619) ^ (Math.imul(hash ^ key, 2246822519) >>> 15);
  return (Math.imul(hash ^ (hash >>> 13), 3266489917) >>> 4) % size;
}

const word = (...keys) => [0, 1, 2].map((at) => SYLLABLES[pick(SYLLABLES.length, ...keys, at)]).join("");
const words = (count, ...keys) => `"${Array.from({ length: count }, (_, at) => word(...keys, at)).join(" ")}"`;
const integer = (value) => `"${value}"^^<http://www.w3.org/2001/XMLSchema#integer>`;
const several = (count, value) => Array.from({ length: count }, (_, at) => value(at));

/** Of each class: how many there are, and the properties of the one with each number. */
const CLASSES = {
  Topic: [1500, (n) => ({ label: words(2, 1, n), broader: n > 0 ? `topic${(n - 1) >> 2}` : [] })],
  Publisher: [
    150,
    (n) => ({
      name: words(2, 2, n),
      phone: several(9, (at) => `"${n}-${at}"`),
      office: several(12, (at) => `city${pick(400, 3, n, at)}`),
      series: several(14, (at) => words(2, 4, n, at)),
    }),
  ],
  Author: [
    2500,
    (n) => ({
      name: `"Author ${n}"`,
      country: `country${pick(40, 5, n)}`,
      born: integer(1900 + pick(100, 6, n)),
      cites: several(2, (at) => `author${pick(2500, 7, n, at)}`),
    }),
  ],
  Book: [
    24_000,
    (n) => ({
      title: words(6, 8, n),
      isbn: `"isbn-${n}"`,
      author: `author${pick(2500, 9, n)}`,
      publisher: `publisher${pick(150, 10, n)}`,
      year: integer(1950 + pick(70, 11, n)),
      about: several(2, (at) => `topic${pick(1500, 12, n, at)}`),
    }),
  ],
  Loan: [
    20_000,
    (n) => ({
      book: `book${pick(24_000, 13, n)}`,
      reader: `reader${pick(900, 14, n)}`,
      days: integer(pick(60, 15, n)),
    }),
  ],
};

/** The path of the data, about 300,000 triples. */
export function libraryDump() {
  const term = (value) => (value.startsWith('"') ? value : `<${BASE}${value}>`);
  const lines = [];
  for (const [name, [count, describe]] of Object.entries(CLASSES)) {
    for (let n = 0; n < count; n++) {
      const subject = term(name.toLowerCase() + n);
      lines.push(`${subject} <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> ${term(name)} .`);
      for (const [property, values] of Object.entries(describe(n))) {
        for (const value of new Set([values].flat())) lines.push(`${subject} ${term(property)} ${term(value)} .`);
      }
    }
  }
  return cachedFile(`${lines.join("\n")}\n`, "nt");
}

const hashed = (value, times) => (times === 0 ? value : hashed(`SHA512(CONCAT(${value}, "${times}"))`, times - 1));
const longStar = (count) =>
  several(count, (at) => `?b :${["isbn", "year", "publisher"][at % 3]} ?v${at} . ?b :author ?a${at} .`).join("\n  ");

/** By cause. Where a cost has two ends, such as a scan and its filter, both are marked. */
const QUERIES = {
  scan: [
    `SELECT ?s ?y { «?s ?p ?o FILTER(CONTAINS(STR(?o), "mokale mokale"))» OPTIONAL { ?s :year ?y } }`,
    `SELECT ?x { { ?x :country :country3 } UNION { «?x ?p ?o FILTER(STRENDS(STR(?o), "isbn-77"))» } UNION { ?x :broader :topic2 } }`,
    `SELECT ?n ?s { :author7 :name ?n ; :born ?y OPTIONAL { «?s ?p ?o FILTER(LCASE(STR(?o)) = LCASE(?n))» } }`,
    `SELECT ?l ?n { :topic5 :label ?l { SELECT (COUNT(*) AS ?n) { «?s ?p ?o FILTER(STRLEN(STR(?o)) > 60)» } } }`,
    `ASK { «?s ?p ?o FILTER(REGEX(STR(?o), "^nowhere.*$", "i"))» }`,
  ],
  join: [
    `SELECT (COUNT(*) AS ?n) { ?a :country ?c ; :name ?name . «?t :label ?l» }`,
    `SELECT (COUNT(*) AS ?n) { ?a a :Author ; «:country ?c . ?other :country ?c . ?b :author ?other» . ?a :born ?y }`,
    `SELECT DISTINCT ?name { ?p a :Publisher ; :name ?name ; «:phone ?phone ; :office ?office ; :series ?series» }`,
    `SELECT ?n ?l { ?a :born 1950 . ?b :author ?a ; :title ?n . «?t :label ?l FILTER(CONTAINS(?n, ?l))» }`,
    `SELECT (COUNT(DISTINCT ?other) AS ?n) { ?a :country :country1 . ?b :author ?a ; :year ?y . «?other :year ?y» }`,
    `SELECT ?name (COUNT(*) AS ?n) { ?p :name ?name ; a :Publisher «OPTIONAL { ?p :phone ?x } OPTIONAL { ?p :office ?o } OPTIONAL { ?p :series ?s }» } GROUP BY ?name`,
    `SELECT (COUNT(*) AS ?n) { ?b :publisher ?p ; :year ?y . «?loan :days ?days» }`,
    `SELECT (MAX(?days) AS ?most) { { ?t :label "nothing" } UNION { «?l :days ?days . ?m :days ?days» . ?m :reader ?r } }`,
  ],
  order: [
    `SELECT * { ?b :title ?t «OPTIONAL { ?l :book ?b ; :reader ?r . ?b :about ?x . ?x :label ?label } ?b :isbn "isbn-12"» }`,
    `SELECT * { ?b :title ?t . «BIND(${hashed("?t", 4)} AS ?hash) ?b :isbn "isbn-12"» }`,
    `SELECT * { ?b :author ?a ; :about ?x «OPTIONAL { ?a :cites ?c . ?c :name ?n ; :born ?y } ?a :name "Author 9"» }`,
    `SELECT * { ?l :book ?b . ?b :about ?x «OPTIONAL { ?x :broader/:broader/:label ?up } OPTIONAL { ?b :title ?t } ?l :reader :reader4» }`,
  ],
  "per-row": [
    `SELECT ?b ?n { ?b :title ?t ; :author ?a . ?a :name ?n «FILTER(STRSTARTS(${hashed("?t", 8)}, "000"))» }`,
    `SELECT ?a { ?a a :Author ; :born ?y ; :country ?c «FILTER NOT EXISTS { ?o :country ?c ; :born ?z FILTER(?z + 0 > ?y + 200) }» FILTER(?y < 1930) }`,
    `SELECT ?b { ?b :year ?y ; :title ?t «FILTER(REGEX(?t, "^((.*a){3}.*(e.*){3}|(.*o){4}.*u.*)z$"))» FILTER(?y > 1900) }`,
    `SELECT ?b ?h { ?b :title ?t ; :publisher ?p «BIND(${hashed("?t", 8)} AS ?h) FILTER(STRSTARTS(?h, "000"))» }`,
    `SELECT ?p { ?p a :Publisher ; :name ?n «FILTER EXISTS { ?b :publisher ?p ; :about ?x . ?other :about ?x ; :isbn ?i FILTER(STRLEN(?i) > 12) }» }`,
    `SELECT ?t ?l { ?t :broader :topic1 ; :label ?l OPTIONAL { ?u :broader ?t «FILTER NOT EXISTS { ?b :title ?x FILTER(CONTAINS(?x, STR(?u))) }» } }`,
    `SELECT ?l { ?l :book ?b ; :days ?d . ?b :title ?t «FILTER NOT EXISTS { ?b :publisher ?p . ?o :publisher ?p ; :title ?u FILTER(STRLEN(?u) > 900) }» }`,
  ],
  path: [
    `SELECT (COUNT(*) AS ?n) { ?a :country :country2 ; :name ?name . «?a :cites+ ?other» }`,
    `SELECT DISTINCT ?name { ?a :country :country5 ; :name ?name OPTIONAL { «?a (:cites|^:cites)* ?other» } }`,
    `SELECT (COUNT(*) AS ?n) { ?b :publisher :publisher3 ; :about ?t . «?t (:broader|^:broader)+ ?u» }`,
    `SELECT (COUNT(*) AS ?n) { ?a a :Author . «?a :cites* ?other» . ?other :born ?y }`,
    `SELECT ?l ?n { :topic9 :label ?l { SELECT (COUNT(DISTINCT ?o) AS ?n) { ?a :country :country7 . «?a :cites+ ?o» } } }`,
  ],
  sort: [
    `SELECT ?b { ?b :title ?t ; :year ?y } «ORDER BY ${hashed("?t", 5)}» LIMIT 10`,
    `SELECT ?b ?t { ?b :title ?t ; :about ?x } «ORDER BY DESC(UCASE(REPLACE(?t, "[aeiou]", "_"))) ?x» LIMIT 20 OFFSET 9000`,
    `SELECT ?s { ?s ?p ?o } «ORDER BY STR(?o) STR(?s)» LIMIT 5 OFFSET 9000`,
    `SELECT ?n { { SELECT ?b { ?b :isbn ?i } «ORDER BY ${hashed("?i", 6)}» LIMIT 5 } ?b :title ?n }`,
  ],
  grouping: [
    `SELECT ?k (COUNT(*) AS ?n) { ?b :title ?t ; :about ?x } «GROUP BY (SUBSTR(${hashed("?t", 4)}, 1, 1) AS ?k)»`,
    `«SELECT (COUNT(DISTINCT UCASE(STR(?o))) AS ?n) (MAX(STR(?s)) AS ?last)» { ?s ?p ?o }`,
    `«SELECT ?p (STRLEN(GROUP_CONCAT(DISTINCT STR(?o))) AS ?size)» { ?s ?p ?o } «GROUP BY ?p»`,
    `SELECT ?l ?n { :topic3 :label ?l { «SELECT (SUM(STRLEN(${hashed("?t", 6)})) AS ?n)» { ?b :title ?t } } }`,
  ],
  planning: [
    `SELECT ?b «{ ?b :isbn "isbn-5" .\n  ${longStar(70)} }»`,
    `SELECT ?b «{ ?b :isbn "isbn-6" .\n  ${longStar(14)} }»`,
  ],
  output: [
    `«SELECT ?s ?p ?o» { ?s ?p ?o }`,
    `«SELECT ?b ?t ?x» { ?b :about ?x BIND(?b AS ?t) }`,
    `«CONSTRUCT { ?s ?p ?o }» { ?s ?p ?o } LIMIT 150000`,
    `«SELECT ?s ?o» { { ?s :title ?o } UNION { ?s :about ?o } UNION { ?s :isbn ?o } }`,
  ],
};

/** @type {{ id: string, cause: string, query: string, parts: { start: number, end: number }[] }[]} */
export const PLANTED = Object.entries(QUERIES).flatMap(([cause, queries]) =>
  queries.map((marked, number) => {
    const pieces = `PREFIX : <${BASE}>\n${marked}`.split(/[«»]/);
    const offset = (count) => pieces.slice(0, count).join("").length;
    const parts = several((pieces.length - 1) / 2, (at) => ({ start: offset(2 * at + 1), end: offset(2 * at + 2) }));
    return { id: `${cause}-${number + 1}`, cause, query: pieces.join(""), parts };
  }),
);

/** Whether most of the blamed range lies in a planted part. */
export function isPlanted({ parts }, { start, end }) {
  const shared = parts.map((part) => Math.max(0, Math.min(end, part.end) - Math.max(start, part.start)));
  return 2 * shared.reduce((sum, length) => sum + length) > end - start;
}
