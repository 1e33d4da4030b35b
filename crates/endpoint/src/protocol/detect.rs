//! Tells which store is behind an endpoint.

use sparql_stores::protocol::Probe;
use sparql_stores::{Engine, lookup};

use super::{Client, Failure, FailureKind};
use crate::words::warn;

const PROBE_MS: f64 = 10_000.0;
const STALLED: &str = "After a run was dropped, the store did not answer even an empty query, so it may still be busy with \
                       that run. Later times and failures may be due to this, and not to their own queries.";

fn engine_named_in(text: &str) -> Option<Engine> {
    let text = text.to_ascii_lowercase();
    lookup::most_specific(|store| store.protocol.signs.iter().any(|sign| text.contains(sign)))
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
            Err(failure) if failure.is_fatal() => return Err(failure),
            Err(failure) if failure.kind == FailureKind::Timeout => warn(&mut self.warnings, STALLED.to_owned()),
            _ => {}
        }
        Ok(())
    }

    /// Whether a query that reaches the store's own time limit may keep it from answering any other.
    pub(crate) fn stalls_at_own_limit(&self) -> bool {
        self.protocol().is_some_and(|protocol| protocol.stalls_at_own_limit)
    }

    /// Whether the store compiles a text only the first time.
    pub(crate) fn keeps_plans(&self) -> bool {
        self.protocol().is_some_and(|protocol| protocol.keeps_plans)
    }

    /// Whether the store can be told to give up on a query when we do.
    pub(crate) fn can_stop_queries(&self) -> bool {
        self.protocol().is_some_and(|protocol| protocol.time_limit.is_some())
    }

    /// Whether the store answers a query from its cache once it has run it, so that only a first run tells.
    pub(crate) fn caches_answers(&self) -> bool {
        self.protocol().is_some_and(|protocol| protocol.caches_parts)
    }

    /// Sets `engine` by how the store behaves, where the headers did not tell: a browser or a proxy hides them.
    pub async fn detect_engine(&mut self) -> Result<(), Failure> {
        if self.engine.is_some() {
            return Ok(());
        }
        for engine in Engine::all().filter(|engine| engine.store().builds_on.is_none()) {
            if self.engine.is_none()
                && let Some(probe) = engine.store().protocol.probe
            {
                let by_behaviour = self.engine_by(probe, engine).await?;
                // The probe may have been the first request, whose headers have told.
                self.engine = self.engine.or(by_behaviour);
            }
        }
        // A store behaves like the one that it builds on, but for its own probe.
        for engine in Engine::all().filter(|engine| engine.store().builds_on.is_some()) {
            if self.engine == Some(engine.stand_in())
                && let Some(probe) = engine.store().protocol.probe
                && self.engine_by(probe, engine).await? == Some(engine)
            {
                self.engine = Some(engine);
            }
        }
        Ok(())
    }

    /// `owner` if the endpoint answers its probe, or the store that its complaint gives away.
    async fn engine_by(&mut self, probe: Probe, owner: Engine) -> Result<Option<Engine>, Failure> {
        match probe {
            Probe::Select(query) => match self.table(query, PROBE_MS, 1).await {
                Ok((table, _)) => Ok(table.rows.iter().flatten().flatten().next().map(|_| owner)),
                Err(failure) if failure.is_fatal() && failure.status != Some(501) => Err(failure),
                Err(failure) => Ok(engine_named_in(&failure.message.replace(self.endpoint.public_url(), ""))),
            },
            Probe::Ask(query) => match self.ask(query, PROBE_MS).await {
                Err(failure) if failure.is_fatal() => Err(failure),
                answer => Ok((answer == Ok(true)).then_some(owner)),
            },
        }
    }

    pub(super) fn engine_of_response(&self) -> Option<Engine> {
        let header = |name| self.transport.header(name);
        lookup::most_specific(|store| store.protocol.own_header.and_then(header).is_some())
            .or_else(|| engine_named_in(&header("Server")?))
    }
}
