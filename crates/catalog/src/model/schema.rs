//! What ontologies and shapes declare. None of it is a fact about the data until it is counted or verified.

use std::collections::{BTreeMap, BTreeSet};

pub type Iris = BTreeSet<String>;

/// Axioms about named classes and properties, as declared and without their closure. Hierarchies may have cycles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schema {
    pub classes: BTreeMap<String, ClassAxioms>,
    pub properties: BTreeMap<String, PropertyAxioms>,
    /// Both ways round, like every symmetric relation here.
    pub same_as: BTreeMap<String, Iris>,
    pub different_from: BTreeMap<String, Iris>,
    /// SHACL property shapes, by target class and then by path. They entail nothing.
    pub shapes: BTreeMap<String, BTreeMap<String, Shape>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ClassAxioms {
    pub label: Option<String>,
    /// By `rdfs:subClassOf`, by `owl:equivalentClass` both ways, from a member to its union, and from an
    /// intersection to its members.
    pub superclasses: Iris,
    /// The reverse of `superclasses`.
    pub subclasses: Iris,
    /// Whatever has all classes of one of these lists has this class.
    pub intersections: BTreeSet<Vec<String>>,
    /// The individuals that `owl:oneOf` lists.
    pub members: Iris,
    pub keys: BTreeSet<Vec<String>>,
    /// Disjoint classes and complements.
    pub disjoint: Iris,
    /// The most values of a property, from unqualified cardinality restrictions.
    pub max_cardinalities: BTreeMap<String, u64>,
    /// The classes of a property's values on this class, from `owl:allValuesFrom`.
    pub value_classes: BTreeMap<String, Iris>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PropertyAxioms {
    pub label: Option<String>,
    /// By `rdfs:subPropertyOf`, and by `owl:equivalentProperty` both ways.
    pub superproperties: Iris,
    pub subproperties: Iris,
    /// Every subject has all of these classes.
    pub domains: Iris,
    /// Datatypes too.
    pub ranges: Iris,
    /// Anonymous unions: every subject has some class of each list, which entails none of them.
    pub domain_choices: BTreeSet<Vec<String>>,
    pub range_choices: BTreeSet<Vec<String>>,
    pub inverses: Iris,
    /// Each chain entails this property.
    pub chains: BTreeSet<Vec<ChainLink>>,
    pub disjoint: Iris,
    pub symmetric: bool,
    pub transitive: bool,
    pub asymmetric: bool,
    pub irreflexive: bool,
    pub functional: bool,
    pub inverse_functional: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ChainLink {
    pub property: String,
    pub inverse: bool,
}

/// What shapes demand of one property on one class.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shape {
    pub min_count: Option<u64>,
    pub max_count: Option<u64>,
    /// The classes that `sh:class` names, alone or within `sh:or`.
    pub classes: Iris,
    pub datatypes: Iris,
}

impl Schema {
    pub fn is_empty(&self) -> bool {
        self.classes.is_empty()
            && self.properties.is_empty()
            && self.same_as.is_empty()
            && self.different_from.is_empty()
            && self.shapes.is_empty()
    }

    /// Adds the axioms of another file.
    pub(crate) fn add(&mut self, other: Self) {
        for (iri, class) in other.classes {
            self.classes.entry(iri).or_default().add(class);
        }
        for (iri, property) in other.properties {
            self.properties.entry(iri).or_default().add(property);
        }
        add_relation(&mut self.same_as, other.same_as);
        add_relation(&mut self.different_from, other.different_from);
        for (class, shapes) in other.shapes {
            let own = self.shapes.entry(class).or_default();
            shapes.into_iter().for_each(|(path, shape)| own.entry(path).or_default().add(shape));
        }
    }

    /// A class and all classes above it.
    pub fn superclasses<'a>(&'a self, class: &'a str) -> BTreeSet<&'a str> {
        related(class, &|iri| Some(&self.classes.get(iri)?.superclasses))
    }

    /// A class and all classes below it.
    pub fn subclasses<'a>(&'a self, class: &'a str) -> BTreeSet<&'a str> {
        related(class, &|iri| Some(&self.classes.get(iri)?.subclasses))
    }

    /// A property and all properties above it.
    pub fn superproperties<'a>(&'a self, property: &'a str) -> BTreeSet<&'a str> {
        related(property, &|iri| Some(&self.properties.get(iri)?.superproperties))
    }
}

impl ClassAxioms {
    fn add(&mut self, other: Self) {
        self.label = self.label.take().or(other.label);
        self.superclasses.extend(other.superclasses);
        self.subclasses.extend(other.subclasses);
        self.intersections.extend(other.intersections);
        self.members.extend(other.members);
        self.keys.extend(other.keys);
        self.disjoint.extend(other.disjoint);
        other.max_cardinalities.into_iter().for_each(|(property, most)| self.limit(property, most));
        add_relation(&mut self.value_classes, other.value_classes);
    }

    pub(crate) fn limit(&mut self, property: String, most: u64) {
        let known = self.max_cardinalities.entry(property).or_insert(most);
        *known = most.min(*known);
    }
}

impl PropertyAxioms {
    fn add(&mut self, other: Self) {
        self.label = self.label.take().or(other.label);
        self.superproperties.extend(other.superproperties);
        self.subproperties.extend(other.subproperties);
        self.domains.extend(other.domains);
        self.ranges.extend(other.ranges);
        self.domain_choices.extend(other.domain_choices);
        self.range_choices.extend(other.range_choices);
        self.inverses.extend(other.inverses);
        self.chains.extend(other.chains);
        self.disjoint.extend(other.disjoint);
        self.symmetric |= other.symmetric;
        self.transitive |= other.transitive;
        self.asymmetric |= other.asymmetric;
        self.irreflexive |= other.irreflexive;
        self.functional |= other.functional;
        self.inverse_functional |= other.inverse_functional;
    }
}

impl Shape {
    pub(crate) fn add(&mut self, other: Self) {
        self.min_count = self.min_count.max(other.min_count);
        self.max_count = self.max_count.into_iter().chain(other.max_count).min();
        self.classes.extend(other.classes);
        self.datatypes.extend(other.datatypes);
    }
}

fn add_relation(relation: &mut BTreeMap<String, Iris>, more: BTreeMap<String, Iris>) {
    more.into_iter().for_each(|(key, iris)| relation.entry(key).or_default().extend(iris));
}

fn related<'a>(start: &'a str, next: &dyn Fn(&str) -> Option<&'a Iris>) -> BTreeSet<&'a str> {
    closure(start, &|iri, open| open.extend(next(iri).into_iter().flatten().map(String::as_str)))
}

/// Everything that can be reached from `start`, which is included. It ends on cycles.
pub fn closure<T: Copy + Ord>(start: T, next: &dyn Fn(T, &mut Vec<T>)) -> BTreeSet<T> {
    let (mut seen, mut open) = (BTreeSet::new(), vec![start]);
    while let Some(item) = open.pop() {
        if seen.insert(item) {
            next(item, &mut open);
        }
    }
    seen
}
