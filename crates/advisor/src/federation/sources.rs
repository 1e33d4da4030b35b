//! Selects the sources of each pattern from their statistics and their answers to ASK queries.

use sparql_catalog::{Dataset, GraphStats, PropertyStats, SubjectIndex, Value};

use super::nodes::Nodes;
use super::normalise::is_single_step;
use super::{Ask, FederationOptions, Refused};
use crate::model::vocabulary::{RDF_TYPE, XSD_STRING};
use crate::model::{Element, ElementKind, Group, Iri, Query, Term, Triple, Var, VarSet, Variables, Verb};
use crate::print::{elements_text, standalone_text};

/// An element with the sources of the patterns in it.
pub(super) struct Part {
    pub element: Element,
    /// Its place in its group.
    pub index: usize,
    /// For a triple, a path or a `GRAPH` block, none of which is divided further.
    pub pattern: Option<Pattern>,
    /// The element's groups, in the order of `Element::for_each_group`.
    pub groups: Vec<Vec<Part>>,
}

#[derive(Default)]
pub(super) struct Pattern {
    pub routes: Vec<Route>,
    pub candidates: usize,
    /// No two routes match the same triple, on the user's word.
    pub is_disjoint: bool,
    /// The variables through which it may join on a blank node.
    pub blank_joins: VarSet,
    /// Why it cannot be federated, which matters only if pruning leaves it a route.
    pub refusal: Option<Refused>,
}

/// A pattern at one source, in that source's vocabulary.
pub(super) struct Route {
    pub source: usize,
    pub element: Element,
    /// What is known of the values of the variables that it always binds.
    pub ends: Vec<(Var, Nodes)>,
    /// Set if the statistics cannot tell whether it matches, and an ASK could.
    pub ask: Option<Ask>,
}

impl Part {
    pub fn for_each_pattern<'a>(&'a self, visit: &mut dyn FnMut(&'a Element, &'a Pattern)) {
        self.pattern.iter().for_each(|pattern| visit(&self.element, pattern));
        self.groups.iter().flatten().for_each(|part| part.for_each_pattern(visit));
    }
}

pub(super) struct Selector<'a> {
    pub query: &'a Query,
    pub sources: &'a [Dataset],
    pub subjects: &'a SubjectIndex,
    pub options: &'a FederationOptions,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Match {
    No,
    Maybe,
    Yes,
}

pub(super) fn url(source: &Dataset) -> &str {
    source.endpoint.as_deref().unwrap_or_default()
}

/// Published VoID is taken at its word here, or it could select nothing. An unfinished count of our own is not.
fn lists_all_properties(graph: &GraphStats) -> bool {
    graph.complete || (!graph.exact && !graph.properties.is_empty())
}

impl Selector<'_> {
    pub fn parts(&self, group: &Group) -> Vec<Part> {
        group.elements.iter().enumerate().map(|(index, element)| self.part(element, index)).collect()
    }

    fn part(&self, element: &Element, index: usize) -> Part {
        let mut part = Part { element: element.clone(), index, pattern: None, groups: Vec::new() };
        let anywhere = |refusal| Pattern {
            routes: (0..self.sources.len())
                .map(|source| Route { source, element: element.clone(), ends: Vec::new(), ask: None })
                .collect(),
            refusal: Some(refusal),
            ..Pattern::default()
        };
        match &element.kind {
            ElementKind::Service { .. } => {}
            ElementKind::Triple(triple) => {
                part.pattern = Some(self.pattern(element, triple, None).unwrap_or_else(anywhere));
            }
            ElementKind::Graph { name, group } => {
                let pattern = match group.elements.as_slice() {
                    [Element { kind: ElementKind::Triple(triple), .. }] if is_single_step(triple) => {
                        self.pattern(element, triple, Some(name))
                    }
                    _ => self.whole_graph(element, name, group),
                };
                part.pattern = Some(pattern.unwrap_or_else(anywhere));
            }
            _ => element.for_each_group(&mut |group| part.groups.push(self.parts(group))),
        }
        if let Some(pattern) = &mut part.pattern {
            pattern.routes.retain_mut(|route| self.is_not_denied(route));
        }
        part
    }

    fn pattern(&self, element: &Element, triple: &Triple, graph: Option<&Term>) -> Result<Pattern, Refused> {
        if !is_single_step(triple) {
            return self.whole_path(element, triple);
        }
        let is_disjoint = self.options.disjoint && self.options.mappings.is_empty();
        let mut pattern = Pattern { is_disjoint, ..Pattern::default() };
        for source in 0..self.sources.len() {
            let routes =
                self.spellings(triple).into_iter().filter_map(|spelling| self.route(element, &spelling, graph, source));
            let before = pattern.routes.len();
            pattern.routes.extend(routes);
            pattern.candidates += usize::from(pattern.routes.len() > before);
        }
        Ok(pattern)
    }

    /// Takes the answer to the route's ASK, if there is one.
    fn is_not_denied(&self, route: &mut Route) -> bool {
        let answers = &self.options.answers;
        let answer = (route.ask.as_ref())
            .and_then(|ask| answers.iter().find(|answer| answer.source == ask.source && answer.query == ask.query));
        route.ask.take_if(|_| answer.is_some());
        answer.is_none_or(|answer| answer.matches)
    }

    fn ask(&self, element: &Element, source: usize) -> Ask {
        Ask { source: url(&self.sources[source]).to_owned(), query: ask_text(self.query, element) }
    }

    /// Whether the source's fingerprints allow the triple's subject.
    fn may_have_subject(&self, triple: &Triple, source: usize) -> bool {
        let subjects = || Nodes::any(source).of_subjects(self.subjects, absolute_predicate(triple));
        triple.subject.as_iri().is_none()
            || Nodes::constants([&triple.subject], Some(self.subjects)).may_meet(&subjects())
    }

    fn route(&self, original: &Element, triple: &Triple, graph: Option<&Term>, source: usize) -> Option<Route> {
        let (found, ends) = match self.statistics(source, graph) {
            Ok(statistics) => (matches(statistics, triple, source), ends(statistics, triple, source, self.subjects)),
            Err(found) => (found, Vec::new()),
        };
        if found == Match::No || !self.may_have_subject(triple, source) {
            return None;
        }
        let is_bound = has_constant_end(triple) || triple.subject == triple.object;
        let mut element = original.clone();
        element.walk_mut(&mut |inner| {
            if let ElementKind::Triple(written) = &mut inner.kind {
                written.clone_from(triple);
            }
        });
        let ask = (found == Match::Maybe && is_bound).then(|| self.ask(&element, source));
        Some(Route { source, element, ends, ask })
    }

    /// The statistics of the graph that a pattern reads, or else whether it can match.
    fn statistics(&self, source: usize, graph: Option<&Term>) -> Result<&GraphStats, Match> {
        let dataset = &self.sources[source];
        let (statistics, is_absent) = match graph {
            None => (dataset.query_graph(), false),
            Some(Term::Iri(name)) => (dataset.named_graph(name.as_str()), dataset.named_graphs_complete),
            Some(_) => (dataset.union.as_deref(), dataset.named_graphs_complete && dataset.named_graphs.is_empty()),
        };
        statistics.ok_or(if is_absent { Match::No } else { Match::Maybe })
    }

    /// The triple with each equivalent of its property and of its class.
    fn spellings(&self, triple: &Triple) -> Vec<Triple> {
        let Some(predicate) = triple.predicate() else { return vec![triple.clone()] };
        let objects = triple.class().map_or_else(
            || vec![triple.object.clone()],
            |class| self.equivalents(class).into_iter().map(Term::Iri).collect(),
        );
        let mut spellings = Vec::new();
        for predicate in self.equivalents(predicate) {
            for object in &objects {
                spellings.push(Triple { verb: Verb::Iri(predicate.clone()), object: object.clone(), ..triple.clone() });
            }
        }
        spellings
    }

    fn equivalents(&self, iri: &Iri) -> Vec<Iri> {
        let mut found = vec![iri.clone()];
        let mut next = 0;
        while let Some(current) = found.get(next).cloned() {
            let sets = self.options.mappings.iter().filter(|set| set.iter().any(|member| member == current.as_str()));
            for member in sets.flatten().map(|member| Iri::new(member)) {
                if !found.contains(&member) {
                    found.push(member);
                }
            }
            next += 1;
        }
        found
    }

    /// A path with `*`, `+` or `?` is followed by one store, so one source must hold all of its links.
    fn whole_path(&self, element: &Element, triple: &Triple) -> Result<Pattern, Refused> {
        let text = elements_text(self.query, std::slice::from_ref(element));
        if self.sources.len() > 1 && triple.may_have_length_zero() && !has_constant_end(triple) {
            let reason = format!(
                "{text} can have length zero, so it matches every node of every source, which no one source can \
                 answer. Use + for it, or give one end as a constant."
            );
            return Err((reason, element.origin));
        }
        let mut pattern = self.at_one_source(element, None, &text, "a path is followed within one store")?;
        let route = &mut pattern.routes[0];
        let statistics = self.statistics(route.source, None).ok();
        let mut blanks = false;
        self.for_each_link(&route.element, &mut |link| {
            let property = statistics.zip(link).and_then(|(graph, link)| graph.properties.get(link.as_str()));
            blanks |=
                property.is_some_and(|property| property.blank_subjects > Some(0) || property.kinds.blanks > Some(0));
        });
        let mut nodes = Nodes::any(route.source);
        nodes.blanks = blanks.then_some(true);
        route.ends = triple.vars().iter().map(|var| (var, nodes.clone())).collect();
        if !triple.may_have_length_zero() && has_constant_end(triple) {
            route.ask = Some(self.ask(element, route.source));
        }
        Ok(pattern)
    }

    fn whole_graph(&self, element: &Element, name: &Term, group: &Group) -> Result<Pattern, Refused> {
        let why = "a GRAPH block is divided only if it holds just triples and filters";
        let mut pattern = self.at_one_source(element, Some(name), "This GRAPH block", why)?;
        let route = &mut pattern.routes[0];
        if let Ok(statistics) = self.statistics(route.source, Some(name)) {
            route.ends =
                group.triples().flat_map(|triple| ends(statistics, triple, route.source, self.subjects)).collect();
        }
        Ok(pattern)
    }

    fn at_one_source(
        &self,
        element: &Element,
        graph: Option<&Term>,
        what: &str,
        why: &str,
    ) -> Result<Pattern, Refused> {
        let mut is_mapped = false;
        self.for_each_link(element, &mut |link| is_mapped |= link.is_some_and(|link| self.equivalents(link).len() > 1));
        element
            .walk(&mut |inner| is_mapped |= inner.as_triple().is_some_and(|triple| self.spellings(triple).len() > 1));
        if is_mapped {
            return Err((
                format!("{what} uses a mapped term, and mappings are not applied there, since {why}."),
                element.origin,
            ));
        }
        let holds_a_link = |&source: &usize| match self.statistics(source, graph) {
            Ok(statistics) if lists_all_properties(statistics) => {
                let mut found = false;
                self.for_each_link(element, &mut |link| {
                    found |= link.is_none_or(|link| statistics.properties.contains_key(link.as_str()));
                });
                found
            }
            other => other.err() != Some(Match::No),
        };
        let holders: Vec<usize> = (0..self.sources.len()).filter(holds_a_link).collect();
        if let [first, second, ..] = holders[..] {
            let (first, second) = (url(&self.sources[first]), url(&self.sources[second]));
            return Err((format!("{what} needs triples from both {first} and {second}, but {why}."), element.origin));
        }
        // With no holder it may still match, by a path of length zero or an OPTIONAL. Any source can say so.
        let source = holders.first().copied().unwrap_or(0);
        let route = Route { source, element: element.clone(), ends: Vec::new(), ask: None };
        Ok(Pattern { routes: vec![route], candidates: 1, ..Pattern::default() })
    }

    /// Visits each predicate in the element; `None` stands for any.
    fn for_each_link(&self, element: &Element, visit: &mut dyn FnMut(Option<&Iri>)) {
        element.walk(&mut |inner| match inner.as_triple().map(|triple| &triple.verb) {
            Some(Verb::Iri(iri)) => visit(Some(iri)),
            Some(Verb::Var(_)) => visit(None),
            Some(Verb::Path(path)) => path.for_each_link(visit),
            None => {}
        });
    }
}

/// With variables named by position, so that one answer serves every query that has the pattern.
fn ask_text(query: &Query, element: &Element) -> String {
    let mut blank = Query { variables: Variables::default(), ..query.clone() };
    let mut renamed: Vec<Var> = Vec::new();
    let mut rename = |var: &mut Var| {
        let position = renamed.iter().position(|seen| seen == var).unwrap_or_else(|| {
            renamed.push(*var);
            renamed.len() - 1
        });
        *var = blank.variables.named(&format!("v{position}"));
    };
    let mut element = element.clone();
    element.walk_mut(&mut |inner| match &mut inner.kind {
        ElementKind::Graph { name: Term::Var(var), .. } => rename(var),
        ElementKind::Triple(triple) => {
            if let Verb::Var(var) = &mut triple.verb {
                rename(var);
            }
            for term in [&mut triple.subject, &mut triple.object] {
                if let Term::Var(var) = term {
                    rename(var);
                }
            }
        }
        _ => {}
    });
    format!("ASK {{ {} }}", standalone_text(&blank, &[element]))
}

/// Whether the statistics of a source rule out that the triple matches there.
pub(super) fn cannot_match(graph: &GraphStats, triple: &Triple) -> bool {
    matches(graph, triple, 0) == Match::No
}

fn matches(graph: &GraphStats, triple: &Triple, source: usize) -> Match {
    let Some(predicate) = absolute_predicate(triple) else {
        let is_possible =
            |property| graph.complete.then(|| property_matches(property, triple, source)) != Some(Match::No);
        let is_ruled_out = is_single_step(triple) && graph.complete && !graph.properties.values().any(is_possible);
        return if is_ruled_out { Match::No } else { Match::Maybe };
    };
    if let Some(class) = triple.class() {
        if graph.classes.contains_key(class.as_str()) {
            return if triple.subject.is_constant() { Match::Maybe } else { Match::Yes };
        } else if graph.complete {
            return Match::No;
        }
    }
    match graph.properties.get(predicate) {
        Some(property) if property.triples == Some(0) => Match::No,
        Some(property) if graph.exact => property_matches(property, triple, source),
        // VoID often lists classes and leaves rdf:type out of the properties.
        None if lists_all_properties(graph) && (graph.complete || predicate != RDF_TYPE) => Match::No,
        _ => Match::Maybe,
    }
}

fn property_matches(property: &PropertyStats, triple: &Triple, source: usize) -> Match {
    let fits = |term: &Term, nodes: Nodes| !term.is_constant() || Nodes::constants([term], None).may_meet(&nodes);
    if !fits(&triple.subject, Nodes::subjects(source, property))
        || !fits(&triple.object, Nodes::objects(source, property))
    {
        return Match::No;
    }
    let value = match &triple.object {
        Term::Iri(iri) if iri.is_absolute() => Value::Iri(iri.as_str().to_owned()),
        // Stores match numbers and dates by value, so only strings can be looked up by their spelling.
        Term::Literal(literal) if &*literal.datatype == XSD_STRING || literal.language.is_some() => Value::Literal {
            lexical: literal.lexical.to_string(),
            datatype: literal.datatype.to_string(),
            language: literal.language.as_deref().map(str::to_owned),
        },
        _ => return Match::Maybe,
    };
    match property.values.count(&value) {
        Some(0) => Match::No,
        Some(_) if !triple.subject.is_constant() => Match::Yes,
        _ => Match::Maybe,
    }
}

pub(super) fn has_constant_end(triple: &Triple) -> bool {
    triple.subject.is_constant() || triple.object.is_constant()
}

fn absolute_predicate(triple: &Triple) -> Option<&str> {
    triple.predicate().filter(|predicate| predicate.is_absolute()).map(Iri::as_str)
}

fn ends(graph: &GraphStats, triple: &Triple, source: usize, index: &SubjectIndex) -> Vec<(Var, Nodes)> {
    let property = triple.predicate().and_then(|predicate| graph.properties.get(predicate.as_str()));
    let (mut subjects, objects) = match property.filter(|_| graph.exact) {
        Some(property) => (Nodes::subjects(source, property), Nodes::objects(source, property)),
        None => {
            let any_with = |count: fn(&PropertyStats) -> Option<u64>| {
                let mut nodes = Nodes::any(source);
                let is_blank = |property| count(property) > Some(0);
                let found = property
                    .map_or_else(|| triple.predicate().is_none() && graph.properties.values().any(is_blank), is_blank);
                nodes.blanks = found.then_some(true);
                nodes
            };
            (any_with(|property| property.blank_subjects), any_with(|property| property.kinds.blanks))
        }
    };
    let instances = triple.class().and_then(|class| graph.class_property(class.as_str(), RDF_TYPE));
    if graph.exact && instances.is_some_and(|instances| instances.blank_subjects == Some(0)) {
        subjects.blanks = Some(false);
    }
    let subjects =
        if is_single_step(triple) { subjects.of_subjects(index, absolute_predicate(triple)) } else { subjects };
    let ends = [(triple.subject.as_var(), subjects), (triple.object.as_var(), objects)];
    ends.into_iter().filter_map(|(var, nodes)| Some((var?, nodes))).collect()
}
