//! What the patterns around the cursor say about their nodes, and the classes that the statistics then allow.
//!
//! This reads the tree and not the model, in which the statement being typed is opaque.

use std::collections::BTreeMap;

use sparql_catalog::{Catalog, GraphStats, PropertyStats};
use sparql_syntax::ast::variable_name;
use sparql_syntax::text::{iri_value, split_prefixed_name};
use sparql_syntax::{Kind, Node, Parse, well_known_prefixes};

use super::names::Names;
use super::place::{Place, subject_of};
use crate::model::vocabulary::RDF_TYPE;
use crate::{Options, lower};

struct Link<'a> {
    subject: Node<'a>,
    predicate: String,
    object: Node<'a>,
}

pub(super) struct Facts<'a> {
    pub names: Names,
    /// The statistics of the graph that is matched at the cursor.
    pub stats: Option<&'a GraphStats>,
    links: Vec<Link<'a>>,
}

/// The classes that a node may have, the likeliest first.
#[derive(Default)]
pub(super) struct Classes<'a> {
    pub iris: Vec<&'a str>,
    /// The query itself gives the node all of them.
    pub are_stated: bool,
}

impl<'a> Facts<'a> {
    pub fn new(text: &str, parse: &'a Parse, place: &Place<'a>, catalog: &'a Catalog, options: &Options) -> Self {
        let mut facts = Self { names: Names::new(&lower::prefixes(text, parse)), stats: None, links: Vec::new() };
        let name_of =
            |kind| place.innermost(kind).and_then(|it| it.operands().next()).filter(|it| !place.is_inside(*it));
        let dataset = match name_of(Kind::Service) {
            Some(endpoint) => facts.iri(endpoint).and_then(|iri| catalog.view(Some(&iri))),
            None => catalog.view(options.endpoint.as_deref()),
        };
        facts.stats = dataset.and_then(|dataset| match name_of(Kind::Graph) {
            Some(graph) => facts
                .iri(graph)
                .and_then(|iri| dataset.named_graph(&iri))
                .or(dataset.union.as_deref())
                .or_else(|| dataset.query_graph()),
            None => dataset.query_graph(),
        });
        parse.root().walk(&mut |node| {
            if matches!(node.kind(), Kind::Triples | Kind::BlankNode) {
                facts.add_links(node, place);
            }
            // What these say need not hold of the rows at the cursor.
            let is_aside = matches!(node.kind(), Kind::MinusPattern | Kind::Exists | Kind::Service | Kind::Template);
            let is_other_branch =
                |union: Node<'_>| node.kind() == Kind::Group && union.children().any(|it| it.range() == node.range());
            place.is_inside(node) || !(is_aside || place.innermost(Kind::Union).is_some_and(is_other_branch))
        });
        facts
    }

    fn add_links(&mut self, holder: Node<'a>, place: &Place<'a>) {
        for property in holder.children().filter(|it| it.kind() == Kind::Property) {
            let mut operands = property.operands();
            let Some(predicate) = operands.next().filter(|it| !place.is_inside(*it)).and_then(|it| self.iri(it)) else {
                continue;
            };
            let objects = operands.filter(|it| it.kind() == Kind::Var || !it.is_token() || !place.is_inside(*it));
            self.links.extend(objects.map(|object| Link {
                subject: subject_of(holder),
                predicate: predicate.clone(),
                object,
            }));
        }
    }

    /// The IRI that a token spells. An undeclared prefix has its usual meaning.
    pub fn iri(&self, token: Node<'_>) -> Option<String> {
        match token.kind() {
            Kind::AKw => Some(RDF_TYPE.into()),
            Kind::Iri => Some(iri_value(token.text()).into()),
            Kind::PrefixedName => {
                let (prefix, local) = split_prefixed_name(token.text());
                let usual = || well_known_prefixes().find(|it| it.0 == prefix).map(|it| it.1);
                Some(format!("{}{local}", self.names.namespace(prefix).or_else(|| usual())?))
            }
            _ => None,
        }
    }

    /// The classes that the query gives a node.
    pub fn stated_classes(&self, node: Node<'_>) -> Vec<String> {
        let typing = self.links.iter().filter(|link| link.predicate == RDF_TYPE && is_same(link.subject, node));
        typing.filter_map(|link| self.iri(link.object)).collect()
    }

    /// The statistics of a predicate on the first stated class of its subject that has it, or else on the whole graph.
    pub fn property(&self, subject: Node<'_>, predicate: &str) -> Option<&'a PropertyStats> {
        let stats = self.stats?;
        let on_class = self.stated_classes(subject).iter().find_map(|class| stats.class_property(class, predicate));
        on_class.or_else(|| stats.properties.get(predicate))
    }

    /// The predicates that lead to a node, with their statistics.
    pub fn incoming(&self, node: Node<'_>) -> impl Iterator<Item = (&str, &'a PropertyStats)> {
        let links = self.links.iter().filter(move |link| is_same(link.object, node));
        links.filter_map(|link| Some((link.predicate.as_str(), self.property(link.subject, &link.predicate)?)))
    }

    pub fn classes(&self, node: Node<'_>) -> Classes<'a> {
        let Some(stats) = self.stats else { return Classes::default() };
        let stated = self.stated_classes(node);
        if !stated.is_empty() {
            let known = stated.iter().filter_map(|class| stats.classes.get_key_value(class));
            return Classes { iris: known.map(|(class, _)| class.as_str()).collect(), are_stated: true };
        }
        let mut evidence: Vec<BTreeMap<&'a str, u64>> =
            self.incoming(node).map(|(predicate, it)| self.object_classes(predicate, it)).collect();
        for link in self.links.iter().filter(|link| is_same(link.subject, node) && link.predicate != RDF_TYPE) {
            let having = stats.classes.iter().filter_map(|(class, it)| {
                Some((class.as_str(), it.properties.get(&link.predicate)?.triples.unwrap_or(1)))
            });
            evidence.push(having.collect());
        }
        evidence.retain(|classes| !classes.is_empty());
        let allowed = evidence.into_iter().reduce(|mut allowed, more| {
            allowed.retain(|class, weight| more.get(class).inspect(|&&other| *weight = other.min(*weight)).is_some());
            allowed
        });
        Classes { iris: heaviest_first(allowed.unwrap_or_default()), are_stated: false }
    }

    /// The classes of a predicate's objects. Published VoID lists them only under the subject's class.
    pub fn object_classes(&self, predicate: &str, property: &'a PropertyStats) -> BTreeMap<&'a str, u64> {
        let mut classes = BTreeMap::new();
        let mut add = |property: &'a PropertyStats| {
            for (class, triples) in property.object_classes.iter() {
                let weight: &mut u64 = classes.entry(class.as_str()).or_default();
                *weight = weight.saturating_add(triples.unwrap_or(1));
            }
        };
        if !property.object_classes.is_empty() || property.object_classes.complete {
            add(property);
        } else {
            self.stats
                .iter()
                .flat_map(|it| it.classes.values())
                .filter_map(|it| it.properties.get(predicate))
                .for_each(add);
        }
        classes
    }
}

pub(super) fn heaviest_first(weights: BTreeMap<&str, u64>) -> Vec<&str> {
    let mut ranked: Vec<_> = weights.into_iter().map(|(iri, weight)| (std::cmp::Reverse(weight), iri)).collect();
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, iri)| iri).collect()
}

fn is_same(a: Node<'_>, b: Node<'_>) -> bool {
    match (a.kind(), b.kind()) {
        (Kind::Var, Kind::Var) => variable_name(a) == variable_name(b),
        _ if a.is_token() => a.text() == b.text(),
        _ => a.range() == b.range(),
    }
}
