//! The query as a link traversal sees it: triple patterns that are followed in the order of the text.

use sparql_query::model::{Element, ElementKind, ExpressionKind, Query, Triple, Var, VarSet};
use sparql_query::print::{iri_text, standalone_text};
use sparql_query::scope::sites;

use crate::results::Term;

const MOST_LINKS: usize = 16;

pub(super) struct Chain<'q> {
    pub query: &'q Query,
    /// The same query with its blank nodes named, so that probes can select them.
    named: Query,
    /// The triple patterns that the query starts with.
    pub links: Vec<Element>,
    /// What follows them in the group, and the filters among them.
    pub rest: Vec<Element>,
    /// The variable that is sampled.
    pub root: Var,
    /// The variables whose values the answer can show.
    pub needed: VarSet,
    pub duplicates_matter: bool,
}

/// A traversal looks up the value of `var` in each row that reaches the element at `index`.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub index: usize,
    pub var: Var,
}

/// The triple of a link, or of a guard such as `FILTER EXISTS { ?x :p ?y }`.
fn triple_of(element: &Element) -> Option<&Triple> {
    match &element.kind {
        ElementKind::Filter(condition) => match &condition.kind {
            ExpressionKind::Exists { group, .. } => group.triples().next(),
            _ => None,
        },
        _ => element.as_triple(),
    }
}

pub(super) fn bound_by(links: &[Element]) -> VarSet {
    links.iter().filter_map(Element::as_triple).fold(VarSet::new(), |vars, triple| vars.union(&triple.vars()))
}

/// Each variable is looked up once, by the first pattern that starts from it. The first pattern gives the seeds.
pub(super) fn visits(links: &[Element]) -> Vec<Visit> {
    let mut visits: Vec<Visit> = Vec::new();
    for (index, element) in links.iter().enumerate().skip(1) {
        let bound = bound_by(&links[..index]);
        let ends = triple_of(element).into_iter().flat_map(|triple| [triple.subject.as_var(), triple.object.as_var()]);
        let start = ends.flatten().find(|&var| bound.contains(var));
        visits.extend(start.filter(|&var| visits.iter().all(|visit| visit.var != var)).map(|var| Visit { index, var }));
    }
    visits
}

impl<'q> Chain<'q> {
    pub fn of(query: &'q Query) -> Result<Self, &'static str> {
        let sites = sites(query);
        let site = &sites[0];
        if site.frozen || site.vars.fixed || query.is_steered() {
            return Err("A query with SERVICE, vendor syntax or a random function cannot be sampled.");
        }
        let (mut links, mut rest) = (Vec::new(), Vec::<Element>::new());
        for element in site.elements() {
            let goes_on = links.len() < MOST_LINKS && rest.iter().all(|earlier| earlier.as_filter().is_some());
            if goes_on && element.as_triple().is_some() {
                links.push(element.clone());
            } else {
                rest.push(element.clone());
            }
        }
        let visited = visits(&links);
        let root = visited
            .first()
            .map(|visit| visit.var)
            .filter(|&var| visited.len() > 1 && bound_by(&links[..1]).contains(var));
        let root =
            root.ok_or("The query must start with triple patterns that follow links from one resource to another.")?;
        let mut named = query.clone();
        query
            .variables
            .iter()
            .filter(|&var| query.variables.is_blank(var))
            .for_each(|var| named.variables.give_name(var));
        let needed = site.needed.intersection(&site.vars.possible);
        Ok(Self { query, named, links, rest, root, needed, duplicates_matter: site.duplicates_matter })
    }

    /// The position just after the link that first binds a variable.
    pub fn after_binding(&self, var: Var) -> usize {
        self.links.iter().position(|link| bound_by(std::slice::from_ref(link)).contains(var)).map_or(0, |at| at + 1)
    }

    pub fn name(&self, var: Var) -> &str {
        self.named.variables.name(var)
    }

    /// A variable that is not in the query, and the query that knows it.
    pub fn with_spare(&self) -> (Query, Var) {
        let mut query = self.query.clone();
        let spare = query.variables.anonymous_blank();
        (query, spare)
    }

    pub fn text(&self, elements: &[Element]) -> String {
        let mut named = self.named.clone();
        named.variables.anonymous_blank();
        standalone_text(&named, elements)
    }

    /// Links followed by the rest of the query's pattern.
    pub fn whole(&self, links: &[Element]) -> String {
        self.text(&[links, &self.rest].concat())
    }

    /// A pattern that starts from some values of the root.
    pub fn seeded(&self, roots: &[Term], pattern: &str) -> String {
        format!("{} {pattern}", values(self.name(self.root), roots))
    }

    pub fn columns(&self, vars: &VarSet) -> String {
        vars.iter().map(|var| format!("?{} ", self.name(var))).collect()
    }

    /// A query on the same dataset.
    pub fn probe(&self, head: &str, pattern: &str) -> String {
        let clauses = self.query.dataset.iter();
        let from: String = clauses
            .map(|from| format!("FROM {}{} ", if from.named { "NAMED " } else { "" }, iri_text(from.graph.as_str())))
            .collect();
        format!("{head} {from}WHERE {{ {pattern} }}")
    }
}

pub(super) fn values(name: &str, terms: &[Term]) -> String {
    format!("VALUES ?{name} {{ {}}}", terms.iter().map(|term| format!("{term} ")).collect::<String>())
}
