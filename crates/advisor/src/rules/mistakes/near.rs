//! The name that was probably meant, and the rewrites that put it in.

use sparql_catalog::namespace_of;
use sparql_estimate::Context;
use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::model::{Element, ElementKind, Iri, Path, PathKind, Term, Var, VarSet, Verb};
use sparql_query::scope::{Site, Vars};

use crate::advice::Proposal;
use crate::names::Variant;

/// Longer names are not compared, as that takes quadratic time.
const LONGEST_NAME: usize = 80;

/// How many slips of the hand turn one name into the other, if few enough for its length.
fn slips(written: &str, candidate: &str) -> Option<usize> {
    let allowed = match written.len().min(candidate.len()) {
        0..4 => 0,
        4..9 => 1,
        _ => 2,
    };
    if written.len() > LONGEST_NAME || written.len().abs_diff(candidate.len()) > allowed + 2 {
        return None;
    }
    // Names that differ in a number, as ?item1 and ?item2 or P31 and P37 do, differ on purpose.
    let has_same_digits = written.bytes().filter(u8::is_ascii_digit).eq(candidate.bytes().filter(u8::is_ascii_digit));
    // A slip adds one letter and removes one at most. This spares most pairs the full comparison.
    let letters =
        |name: &str| name.bytes().filter(u8::is_ascii_alphabetic).fold(0u32, |set, byte| set | 1 << (byte & 31));
    let is_close = (letters(written) ^ letters(candidate)).count_ones() as usize <= 2 * allowed;
    let plain = |name: &str| name.replace(['_', '-'], "").to_ascii_lowercase();
    (has_same_digits && is_close)
        .then(|| strsim::osa_distance(&plain(written), &plain(candidate)))
        // Two changes at the start make another word, as in minCardinality and maxCardinality.
        .filter(|&distance| {
            distance <= allowed && (distance < 2 || plain(written).get(..3) == plain(candidate).get(..3))
        })
}

pub fn variable(cx: &Context, written: Var, candidates: &VarSet) -> Option<Var> {
    let variables = &cx.query.variables;
    let others = candidates.iter().filter(|&var| var != written && !variables.is_blank(var));
    let rated = others.filter_map(|var| Some((slips(variables.name(written), variables.name(var))?, var)));
    rated.min().map(|(_, var)| var)
}

/// None where one name for both could make the query invalid: as two columns, or as the target of an `AS`.
pub fn rename(cx: &Context, written: Var, meant: Var) -> Option<Proposal> {
    let clashes = |site: &Site| {
        let column = |var| site.select.columns().iter().find(|column| column.var == var);
        let is_computed = |var| column(var).is_some_and(|column| column.expression.is_some());
        let is_assigned = |(index, element): (usize, &Element)| {
            matches!(element.kind, ElementKind::Bind { var, .. } if [written, meant].contains(&var)
                && [written, meant].iter().any(|&either| site.before(index).possible.contains(either)))
        };
        column(written).is_some() && column(meant).is_some()
            || (is_computed(written) || is_computed(meant)) && Vars::of_select(site.select).mentioned.contains(written)
            || site.elements().iter().enumerate().any(is_assigned)
    };
    if cx.sites.iter().any(|site| site.frozen && site.service.is_none() || clashes(site)) {
        return None;
    }
    let mut query = cx.query.clone();
    query.replace(written, &Term::Var(meant));
    let (written, meant) = (cx.var(written), cx.var(meant));
    Some(
        Proposal::new(Variant::Rename, format!("Write {meant}"), query)
            .changing_results(format!("{written} becomes {meant}.")),
    )
}

/// A slip in the local name, or the right local name in the wrong namespace.
pub fn iri<'a>(
    written: &str,
    candidates: impl Iterator<Item = &'a str>,
    accepts: &dyn Fn(&str) -> bool,
) -> Option<&'a str> {
    let (namespace, name) = written.split_at(namespace_of(written).len());
    let rate = |candidate: &'a str| {
        let (other_namespace, other_name) = candidate.split_at(namespace_of(candidate).len());
        let distance = match other_namespace == namespace {
            true => slips(name, other_name)? * 2,
            false => (other_name == name && name.len() > 2 && candidate != RDF_TYPE).then_some(1)?,
        };
        Some((distance, candidate))
    };
    candidates
        .filter(|candidate| *candidate != written)
        .filter_map(rate)
        .filter(|(_, candidate)| accepts(candidate))
        .min()
        .map(|(_, candidate)| candidate)
}

/// Puts another class or predicate into one triple pattern.
pub fn replacement(cx: &Context, site: &Site, index: usize, written: &str, meant: &str) -> Proposal {
    fn in_path(path: &mut Path, replace: &dyn Fn(&mut Iri)) {
        match &mut path.kind {
            PathKind::Link(iri) => replace(iri),
            PathKind::Sequence(parts) | PathKind::Alternative(parts) => {
                parts.iter_mut().for_each(|part| in_path(part, replace));
            }
            PathKind::Inverse(inner)
            | PathKind::ZeroOrMore(inner)
            | PathKind::OneOrMore(inner)
            | PathKind::ZeroOrOne(inner) => {
                in_path(inner, replace);
            }
            PathKind::Negated { .. } => {}
        }
    }
    let replace = |iri: &mut Iri| {
        if iri.as_str() == written {
            *iri = Iri::new(meant);
        }
    };
    let query = cx.edit(site, |elements| {
        if let Element { kind: ElementKind::Triple(triple), .. } = &mut elements[index] {
            match (triple.class().is_some(), &mut triple.verb, &mut triple.object) {
                (true, _, Term::Iri(iri)) | (_, Verb::Iri(iri), _) => replace(iri),
                (_, Verb::Path(path), _) => in_path(path, &replace),
                _ => {}
            }
        }
    });
    let (written, meant) = (cx.iri(written), cx.iri(meant));
    Proposal::new(Variant::NearName, format!("Write {meant}"), query)
        .changing_results(format!("The pattern matches {meant} in place of {written}."))
}
