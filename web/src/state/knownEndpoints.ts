/** Public endpoints, by the names that people know them by. Choosing one only fills in its URL. */
export const KNOWN_ENDPOINTS = [
  { name: "Wikidata", url: "https://query.wikidata.org/sparql" },
  { name: "Wikidata, scholarly articles", url: "https://query-scholarly.wikidata.org/sparql" },
  { name: "Wikidata on QLever", url: "https://qlever.dev/api/wikidata" },
  { name: "DBpedia", url: "https://dbpedia.org/sparql" },
  { name: "OpenStreetMap on QLever", url: "https://qlever.dev/api/osm-planet" },
  { name: "dblp", url: "https://sparql.dblp.org/sparql" },
  { name: "UniProt", url: "https://sparql.uniprot.org/sparql" },
  { name: "WikiPathways", url: "https://sparql.wikipathways.org/sparql" },
  { name: "Rhea", url: "https://sparql.rhea-db.org/sparql" },
  { name: "Bgee", url: "https://www.bgee.org/sparql/" },
  { name: "Cellosaurus", url: "https://sparql.cellosaurus.org/sparql" },
];
