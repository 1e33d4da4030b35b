//! Undeclared prefixes: which stores predeclare them, and when that is taken to be what the author relies on.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::Store::{self, Blazegraph, GraphDb, Rdf4j, Virtuoso, Wikidata};
use crate::diagnostics::{Log, quoted};
use crate::stores::{BLAZEGRAPH, VIRTUOSO};
use crate::{ParseOptions, SyntaxError};

const WIKIDATA: &[Store] = &[Wikidata];
const MOST: &[Store] = &[Virtuoso, Blazegraph, Wikidata, Rdf4j, GraphDb];
const VIRTUOSO_AND_BLAZEGRAPH: &[Store] = &[Virtuoso, Blazegraph, Wikidata];

/// Prefix, namespace, and the stores that predeclare it as they are shipped.
static PREFIXES: &[(&str, &str, &[Store])] = &[
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#", MOST),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#", MOST),
    ("xsd", "http://www.w3.org/2001/XMLSchema#", MOST),
    ("owl", "http://www.w3.org/2002/07/owl#", MOST),
    ("fn", "http://www.w3.org/2005/xpath-functions#", &[Blazegraph, Wikidata, Rdf4j, GraphDb]),
    ("sesame", "http://www.openrdf.org/schema/sesame#", &[Blazegraph, Wikidata, Rdf4j, GraphDb]),
    ("foaf", "http://xmlns.com/foaf/0.1/", VIRTUOSO_AND_BLAZEGRAPH),
    ("dc", "http://purl.org/dc/elements/1.1/", VIRTUOSO_AND_BLAZEGRAPH),
    ("skos", "http://www.w3.org/2004/02/skos/core#", &[Virtuoso, Wikidata]),
    ("bif", "bif:", VIRTUOSO),
    ("sql", "sql:", VIRTUOSO),
    ("virtrdf", "http://www.openlinksw.com/schemas/virtrdf#", VIRTUOSO),
    ("void", "http://rdfs.org/ns/void#", VIRTUOSO),
    ("sioc", "http://rdfs.org/sioc/ns#", VIRTUOSO),
    ("hint", "http://www.bigdata.com/queryHints#", BLAZEGRAPH),
    ("bd", "http://www.bigdata.com/rdf#", BLAZEGRAPH),
    ("bds", "http://www.bigdata.com/rdf/search#", BLAZEGRAPH),
    ("gas", "http://www.bigdata.com/rdf/gas#", WIKIDATA),
    ("wd", "http://www.wikidata.org/entity/", WIKIDATA),
    ("wdt", "http://www.wikidata.org/prop/direct/", WIKIDATA),
    ("wdtn", "http://www.wikidata.org/prop/direct-normalized/", WIKIDATA),
    ("wds", "http://www.wikidata.org/entity/statement/", WIKIDATA),
    ("wdv", "http://www.wikidata.org/value/", WIKIDATA),
    ("wdref", "http://www.wikidata.org/reference/", WIKIDATA),
    ("wdno", "http://www.wikidata.org/prop/novalue/", WIKIDATA),
    ("wdata", "http://www.wikidata.org/wiki/Special:EntityData/", WIKIDATA),
    ("wikibase", "http://wikiba.se/ontology#", WIKIDATA),
    ("p", "http://www.wikidata.org/prop/", WIKIDATA),
    ("ps", "http://www.wikidata.org/prop/statement/", WIKIDATA),
    ("psv", "http://www.wikidata.org/prop/statement/value/", WIKIDATA),
    ("psn", "http://www.wikidata.org/prop/statement/value-normalized/", WIKIDATA),
    ("pq", "http://www.wikidata.org/prop/qualifier/", WIKIDATA),
    ("pqv", "http://www.wikidata.org/prop/qualifier/value/", WIKIDATA),
    ("pqn", "http://www.wikidata.org/prop/qualifier/value-normalized/", WIKIDATA),
    ("pr", "http://www.wikidata.org/prop/reference/", WIKIDATA),
    ("prv", "http://www.wikidata.org/prop/reference/value/", WIKIDATA),
    ("prn", "http://www.wikidata.org/prop/reference/value-normalized/", WIKIDATA),
    ("mwapi", "https://www.mediawiki.org/ontology#API/", WIKIDATA),
    ("mediawiki", "https://www.mediawiki.org/ontology#", WIKIDATA),
    ("schema", "http://schema.org/", WIKIDATA),
    ("prov", "http://www.w3.org/ns/prov#", WIKIDATA),
    ("dct", "http://purl.org/dc/terms/", WIKIDATA),
    ("cc", "http://creativecommons.org/ns#", WIKIDATA),
    ("geo", "http://www.opengis.net/ont/geosparql#", WIKIDATA),
    ("geo", "http://www.w3.org/2003/01/geo/wgs84_pos#", VIRTUOSO),
    ("geof", "http://www.opengis.net/def/geosparql/function/", WIKIDATA),
    ("ontolex", "http://www.w3.org/ns/lemon/ontolex#", WIKIDATA),
    ("dcterms", "http://purl.org/dc/terms/", &[]),
    ("dcat", "http://www.w3.org/ns/dcat#", &[]),
    ("sh", "http://www.w3.org/ns/shacl#", &[]),
    ("dbo", "http://dbpedia.org/ontology/", &[]),
    ("dbp", "http://dbpedia.org/property/", &[]),
    ("dbr", "http://dbpedia.org/resource/", &[]),
];

/// Common prefixes and their usual namespaces.
pub fn well_known_prefixes() -> impl Iterator<Item = (&'static str, &'static str)> {
    PREFIXES.iter().map(|&(prefix, namespace, _)| (prefix, namespace))
}

/// The store that nobody would use this name without.
fn store_given_away_by(name: &str) -> Option<Store> {
    let (prefix, local) = name.split_once(':')?;
    let is_property = local.strip_prefix('P').is_some_and(|id| id.starts_with(|c: char| c.is_ascii_digit()));
    match prefix {
        "wd" | "wdt" | "wikibase" | "mwapi" => Some(Wikidata),
        "p" | "ps" | "pq" | "pr" if is_property => Some(Wikidata),
        "bif" | "sql" => Some(Virtuoso),
        "hint" | "bd" | "bds" => Some(Blazegraph),
        _ => None,
    }
}

/// The store whose own vocabulary this IRI token names.
pub(crate) fn store_of_namespace(token: &str) -> Option<Store> {
    match token {
        "<http://wikiba.se/ontology#>" | "<http://www.wikidata.org/prop/direct/>" => Some(Wikidata),
        "<bif:>" | "<sql:>" => Some(Virtuoso),
        _ => token.starts_with("<http://www.bigdata.com/").then_some(Blazegraph),
    }
}

/// The prefixes that a query declares and uses, gathered as it is parsed.
#[derive(Default)]
pub(crate) struct Prefixes<'a> {
    seen: FxHashSet<&'a str>,
    /// The first name with each undeclared prefix.
    undeclared: Vec<(&'a str, Range<usize>)>,
    /// Where a new declaration goes, and the line break that ends it.
    pub insertion: (usize, &'static str),
}

impl<'a> Prefixes<'a> {
    pub fn declare(&mut self, name: &'a str) {
        self.seen.insert(prefix_of(name));
    }

    pub fn record_use(&mut self, name: &'a str, range: Range<usize>) {
        if self.seen.insert(prefix_of(name)) {
            self.undeclared.push((name, range));
        }
    }

    /// Reports each undeclared prefix as vendor syntax or as an error, and returns those accepted.
    pub fn resolve(self, options: &ParseOptions, log: &mut Log) -> Vec<(&'static str, &'static str)> {
        let hinted = || self.undeclared.iter().filter_map(|(name, _)| store_given_away_by(name));
        let hinted = hinted().find(|&store| store == Wikidata).or_else(|| hinted().next());
        let target = options.store.or(hinted).or_else(|| log.target(options)).filter(|_| !options.standard_only);
        let (at, line_break) = self.insertion;
        let mut accepted = Vec::new();
        for (name, range) in self.undeclared {
            let prefix = prefix_of(name);
            let shown = quoted(&name[..=prefix.len()]);
            let message = format!("The prefix {shown} is not declared");
            let entries = || PREFIXES.iter().filter(|entry| entry.0 == prefix);
            let of_target = entries().find(|entry| target.is_some_and(|store| entry.2.contains(&store)));
            let Some(&(prefix, namespace, stores)) = of_target.or_else(|| entries().next()) else {
                let explanation = if matches!(prefix, "urn" | "mailto") {
                    "A full IRI goes between `<` and `>`.".into()
                } else {
                    format!("Declare it before the query: `PREFIX {prefix}: <…>`.")
                };
                log.errors.push(SyntaxError::new(range, message, explanation));
                continue;
            };
            let line = format!("PREFIX {prefix}: <{namespace}>");
            if of_target.is_some() {
                if namespace.ends_with(':') {
                    log.vendor(
                        range,
                        &format!("the built-in prefix {shown}"),
                        stores,
                        "It names the store's own functions.",
                    );
                } else {
                    log.vendor(
                        range,
                        "using a predeclared prefix",
                        stores,
                        &format!("To be portable, declare each prefix, as in `{line}`."),
                    );
                    log.standard_form(at..at, &(line + line_break));
                }
                accepted.push((prefix, namespace));
            } else {
                let mut explanation = format!("Declare it before the query, usually as `{line}`.");
                if !stores.is_empty() {
                    explanation += &format!(" It is predeclared on {}, but not by the standard.", Store::list(stores));
                }
                log.errors.push(SyntaxError::new(range, message, explanation).with_fix(at..at, line + line_break));
            }
        }
        accepted
    }
}

fn prefix_of(name: &str) -> &str {
    &name[..name.bytes().position(|byte| byte == b':').unwrap_or(0)]
}
