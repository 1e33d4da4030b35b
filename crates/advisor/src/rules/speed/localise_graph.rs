//! Finds patterns that can match in only some of the graphs that the query merges, and neighbouring `GRAPH` blocks for
//! the same graph.
//!
//! Inside `GRAPH`, a pattern is matched against that graph alone, and a store can join all patterns of one block together.
//! This is heuristic H2 of Loizou, Angles and Groth (2015). It applies under several `FROM` clauses, or where the default
//! graph is known to be the union of the named graphs. Where that has fifty or more, each is taken for a record, and the
//! patterns about one subject are offered within `GRAPH ?record`, for their check to confirm.
//!
//! ```trig
//! :people { :ann :name "Ann" ; :worksFor :acme }
//! :companies { :acme :city "Oslo" }
//! ```
//!
//! Before:
//! ```sparql
//! SELECT *
//! FROM :people
//! FROM :companies
//! WHERE {
//!   ?person :name ?name ; :worksFor ?company .
//!   ?company :city ?city .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT *
//! FROM :people
//! FROM :companies
//! FROM NAMED :people
//! FROM NAMED :companies
//! WHERE {
//!   GRAPH :people { ?person :name ?name ; :worksFor ?company }
//!   GRAPH :companies { ?company :city ?city }
//! }
//! ```
//!
//! ## Safety
//! `on-this-data`. A predicate that several graphs have becomes a `UNION` only if no triple of it is held in two, since
//! that would count twice. Merging blocks is `always` safe.

mod records;

use sparql_catalog::{Dataset, Feature};
use sparql_estimate::facts::{Data, Fact};
use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::model::{DatasetClause, Iri, NodeId};
use sparql_query::print::iri_text;
use sparql_query::scope::ActiveGraph;

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::LocaliseGraph,
    summary: "Patterns that match in one of the merged graphs only",
    check: Check::Query(check),
};

const MOST_HOMES: usize = 3;

/// The graphs that make up the default graph.
struct Merged<'a> {
    dataset: &'a Dataset,
    graphs: Vec<&'a str>,
    data: Data<'a>,
}

fn check<'a>(cx: &'a Context<'a>) -> Vec<Advice> {
    let sites = || cx.sites.iter().filter(|site| !site.frozen && site.elements().len() <= crate::rules::LARGEST_GROUP);
    let merges = sites().filter_map(|site| merge_neighbours(cx, site)).take(4);
    localise(cx).into_iter().chain(merges).chain(records::check(cx)).collect()
}

fn merge_neighbours(cx: &Context, site: &Site) -> Option<Advice> {
    let blocks = site.elements().iter().filter(|element| plain_block(element).is_some());
    let second = blocks.clone().nth(1)?;
    let merged = Some(merge_blocks(site.elements().to_vec())).filter(|merged| merged.len() < site.elements().len())?;
    Advice::new(
        second.origin,
        "Several GRAPH blocks here name the same graph",
        "In one block, the store can choose the best order for all their patterns.",
    )
    .with(Proposal::new(Variant::Merge, "Merge the blocks", cx.edit(site, |elements| *elements = merged)))
}

/// The name and content of a `GRAPH` block that holds only triples, none of which mentions the graph's variable.
fn plain_block(element: &Element) -> Option<(&Term, &Group)> {
    let ElementKind::Graph { name, group } = &element.kind else { return None };
    let vars = Vars::of_group(group);
    let is_plain = group.triples().count() == group.elements.len() && !vars.fixed;
    (is_plain && name.as_var().is_none_or(|var| !vars.mentioned.contains(var))).then_some((name, group))
}

/// Moves each plain block into an earlier one of the same name, across joins and filters only.
fn merge_blocks(elements: Vec<Element>) -> Vec<Element> {
    let mut merged: Vec<Element> = Vec::new();
    for element in elements {
        let is_crossable =
            |other: &&mut Element| other.as_filter().is_some() || other.is_joined() && !Vars::of_element(other).fixed;
        let earlier = plain_block(&element).and_then(|(name, _)| {
            merged
                .iter_mut()
                .rev()
                .take_while(is_crossable)
                .find(|other| plain_block(other).is_some_and(|block| block.0 == name))
        });
        match (earlier.map(|earlier| &mut earlier.kind), &element.kind) {
            (Some(ElementKind::Graph { group, .. }), ElementKind::Graph { group: more, .. }) => {
                group.elements.extend(more.elements.clone());
            }
            _ => merged.push(element),
        }
    }
    merged
}

fn localise<'a>(cx: &'a Context<'a>) -> Option<Advice> {
    let merged = merged_graphs(cx)?;
    let (mut query, mut facts, mut used, mut first) = (cx.query.clone(), Vec::new(), Vec::new(), None);
    let mut changed: Vec<(NodeId, usize, Vec<&str>)> = Vec::new();
    for site in cx
        .sites
        .iter()
        .filter(|site| site.graph == ActiveGraph::Default && site.service.is_none())
        .filter(|site| !site.frozen && !site.has_no_columns)
        .take(100)
    {
        for (index, element) in site.elements().iter().enumerate().take(100) {
            let Some((homes, fact)) = element.as_triple().and_then(|triple| merged.homes(cx, triple)) else { continue };
            first.get_or_insert(element.origin);
            used.extend(homes.iter().copied());
            facts.push(fact);
            changed.push((site.group.id, index, homes));
        }
    }
    let origin = first?;
    query.walk_groups_mut(&mut |group| {
        let mut is_changed = false;
        for (_, index, homes) in changed.iter().filter(|change| change.0 == group.id) {
            let triple = Group::new(vec![group.elements[*index].clone()]);
            let block =
                |home: &&str| ElementKind::Graph { name: Term::Iri(Iri::new(home)), group: triple.clone() }.into();
            group.elements[*index] = match homes.as_slice() {
                [home] => block(home),
                _ => ElementKind::Union(homes.iter().map(|home| Group::new(vec![block(home)])).collect()).into(),
            };
            is_changed = true;
        }
        if is_changed {
            group.elements = merge_blocks(std::mem::take(&mut group.elements));
        }
    });
    for graph in merged.graphs.iter().filter(|graph| used.contains(graph) && !cx.query.dataset.is_empty()) {
        let clause = DatasetClause { named: true, graph: Iri::new(graph), origin: Origin::NONE };
        query.dataset.extend((!query.dataset.contains(&clause)).then_some(clause));
    }

    let count = changed.len() as u64;
    let explanation = format!(
        "The default graph merges {} graphs, but {}. Inside GRAPH, the store matches a pattern against that graph alone.",
        merged.graphs.len(),
        facts[0].statement
    );
    Advice::new(
        origin,
        format!("{} can match in only part of the merged graphs", words::counted(count, "pattern")),
        explanation,
    )
    .with(Proposal::new(Variant::Graph, "Name the graphs", query).given(facts))
}

fn merged_graphs<'a>(cx: &'a Context<'a>) -> Option<Merged<'a>> {
    let dataset = cx.dataset?;
    let (graphs, data) = cx.merged_graphs(&cx.sites[0])?;
    if graphs.len() < 2 || !cx.query.pragmas.is_empty() {
        return None;
    }
    // FROM NAMED would widen what the query's own GRAPH blocks see.
    let clauses = &cx.query.dataset;
    let is_settled = |site: &Site| match site.graph {
        ActiveGraph::Named(graph) => clauses.iter().any(|clause| clause.named && clause.graph == *graph),
        graph => graph == ActiveGraph::Default,
    };
    let is_describe = matches!(cx.query.body.head, sparql_query::model::Head::Describe { .. });
    let can_name_graphs = !is_describe && !cx.sites[0].vars.fixed && cx.sites.iter().all(is_settled);
    (clauses.is_empty() || can_name_graphs).then_some(Merged { dataset, graphs, data })
}

impl<'a> Merged<'a> {
    /// The graphs that hold all matches of a triple pattern, if they are few.
    fn homes(&self, cx: &Context, triple: &Triple) -> Option<(Vec<&'a str>, Fact)> {
        let predicate = triple.predicate().filter(|iri| iri.is_absolute())?.as_str();
        let class = triple.class().filter(|class| class.is_absolute());
        let feature = class.map_or(Feature::Out(predicate), |class| Feature::Class(class.as_str()));
        let count = |graph: &sparql_catalog::GraphStats| match class {
            Some(_) => graph.nodes_with(feature),
            None => graph.properties.get(predicate).map_or(graph.nodes_with(feature), |stats| stats.triples),
        };
        let (mut homes, mut total, mut exact) = (Vec::new(), 0u64, true);
        for (&name, graph) in self.graphs.iter().zip(&self.data.graphs) {
            let is_listed = class
                .map_or(graph.properties.contains_key(predicate), |class| graph.classes.contains_key(class.as_str()));
            homes.extend(is_listed.then_some(name));
            total = total.saturating_add(count(graph).unwrap_or(0));
            exact &= count(graph).is_some();
        }
        let is_disjoint = homes.len() == 1 || self.dataset.is_shared(predicate) == Some(false);
        // A triple that two homes share would count twice in their UNION.
        if !is_disjoint || homes.is_empty() || homes.len() >= self.graphs.len().min(MOST_HOMES + 1) {
            return None;
        }
        // A store may merge triples that are in no named graph as well.
        if let Some(default) = self.dataset.default_graph.as_deref()
            && cx.query.dataset.is_empty()
        {
            let is_union = self.dataset.union_default_graph == Some(true);
            let has_no_others = count(default) == Some(0) || is_union && count(default) == Some(total);
            if !has_no_others && default.exact {
                return None;
            }
            exact &= has_no_others && default.exact;
        }

        let pattern = format!(
            "?subject {} {}",
            iri_text(predicate),
            class.map_or("?object".to_owned(), |class| iri_text(class.as_str()))
        );
        let blocks: Vec<String> =
            homes.iter().map(|home| format!("GRAPH {} {{ {pattern} }}", iri_text(home))).collect();
        let mut cases =
            vec![blocks.iter().fold(pattern.clone(), |case, block| format!("{case} FILTER NOT EXISTS {{ {block} }}"))];
        for (index, block) in blocks.iter().enumerate() {
            cases.extend(cx.query.dataset.is_empty().then(|| format!("{block} FILTER NOT EXISTS {{ {pattern} }}")));
            cases.extend(blocks[..index].iter().map(|earlier| format!("{earlier} {block}")));
        }
        let what = if predicate == RDF_TYPE && class.is_some() { "instances of" } else { "triples with" };
        let counted = if total > 1 { format!("{} ", words::number(total)) } else { String::new() };
        let places = words::list(homes.iter().map(|home| cx.iri(home)));
        let statement = format!("all {counted}{what} {} are in {places}", cx.iri(feature.iri()));
        let violation = format!("{{ {} }}", cases.join(" } UNION { "));
        Some((homes, self.data.fact(statement, &[feature.iri()], &violation).unless(!exact)))
    }
}

#[cfg(test)]
mod tests {
    use sparql_catalog::{Catalog, ProfileOptions, Profiler};

    use super::RULE;
    use crate::analyze;
    use crate::rules::testing::{assert_quiet, findings};
    use sparql_query::Options;

    const DATA: &str = ":g1 { :x :p :y ; :q 1 ; :s 1 } :g2 { :x :p :y . :z :s 2 } :g3 { :w :r 1 }";

    #[test]
    fn finds() {
        let queries = [
            "SELECT * FROM :g1 FROM :g2 FROM :g3 { ?x :q ?a ; :p ?y ; :s ?b }",
            "SELECT * { GRAPH :g1 { ?x :p ?y } ?x :a ?b GRAPH :g1 { ?x :q ?z } }",
        ];
        insta::assert_snapshot!(findings(&RULE, DATA, &queries));
    }

    #[test]
    fn a_dump_with_a_union_default_graph_needs_no_from() {
        let is_proven = |more: &str| {
            let mut profiler = Profiler::new(ProfileOptions { union_default_graph: true, ..Default::default() });
            profiler.feed(format!("PREFIX : <http://example.org/> {DATA} {more}").as_bytes()).unwrap();
            let mut catalog = Catalog::default();
            catalog.add(profiler.finish().unwrap().dataset);
            let report = analyze("SELECT * { ?s <http://example.org/r> ?o }", &catalog, &Options::default()).unwrap();
            report.findings.iter().any(|finding| finding.rule == RULE.name && finding.rewrite.as_ref().unwrap().proven)
        };
        assert_eq!([is_proven(""), is_proven(":outside :r 2 .")], [true, false]);
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = ["SELECT ?s FROM :g1 FROM :g2 FROM :g3 { ?s :p ?o }", "SELECT ?s { ?s :r ?o }"];
        assert_quiet(&RULE, DATA, &queries);
    }
}
