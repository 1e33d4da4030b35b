//! Narrows what a source is asked to the values that can join: those of the query's own VALUES and, where the user
//! allows it, those that a small block was found to have. The latter is a bound join, done before the query runs.

use std::cell::RefCell;

use rustc_hash::FxHashSet;
use sparql_catalog::{Dataset, SubjectIndex};
use sparql_estimate::rows::{Estimator, Graph, Rows};
use sparql_query::model::{Duplicates, Element, ElementKind, Group, Query, Select, Term, Values, Var};
use sparql_query::print::standalone_text;

use crate::block::{Block, Place, blocks};
use crate::branch::Branch;
use crate::matching::has_constant_end;
use crate::nodes::Nodes;
use crate::outside::Outside;
use crate::prune::is_empty;
use crate::sources::{Part, url};
use crate::trim::braced;
use crate::{Ask, Found};

/// The most values that are taken from one look-up.
pub const MOST_VALUES: usize = 10_000;
/// The most that are written into one request. Virtuoso 7.2 refuses 4,200.
const MOST_WRITTEN: usize = 4000;
/// Past this many, it matters how a source joins them.
const FEW_VALUES: usize = 20;
/// A block of fewer rows is fetched sooner than a list for it.
const FEW_ROWS: f64 = 1000.0;
/// A look-up that finds too many values costs little, so it is tried past the estimate.
const ESTIMATE_SLACK: f64 = 2.0;

/// In every row that reaches the answer, the variable has one of these values.
#[derive(Clone)]
pub(super) struct List {
    pub var: Var,
    terms: Vec<Term>,
}

impl List {
    /// Stores match numbers and dates by value and join them by spelling, so those are not listed.
    fn new(var: Var, terms: impl Iterator<Item = Term>) -> Option<Self> {
        let mut seen = FxHashSet::default();
        let terms: Vec<Term> = terms.filter(|term| seen.insert(term.clone())).collect();
        let is_exact = |term: &Term| match term {
            Term::Literal(literal) => literal.is_plain_string(),
            other => other.as_iri().is_some_and(|iri| iri.is_absolute()),
        };
        terms.iter().all(is_exact).then_some(Self { var, terms })
    }

    /// The columns of the group's VALUES.
    pub fn written(parts: &[Part]) -> Vec<Self> {
        let mut lists = Vec::new();
        for part in parts {
            let ElementKind::Values(values) = &part.element.kind else { continue };
            for (column, &var) in values.vars.iter().enumerate() {
                let terms: Option<Vec<Term>> = values.rows.iter().map(|row| row[column].clone()).collect();
                lists.extend(terms.and_then(|terms| Self::new(var, terms.into_iter())));
            }
        }
        lists
    }
}

pub(super) struct Narrower<'a> {
    /// The query, with names for its blank nodes.
    pub query: &'a Query,
    pub sources: &'a [Dataset],
    pub subjects: &'a SubjectIndex,
    pub estimator: &'a Estimator<'a>,
    /// The statistics of the merged data.
    pub graph: Graph<'a>,
    pub found: Option<&'a [Found]>,
    /// The first look-ups that have no answer yet. Later ones depend on them.
    pub pending: RefCell<Vec<Ask>>,
}

impl Narrower<'_> {
    /// The estimated rows after these elements.
    pub fn after(&self, rows: Rows, elements: &[Element]) -> Rows {
        elements.iter().fold(rows, |rows, element| self.estimator.apply(&rows, element, self.graph))
    }

    pub fn estimate(&self, elements: &[Element]) -> Rows {
        self.after(Rows::unit(), elements)
    }

    /// Gives each branch those values of the shortest list that it may have, and drops the branches that get none.
    /// Returns the rows that are left, and whether every branch got its list.
    pub fn narrow(&self, block: &mut Block, lists: &[List]) -> (Rows, bool) {
        let whole = self.estimate(&block.plain);
        let is_listed = |var| {
            let lists =
                |element: &Element| matches!(&element.kind, ElementKind::Values(own) if own.vars.contains(&var));
            block.plain.iter().any(lists)
        };
        let shortest = (lists.iter().filter(|list| block.vars.certain.contains(list.var) && !is_listed(list.var)))
            .min_by_key(|list| list.terms.len())
            .filter(|list| self.work(&block.plain) > 2.0 * list.terms.len() as f64);
        let (Some(List { var, terms }), Place::Remote(branches)) = (shortest, &mut block.place) else {
            return (whole, false);
        };
        let nodes: Vec<Nodes> = terms.iter().map(|term| Nodes::constants([term], Some(self.subjects))).collect();
        let mut is_narrowed = true;
        branches.retain_mut(|branch| {
            let possible = terms.iter().zip(nodes.chunks(1)).filter(|(_, nodes)| branch.may_take(*var, nodes));
            let values = Values::of(*var, possible.map(|(term, _)| term.clone()));
            let has_values = !values.rows.is_empty();
            if values.rows.len() <= MOST_WRITTEN {
                branch.elements = [vec![joinable(values, &branch.elements)], braced(&branch.elements)].concat();
            } else {
                is_narrowed = false;
            }
            has_values
        });
        let share = (terms.len() as f64 / whole.distinct(*var).max(1.0)).min(1.0);
        let mut rows = whole;
        rows.count *= share;
        (rows, is_narrowed)
    }

    /// Adds lists for the variables that join a small block with large ones that are still to come.
    pub fn look_up(&self, block: &Block, rows: &Rows, later: &[Block], lists: &mut Vec<List>) {
        if self.found.is_none() || block.plain.iter().any(has_varying_part) {
            return;
        }
        for var in block.vars.certain.minus(&block.blanks).iter() {
            if rows.distinct(var) <= MOST_VALUES as f64 * ESTIMATE_SLACK
                && !lists.iter().any(|list| list.var == var)
                && later.iter().any(|other| self.is_large_in(other, var))
            {
                lists.extend(self.branches_binding(block, var).and_then(|branches| self.values_of(&branches, var)));
            }
        }
    }

    /// Requests that between them give every value that the variable has in the block.
    fn branches_binding(&self, block: &Block, var: Var) -> Option<Vec<Branch>> {
        let Place::Local(part) = block.place else { return Some(block.branches().to_vec()) };
        let of_group = |parts: &Vec<Part>| {
            if is_empty(parts) {
                return Some(Vec::new());
            }
            let binding = blocks(parts, &Outside::default()).into_iter().filter(|it| it.vars.certain.contains(var));
            let sized = binding.map(|inner| (self.estimate(&inner.plain).count, inner));
            self.branches_binding(&sized.min_by(|a, b| a.0.total_cmp(&b.0))?.1, var)
        };
        let alternatives: Option<Vec<Vec<Branch>>> = match part.element.kind {
            ElementKind::Group(_) | ElementKind::Union(_) => part.groups.iter().map(of_group).collect(),
            _ => None,
        };
        Some(alternatives?.concat())
    }

    /// The rows that sources go through to answer these elements: a filter saves them none.
    pub fn work(&self, elements: &[Element]) -> f64 {
        let patterns: Vec<Element> = elements.iter().filter(|element| element.as_filter().is_none()).cloned().collect();
        self.estimate(&patterns).count
    }

    fn is_large_in(&self, block: &Block, var: Var) -> bool {
        let is_large = |elements: &[Element]| self.work(elements) > FEW_ROWS;
        let Place::Local(part) = block.place else { return block.vars.certain.contains(var) && is_large(&block.plain) };
        let mut found = false;
        part.for_each_pattern(&mut |element, pattern| {
            let mentions = element.as_triple().is_some_and(|triple| triple.vars().contains(var));
            found |= mentions && !pattern.routes.is_empty() && is_large(std::slice::from_ref(element));
        });
        found
    }

    fn values_of(&self, branches: &[Branch], var: Var) -> Option<List> {
        let mut pending = self.pending.borrow_mut();
        if !pending.is_empty() {
            return None;
        }
        let mut terms = Vec::new();
        for branch in branches {
            let group = standalone_text(self.query, &[ElementKind::Group(Group::new(branch.elements.clone())).into()]);
            let name = self.query.variables.display(var);
            let query = format!("SELECT DISTINCT {name} WHERE {group} LIMIT {}", MOST_VALUES + 1);
            let ask = Ask { source: url(&self.sources[branch.source]).to_owned(), query };
            match self.found?.iter().find(|found| found.lookup == ask) {
                Some(found) => terms.extend(found.values.as_ref()?.iter().cloned()),
                None => pending.push(ask),
            }
        }
        if pending.is_empty() { List::new(var, terms.into_iter()) } else { None }
    }
}

/// A look-up of such an element may find other values than the query will.
fn has_varying_part(element: &Element) -> bool {
    let mut found = false;
    element.walk(&mut |inner| {
        found |= inner.may_vary();
    });
    found
}

/// Oxigraph starts from a pattern with a constant, and then scans a VALUES once for each row. A subquery it hashes.
/// That names its column, since Jena leaves out a `SELECT *` when it sends a `SERVICE`.
fn joinable(values: Values, neighbours: &[Element]) -> Element {
    let mut has_constant = false;
    for neighbour in neighbours {
        neighbour.walk(&mut |element| {
            has_constant |=
                matches!(element.kind, ElementKind::Values(_)) || element.as_triple().is_some_and(has_constant_end);
        });
    }
    let is_long = values.rows.len() > FEW_VALUES;
    let columns = values.vars.iter().map(|&var| var.into()).collect();
    let values = ElementKind::Values(values).into();
    if has_constant && is_long {
        Select::new(Duplicates::Kept, columns, Group::new(vec![values])).into()
    } else {
        values
    }
}
