/**
 * A made-up pharmacology dataset, shaped like the one that Loizou, Angles and Groth measured in "On the formulation
 * of performant SPARQL queries" (2015): a hub of concepts that links three sources, each in its own named graph.
 * No triple occurs twice, not even in two graphs. The same options always give the same text.
 *
 * Plain JavaScript, so that benchmarks under Node import the file that the page bundles.
 */
import { Random } from "./random.js";

export const BASE = "https://example.org/pharma/";

export const PREFIXES = {
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  rdfs: "http://www.w3.org/2000/01/rdf-schema#",
  xsd: "http://www.w3.org/2001/XMLSchema#",
  skos: "http://www.w3.org/2004/02/skos/core#",
  hub: `${BASE}hub#`,
  bio: `${BASE}bio#`,
  chem: `${BASE}chem#`,
  drug: `${BASE}drug#`,
  id: `${BASE}id/`,
  graph: `${BASE}graph/`,
};

export const GRAPHS = {
  concepts: `${PREFIXES.graph}concepts`,
  bioactivity: `${PREFIXES.graph}bioactivity`,
  chemistry: `${PREFIXES.graph}chemistry`,
  drugs: `${PREFIXES.graph}drugs`,
};

/** Triples per compound on average, with its share of the targets and assays. */
const TRIPLES_PER_COMPOUND = 41.5;

const SYLLABLES = "al ba cor da el fen gli hy ix lo ma nor ox pra qui ri sul ta ur vel xa zo".split(" ");
const DRUG_ENDINGS = "mab nib pril statin olol azole mycin vir afil oxetine".split(" ");
const TARGET_KINDS = ["kinase", "receptor", "protease", "transporter", "channel", "synthase"];
const ORGANISMS = ["Homo sapiens", "Rattus norvegicus", "Mus musculus", "Bos taurus", "Danio rerio", "Sus scrofa"];
const LOCATIONS = ["membrane", "cytoplasm", "nucleus", "mitochondrion", "secreted"];
const MEASURES = ["IC50", "Ki", "EC50", "Kd", "MIC"];
const CATEGORIES = ["analgesic", "antibiotic", "antiviral", "antineoplastic", "diuretic", "sedative", "vasodilator"];
const EFFECTS = ["nausea", "headache", "dizziness", "rash", "fatigue", "insomnia", "cough", "tremor"];

/**
 * @typedef {{ triples?: number, seed?: number }} SampleOptions `triples` is met to within a few per cent.
 * @typedef {{ compounds: number, targets: number, assays: number }} SampleSize
 * @typedef {[predicate: string, ...objects: string[]]} Statement
 */

/**
 * How many resources of each kind the sample has. They are numbered from 1.
 * @param {SampleOptions} [options]
 * @returns {SampleSize}
 */
export function sampleSize({ triples = 100_000 } = {}) {
  const compounds = Math.max(20, Math.ceil(triples / TRIPLES_PER_COMPOUND));
  return { compounds, targets: Math.ceil(compounds / 10), assays: Math.ceil(compounds / 4) };
}

/**
 * The IRI of a numbered resource. `compound` and `target` are the hub's concepts.
 * @param {"compound" | "target" | "molecule" | "protein" | "assay" | "activity" | "structure" | "drug" | "drugTarget"} kind
 * @param {number | string} number
 */
export function sampleIri(kind, number) {
  return `${PREFIXES.id}${kind}${number}`;
}

/**
 * The sample as N-Quads, in pieces of a few kilobytes that end at a line's end.
 * @param {SampleOptions} [options]
 * @returns {Generator<string>}
 */
export function* generateSample(options = {}) {
  const size = sampleSize(options);
  const random = new Random(options.seed ?? 1);
  for (let number = 1; number <= size.targets; number++) yield target(number, random);
  for (let number = 1; number <= size.assays; number++) yield assay(number, size, random);
  for (let number = 1; number <= size.compounds; number++) yield compound(number, size, random);
}

/** @param {number} number @param {Random} random */
function target(number, random) {
  const name = `${word(random)} ${random.pick(TARGET_KINDS)} ${number}`;
  const protein = sampleIri("protein", number);
  const drugTarget = isDrugTarget(number) ? [sampleIri("drugTarget", number)] : [];
  return [
    describe(GRAPHS.concepts, sampleIri("target", number), "hub:Target", [
      ["skos:prefLabel", `"${name}"@en`],
      ["skos:exactMatch", ...[protein, ...drugTarget].map(iri)],
    ]),
    describe(GRAPHS.bioactivity, protein, "bio:Protein", [
      ["rdfs:label", text(name)],
      ["bio:organism", text(random.pick(ORGANISMS, 2))],
      ["bio:accession", text(`P${10_000 + number}`)],
      ["bio:synonym", ...random.several(1, 5, () => text(word(random).toUpperCase()))],
      ["bio:keyword", ...random.several(0, 4, () => text(random.pick(CATEGORIES)))],
    ]),
    ...drugTarget.map((subject) =>
      describe(GRAPHS.drugs, subject, "drug:Target", [
        ["drug:residues", typed(random.integer(80, 1500), "integer")],
        ["drug:cellularLocation", ...random.several(0, 2, () => text(random.pick(LOCATIONS)))],
        ["drug:isoelectricPoint", ...random.maybe(0.7, () => decimal(4, 10, random))],
      ]),
    ),
  ].join("");
}

/** @param {number} number @param {SampleSize} size @param {Random} random */
function assay(number, size, random) {
  const protein = random.integer(1, size.targets, 2);
  return describe(GRAPHS.bioactivity, sampleIri("assay", number), "bio:Assay", [
    ["bio:target", iri(sampleIri("protein", protein))],
    ["bio:description", text(`Binding assay ${number} against P${10_000 + protein}`)],
    ["bio:published", typed(`${random.integer(1995, 2024)}-0${random.integer(1, 9)}-15`, "date")],
    ["bio:confidence", ...random.maybe(0.8, () => typed(random.integer(1, 9), "integer"))],
  ]);
}

/** @param {number} number @param {SampleSize} size @param {Random} random */
function compound(number, size, random) {
  const name = word(random) + random.pick(DRUG_ENDINGS);
  const molecule = sampleIri("molecule", number);
  const structure = sampleIri("structure", number);
  const drug = number % 5 === 1 ? [sampleIri("drug", number)] : [];
  const activities = Array.from({ length: random.integer(1, 12, 3) }, (_, index) =>
    describe(GRAPHS.bioactivity, sampleIri("activity", `${number}-${index + 1}`), "bio:Activity", [
      ["bio:molecule", iri(molecule)],
      ["bio:assay", iri(sampleIri("assay", random.integer(1, size.assays)))],
      ["bio:measure", text(random.pick(MEASURES, 2))],
      ["bio:value", decimal(0, 10_000, random)],
      ["bio:unit", ...random.maybe(0.9, () => text("nM"))],
      ["bio:comment", ...random.maybe(0.1, () => text(random.pick(["inconclusive", "repeated", "outlier"])))],
    ]),
  );
  return [
    describe(GRAPHS.concepts, sampleIri("compound", number), "hub:Compound", [
      ["skos:prefLabel", `"${name}"@en`],
      ["skos:altLabel", ...random.several(0, 2, () => `"${word(random)}"@en`)],
      ["skos:exactMatch", ...[molecule, structure, ...drug].map(iri)],
    ]),
    describe(GRAPHS.bioactivity, molecule, "bio:Molecule", [
      ["rdfs:label", text(name)],
      ["bio:weight", decimal(120, 900, random)],
      ["bio:trialPhase", ...random.maybe(0.3, () => typed(random.integer(1, 4), "integer"))],
    ]),
    describe(GRAPHS.chemistry, structure, "chem:Structure", [
      ["chem:formula", text(`C${random.integer(6, 40)}H${random.integer(6, 60)}N${random.integer(2, 6)}O2`)],
      ["chem:key", text(`${word(random).toUpperCase()}-${number}`)],
      ["chem:logP", decimal(-2, 7, random)],
      ["chem:donors", typed(random.integer(0, 6), "integer")],
      ["chem:acceptors", typed(random.integer(0, 12), "integer")],
      ["chem:polarSurface", ...random.maybe(0.6, () => decimal(10, 200, random))],
    ]),
    ...drug.map((subject) =>
      describe(GRAPHS.drugs, subject, "drug:Drug", [
        ["drug:genericName", text(name)],
        ["drug:brandName", ...random.several(1, 6, () => text(word(random)))],
        ["drug:category", ...random.several(1, 3, () => text(random.pick(CATEGORIES)))],
        ["drug:sideEffect", ...random.several(1, 6, () => text(random.pick(EFFECTS)))],
        ["drug:target", ...random.several(1, 2, () => iri(sampleIri("drugTarget", oddUpTo(size.targets, random))))],
        ["drug:halfLife", ...random.maybe(0.5, () => decimal(1, 72, random))],
      ]),
    ),
    ...activities,
  ].join("");
}

/** The odd-numbered targets are also in the drugs graph. @param {number} number */
function isDrugTarget(number) {
  return number % 2 === 1;
}

/** @param {number} last @param {Random} random */
function oddUpTo(last, random) {
  return 2 * random.integer(1, Math.ceil(last / 2)) - 1;
}

/** @param {string} graph @param {string} subject @param {string} type @param {Statement[]} statements */
function describe(graph, subject, type, statements) {
  let lines = `<${subject}> ${expand("rdf:type")} ${expand(type)} <${graph}> .\n`;
  for (const [predicate, ...objects] of statements) {
    for (const object of objects) lines += `<${subject}> ${expand(predicate)} ${object} <${graph}> .\n`;
  }
  return lines;
}

/** @param {string} name */
function expand(name) {
  const [prefix, local] = name.split(":");
  return `<${PREFIXES[/** @type {keyof typeof PREFIXES} */ (prefix)]}${local}>`;
}

/** @param {Random} random */
function word(random) {
  const letters = random.pick(SYLLABLES) + random.pick(SYLLABLES) + random.pick(SYLLABLES);
  return letters.charAt(0).toUpperCase() + letters.slice(1);
}

/** The last digit is never 0, so stores that normalise decimals keep the spelling.
 * @param {number} low @param {number} high @param {Random} random */
function decimal(low, high, random) {
  return typed(`${random.integer(low, high - 1)}.${random.integer(1, 9)}`, "decimal");
}

/** @param {string | number} value @param {string} datatype */
function typed(value, datatype) {
  return `"${value}"^^<${PREFIXES.xsd}${datatype}>`;
}

/** @param {string} value */
function text(value) {
  return `"${value}"`;
}

/** @param {string} value */
function iri(value) {
  return `<${value}>`;
}
