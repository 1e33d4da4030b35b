//! A plain evaluator of spargebra's algebra: bottom-up, with no optimisation and no index.
//!
//! It shares no code with the advisor. spareval is not the reference because it pushes GRAPH into the patterns and
//! normalises literals; it only applies operators to constants.

mod choices;
mod construct;
mod expression;
pub mod labels;
mod modifiers;
mod outcome;
mod path;
mod pattern;
mod terms;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use oxiri::Iri;
use oxrdf::{BlankNode, NamedNode, Quad, Term};
use rustc_hash::FxHashMap;
use spargebra::Query;

pub use self::choices::Choices;
pub use self::outcome::Outcome;
use self::pattern::Scope;
pub use self::terms::{Id, Row, Terms, number};

type Graph = Vec<[Id; 3]>;

/// Roughly the rows that one evaluation may touch.
const BUDGET: usize = 60_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Skip {
    TooLarge,
    /// A SERVICE that no endpoint or graph plays, or a custom aggregate.
    Unsupported,
}

/// Two points on which stores depart from the text of the standard. A rewrite must hold under both readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// EXISTS substitutes constants for variables, which a MINUS inside it then does not share.
    /// An error in one row fails SUM, AVG, MIN, MAX and GROUP_CONCAT.
    Letter,
    /// The variables of an EXISTS stay variables, and an endpoint is not told their values. Aggregates skip errors.
    Practice,
}

struct Graphs {
    default: Graph,
    named: BTreeMap<Id, Graph>,
}

impl Graphs {
    fn new(quads: &[Quad], union_default: bool, terms: &Terms) -> Self {
        let mut default = Graph::new();
        let mut named: BTreeMap<Id, Graph> = BTreeMap::new();
        for quad in quads.iter().cloned() {
            let triple = [terms.id(quad.subject), terms.id(quad.predicate), terms.id(quad.object)];
            if union_default || quad.graph_name.is_default_graph() {
                default.push(triple);
            }
            match quad.graph_name {
                oxrdf::GraphName::NamedNode(name) => named.entry(terms.id(name)).or_default().push(triple),
                oxrdf::GraphName::BlankNode(name) => named.entry(terms.id(name)).or_default().push(triple),
                oxrdf::GraphName::DefaultGraph => {}
            }
        }
        let named = named.into_iter().map(|(name, graph)| (name, as_set(graph))).collect();
        Self { default: as_set(default), named }
    }

    fn list_named(&self) -> Vec<(Id, &Graph)> {
        self.named.iter().map(|(name, graph)| (*name, graph)).collect()
    }
}

pub struct Store {
    pub terms: Terms,
    own: Graphs,
    /// Each of their answers has blank nodes of its own, as over HTTP. The query's answer has the stored ones.
    endpoints: BTreeMap<Id, Graphs>,
    reading: Reading,
    /// Whether several FROM clauses give a triple once for each graph that holds it.
    repeats_merged: bool,
    applied: RefCell<FxHashMap<expression::Application, Option<Id>>>,
}

struct Evaluation<'a> {
    store: &'a Store,
    terms: &'a Terms,
    base: Option<&'a Iri<String>>,
    choices: RefCell<&'a mut Choices>,
    budget: Cell<usize>,
    /// The stored blank node that each one from a SERVICE stands for.
    relabelled: RefCell<FxHashMap<Id, Id>>,
    /// The block of each label service that has marked rows.
    label_services: RefCell<Vec<Vec<spargebra::term::TriplePattern>>>,
}

impl Evaluation<'_> {
    fn spend(&self, work: usize) -> Result<(), Skip> {
        self.budget.set(self.budget.get().checked_sub(work).ok_or(Skip::TooLarge)?);
        Ok(())
    }

    fn relabel(&self, rows: &mut [Row]) {
        let mut relabelled = self.relabelled.borrow_mut();
        let answer = relabelled.len();
        for (_, id) in rows.iter_mut().flat_map(|row| &mut row.0) {
            if let Term::BlankNode(node) = &*self.terms.term(*id) {
                let alias = self.terms.id(BlankNode::new_unchecked(format!("{}in{answer}", node.as_str())));
                relabelled.insert(alias, std::mem::replace(id, alias));
            }
        }
    }

    fn choose(&self, among: usize) -> usize {
        self.choices.borrow_mut().choose(among)
    }
}

fn as_set(mut graph: Graph) -> Graph {
    graph.sort_unstable();
    graph.dedup();
    graph
}

impl Store {
    pub fn new(quads: &[Quad], union_default: bool, reading: Reading) -> Self {
        let terms = Terms::new();
        let own = Graphs::new(quads, union_default, &terms);
        Self { terms, own, endpoints: BTreeMap::new(), reading, repeats_merged: false, applied: RefCell::default() }
    }

    /// The data as a real store shows it: the default graph has a triple as often as `quads` do.
    pub fn as_served(quads: &[Quad], reading: Reading, repeats_merged: bool) -> Self {
        let mut store = Self { repeats_merged, ..Self::new(quads, false, reading) };
        let ids =
            |quad: Quad| [store.terms.id(quad.subject), store.terms.id(quad.predicate), store.terms.id(quad.object)];
        let default = quads.iter().filter(|quad| quad.graph_name.is_default_graph()).cloned().map(ids).collect();
        store.own.default = default;
        store
    }

    pub fn add_endpoint(&mut self, url: &str, quads: &[Quad]) {
        self.endpoints.insert(self.terms.id(NamedNode::new_unchecked(url)), Graphs::new(quads, false, &self.terms));
    }

    /// ASK gives one empty row or none; CONSTRUCT a row for each triple; DESCRIBE a row for each resource.
    pub fn evaluate(&self, query: &Query, choices: &mut Choices) -> Result<Outcome, Skip> {
        let (Query::Select { dataset, pattern, base_iri }
        | Query::Construct { dataset, pattern, base_iri, .. }
        | Query::Describe { dataset, pattern, base_iri }
        | Query::Ask { dataset, pattern, base_iri }) = query;
        let mut named = self.own.list_named();
        let mut merged = None;
        if let Some(dataset) = dataset {
            let graphs = dataset.default.iter().filter_map(|name| self.own.named.get(&self.terms.id(name.clone())));
            let triples = graphs.flatten().copied().collect();
            merged = Some(if self.repeats_merged { triples } else { as_set(triples) });
            named.retain(|(name, _)| dataset.named.iter().flatten().any(|iri| self.terms.id(iri.clone()) == *name));
        }
        let evaluation = Evaluation {
            store: self,
            terms: &self.terms,
            base: base_iri.as_ref(),
            choices: RefCell::new(choices),
            budget: Cell::new(BUDGET),
            relabelled: RefCell::default(),
            label_services: RefCell::default(),
        };
        let scope =
            Scope { graph: merged.as_ref().unwrap_or(&self.own.default), named: &named, outer: &Row::default() };
        let mut solutions = evaluation.select(pattern, scope)?;
        let relabelled = evaluation.relabelled.take();
        for tie in solutions.ties.iter_mut().filter(|_| !relabelled.is_empty()) {
            tie.iter_mut()
                .flat_map(|row| &mut row.0)
                .for_each(|(_, id)| *id = relabelled.get(id).map_or(*id, |&it| it));
            tie.sort_unstable();
        }
        let mut outcome = match query {
            Query::Select { .. } => solutions,
            Query::Ask { .. } => Outcome::set(solutions.answer(false).iter().map(|_| Row::default()).collect()),
            Query::Construct { template, .. } => {
                Outcome::set(construct::instantiate(template, &evaluation.choose_rows(&solutions), &self.terms))
            }
            Query::Describe { .. } => {
                let column = self.terms.variable("described");
                let values = evaluation.choose_rows(&solutions).into_iter().flat_map(|row| row.0);
                Outcome::set(values.map(|(_, value)| Row([(column, value)].into_iter().collect())).collect())
            }
        };
        outcome.mask(|id| self.terms.is_fresh(id), |occurrences| self.stand_in(occurrences));
        Ok(outcome)
    }

    pub fn stand_in(&self, occurrences: usize) -> Id {
        self.terms.id(BlankNode::new_unchecked(format!("seen{occurrences}")))
    }

    pub fn ask(&self, query: &Query) -> Result<bool, Skip> {
        Ok(!self.evaluate(query, &mut Choices::default())?.answer(false).is_empty())
    }
}
