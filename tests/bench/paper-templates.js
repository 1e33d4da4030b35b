// Our own view templates over the sample dataset, in each formulation that Loizou, Angles and Groth compare.
import { GRAPHS, PREFIXES, sampleIri } from "../../web/sample/generate.js";

const prologue = Object.entries(PREFIXES)
  .map(([name, iri]) => `PREFIX ${name}: <${iri}>\n`)
  .join("");

// A view is a list of stars, each in one graph: the patterns that define it, those that every match has, and the rest.
const star = (graph, core, always = [], sometimes = []) => ({ graph: GRAPHS[graph], core, always, sometimes });
const concept = (match) => star("concepts", [`$item skos:exactMatch ${match}`], ["$item skos:prefLabel ?label"]);
const activity = (core) =>
  star(
    "bioactivity",
    core,
    ["?activity bio:measure ?measure", "?activity bio:value ?value", "?assay bio:description ?description"],
    ["?activity bio:unit ?unit", "?assay bio:confidence ?confidence"],
  );

const VIEWS = {
  "Compound information": {
    kind: "compound",
    stars: [
      concept("?molecule, ?structure"),
      star(
        "bioactivity",
        ["?molecule a bio:Molecule"],
        ["?molecule bio:weight ?weight"],
        ["?molecule bio:trialPhase ?phase"],
      ),
      star(
        "chemistry",
        ["?structure a chem:Structure"],
        [
          "?structure chem:formula ?formula",
          "?structure chem:key ?key",
          "?structure chem:logP ?logP",
          "?structure chem:donors ?donors",
        ],
        ["?structure chem:polarSurface ?surface"],
      ),
    ],
  },
  "Compound pharmacology": {
    kind: "compound",
    stars: [
      concept("?molecule"),
      activity(["?activity bio:molecule ?molecule", "?activity bio:assay ?assay", "?assay bio:target ?protein"]),
    ],
  },
  "Target information": {
    kind: "target",
    stars: [
      concept("?protein"),
      star(
        "bioactivity",
        ["?protein a bio:Protein"],
        ["?protein bio:organism ?organism", "?protein bio:accession ?accession", "?protein bio:synonym ?synonym"],
        ["?protein bio:keyword ?keyword"],
      ),
    ],
  },
  "Target pharmacology": {
    kind: "target",
    stars: [
      concept("?protein"),
      activity(["?assay bio:target ?protein", "?activity bio:assay ?assay", "?activity bio:molecule ?molecule"]),
    ],
  },
};

/** @param {("always" | "sometimes")[]} optional */
function pattern(stars, optional, inGraphs) {
  const kinds = ["core", "always", "sometimes"];
  const scoped = ({ graph }, text) => (inGraphs ? `GRAPH <${graph}> { ${text} }` : text);
  const required = stars.map((each) =>
    scoped(
      each,
      kinds
        .filter((kind) => !optional.includes(kind))
        .flatMap((kind) => each[kind])
        .map((triple) => `${triple} .`)
        .join(" "),
    ),
  );
  const rest = stars.flatMap((each) =>
    optional.flatMap((kind) => each[kind]).map((triple) => `OPTIONAL { ${scoped(each, triple)} }`),
  );
  return [...required, ...rest].join("\n");
}

const select = (columns, body) => `${prologue}SELECT ${columns} WHERE {\n${body}\n}`;

/**
 * Each experiment's formulations, as functions of a random picker of IRIs by kind.
 * All of one experiment give the same rows, but for "Initial", which drops resources that lack a property.
 * @type {Record<string, (pick: (kind: string) => number) => Record<string, string>>}
 */
export const EXPERIMENTS = {};

for (const [name, { kind, stars }] of Object.entries(VIEWS)) {
  EXPERIMENTS[name] = (pick) => {
    const item = `<${sampleIri(kind, pick(kind))}>`;
    const query = (optional, inGraphs) => select("*", pattern(stars, optional, inGraphs).replaceAll("$item", item));
    return {
      Initial: query([], false),
      Optional: query(["always", "sometimes"], false),
      H1: query(["sometimes"], false),
      H2: query(["always", "sometimes"], true),
      "H1 with H2": query(["sometimes"], true),
    };
  };
}

EXPERIMENTS["Intermediate variables"] = (pick) => {
  const item = `<${sampleIri("compound", pick("compound"))}>`;
  const chain =
    "?molecule . ?activity bio:molecule ?molecule ; bio:assay ?assay . ?assay bio:target ?protein . ?protein bio:organism";
  return {
    Variables: select("?organism", `${item} skos:exactMatch ${chain} ?organism`),
    H3: select("?organism", `${item} skos:exactMatch/^bio:molecule/bio:assay/bio:target/bio:organism ?organism`),
  };
};

for (const count of [10, 20, 50]) {
  EXPERIMENTS[`H5, ${count} IRIs`] = (pick) => {
    const numbers = new Set();
    while (numbers.size < count) numbers.add(pick("target"));
    const items = [...numbers].map((number) => `<${sampleIri("target", number)}>`);
    const view = (item) => pattern(VIEWS["Target information"].stars, ["sometimes"], true).replaceAll("$item", item);
    return {
      UNION: select("*", items.map((item) => `{ ${view(item)} BIND(${item} AS ?item) }`).join("\nUNION\n")),
      FILTER: select("*", `${view("?item")}\nFILTER(${items.map((item) => `?item = ${item}`).join(" || ")})`),
      VALUES: select("*", `VALUES ?item { ${items.join(" ")} }\n${view("?item")}`),
    };
  };
}
