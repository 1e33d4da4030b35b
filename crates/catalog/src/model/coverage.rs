//! The facts that rewrites rest on: which nodes have what, and how often.

use super::{Feature, GraphStats, PropertyStats};

/// Of the nodes that have some features, how many have another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coverage {
    pub nodes: u64,
    pub with_wanted: u64,
    /// The triples that give those nodes the wanted feature.
    pub triples: Option<u64>,
    /// These are the true numbers.
    pub exact: bool,
}

impl Coverage {
    /// There are such nodes, and each has the wanted feature.
    pub fn is_total(&self) -> bool {
        self.nodes > 0 && self.with_wanted == self.nodes
    }

    /// No node has the wanted feature twice.
    pub fn is_single(&self) -> bool {
        self.triples == Some(self.with_wanted)
    }
}

impl GraphStats {
    /// Of the nodes that have all of `given`, how many have `wanted`.
    ///
    /// Answers from complete characteristic sets, or else from the partitions if one feature is given. Without
    /// such sets, try each feature alone: what holds of all its nodes holds of those that have the others too.
    pub fn coverage(&self, given: &[Feature], wanted: Feature) -> Option<Coverage> {
        if self.characteristic_sets.complete {
            return Some(self.coverage_from_sets(given, wanted));
        }
        match given {
            [first, rest @ ..] if rest.iter().all(|other| other == first) => {
                self.coverage_from_partitions(*first, wanted)
            }
            _ => None,
        }
    }

    /// How many nodes have a feature.
    pub fn nodes_with(&self, feature: Feature) -> Option<u64> {
        let listed = match feature {
            Feature::Class(class) => self.classes.get(class).map(|class| class.entities),
            Feature::Out(property) => self.properties.get(property).map(|property| property.distinct_subjects),
            Feature::In(property) => self.properties.get(property).map(|property| property.distinct_objects),
        };
        listed.unwrap_or(self.complete.then_some(0))
    }

    /// Whether no node that has all of `given` has `wanted` twice. It is proven if the graph is `exact`.
    pub fn at_most_one(&self, given: &[Feature], wanted: Feature) -> bool {
        let single = |stats: &PropertyStats| {
            let (most, nodes) = match wanted {
                Feature::In(_) => (stats.max_fan_in, stats.distinct_objects),
                _ => (stats.max_fan_out, stats.distinct_subjects),
            };
            most.map_or(nodes.is_some() && nodes == stats.triples, |most| most <= 1)
        };
        let single_on_class = |feature: &Feature| match (*feature, wanted) {
            (Feature::Class(class), Feature::Out(property)) => self.class_property(class, property).is_some_and(single),
            _ => false,
        };
        matches!(wanted, Feature::Class(_))
            || self.properties.get(wanted.iri()).is_some_and(single)
            || given.iter().any(single_on_class)
            || (self.characteristic_sets.complete && self.coverage_from_sets(given, wanted).is_single())
    }

    fn coverage_from_sets(&self, given: &[Feature], wanted: Feature) -> Coverage {
        let wanted = self.characteristic_sets.id(wanted);
        let (mut nodes, mut with_wanted, mut triples) = (0u64, 0u64, 0u64);
        for set in self.characteristic_sets.matching(given) {
            nodes = nodes.saturating_add(set.nodes);
            if let Some(count) = wanted.and_then(|id| set.triples(id)) {
                with_wanted = with_wanted.saturating_add(set.nodes);
                triples = triples.saturating_add(count);
            }
        }
        Coverage { nodes, with_wanted, triples: Some(triples), exact: self.exact }
    }

    fn coverage_from_partitions(&self, given: Feature, wanted: Feature) -> Option<Coverage> {
        let nodes = self.nodes_with(given)?;
        let (with_wanted, triples) = match (given, wanted) {
            _ if nodes == 0 || self.nodes_with(wanted) == Some(0) => (0, Some(0)),
            _ if given == wanted => (nodes, self.triples_of(wanted)),
            (Feature::Class(class), Feature::Out(property)) => self.on_class(class, property)?,
            (Feature::Out(property), Feature::Class(class)) => {
                let (subjects, _) = self.on_class(class, property)?;
                (subjects, Some(subjects))
            }
            (Feature::In(property), Feature::Class(class)) => {
                // Partitions count triples here, which tells the number of nodes only when it is all or none.
                let property = self.properties.get(property)?;
                match property.object_classes.count(class)? {
                    0 => (0, Some(0)),
                    typed if Some(typed) == property.triples => (nodes, Some(nodes)),
                    _ => return None,
                }
            }
            _ => return None,
        };
        // Somebody else's counts can contradict each other.
        (with_wanted <= nodes).then_some(Coverage { nodes, with_wanted, triples, exact: self.exact })
    }

    fn triples_of(&self, feature: Feature) -> Option<u64> {
        match feature {
            Feature::Class(class) => self.classes.get(class)?.entities,
            Feature::Out(property) | Feature::In(property) => self.properties.get(property)?.triples,
        }
    }

    /// The subjects and triples of a property on a class.
    fn on_class(&self, class: &str, property: &str) -> Option<(u64, Option<u64>)> {
        let class = self.classes.get(class)?;
        match class.properties.get(property) {
            Some(stats) => Some((stats.distinct_subjects?, stats.triples)),
            None => class.complete.then_some((0, Some(0))),
        }
    }
}
