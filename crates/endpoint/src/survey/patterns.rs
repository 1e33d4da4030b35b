//! The triple patterns of a query, and which of them are worth counting together.

use sparql_estimate::Context;
use sparql_estimate::rows::text_source;
use sparql_query::model::{Element, ElementKind, Iri, Term, Triple, Var, VarSet, Verb};
use sparql_query::scope::{ActiveGraph, Site, Vars, is_magic};

pub(super) struct Pattern<'q> {
    pub element: &'q Element,
    pub triple: &'q Triple,
    /// The name of the `GRAPH` that it stands in.
    pub graph: Option<Term>,
    site: &'q Site<'q>,
}

/// The patterns that the user's own endpoint matches, outer groups first.
pub(super) struct Patterns<'q> {
    cx: &'q Context<'q>,
    pub all: Vec<Pattern<'q>>,
}

pub(crate) fn graph_name(site: &Site) -> Option<Term> {
    match site.graph {
        ActiveGraph::Default => None,
        ActiveGraph::Named(iri) => Some(Term::Iri(iri.clone())),
        ActiveGraph::Variable(var) => Some(Term::Var(var)),
    }
}

impl<'q> Pattern<'q> {
    /// Its predicate, or those of its path. `None` stands for any.
    pub fn predicates(&self) -> Vec<Option<&'q Iri>> {
        let mut links = Vec::new();
        match &self.triple.verb {
            Verb::Iri(iri) => links.push(Some(iri)),
            Verb::Var(_) => links.push(None),
            Verb::Path(path) => path.for_each_link(&mut |link| links.push(link)),
        }
        links
    }

    pub fn has_constant_end(&self) -> bool {
        self.triple.subject.is_constant() || self.triple.object.is_constant()
    }
}

impl<'q> Patterns<'q> {
    pub fn of(cx: &'q Context<'q>) -> Self {
        let mut all = Vec::new();
        for site in cx.sites.iter().filter(|site| site.service.is_none()) {
            for element in site.elements() {
                let triple = element.as_triple().filter(|triple| !is_magic(triple));
                all.extend(triple.map(|triple| Pattern { element, triple, graph: graph_name(site), site }));
            }
        }
        Self { cx, all }
    }

    /// The patterns of a group, and then those of the groups around it that read the same graph.
    fn seen_from(&self, site: &'q Site<'q>) -> impl Iterator<Item = &Pattern<'q>> {
        let sites = std::iter::once(site).chain(self.cx.ancestors(site)).filter(|outer| outer.graph == site.graph);
        sites.flat_map(|site| self.all.iter().filter(move |pattern| pattern.site.group.id == site.group.id))
    }

    /// The class that a pattern beside this one gives to a node.
    pub fn class_of(&self, pattern: &Pattern<'q>, node: &Term) -> Option<&'q Iri> {
        node.as_var()?;
        self.seen_from(pattern.site).filter(|other| other.triple.subject == *node).find_map(|it| it.triple.class())
    }

    /// Each pattern with the one that it is reached from, going outwards from the constants.
    pub fn neighbours(&self) -> Vec<(&Pattern<'q>, &Pattern<'q>, Var)> {
        let mut waiting: Vec<&Pattern> = self.all.iter().collect();
        waiting.sort_by_key(|pattern| (!pattern.has_constant_end(), pattern.triple.class().is_some()));
        let (mut reached, mut pairs): (Vec<&Pattern>, _) = (Vec::new(), Vec::new());
        while !waiting.is_empty() {
            let link = |(at, pattern): (usize, &&Pattern<'q>)| {
                let is_near = |other: &Pattern| self.are_joined(pattern, other) || self.are_joined(other, pattern);
                let shared = |other: &Pattern| other.triple.vars().intersection(&pattern.triple.vars()).iter().next();
                reached.iter().find_map(|other| Some((at, *other, shared(other).filter(|_| is_near(other))?)))
            };
            let found = waiting.iter().enumerate().find_map(link);
            let next = waiting.remove(found.map_or(0, |(at, ..)| at));
            pairs.extend(found.map(|(_, from, var)| (from, next, var)));
            reached.push(next);
        }
        pairs
    }

    fn are_joined(&self, inner: &Pattern<'q>, outer: &Pattern) -> bool {
        let mut sites = std::iter::once(inner.site).chain(self.cx.ancestors(inner.site));
        inner.graph == outer.graph && sites.any(|site| site.group.id == outer.site.group.id)
    }

    /// Each operand of a filter that reads the variables of one pattern alone, with that pattern.
    pub fn tests(&self) -> Vec<(&Pattern<'q>, Element)> {
        let mut tests = Vec::new();
        for site in self.cx.sites.iter().filter(|site| site.service.is_none()) {
            for test in site.elements().iter().filter_map(Element::as_filter).flat_map(|it| it.conjuncts()) {
                let read = Vars::of_expression(test);
                if read.fixed
                    || read.mentioned.is_empty()
                    || test.has_exists()
                    || !read.mentioned.is_subset(&site.vars.certain)
                {
                    continue;
                }
                // A sample would seldom hold the one value that is sought, and the counts of values tell better.
                if test.as_equality().is_some_and(|(left, right, _)| text_source(left).or(text_source(right)).is_some())
                {
                    continue;
                }
                let binds_all = |pattern: &&Pattern| {
                    !matches!(pattern.triple.verb, Verb::Path(_)) && read.mentioned.is_subset(&pattern.triple.vars())
                };
                // A value is best told by the predicate that leads to it.
                let is_subject = |pattern: &&Pattern| pattern.triple.subject.as_var() == read.mentioned.single();
                let source = self.seen_from(site).filter(binds_all).min_by_key(is_subject);
                tests.extend(source.map(|pattern| (pattern, ElementKind::Filter(test.clone()).into())));
            }
        }
        tests
    }

    /// The variables that some expression reads.
    pub fn computed_on(&self) -> VarSet {
        let mut vars = VarSet::new();
        for site in &self.cx.sites {
            let own = site.elements().iter().filter_map(|element| match &element.kind {
                ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } => Some(expression),
                _ => None,
            });
            own.chain(site.select.expressions()).for_each(|it| it.walk(&mut |part| vars.extend(part.as_var())));
        }
        vars
    }
}
