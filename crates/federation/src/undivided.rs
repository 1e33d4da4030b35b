//! Paths and `GRAPH` blocks that cannot be divided, so that one source must hold all that they read.

use sparql_query::model::{Element, ElementKind, Group, Iri, Query, Term, Triple, VarSet, Verb};
use sparql_query::print::elements_text;
use sparql_query::scope::{Vars, accepts_bindings};

use crate::matching::{Match, ends, has_constant_end, lists_all_properties};
use crate::nodes::Nodes;
use crate::plan::Refused;
use crate::sources::{Part, Pattern, Route, Selector, url};

impl Selector<'_> {
    /// A path with `*`, `+` or `?`.
    pub fn whole_path(&self, element: &Element, triple: &Triple) -> Result<Pattern, Refused> {
        let text = elements_text(self.query, std::slice::from_ref(element));
        if self.sources.len() > 1 && matches_every_node(triple) {
            let reason = format!(
                "{text} can have length zero, so it matches every node of every source, which no one source can \
                 answer. Use + for it, or give one end as a constant."
            );
            return Err((reason, element.origin));
        }
        let is_needed = |source| self.holds_a_link(source, None, element);
        let mut pattern = self.at_one_source(element, &is_needed, &text, "a path is followed within one store")?;
        let route = &mut pattern.routes[0];
        let statistics = self.statistics(route.source, None).ok();
        let mut blanks = false;
        for_each_link(&route.element, &mut |link| {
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

    pub fn whole_graph(&self, element: &Element, name: &Term, group: &Group) -> Result<Pattern, Refused> {
        let is_needed = |source| {
            let mut found = false;
            element.walk(&mut |inner| match &inner.kind {
                ElementKind::Graph { name, group } if reads_only_its_links(group) => {
                    found |= self.holds_a_link(source, Some(name), inner);
                }
                ElementKind::Graph { name, .. } => {
                    found |= self.statistics(source, Some(name)).err() != Some(Match::No);
                }
                _ => {}
            });
            found
        };
        let why = "a GRAPH block is divided only if it holds just triples and filters";
        let mut pattern = self.at_one_source(element, &is_needed, "This GRAPH block", why)?;
        let route = &mut pattern.routes[0];
        if let Ok(statistics) = self.statistics(route.source, Some(name)) {
            route.ends =
                group.triples().flat_map(|triple| ends(statistics, triple, route.source, self.subjects)).collect();
        }
        let with_ends: VarSet = route.ends.iter().map(|(var, _)| *var).collect();
        pattern.blank_joins = self.blanks_within(element, route.source).minus(&with_ends);
        Ok(pattern)
    }

    /// The variables that a triple at any depth of a `GRAPH` block may bind to a blank node.
    fn blanks_within(&self, element: &Element, source: usize) -> VarSet {
        let mut blanks = VarSet::new();
        element.walk(&mut |block| {
            let ElementKind::Graph { name, group } = &block.kind else { return };
            let Ok(statistics) = self.statistics(source, Some(name)) else { return };
            group.walk(&mut |inner| {
                let found = inner.as_triple().into_iter().flat_map(|it| ends(statistics, it, source, self.subjects));
                blanks.extend(found.filter(|(_, nodes)| nodes.blanks == Some(true)).map(|(var, _)| var));
            });
        });
        blanks
    }

    fn holds_a_link(&self, source: usize, graph: Option<&Term>, element: &Element) -> bool {
        match self.statistics(source, graph) {
            Ok(statistics) if lists_all_properties(statistics) => {
                let mut found = false;
                for_each_link(element, &mut |link| {
                    found |= link.is_none_or(|link| statistics.properties.contains_key(link.as_str()));
                });
                found
            }
            other => other.err() != Some(Match::No),
        }
    }

    fn at_one_source(
        &self,
        element: &Element,
        is_needed: &dyn Fn(usize) -> bool,
        what: &str,
        why: &str,
    ) -> Result<Pattern, Refused> {
        let mut is_mapped = false;
        for_each_link(element, &mut |link| is_mapped |= link.is_some_and(|link| self.equivalents(link).len() > 1));
        element
            .walk(&mut |inner| is_mapped |= inner.as_triple().is_some_and(|triple| self.spellings(triple).len() > 1));
        if is_mapped {
            return Err((
                format!("{what} uses a mapped term, and mappings are not applied there, since {why}."),
                element.origin,
            ));
        }
        let holders: Vec<usize> = (0..self.sources.len()).filter(|&source| is_needed(source)).collect();
        if let [first, second, ..] = holders[..] {
            let (first, second) = (url(&self.sources[first]), url(&self.sources[second]));
            return Err((format!("{what} needs triples from both {first} and {second}, but {why}."), element.origin));
        }
        // With no holder it may still match, by a path of length zero. Any source can say so.
        let source = holders.first().copied().unwrap_or(0);
        let route = Route { source, element: element.clone(), ends: Vec::new(), ask: None };
        Ok(Pattern { routes: vec![route], candidates: 1, ..Pattern::default() })
    }
}

/// Standard SPARQL joins a source's rows with the values that an `EXISTS` fills in, and does not send them along.
pub(super) fn refuse_injection(query: &Query, part: &Part, injected: &VarSet) -> Result<(), Refused> {
    let ElementKind::Graph { group, .. } = &part.element.kind else { return Ok(()) };
    let used = Vars::of_group(group).mentioned.intersection(injected);
    let Some(var) = used.iter().next() else { return Ok(()) };
    if accepts_bindings(group, &used) {
        return Ok(());
    }
    let reason = format!(
        "This GRAPH block depends on {} from outside its EXISTS, and a SERVICE is not told that value. Keep only \
         triples inside GRAPH, and move the rest out.",
        query.variables.display(var)
    );
    Err((reason, part.element.origin))
}

/// Visits each predicate in the element; `None` stands for any.
fn for_each_link(element: &Element, visit: &mut dyn FnMut(Option<&Iri>)) {
    element.walk(&mut |inner| match inner.as_triple().map(|triple| &triple.verb) {
        Some(Verb::Iri(iri)) => visit(Some(iri)),
        Some(Verb::Var(_)) => visit(None),
        Some(Verb::Path(path)) => path.for_each_link(visit),
        None => {}
    });
}

fn matches_every_node(triple: &Triple) -> bool {
    triple.may_have_length_zero() && !has_constant_end(triple)
}

/// Otherwise any triple of the graph counts: it makes the graph exist, and its ends are nodes of it.
fn reads_only_its_links(group: &Group) -> bool {
    let mut reads_nodes = false;
    group.walk(&mut |element| reads_nodes |= element.as_triple().is_some_and(matches_every_node));
    !reads_nodes && needs_a_triple(group)
}

/// Whether the group has no row in an empty graph.
fn needs_a_triple(group: &Group) -> bool {
    group.elements.iter().any(|element| match &element.kind {
        ElementKind::Triple(triple) => !triple.may_have_length_zero(),
        ElementKind::Group(inner) => needs_a_triple(inner),
        ElementKind::Union(branches) => branches.iter().all(needs_a_triple),
        ElementKind::Select(select) => !select.is_grouped() && needs_a_triple(&select.pattern),
        _ => false,
    })
}
