//! Finds the datasets in VoID and in SPARQL service descriptions.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::document::{Document, Node};
use super::partitions::{Author, is_valid_iri, lift_class_partitions, read_class, read_graph};
use crate::combine::add_graph;
use crate::error::{Cause, Fallible};
use crate::vocabulary::FORMAT_VERSION;
use crate::{Dataset, GraphStats, LinkEnd, Linkset, RequestedGraphs, SubjectGroup};

pub(super) fn read_datasets(document: &Document, warnings: &mut Vec<String>) -> Fallible<Vec<Dataset>> {
    let ours = document.pairs("sa:formatVersion");
    if !ours.is_empty() {
        return ours.into_iter().map(|(node, _)| read_our_dataset(node)).collect();
    }
    let mut datasets = read_services(document);
    if !datasets.iter().any(has_partitions) {
        let endpoint = datasets.iter().find_map(|service| service.endpoint.clone());
        let mut plain = read_plain_datasets(document);
        plain.iter_mut().for_each(|dataset| dataset.endpoint = dataset.endpoint.take().or(endpoint.clone()));
        datasets.extend(plain);
    }
    // Datasets that are only named, as the ends of links are, say nothing about the data being queried.
    if datasets.iter().any(has_partitions) {
        datasets.retain(|dataset| has_partitions(dataset) || dataset.claims_union_default_graph);
    } else if datasets.len() > 1 && !document.pairs("void:linkPredicate").is_empty() {
        datasets.clear();
    }

    let linksets: Vec<Linkset> = document.subjects().flat_map(|node| read_linksets(node, Author::Other)).collect();
    if datasets.is_empty() && !linksets.is_empty() {
        datasets.push(Dataset::default());
    }
    if let Some(first) = datasets.first_mut() {
        first.linksets = linksets;
        warnings.extend(invalid_iri_warning(document));
    }
    datasets.iter_mut().for_each(fill_gaps);
    Ok(datasets)
}

fn read_our_dataset(node: Node) -> Fallible<Dataset> {
    if node.count("sa:formatVersion").is_none_or(|version| version > FORMAT_VERSION) {
        let version = node.string("sa:formatVersion").unwrap_or_default();
        return Err(Cause::NewerFormat { version, known: FORMAT_VERSION });
    }
    let shared = node.all("sa:sharedPredicate").filter_map(Node::iri).map(str::to_owned);
    let texts = |predicate| node.all(predicate).filter_map(Node::text).map(str::to_owned).collect();
    let mut dataset = Dataset {
        name: node.string("rdfs:label").unwrap_or_default(),
        checksum: node.string("sa:checksum"),
        endpoint: node.string("void:sparqlEndpoint"),
        requested: RequestedGraphs {
            default: texts("sa:requestedDefaultGraph"),
            named: texts("sa:requestedNamedGraph"),
        },
        engine: node.string("sa:engine"),
        union_default_graph: node.boolean("sa:unionDefaultGraph"),
        spells_out_strings: node.boolean("sa:spellsOutStrings"),
        claims_union_default_graph: node.flag("sa:claimsUnionDefaultGraph"),
        named_graphs_complete: node.flag("sa:namedGraphsComplete"),
        shared_predicates: node.flag("sa:sharedPredicatesComplete").then(|| shared.collect()),
        union: node.one("sa:union").map(|graph| Arc::new(read_graph(graph, Author::Us))),
        linksets: node.all("void:subset").flat_map(|subset| read_linksets(subset, Author::Us)).collect(),
        subjects: read_subjects(node),
        ..Dataset::default()
    };
    read_graphs(node, Author::Us, &mut dataset);
    if let Some(same) = node.one("sa:unionIs") {
        let named = same.iri().and_then(|name| dataset.named_graphs.get(name));
        dataset.union = named.or(dataset.default_graph.as_ref()).cloned();
    }
    dataset.mark_if_partial();
    Ok(dataset)
}

/// `None` if any group is missing or malformed, since the others alone would mislead.
fn read_subjects(node: Node) -> Option<Arc<[SubjectGroup]>> {
    let read = |group: Node| {
        let predicates = group.all("sa:out").map(|predicate| predicate.iri().map(str::to_owned)).collect();
        let fingerprints = SubjectGroup::decode(group.one("sa:fingerprints")?.text()?)?;
        Some(SubjectGroup::new(if group.has("sa:out") { predicates } else { None }, fingerprints))
    };
    let groups: Vec<SubjectGroup> = node.all("sa:subjectGroup").map(read).collect::<Option<_>>()?;
    let is_whole = node.count("sa:subjectGroups")? == groups.len() as u64;
    (is_whole && groups.len() <= SubjectGroup::GROUP_LIMIT).then(|| groups.into())
}

fn read_graphs(node: Node, author: Author, dataset: &mut Dataset) {
    if let Some(graph) = node.one("sd:defaultGraph") {
        dataset.default_graph = Some(Arc::new(read_graph(graph, author)));
    }
    for named in node.all("sd:namedGraph") {
        let name =
            author.term(named, "sd:name").or_else(|| named.iri().filter(|iri| is_valid_iri(iri)).map(str::to_owned));
        if let Some(name) = name {
            let graph = || Arc::new(read_graph(named.one("sd:graph").unwrap_or(named), author));
            dataset.named_graphs.entry(name).or_insert_with(graph);
        }
    }
}

fn read_services(document: &Document) -> Vec<Dataset> {
    let is_service = |node: &Node| node.has("sd:endpoint") || node.has("sd:defaultDataset");
    let mut roots: Vec<Node> = document.subjects().filter(is_service).collect();
    if roots.is_empty() {
        roots.extend(document.subjects().filter(|node| node.has("sd:defaultGraph") || node.has("sd:namedGraph")));
    }
    let read = |root: Node| {
        let mut dataset = Dataset {
            endpoint: root.string("sd:endpoint").or_else(|| root.string("void:sparqlEndpoint")),
            claims_union_default_graph: root.has_value("sd:feature", "sd:UnionDefaultGraph"),
            ..Dataset::default()
        };
        for node in [root].into_iter().chain(root.all("sd:defaultDataset")).chain(root.all("sd:availableGraphs")) {
            read_graphs(node, Author::Other, &mut dataset);
        }
        dataset
    };
    roots.into_iter().map(read).collect()
}

/// The `void:Dataset`s that are no part of another.
fn read_plain_datasets(document: &Document) -> Vec<Dataset> {
    let mut parts = FxHashSet::default();
    for predicate in ["void:subset", "void:classPartition", "void:propertyPartition", "sd:graph", "sd:defaultGraph"] {
        parts.extend(document.pairs(predicate).into_iter().map(|(_, part)| part.id));
    }
    let is_root = |node: &Node| {
        let describes =
            ["void:classPartition", "void:propertyPartition", "void:triples", "void:subset", "void:sparqlEndpoint"];
        let is_partition = ["void:class", "void:property", "void:linkPredicate", "ext:datatype"];
        describes.iter().any(|name| node.has(name))
            && !is_partition.iter().any(|name| node.has(name))
            && !parts.contains(&node.id)
    };
    let read = |root: Node| Dataset {
        endpoint: root.string("void:sparqlEndpoint"),
        default_graph: Some(read_with_subsets(root)).filter(|graph| *graph != GraphStats::default()).map(Arc::new),
        ..Dataset::default()
    };
    let datasets: Vec<Dataset> = document.subjects().filter(is_root).map(read).collect();

    if !datasets.iter().any(has_partitions) {
        // Some files list class partitions and never the dataset that they belong to.
        let mut graph = GraphStats::default();
        let is_described = |node: &Node| node.has("void:propertyPartition") || node.has("void:entities");
        document.subjects().filter(is_described).for_each(|node| read_class(node, Author::Other, &mut graph));
        if !graph.classes.is_empty() {
            let endpoint = datasets.iter().find_map(|dataset| dataset.endpoint.clone());
            return vec![Dataset { endpoint, default_graph: Some(Arc::new(graph)), ..Dataset::default() }];
        }
    }
    datasets
}

/// A dataset's own partitions or, where it has none, those of its subsets together.
fn read_with_subsets(root: Node) -> GraphStats {
    let own = read_graph(root, Author::Other);
    if is_partitioned(&own) {
        return own;
    }
    let mut merged = GraphStats::default();
    let mut seen = FxHashSet::from_iter([root.id]);
    let mut open: Vec<Node> = root.all("void:subset").collect();
    while let Some(subset) = open.pop() {
        if seen.insert(subset.id) {
            match read_graph(subset, Author::Other) {
                graph if is_partitioned(&graph) => add_graph(&mut merged, &graph),
                _ => open.extend(subset.all("void:subset")),
            }
        }
    }
    with_totals_of(&own, merged)
}

fn with_totals_of(totals: &GraphStats, graph: GraphStats) -> GraphStats {
    GraphStats {
        triples: totals.triples.or(graph.triples),
        distinct_subjects: totals.distinct_subjects.or(graph.distinct_subjects),
        distinct_objects: totals.distinct_objects.or(graph.distinct_objects),
        ..graph
    }
}

fn is_partitioned(graph: &GraphStats) -> bool {
    !graph.classes.is_empty() || !graph.properties.is_empty()
}

fn has_partitions(dataset: &Dataset) -> bool {
    dataset.graphs().any(is_partitioned)
}

/// Derives what publishers leave implicit: object classes from linksets, the union, and the default graph's parts.
pub(super) fn fill_gaps(dataset: &mut Dataset) {
    for graph in dataset.default_graph.iter_mut().chain(dataset.named_graphs.values_mut()) {
        let graph = Arc::make_mut(graph);
        for linkset in &dataset.linksets {
            let class = linkset.subjects.class.as_ref().and_then(|class| graph.classes.get_mut(class));
            let property = class.and_then(|class| class.properties.get_mut(&linkset.predicate));
            if let (Some(property), Some(target)) = (property, &linkset.objects.class)
                && !property.object_classes.contains(target)
            {
                let count = linkset.triples.filter(|&count| Some(count) <= property.triples);
                property.object_classes.add(target.clone(), count);
            }
        }
        lift_class_partitions(graph);
    }
    let mut named = dataset.named_graphs.values();
    let Some(mut union) = named.next().cloned() else { return };
    named.for_each(|graph| add_graph(Arc::make_mut(&mut union), graph));
    if let Some(default) =
        dataset.default_graph.as_mut().filter(|graph| !is_partitioned(graph) && graph.triples != Some(0))
    {
        *default = Arc::new(with_totals_of(default, GraphStats::clone(&union)));
    }
    dataset.union = Some(union);
}

fn read_linksets(node: Node, author: Author) -> Vec<Linkset> {
    let end = |target: Option<Node>| {
        target.map_or_else(LinkEnd::default, |target| LinkEnd {
            dataset: target.iri().map(str::to_owned).or_else(|| target.string("sa:iri")),
            class: author.term(target, "void:class"),
            namespace: target.string("void:uriSpace"),
            vocabulary: (target
                .all("void:vocabulary")
                .chain(target.all("void:classPartition").filter_map(|part| part.one("void:class"))))
            .filter_map(Node::iri)
            .map(str::to_owned)
            .collect(),
            endpoint: target.string("void:sparqlEndpoint"),
        })
    };
    let read = |predicate: &str| {
        // `void:target` does not say which end is which.
        let mut targets = node.all("void:target");
        let (subjects, objects) = (node.one("void:subjectsTarget"), node.one("void:objectsTarget"));
        let mut other = || targets.find(|target| [subjects, objects].iter().flatten().all(|end| end.id != target.id));
        Linkset {
            predicate: predicate.to_owned(),
            triples: node.count("void:triples"),
            directed: (subjects.is_some() || objects.is_some()) && !node.flag("sa:undirected"),
            subjects: end(subjects.or_else(&mut other)),
            objects: end(objects.or_else(&mut other)),
        }
    };
    let predicates = node.all("void:linkPredicate").filter_map(Node::iri);
    predicates.filter(|iri| author == Author::Us || is_valid_iri(iri)).map(read).collect()
}

fn invalid_iri_warning(document: &Document) -> Option<String> {
    let mut invalid = document.nodes().filter_map(Node::iri).filter(|iri| !is_valid_iri(iri));
    let first = invalid.next()?;
    Some(format!(
        "invalid IRIs ({}), such as <{first}>; they are skipped where they name a class, property or graph",
        invalid.count() + 1
    ))
}
