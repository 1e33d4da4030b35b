//! What one source is asked, and whether the rows of different sources can join.
//!
//! Where they cannot, each source does the join alone, as in Abdelaziz et al.'s Lusail.

use sparql_query::model::{Element, Var, VarSet};

use crate::nodes::{Bound, Nodes};
use crate::sources::Route;

#[derive(Clone)]
pub(super) struct Branch {
    pub source: usize,
    pub elements: Vec<Element>,
    /// All of these hold of each of its rows.
    pub bounds: Vec<Bound>,
}

impl Branch {
    pub fn of_route(route: &Route) -> Self {
        let bounds = route.ends.iter().map(|(var, nodes)| (*var, vec![nodes.clone()])).collect();
        Self { source: route.source, elements: vec![route.element.clone()], bounds }
    }

    /// One branch for the rows of all alternatives, which `element` stands for.
    pub fn of_alternatives(source: usize, element: Element, alternatives: &[&Self], certain: &VarSet) -> Self {
        let in_any = |var| {
            let sets: Option<Vec<&[Nodes]>> = alternatives.iter().map(|branch| branch.sets(var).next()).collect();
            Some((var, sets?.concat()))
        };
        Self { source, elements: vec![element], bounds: certain.iter().filter_map(in_any).collect() }
    }

    fn sets(&self, var: Var) -> impl Iterator<Item = &[Nodes]> {
        self.bounds.iter().filter(move |(bounded, _)| *bounded == var).map(|(_, sets)| sets.as_slice())
    }

    /// Whether one of its rows may give the variable one of these values.
    pub fn may_take(&self, var: Var, values: &[Nodes]) -> bool {
        self.sets(var).all(|sets| sets.iter().any(|set| values.iter().any(|value| set.may_meet(value))))
    }

    pub fn may_take_blank(&self, var: Var) -> bool {
        self.sets(var).all(|sets| sets.iter().any(|set| set.blanks != Some(false)))
    }

    /// Whether a row of each may agree in `shared`, which both always bind.
    fn may_agree(&self, other: &Self, shared: &VarSet) -> bool {
        shared.iter().all(|var| other.sets(var).all(|values| self.may_take(var, values)))
    }
}

pub(super) fn at_source(branches: &[Branch], source: usize) -> Option<&Branch> {
    branches.iter().find(|branch| branch.source == source)
}

/// A source has a branch for each of its equivalent terms.
pub(super) fn repeats_a_source(branches: &[Branch]) -> bool {
    branches.windows(2).any(|pair| pair[0].source == pair[1].source)
}

/// Whether a row of ours and one of theirs that agree in `shared` always come from one and the same request.
pub(super) fn are_colocated(ours: &[Branch], theirs: &[Branch], shared: &VarSet) -> bool {
    !repeats_a_source(ours)
        && !repeats_a_source(theirs)
        && ours.iter().all(|a| theirs.iter().all(|b| a.source == b.source || !a.may_agree(b, shared)))
}

/// Whether rows of two branches may agree in `vars`, which all always bind.
pub(super) fn may_overlap(branches: &[Branch], vars: &VarSet) -> bool {
    branches.iter().enumerate().any(|(at, later)| branches[..at].iter().any(|earlier| earlier.may_agree(later, vars)))
}
