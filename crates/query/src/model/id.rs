//! What a node is known by, wherever a change moves it.

use rustc_hash::FxHashSet;

use super::{ElementKind, Query};

/// Names one group, element or subquery of a query and of the queries that are made from it.
///
/// A node that a change makes has none, and one that it copies shares its original's, until [`Query::identify`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

impl NodeId {
    pub const NONE: Self = Self(0);
}

impl Query {
    /// Gives an id of its own to each new or copied node. The others keep theirs, and no id is ever used again.
    pub fn identify(&mut self) {
        let (mut last, mut seen) = (self.last_id.0, FxHashSet::default());
        let mut settle = |id: &mut NodeId| {
            if *id == NodeId::NONE || !seen.insert(*id) {
                last += 1;
                *id = NodeId(last);
            }
        };
        settle(&mut self.body.id);
        self.walk_groups_mut(&mut |group| {
            settle(&mut group.id);
            for element in &mut group.elements {
                settle(&mut element.id);
                if let ElementKind::Select(select) = &mut element.kind {
                    settle(&mut select.id);
                }
            }
        });
        self.last_id = NodeId(last);
    }
}

#[cfg(test)]
mod tests {
    use crate::lower;
    use crate::model::{ElementKind, Group, NodeId};

    #[test]
    fn a_moved_node_keeps_its_id_and_a_copy_gets_another() {
        let mut query = lower::read("ASK { ?a ?p ?b . ?b ?q ?c }", &Default::default()).unwrap().query.unwrap();
        let elements = &mut query.body.pattern.elements;
        let (first, second) = (elements[0].id, elements[1].id);
        let moved = elements.remove(0);
        elements.push(ElementKind::Optional(Group::new(vec![moved.clone(), moved])).into());
        query.identify();

        let mut ids = Vec::new();
        query.walk(&mut |element| ids.push(element.id));
        assert_eq!([ids[0], ids[2]], [second, first]);
        assert!(ids.iter().enumerate().all(|(at, id)| *id != NodeId::NONE && !ids[..at].contains(id)));
    }
}
