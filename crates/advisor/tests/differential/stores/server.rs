//! A real store on loopback whose data can be replaced, started through `tests/support/scratch.js`.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use oxrdf::{GraphName, NamedOrBlankNode, Quad, Term, Triple};
use serde::{Deserialize, Serialize};
use sparql_query::{Options, lower};
use sparql_stores::Engine;
use ureq::Agent;

use super::answer::Answer;
use super::recording::{Recording, Reply, key_of};

/// Generous, since a busy machine must not make a store look hung. `STORE_PATIENCE` sets other seconds.
const PATIENCE_SECONDS: u64 = 30;
/// Virtuoso compiles an update into SQL, whose length is limited.
const QUADS_PER_UPDATE: usize = 150;
/// Virtuoso has no unnamed graph.
const VIRTUOSO_DEFAULT_GRAPH: &str = "<urn:x-test:default>";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Trouble {
    /// The store answered with an error.
    Refused(String),
    TimedOut,
    Crashed,
}

/// Deleting leaves Virtuoso's indexes at odds with each other, so it is started afresh for each dataset.
pub fn can_replace_data(engine: Engine) -> bool {
    engine != Engine::Virtuoso
}

/// It is started, and given its data, when a query first needs that.
pub struct Server {
    pub engine: Engine,
    /// Whether the default graph is the union of the named graphs.
    pub is_union: bool,
    process: Option<Process>,
    quads: Vec<Quad>,
    data_key: u64,
    /// Why the store does not take this data.
    refusal: Option<Trouble>,
    recording: Recording,
}

impl Server {
    pub fn new(engine: Engine, is_union: bool) -> Self {
        let recording = Recording::open(&format!("{}-{is_union}", engine.name()));
        Self { engine, is_union, process: None, quads: Vec::new(), data_key: 0, refusal: None, recording }
    }

    /// Replaces all data.
    pub fn load(&mut self, quads: &[Quad]) {
        (self.quads, self.data_key, self.refusal) = (quads.to_vec(), key_of(quads), None);
    }

    pub fn ask(&mut self, query: &str, gives_graph: bool) -> Result<Answer, Trouble> {
        let key = key_of((self.data_key, query));
        let body = self.recording.get(key).unwrap_or_else(|| {
            let reply = self.send(query, gives_graph);
            self.recording.keep(key, &reply);
            reply
        })?;
        let mut answer = if gives_graph { Answer::from_triples(&body) } else { Answer::from_json(&body) };
        // Where there is nothing to group, rdflib gives one empty row, which it hides from a loop in Python.
        if self.engine == Engine::Rdflib && is_grouped(query) {
            answer.iter_mut().filter(|it| it.rows == [BTreeMap::new()]).for_each(|it| it.rows.clear());
        }
        answer.ok_or_else(|| Trouble::Refused(format!("an unreadable answer: {}", start_of(&body))))
    }

    /// The data as queries see it, which has the store's spelling of each literal.
    pub fn served(&mut self) -> Result<Vec<Quad>, Trouble> {
        let answer = self.ask("SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }", false)?;
        let quad = |row: &BTreeMap<String, Term>| {
            let triple = Triple::from_terms(row["s"].clone(), row["p"].clone(), row["o"].clone()).ok()?;
            let name = row.get("g").cloned().map(NamedOrBlankNode::try_from).transpose().ok()?;
            Some(triple.in_graph(name.map_or(GraphName::DefaultGraph, GraphName::from)))
        };
        Ok(answer.rows.iter().filter_map(quad).collect())
    }

    fn send(&mut self, query: &str, gives_graph: bool) -> Reply {
        self.refusal.clone().map_or(Ok(()), Err)?;
        self.process.take_if(|process| !can_replace_data(self.engine) && process.data_key != Some(self.data_key));
        let mut process = self.process.take().unwrap_or_else(|| Process::start(self.engine, self.is_union));
        if process.data_key != Some(self.data_key) {
            // A store that fails here may hold part of the data, so it is not used again.
            self.refusal = process.replace(&self.quads).err();
            self.refusal.clone().map_or(Ok(()), Err)?;
            process.data_key = Some(self.data_key);
        }
        let accept =
            if gives_graph { "application/n-triples, text/plain;q=0.9" } else { "application/sparql-results+json" };
        let reply = process.post(&process.query_url, "query", query, accept);
        if !matches!(reply, Err(Trouble::TimedOut | Trouble::Crashed)) {
            self.process = Some(process);
        }
        reply
    }
}

struct Process {
    engine: Engine,
    child: Child,
    query_url: String,
    update_url: String,
    agent: Agent,
    data_key: Option<u64>,
}

impl Process {
    fn start(engine: Engine, is_union: bool) -> Self {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/support/scratch.js");
        let mut child = Command::new("node")
            .args([script, engine.name(), if is_union { "union" } else { "plain" }])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("Node starts");
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let (query_url, update_url) = line.trim().split_once(' ').expect("the store starts");
        let (query_url, update_url) = (query_url.to_owned(), update_url.to_owned());
        let patience = Duration::from_secs(crate::generated::number_from("STORE_PATIENCE").unwrap_or(PATIENCE_SECONDS));
        let settings = Agent::config_builder().proxy(None).http_status_as_error(false).timeout_global(Some(patience));
        Self { engine, child, query_url, update_url, agent: settings.build().into(), data_key: None }
    }

    fn replace(&self, quads: &[Quad]) -> Result<(), Trouble> {
        self.updates(quads).iter().try_for_each(|update| self.post(&self.update_url, "update", update, "*/*").map(drop))
    }

    fn updates(&self, quads: &[Quad]) -> Vec<String> {
        let is_virtuoso = self.engine == Engine::Virtuoso;
        let node = |term: Term| match term {
            // Virtuoso's updates take a blank node only by its internal name.
            Term::BlankNode(node) if is_virtuoso => format!("<nodeID://b{}>", key_of(node) as u32),
            other => other.to_string(),
        };
        let text = |quad: &Quad| {
            let triple =
                format!("{} {} {} .", node(quad.subject.clone().into()), quad.predicate, node(quad.object.clone()));
            match &quad.graph_name {
                GraphName::DefaultGraph if is_virtuoso => format!("GRAPH {VIRTUOSO_DEFAULT_GRAPH} {{ {triple} }}\n"),
                GraphName::DefaultGraph => triple + "\n",
                name => format!("GRAPH {name} {{ {triple} }}\n"),
            }
        };
        let insert = |part: &[Quad]| format!("INSERT DATA {{\n{}}}", part.iter().map(text).collect::<String>());
        if can_replace_data(self.engine) {
            return vec![format!("DROP SILENT ALL ;\n{}", insert(quads))];
        }
        quads.chunks(QUADS_PER_UPDATE).map(insert).collect()
    }

    fn post(&self, url: &str, field: &str, text: &str, accept: &str) -> Reply {
        let exchange = || {
            let mut response = self.agent.post(url).header("Accept", accept).send_form([(field, text)])?;
            // Virtuoso marks an answer that it cut short in a header.
            let is_whole = response.status().is_success() && !response.headers().contains_key("x-sql-state");
            let body = response.body_mut().read_to_vec()?;
            Ok::<_, ureq::Error>((is_whole, String::from_utf8_lossy(&body).into_owned()))
        };
        let is_alive = || self.agent.post(&self.query_url).send_form([("query", "ASK {}")]).is_ok();
        match exchange() {
            Ok((true, body)) => Ok(body),
            // Blazegraph's message follows a copy of the query.
            Ok((false, body)) => Err(Trouble::Refused(start_of(body.rsplit("Caused by").next().unwrap_or(&body)))),
            Err(ureq::Error::Timeout(_)) => Err(Trouble::TimedOut),
            Err(error) if is_alive() => Err(Trouble::Refused(error.to_string())),
            Err(_) => Err(Trouble::Crashed),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        _ = self.child.wait();
    }
}

fn is_grouped(query: &str) -> bool {
    let model = lower::read(query, &Options::default()).ok().and_then(|lowered| lowered.query);
    model.is_some_and(|model| !model.body.modifiers.group_by.is_empty())
}

fn start_of(text: &str) -> String {
    text.chars().take(200).collect()
}
