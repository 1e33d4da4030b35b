//! What the patterns around the cursor say about their nodes, and the classes that the statistics then allow.
//!
//! This reads the tree and not the model, in which the statement being typed is opaque.

use std::collections::BTreeMap;

use sparql_catalog::{Catalog, Dataset, GraphStats, PropertyStats, Schema};
use sparql_estimate::classes::{Evidence, possible_classes};
use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::model::{Iri, Origin, Prefix, Term, Triple, Variables, Verb};
use sparql_query::{Options, lower};
use sparql_stores::lookup::well_known_prefixes;
use sparql_syntax::ast::variable_name;
use sparql_syntax::text::{iri_value, split_prefixed_name};
use sparql_syntax::{Kind, Node, Parse};

use super::names::Names;
use super::place::{Place, subject_of};

struct Link<'a> {
    subject: Node<'a>,
    predicate: String,
    object: Node<'a>,
}

pub(super) struct Facts<'a> {
    pub names: Names,
    pub dataset: Option<&'a Dataset>,
    /// The statistics of the graph that is matched at the cursor.
    pub stats: Option<&'a GraphStats>,
    pub schema: &'a Schema,
    links: Vec<Link<'a>>,
    /// The links again, with a variable of `nodes` for every node but a class.
    triples: Vec<Triple>,
    nodes: Variables,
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
        let mut facts = Self {
            names: Names::new(&lower::prefixes(text, parse)),
            dataset: None,
            stats: None,
            schema: catalog.schema(),
            links: Vec::new(),
            triples: Vec::new(),
            nodes: Variables::default(),
        };
        for (name, namespace) in &options.implied_prefixes {
            if facts.names.namespace(name).is_none() {
                let (name, namespace) = (name.as_str().into(), namespace.as_str().into());
                facts.names.declare(Prefix { name, namespace, origin: Origin::NONE });
            }
        }
        let name_of =
            |kind| place.innermost(kind).and_then(|it| it.operands().next()).filter(|it| !place.is_inside(*it));
        facts.dataset = match name_of(Kind::Service) {
            Some(endpoint) => facts.iri(endpoint).and_then(|iri| catalog.view(Some(&iri))),
            None => catalog.view(options.endpoint.as_deref()),
        };
        facts.stats = facts.dataset.and_then(|dataset| match name_of(Kind::Graph) {
            Some(graph) => facts
                .iri(graph)
                .and_then(|iri| dataset.named_graph(&iri))
                .or(dataset.union.as_deref())
                .or_else(|| dataset.query_graph()),
            None => dataset.query_graph(),
        });
        let union = place.innermost(Kind::Union);
        let branch = union.and_then(|it| it.children().find(|it| place.is_inside(*it))).map_or(0..0, Node::range);
        parse.root().walk(&mut |node| {
            if matches!(node.kind(), Kind::Triples | Kind::BlankNode) {
                facts.add_links(node, place);
            }
            // What these say need not hold of the rows at the cursor.
            let is_aside = matches!(node.kind(), Kind::MinusPattern | Kind::Exists | Kind::Service | Kind::Template);
            let is_other_branch = union.is_some_and(|it| it.range().contains(&node.range().start));
            place.is_inside(node)
                || !(is_aside || is_other_branch && node.kind() == Kind::Group && !branch.contains(&node.range().start))
        });
        for link in &facts.links {
            let class = if link.predicate == RDF_TYPE {
                facts.iri(link.object).map(|iri| Term::Iri(Iri::new(&iri)))
            } else {
                None
            };
            let mut var = |node| Term::Var(facts.nodes.named(&node_key(node)));
            let (subject, object) = (var(link.subject), class.unwrap_or_else(|| var(link.object)));
            facts.triples.push(Triple::new(subject, Verb::Iri(Iri::new(&link.predicate)), object));
        }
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
                Some(format!("{}{local}", self.names.namespace(prefix).or_else(usual)?))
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

    pub fn classes(&self, node: Node<'_>) -> Classes<'_> {
        let var = self.nodes.find(&node_key(node));
        // Only so many triples are read, so the node's own go first.
        let (mut triples, others): (Vec<&Triple>, Vec<&Triple>) =
            self.triples.iter().partition(|it| var.is_some_and(|var| it.vars().contains(var)));
        triples.extend(others);
        let Some(possible) =
            possible_classes(self.schema, self.stats, &triples).into_iter().find(|it| Some(it.var) == var)
        else {
            return Classes::default();
        };
        let reached = self.incoming(node).next().map(|(predicate, it)| self.object_classes(predicate, it));
        let weight = |class: &str| match &reached {
            Some(reached) => reached.get(class).copied(),
            None => self.stats?.classes.get(class)?.entities,
        };
        let weights = possible.classes.iter().map(|&class| (class, weight(class).unwrap_or(0)));
        Classes { iris: heaviest_first(weights), are_stated: possible.evidence == Evidence::Stated }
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

/// The items by falling weight; ties keep their order.
pub(super) fn heaviest_first<T>(weighted: impl IntoIterator<Item = (T, u64)>) -> Vec<T> {
    let mut weighted: Vec<(T, u64)> = weighted.into_iter().collect();
    weighted.sort_by_key(|(_, weight)| std::cmp::Reverse(*weight));
    weighted.into_iter().map(|(item, _)| item).collect()
}

/// Text that is equal for two nodes of the tree just when they stand for the same node of the pattern.
fn node_key(node: Node<'_>) -> String {
    match node.kind() {
        Kind::Var => format!("?{}", variable_name(node)),
        _ if node.is_token() => node.text().into(),
        _ => format!("[{}", node.range().start),
    }
}

fn is_same(a: Node<'_>, b: Node<'_>) -> bool {
    node_key(a) == node_key(b)
}
