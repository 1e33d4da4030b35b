// Made-up data in the shape of Wikidata's: a deep tree of classes, places within places, statements and sitelinks.

const PREFIXES = {
  wd: "http://www.wikidata.org/entity/",
  wds: "http://www.wikidata.org/entity/statement/",
  wdt: "http://www.wikidata.org/prop/direct/",
  p: "http://www.wikidata.org/prop/",
  ps: "http://www.wikidata.org/prop/statement/",
  pq: "http://www.wikidata.org/prop/qualifier/",
  wikibase: "http://wikiba.se/ontology#",
  schema: "http://schema.org/",
  rdfs: "http://www.w3.org/2000/01/rdf-schema#",
  xsd: "http://www.w3.org/2001/XMLSchema#",
  hint: "http://www.bigdata.com/queryHints#",
};

/** The declarations that the query service would supply. */
export const WIKIBASE_PREFIXES = Object.entries(PREFIXES)
  .map(([name, namespace]) => `PREFIX ${name}: <${namespace}>\n`)
  .join("");

const WIKIS = ["en", "de", "fr", "sv", "fi"];

/**
 * Turtle with so many buildings (`Q1000000` and up), and half as many people (`Q2000000` and up).
 * Class `Q100000 + n` is below `Q100000 + (n - 1) / 3`, and place `Q200000 + n` within `Q200000 + (n - 1) / 5`.
 * @param {number} buildings
 */
export function wikibaseData(buildings) {
  let state = 1;
  const below = (/** @type {number} */ count) => (state = (state * 48271) % 2147483647) % count;
  const [classes, places, people] = [buildings / 25, buildings / 25, buildings / 2];
  const lines = [WIKIBASE_PREFIXES];
  const item = (/** @type {number} */ number, /** @type {string[]} */ statements) => {
    const wikis = WIKIS.filter((_, rank) => below(2 + rank * rank * 3) === 0);
    const common = [`rdfs:label "item ${number}"@en, "Ding ${number}"@de`, `wikibase:sitelinks ${wikis.length} `];
    lines.push(`wd:Q${number} ${[...statements, ...common].join(" ; ")} .`);
    for (const wiki of wikis) {
      const site = `https://${wiki}.wikipedia.org/`;
      lines.push(`<${site}wiki/Page_${number}> schema:about wd:Q${number} ; schema:isPartOf <${site}> .`);
    }
  };
  const day = () => `"${1800 + below(220)}-0${1 + below(9)}-1${below(10)}T00:00:00Z"^^xsd:dateTime`;

  for (let n = 0; n < classes; n++) item(100000 + n, n ? [`wdt:P279 wd:Q${100000 + Math.floor((n - 1) / 3)}`] : []);
  for (let n = 0; n < places; n++) item(200000 + n, n ? [`wdt:P131 wd:Q${200000 + Math.floor((n - 1) / 5)}`] : []);
  for (let n = 0; n < buildings; n++) {
    item(1000000 + n, [
      `wdt:P31 wd:Q${100000 + below(classes)}`,
      `wdt:P131 wd:Q${200000 + below(places)}`,
      `wdt:P17 wd:Q${30 + below(1 + below(20))}`,
      `wdt:P571 ${day()}`,
      ...(below(3) ? [] : [`wdt:P84 wd:Q${2000000 + below(people / 50)}`]),
      ...(below(9) ? [] : [`wdt:P631 wd:Q${2000000 + below(people / 50)}`]),
    ]);
  }
  for (let n = 0; n < people; n++) {
    const clubs = [...new Set([below(500), below(500)])].map((club) => `wd:Q${300000 + club}`);
    item(2000000 + n, [
      "wdt:P31 wd:Q5",
      `wdt:P19 wd:Q${200000 + below(places)}`,
      `wdt:P569 ${day()}`,
      `wdt:P54 ${clubs}`,
    ]);
  }
  return lines.join("\n");
}
