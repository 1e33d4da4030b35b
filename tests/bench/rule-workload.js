// Typical uses of each rule, on the sample dataset. Every safe rewrite that the rule offers for a query is measured.
import { PREFIXES, sampleIri } from "../../web/sample/generate.js";

const prologue = Object.entries(PREFIXES)
  .map(([name, iri]) => `PREFIX ${name}: <${iri}>\n`)
  .join("");
const molecules = [3, 5, 8, 13, 21, 34, 55, 89, 144, 233].map((number) => `id:molecule${number}`);
const results = (molecule) => `?activity bio:molecule ${molecule} ; bio:value ?value ; bio:assay ?assay`;

/** Queries on the sample with all of its triples in the default graph. */
const FLAT = {
  "alternative-iris": [
    `SELECT ?value ?assay { ${results("?m")} FILTER(${molecules.map((iri) => `?m = ${iri}`).join(" || ")}) }`,
    `SELECT ?value ?assay { ${results("?m")} FILTER(?m IN (${molecules.join(", ")})) }`,
    `SELECT ?value ?assay { ${molecules.map((iri) => `{ ${results(iri)} }`).join(" UNION ")} }`,
    `SELECT ?value ?assay { VALUES ?m { ${molecules.join(" ")} } ${results("?m")} }`,
  ],
  "constant-filter": [
    `SELECT ?value ?assay { ${results("?m")} FILTER(?m = id:molecule8) }`,
    `SELECT ?value ?assay { ${results("?m")} FILTER(STR(?m) = "${sampleIri("molecule", 8)}") }`,
    `SELECT ?a ?v { ?a bio:comment ?c ; bio:value ?v ; bio:measure ?m FILTER(STR(?c) = "outlier") }`,
    `SELECT ?assay ?d { ?assay bio:target ?p ; bio:description ?d . ?p bio:accession ?n FILTER(?n = "P10040") }`,
  ],
  "construct-optionals": [
    `CONSTRUCT { ?d drug:brandName ?b ; drug:sideEffect ?e ; drug:category ?c } WHERE { ?d a drug:Drug
       OPTIONAL { ?d drug:brandName ?b } OPTIONAL { ?d drug:sideEffect ?e } OPTIONAL { ?d drug:category ?c } }`,
  ],
  "early-grouping": [
    `SELECT ?assay ?d (COUNT(?a) AS ?n) { ?a bio:assay ?assay OPTIONAL { ?assay bio:description ?d } } GROUP BY ?assay ?d`,
  ],
  "early-limit": [
    `SELECT * { ?a bio:value ?v OPTIONAL { ?a bio:unit ?u } OPTIONAL { ?a bio:comment ?c } } ORDER BY ?v ?a LIMIT 20`,
    `SELECT * { ?c a hub:Compound OPTIONAL { ?c skos:prefLabel ?l } } ORDER BY ?c LIMIT 10`,
  ],
  "filter-as-join": [
    `SELECT ?a ?d { ?a bio:assay ?x ; bio:comment "outlier" . ?y bio:target id:protein2 ; bio:description ?d FILTER(?x = ?y) }`,
  ],
  "filtered-optional": [
    `SELECT ?a ?c { ?a a bio:Activity OPTIONAL { ?a bio:comment ?c } FILTER(?c = "outlier") }`,
    `SELECT ?m ?p { ?m a bio:Molecule OPTIONAL { ?m bio:trialPhase ?p } FILTER(?p > 3) }`,
  ],
  "hidden-constant": [
    `SELECT ?value ?assay { BIND(id:molecule8 AS ?m) ${results("?m")} }`,
    `SELECT ?value ?unit { VALUES ?m { id:molecule8 } ${results("?m")} OPTIONAL { ?activity bio:unit ?unit } }`,
  ],
  "implied-pattern": [
    `SELECT (COUNT(*) AS ?n) { ?a a bio:Activity ; bio:assay ?assay . ?assay a bio:Assay ; bio:target ?p }`,
    `SELECT ?s ?p { ?s a chem:Structure ; chem:logP ?p FILTER(?p > 6.5) }`,
  ],
  "late-pattern": [
    `SELECT * { ?a a bio:Activity OPTIONAL { ?a bio:unit ?u } OPTIONAL { ?a bio:comment ?c } ?a bio:molecule id:molecule8 }`,
    `SELECT * { ?m a bio:Molecule OPTIONAL { ?m rdfs:label ?l } ?m bio:trialPhase 4 }`,
  ],
  "late-values": [
    `SELECT * { ${results("?m")} OPTIONAL { ?activity bio:unit ?u } } VALUES ?m { ${molecules.join(" ")} }`,
    `SELECT * { ${results("?m")} OPTIONAL { ?activity bio:unit ?u } VALUES ?m { ${molecules.join(" ")} } }`,
  ],
  "needless-distinct": [
    `SELECT DISTINCT ?s ?f { ?s chem:formula ?f }`,
    `SELECT DISTINCT ?assay (COUNT(*) AS ?n) { ?a bio:assay ?assay } GROUP BY ?assay`,
  ],
  "needless-order": [
    `SELECT ?m (COUNT(*) AS ?n) { { SELECT ?a ?v { ?a bio:value ?v } ORDER BY ?v } ?a bio:measure ?m } GROUP BY ?m ORDER BY ?m`,
  ],
  "negation-form": [
    `SELECT ?assay { ?assay a bio:Assay FILTER NOT EXISTS { ?a bio:assay ?assay . ?a bio:comment "outlier" } }`,
    `SELECT ?assay { ?assay bio:target id:protein2 MINUS { ?a bio:assay ?assay . ?a bio:unit ?u } }`,
    `SELECT ?m { ?m a bio:Molecule MINUS { ?a bio:molecule ?m . ?a bio:unit ?u } }`,
  ],
  "optional-as-negation": [
    `SELECT ?a { ?a a bio:Activity OPTIONAL { ?a bio:unit ?u } FILTER(!BOUND(?u)) }`,
    `SELECT ?assay { ?assay a bio:Assay OPTIONAL { ?a bio:assay ?assay } FILTER(!BOUND(?a)) }`,
  ],
  "presence-join": [
    `SELECT DISTINCT ?assay { ?assay a bio:Assay . ?a bio:assay ?assay }`,
    `SELECT DISTINCT ?p ?l { ?p a bio:Protein ; rdfs:label ?l . ?assay bio:target ?p . ?a bio:assay ?assay }`,
  ],
  "redundant-optional": [
    `SELECT * { ?s a chem:Structure OPTIONAL { ?s chem:formula ?f } OPTIONAL { ?s chem:logP ?p } OPTIONAL { ?s chem:donors ?d } FILTER(COALESCE(?p, 0) > 6.5) }`,
    `SELECT * { ?a bio:assay id:assay7 ; a bio:Activity OPTIONAL { ?a bio:measure ?m } OPTIONAL { ?a bio:value ?v } }`,
    `SELECT * { ?d a drug:Drug OPTIONAL { ?d drug:genericName ?n } OPTIONAL { ?d drug:category ?c } }`,
    `SELECT * { ?a a bio:Activity OPTIONAL { ?a bio:molecule ?m } ?m bio:trialPhase 4 }`,
    `SELECT * { ?a bio:molecule id:molecule8 ; a bio:Activity OPTIONAL { ?a bio:assay ?assay OPTIONAL { ?assay bio:description ?d } } }`,
  ],
  "regex-as-string-test": [
    `SELECT ?c { ?c skos:prefLabel ?l FILTER(REGEX(?l, "^Alba")) }`,
    `SELECT ?c { ?c rdfs:label ?l FILTER(REGEX(?l, "kinase")) }`,
  ],
  "sequence-path": [
    `SELECT ?a ?p { ?a bio:comment "outlier" ; bio:assay ?assay . ?assay bio:target ?p }`,
    `SELECT ?d ?r { ?d drug:target ?t . ?t drug:residues ?r }`,
  ],
  "split-aggregates": [
    `SELECT ?d (COUNT(DISTINCT ?b) AS ?bs) (COUNT(DISTINCT ?e) AS ?es) { ?d drug:brandName ?b ; drug:sideEffect ?e } GROUP BY ?d`,
    `SELECT ?p (COUNT(DISTINCT ?s) AS ?ss) (COUNT(DISTINCT ?a) AS ?as) { ?p bio:synonym ?s . ?assay bio:target ?p . ?a bio:assay ?assay } GROUP BY ?p`,
  ],
  "unanchored-path": [`SELECT * { ?c skos:exactMatch* ?m . ?c skos:prefLabel ?l ; a hub:Target }`],
  "union-distribution": [`SELECT * { { ?a bio:unit ?x } UNION { ?a bio:comment ?x } ?a bio:molecule id:molecule8 }`],
  "unused-optional": [
    `SELECT DISTINCT ?assay ?d { ?assay bio:description ?d OPTIONAL { ?a bio:assay ?assay } }`,
    `SELECT ?s { ?s chem:donors 6 OPTIONAL { ?s chem:polarSurface ?p } }`,
  ],
  "year-as-range": [`SELECT ?assay { ?assay bio:published ?date FILTER(YEAR(?date) = 2001) }`],
  plan: [
    `SELECT ?l ?v { ?a a bio:Activity ; bio:value ?v ; bio:molecule ?m ; bio:assay ?assay . ?m rdfs:label ?l .
       ?assay bio:target ?p . ?p bio:accession "P10040" }`,
    `SELECT DISTINCT ?l { ?p a bio:Protein ; rdfs:label ?l ; bio:synonym ?s . ?assay a bio:Assay ; bio:target ?p .
       ?a bio:assay ?assay ; bio:molecule ?m . ?m bio:trialPhase 4 }`,
  ],
};

/** Queries on the sample in its four named graphs, whose union is the default graph. */
const NAMED = {
  "from-as-graph": [`SELECT (COUNT(*) AS ?n) FROM graph:bioactivity { ?a bio:assay ?assay . ?assay bio:target ?p }`],
  "localise-graph": [
    `SELECT ?l ?f { ?c skos:prefLabel ?l ; skos:exactMatch ?s . ?s chem:formula ?f ; chem:donors 6 }`,
    `SELECT ?l ?v FROM graph:concepts FROM graph:bioactivity { id:target2 skos:exactMatch ?p ; skos:prefLabel ?l .
       ?assay bio:target ?p . ?a bio:assay ?assay ; bio:value ?v }`,
    `SELECT ?f { GRAPH graph:chemistry { ?s chem:formula ?f } GRAPH graph:chemistry { ?s chem:donors 6 } }`,
  ],
};

const listed = (queries) =>
  Object.entries(queries).flatMap(([rule, texts]) => texts.map((text) => ({ rule, query: prologue + text })));

export const WORKLOAD = { flat: listed(FLAT), named: listed(NAMED) };
