//! The pattern that matches what a schema entails to be an instance of a class.

use std::collections::BTreeSet;

use sparql_catalog::{Feature, GraphStats, closure};
use sparql_query::model::vocabulary::{RDF_TYPE, XSD_BOOLEAN};
use sparql_query::model::{
    Element, ElementKind, Expression, ExpressionKind, Group, Iri, Literal, Path, Term, Triple, Values, Variables, Verb,
};

use super::Entailment;
use super::roles::{Role, any_of, feature, triple};

/// Intersections within intersections are followed no deeper than this.
const DEEPEST: usize = 3;

/// The ways in which a node comes to have a class, less those that the statistics show to add nothing.
pub struct Sources<'a> {
    /// The class itself comes first, if anything has it.
    pub classes: Vec<&'a str>,
    /// Properties whose domain or range it is.
    pub roles: Vec<Role<'a>>,
    /// Those of them that a chain entails too.
    pub chained: Vec<Role<'a>>,
    pub members: BTreeSet<&'a str>,
    pub intersections: Vec<Vec<Sources<'a>>>,
}

impl<'a> Entailment<'a> {
    pub fn sources(&self, class: &'a str) -> Sources<'a> {
        self.sources_within(class, &[])
    }

    fn sources_within(&self, class: &'a str, open: &[&'a str]) -> Sources<'a> {
        let below = closure(class, &|class, open| {
            let subclasses = self.schema.classes.get(class).map(|axioms| &axioms.subclasses);
            open.extend(subclasses.into_iter().chain(self.schema.same_as.get(class)).flatten().map(String::as_str));
        });
        let adds = |given: Feature, classes: &[&str]| {
            !self.is_absent(given) && classes.iter().all(|class| self.lacking(given, Feature::Class(class)) != Some(0))
        };
        let mut classes = Vec::new();
        for other in [class].into_iter().chain(below.iter().copied().filter(|&other| other != class)) {
            if adds(Feature::Class(other), &classes) {
                classes.push(other);
            }
        }
        let mut roles = BTreeSet::new();
        for (property, axioms) in &self.schema.properties {
            for (ends, forward) in [(&axioms.domains, true), (&axioms.ranges, false)] {
                if ends.iter().any(|end| below.contains(end.as_str())) {
                    roles.extend(self.below((property, forward)));
                }
            }
        }
        let has_chain = |role: &Role<'a>| {
            self.axioms(role.0).is_some_and(|axioms| !axioms.chains.is_empty())
                && self.path(*role, None) != self.stored(*role)
        };
        let axioms = || below.iter().filter_map(|class| self.schema.classes.get(*class));
        let open = [open, &[class]].concat();
        // An intersection with a member below the class finds nothing new.
        let is_new = |part: &String| !below.contains(part.as_str()) && !open.contains(&part.as_str());
        let lists = axioms().flat_map(|axioms| &axioms.intersections);
        let intersections = (lists.filter(|list| open.len() <= DEEPEST && list.iter().all(is_new)))
            .map(|list| list.iter().map(|part| self.sources_within(part, &open)).collect::<Vec<_>>())
            .filter(|parts| parts.iter().all(|part| part.len() > 0));
        Sources {
            chained: roles.iter().copied().filter(has_chain).collect(),
            roles: roles.into_iter().filter(|&role| adds(feature(role), &classes)).collect(),
            members: axioms().flat_map(|axioms| &axioms.members).map(String::as_str).collect(),
            intersections: intersections.collect(),
            classes,
        }
    }

    /// A pattern that matches `node` once or more if it has the class. `aliases` leads to a node's other names.
    pub fn instances(
        &self,
        sources: &Sources<'a>,
        node: &Term,
        aliases: Option<&Path>,
        variables: &mut Variables,
    ) -> Vec<Element> {
        let iri = |iri: &str| Term::Iri(Iri::new(iri));
        let typed = |class| Triple::new(node.clone(), Verb::Iri(Iri::new(RDF_TYPE)), class).into();
        let mut branches: Vec<Vec<Element>> = Vec::new();
        match sources.classes.as_slice() {
            [] => {}
            [class] => branches.push(vec![typed(iri(class))]),
            classes => {
                let var = variables.fresh("class");
                let listed = ElementKind::Values(Values::of(var, classes.iter().map(|class| iri(class))));
                branches.push(vec![listed.into(), typed(Term::Var(var))]);
            }
        }
        let links = sources.roles.iter().map(|&role| self.stored(role));
        if let Some(path) = any_of(links.chain(sources.chained.iter().map(|&role| self.path(role, aliases)))) {
            let mut branch = vec![triple(node.clone(), path, Term::Var(variables.anonymous_blank())).into()];
            // A range says nothing of a literal, which cannot have a type.
            if !node.is_constant()
                && sources.roles.iter().chain(&sources.chained).any(|&role| self.may_start_at_literal(role))
            {
                branch.push(not_literal(node.clone().into()));
            }
            branches.push(branch);
        }
        match node {
            Term::Var(var) if !sources.members.is_empty() => {
                let listed = Values::of(*var, sources.members.iter().map(|member| iri(member)));
                branches.push(vec![ElementKind::Values(listed).into()]);
            }
            Term::Iri(own) if sources.members.contains(own.as_str()) => branches.push(Vec::new()),
            _ => {}
        }
        for parts in &sources.intersections {
            // Each class of an intersection may be stated under another name of the node.
            let has_part = |part| match aliases {
                Some(path) => {
                    let name = Term::Var(variables.fresh("name"));
                    let mut elements = self.instances(part, &name, aliases, variables);
                    elements.push(triple(name, path.clone(), node.clone()).into());
                    elements
                }
                None => self.instances(part, node, None, variables),
            };
            branches.push(parts.iter().flat_map(has_part).collect());
        }
        union(branches)
    }

    fn may_start_at_literal(&self, (property, forward): Role) -> bool {
        let has_none =
            |graph: &&GraphStats| graph.properties.get(property).is_some_and(|stats| stats.kinds.literals == Some(0));
        !forward && !self.data.as_ref().is_some_and(|data| data.graphs.iter().all(has_none))
    }
}

impl Sources<'_> {
    /// How many classes, properties and individuals its pattern names.
    pub fn len(&self) -> usize {
        let parts: usize = self.intersections.iter().flatten().map(Self::len).sum();
        self.classes.len() + self.roles.len() + self.chained.len() + self.members.len() + parts
    }
}

/// The elements that match what any branch matches.
pub fn union(mut branches: Vec<Vec<Element>>) -> Vec<Element> {
    match branches.len() {
        0 => vec![ElementKind::Filter(Term::Literal(Literal::typed("false", XSD_BOOLEAN)).into()).into()],
        1 => branches.swap_remove(0),
        _ => vec![ElementKind::Union(branches.into_iter().map(Group::new).collect()).into()],
    }
}

pub fn not_literal(node: Expression) -> Element {
    ElementKind::Filter(ExpressionKind::Not(Box::new(Expression::call("ISLITERAL", vec![node]))).into()).into()
}
