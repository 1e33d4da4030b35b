//! Small datasets over one vocabulary: regular at first, so that facts hold, and then damaged, so that they just miss.

use oxrdf::Quad;
use oxrdfio::{RdfFormat, RdfParser};

use crate::random::Random;

pub const PREFIXES: &str = "PREFIX : <http://e/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>";

/// Partly false of the data, as schemas are.
pub const SCHEMA: &str = "PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX void: <http://rdfs.org/ns/void#>
    :D rdfs:subClassOf :A . :A rdfs:subClassOf :S . :C rdfs:subClassOf :S . :B owl:disjointWith :S .
    :p a owl:FunctionalProperty ; rdfs:domain :A ; rdfs:range :B . :opt rdfs:subPropertyOf :p .
    :r a owl:TransitiveProperty, owl:IrreflexiveProperty . :tag rdfs:domain :B . :q rdfs:domain :D .
    :see owl:propertyChainAxiom (:r :q) .
    :links a void:Linkset ; void:linkPredicate :r ; void:subjectsTarget :g1 ; void:objectsTarget :g2 .";

pub const PREDICATES: [&str; 12] =
    ["a", ":name", ":label", ":num", ":date", ":p", ":q", ":r", ":tag", ":opt", ":see", ":has"];
pub const CLASSES: [&str; 5] = [":A", ":B", ":C", ":D", ":S"];
pub const GRAPHS: [&str; 3] = [":g1", ":g2", ":g3"];
pub const NAMES: [&str; 4] = ["\"x\"", "\"y\"", "\"xy\"", "\"z\""];
const SUB_CLASS_OF: &str = "rdfs:subClassOf";
const LABELS: [&str; 5] = ["\"x\"@en", "\"x\"@fr", "\"y\"@en", "\"y\"@en-gb", "\"x\""];
const NUMBERS: [&str; 3] = ["1", "2", "3"];
const DATES: [&str; 4] = [
    "\"2020-01-01T00:00:00Z\"^^xsd:dateTime",
    "\"2020-12-31T23:59:59.5Z\"^^xsd:dateTime",
    "\"2021-01-01T00:00:00Z\"^^xsd:dateTime",
    "\"2019-06-01T12:00:00Z\"^^xsd:dateTime",
];

/// Values that a careless rule takes for one of the regular ones.
pub fn lookalikes(predicate: &str) -> &'static [&'static str] {
    match predicate {
        "a" | SUB_CLASS_OF => &CLASSES,
        ":name" | ":label" | ":tag" => {
            &["\"x\"@en", "\"x\"", "\"X\"", "\"x\"^^:type", "\"y\\nx\"", "\"\"", "\"1\"", "1", ":a0", "\"x.\"", "_:n"]
        }
        ":num" => &["1.0", "1e0", "\"01\"^^xsd:integer", "\"1\"^^xsd:int", "\"NaN\"^^xsd:double", "\"1\"", "0", "true"],
        ":date" => &[
            "\"2020-12-31T23:00:00-05:00\"^^xsd:dateTime",
            "\"2021-01-01T01:00:00+05:00\"^^xsd:dateTime",
            "\"2020-01-01T01:00:00+05:00\"^^xsd:dateTime",
            "\"2019-12-31T23:00:00-05:00\"^^xsd:dateTime",
            "\"2020-12-31T23:00:00\"^^xsd:dateTime",
            "\"2020-01-01T01:00:00\"^^xsd:dateTime",
            "\"2020-06-01\"^^xsd:date",
            "\"2020\"^^xsd:gYear",
            "\"2020-06-01\"",
        ],
        _ => {
            &["\"http://e/b0\"", "\"http://e/b0\"^^xsd:anyURI", "_:n", ":stray", ":a0", ":b0", ":c0", "1", "1.0", ":g1"]
        }
    }
}

#[derive(Clone)]
pub struct Data {
    /// TriG, one statement each, so that shrinking can drop any of them.
    pub statements: Vec<String>,
    pub union_default: bool,
}

type Triple = (String, &'static str, String);

impl Data {
    /// `scale` multiplies the members of each class. Undamaged data of any scale has the same regularities.
    pub fn generate(random: &mut Random, scale: usize, damage: usize) -> Self {
        let mut triples = regular(random, scale);
        for _ in 0..damage {
            spoil(random, &mut triples);
        }
        let layout = random.below(10);
        let union_default = (3..7).contains(&layout);
        let in_default = if layout == 8 { random.pick(&[0, 70, 90, 100]) } else { 100 };
        let mut statements = Vec::new();
        for (subject, predicate, object) in triples {
            let triple = format!("{subject} {predicate} {object} .");
            let home = match predicate {
                _ if layout == 6 || layout == 9 || random.below(150) < damage => random.pick(&GRAPHS),
                "a" if layout == 5 => GRAPHS[usize::from(object == ":B")],
                "a" | SUB_CLASS_OF | ":name" | ":p" | ":num" => ":g1",
                ":tag" | ":label" | ":q" => ":g2",
                ":r" => random.pick(&GRAPHS[1..]),
                _ => ":g3",
            };
            if layout > 0 {
                statements.push(format!("{home} {{ {triple} }}"));
            }
            if layout > 0 && random.below(100) < damage * 2 {
                statements.push(format!("{} {{ {triple} }}", random.pick(&GRAPHS)));
            }
            if !union_default && random.percent(in_default) {
                statements.push(triple);
            }
        }
        Self { statements, union_default }
    }

    pub fn text(&self) -> String {
        format!("{PREFIXES}\n{}", self.statements.join("\n"))
    }

    pub fn quads(&self) -> Vec<Quad> {
        let text = self.text();
        RdfParser::from_format(RdfFormat::TriG).for_slice(&text).map(|quad| quad.expect("generated TriG")).collect()
    }
}

/// Every A is an S and every D an A. Each A, B and C has one name. Each A has one `:p`, a B, and some `:q`, all C.
fn regular(random: &mut Random, scale: usize) -> Vec<Triple> {
    let members = |letter: char, count: usize| (0..count * scale).map(|n| format!(":{letter}{n}")).collect::<Vec<_>>();
    let (a, b, c) = (members('a', random.between(3, 4)), members('b', random.between(2, 3)), members('c', 2));
    let all = [a.as_slice(), &b, &c].concat();
    let text = |values: &[&str]| values.iter().map(|value| (*value).to_owned()).collect::<Vec<_>>();
    let mut names = text(&NAMES);
    names.extend((1..scale).map(|n| format!("\"n{n}\"")));
    let subclasses = text(&[":D", ":A", ":C"]);
    let table = [
        (a.as_slice(), "a", text(&[":A"]), 1, 1),
        (&a, "a", text(&[":S"]), 1, 1),
        (&a[..2], "a", text(&[":D"]), 1, 1),
        (&b, "a", text(&[":B"]), 1, 1),
        (&c, "a", text(&[":C"]), 1, 1),
        (&c, "a", text(&[":S"]), 0, 1),
        (&subclasses[..1], SUB_CLASS_OF, text(&[":A"]), 1, 1),
        (&subclasses[1..], SUB_CLASS_OF, text(&[":S"]), 1, 1),
        (&all, ":name", names.clone(), 1, 1),
        (&a, ":label", text(&LABELS), 1, 2),
        (&b, ":label", text(&LABELS), random.below(2), 1),
        (&a, ":num", text(&NUMBERS), random.below(2), random.between(1, 2)),
        (&b, ":num", text(&NUMBERS), 0, 1),
        (&a, ":date", text(&DATES), random.below(2), 1),
        (&a, ":p", b.clone(), 1, 1),
        (&a, ":q", c.clone(), 1, 2),
        (&all, ":r", all.clone(), 0, 2),
        (&b, ":tag", names, random.below(2), 3),
        (&a, ":opt", b.clone(), 0, random.between(1, 2)),
        (&a, ":has", b.clone(), 1, 1),
        (&b, ":has", c.clone(), 1, 1),
        (&c, ":has", b.clone(), 1, 1),
        (&b, ":see", c.clone(), 1, random.between(1, 2)),
    ];
    let mut triples = Vec::new();
    for (subjects, predicate, objects, least, most) in table {
        for subject in subjects {
            for _ in 0..random.between(least, most) {
                triples.push((subject.clone(), predicate, random.pick(&objects)));
            }
        }
    }
    triples
}

fn spoil(random: &mut Random, triples: &mut Vec<Triple>) {
    let at = random.below(triples.len());
    let (subject, predicate, object) = triples[at].clone();
    let lookalike = random.pick(lookalikes(predicate)).to_owned();
    match random.below(8) {
        0 | 1 => triples.retain(|triple| triple.0 != subject || triple.1 != predicate),
        2 => drop(triples.remove(at)),
        3 => triples[at].2 = lookalike,
        4 | 5 => triples.push((subject, predicate, lookalike)),
        6 => triples.push((random.pick(&[":stray", "_:n", ":a0", ":b0", ":c0"]).to_owned(), predicate, object)),
        _ => triples.push((subject.clone(), predicate, subject)),
    }
}
