//! A model of Wikibase's label service, written from `LabelService.java` and `EmptyLabelServiceOptimizer.java` of
//! wikimedia/wikidata-query-rdf. It shares only the parser's tree with the product.
//!
//! [`marked`] puts each service at the start of its group, where it only marks the rows. They are labelled where an
//! expression or a pattern needs a label that the block names, and else at the end of the query's pattern.

use oxrdf::vocab::rdfs;
use oxrdf::{Literal, Term};
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use sparql_syntax::{Kind, Node, ParseOptions, parse};

use super::pattern::{Scope, Slot};
use super::terms::{Id, Row};
use super::{Evaluation, Skip};

pub const SERVICE: &str = "http://wikiba.se/ontology#label";
/// Stands at the end of a pattern that has a label service.
pub const END: &str = "urn:x-test:label-now";
const BY_NAME: &str = "urn:x-test:by-name";
const PARAMETER: &str = "http://www.bigdata.com/rdf#serviceParam";
const SUFFIXES: [(&str, &str); 3] = [
    ("AltLabel", "http://www.w3.org/2004/02/skos/core#altLabel"),
    ("Label", "http://www.w3.org/2000/01/rdf-schema#label"),
    ("Description", "http://schema.org/description"),
];

pub fn is_service(node: Node) -> bool {
    let is_name = |part: Node| part.is_token() && ["wikibase:label", &format!("<{SERVICE}>")].contains(&part.text());
    node.kind() == Kind::Service && node.children().any(is_name)
}

/// The query with its label services moved, and the lookups of the automatic ones written out.
pub fn marked(query: &str) -> String {
    if !query.contains("wikibase:label") && !query.contains(SERVICE) {
        return query.to_owned();
    }
    write(parse(query, &ParseOptions::default()).expect("a query within the limits").root(), &[])
}

/// The variables that the query hands out as they are.
fn projection(query: Node) -> Vec<String> {
    let head = query.children().next().expect("a form");
    let (mut names, is_star) = (Vec::new(), head.has(Kind::Star));
    if is_star { query } else { head }.walk(&mut |node| {
        names.extend((node.kind() == Kind::Var).then(|| node.text()[1..].to_owned()));
        node.kind() != Kind::Projection
    });
    names
}

fn write(node: Node, projected: &[String]) -> String {
    let parts =
        |projected: &[String]| node.children_with_trivia().map(|part| write(part, projected)).collect::<String>();
    match node.kind() {
        _ if node.is_token() => node.text().to_owned(),
        Kind::Query => parts(&projection(node)),
        Kind::WhereClause if has_own_service(node) => {
            let pattern = node.child(Kind::Group).expect("a pattern");
            format!(" WHERE {{ {} SERVICE <{END}> {{}} }}", write(pattern, projected))
        }
        Kind::Service if is_service(node) => "VALUES () { () }".to_owned(),
        Kind::Group => {
            let services: String =
                node.children().filter(|it| is_service(*it)).map(|it| service(it, projected)).collect();
            parts(projected).replacen('{', &format!("{{ {services}"), 1)
        }
        _ => parts(projected),
    }
}

fn has_own_service(pattern: Node) -> bool {
    let mut found = false;
    pattern.walk(&mut |node| {
        found |= is_service(node);
        node.kind() != Kind::Query
    });
    found
}

fn service(node: Node, projected: &[String]) -> String {
    let block = node.child(Kind::Group).expect("a block");
    let mut has_variable = false;
    block.walk(&mut |part| {
        has_variable |= part.kind() == Kind::Var;
        true
    });
    let lookup = |name: &String| {
        let (source, predicate) = SUFFIXES.iter().find_map(|(suffix, it)| Some((name.strip_suffix(suffix)?, it)))?;
        (!source.is_empty()).then(|| format!("?{source} <{predicate}> ?{name} . "))
    };
    let lookups: String = projected.iter().filter_map(lookup).collect();
    let added = if has_variable { String::new() } else { format!("<{PARAMETER}> <{BY_NAME}> true . {lookups}") };
    format!("SERVICE <{SERVICE}> {} ", write(block, &[]).replacen('{', &format!("{{ {added}"), 1))
}

fn is_iri(term: &TermPattern, iri: &str) -> bool {
    matches!(term, TermPattern::NamedNode(node) if node.as_str() == iri)
}

fn mentions(text: &str, term: &TermPattern) -> bool {
    text.split(|c: char| !(c.is_alphanumeric() || "?_".contains(c))).any(|word| word == term.to_string())
}

impl Evaluation<'_> {
    /// The one row of a service, which holds its mark.
    pub fn mark(&self, block: &GraphPattern) -> Result<Vec<Row>, Skip> {
        let GraphPattern::Bgp { patterns } = block else { return Err(Skip::Unsupported) };
        let mut services = self.label_services.borrow_mut();
        services.push(patterns.clone());
        let mut row = Row::default();
        row.bind(self.terms.variable(&format!("_:service{}", services.len() - 1)), super::terms::TRUE);
        Ok(vec![row])
    }

    /// Fills the labels that a block names and that `reader` needs, unless that is what binds their subject.
    pub fn label_for(&self, mut rows: Vec<Row>, reader: &dyn ToString, is_pattern: bool, scope: Scope) -> Vec<Row> {
        if !self.label_services.borrow().is_empty() {
            let text = reader.to_string();
            let is_wanted = |lookup: &TriplePattern, is_by_name: bool| {
                !is_by_name && mentions(&text, &lookup.object) && !(is_pattern && mentions(&text, &lookup.subject))
            };
            self.label(&mut rows, &is_wanted, scope);
        }
        rows
    }

    /// Fills all that is left, and takes the marks off.
    pub fn label_all(&self, mut rows: Vec<Row>, scope: Scope) -> Vec<Row> {
        self.label(&mut rows, &|_, _| true, scope);
        rows.iter().map(|row| row.only(|variable| !self.terms.name(variable).starts_with("_:service"))).collect()
    }

    fn label(&self, rows: &mut [Row], is_wanted: &dyn Fn(&TriplePattern, bool) -> bool, scope: Scope) {
        for (number, block) in self.label_services.borrow().iter().enumerate() {
            let mark = self.terms.variable(&format!("_:service{number}"));
            let (parameters, lookups): (Vec<_>, Vec<_>) = block.iter().partition(|it| is_iri(&it.subject, PARAMETER));
            let is_by_name = parameters.iter().any(|it| it.predicate.to_string().contains(BY_NAME));
            let lists = parameters.iter().filter(|it| it.predicate.to_string().ends_with("#language>"));
            let lists = lists
                .filter_map(|it| if let TermPattern::Literal(list) = &it.object { Some(list.value()) } else { None });
            let languages: Vec<&str> = lists.flat_map(|list| list.split(',')).map(str::trim).collect();
            for lookup in lookups.into_iter().filter(|lookup| is_wanted(lookup, is_by_name)) {
                for row in rows.iter_mut().filter(|row| row.get(mark).is_some()) {
                    self.resolve(row, lookup, &languages, scope);
                }
            }
        }
    }

    fn resolve(&self, row: &mut Row, lookup: &TriplePattern, languages: &[&str], scope: Scope) -> Option<()> {
        let (Slot::Variable(target), NamedNodePattern::NamedNode(kind)) =
            (self.slot(&lookup.object), &lookup.predicate)
        else {
            return None;
        };
        let subject = match self.slot(&lookup.subject) {
            Slot::Constant(id) => id,
            Slot::Variable(variable) => row.get(variable)?,
            Slot::Triple(_) => return None,
        };
        let predicate = self.terms.id(kind.clone());
        let values = scope.graph.iter().filter(|triple| triple[..2] == [subject, predicate]).map(|triple| triple[2]);
        let ranked = |id: Id| match &*self.terms.term(id) {
            Term::Literal(text) => {
                Some((languages.iter().position(|it| Some(*it) == text.language())?, text.value().to_owned()))
            }
            _ => None,
        };
        let mut found: Vec<(usize, String)> = values.filter_map(ranked).collect();
        found.sort();
        let label = match (found.first(), &*self.terms.term(subject)) {
            (Some(&(best, _)), _) => {
                let texts: Vec<&str> = found.iter().filter(|it| it.0 == best).map(|it| it.1.as_str()).collect();
                Literal::new_language_tagged_literal_unchecked(texts.join(", "), languages[best])
            }
            (None, _) if *kind != rdfs::LABEL => return None,
            (None, Term::NamedNode(node)) => {
                node.as_str().strip_prefix("http://www.wikidata.org/entity/").unwrap_or(node.as_str()).into()
            }
            (None, Term::Literal(literal)) => literal.value().into(),
            (None, _) => return None,
        };
        // A variable that has a value keeps it.
        row.bind(target, self.terms.id(label));
        Some(())
    }
}
