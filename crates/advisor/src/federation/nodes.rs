//! Which nodes can stand at one end of a pattern in one source, and whether two such sets can meet.

use sparql_catalog::{Counts, PropertyStats};

use crate::model::Term;

#[derive(Clone, Debug)]
pub(super) struct Nodes {
    pub source: usize,
    /// Every IRI starts with one of these. None if that is not known.
    namespaces: Option<Vec<String>>,
    literals: bool,
    /// Whether there are blank nodes, if that is known.
    pub blanks: Option<bool>,
}

impl Nodes {
    pub fn any(source: usize) -> Self {
        Self { source, namespaces: None, literals: true, blanks: None }
    }

    pub fn subjects(source: usize, property: &PropertyStats) -> Self {
        let blanks = property.blank_subjects.map(|count| count > 0);
        Self { source, namespaces: listed(&property.subject_namespaces), literals: false, blanks }
    }

    pub fn objects(source: usize, property: &PropertyStats) -> Self {
        let kinds = property.kinds;
        Self {
            source,
            namespaces: if kinds.iris == Some(0) { Some(Vec::new()) } else { listed(&property.object_namespaces) },
            literals: kinds.literals != Some(0) || kinds.triple_terms.is_some_and(|count| count > 0),
            blanks: kinds.blanks.map(|count| count > 0),
        }
    }

    pub fn constants(terms: &mut dyn Iterator<Item = &Term>) -> Self {
        let mut nodes = Self { source: usize::MAX, namespaces: Some(Vec::new()), literals: false, blanks: Some(false) };
        for term in terms {
            match (term.as_iri(), &mut nodes.namespaces) {
                (Some(iri), Some(namespaces)) if iri.is_absolute() => namespaces.push(iri.as_str().to_owned()),
                (Some(_), namespaces) => *namespaces = None,
                (None, _) => nodes.literals = true,
            }
        }
        nodes
    }

    pub fn are_all_blank(&self) -> bool {
        !self.literals && self.namespaces.as_ref().is_some_and(Vec::is_empty)
    }

    /// A blank node belongs to one source.
    pub fn may_share_blank(&self, other: &Self) -> bool {
        self.source == other.source && self.blanks != Some(false) && other.blanks != Some(false)
    }

    pub fn may_meet(&self, other: &Self) -> bool {
        let share_iri = match (&self.namespaces, &other.namespaces) {
            (Some(ours), Some(theirs)) => {
                ours.iter().any(|a| theirs.iter().any(|b| a.starts_with(b.as_str()) || b.starts_with(a.as_str())))
            }
            (Some(known), None) | (None, Some(known)) => !known.is_empty(),
            (None, None) => true,
        };
        share_iri || (self.literals && other.literals) || self.may_share_blank(other)
    }
}

fn listed(namespaces: &Counts<String>) -> Option<Vec<String>> {
    namespaces.complete.then(|| namespaces.keys().cloned().collect())
}
