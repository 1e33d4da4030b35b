//! The property path that matches what a schema entails for a property.

use std::collections::BTreeSet;

use sparql_catalog::{Feature, OWL, PropertyAxioms, RDFS, closure};
use sparql_query::model::vocabulary::{RDF_FIRST, RDF_REST};
use sparql_query::model::{Iri, Path, PathKind, Term, Triple, Verb};

use super::{Entailment, SUB_CLASS_OF};

/// Chains within chains can double the path at each level, so they are followed no further than this.
const MOST_EXPANSIONS: usize = 64;

/// A property, and whether it is read forward.
pub type Role<'a> = (&'a str, bool);

pub fn feature((property, forward): Role) -> Feature {
    if forward { Feature::Out(property) } else { Feature::In(property) }
}

// Throughout, `None` is the path that matches nothing.

pub fn any_of(paths: impl IntoIterator<Item = Option<Path>>) -> Option<Path> {
    let mut parts: Vec<Path> = Vec::new();
    for path in paths.into_iter().flatten() {
        let own = if let PathKind::Alternative(inner) = path.kind { inner } else { vec![path] };
        let new: Vec<Path> = own.into_iter().filter(|part| !parts.contains(part)).collect();
        parts.extend(new);
    }
    if parts.len() > 1 { Some(PathKind::Alternative(parts).into()) } else { parts.pop() }
}

pub fn chain(steps: impl IntoIterator<Item = Option<Path>>) -> Option<Path> {
    let mut parts: Vec<Path> = Vec::new();
    for step in steps {
        match step? {
            Path { kind: PathKind::Sequence(inner), .. } => parts.extend(inner),
            step => parts.push(step),
        }
    }
    if parts.len() > 1 { Some(PathKind::Sequence(parts).into()) } else { parts.pop() }
}

pub fn repeated(path: Path) -> Path {
    PathKind::ZeroOrMore(Box::new(path)).into()
}

/// `before* / path / after*`
fn between(before: Option<Path>, path: Option<Path>, after: Option<Path>) -> Option<Path> {
    chain(before.map(repeated).map(Some).into_iter().chain([path]).chain(after.map(repeated).map(Some)))
}

fn transitive(path: Option<Path>) -> Option<Path> {
    Some(PathKind::OneOrMore(Box::new(path?)).into())
}

pub fn link((property, forward): Role) -> Path {
    let link = PathKind::Link(Iri::new(property)).into();
    if forward { link } else { PathKind::Inverse(Box::new(link)).into() }
}

pub fn triple(subject: Term, path: Path, object: Term) -> Triple {
    match path.kind {
        PathKind::Link(iri) => Triple::new(subject, Verb::Iri(iri), object),
        PathKind::Inverse(inner) if !matches!(object, Term::Literal(_)) => triple(object, *inner, subject),
        _ => Triple::new(subject, Verb::Path(path), object),
    }
}

struct Expansion<'a, 'e> {
    /// What follows each link to reach the other names of its object.
    aliases: Option<&'e Path>,
    /// The roles being expanded. OWL forbids chains that lead back to one, but a schema may have them.
    open: Vec<Role<'a>>,
    done: usize,
}

impl<'a> Entailment<'a> {
    pub fn axioms(&self, property: &str) -> Option<&'a PropertyAxioms> {
        self.schema.properties.get(property)
    }

    /// The roles of which each triple is also one of `role`.
    pub fn below(&self, role: Role<'a>) -> BTreeSet<Role<'a>> {
        closure(role, &|(property, forward), open| {
            open.extend(self.schema.same_as.get(property).into_iter().flatten().map(|same| (same.as_str(), forward)));
            if let Some(axioms) = self.axioms(property) {
                open.extend(axioms.subproperties.iter().map(|sub| (sub.as_str(), forward)));
                open.extend(axioms.inverses.iter().map(|inverse| (inverse.as_str(), !forward)));
                open.extend(axioms.symmetric.then_some((property, !forward)));
            }
        })
    }

    pub fn stored(&self, role: Role) -> Option<Path> {
        (!self.is_absent(Feature::Out(role.0))).then(|| link(role))
    }

    /// With `aliases`, the path goes on to the other names of each node that it reaches.
    pub fn path(&self, role: Role<'a>, aliases: Option<&Path>) -> Option<Path> {
        self.expand(role, &mut Expansion { aliases, open: Vec::new(), done: 0 })
    }

    fn expand(&self, role: Role<'a>, state: &mut Expansion<'a, '_>) -> Option<Path> {
        let below = self.below(role);
        let aliases = state.aliases;
        let links = |roles: &mut dyn Iterator<Item = &Role>| {
            chain([any_of(roles.map(|&role| self.stored(role)))].into_iter().chain(aliases.cloned().map(Some)))
        };
        state.done += 1;
        if state.open.contains(&role) || state.done > MOST_EXPANSIONS {
            return links(&mut below.iter());
        }
        state.open.push(role);
        let is_same = |other: Role<'a>| below.contains(&other) && self.below(other).contains(&role);
        let (mut composite, mut before, mut after, mut is_transitive) = (Vec::new(), Vec::new(), Vec::new(), false);
        let mut covered = BTreeSet::new();
        for &other in &below {
            let Some(axioms) = self.axioms(other.0).filter(|it| it.transitive || !it.chains.is_empty()) else {
                continue;
            };
            if !is_same(other) {
                if !covered.contains(&other) {
                    covered.extend(self.below(other));
                    composite.push(self.expand(other, state));
                }
                continue;
            }
            is_transitive |= axioms.transitive;
            for links in &axioms.chains {
                let mut steps: Vec<Role> =
                    links.iter().map(|link| (&*link.property, link.inverse != other.1)).collect();
                if !other.1 {
                    steps.reverse();
                }
                let (list, steps) = match steps.as_slice() {
                    [first, second] if is_same(*first) && is_same(*second) => {
                        is_transitive = true;
                        continue;
                    }
                    [first, rest @ ..] if is_same(*first) => (&mut after, rest),
                    [rest @ .., last] if is_same(*last) => (&mut before, rest),
                    all => (&mut composite, all),
                };
                list.push(chain(steps.iter().map(|&step| self.expand(step, state))));
            }
        }
        state.open.pop();
        let mut plain: Vec<&Role> = below.difference(&covered).collect();
        plain.sort_by_key(|&&other| (other != role, !other.1));
        let path = between(
            any_of(before),
            any_of([links(&mut plain.into_iter())].into_iter().chain(composite)),
            any_of(after),
        );
        if is_transitive { transitive(path) } else { path }
    }

    /// The path for a predicate of the schema itself, over the axioms as the store holds them.
    pub fn schema_path(&self, predicate: &str) -> Option<Path> {
        let stored = |namespace: &str, name: &str, forward| self.stored((&format!("{namespace}{name}"), forward));
        let either_way = |name| any_of([stored(OWL, name, true), stored(OWL, name, false)]);
        let rest = |forward| Some(repeated(link((RDF_REST, forward))));
        let superclass = || {
            let part_of = chain([stored(OWL, "intersectionOf", true), rest(true), Some(link((RDF_FIRST, true)))]);
            let member_of = chain([Some(link((RDF_FIRST, false))), rest(false), stored(OWL, "unionOf", false)]);
            any_of([self.stored((SUB_CLASS_OF, true)), either_way("equivalentClass"), part_of, member_of])
        };
        let superproperty = || any_of([stored(RDFS, "subPropertyOf", true), either_way("equivalentProperty")]);
        match predicate.strip_prefix(RDFS)? {
            "subClassOf" => transitive(superclass()),
            "subPropertyOf" => transitive(superproperty()),
            name @ ("domain" | "range") => between(superproperty(), stored(RDFS, name, true), superclass()),
            _ => None,
        }
    }
}
