//! Wikibase's RDF model, which needs no statistics: what each predicate links, and roughly how large Wikidata is.
//!
//! The model is that of Wikibase's "RDF Dump Format", as the query service loads it.

pub const ONTOLOGY: &str = "http://wikiba.se/ontology#";
pub const ENTITY: &str = "http://www.wikidata.org/entity/";
/// The IRIs that stand for "some value" start so.
pub const SOME_VALUE: &str = "http://www.wikidata.org/.well-known/genid/";
pub const LABEL: &str = "http://www.w3.org/2000/01/rdf-schema#label";
pub const ALIAS: &str = "http://www.w3.org/2004/02/skos/core#altLabel";
pub const DESCRIPTION: &str = "http://schema.org/description";
pub const ABOUT: &str = "http://schema.org/about";
pub const IS_PART_OF: &str = "http://schema.org/isPartOf";
/// The subject of the triples that set up one of the query service's own services.
pub const SERVICE_PARAMETER: &str = "http://www.bigdata.com/rdf#serviceParam";
/// The names under which the query service reaches its two halves, and their public addresses.
pub const SUBGRAPHS: &[(&str, &str)] = &[
    ("https://query.wikidata.org/subgraph/scholarly_articles", "https://query-scholarly.wikidata.org/sparql"),
    ("https://query.wikidata.org/subgraph/wikidata_main", "https://query.wikidata.org/sparql"),
];

const PROPERTIES: &str = "http://www.wikidata.org/prop/";

/// What a subject or an object is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    /// An item, a property, a lexeme, a page, a URL or a literal: whatever a statement can be about or have as its value.
    Plain,
    /// With the number of its property, where that is known.
    Statement(Option<u32>),
    Reference,
    /// A date, a quantity or a place, with its precision or unit.
    FullValue,
}

/// The forms in which a property stands as a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `wdt:` and `wdtn:`
    Direct,
    /// `p:`
    Claim,
    /// `ps:`
    Main,
    /// `psv:` and `psn:`
    FullMain,
    /// `pq:`
    Qualifier,
    /// `pqv:` and `pqn:`
    FullQualifier,
    /// `pr:`
    Source,
    /// `prv:` and `prn:`
    FullSource,
}

const FORMS: &[(&str, Form)] = &[
    ("direct/", Form::Direct),
    ("direct-normalized/", Form::Direct),
    ("", Form::Claim),
    ("statement/", Form::Main),
    ("statement/value/", Form::FullMain),
    ("statement/value-normalized/", Form::FullMain),
    ("qualifier/", Form::Qualifier),
    ("qualifier/value/", Form::FullQualifier),
    ("qualifier/value-normalized/", Form::FullQualifier),
    ("reference/", Form::Source),
    ("reference/value/", Form::FullSource),
    ("reference/value-normalized/", Form::FullSource),
];

impl Form {
    /// The other form that leads from the same node.
    #[must_use]
    pub fn sibling(self) -> Self {
        match self {
            Self::Direct => Self::Claim,
            Self::Claim => Self::Direct,
            Self::Main => Self::FullMain,
            Self::FullMain => Self::Main,
            Self::Qualifier => Self::FullQualifier,
            Self::FullQualifier => Self::Qualifier,
            Self::Source => Self::FullSource,
            Self::FullSource => Self::Source,
        }
    }

    /// The predicate of a property in this form.
    pub fn predicate(self, property: u32) -> String {
        let folder = FORMS.iter().find(|(_, form)| *form == self).map_or("", |(folder, _)| folder);
        format!("{PROPERTIES}{folder}P{property}")
    }
}

/// The form and the number of the property that this predicate stands for.
pub fn property(predicate: &str) -> Option<(Form, u32)> {
    let (folder, number) = predicate.strip_prefix(PROPERTIES)?.rsplit_once('P')?;
    Some((FORMS.iter().find(|(own, _)| *own == folder)?.1, number.parse().ok()?))
}

/// Whether this IRI stands in a namespace of predicates.
pub fn is_in_predicate_namespace(iri: &str) -> bool {
    iri.starts_with(PROPERTIES)
}

const OF_FULL_VALUES: &[&str] = &[
    "geoGlobe",
    "geoLatitude",
    "geoLongitude",
    "geoPrecision",
    "quantityAmount",
    "quantityLowerBound",
    "quantityNormalized",
    "quantityUnit",
    "quantityUpperBound",
    "timeCalendarModel",
    "timePrecision",
    "timeTimezone",
    "timeValue",
];
/// Every item has exactly one value of each.
const COUNTS: &[&str] = &["identifiers", "sitelinks", "statements"];
const OTHER_SINGLES: &[&str] = &["claim", "directClaim", "lexicalCategory", "propertyType", "rank", "wikiGroup"];
const SINGLES_OF_SCHEMA_ORG: &[&str] = &["about", "dateModified", "inLanguage", "isPartOf", "name", "version"];

/// What the predicate leads from, and to.
pub fn ends(predicate: &str) -> Option<(Node, Node)> {
    if let Some((form, number)) = property(predicate) {
        let (own, any) = (Node::Statement(Some(number)), Node::Statement(None));
        return Some(match form {
            Form::Direct => (Node::Plain, Node::Plain),
            Form::Claim => (Node::Plain, own),
            Form::Main => (own, Node::Plain),
            Form::FullMain => (own, Node::FullValue),
            Form::Qualifier => (any, Node::Plain),
            Form::FullQualifier => (any, Node::FullValue),
            Form::Source => (Node::Reference, Node::Plain),
            Form::FullSource => (Node::Reference, Node::FullValue),
        });
    }
    match (predicate, predicate.strip_prefix(ONTOLOGY)) {
        (LABEL | ALIAS | DESCRIPTION | ABOUT, _) => Some((Node::Plain, Node::Plain)),
        ("http://www.w3.org/ns/prov#wasDerivedFrom", _) => Some((Node::Statement(None), Node::Reference)),
        (_, Some("rank")) => Some((Node::Statement(None), Node::Plain)),
        (_, Some("quantityNormalized")) => Some((Node::FullValue, Node::FullValue)),
        (_, Some(name)) if OF_FULL_VALUES.contains(&name) => Some((Node::FullValue, Node::Plain)),
        _ => None,
    }
}

/// Whether no subject has two values of it.
pub fn has_one_value(predicate: &str) -> bool {
    let is_among =
        |namespace: &str, names: &[&str]| predicate.strip_prefix(namespace).is_some_and(|it| names.contains(&it));
    matches!(property(predicate), Some((Form::Main | Form::FullMain, _)))
        || [OF_FULL_VALUES, COUNTS, OTHER_SINGLES].iter().any(|names| is_among(ONTOLOGY, names))
        || is_among("http://schema.org/", SINGLES_OF_SCHEMA_ORG)
}

/// Whether it gives a label, an alias or a description, each of which has a language.
pub fn is_term(predicate: &str) -> bool {
    matches!(predicate, LABEL | ALIAS | DESCRIPTION)
}

/// Whether no subject has two values of it in one language.
pub fn has_one_value_a_language(predicate: &str) -> bool {
    matches!(predicate, LABEL | DESCRIPTION)
}

/// The commonest properties whose values are dates.
const TIMES: &[u32] = &[
    569, 570, 571, 574, 575, 576, 577, 580, 582, 585, 606, 619, 620, 729, 730, 813, 1191, 1317, 1619, 2031, 2032, 3999,
];

/// Whether it is known that all its literals are `xsd:dateTime`.
pub fn holds_times(predicate: &str) -> bool {
    match property(predicate) {
        Some((_, number)) => ends(predicate).is_some_and(|(_, to)| to == Node::Plain) && TIMES.contains(&number),
        None => predicate.strip_prefix(ONTOLOGY) == Some("timeValue") || predicate == "http://schema.org/dateModified",
    }
}

/// Whether every item has it, as one integer.
pub fn is_on_every_item(predicate: &str) -> bool {
    predicate.strip_prefix(ONTOLOGY).is_some_and(|name| COUNTS.contains(&name))
}

/// A predicate's size on Wikidata, as an order of magnitude.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub triples: f64,
    pub per_subject: f64,
    /// The triples of an object that a query would name.
    pub per_object: f64,
    /// Its distinct objects.
    pub objects: f64,
}

/// Properties with millions of statements, and how many millions.
const VAST: &[(u32, f32)] = &[
    (17, 20.0),
    (18, 5.0),
    (19, 4.0),
    (21, 10.0),
    (27, 5.0),
    (31, 100.0),
    (50, 30.0),
    (106, 10.0),
    (131, 15.0),
    (279, 4.0),
    (407, 15.0),
    (569, 7.0),
    (570, 4.0),
    (577, 50.0),
    (625, 10.0),
    (735, 8.0),
    (921, 30.0),
    (1476, 50.0),
    (2093, 100.0),
    (2860, 300.0),
];

/// Properties whose many statements share few values, such as a country or a language: how many values, and the
/// statements of one that a query would name.
const SHARED_VALUES: &[(u32, f32, f32)] = &[
    (17, 1e3, 1e5),
    (21, 1e2, 2e6),
    (27, 1e3, 5e4),
    (31, 1e5, 3e3),
    (105, 1e2, 1e5),
    (106, 1e4, 2e4),
    (136, 1e4, 3e3),
    (364, 1e3, 1e4),
    (407, 1e3, 1e5),
    (495, 1e3, 2e4),
    (641, 1e3, 2e4),
    (1412, 1e3, 5e4),
];

/// The largest classes, by the number of their item, and their thousands of direct instances.
const LARGE_CLASSES: &[(u32, f32)] = &[
    (5, 10_000.0),
    (318, 2000.0),
    (523, 3000.0),
    (532, 300.0),
    (4022, 400.0),
    (7187, 1000.0),
    (8054, 1000.0),
    (8502, 500.0),
    (11_424, 300.0),
    (16_521, 4000.0),
    (16_970, 200.0),
    (23_397, 300.0),
    (41_176, 300.0),
    (79_007, 700.0),
    (101_352, 600.0),
    (482_994, 300.0),
    (486_972, 600.0),
    (3_305_213, 900.0),
    (3_331_189, 600.0),
    (4_167_410, 1000.0),
    (4_167_836, 5000.0),
    (4_830_453, 200.0),
    (7_725_634, 400.0),
    (11_266_439, 800.0),
    (13_406_463, 400.0),
    (13_442_814, 40_000.0),
];

/// The items below which a closure reaches a hundred thousand others and more: the top of the tree of classes, such as
/// "organization" or "creative work", the kingdoms of life, and the countries with the most places.
const BROAD: &[u32] = &[
    16, 17, 30, 34, 38, 40, 96, 142, 145, 148, 159, 183, 213, 252, 408, 668, 729, 756, 764, 35_120, 43_229, 56_061,
    82_794, 215_627, 223_557, 271_669, 386_724, 488_383, 618_123, 732_577, 811_979, 838_948, 1_190_554, 1_656_682,
    2_221_906, 2_424_752, 4_406_616, 15_642_541, 17_537_576, 27_096_213, 47_461_344,
];

fn item_number(iri: &str) -> Option<u32> {
    iri.strip_prefix(ENTITY)?.strip_prefix('Q')?.parse().ok()
}

pub fn is_broad(item: &str) -> bool {
    item_number(item)
        .is_some_and(|number| BROAD.contains(&number) || LARGE_CLASSES.iter().any(|(own, _)| *own == number))
}

pub fn size(predicate: &str) -> Option<Size> {
    let of = |triples: f64, per_subject, per_object: f64| Size { triples, per_subject, per_object, objects: triples };
    if let Some((form, number)) = property(predicate) {
        let millions = VAST.iter().find(|(own, _)| *own == number).map_or(0.1, |(_, millions)| *millions);
        let triples = f64::from(millions) * 1e6;
        let shared = SHARED_VALUES.iter().find(|(own, ..)| *own == number);
        return Some(match (form, shared) {
            (Form::Claim, _) => of(triples, 1.5, 1.0),
            (Form::Direct | Form::Main, Some(&(_, objects, per_object))) => {
                Size { objects: objects.into(), ..of(triples, 1.2, per_object.into()) }
            }
            // Qualifiers and sources draw on small vocabularies, such as the parts of a painting or the large databases.
            (Form::Qualifier | Form::Source, _) => of(triples, 1.0, 5e4),
            (Form::Direct, None) => of(triples, 1.5, 100.0),
            _ => of(triples, 1.0, 100.0),
        });
    }
    match (predicate, predicate.strip_prefix(ONTOLOGY)) {
        (LABEL | ALIAS, _) => Some(of(5e8, 5.0, 3.0)),
        (DESCRIPTION, _) => Some(of(2e9, 5.0, 100.0)),
        (ABOUT, _) => Some(of(1e8, 1.0, 3.0)),
        ("http://schema.org/name", _) => Some(of(1e8, 1.0, 3.0)),
        (IS_PART_OF | "http://schema.org/inLanguage", _) => Some(Size { objects: 1e3, ..of(1e8, 1.0, 1e6) }),
        (_, Some("claim" | "directClaim" | "qualifier" | "reference" | "statementProperty")) => Some(of(1e4, 1.0, 1.0)),
        (_, Some("propertyType")) => Some(of(1e4, 1.0, 1e3)),
        (_, Some("wikiGroup")) => Some(of(1e3, 1.0, 300.0)),
        (_, Some(_)) => Some(of(1e8, 1.0, 1e6)),
        ("http://www.w3.org/ns/prov#wasDerivedFrom", _) => Some(of(1e9, 1.0, 100.0)),
        _ => None,
    }
}

/// The instances of a class, if it is one of the largest and the predicate is "instance of".
pub fn instances(predicate: &str, class: &str) -> Option<f64> {
    let number = item_number(class)?;
    let (_, thousands) = LARGE_CLASSES.iter().find(|(own, _)| *own == number)?;
    matches!(property(predicate), Some((Form::Direct | Form::Main, 31))).then_some(f64::from(*thousands) * 1e3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_form_of_a_property() {
        for &(_, form) in FORMS {
            assert_eq!(property(&form.predicate(569)), Some((form, 569)));
        }
        assert_eq!(property("http://www.wikidata.org/prop/direct/Q5"), None);
        assert_eq!(property("http://www.wikidata.org/prop/novalue/P40"), None);
    }

    #[test]
    fn a_statement_has_one_value_and_an_item_any_number() {
        assert!(has_one_value(&Form::Main.predicate(39)));
        assert!(!has_one_value(&Form::Direct.predicate(39)) && !has_one_value(&Form::Qualifier.predicate(580)));
    }
}
