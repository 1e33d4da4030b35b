//! Reads the W3C query evaluation tests.

use std::path::{Path, PathBuf};

use oxrdf::vocab::rdf;
use oxrdf::{Graph, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, Quad, Term, TermRef, Triple};
use oxrdfio::{RdfFormat, RdfParser};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};
use spargebra::Query;

const MANIFEST: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
const QUERY: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#";
const RESULT_SET: &str = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#";

pub struct Test {
    /// The suite, the folder and the test's own name.
    pub name: String,
    pub query: String,
    pub base: String,
    data: Vec<String>,
    graphs: Vec<String>,
    result: String,
    root: PathBuf,
}

pub type Solution = Vec<(String, Term)>;

/// Files are named by IRIs under a made-up host, so that the folder's own name needs no escaping.
const HOST: &str = "http://w3c.invalid/";

fn read_rdf(root: &Path, iri: &str) -> Vec<Quad> {
    let format = iri.rsplit('.').next().and_then(RdfFormat::from_extension).unwrap_or(RdfFormat::Turtle);
    let parser = RdfParser::from_format(format).with_base_iri(iri).unwrap().rename_blank_nodes();
    parser.for_slice(&read(root, iri)).map(|quad| quad.unwrap_or_else(|error| panic!("{iri}: {error}"))).collect()
}

fn read(root: &Path, iri: &str) -> Vec<u8> {
    std::fs::read(root.join(&iri[HOST.len()..])).unwrap_or_else(|error| panic!("{iri}: {error}"))
}

fn objects<'a>(graph: &'a Graph, subject: TermRef, namespace: &str, name: &str) -> Vec<TermRef<'a>> {
    let subject: NamedOrBlankNodeRef = match subject {
        TermRef::NamedNode(node) => node.into(),
        TermRef::BlankNode(node) => node.into(),
        _ => return Vec::new(),
    };
    graph.objects_for_subject_predicate(subject, NamedNodeRef::new_unchecked(&format!("{namespace}{name}"))).collect()
}

fn text(term: TermRef) -> String {
    match term {
        TermRef::NamedNode(node) => node.as_str().to_owned(),
        TermRef::Literal(literal) => literal.value().to_owned(),
        other => other.to_string(),
    }
}

/// The tests that a manifest lists, but for those of entailment regimes, SERVICE and result formats.
pub fn tests(root: &Path) -> Vec<Test> {
    let mut tests = Vec::new();
    for suite in ["sparql10", "sparql11", "sparql12"] {
        for entry in root.join(suite).read_dir().unwrap() {
            let folder = format!("{suite}/{}", entry.unwrap().file_name().display());
            let other_subject = ["entailment", "service", "csv-tsv-res"].iter().any(|name| folder.ends_with(name));
            if other_subject || !root.join(&folder).join("manifest.ttl").exists() {
                continue;
            }
            let graph: Graph =
                read_rdf(root, &format!("{HOST}{folder}/manifest.ttl")).into_iter().map(Triple::from).collect();
            let kind = NamedNode::new_unchecked(format!("{MANIFEST}QueryEvaluationTest"));
            for test in graph.subjects_for_predicate_object(rdf::TYPE, &kind).map(TermRef::from) {
                if graph.subject_for_predicate_object(rdf::FIRST, test).is_none() {
                    continue;
                }
                let action = objects(&graph, test, MANIFEST, "action")[0];
                let files = |name| objects(&graph, action, QUERY, name).into_iter().map(text).collect::<Vec<_>>();
                let base = files("query").remove(0);
                tests.push(Test {
                    name: format!("{folder}/{}", text(test).rsplit(['#', '/']).next().unwrap()),
                    query: String::from_utf8(read(root, &base)).unwrap(),
                    base,
                    data: files("data"),
                    graphs: files("graphData"),
                    result: text(objects(&graph, test, MANIFEST, "result")[0]),
                    root: root.to_owned(),
                });
            }
        }
    }
    tests.sort_by(|a, b| a.name.cmp(&b.name));
    tests
}

impl Test {
    pub fn quads(&self, query: &Query) -> Vec<Quad> {
        let mut graphs = self.graphs.clone();
        if let Some(dataset) = query.dataset() {
            graphs.extend(dataset.default.iter().chain(dataset.named.iter().flatten()).map(|g| g.as_str().to_owned()));
        }
        graphs.sort();
        graphs.dedup();
        let mut quads: Vec<Quad> = self.data.iter().flat_map(|iri| read_rdf(&self.root, iri)).collect();
        for iri in graphs {
            let name = NamedNode::new_unchecked(&iri);
            quads.extend(read_rdf(&self.root, &iri).into_iter().map(|quad| Triple::from(quad).in_graph(name.clone())));
        }
        quads
    }

    /// In the shape that the reference gives to each query form.
    pub fn expected(&self) -> Vec<Solution> {
        let boolean = |holds: bool| vec![Solution::new(); usize::from(holds)];
        if let Some(format) = ["srx", "srj"].into_iter().find(|extension| self.result.ends_with(extension)) {
            let parser = QueryResultsParser::from_format(QueryResultsFormat::from_extension(format).unwrap());
            return match parser.for_slice(&read(&self.root, &self.result)).unwrap() {
                SliceQueryResultsParserOutput::Boolean(holds) => boolean(holds),
                SliceQueryResultsParserOutput::Solutions(solutions) => solutions
                    .map(|row| row.unwrap().iter().map(|(v, term)| (v.as_str().to_owned(), term.clone())).collect())
                    .collect(),
            };
        }
        let graph: Graph = read_rdf(&self.root, &self.result).into_iter().map(Triple::from).collect();
        let kind = NamedNode::new_unchecked(format!("{RESULT_SET}ResultSet"));
        let Some(set) = graph.subject_for_predicate_object(rdf::TYPE, &kind).map(TermRef::from) else {
            let columns = ["subject", "predicate", "object"].map(str::to_owned);
            let row =
                |t: Triple| columns.clone().into_iter().zip([t.subject.into(), t.predicate.into(), t.object]).collect();
            return graph.iter().map(|triple| row(triple.into_owned())).collect();
        };
        let values = |subject, name| objects(&graph, subject, RESULT_SET, name);
        if let Some(&holds) = values(set, "boolean").first() {
            return boolean(text(holds) == "true");
        }
        let mut solutions = values(set, "solution");
        solutions.sort_by_key(|&solution| values(solution, "index").first().map(|&n| text(n).parse::<u32>().unwrap()));
        let binding = |node| (text(values(node, "variable")[0]), values(node, "value")[0].into_owned());
        solutions.into_iter().map(|solution| values(solution, "binding").into_iter().map(binding).collect()).collect()
    }
}
