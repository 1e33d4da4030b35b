//! Reads each way of listing IRIs into one description.

use std::ops::Range;

use rustc_hash::FxHashSet;
use sparql_optimizer::laws::constants::binding_run;
use sparql_optimizer::laws::{touches_empty_path, without_conjunct};
use sparql_query::model::Verb;

use crate::rules::speed::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Filter,
    Values,
    Union,
}

/// The group's rows are those of `elements` in which `var` is one of `iris`, once for each time that it is listed.
pub struct Alternatives {
    pub form: Form,
    /// The query, with `var` added if the original has no variable for the IRIs.
    pub base: Query,
    pub var: Var,
    pub iris: Vec<Term>,
    pub are_distinct: bool,
    pub elements: Vec<Element>,
    /// The run of `elements` that binds `var` in every row.
    pub run: Range<usize>,
    /// Where the filter stood.
    pub filter_place: Option<usize>,
}

pub fn recognise(cx: &Context, site: &Site, index: usize) -> Option<Alternatives> {
    // An EXISTS or a LATERAL may have filled the variable in, and the rewrite would then ignore that value.
    if site.correlated {
        return None;
    }
    let element = &site.elements()[index];
    let mut base = None;
    let (form, var, mut iris, run, replacement) = match &element.kind {
        ElementKind::Filter(condition) => {
            let mut lists =
                condition.conjuncts().iter().enumerate().filter_map(|(at, test)| Some((at, listed_iris(test)?)));
            let (conjunct, (var, iris)) = lists.find(|(_, (_, iris))| iris.len() > 1)?;
            (Form::Filter, var, iris, binding_run(site, var)?, Vec::from_iter(without_conjunct(element, conjunct)))
        }
        ElementKind::Values(_) => {
            let (var, iris) = valued_iris(element)?;
            let run = site.run(index);
            let is_bound = site.vars_where(|at| at != index && run.contains(&at)).certain.contains(var);
            // A filter would drop the rows that VALUES fills in, and a `*` path matches a listed IRI that is no node.
            if !is_bound || touches_empty_path(site.elements(), &VarSet::of(var)) {
                return None;
            }
            (Form::Values, var, iris, run, Vec::new())
        }
        ElementKind::Union(branches) if !site.element_vars[index].fixed => {
            let (var, iris, triples) = common_pattern(cx, branches, &mut base)?;
            // A `*` path matches a constant that the graph lacks, and a variable only if it is a node.
            if touches_empty_path(site.elements(), &Vars::of_elements(&triples).mentioned) {
                return None;
            }
            (Form::Union, var, iris, site.run(index), triples)
        }
        _ => return None,
    };
    // `=` takes other spellings of a literal too, and two relative IRIs may name the same thing.
    let first = iris.first()?.as_iri()?;
    if !iris.iter().all(|term| term.as_iri().is_some_and(|iri| iri.is_comparable_with(first))) {
        return None;
    }
    let mut seen = FxHashSet::default();
    let distinct: Vec<Term> = iris.iter().filter(|iri| seen.insert(*iri)).cloned().collect();
    let are_distinct = form == Form::Filter || distinct.len() == iris.len();
    if form == Form::Filter {
        iris = distinct;
    }

    let shift = |at: usize| if at > index { at + replacement.len() - 1 } else { at };
    let run = shift(run.start)..shift(run.end);
    let mut elements = site.elements().to_vec();
    elements.splice(index..=index, replacement);
    let base = base.unwrap_or_else(|| cx.query.clone());
    Some(Alternatives {
        form,
        base,
        var,
        iris,
        are_distinct,
        elements,
        run,
        filter_place: (form == Form::Filter).then_some(index),
    })
}

/// The variable and constants of `?var = a`, of `?var IN (a, b)`, and of several such joined by `||`.
fn listed_iris(test: &Expression) -> Option<(Var, Vec<Term>)> {
    let constant = |expression: &Expression| expression.as_term().filter(|term| term.as_iri().is_some()).cloned();
    match &test.kind {
        ExpressionKind::In { negated: false, needle, list } => {
            Some((needle.as_var()?, list.iter().map(constant).collect::<Option<_>>()?))
        }
        ExpressionKind::Or(operands) => {
            let (var, mut iris) = listed_iris(operands.first()?)?;
            for operand in &operands[1..] {
                iris.extend(listed_iris(operand).filter(|(other, _)| *other == var)?.1);
            }
            Some((var, iris))
        }
        _ => {
            let (left, right, _) = test.as_equality()?;
            [(left, right), (right, left)]
                .into_iter()
                .find_map(|(var, iri)| Some((var.as_var()?, vec![constant(iri)?])))
        }
    }
}

fn valued_iris(element: &Element) -> Option<(Var, Vec<Term>)> {
    let ElementKind::Values(values) = &element.kind else { return None };
    let &[var] = values.vars.as_slice() else { return None };
    Some((var, values.rows.iter().map(|row| row.first()?.clone()).collect::<Option<_>>()?))
}

/// A variable, and the IRI that one branch gives it.
type Tag = (Var, Term);

/// A branch's triples, and what the one other element that it may have says.
fn split_branch(branch: &Group) -> Option<(Vec<Element>, Option<Tag>)> {
    let (triples, others): (Vec<Element>, Vec<Element>) =
        branch.elements.iter().cloned().partition(|e| e.as_triple().is_some());
    let tag = match others.as_slice() {
        [] => return Some((triples, None)),
        [Element { kind: ElementKind::Bind { expression, var }, .. }] => {
            Some((*var, vec![expression.as_term()?.clone()]))
        }
        [Element { kind: ElementKind::Filter(test), .. }] => {
            listed_iris(test).filter(|(var, _)| Vars::of_elements(&triples).certain.contains(*var))
        }
        [other] => valued_iris(other),
        _ => None,
    };
    let (var, mut iris) = tag.filter(|(_, iris)| iris.len() == 1)?;
    Some((triples, Some((var, iris.pop()?))))
}

/// The triples that give each branch when the variable is replaced by that branch's IRI.
fn common_pattern(
    cx: &Context,
    branches: &[Group],
    base: &mut Option<Query>,
) -> Option<(Var, Vec<Term>, Vec<Element>)> {
    let ((first, tag), (second, _)) = (split_branch(branches.first()?)?, split_branch(branches.get(1)?)?);
    if first.len() != second.len() || first.is_empty() {
        return None;
    }
    let var = tag.as_ref().map_or_else(|| base.insert(cx.query.clone()).variables.fresh("iri"), |(var, _)| *var);
    // The variable goes wherever the first two branches differ.
    let mut pattern = first;
    for (element, other) in pattern.iter_mut().zip(&second) {
        let (ElementKind::Triple(triple), Some(other)) = (&mut element.kind, other.as_triple()) else { return None };
        for (term, other) in [(&mut triple.subject, &other.subject), (&mut triple.object, &other.object)] {
            if term != other {
                *term = Term::Var(var);
            }
        }
        if triple.verb != other.verb {
            triple.verb = Verb::Var(var);
        }
    }
    let iri_of = |branch: &Group| {
        let (mut triples, own_tag) = split_branch(branch)?;
        // A branch that tags another variable, or none, gives other columns.
        if own_tag.as_ref().map(|tag| tag.0) != tag.as_ref().map(|tag| tag.0) {
            return None;
        }
        let iri = own_tag
            .map(|tag| tag.1)
            .or_else(|| value_of(var, &pattern, &triples))
            .filter(|term| term.as_iri().is_some())?;
        let mut expected = pattern.clone();
        expected.iter_mut().chain(&mut triples).for_each(|element| element.replace(var, &iri));
        (expected == triples).then_some(iri)
    };
    let iris = branches.iter().map(iri_of).collect::<Option<_>>()?;
    Vars::of_elements(&pattern).certain.contains(var).then_some((var, iris, pattern))
}

/// What stands in `triples` where `pattern` first has `var`.
fn value_of(var: Var, pattern: &[Element], triples: &[Element]) -> Option<Term> {
    pattern.iter().zip(triples).find_map(|(general, particular)| {
        let (general, particular) = (general.as_triple()?, particular.as_triple()?);
        match general {
            _ if general.subject.is_var(var) => Some(particular.subject.clone()),
            _ if general.object.is_var(var) => Some(particular.object.clone()),
            _ if general.verb == Verb::Var(var) => particular.predicate().cloned().map(Term::Iri),
            _ => None,
        }
    })
}
