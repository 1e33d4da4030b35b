//! Which nodes can stand at one end of a pattern in one source, and whether two such sets can meet.

use sparql_catalog::{Counts, Groups, PropertyStats, SubjectIndex};
use sparql_query::model::{Term, Var};

/// The variable's value is in one of these sets.
pub(super) type Bound = (Var, Vec<Nodes>);

#[derive(Clone, Debug)]
pub(super) struct Nodes {
    pub source: usize,
    /// Every IRI starts with one of these. None if that is not known.
    namespaces: Option<Vec<String>>,
    literals: bool,
    /// Whether there are blank nodes, if that is known.
    pub blanks: Option<bool>,
    /// Every IRI is a subject in one of these groups.
    groups: Option<Groups>,
    /// No other group, at any source, holds one of the IRIs.
    reach: Option<Groups>,
}

impl Nodes {
    pub fn any(source: usize) -> Self {
        Self { source, namespaces: None, literals: true, blanks: None, groups: None, reach: None }
    }

    pub fn subjects(source: usize, property: &PropertyStats) -> Self {
        let blanks = property.blank_subjects.map(|count| count > 0);
        Self { source, namespaces: listed(&property.subject_namespaces), literals: false, blanks, ..Self::any(source) }
    }

    /// Adds that they are subjects, of a predicate or of any.
    #[must_use]
    pub fn of_subjects(self, index: &SubjectIndex, predicate: Option<&str>) -> Self {
        let (groups, reach) = index.subjects(self.source, predicate).unzip();
        Self { literals: false, groups, reach, ..self }
    }

    pub fn objects(source: usize, property: &PropertyStats) -> Self {
        let kinds = property.kinds;
        Self {
            source,
            namespaces: if kinds.iris == Some(0) { Some(Vec::new()) } else { listed(&property.object_namespaces) },
            literals: kinds.literals != Some(0) || kinds.triple_terms.is_some_and(|count| count > 0),
            blanks: kinds.blanks.map(|count| count > 0),
            ..Self::any(source)
        }
    }

    pub fn constants<'t>(terms: impl IntoIterator<Item = &'t Term>, index: Option<&SubjectIndex>) -> Self {
        let mut nodes =
            Self { namespaces: Some(Vec::new()), literals: false, blanks: Some(false), ..Self::any(usize::MAX) };
        for term in terms {
            match (term.as_iri(), &mut nodes.namespaces) {
                (Some(iri), Some(namespaces)) if iri.is_absolute() => namespaces.push(iri.as_str().to_owned()),
                (Some(_), namespaces) => *namespaces = None,
                (None, _) => nodes.literals = true,
            }
        }
        nodes.reach = index
            .zip(nodes.namespaces.as_ref())
            .and_then(|(index, iris)| index.holding(iris.iter().map(String::as_str)));
        nodes
    }

    /// A blank node belongs to one source.
    pub fn may_share_blank(&self, other: &Self) -> bool {
        self.source == other.source && self.blanks != Some(false) && other.blanks != Some(false)
    }

    pub fn may_meet(&self, other: &Self) -> bool {
        (self.literals && other.literals) || self.may_share_blank(other) || self.may_share_iri(other)
    }

    fn may_share_iri(&self, other: &Self) -> bool {
        let reaches = |from: &Self, to: &Self| {
            from.reach.as_ref().zip(to.groups.as_ref()).is_none_or(|(reach, groups)| reach.intersects(groups))
        };
        reaches(self, other)
            && reaches(other, self)
            && match (&self.namespaces, &other.namespaces) {
                (Some(ours), Some(theirs)) => {
                    ours.iter().any(|a| theirs.iter().any(|b| a.starts_with(b.as_str()) || b.starts_with(a.as_str())))
                }
                (Some(known), None) | (None, Some(known)) => !known.is_empty(),
                (None, None) => true,
            }
    }
}

fn listed(namespaces: &Counts<String>) -> Option<Vec<String>> {
    namespaces.complete.then(|| namespaces.keys().cloned().collect())
}
