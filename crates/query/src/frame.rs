//! What an update asks of the query that stands for its pattern.

use std::collections::BTreeSet;

use crate::model::{Element, ElementKind, Group, Query, Verb};
use crate::scope::is_magic;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    /// By the earlier operations of the request.
    pub changed: Changed,
    /// Whether the pattern reads any of that, so that neither statistics nor the endpoint describe what it will see.
    pub is_stale: bool,
    /// Whether a `GRAPH` round the whole pattern stands for the update's `WITH`.
    pub is_in_graph: bool,
    /// Whether the pattern is also what is deleted, as in DELETE WHERE.
    pub is_own_template: bool,
}

/// The triples that may have been inserted or deleted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Changed {
    Predicates(BTreeSet<String>),
    Anything,
}

impl Default for Changed {
    fn default() -> Self {
        Self::Predicates(BTreeSet::new())
    }
}

impl Frame {
    /// Whether the update can take this rewrite. It has room for another pattern, and for nothing else.
    pub fn fits(&self, original: &Query, rewritten: &Query) -> bool {
        let (old, new) = (&original.body, &rewritten.body);
        let only_graph = |pattern: &Group| match pattern.elements.as_slice() {
            [Element { kind: ElementKind::Graph { name, .. }, .. }] => Some(name.clone()),
            _ => None,
        };
        (&old.head, &old.modifiers, &old.values) == (&new.head, &new.modifiers, &new.values)
            && (&original.dataset, &original.pragmas) == (&rewritten.dataset, &rewritten.pragmas)
            && rewritten.named_subqueries.is_empty()
            && (!self.is_in_graph || only_graph(&old.pattern) == only_graph(&new.pattern))
    }

    /// Whether what holds of the data before the request can prove this rewrite. It can if neither text reads what has
    /// changed since, for then each answers as it did before.
    pub fn trusts_data(&self, rewritten: &Query) -> bool {
        !self.is_stale && !self.changed.is_read_by(rewritten)
    }
}

impl Changed {
    pub fn is_nothing(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn add_template(&mut self, template: &Group) {
        template.walk(&mut |element| match (&element.kind, &mut *self) {
            (ElementKind::Graph { .. }, _) | (_, Self::Anything) => {}
            (_, Self::Predicates(predicates)) => match element.as_triple().and_then(|triple| triple.predicate()) {
                // Only the store knows what a relative IRI names.
                Some(iri) if iri.is_absolute() => predicates.extend([iri.as_str().to_owned()]),
                _ => *self = Self::Anything,
            },
        });
    }

    pub(crate) fn is_read_by(&self, query: &Query) -> bool {
        let predicates = match self {
            Self::Anything => return true,
            Self::Predicates(predicates) if predicates.is_empty() => return false,
            Self::Predicates(predicates) => predicates,
        };
        let mut is_read = false;
        query.walk(&mut |element| is_read |= reads(element, predicates));
        is_read
    }
}

/// Whether this element itself may answer otherwise once triples with these predicates have changed.
fn reads(element: &Element, predicates: &BTreeSet<String>) -> bool {
    match &element.kind {
        // A path of no length matches every node of the graph, whichever triple brought it there.
        ElementKind::Triple(triple) if is_magic(triple) || triple.may_have_length_zero() => true,
        ElementKind::Triple(triple) => {
            let mut links = Vec::new();
            match &triple.verb {
                Verb::Var(_) => return true,
                Verb::Iri(iri) => links.push(Some(iri)),
                Verb::Path(path) => path.for_each_link(&mut |link| links.push(link)),
            }
            links.into_iter().any(|link| link.is_none_or(|iri| !iri.is_absolute() || predicates.contains(iri.as_str())))
        }
        // Without a triple of its own, it asks which graphs there are.
        ElementKind::Graph { group, .. } => group.triples().next().is_none(),
        ElementKind::Service { .. } | ElementKind::Opaque(_) => true,
        _ => false,
    }
}
