//! Cutting a group into parts, and putting parts into subqueries.

use sparql_query::model::{
    Duplicates, Element, ElementKind, Expression, Group, Select, Term, Var, VarSet, Variables, Verb,
};
use sparql_query::scope::{ActiveGraph, Site, Vars, commutes};

use super::{binds_only_nodes, empty_path_ends, mentioned, pick};

/// `{ SELECT columns WHERE { elements } }`. There must be a column.
pub fn subquery(columns: &VarSet, is_distinct: bool, elements: Vec<Element>) -> Element {
    let duplicates = if is_distinct { Duplicates::Distinct } else { Duplicates::Kept };
    Select::new(duplicates, columns.iter().map(Into::into).collect(), Group::new(without_idle_braces(elements))).into()
}

/// The elements of a group, which needs no second pair of braces round a lone subquery.
pub fn without_idle_braces(mut elements: Vec<Element>) -> Vec<Element> {
    match elements.as_mut_slice() {
        [Element { kind: ElementKind::Group(inner), note: None, .. }] if inner.as_select().is_some() => {
            std::mem::take(&mut inner.elements)
        }
        _ => elements,
    }
}

/// The elements of a group, with a lone subquery in braces, so that others can stand beside it.
pub fn with_room(elements: Vec<Element>) -> Vec<Element> {
    let group = Group::new(elements);
    if group.as_select().is_some() { vec![ElementKind::Group(group).into()] } else { group.elements }
}

/// A subquery would hide what an `EXISTS` fills in or what a service reads, and stores get one wrong under `GRAPH ?g`.
pub fn can_hold_subquery(site: &Site) -> bool {
    !(site.correlated || site.vars.fixed || site.service.is_some() || matches!(site.graph, ActiveGraph::Variable(_)))
}

/// Whether a `*` or `?` path in the group may meet a value that is no node, so that its matches depend on the order.
pub fn has_fragile_path(site: &Site) -> bool {
    let elements = site.elements();
    let meets_other_value = |(at, element): (usize, &Element)| {
        let others = || elements.iter().enumerate().filter(move |(other, _)| *other != at);
        let is_fragile = |end| site.outer.contains(end) || others().any(|(_, other)| !binds_only_nodes(other, end));
        empty_path_ends(element).iter().any(is_fragile)
    };
    elements.iter().enumerate().any(meets_other_value)
}

/// Whether evaluating the element with the variables of `bound` filled in gives what joining it with them does.
pub fn can_look_up(element: &Element, bound: &VarSet) -> bool {
    match &element.kind {
        ElementKind::Triple(triple) => !(triple.matches_empty() && triple.vars().intersects(bound)),
        ElementKind::Group(group) | ElementKind::Graph { group, .. } => takes_bindings(group, bound, false),
        ElementKind::Optional(group) => takes_bindings(group, bound, true),
        ElementKind::Union(branches) => branches.iter().all(|branch| takes_bindings(branch, bound, false)),
        ElementKind::Values(values) => !values.vars.iter().any(|var| bound.contains(*var)),
        _ => false,
    }
}

/// The filters of an `OPTIONAL` see the values of its left side anyway.
fn takes_bindings(group: &Group, bound: &VarSet, filters_see_them: bool) -> bool {
    let (certain, mut before) = (Vars::of_group(group).certain, VarSet::new());
    group.elements.iter().all(|element| {
        let vars = Vars::of_element(element);
        let given = vars.mentioned.intersection(bound);
        let is_unaffected = match &element.kind {
            ElementKind::Filter(_) => filters_see_them || given.is_subset(&certain),
            ElementKind::Bind { .. } => given.is_subset(&before),
            ElementKind::Optional(_) => {
                given.is_subset(&before) && can_look_up(element, &bound.minus(&before)) && !assigns(element, bound)
            }
            // An end that the group itself has bound already is given nothing new.
            ElementKind::Triple(_) => can_look_up(element, &bound.minus(&before)),
            _ => can_look_up(element, bound),
        };
        before.add(&vars.certain);
        is_unaffected && !vars.fixed && !holds_subquery(element)
    })
}

/// A `LATERAL` may not assign a variable that it is given.
fn assigns(element: &Element, given: &VarSet) -> bool {
    let mut found = false;
    element.walk(&mut |inner| {
        found |= match &inner.kind {
            ElementKind::Bind { var, .. } => given.contains(*var),
            ElementKind::Values(values) => values.vars.iter().any(|var| given.contains(*var)),
            _ => false,
        };
    });
    found
}

/// Stores disagree on what a subquery or a `MINUS` does with bindings from outside.
fn holds_subquery(element: &Element) -> bool {
    let mut found = false;
    element.walk(&mut |inner| found |= matches!(inner.kind, ElementKind::Select(_) | ElementKind::Minus(_)));
    found
}

/// Takes the operands of filters for which `is_taken` holds out of `elements`, as filters.
pub fn take_filters(elements: &mut Vec<Element>, is_taken: &dyn Fn(&Expression) -> bool) -> Vec<Element> {
    let mut taken = Vec::new();
    elements.retain_mut(|element| {
        let Some(condition) = element.as_filter() else { return true };
        let (gone, kept): (Vec<_>, Vec<_>) = condition.conjuncts().iter().cloned().partition(|it| is_taken(it));
        match (Expression::all(gone), Expression::all(kept)) {
            (Some(gone), Some(kept)) => {
                taken.push(ElementKind::Filter(gone).into());
                element.kind = ElementKind::Filter(kept);
            }
            (Some(_), None) => {
                taken.push(element.clone());
                return false;
            }
            (None, _) => {}
        }
        true
    });
    taken
}

/// Whether a filter of the site gives the same on rows that bind `certain` and nothing else.
pub fn reads_only(site: &Site, test: &Expression, certain: &VarSet) -> bool {
    let vars = Vars::of_expression(test);
    let is_bound_by_name = site.vars.fixed && !vars.mentioned.is_subset(certain);
    let bound_here = vars.mentioned.intersection(&site.vars.possible.union(&site.outer));
    !vars.fixed && !is_bound_by_name && !bound_here.is_empty() && bound_here.is_subset(certain)
}

/// A group with some of its joins, and the filters on them, taken out.
pub struct Cut {
    pub inside: Vec<Element>,
    pub outside: Vec<Element>,
    /// Where in `outside` they can be joined again.
    pub place: usize,
    pub vars: Vars,
}

impl Cut {
    /// None if the joins at `members` cannot all stand where the first does.
    pub fn new(site: &Site, members: &[usize]) -> Option<Self> {
        let (elements, first) = (site.elements(), *members.first()?);
        let can_rise = |&member: &usize| {
            let crosses = |at: usize| {
                commutes(&site.element_vars[member], &elements[at], &site.element_vars[at], &site.before(at).certain)
            };
            (first..member).all(crosses)
        };
        if !members.iter().all(can_rise) {
            return None;
        }
        let vars = site.vars_where(|at| members.contains(&at));
        let (mut inside, mut outside, mut later) =
            (pick(elements, members), elements[..first].to_vec(), super::omit(elements, members).split_off(first));
        let is_local = |test: &Expression| reads_only(site, test, &vars.certain);
        inside.extend(take_filters(&mut outside, &is_local));
        inside.extend(take_filters(&mut later, &is_local));
        let place = outside.len();
        outside.extend(later);
        Some(Self { inside, outside, place, vars })
    }

    /// The variables of the part that the rest of the group mentions, or that are `needed` beyond it.
    pub fn columns(&self, needed: &VarSet) -> VarSet {
        self.vars.possible.intersection(&Vars::of_elements(&self.outside).mentioned.union(needed))
    }

    /// The group with `part` in the place of what was taken out.
    pub fn joined_with(mut self, part: Element) -> Vec<Element> {
        self.outside.insert(self.place, part);
        without_idle_braces(self.outside)
    }
}

/// Joins `element` with a group that makes all its variables certain, as early as that gives the same rows.
pub fn join_early(elements: &mut Vec<Element>, element: Element) {
    let (joined, mut certain, mut place) = (Vars::of_element(&element), VarSet::new(), 0);
    for (index, other) in elements.iter().enumerate() {
        let vars = Vars::of_element(other);
        if !commutes(&joined, other, &vars, &certain) || empty_path_ends(other).intersects(&joined.possible) {
            place = index + 1;
        }
        certain.add(&vars.certain);
    }
    elements.insert(place, element);
}

/// Gives new names to these variables throughout the elements.
pub fn rename(elements: &mut [Element], vars: &VarSet, variables: &mut Variables) {
    for var in vars.iter() {
        let name = Some(variables.name(var)).filter(|_| !variables.is_blank(var)).unwrap_or("node").to_owned();
        let other = Term::Var(variables.fresh(&name));
        elements.iter_mut().for_each(|element| element.replace(var, &other));
    }
}

/// Whether the element is a triple with a fixed predicate or a variable one, which gives no row twice.
pub fn is_plain_triple(element: &Element) -> bool {
    element.as_triple().is_some_and(|triple| !matches!(triple.verb, Verb::Path(_))) && !Vars::of_element(element).fixed
}

/// Whether it has a constant that narrows its matches.
pub fn is_anchor(element: &Element) -> bool {
    match &element.kind {
        ElementKind::Triple(triple) => triple.subject.is_constant() || triple.object.is_constant(),
        kind => matches!(kind, ElementKind::Values(_)),
    }
}

/// The `VALUES` blocks, and the triples with a constant, that narrow some of these variables and bind no other.
pub fn restrictions(site: &Site, vars: &VarSet) -> Vec<usize> {
    let restricts = |&at: &usize| {
        let (element, own) = (&site.elements()[at], &site.element_vars[at]);
        let is_plain = is_plain_triple(element) || matches!(element.kind, ElementKind::Values(_));
        is_plain
            && is_anchor(element)
            && !own.certain.is_empty()
            && own.certain == own.possible
            && own.certain.is_subset(vars)
    };
    (0..site.elements().len()).filter(restricts).collect()
}

/// Whether an `INCLUDE` or a `LATERAL` in the element keeps its variables from being renamed, or itself from being copied.
pub fn is_steered(element: &Element) -> bool {
    let mut found = false;
    element.walk(&mut |inner| {
        found |= matches!(inner.kind, ElementKind::Include(_) | ElementKind::Lateral(_) | ElementKind::Hint(_));
    });
    found
}

/// Whether any of the elements mentions the variable.
pub fn mention(elements: &[Element], var: Var) -> bool {
    elements.iter().any(|element| mentioned(element).contains(var))
}
