import { PREFIXES } from "./generate.js";

/** @typedef {{ title: string, about: string, query: string }} Example */

/**
 * @param {string} title @param {string} about
 * @param {(keyof typeof PREFIXES)[]} prefixes @param {string} body
 * @returns {Example}
 */
function example(title, about, prefixes, body) {
  const prologue = prefixes.map((prefix) => `PREFIX ${prefix}: <${PREFIXES[prefix]}>\n`).join("");
  return { title, about, query: `${prologue}${body}\n` };
}

/** Queries over the sample, each with one typical fault. They expect the default graph to be the union of the four. */
export const EXAMPLES = [
  example(
    "Hidden constant",
    "An IRI compared as a string, so no index can find it",
    ["bio", "rdfs"],
    `
# What was measured against one protein?
SELECT ?name ?measure ?value ?unit
WHERE {
  ?activity bio:molecule ?molecule ;
            bio:assay ?assay ;
            bio:measure ?measure ;
            bio:value ?value .
  ?assay bio:target ?protein .
  ?molecule rdfs:label ?name .
  OPTIONAL { ?activity bio:unit ?unit }
  FILTER (STR(?protein) = "${PREFIXES.id}protein42")
}`,
  ),
  example(
    "Late restriction",
    "The selective pattern comes after the OPTIONALs",
    ["bio", "id"],
    `
# The measurements of one molecule.
SELECT ?activity ?value ?unit ?comment
WHERE {
  ?activity bio:value ?value .
  OPTIONAL { ?activity bio:unit ?unit }
  OPTIONAL { ?activity bio:comment ?comment }
  ?activity bio:molecule id:molecule6 .
}`,
  ),
  example(
    "Redundant OPTIONAL",
    "OPTIONAL around properties that are never missing",
    ["chem"],
    `
# Greasy structures without hydrogen donors. Only the polar surface is ever missing.
SELECT ?formula ?logP ?surface
WHERE {
  ?structure a chem:Structure .
  OPTIONAL { ?structure chem:formula ?formula }
  OPTIONAL { ?structure chem:logP ?logP }
  OPTIONAL { ?structure chem:polarSurface ?surface }
  ?structure chem:donors 0 .
  FILTER (?logP > 6)
}`,
  ),
  example(
    "Named graphs",
    "Every pattern searches all four graphs",
    ["skos", "chem", "drug", "graph"],
    `
# Each pattern has its matches in just one of these graphs.
SELECT ?name ?formula ?halfLife
FROM graph:concepts
FROM graph:bioactivity
FROM graph:chemistry
FROM graph:drugs
WHERE {
  ?compound skos:prefLabel ?name ;
            skos:exactMatch ?structure, ?drug .
  ?structure chem:formula ?formula .
  ?drug drug:category "antiviral" ;
        drug:halfLife ?halfLife .
}`,
  ),
  example(
    "Stepping stones",
    "Variables that only lead from one pattern to the next",
    ["bio", "id"],
    `
# In which organisms was this molecule tested?
SELECT ?activity ?organism
WHERE {
  ?activity bio:molecule id:molecule6 ;
            bio:assay ?assay .
  ?assay bio:target ?protein .
  ?protein bio:organism ?organism .
}`,
  ),
  example(
    "Multiplying rows",
    "Independent lists give a row for every combination",
    ["drug"],
    `
# One row per drug was meant.
SELECT ?name ?brand ?category ?effect
WHERE {
  ?drug a drug:Drug ;
        drug:genericName ?name ;
        drug:brandName ?brand ;
        drug:category ?category ;
        drug:sideEffect ?effect .
}`,
  ),
  example(
    "Alternative IRIs",
    "A FILTER picks three resources out of all of them",
    ["bio", "id"],
    `
# The measurements from three assays.
SELECT ?assay ?molecule ?measure ?value
WHERE {
  ?activity bio:assay ?assay ;
            bio:molecule ?molecule ;
            bio:measure ?measure ;
            bio:value ?value .
  FILTER (?assay = id:assay1 || ?assay = id:assay2 || ?assay = id:assay3)
}`,
  ),
  example(
    "Join in a FILTER",
    "Two unconnected patterns, compared pair by pair",
    ["bio", "drug", "skos"],
    `
# The trial phases of sedatives.
SELECT ?name ?phase
WHERE {
  ?compound skos:exactMatch ?drug .
  ?drug drug:category "sedative" ;
        drug:genericName ?name .
  ?other skos:exactMatch ?molecule .
  ?molecule bio:trialPhase ?phase .
  FILTER (?compound = ?other)
}`,
  ),
  example(
    "Join for presence",
    "Thousands of rows are made, and DISTINCT drops them",
    ["bio", "rdfs"],
    `
# Proteins that have any measurement.
SELECT DISTINCT ?name
WHERE {
  ?protein a bio:Protein ;
           rdfs:label ?name ;
           bio:synonym ?synonym .
  ?assay bio:target ?protein .
  ?activity bio:assay ?assay ;
            bio:value ?value .
}`,
  ),
  example(
    "Slips of the pen",
    "A misspelt property and a misspelt variable",
    ["drug"],
    `
# Why does this find nothing?
SELECT ?name ?halflife
WHERE {
  ?drug a drug:Drug ;
        drug:genericname ?name ;
        drug:halfLife ?halfLife .
}`,
  ),
];
