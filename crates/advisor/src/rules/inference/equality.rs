//! The patterns that lead from one name of a thing to its other names.

use sparql_catalog::Feature;
use sparql_query::model::{Element, Path, Term, Variables};

use super::classes::{Sources, union};
use super::roles::{any_of, chain, link, repeated, triple};
use super::{Entailment, SAME_AS};

pub struct Equality<'a> {
    /// Any number of `owl:sameAs` links, and of shared values of inverse functional properties.
    pub aliases: Path,
    /// Each key's class and properties. A path cannot say "agrees on all of these", so a key is applied once.
    keys: Vec<(Sources<'a>, Vec<Path>)>,
}

impl<'a> Entailment<'a> {
    /// `None` if nothing suggests that two names in the data mean one thing.
    pub fn equality(&self) -> Option<Equality<'a>> {
        let stated = any_of([true, false].map(|forward| self.path((SAME_AS, forward), None)));
        let may_be_shared = |property: &'a str| {
            let is_unique = |graph: &&sparql_catalog::GraphStats| graph.at_most_one(&[], Feature::In(property));
            self.path((property, true), None) != Some(link((property, true)))
                || !self.data.as_ref().is_some_and(|data| data.graphs.iter().all(is_unique))
        };
        let identifying = self.schema.properties.iter().filter(|(_, axioms)| axioms.inverse_functional);
        let shared = any_of(identifying.filter(|(property, _)| may_be_shared(property)).map(|(property, _)| {
            chain([
                self.path((property, true), stated.clone().map(repeated).as_ref()),
                self.path((property, false), None),
            ])
        }));
        let is_stated =
            self.nodes_with(Feature::Out(SAME_AS)).map_or(!self.schema.same_as.is_empty(), |nodes| nodes > 0);
        let is_suggested = is_stated || shared.is_some();
        let aliases = repeated(any_of([stated, shared]).unwrap_or_else(|| link((SAME_AS, true))));

        let mut keys = Vec::new();
        for (class, axioms) in &self.schema.classes {
            for key in axioms.keys.iter().filter(|key| key.iter().all(|property| may_be_shared(property))) {
                let paths = key.iter().map(|property| self.path((property, true), Some(&aliases)));
                keys.extend(Some(self.sources(class)).filter(|sources| sources.len() > 0).zip(paths.collect()));
            }
        }
        (is_suggested || !keys.is_empty()).then_some(Equality { aliases, keys })
    }

    /// A pattern that matches if `known` and `other` name the same thing.
    pub fn same(&self, equality: &Equality<'a>, known: &Term, other: &Term, variables: &mut Variables) -> Vec<Element> {
        let alias = |from: &Term, to: &Term| Element::from(triple(from.clone(), equality.aliases.clone(), to.clone()));
        let mut branches = vec![vec![alias(known, other)]];
        for (class, paths) in &equality.keys {
            let [first, second] = ["keyed", "twin"].map(|name| Term::Var(variables.fresh(name)));
            let mut branch = vec![alias(known, &first)];
            for path in paths {
                let value = Term::Var(variables.fresh("key"));
                branch.extend([&first, &second].map(|node| triple(node.clone(), path.clone(), value.clone()).into()));
            }
            branch.extend(
                [&first, &second]
                    .into_iter()
                    .flat_map(|node| self.instances(class, node, Some(&equality.aliases), variables)),
            );
            branch.push(alias(&second, other));
            branches.push(branch);
        }
        union(branches)
    }
}

impl Equality<'_> {
    pub fn has_keys(&self) -> bool {
        !self.keys.is_empty()
    }
}
