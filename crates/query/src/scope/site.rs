//! One group of the query with what its surroundings ask of it.

use std::ops::Range;

use super::Vars;
use crate::model::{Element, Group, Iri, Select, Term, Var, VarSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The pattern of the query or of a subquery.
    Where,
    Nested,
    Branch,
    Optional,
    Minus,
    Exists,
    Graph,
    Service,
    Lateral,
    /// The braces of a named subquery.
    Named,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActiveGraph<'q> {
    Default,
    Named(&'q Iri),
    /// Each named graph in turn.
    Variable(Var),
}

#[derive(Clone, Debug)]
pub struct Site<'q> {
    pub group: &'q Group,
    pub role: Role,
    /// The site that holds this one, and the element there. None in the query's own pattern and modifiers.
    pub parent: Option<(usize, usize)>,
    /// The nearest query or subquery around it.
    pub select: &'q Select,
    pub graph: ActiveGraph<'q>,
    /// The endpoint that evaluates it, if not the user's own.
    pub service: Option<&'q Term>,
    /// The variables of the group as a whole.
    pub vars: Vars,
    /// The variables of each element.
    pub element_vars: Vec<Vars>,
    /// The variables whose values something outside the group can see.
    pub needed: VarSet,
    /// Variables from outside that the group's filters see: an `OPTIONAL`'s left side, and `injected`.
    pub outer: VarSet,
    /// Variables that an `EXISTS` or a `LATERAL` around it fills in before it is evaluated.
    pub injected: VarSet,
    /// Whether it is within an `EXISTS` or a `LATERAL`.
    pub correlated: bool,
    /// Whether the answer depends on how often a row occurs here.
    pub duplicates_matter: bool,
    /// Whether it must stay as it is, because of a magic predicate or of syntax that the model does not spell out.
    pub frozen: bool,
    /// Whether a hint makes the store keep the order of its elements, which the author must then have chosen.
    pub is_ordered: bool,
    /// Whether it is under a `*` that stands for no variable. No list of columns could hide a new one there.
    pub has_no_columns: bool,
    /// `prefixes[i]` joins the first `i` elements.
    pub(super) prefixes: Vec<Vars>,
    /// The variables that two or more elements mention.
    pub(super) shared: VarSet,
}

impl<'q> Site<'q> {
    pub fn elements(&self) -> &'q [Element] {
        &self.group.elements
    }

    /// The variables of the elements before `index`.
    pub fn before(&self, index: usize) -> &Vars {
        &self.prefixes[index]
    }

    /// The variables of the elements for which `keep` holds.
    pub fn vars_where(&self, keep: impl Fn(usize) -> bool) -> Vars {
        let mut all = Vars::default();
        (self.element_vars.iter().enumerate()).filter(|(index, _)| keep(*index)).for_each(|(_, vars)| all.join(vars));
        all
    }

    /// The variables that anything but element `index` can see.
    pub fn needed_beyond(&self, index: usize) -> VarSet {
        self.vars.mentioned.minus(&self.element_vars[index].mentioned).union(&self.shared).union(&self.needed)
    }

    /// The variables that anything but the elements at `indices` can see.
    pub fn needed_beyond_all(&self, indices: &[usize]) -> VarSet {
        self.vars_where(|index| !indices.contains(&index)).mentioned.union(&self.needed)
    }

    /// The stretch around `index` whose elements are all joined, in any order, or are filters or hints.
    pub fn run(&self, index: usize) -> Range<usize> {
        let ends_run = |&at: &usize| {
            let element = &self.group.elements[at];
            element.as_filter().is_none()
                && element.as_hint().is_none()
                && (!element.is_joined() || self.element_vars[at].fixed)
        };
        let count = self.group.elements.len();
        (0..index).rfind(ends_run).map_or(0, |at| at + 1)..(index..count).find(ends_run).unwrap_or(count)
    }

    /// Whether this is the pattern of the outermost query.
    pub fn is_top(&self) -> bool {
        self.parent.is_none() && self.role == Role::Where
    }
}
