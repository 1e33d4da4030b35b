//! Shapes in which a variable is unbound or out of scope, where stores let values through that the standard does not.

use super::survey::{Place, Survey, expression_of};
use crate::model::{Comparison, Element, ElementKind, Expression, ExpressionKind, Term, Values, VarSet};
use crate::scope::{ActiveGraph, Site, Vars};

pub fn partly_bound_joins(survey: &Survey) -> usize {
    survey.count_elements(|place| {
        let (left, right) = (place.before(), place.vars());
        // A branch that does not compute the variable leaves it unbound without any error.
        let is_union = matches!(place.element().kind, ElementKind::Union(_));
        let right_has = if is_union { right.certain.clone() } else { right.certain.union(&survey.computed) };
        let both_have = left.certain.union(&survey.computed).intersection(&right_has);
        place.element().is_joined() && !left.possible.intersection(&right.possible).is_subset(&both_have)
    })
}

fn is_optional_or_minus(place: Place) -> bool {
    matches!(place.element().kind, ElementKind::Optional(_) | ElementKind::Minus(_))
}

pub fn is_badly_designed(place: Place) -> bool {
    if !is_optional_or_minus(place) {
        return false;
    }
    let settled = place.before().certain.union(&place.before().possible.intersection(&place.survey.computed));
    place.vars().mentioned.minus(&settled).intersects(&place.later().union(place.outside()))
}

pub fn is_unconnected(place: Place) -> bool {
    is_optional_or_minus(place) && !place.vars().mentioned.intersects(&place.before().possible)
}

pub fn is_tied_by_filter(place: Place) -> bool {
    let Some(group) = place.element().as_optional() else { return false };
    let before = &place.before().possible;
    let mut tests = group.elements.iter().filter_map(Element::as_filter);
    !place.vars().possible.intersects(before) && tests.any(|it| Vars::of_expression(it).mentioned.intersects(before))
}

pub fn reads_hidden_variable(place: Place) -> bool {
    let Some(expression) = expression_of(place.element()) else { return false };
    let site = place.site;
    let (own, elsewhere) = match place.element().kind {
        ElementKind::Filter(_) => (site.vars.certain.union(&site.outer), place.outside().clone()),
        _ => (place.before().certain.union(&site.injected), place.outside().union(place.later())),
    };
    let seen = own.union(&site.vars.possible.intersection(&place.survey.computed));
    Vars::of_expression(expression).mentioned.minus(&seen).intersects(&elsewhere)
}

pub fn unbound_variables(survey: &Survey) -> usize {
    let in_groups = survey.count_elements(|place| {
        let Some(expression) = expression_of(place.element()) else { return false };
        let own = if place.element().as_filter().is_some() { &place.site.vars } else { place.before() };
        let labels = survey.computed.minus(&place.site.vars.mentioned.intersection(&place.site.vars.possible));
        !read_directly(expression).is_subset(&own.possible.union(&place.site.outer).union(&labels))
            || expression.any(&|part| is_own_equal(part, &own.certain))
    });
    in_groups + survey.selects().filter(|site| head_reads_unbound(survey, site) || shows_unbound(site)).count()
}

/// Blazegraph takes `?v = ?v` for true, also where the variable is unbound.
fn is_own_equal(test: &Expression, certain: &VarSet) -> bool {
    let Some((left, right, _)) = test.as_equality() else { return false };
    left == right && left.as_var().is_some_and(|var| !certain.contains(var))
}

/// Whether DISTINCT is taken over a column that a filter leaves unbound in every row.
fn shows_unbound(site: &Site) -> bool {
    let is_shown = |test: &Expression| {
        let ExpressionKind::Not(bound) = &test.kind else { return false };
        bound.as_call("BOUND").is_some() && read_directly(bound).intersects(&Vars::of_select(site.select).possible)
    };
    let mut tests = site.elements().iter().filter_map(|it| it.as_filter()).flat_map(Expression::conjuncts);
    site.select.is_distinct() && tests.any(is_shown)
}

fn head_reads_unbound(survey: &Survey, site: &Site) -> bool {
    let select = site.select;
    let bound = site.vars.possible.union(&Vars::of_elements(&select.values).possible);
    let (aliases, plain): (Vec<_>, Vec<_>) = select.columns().iter().partition(|column| column.expression.is_some());
    let (aliases, named): (VarSet, _) =
        (aliases.iter().map(|column| column.var).collect(), bound.union(&survey.computed));
    let reads_unbound = |part: &Expression| match &part.kind {
        // An aggregate sees the rows of the pattern, and no column.
        ExpressionKind::Aggregate(_) => read_directly(part).minus(&bound).intersects(&aliases),
        _ => part.as_var().is_some_and(|var| !named.contains(var)),
    };
    plain.iter().any(|column| !named.contains(column.var)) || select.expressions().any(|it| it.any(&reads_unbound))
}

/// The variables of an expression, without those in its EXISTS.
fn read_directly(expression: &Expression) -> VarSet {
    let mut vars = VarSet::new();
    expression.walk(&mut |part| vars.extend(part.as_var()));
    vars
}

/// Virtuoso makes such a test false where the standard makes it an error, or takes the value from the test itself.
pub fn tests_partly_bound(place: Place) -> bool {
    fn reads(test: &Expression, doubtful: &VarSet) -> bool {
        let mut found = test.as_var().is_some_and(|var| doubtful.contains(var));
        if test.as_call("BOUND").is_none() {
            test.for_each_operand(&mut |operand| found |= reads(operand, doubtful));
        }
        found
    }
    place.element().as_filter().is_some_and(|condition| reads(condition, &partly_bound(place)))
}

pub fn is_optional_on_partly_bound(place: Place) -> bool {
    let doubtful = place.before().possible.minus(&place.before().certain).minus(&place.survey.computed);
    place.element().as_optional().is_some() && place.vars().possible.intersects(&doubtful)
}

pub fn orders_optional_value(place: Place) -> bool {
    let Some(condition) = place.element().as_filter() else { return false };
    let doubtful = partly_bound(place);
    condition.any(&|part| match &part.kind {
        ExpressionKind::Compare(Comparison::Equal | Comparison::NotEqual, ..) => false,
        ExpressionKind::Compare(_, left, right) => {
            left.as_var().or(right.as_var()).is_some_and(|var| doubtful.contains(var))
        }
        _ => false,
    })
}

/// The variables of the element's group that some rows lack.
fn partly_bound(place: Place) -> VarSet {
    place.site.vars.possible.minus(&place.site.vars.certain).minus(&place.survey.computed)
}

/// RDF4J finds no match for the variable, where any value should do.
pub fn is_joined_empty_assignment(place: Place) -> bool {
    let ElementKind::Bind { expression, var } = &place.element().kind else { return false };
    let is_joined = |later: &Element| later.is_joined() && Vars::of_element(later).possible.contains(*var);
    !read_directly(expression).is_subset(&place.before().possible.union(&place.site.outer))
        && place.site.elements()[place.index + 1..].iter().any(is_joined)
}

/// Virtuoso's compiler may end in an internal error.
pub fn is_constant_before_optional(place: Place) -> bool {
    let ElementKind::Bind { expression, var } = &place.element().kind else { return false };
    let later = &place.site.elements()[place.index + 1..];
    expression.as_term().is_some_and(Term::is_constant)
        && later.iter().filter_map(Element::as_triple).any(|triple| triple.vars().contains(*var))
        && later.iter().any(|element| element.as_optional().is_some())
}

/// Virtuoso puts the IRI into the OPTIONAL, and then takes that for one that never matches.
pub fn is_one_iri_before_bound_test(place: Place) -> bool {
    let is_iri = |term: &Term| matches!(term, Term::Iri(_));
    let fixed: VarSet = match &place.element().kind {
        ElementKind::Bind { expression, var } if expression.as_term().is_some_and(is_iri) => VarSet::of(*var),
        ElementKind::Values(Values { vars, rows }) => {
            let iris = |column: usize| rows.iter().filter(|row| row[column].as_ref().is_some_and(is_iri)).count();
            vars.iter().enumerate().filter(|&(column, _)| iris(column) == 1).map(|(_, &var)| var).collect()
        }
        _ => return false,
    };
    let (mut optional, mut tested) = (VarSet::new(), VarSet::new());
    place.site.group.walk(&mut |element| {
        if let Some(vars) = element.as_optional().map(Vars::of_group).filter(|vars| vars.possible.intersects(&fixed)) {
            optional.add(&vars.possible.minus(&fixed));
        }
        if let Some(expression) = expression_of(element) {
            expression.walk(&mut |part| tested.extend(part.as_call("BOUND").and_then(|it| it.first()?.as_var())));
        }
    });
    optional.intersects(&tested)
}

pub fn assigns_outer_variable(place: Place) -> bool {
    matches!(place.element().kind, ElementKind::Bind { var, .. } if place.outside().contains(var))
}

pub fn assigns_graph_variable(place: Place) -> bool {
    let ActiveGraph::Variable(graph) = place.site.graph else { return false };
    let assigns = matches!(place.element().kind, ElementKind::Bind { .. } | ElementKind::Values(_));
    assigns && place.vars().possible.contains(graph)
}

pub fn is_assigned_graph_under_from(place: Place) -> bool {
    let ElementKind::Graph { name: Term::Var(graph), .. } = place.element().kind else { return false };
    !place.survey.query.dataset.is_empty() && place.survey.computed.contains(graph)
}

pub fn loose_trailing_values(survey: &Survey) -> usize {
    let is_loose = |site: &&Site| {
        let Some(values) = &site.select.values else { return false };
        site.select.is_grouped() || !Vars::of_element(values).possible.is_subset(&site.vars.certain)
    };
    survey.selects().filter(is_loose).count()
}
