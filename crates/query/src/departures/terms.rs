//! Shapes of single patterns, VALUES blocks and constants.

use rustc_hash::FxHashSet;

use super::survey::{Place, Survey};
use crate::model::datatypes::{is_number, is_time};
use crate::model::vocabulary::XSD_INTEGER;
use crate::model::{
    Comparison, Element, ElementKind, Expression, ExpressionKind, Function, Literal, Path, PathKind, Term, Triple,
    Values, VarSet, Verb,
};
use crate::scope::{ActiveGraph, Role, Site};

fn values_of(element: &Element) -> Option<&Values> {
    if let ElementKind::Values(values) = &element.kind { Some(values) } else { None }
}

fn all_values<'s>(survey: &Survey<'s>) -> impl Iterator<Item = &'s Values> {
    let trailing = survey.selects().filter_map(|site| site.select.values.as_ref());
    survey.own_sites().flat_map(Site::elements).chain(trailing).filter_map(values_of)
}

fn listed_terms<'s>(survey: &Survey<'s>) -> impl Iterator<Item = &'s Term> {
    all_values(survey).flat_map(|values| values.rows.iter().flatten().flatten())
}

pub fn is_nested_values(place: Place) -> bool {
    values_of(place.element()).is_some() && place.site.role != Role::Where
}

pub fn irregular_values(survey: &Survey) -> usize {
    let is_irregular = |values: &&Values| {
        let mut seen = FxHashSet::default();
        let is_literal = |row: &[Option<Term>], column: usize| matches!(row[column], Some(Term::Literal(_)));
        let is_mixed = |at: usize| values.rows.iter().any(|row| is_literal(row, at) != is_literal(&values.rows[0], at));
        values.rows.is_empty()
            || values.rows.iter().any(|row| row.contains(&None) || !seen.insert(row))
            || (0..values.vars.len()).any(is_mixed)
    };
    all_values(survey).filter(is_irregular).count()
}

/// Where the two blocks agree on no row, Blazegraph and Virtuoso may go on as if they did.
pub fn is_rival_values(place: Place) -> bool {
    let Some(own) = values_of(place.element()) else { return false };
    let mut earlier = place.site.elements()[..place.index].iter().filter_map(values_of);
    earlier.any(|other| other.vars.iter().any(|var| own.vars.contains(var)))
}

pub fn has_closure(triple: &Triple) -> bool {
    let is_closure =
        |path: &Path| matches!(path.kind, PathKind::ZeroOrMore(_) | PathKind::OneOrMore(_) | PathKind::ZeroOrOne(_));
    matches!(&triple.verb, Verb::Path(path) if path.any(&is_closure))
}

pub fn is_counted_alternative(place: Place) -> bool {
    let Some(Triple { verb: Verb::Path(path), .. }) = place.element().as_triple() else { return false };
    // A closure gives each pair once anyway.
    let is_closure = matches!(path.kind, PathKind::ZeroOrMore(_) | PathKind::OneOrMore(_) | PathKind::ZeroOrOne(_));
    place.site.duplicates_matter && !is_closure && path.any(&|part| matches!(part.kind, PathKind::Alternative(_)))
}

pub fn is_open_empty_path(place: Place) -> bool {
    let Some(triple @ Triple { verb: Verb::Path(path), .. }) = place.element().as_triple() else { return false };
    let first_step = if let PathKind::Sequence(steps) = &path.kind { &steps[0] } else { path };
    if !first_step.matches_empty() || triple.subject.is_constant() || triple.object.is_constant() {
        return false;
    }
    // Only another triple makes sure that the end is a node of the graph.
    let binds_an_end = |other: &Triple| !other.may_have_length_zero() && other.vars().intersects(&triple.vars());
    !place.site.elements()[..place.index].iter().filter_map(Element::as_triple).any(binds_an_end)
}

pub fn is_counted_empty_path(place: Place) -> bool {
    place.site.duplicates_matter && place.element().as_triple().is_some_and(Triple::may_have_length_zero)
}

pub fn is_literal_as_filter(place: Place) -> bool {
    place.element().as_filter().and_then(Expression::as_term).and_then(literal_of).is_some()
}

/// rdflib reads `01` as `1`, and `"01"^^xsd:integer` as it stands.
pub fn odd_numbers_in_values(survey: &Survey) -> usize {
    let is_plain = |lexical: &str| lexical.parse::<i64>().is_ok_and(|number| number.to_string() == lexical);
    listed_terms(survey).filter_map(literal_of).filter(|it| is_number(&it.datatype) && !is_plain(&it.lexical)).count()
}

pub fn times_in_values(survey: &Survey) -> usize {
    listed_terms(survey).filter_map(literal_of).filter(|it| is_time(&it.datatype)).count()
}

pub fn is_self_loop(triple: &Triple) -> bool {
    let places =
        [triple.subject.as_var().is_some(), matches!(triple.verb, Verb::Var(_)), triple.object.as_var().is_some()];
    triple.vars().len() < places.into_iter().filter(|&is_variable| is_variable).count()
}

/// Those that stand twice in a group, or again in a group directly inside it.
pub fn repeated_triples(survey: &Survey) -> usize {
    let key = |triple: &Triple| Some((triple.subject.clone(), triple.predicate()?.clone(), triple.object.clone()));
    let (mut by_site, mut count): (Vec<FxHashSet<_>>, _) = (Vec::new(), 0);
    for site in survey.sites {
        let mut own = FxHashSet::default();
        for triple in site.group.triples().filter_map(key) {
            let is_outside = site.parent.is_some_and(|(parent, _)| by_site[parent].contains(&triple));
            count += usize::from(!own.insert(triple) || is_outside);
        }
        by_site.push(own);
    }
    count
}

/// The tested term and its wanted value, for each alternative of an `=`, an `IN` or a `||` of such.
fn alternatives(test: &Expression) -> Vec<[&Term; 2]> {
    fn pair<'e>(a: &'e Expression, b: &'e Expression) -> Option<[&'e Term; 2]> {
        let (a, b) = a.as_term().zip(b.as_term())?;
        Some(if a.is_constant() { [b, a] } else { [a, b] })
    }
    match (&test.kind, test.as_equality()) {
        (ExpressionKind::In { negated: false, needle, list }, _) => {
            list.iter().filter_map(|it| pair(needle, it)).collect()
        }
        (ExpressionKind::Or(operands), _) => operands.iter().flat_map(alternatives).collect(),
        (_, equality) => equality.and_then(|(left, right, _)| pair(left, right)).into_iter().collect(),
    }
}

/// Jena makes a UNION of the alternatives, and so gives a row once for each that it meets.
pub fn repeats_an_alternative(test: &Expression) -> bool {
    let mut seen = FxHashSet::default();
    alternatives(test).into_iter().any(|pair| !seen.insert(pair))
}

/// Virtuoso keeps one of the tests and forgets the other.
pub fn rival_equalities(survey: &Survey) -> usize {
    let has_rivals = |site: &&Site| {
        let mut tested = FxHashSet::default();
        let tests = site.elements().iter().filter_map(Element::as_filter).flat_map(Expression::conjuncts);
        tests.filter_map(|test| Some(alternatives(test).first()?[0])).any(|term| !tested.insert(term))
    };
    survey.own_sites().filter(has_rivals).count()
}

/// Virtuoso puts the constant in the variable's place, and then gives an IRI as a string.
pub fn extremes_of_fixed_variables(survey: &Survey) -> usize {
    let has_extreme = |site: &&Site| {
        let tests = || site.elements().iter().filter_map(Element::as_filter).flat_map(Expression::conjuncts);
        let fixes_text = |test: &Expression, term: &Term| {
            let is_its_text = |side: &Expression| {
                side.as_call("STR").is_some_and(|of| of.iter().any(|it| it.as_term() == Some(term)))
            };
            test.as_equality().is_some_and(|(left, right, _)| is_its_text(left) || is_its_text(right))
        };
        let is_fixed = |term: &Term| {
            let mut rows = site.elements().iter().filter_map(values_of).filter(|values| values.rows.len() == 1);
            rows.any(|values| values.vars.iter().any(|&var| term.is_var(var)))
                || tests()
                    .any(|test| fixes_text(test, term) || matches!(alternatives(test)[..], [[it, _]] if it == term))
        };
        let is_extreme = |part: &Expression| match &part.kind {
            ExpressionKind::Aggregate(it) if matches!(it.function.built_in(), Some("MIN" | "MAX")) => {
                it.arguments.iter().filter_map(Expression::as_term).any(is_fixed)
            }
            _ => false,
        };
        !site.select.modifiers.group_by.is_empty() && site.select.expressions().any(|it| it.any(&is_extreme))
    };
    survey.selects().filter(has_extreme).count()
}

/// Virtuoso's REGEX takes IRIs and numbers, on which these abort the query.
pub fn is_string_test_of_any_term(test: &Expression) -> bool {
    ["STRSTARTS", "STRENDS", "CONTAINS"].iter().any(|name| test.as_call(name).is_some())
}

fn literal_of(term: &Term) -> Option<&Literal> {
    if let Term::Literal(literal) = term { Some(literal) } else { None }
}

pub fn has_other_spellings(survey: &Survey, triple: &Triple) -> bool {
    let Some(literal) = literal_of(&triple.object) else { return false };
    literal.language.is_none() && (is_unquoted(survey, literal) || !literal.is_plain_string())
}

/// RDF4J compares tags without regard to case, but looks them up as spelled, and `en-US` has two usual spellings.
pub fn region_tags(survey: &Survey) -> usize {
    let has_region =
        |term: &Term| literal_of(term).and_then(|it| it.language.as_ref()).is_some_and(|tag| tag.contains('-'));
    survey.count_triples(|triple| has_region(&triple.object))
        + listed_terms(survey).filter(|term| has_region(term)).count()
}

pub fn ends_in_integer_and_dot(survey: &Survey, triple: &Triple) -> bool {
    let Some(literal) = literal_of(&triple.object) else { return false };
    let (before, after) = survey.text.split_at(literal.origin.range().end);
    &*literal.datatype == XSD_INTEGER && before.ends_with(|c: char| c.is_ascii_digit()) && after.starts_with('.')
}

pub fn reads_undeclared_graphs(survey: &Survey) -> bool {
    let clauses = &survey.query.dataset;
    let is_undeclared = |site: &Site| {
        let is_named = site.graph != ActiveGraph::Default;
        site.group.triples().next().is_some() && clauses.iter().all(|clause| clause.named != is_named)
    };
    !clauses.is_empty() && survey.own_sites().any(is_undeclared)
}

pub fn may_equate_string_types(survey: &Survey, test: &Expression) -> bool {
    let Some((left, right, false)) = test.as_equality() else { return false };
    let is_string = |side: &Expression| side.as_term().and_then(literal_of).is_some_and(Literal::is_plain_string);
    [(left, right), (right, left)].into_iter().any(|(tested, other)| match (tested.as_var(), other.as_var()) {
        (Some(_), None) => is_string(other) && survey.setting.equality_spans_string_types,
        (Some(_), Some(_)) => survey.setting.counts_mix_string_types,
        (None, _) => tested.as_call("STR").is_some() && is_string(other) && survey.setting.counts_mix_string_types,
    })
}

/// Virtuoso makes a join or a range of it, and then matches values of unlike types that the filter would refuse.
pub fn compares_two_variables(test: &Expression) -> bool {
    let ExpressionKind::Compare(comparison, left, right) = &test.kind else { return false };
    *comparison != Comparison::NotEqual && left.as_var().and(right.as_var()).is_some()
}

/// RDF4J renames the one variable to the other, also where that changes what the filters beside it see.
pub fn identifies_two_variables(test: &Expression) -> bool {
    test.as_equality()
        .is_some_and(|(left, right, is_same_term)| is_same_term && left.as_var().and(right.as_var()).is_some())
}

pub fn is_spelled_out_string(survey: &Survey, part: &Expression) -> bool {
    part.as_term().and_then(literal_of).is_some_and(|literal| literal.is_plain_string() && is_unquoted(survey, literal))
}

/// Whether the user's text has more than a quoted string there.
fn is_unquoted(survey: &Survey, literal: &Literal) -> bool {
    !literal.origin.is_none() && !survey.text[literal.origin.range()].ends_with(['"', '\''])
}

pub fn predicates_as_nodes(survey: &Survey) -> usize {
    let mut nodes = VarSet::new();
    for triple in survey.own_sites().flat_map(|site| site.group.triples()) {
        nodes.extend(triple.subject.as_var().into_iter().chain(triple.object.as_var()));
    }
    survey.count_triples(|triple| {
        matches!(triple.verb, Verb::Var(var) if nodes.contains(var)) || starts_at_literal(triple)
    })
}

pub fn is_predicate_from_path(place: Place) -> bool {
    let Some(&Triple { verb: Verb::Var(predicate), .. }) = place.element().as_triple() else { return false };
    let mut earlier = place.site.elements()[..place.index].iter().filter_map(Element::as_triple);
    earlier.any(|triple| matches!(triple.verb, Verb::Path(_)) && triple.object.is_var(predicate))
}

/// Virtuoso may drop a literal that stands as a subject, and match any subject instead.
fn starts_at_literal(triple: &Triple) -> bool {
    let is_inverse = |path: &Path| matches!(path.kind, PathKind::Inverse(_));
    let may_go_backwards = matches!(&triple.verb, Verb::Path(path) if path.any(&is_inverse));
    literal_of(&triple.subject).is_some() || may_go_backwards && literal_of(&triple.object).is_some()
}

/// Jena's TDB takes each value of a row into its own encoding to match a pattern, so `"1"^^xsd:float` comes out as `1.0`.
pub fn is_cast_before_pattern(place: Place) -> bool {
    let ElementKind::Bind { expression, .. } = &place.element().kind else { return false };
    let is_cast = match &expression.kind {
        ExpressionKind::Call(Function::Iri(datatype), _) => {
            is_number(datatype.as_str()) && datatype.as_str() != XSD_INTEGER || is_time(datatype.as_str())
        }
        _ => expression.as_call("STRDT").is_some(),
    };
    let is_pattern = |element: &Element| element.is_joined() || element.as_optional().is_some();
    is_cast && place.site.elements()[place.index + 1..].iter().any(is_pattern)
}

/// Jena writes the constant into the pattern, where TDB matches it by value.
pub fn identifies_a_value(test: &Expression) -> bool {
    let is_value = |side: &Expression| {
        side.as_term().and_then(literal_of).is_some_and(|it| is_number(&it.datatype) || is_time(&it.datatype))
    };
    test.as_call("SAMETERM").is_some_and(|sides| sides.iter().any(is_value))
}

/// Virtuoso fails the whole query on a value that is no string or no number, and in another order it meets other values.
pub fn string_functions_under_pragma(survey: &Survey) -> usize {
    const FUNCTIONS: [&str; 9] =
        ["LCASE", "UCASE", "STRLEN", "SUBSTR", "STRSTARTS", "STRENDS", "CONTAINS", "STRBEFORE", "STRAFTER"];
    let takes_any_term = |part: &Expression| {
        let is_strict = matches!(part.kind, ExpressionKind::Arithmetic(..) | ExpressionKind::Signed(..))
            || FUNCTIONS.iter().any(|name| part.as_call(name).is_some());
        let mut has_variable = false;
        part.for_each_operand(&mut |operand| has_variable |= operand.as_var().is_some());
        is_strict && has_variable
    };
    let mut in_heads = survey.selects().flat_map(|site| site.select.expressions());
    let has_one = survey.count_expressions(takes_any_term) > 0 || in_heads.any(|it| it.any(&takes_any_term));
    // Its compiler may also fail on an OPTIONAL that it has dropped as unused.
    let is_unused = |place: Place| {
        let added = place.vars().possible.minus(&place.before().certain);
        place.element().as_optional().is_some() && !added.intersects(&place.site.needed_beyond(place.index))
    };
    survey.query.pragmas.len() * usize::from(has_one || survey.count_elements(is_unused) > 0)
}
