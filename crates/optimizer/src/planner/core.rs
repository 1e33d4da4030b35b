//! The joins that the planner may rearrange, and the choices that it has.

use std::ops::Range;

use sparql_estimate::Context;
use sparql_estimate::rows::{GraphId, Rows};
use sparql_query::model::{Element, Group, Term, VarSet, Variables, Verb};
use sparql_query::scope::Site;

use crate::cost::{self, Style};
use crate::laws::presence::{self, Branch};
use crate::laws::touches_empty_path;

/// The search takes cubic time in the number of joins.
const MOST_JOINS: usize = 24;

pub struct Core<'c> {
    pub cx: &'c Context<'c>,
    pub site: &'c Site<'c>,
    pub graph: GraphId,
    pub style: Style,
    /// Whether to search in depth, which pays only when we know the store and the data well, or will measure.
    pub is_thorough: bool,
    pub run: Range<usize>,
    /// The joined elements of the run.
    pub joins: Vec<usize>,
    /// The group's filters that need nothing but those.
    pub filters: Vec<usize>,
    /// Joins that bind nothing of their own, and so can be tests.
    pub checks: Vec<usize>,
    pub branches: Vec<Branch>,
}

/// One formulation, by indices into the group.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub start: usize,
    /// The checks that are written as `EXISTS`.
    pub tested: Vec<usize>,
    /// The numbers of the branches that are written as `EXISTS`.
    pub branches: Vec<usize>,
    /// Whether the joins that only fetch a value for the answer come after all others.
    pub details_last: bool,
    /// How many of the first joins stand in a subquery.
    pub enclosed: usize,
}

impl<'c> Core<'c> {
    pub fn of(cx: &'c Context<'c>, site: &'c Site<'c>, style: Style) -> Option<Self> {
        let elements = site.elements();
        let first = (0..elements.len()).find(|&at| elements[at].is_joined() && !site.element_vars[at].fixed)?;
        let run = site.run(first);
        let joins: Vec<usize> = run.clone().filter(|&at| elements[at].is_joined()).collect();
        let vars = site.vars_where(|at| joins.contains(&at));
        // What precedes the run would decide where it starts.
        if !(2..=MOST_JOINS).contains(&joins.len()) || site.before(run.start).possible.intersects(&vars.possible) {
            return None;
        }
        // Stores match a `*` path against values from outside, which agrees with the standard only for nodes of the graph.
        let from_elsewhere = site.vars_where(|at| joins.contains(&at) && elements[at].as_triple().is_none()).possible;
        let predicates =
            site.group.triples().filter_map(|triple| if let Verb::Var(var) = triple.verb { Some(var) } else { None });
        if touches_empty_path(&elements[run.clone()], &from_elsewhere.union(&predicates.collect())) {
            return None;
        }
        let visible = site.vars.possible.union(&site.outer).union(&site.needed);
        let is_local = |&at: &usize| {
            let own = &site.element_vars[at];
            elements[at].as_filter().is_some()
                && !own.fixed
                && own.mentioned.intersection(&visible).is_subset(&vars.certain)
        };
        let is_check = |&at: &usize| {
            let others = site.vars_where(|other| other != at && joins.contains(&other)).certain;
            elements[at].as_triple().is_some_and(|triple| {
                triple.predicate().is_some() && triple.vars().len() == 1 && triple.vars().is_subset(&others)
            })
        };
        // Where a store gives a triple once for each graph, a test would change how often a row occurs.
        let may_test = |&at: &usize| {
            let predicate = elements[at].as_triple().and_then(|triple| triple.predicate());
            !site.duplicates_matter || predicate.is_none_or(|iri| !cx.is_known_to_repeat(site, iri.as_str()))
        };
        let is_exact = cx.data(site).is_some_and(|data| data.graphs.iter().all(|graph| graph.exact));
        Some(Self {
            cx,
            site,
            graph: cx.graph(site),
            style,
            is_thorough: cx.options.speculate || is_exact && cx.profile().and_then(Style::of).is_some(),
            filters: (0..elements.len()).filter(is_local).collect(),
            checks: joins.iter().copied().filter(is_check).filter(may_test).collect(),
            branches: presence::branches(site, first),
            run,
            joins,
        })
    }

    pub fn element(&self, index: usize) -> &'c Element {
        &self.site.elements()[index]
    }

    pub fn cost(&self, group: &Group, variables: &mut Variables) -> f64 {
        cost::of_group(group, variables, self.cx.estimator, self.graph, self.style)
    }

    pub fn is_in_branch(&self, plan: &Plan, index: usize) -> bool {
        plan.branches.iter().any(|&number| self.branches[number].members.contains(&index))
    }

    /// The variables that a filter or a check waits for.
    pub fn waits_for(&self, index: usize) -> VarSet {
        self.site.element_vars[index].mentioned.intersection(&self.site.vars.possible)
    }

    /// The joins that remain joins, in the order that keeps the rows fewest. None if the plan's choices conflict.
    pub fn order(&self, plan: &Plan) -> Option<Vec<usize>> {
        let members: Vec<usize> =
            plan.branches.iter().flat_map(|&number| self.branches[number].members.clone()).collect();
        let is_taken_twice =
            |(position, at): (usize, &usize)| members[..position].contains(at) || plan.tested.contains(at);
        let mut rest: Vec<usize> =
            self.joins.iter().copied().filter(|at| !members.contains(at) && !plan.tested.contains(at)).collect();
        let certain = self.site.vars_where(|at| rest.contains(&at)).certain;
        let is_sound = !members.iter().enumerate().any(is_taken_twice)
            && plan.branches.iter().all(|&number| certain.contains(self.branches[number].anchor))
            && plan.tested.iter().all(|&at| self.waits_for(at).is_subset(&certain));
        let mut next = if is_sound { rest.iter().position(|&at| at == plan.start) } else { None };

        let mut waiting: Vec<usize> =
            self.filters.iter().chain(&plan.tested).copied().filter(|at| !members.contains(at)).collect();
        let (mut order, mut rows, mut bound) = (Vec::new(), Rows::unit(), VarSet::new());
        while let Some(index) = next.map(|next| rest.remove(next)) {
            rows = self.after(&rows, &bound, index, &waiting);
            bound.add(&self.site.element_vars[index].certain);
            waiting.retain(|&at| !self.waits_for(at).is_subset(&bound));
            order.push(index);
            let rank = |&at: &usize| {
                let vars = &self.site.element_vars[at].possible;
                let is_late = plan.details_last && self.is_detail(at, &bound, &rest);
                // A join that can only narrow is taken with those that it would enable.
                let checks = rest.iter().filter(|other| {
                    **other != at && self.checks.contains(other) && !self.waits_for(**other).is_subset(&bound)
                });
                let tests: Vec<usize> = waiting.iter().chain(checks).copied().collect();
                (
                    self.is_unanchored(at, &bound),
                    !vars.intersects(&bound),
                    is_late,
                    self.after(&rows, &bound, at, &tests).count,
                )
            };
            let ranks: Vec<_> = rest.iter().map(rank).collect();
            next = (0..rest.len()).reduce(|best, at| if ranks[at] < ranks[best] { at } else { best });
        }
        Some(order).filter(|order| !order.is_empty())
    }

    /// The rows after one more join, and after those of `tests` that it makes possible.
    pub fn after(&self, rows: &Rows, bound: &VarSet, index: usize, tests: &[usize]) -> Rows {
        let bound = bound.union(&self.site.element_vars[index].certain);
        let ready = tests.iter().filter(|&&at| at != index && self.waits_for(at).is_subset(&bound));
        [&index]
            .into_iter()
            .chain(ready)
            .fold(rows.clone(), |rows, &at| self.cx.estimator.apply(&rows, self.element(at), self.graph))
    }

    /// Whether it is a path that would match every node of the graph with itself.
    pub fn is_unanchored(&self, index: usize, bound: &VarSet) -> bool {
        let is_open = |term: &Term| term.as_var().is_some_and(|var| !bound.contains(var));
        let triple = self.element(index).as_triple();
        triple
            .is_some_and(|triple| triple.may_have_length_zero() && is_open(&triple.subject) && is_open(&triple.object))
    }

    /// Whether a join binds something new that no other join or filter looks at.
    fn is_detail(&self, index: usize, bound: &VarSet, rest: &[usize]) -> bool {
        let new = self.site.element_vars[index].possible.minus(bound);
        let others = self.site.vars_where(|at| at != index && (rest.contains(&at) || self.filters.contains(&at)));
        !new.is_empty() && !new.intersects(&others.mentioned)
    }
}
