//! Where rdflib pushes the values of one row into the next part of a query, and the shapes on which that goes wrong.
//!
//! It joins the parts of a group from left to right, and neighbouring triples are one part. It evaluates the right side
//! with each left row filled in, unless either side holds a join, a `DISTINCT` or a slice. Then it compares all pairs of
//! rows. An `OPTIONAL` and an `EXISTS` always get the row, and no subquery hides a variable from it.

use super::survey::{Place, expression_of};
use crate::model::{Element, ElementKind, Expression, ExpressionKind, Path, PathKind, Select, Term, VarSet, Verb};
use crate::scope::{Role, Site, Vars};

fn is_operand(element: &Element) -> bool {
    element.is_joined() || matches!(element.kind, ElementKind::Service { .. })
}

/// Whether the element is the right side of a join with those before it, or the first triple of one.
fn starts_join(before: &[Element], element: &Element) -> bool {
    let Some(last) = before.iter().rfind(|it| it.as_filter().is_none()) else { return false };
    is_operand(element) && (last.as_triple().is_none() || element.as_triple().is_none())
}

fn stops_pushing(elements: &[Element]) -> bool {
    elements.iter().enumerate().any(|(at, element)| match &element.kind {
        ElementKind::Filter(_) | ElementKind::Bind { .. } => false,
        _ if starts_join(&elements[..at], element) => true,
        ElementKind::Select(select) if select.is_distinct() || is_sliced(select) || select.values.is_some() => true,
        _ => {
            let mut stops = false;
            element.for_each_group(&mut |group| stops |= stops_pushing(&group.elements));
            stops
        }
    })
}

fn is_sliced(select: &Select) -> bool {
    select.modifiers.limit.is_some() || select.modifiers.offset.is_some()
}

/// Whether a join of `before` with `next`, outside any `EXISTS`, fills each row into `next`.
pub fn pushes_into(before: &[Element], next: &Element) -> bool {
    !stops_pushing(before) && !stops_pushing(std::slice::from_ref(next))
}

/// How many joins compare all pairs of rows.
pub fn nested_loops(sites: &[Site]) -> usize {
    let loops_in = |site: &Site| {
        let splits = (0..site.elements().len()).map(|at| (&site.elements()[..at], &site.elements()[at]));
        splits.filter(|(before, next)| starts_join(before, next) && !pushes_into(before, next)).count()
    };
    sites.iter().map(loops_in).sum()
}

/// Whether a rewrite of an update's pattern is as right and as fast there as in a query.
///
/// In an update, rdflib compares all pairs for every join and makes a set of every part. Within an `OPTIONAL` it hides
/// the left row from each `BIND` and nested filter.
pub fn suits_update(original: &[Site], rewritten: &[Site]) -> bool {
    let count = |sites: &[Site], test: &dyn Fn(&[Site], &Site, usize) -> bool| -> usize {
        sites.iter().map(|site| (0..site.elements().len()).filter(|&at| test(sites, site, at)).count()).sum()
    };
    let is_join = |_: &[Site], site: &Site, at: usize| starts_join(&site.elements()[..at], &site.elements()[at]);
    let is_doubtful = |sites: &[Site], site: &Site, at: usize| {
        let element = &site.elements()[at];
        let sees_row = element.as_filter().is_some() && matches!(site.role, Role::Optional | Role::Exists);
        let mut around = std::iter::successors(Some(site), |site| site.parent.map(|(parent, _)| &sites[parent]));
        let misses_row = expression_of(element).is_some()
            && !sees_row
            && around.any(|site| site.role == Role::Optional)
            && site.element_vars[at].mentioned.intersects(&pushed(sites, site));
        misses_row || site.duplicates_matter && may_repeat(element)
    };
    count(rewritten, &is_join) <= count(original, &is_join)
        && count(original, &is_doubtful) + count(rewritten, &is_doubtful) == 0
}

/// The variables that may be filled in when the group of this site is evaluated.
pub fn pushed(sites: &[Site], site: &Site) -> VarSet {
    let Some((parent, index)) = site.parent else { return site.injected.clone() };
    let parent = &sites[parent];
    pushed_into(sites, parent, index).union(&site.injected)
}

fn pushed_into(sites: &[Site], site: &Site, index: usize) -> VarSet {
    let (element, mut vars) = (&site.elements()[index], pushed(sites, site));
    let is_pushed = || is_operand(element) && !site.correlated && pushes_into(&site.elements()[..index], element);
    if element.as_optional().is_some() || is_pushed() {
        vars.add(&site.before(index).possible);
    }
    vars
}

/// It makes a set of the right side.
pub(super) fn repeats_in_nested_loop(place: Place) -> bool {
    let (before, rest) = place.site.elements().split_at(place.index);
    if !place.site.duplicates_matter || !starts_join(before, &rest[0]) || pushes_into(before, &rest[0]) {
        return false;
    }
    if rest[0].as_triple().is_none() {
        return may_repeat(&rest[0]);
    }
    rest.iter().filter(|it| it.as_filter().is_none()).take_while(|it| it.as_triple().is_some()).any(may_repeat)
}

fn may_repeat(element: &Element) -> bool {
    let has_inner_node =
        |path: &Path| matches!(path.kind, PathKind::Sequence(_) | PathKind::Alternative(_) | PathKind::Negated { .. });
    match &element.kind {
        ElementKind::Triple(triple) => matches!(&triple.verb, Verb::Path(path) if path.any(&has_inner_node)),
        ElementKind::Union(_) => true,
        ElementKind::Select(select) if select.is_distinct() => false,
        ElementKind::Select(select) if select.is_grouped() => {
            let shown = Vars::of_select(select).possible;
            let mut keys = select.modifiers.group_by.iter().map(|key| key.alias.or(key.expression.as_var()));
            !keys.all(|key| key.is_some_and(|var| shown.contains(var)))
        }
        ElementKind::Select(select) => {
            !Vars::of_group(&select.pattern).possible.is_subset(&Vars::of_select(select).possible)
                || select.pattern.elements.iter().any(may_repeat)
        }
        ElementKind::Group(group) | ElementKind::Graph { group, .. } | ElementKind::Optional(group) => {
            group.elements.iter().any(may_repeat)
        }
        _ => false,
    }
}

/// Those of the `given` variables that the subquery's pattern mentions.
fn reaching(select: &Select, given: &VarSet) -> VarSet {
    let mut inside = VarSet::new();
    select.pattern.walk(&mut |element| inside.add(&Vars::of_element(element).mentioned));
    inside.intersection(given)
}

/// The subquery's private variable takes the value of its namesake outside, so it is worked out anew for each row.
pub(super) fn leaks_into_subquery(place: Place) -> bool {
    let ElementKind::Select(select) = &place.element().kind else { return false };
    !reaching(select, &pushed(place.survey.sites, place.site)).is_subset(&Vars::of_select(select).possible)
}

/// The values reach the subquery's own variables, its slice and its aggregates. And its rows then lack the others.
pub(super) fn is_subquery_given_values(place: Place) -> bool {
    let ElementKind::Select(select) = &place.element().kind else { return false };
    let given = pushed(place.survey.sites, place.site);
    if given.is_empty() {
        return false;
    }
    let (reached, shown) = (reaching(select, &given), Vars::of_select(select).possible);
    let columns = select.columns().iter().filter(|column| column.expression.is_some());
    let computed: VarSet = columns.map(|column| column.var).collect();
    // For a row without a match, a grouping gives one empty row, which only an OPTIONAL takes for none.
    let is_body_of_optional = place.site.role == Role::Optional;
    let loses_values = |holder: Place| {
        holder.site.elements().len() > 1
            && pushed(place.survey.sites, holder.site).intersects(&holder.site.vars.mentioned)
    };
    !reached.is_subset(&shown.intersection(&Vars::of_group(&select.pattern).certain))
        || computed.intersects(&given)
        || !reached.is_empty() && (is_sliced(select) || select.is_grouped() && !is_body_of_optional)
        || place.holders().any(loses_values)
}

/// A filled-in variable that the standard hides from this element, or that rdflib hides although its group binds it.
pub(super) fn meets_pushed_value(place: Place) -> bool {
    let (site, element) = (place.site, place.element());
    if element.is_joined() || site.parent.is_none() {
        return false;
    }
    let given = pushed(place.survey.sites, site).minus(&site.injected);
    let (read, own) = (place.vars().mentioned.intersection(&given), &place.before().certain);
    match &element.kind {
        ElementKind::Optional(group) => {
            let tests = group.elements.iter().filter(|it| it.as_filter().is_some());
            !read.is_subset(own) || Vars::of_elements(tests).mentioned.intersects(&given)
        }
        ElementKind::Minus(_) => !read.is_subset(own) || !given.is_empty() && !place.vars().mentioned.intersects(own),
        ElementKind::Filter(_) if site.role == Role::Optional => false,
        ElementKind::Filter(_) => !read.is_subset(&site.vars.certain.minus(&only_listed(site, site.elements().len()))),
        _ => !read.is_subset(&own.minus(&only_listed(site, place.index))),
    }
}

/// The variables that only a `VALUES` among the first elements binds. rdflib does not count them as the group's.
fn only_listed(site: &Site, count: usize) -> VarSet {
    let (mut listed, mut matched) = (VarSet::new(), VarSet::new());
    for element in &site.elements()[..count] {
        element.walk(&mut |inner| match &inner.kind {
            ElementKind::Values(values) => listed.extend(values.vars.iter().copied()),
            ElementKind::Triple(triple) => matched.add(&triple.vars()),
            _ => {}
        });
    }
    listed.minus(&matched)
}

/// Before it keeps a row without a match, it looks again without these values, and drops the row if anything matches.
pub(super) fn is_optional_on_values(place: Place) -> bool {
    place.element().as_optional().is_some() && only_listed(place.site, place.index).intersects(&place.vars().mentioned)
}

/// Within `EXISTS`, only the outermost filter sees the row.
pub(super) fn is_operator_in_exists(place: Place) -> bool {
    let is_plain = match &place.element().kind {
        ElementKind::Filter(_) => place.site.role == Role::Exists,
        ElementKind::Bind { .. } | ElementKind::Minus(_) | ElementKind::Select(_) => false,
        _ => true,
    };
    !is_plain && place.is_within(Role::Exists)
}

/// With no rows to group, it gives one empty row, and that joins with every other.
pub(super) fn is_grouped_subquery(place: Place) -> bool {
    let is_grouped = matches!(&place.element().kind, ElementKind::Select(it) if !it.modifiers.group_by.is_empty());
    is_grouped && place.site.role != Role::Optional
}

/// `IN` compares terms, where `=` compares values.
pub(super) fn is_membership_of_value(test: &Expression) -> bool {
    let ExpressionKind::In { list, .. } = &test.kind else { return false };
    list.iter().any(|member| !matches!(member.as_term(), Some(Term::Iri(_))))
}
