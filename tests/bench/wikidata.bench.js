// Times the rewrites for Wikidata that plain Blazegraph can run, on made-up data in Wikibase's shape.
import assert from "node:assert/strict";
import { createAdvisor } from "sparql-advisor";
import { judge } from "../support/answers.js";
import { WIKIBASE_PREFIXES, wikibaseData } from "../support/wikibase.js";
import { figure, publish, table, times } from "./figures.js";
import { Bench } from "./timing.js";

const YEAR = '?day >= "1910-01-01T00:00:00Z"^^xsd:dateTime && ?day < "1911-01-01T00:00:00Z"^^xsd:dateTime';
const CASES = [
  ["anchor-in-exists", "SELECT * { ?p wdt:P54 ?club FILTER EXISTS { ?p wdt:P19/wdt:P131* wd:Q200200 } }"],
  ["path-end-values", "SELECT ?b { VALUES ?kind { wd:Q100200 wd:Q100300 } ?b wdt:P31/wdt:P279* ?kind }"],
  ["range-hint", `SELECT ?b { ?b wdt:P571 ?day FILTER(${YEAR}) }`],
  ["year-as-range", "SELECT ?p { ?p wdt:P31 wd:Q5 ; wdt:P569 ?day FILTER(YEAR(?day) = 1910) }"],
  [
    "sitelink-by-text",
    'SELECT ?page { ?b wdt:P17 wd:Q30 . ?page schema:about ?b FILTER(STRSTARTS(STR(?page), "https://fi.wikipedia.org/")) }',
  ],
  ["label-scan", 'SELECT ?b { ?b rdfs:label ?name FILTER(STR(?name) = "item 1000007" && LANG(?name) = "en") }'],
  [
    "early-limit",
    "SELECT ?p (MIN(?day) AS ?born) (COUNT(DISTINCT ?club) AS ?clubs) { ?p wdt:P569 ?day OPTIONAL { ?p wdt:P54 ?club } } " +
      "GROUP BY ?p ORDER BY ?born ?p LIMIT 20",
  ],
];

const advisor = await createAdvisor();
const bench = new Bench("blazegraph", { data: wikibaseData(100_000), format: "ttl", timeoutSeconds: 60 });
const rows = [];
try {
  await bench.warmUp(CASES.map(([, query]) => WIKIBASE_PREFIXES + query));
  for (const [rule, body] of CASES) {
    const query = WIKIBASE_PREFIXES + body;
    const { rewrite } = advisor.analyze(query, { engine: "wikidata" }).findings.find((it) => it.rule === rule);
    const [expected, actual] = [await bench.answer(query), await bench.answer(rewrite.query)];
    assert.ok(expected.rows.length > 0, rule);
    assert.equal((await judge(query, expected, actual, (text) => bench.answer(text))).verdict, "same", rule);
    const [before, after] = await bench.race([query, rewrite.query], { budgetMs: 15_000 });
    rows.push([`\`${rule}\``, rewrite.title, figure(before.ms), figure(after.ms), times(before.ms / after.ms)]);
  }
} finally {
  await bench.stop();
}
publish("wikidata.md", "gains", table([["Rule", "Rewrite", "Before, ms", "After, ms", "Gain"], ...rows]));
