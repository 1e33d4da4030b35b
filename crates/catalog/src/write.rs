//! Writes statistics as VoID Turtle, with our own terms for what VoID lacks.
//!
//! The dataset is a single statement, so a file that is cut short fails to parse instead of passing for complete.

use std::fmt::{Display, Write};

use crate::vocabulary::{FORMAT_VERSION, PREFIXES, XSD_STRING};
use crate::{CharacteristicSets, Counts, Dataset, Feature, GraphStats, Linkset, PropertyStats, Value};

/// The dataset as Turtle that [`crate::Catalog::load`] reads back unchanged.
pub fn write_void(dataset: &Dataset) -> String {
    let mut out = Writer::default();
    for (prefix, namespace) in PREFIXES.iter().filter(|(prefix, _)| !matches!(*prefix, "owl" | "sh" | "rdf" | "xsd")) {
        _ = writeln!(out.text, "@prefix {prefix}: <{namespace}> .");
    }
    out.text.push_str("\n[] a void:Dataset, sd:Dataset");
    out.depth = 1;
    out.put("sa:formatVersion", &FORMAT_VERSION);
    out.put("rdfs:label", &Text(&dataset.name));
    out.maybe("sa:checksum", dataset.checksum.as_deref().map(Text));
    out.maybe("void:sparqlEndpoint", dataset.endpoint.as_deref().map(Iri));
    dataset.requested.default.iter().for_each(|graph| out.put("sa:requestedDefaultGraph", &Text(graph)));
    dataset.requested.named.iter().for_each(|graph| out.put("sa:requestedNamedGraph", &Text(graph)));
    out.maybe("sa:engine", dataset.engine.as_deref().map(Text));
    out.maybe("sa:unionDefaultGraph", dataset.union_default_graph);
    out.maybe("sa:spellsOutStrings", dataset.spells_out_strings);
    out.flag("sa:claimsUnionDefaultGraph", dataset.claims_union_default_graph);
    out.flag("sa:namedGraphsComplete", dataset.named_graphs_complete);
    out.flag("sa:sharedPredicatesComplete", dataset.shared_predicates.is_some());
    for predicate in dataset.shared_predicates.iter().flatten() {
        out.put("sa:sharedPredicate", &Iri(predicate));
    }
    if let Some(graph) = &dataset.default_graph {
        out.node("sd:defaultGraph", &|out| out.graph(graph));
    }
    for (name, graph) in &dataset.named_graphs {
        out.node("sd:namedGraph", &|out| {
            out.put("sd:name", &Iri(name));
            out.node("sd:graph", &|out| out.graph(graph));
        });
    }
    if let Some(union) = &dataset.union {
        match dataset.named_graphs.iter().find(|(_, graph)| *graph == union) {
            Some((name, _)) => out.put("sa:unionIs", &Iri(name)),
            None if dataset.default_graph.as_ref() == Some(union) => out.put("sa:unionIs", &"sd:defaultGraph"),
            None => out.node("sa:union", &|out| out.graph(union)),
        }
    }
    for linkset in &dataset.linksets {
        out.node("void:subset", &|out| out.linkset(linkset));
    }
    out.maybe("sa:subjectGroups", dataset.subjects.as_ref().map(|groups| groups.len()));
    for group in dataset.subjects.iter().flat_map(|groups| groups.iter()) {
        out.line("sa:subjectGroup", &|out| {
            group.predicates.iter().flatten().for_each(|predicate| out.put("sa:out", &Iri(predicate)));
            out.put("sa:fingerprints", &Text(&group.encode()));
        });
    }
    out.text + " .\n"
}

#[derive(Default)]
struct Writer {
    text: String,
    depth: usize,
    /// Nothing has been said yet of the current node.
    fresh: bool,
    /// The current node is written on one line.
    inline: bool,
}

impl Writer {
    fn put(&mut self, predicate: &str, object: &dyn Display) {
        if !std::mem::take(&mut self.fresh) {
            self.text.push_str(" ;");
        }
        if self.inline {
            self.text.push(' ');
        } else {
            self.text.push('\n');
            self.text.extend(std::iter::repeat_n('\t', self.depth));
        }
        _ = write!(self.text, "{predicate} {object}");
    }

    fn maybe(&mut self, predicate: &str, object: Option<impl Display>) {
        if let Some(object) = object {
            self.put(predicate, &object);
        }
    }

    fn flag(&mut self, predicate: &str, set: bool) {
        self.maybe(predicate, set.then_some(true));
    }

    fn node(&mut self, predicate: &str, body: &dyn Fn(&mut Self)) {
        self.put(predicate, &"[");
        (self.fresh, self.depth) = (true, self.depth + 1);
        let inline = self.inline;
        body(self);
        (self.fresh, self.depth, self.inline) = (false, self.depth - 1, inline);
        self.text.push_str(" ]");
    }

    fn line(&mut self, predicate: &str, body: &dyn Fn(&mut Self)) {
        self.node(predicate, &|out| {
            out.inline = true;
            body(out);
        });
    }

    fn graph(&mut self, graph: &GraphStats) {
        self.put("a", &"sd:Graph, void:Dataset");
        self.flag("sa:exact", graph.exact);
        self.flag("sa:complete", graph.complete);
        self.maybe("void:triples", graph.triples);
        self.maybe("void:distinctSubjects", graph.distinct_subjects);
        self.maybe("void:distinctObjects", graph.distinct_objects);
        self.maybe("void:classes", graph.complete.then_some(graph.classes.len()));
        self.maybe("void:properties", graph.complete.then_some(graph.properties.len()));
        for (iri, property) in &graph.properties {
            self.node("void:propertyPartition", &|out| out.property(iri, property));
        }
        for (iri, class) in &graph.classes {
            self.node("void:classPartition", &|out| {
                out.put("void:class", &Iri(iri));
                out.maybe("void:entities", class.entities);
                out.flag("sa:complete", class.complete);
                for (iri, property) in &class.properties {
                    out.line("void:propertyPartition", &|out| out.property(iri, property));
                }
            });
        }
        for (iri, label) in &graph.labels {
            self.line("sa:term", &|out| {
                out.put("sa:iri", &Iri(iri));
                out.put("rdfs:label", &Text(label));
            });
        }
        self.sets(&graph.characteristic_sets);
    }

    fn property(&mut self, iri: &str, stats: &PropertyStats) {
        self.put("void:property", &Iri(iri));
        for (predicate, count) in [
            ("void:triples", stats.triples),
            ("void:distinctSubjects", stats.distinct_subjects),
            ("void:distinctObjects", stats.distinct_objects),
            ("sa:maxFanOut", stats.max_fan_out),
            ("sa:maxFanIn", stats.max_fan_in),
            ("sa:blankSubjects", stats.blank_subjects),
            ("sa:iris", stats.kinds.iris),
            ("sa:blanks", stats.kinds.blanks),
            ("sa:literals", stats.kinds.literals),
            ("sa:tripleTerms", stats.kinds.triple_terms),
        ] {
            self.maybe(predicate, count);
        }
        let (iri, text) = (|iri: &String| Iri(iri).to_string(), |text: &String| Text(text).to_string());
        let complete: Vec<&str> = [
            self.counts(["ext:datatypePartition", "ext:datatype"], &stats.datatypes, iri),
            self.counts(["ext:languagePartition", "ext:language"], &stats.languages, text),
            self.counts(["void:classPartition", "void:class"], &stats.object_classes, iri),
            self.counts(["sa:valuePartition", "sa:value"], &stats.values, term),
            self.counts(["sa:subjectPartition", "void:uriSpace"], &stats.subject_namespaces, text),
            self.counts(["sa:objectPartition", "void:uriSpace"], &stats.object_namespaces, text),
        ]
        .into_iter()
        .flatten()
        .collect();
        self.maybe("sa:listsAll", (!complete.is_empty()).then(|| complete.join(", ")));
    }

    /// Returns the partition's predicate if the list is complete.
    fn counts<'p, K: Ord>(
        &mut self,
        names: [&'p str; 2],
        counts: &Counts<K>,
        show: fn(&K) -> String,
    ) -> Option<&'p str> {
        let [partition, key_predicate] = names;
        for (key, count) in counts.iter() {
            self.line(partition, &|out| {
                out.put(key_predicate, &show(key));
                out.maybe("void:triples", count);
            });
        }
        counts.complete.then_some(partition)
    }

    fn sets(&mut self, sets: &CharacteristicSets) {
        self.flag("sa:setsComplete", sets.complete);
        for (number, feature) in sets.features().enumerate() {
            let kind = match feature {
                Feature::Class(_) => "sa:class",
                Feature::Out(_) => "sa:out",
                Feature::In(_) => "sa:in",
            };
            self.line("sa:feature", &|out| {
                out.put("sa:number", &number);
                out.put(kind, &Iri(feature.iri()));
            });
        }
        for set in sets.sets() {
            let mut text = set.nodes.to_string();
            for &(feature, triples) in set.features() {
                _ = write!(text, " {}", feature.number());
                if triples != set.nodes {
                    _ = write!(text, ":{triples}");
                }
            }
            self.put("sa:set", &Text(&text));
        }
    }

    fn linkset(&mut self, linkset: &Linkset) {
        self.put("a", &"void:Linkset");
        self.put("void:linkPredicate", &Iri(&linkset.predicate));
        self.maybe("void:triples", linkset.triples);
        self.flag("sa:undirected", !linkset.directed);
        for (predicate, end) in [("void:subjectsTarget", &linkset.subjects), ("void:objectsTarget", &linkset.objects)] {
            self.line(predicate, &|out| {
                out.maybe("sa:iri", end.dataset.as_deref().map(Iri));
                out.maybe("void:class", end.class.as_deref().map(Iri));
                out.maybe("void:uriSpace", end.namespace.as_deref().map(Text));
                end.vocabulary.iter().for_each(|prefix| out.put("void:vocabulary", &Iri(prefix)));
                out.maybe("void:sparqlEndpoint", end.endpoint.as_deref().map(Iri));
            });
        }
    }
}

fn term(value: &Value) -> String {
    match value {
        Value::Iri(iri) => Iri(iri).to_string(),
        Value::Literal { lexical, language: Some(tag), .. } => format!("{}@{tag}", Text(lexical)),
        Value::Literal { lexical, datatype, .. } if datatype == XSD_STRING => Text(lexical).to_string(),
        Value::Literal { lexical, datatype, .. } => format!("{}^^{}", Text(lexical), Iri(datatype)),
    }
}

struct Iri<'a>(&'a str);

impl Display for Iri<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_char('<')?;
        for c in self.0.chars() {
            if c <= ' ' || "<>\"{}|^`\\".contains(c) { write!(f, "\\u{:04X}", u32::from(c)) } else { f.write_char(c) }?;
        }
        f.write_char('>')
    }
}

struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        oxrdf::LiteralRef::new_simple_literal(self.0).fmt(f)
    }
}
