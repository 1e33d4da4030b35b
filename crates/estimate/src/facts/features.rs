//! What the query itself demands of a variable's values: their classes and their predicates.

use sparql_catalog::Feature;
use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::model::{Element, ElementKind, Iri, Triple, Var};
use sparql_query::scope::{Role, Site};

use crate::Context;

/// What is known of every value of a variable.
#[derive(Clone, Debug, Default)]
pub struct Known<'q> {
    pub features: Vec<Feature<'q>>,
    /// It is the object of this predicate (second) on an instance of this class (first).
    pub reached_from: Vec<(&'q str, &'q str)>,
}

/// The feature that following a link gives to the node where it starts.
pub fn feature_of((iri, forward): (&Iri, bool)) -> Option<Feature<'_>> {
    iri.is_absolute().then(|| if forward { Feature::Out(iri.as_str()) } else { Feature::In(iri.as_str()) })
}

impl<'q> Known<'q> {
    /// What these triples, which all must match, say of `var`.
    pub fn from_triples(triples: &[&'q Triple], var: Var) -> Self {
        let mut known = Self::default();
        for triple in triples.iter().filter(|triple| triple.subject.is_var(var) || triple.object.is_var(var)) {
            let steps = triple.verb.steps().unwrap_or_default();
            let (Some(&first), Some(&(last, forward))) = (steps.first(), steps.last()) else { continue };
            if triple.subject.is_var(var) {
                let class = triple.class().filter(|class| class.is_absolute());
                known.features.extend(class.map(|class| Feature::Class(class.as_str())).or(feature_of(first)));
            }
            if triple.object.is_var(var) {
                known.features.extend(feature_of((last, !forward)));
                let beside =
                    triples.iter().filter(|other| other.subject == triple.subject && steps.len() == 1 && forward);
                let classes = beside.filter_map(|other| other.class()).filter(|class| class.is_absolute());
                if last.is_absolute() {
                    known.reached_from.extend(classes.map(|class| (class.as_str(), last.as_str())));
                }
            }
        }
        known.and(Self::default())
    }

    fn and(mut self, other: Self) -> Self {
        self.features.extend(other.features);
        self.reached_from.extend(other.reached_from);
        // Classes make the most readable evidence, so they are tried first.
        self.features.sort_by_key(|feature| (feature.iri() == RDF_TYPE, *feature));
        self.features.dedup();
        self
    }

    /// What is known of the node at the far end of a link from this one.
    pub fn across(&self, (iri, forward): (&'q Iri, bool)) -> Self {
        let mut far = Self { features: feature_of((iri, !forward)).into_iter().collect(), ..Self::default() };
        if forward && iri.is_absolute() {
            far.reached_from.extend(self.classes().map(|class| (class, iri.as_str())));
        }
        far
    }

    pub fn classes(&self) -> impl Iterator<Item = &'q str> {
        self.features.iter().filter_map(|feature| if let Feature::Class(class) = feature { Some(*class) } else { None })
    }

    /// Whether it cannot be a literal, since it is some triple's subject.
    pub fn is_resource(&self) -> bool {
        self.features.iter().any(|feature| !matches!(feature, Feature::In(_)))
    }
}

impl<'a> Context<'a> {
    /// What holds of `var` in every row of `site` that can count for the answer, leaving out the elements at `except`.
    pub fn known(&self, site: &Site<'a>, var: Var, except: &[usize]) -> Known<'a> {
        let (mut known, mut triples) = (Known::default(), Vec::new());
        let own = site.elements().iter().enumerate().filter(|(index, _)| !except.contains(index));
        own.for_each(|(_, element)| required_triples(element, &mut triples));
        // A row whose value the surroundings would refuse finds no partner there.
        let mut inner = site;
        while let Some((parent, index)) = self.parent(inner) {
            let is_tied = match inner.role {
                Role::Nested | Role::Branch => true,
                Role::Optional | Role::Minus => parent.before(index).certain.contains(var),
                _ => false,
            };
            if !is_tied || parent.frozen {
                break;
            }
            // Only `var` is tied across an OPTIONAL or a MINUS, so no triple within may borrow a class from outside.
            if matches!(inner.role, Role::Optional | Role::Minus) {
                known = known.and(Known::from_triples(&std::mem::take(&mut triples), var));
            }
            let others = parent.elements().iter().enumerate().filter(|(at, _)| *at != index);
            others.for_each(|(_, element)| required_triples(element, &mut triples));
            inner = parent;
        }
        known.and(Known::from_triples(&triples, var))
    }
}

fn required_triples<'q>(element: &'q Element, triples: &mut Vec<&'q Triple>) {
    match &element.kind {
        ElementKind::Triple(triple) if !sparql_query::scope::is_magic(triple) => triples.push(triple),
        ElementKind::Group(group) => group.elements.iter().for_each(|inner| required_triples(inner, triples)),
        _ => {}
    }
}
