//! Tells which store is behind an endpoint.

use sparql_advisor::Engine;

use super::request::store_timeout;
use super::{Client, Failure};
use crate::transport::Transport;

const PROBE_MS: f64 = 10_000.0;

/// Only Jena has this function, and each other store complains of it in words of its own.
const FUNCTION_PROBE: &str = "SELECT (<http://jena.apache.org/ARQ/function#version>() AS ?version) WHERE { }";

/// Blazegraph takes a query hint out of the pattern, so that it alone finds a match.
const HINT_PROBE: &str =
    "ASK { <http://www.bigdata.com/queryHints#Query> <http://www.bigdata.com/queryHints#optimizer> \"None\" }";

const SIGNS: [(&str, Engine); 10] = [
    ("oxigraph", Engine::Oxigraph),
    ("the custom function", Engine::Oxigraph),
    ("virtuoso", Engine::Virtuoso),
    ("fuseki", Engine::Jena),
    ("qlever", Engine::Qlever),
    ("graphdb", Engine::Graphdb),
    ("bigdata", Engine::Blazegraph),
    ("blazegraph", Engine::Blazegraph),
    ("rdf4j", Engine::Rdf4j),
    ("unknown function '", Engine::Rdf4j),
];

fn engine_named_in(text: &str) -> Option<Engine> {
    let text = text.to_ascii_lowercase();
    SIGNS.iter().find(|(sign, _)| text.contains(sign)).map(|(_, engine)| *engine)
}

impl Client<'_> {
    /// Checks that the endpoint answers at all. It also opens the connection, which no timed run should pay for.
    pub async fn connect(&mut self) -> Result<(), Failure> {
        self.say(format!("Connecting to {}", self.endpoint.public_url()), None);
        self.stream("ASK { }", f64::INFINITY, &mut |_, _| ()).await.map(drop)
    }

    /// After a run was dropped, waits until the store answers again, on a new connection.
    pub(crate) async fn settle(&mut self) -> Result<(), Failure> {
        match self.ask("ASK { }", PROBE_MS).await {
            Err(failure) if failure.is_fatal() => Err(failure),
            _ => Ok(()),
        }
    }

    /// Whether the store can be told to give up on a query when we do.
    pub(crate) fn can_stop_queries(&self) -> bool {
        store_timeout(self.engine, 0.0).is_some()
    }

    /// Sets `engine` by how the store behaves, where the headers did not tell: a browser or a proxy hides them.
    pub async fn detect_engine(&mut self) -> Result<(), Failure> {
        if self.engine.is_some() {
            return Ok(());
        }
        self.engine = match self.table(FUNCTION_PROBE, PROBE_MS, 1).await {
            Ok((table, _)) => table.rows.iter().flatten().flatten().next().map(|_| Engine::Jena),
            Err(failure) if failure.is_fatal() && failure.status != Some(501) => return Err(failure),
            Err(failure) => engine_named_in(&failure.message.replace(self.endpoint.public_url(), "")),
        };
        if self.engine.is_none() {
            match self.ask(HINT_PROBE, PROBE_MS).await {
                Err(failure) if failure.is_fatal() => return Err(failure),
                answer => self.engine = (answer == Ok(true)).then_some(Engine::Blazegraph),
            }
        }
        Ok(())
    }

    pub(super) fn engine_of_response(&self, transport: &dyn Transport) -> Option<Engine> {
        let host = self.endpoint.url.split('/').nth(2).unwrap_or_default();
        if host.starts_with("query") && host.ends_with(".wikidata.org") {
            return Some(Engine::Wikidata);
        }
        let fuseki = transport.header("Fuseki-Request-Id").map(|_| Engine::Jena);
        fuseki.or_else(|| engine_named_in(&transport.header("Server")?))
    }
}
