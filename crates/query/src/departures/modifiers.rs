//! Shapes of a query's head and modifiers.

use super::survey::{Place, Survey};
use crate::model::datatypes::is_number;
use crate::model::{
    Column, Comparison, Duplicates, Element, ElementKind, Expression, ExpressionKind, Head, Path, PathKind, Select,
    Term, Triple, Var, VarSet, Verb,
};
use crate::scope::{Site, Vars};

/// Jena evaluates the subquery for each row so far, and its DISTINCT then drops that row's unnamed variables.
pub fn is_distinct_after_repeats(place: Place) -> bool {
    let ElementKind::Select(select) = &place.element().kind else { return false };
    let drops_duplicates = matches!(select.head, Head::Select { duplicates, .. } if duplicates != Duplicates::Kept);
    if !drops_duplicates || !place.site.duplicates_matter {
        return false;
    }
    place.holders().any(|holder| {
        let earlier = &holder.site.elements()[..holder.index];
        // With a LIMIT, it is computed by itself.
        has_unnamed_variable(place.survey, earlier)
            || !select.modifiers.is_sliced() && earlier.iter().any(may_repeat_rows)
    })
}

fn may_repeat_rows(element: &Element) -> bool {
    let hides_variables = |select: &Select| {
        !select.is_distinct()
            && !select.is_grouped()
            && !Vars::of_group(&select.pattern).possible.is_subset(&Vars::of_select(select).possible)
    };
    matches!(element.kind, ElementKind::Union(_)) || element.as_subquery().is_some_and(hides_variables)
}

/// Blazegraph and Virtuoso keep any one of the equal rows, and not the first.
pub fn distincts_sorted_by_hidden(survey: &Survey) -> usize {
    let has_hidden_key = |site: &&Site| {
        let shown = Vars::of_select(site.select).possible;
        let keys = site.select.modifiers.order_by.iter().filter(|key| !key.expression.has_aggregate());
        keys.map(|key| Vars::of_expression(&key.expression).mentioned.intersection(&site.vars.possible))
            .any(|read| !read.is_subset(&shown))
    };
    survey.selects().filter(|site| site.select.is_distinct()).filter(has_hidden_key).count()
}

/// Jena's shortcut for the first rows tells them apart by their unnamed variables too.
pub fn sorted_distinct_stars(survey: &Survey) -> usize {
    let takes_shortcut = |site: &&Site| {
        let Select { modifiers, .. } = site.select;
        let is_top_rows = !modifiers.order_by.is_empty() && modifiers.limit.is_some();
        is_top_rows
            && site.select.is_star()
            && site.select.is_distinct()
            && has_unnamed_variable(survey, site.elements())
    };
    survey.selects().filter(takes_shortcut).count()
}

/// A blank node, or the node between two steps of a path.
fn has_unnamed_variable(survey: &Survey, elements: &[Element]) -> bool {
    let is_sequence = |path: &Path| matches!(path.kind, PathKind::Sequence(_));
    let has_one = |triple: &Triple| {
        matches!(&triple.verb, Verb::Path(path) if path.any(&is_sequence))
            || triple.vars().iter().any(|var| survey.query.variables.is_blank(var))
    };
    let mut found = false;
    elements.iter().for_each(|element| element.walk(&mut |inner| found |= inner.as_triple().is_some_and(has_one)));
    found
}

/// Blazegraph answers these from an index alone, and forgets the VALUES or that graphs share triples.
pub fn one_triple_shortcuts(survey: &Survey) -> usize {
    // It hands the query's VALUES down to subqueries, where a scan of the objects then matches nothing.
    let is_listed = |var: Var| {
        let mut elements = survey.own_sites().flat_map(|site| site.elements().iter().chain(&site.select.values));
        elements.any(|element| matches!(&element.kind, ElementKind::Values(values) if values.vars.contains(&var)))
    };
    let is_shortcut = |site: &&Site| {
        let (mut triples, mut has_values, mut has_more) = (0, site.select.values.is_some(), false);
        let mut has_graph = false;
        site.group.walk(&mut |element| match element.kind {
            ElementKind::Triple(_) => triples += 1,
            ElementKind::Graph { .. } => has_graph = true,
            ElementKind::Values(_) => has_values = true,
            ElementKind::Group(_) => {}
            _ if element.as_hint().is_some() => {}
            _ => has_more = true,
        });
        let counts = |part: &Expression| matches!(&part.kind, ExpressionKind::Aggregate(it) if !it.distinct && it.function.built_in() == Some("COUNT"));
        // Within GRAPH no graphs are merged, so only the VALUES can be forgotten.
        let is_merged = !has_graph && !survey.setting.has_one_graph;
        let is_restricted = has_values || survey.setting.has_one_graph && site.vars.mentioned.iter().any(is_listed);
        let is_counted = (is_restricted || is_merged) && site.select.expressions().any(|it| it.any(&counts));
        let is_scanned = || {
            let selected = Vars::of_select(site.select).possible;
            let mut objects = site.group.triples().filter_map(|triple| triple.object.as_var());
            site.select.is_distinct()
                && selected.len() == 1
                && (has_values || objects.any(|var| selected.contains(var) && is_listed(var)))
        };
        triples == 1 && !has_more && (is_counted || is_scanned())
    };
    survey.selects().filter(is_shortcut).count()
}

/// Virtuoso merges the two queries, and loses the LIMIT or spreads the DISTINCT.
pub fn is_distinct_under_limit(place: Place) -> bool {
    let ElementKind::Select(select) = &place.element().kind else { return false };
    let mut around = std::iter::successors(Some(place.site), |site| Some(&place.survey.sites[site.parent?.0]));
    select.is_distinct() && !select.modifiers.is_sliced() && around.any(|site| site.select.modifiers.is_sliced())
}

pub fn distinct_groups(survey: &Survey) -> usize {
    survey.selects().filter(|site| site.select.is_distinct() && !site.select.modifiers.group_by.is_empty()).count()
}

/// Virtuoso may give a constant triple although the pattern has no match, and may refuse a literal as a subject.
pub fn constants_in_template(survey: &Survey) -> usize {
    let Head::Construct { template, .. } = &survey.query.body.head else { return 0 };
    let is_constant = |triple: &Triple| triple.vars().iter().all(|var| survey.query.variables.is_blank(var));
    let is_only_object = |node: &Term| {
        node.as_var().is_some()
            && survey.count_triples(|triple| triple.object == *node) > 0
            && survey.count_triples(|triple| triple.subject == *node) == 0
    };
    template.triples().filter(|triple| is_constant(triple) || is_only_object(&triple.subject)).count()
}

/// Blazegraph drops the duplicates after the slice.
pub fn reduced_slices(survey: &Survey) -> usize {
    let is_reduced = |site: &&Site| matches!(site.select.head, Head::Select { duplicates: Duplicates::Reduced, .. });
    survey.selects().filter(is_reduced).filter(|site| site.select.modifiers.is_sliced()).count()
}

pub fn offsets_without_limit(survey: &Survey) -> usize {
    survey.selects().filter(|site| site.select.modifiers.is_sliced() && site.select.modifiers.limit.is_none()).count()
}

/// Blazegraph gives an `xsd:int`, and Virtuoso no value.
pub fn sums_without_groups(survey: &Survey) -> usize {
    let is_sum = |part: &Expression| matches!(&part.kind, ExpressionKind::Aggregate(it) if it.function.built_in() == Some("SUM"));
    let ungrouped = survey.selects().filter(|site| site.select.modifiers.group_by.is_empty());
    ungrouped.flat_map(|site| site.select.expressions()).filter(|expression| expression.any(&is_sum)).count()
}

/// Blazegraph skips the inner sums that failed on a value that is no number, where the outer one should fail too.
pub fn sums_of_sums(survey: &Survey) -> usize {
    let summed = |part: &Expression| match &part.kind {
        ExpressionKind::Aggregate(it) if it.function.built_in() == Some("SUM") => {
            Some(Vars::of_expression(part).mentioned)
        }
        _ => None,
    };
    let columns = survey.selects().flat_map(|site| site.select.columns());
    let is_sum = |column: &&Column| column.expression.as_ref().is_some_and(|it| it.any(&|part| summed(part).is_some()));
    let sums: VarSet = columns.filter(is_sum).map(|column| column.var).collect();
    let adds_sums = |part: &Expression| summed(part).is_some_and(|vars| vars.intersects(&sums));
    survey.selects().flat_map(|site| site.select.expressions()).filter(|expression| expression.any(&adds_sums)).count()
}

/// Blazegraph refuses one that it can simplify to a constant, and may take a key for a variable that is not grouped.
pub fn havings_without_aggregate(survey: &Survey) -> usize {
    fn reads_key(part: &Expression) -> bool {
        let mut found = part.as_var().is_some();
        if !matches!(part.kind, ExpressionKind::Aggregate(_)) {
            part.for_each_operand(&mut |operand| found |= reads_key(operand));
        }
        found
    }
    let conditions = survey.selects().flat_map(|site| &site.select.modifiers.having).flat_map(Expression::conjuncts);
    conditions.filter(|condition| !condition.has_aggregate() || reads_key(condition)).count()
}

/// Virtuoso takes such a text for greater than any number, where the comparison should fail.
pub fn compared_extremes(survey: &Survey) -> usize {
    let is_extreme = |part: &Expression| matches!(&part.kind, ExpressionKind::Aggregate(it) if matches!(it.function.built_in(), Some("MIN" | "MAX")) && it.arguments.iter().all(|value| value.as_var().is_some()));
    let columns = survey.selects().flat_map(|site| site.select.columns());
    let extremes: Vec<Var> =
        columns.filter(|it| it.expression.as_ref().is_some_and(is_extreme)).map(|it| it.var).collect();
    let may_be_text = |part: &Expression| is_extreme(part) || part.as_var().is_some_and(|var| extremes.contains(&var));
    let is_bound = |part: &Expression| matches!(part.as_term(), Some(Term::Literal(it)) if is_number(&it.datatype));
    let is_comparison = |test: &Expression| match &test.kind {
        ExpressionKind::Compare(Comparison::Equal | Comparison::NotEqual, ..) => false,
        ExpressionKind::Compare(_, left, right) => {
            may_be_text(left) && is_bound(right) || is_bound(left) && may_be_text(right)
        }
        _ => false,
    };
    let conditions = survey.selects().flat_map(|site| &site.select.modifiers.having).flat_map(Expression::conjuncts);
    survey.count_expressions(is_comparison) + conditions.filter(|test| test.any(&is_comparison)).count()
}
