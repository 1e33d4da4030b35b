//! Gets the statistics that one query needs from the endpoint itself, from samples and capped counts.
//!
//! They are hints: a rewrite that rests on one is confirmed by its check. The most useful counts come first, so that
//! a short allowance still gives a fair picture.

mod counter;
mod learned;
mod patterns;

use std::sync::Arc;

pub use learned::Learned;
pub(crate) use patterns::graph_name;
use sparql_advisor::search::Workshop;
use sparql_catalog::{Catalog, Contents, Dataset, GraphStats, ObjectKinds, PropertyStats, Value};
use sparql_estimate::Context;
use sparql_estimate::facts::Repeats;
use sparql_estimate::rows::{Measured, Size, value_of};
use sparql_query::Options;
use sparql_query::model::{Element, Iri, Term, Verb};
use sparql_query::print::{iri_text, standalone_text};

use self::counter::{BLANK, Count, Counter, IRI, Sample, within};
use self::patterns::{Pattern, Patterns};
use crate::protocol::{Client, Failure};
use crate::source::invalid;

/// What the size of a pattern is taken to be, in times the cap at which its count stopped.
const BEYOND_CAP: f64 = 4.0;

/// What is known of the data, for one query.
pub(crate) struct Survey {
    /// In place of the loaded one. None if that has statistics for the query.
    catalog: Option<Catalog>,
    measured: Vec<Measured>,
    has_named_graphs: Option<bool>,
}

struct Surveyor<'s, 'a> {
    counter: Counter<'s, 'a>,
    cx: &'s Context<'s>,
    patterns: &'s Patterns<'s>,
    graph: GraphStats,
    measured: Vec<Measured>,
}

impl Survey {
    /// Counts for up to `allowed_ms`, unless the loaded statistics will do.
    pub async fn take(
        client: &mut Client<'_>,
        learned: &mut Learned,
        loaded: &Workshop<'_>,
        allowed_ms: f64,
    ) -> Result<Self, Failure> {
        let mut survey = Self { catalog: None, measured: Vec::new(), has_named_graphs: None };
        let Some((cx, _)) = loaded.open() else { return Ok(survey) };
        let patterns = Patterns::of(&cx);
        if patterns.all.is_empty() || loaded.own_dataset().is_some_and(|dataset| covers(dataset, &patterns)) {
            return Ok(survey);
        }
        client.say("Counting the query's classes and properties".to_owned(), None);
        let (endpoint, requested) = (cx.options.endpoint.clone(), client.endpoint.requested_graphs());
        let mut counter = Counter::new(client, learned, cx.query, allowed_ms);
        if cx.repeats() == Repeats::IfShared && cx.options.union_default_graph.is_none() {
            survey.has_named_graphs = counter.has_named_graphs().await?;
        }
        let graph = GraphStats { partial: true, ..GraphStats::default() };
        let mut surveyor = Surveyor { counter, cx: &cx, patterns: &patterns, graph, measured: Vec::new() };
        surveyor.count_all().await?;
        if surveyor.graph == (GraphStats { partial: true, ..GraphStats::default() }) {
            return Ok(survey);
        }

        let reads_graphs = !cx.query.dataset.is_empty() || patterns.all.iter().any(|it| it.graph.is_some());
        let dataset = Dataset {
            name: "samples".to_owned(),
            // Each term was counted in the graph where the query uses it, so one list serves for all.
            union: reads_graphs.then(|| Arc::new(surveyor.graph.clone())),
            default_graph: Some(Arc::new(surveyor.graph)),
            endpoint,
            requested,
            ..Dataset::default()
        };
        let mut catalog = Catalog::default();
        let schema = cx.catalog.schema().clone();
        catalog.add_contents(Contents { datasets: vec![dataset], schema, warnings: Vec::new() });
        (survey.catalog, survey.measured) = (Some(catalog), surveyor.measured);
        Ok(survey)
    }

    /// The options with what was found out.
    pub fn options(&self, given: &Options) -> Options {
        let is_union = if self.has_named_graphs == Some(false) { Some(false) } else { given.union_default_graph };
        Options { union_default_graph: is_union, ..given.clone() }
    }

    /// A workshop for the surveyed text that knows the counts.
    pub fn workshop<'w>(
        &'w self,
        text: &'w str,
        loaded: &'w Catalog,
        options: &'w Options,
    ) -> Result<Workshop<'w>, Failure> {
        let mut workshop = Workshop::new(text, self.catalog.as_ref().unwrap_or(loaded), options).map_err(invalid)?;
        workshop.learn(&self.measured);
        Ok(workshop)
    }
}

/// Whether statistics list most of the query's terms, or show that the data lacks them.
fn covers(dataset: &Dataset, patterns: &Patterns) -> bool {
    let is_known = |pattern: &&Pattern| {
        dataset.graphs().any(|graph| match pattern.triple.class() {
            _ if graph.complete && graph.triples != Some(0) => true,
            Some(class) => graph.classes.contains_key(class.as_str()),
            None => pattern.predicates().iter().flatten().all(|iri| graph.properties.contains_key(iri.as_str())),
        })
    };
    4 * patterns.all.iter().filter(is_known).count() >= 3 * patterns.all.len()
}

impl Count {
    fn guess(self) -> u64 {
        (self.rows * if self.is_capped { BEYOND_CAP } else { 1.0 }) as u64
    }

    fn size(self) -> Size {
        if self.is_capped { Size::AtLeast(self.rows) } else { Size::Rows(self.rows) }
    }
}

impl Sample {
    /// For a pattern with so many matches, taking the rest to be like the sample.
    fn scaled_to(self, triples: u64) -> PropertyStats {
        let scaled = |distinct: f64| {
            let share = distinct / self.count.rows.max(1.0);
            // Values that a sample repeats this often are likely to be all that there are.
            Some(if share < 0.002 { distinct as u64 } else { (share * triples as f64).round() as u64 })
        };
        let (distinct_subjects, distinct_objects) = (scaled(self.subjects), scaled(self.objects));
        PropertyStats { triples: Some(triples), distinct_subjects, distinct_objects, ..PropertyStats::default() }
    }
}

impl Surveyor<'_, '_> {
    async fn count_all(&mut self) -> Result<(), Failure> {
        let patterns = self.patterns;
        for pattern in &patterns.all {
            if let Some(class) = pattern.triple.class() {
                self.count_class(pattern, class).await?;
            }
        }
        for pattern in patterns.all.iter().filter(|pattern| pattern.triple.class().is_none()) {
            for predicate in pattern.predicates() {
                self.count_predicate(pattern, predicate).await?;
            }
            if pattern.has_constant_end() {
                self.count_constant(pattern).await?;
            }
        }
        for (pattern, filter) in patterns.tests() {
            let share =
                self.counter.share(&self.text(pattern, &[]), &self.standalone(std::slice::from_ref(&filter))).await?;
            self.note(pattern, &[filter], share.map(Size::Share));
        }
        let computed_on = patterns.computed_on();
        for pattern in &patterns.all {
            if pattern.triple.object.as_var().is_some_and(|var| computed_on.contains(var)) {
                self.count_kinds(pattern).await?;
            }
        }
        for pattern in &patterns.all {
            self.count_on_classes(pattern).await?;
        }
        for (from, to, var) in patterns.neighbours() {
            // The class of the shared node has told already.
            let is_plain = |it: &Pattern| it.triple.class().is_some() || !it.has_constant_end();
            if is_plain(from) && is_plain(to) && patterns.class_of(to, &Term::Var(var)).is_some() {
                continue;
            }
            // From many starts, a closure may take as long as the query itself.
            if [from, to].iter().all(|it| !matches!(it.triple.verb, Verb::Path(_))) {
                let more = [to.element.clone()];
                let count = self.counter.rows(&self.text(from, &more)).await?;
                self.note(from, &more, count.map(Count::size));
            }
        }
        Ok(())
    }

    fn standalone(&self, elements: &[Element]) -> String {
        standalone_text(self.cx.query, elements)
    }

    fn text(&self, pattern: &Pattern, more: &[Element]) -> String {
        within(pattern.graph.as_ref(), &self.standalone(&[std::slice::from_ref(pattern.element), more].concat()))
    }

    fn note(&mut self, pattern: &Pattern, more: &[Element], size: Option<Size>) {
        let elements = [std::slice::from_ref(pattern.element), more].concat();
        self.measured.extend(size.map(|size| Measured { elements, graph: pattern.graph.clone(), size }));
    }

    async fn count_class(&mut self, pattern: &Pattern<'_>, class: &Iri) -> Result<(), Failure> {
        let instances = within(pattern.graph.as_ref(), &format!("?s a {}", iri_text(class.as_str())));
        if let Some(count) = self.counter.size(&instances).await? {
            self.graph.classes.entry(class.as_str().to_owned()).or_default().entities = Some(count.guess());
        }
        Ok(())
    }

    async fn count_predicate(&mut self, pattern: &Pattern<'_>, predicate: Option<&Iri>) -> Result<(), Failure> {
        if predicate.map_or(self.graph.triples.is_some(), |iri| self.graph.properties.contains_key(iri.as_str())) {
            return Ok(());
        }
        let Some((sample, size)) = self.counter.describe(&links(pattern, predicate)).await? else { return Ok(()) };
        let stats = sample.scaled_to(size.guess());
        match predicate {
            Some(iri) => _ = self.graph.properties.insert(iri.as_str().to_owned(), stats),
            None => {
                self.graph.triples = stats.triples;
                (self.graph.distinct_subjects, self.graph.distinct_objects) =
                    (stats.distinct_subjects, stats.distinct_objects);
            }
        }
        Ok(())
    }

    async fn count_constant(&mut self, pattern: &Pattern<'_>) -> Result<(), Failure> {
        let (triple, text) = (pattern.triple, self.text(pattern, &[]));
        if triple.vars().is_empty() {
            return Ok(());
        }
        let is_path = matches!(triple.verb, Verb::Path(_));
        let count = if is_path { self.counter.rows(&text).await? } else { self.counter.size(&text).await? };
        let stats = triple.predicate().and_then(|iri| self.graph.properties.get_mut(iri.as_str()));
        let value: Option<Value> = value_of(&triple.object);
        match (stats, value, count) {
            (Some(stats), Some(value), _) if stats.values.contains(&value) => {}
            (Some(stats), Some(value), Some(count)) => stats.values.add(value, Some(count.guess())),
            _ => self.note(pattern, &[], count.map(Count::size)),
        }
        Ok(())
    }

    async fn count_kinds(&mut self, pattern: &Pattern<'_>) -> Result<(), Failure> {
        let Some(predicate) = pattern.triple.predicate() else { return Ok(()) };
        let Some(stats) = self.graph.properties.get_mut(predicate.as_str()) else { return Ok(()) };
        if stats.kinds != ObjectKinds::default() {
            return Ok(());
        }
        let tally = self.counter.kinds(&links(pattern, Some(predicate))).await?.unwrap_or_default();
        let (seen, triples): (f64, _) = (tally.iter().map(|(_, count)| count).sum(), stats.triples.unwrap_or(0));
        let (mut iris, mut blanks, mut literals) = (0, 0, 0);
        for (kind, count) in &tally {
            let count = (count / seen * triples as f64).ceil() as u64;
            match (kind.as_str(), kind.split_once(' ')) {
                (IRI, _) => iris += count,
                (BLANK, _) | (_, None) => blanks += count,
                (_, Some((datatype, language))) => {
                    literals += count;
                    stats.datatypes.add(datatype.to_owned(), Some(count));
                    if !language.is_empty() {
                        stats.languages.add(language.to_owned(), Some(count));
                    }
                }
            }
        }
        if seen > 0.0 {
            let [iris, blanks, literals] = [iris, blanks, literals].map(Some);
            stats.kinds = ObjectKinds { iris, blanks, literals, triple_terms: Some(0) };
        }
        Ok(())
    }

    /// The predicate on the instances of its subject's class, and how often it leads to its object's.
    async fn count_on_classes(&mut self, pattern: &Pattern<'_>) -> Result<(), Failure> {
        let (triple, patterns) = (pattern.triple, self.patterns);
        let Some(predicate) = triple.predicate().filter(|_| triple.class().is_none()).map(Iri::as_str) else {
            return Ok(());
        };
        let (graph, link) = (pattern.graph.as_ref(), iri_text(predicate));
        if let Some(class) = patterns.class_of(pattern, &triple.subject).map(Iri::as_str) {
            let sample = self.counter.sample(&within(graph, &format!("?s a {} ; {link} ?o", iri_text(class)))).await?;
            if let Some((sample, class)) =
                sample.filter(|it| !it.count.is_capped).zip(self.graph.classes.get_mut(class))
            {
                class.properties.insert(predicate.to_owned(), sample.scaled_to(sample.count.guess()));
            }
        }
        if let Some(class) = patterns.class_of(pattern, &triple.object).map(Iri::as_str) {
            let count = self.counter.rows(&within(graph, &format!("?o a {} . ?s {link} ?o", iri_text(class)))).await?;
            let stats = self.graph.properties.get_mut(predicate).filter(|it| !it.object_classes.contains(class));
            if let Some((count, stats)) = count.filter(|count| !count.is_capped).zip(stats) {
                stats.object_classes.add(class.to_owned(), Some(count.guess()));
            }
        }
        Ok(())
    }
}

/// All triples of a predicate, or of any, in the pattern's graph.
fn links(pattern: &Pattern, predicate: Option<&Iri>) -> String {
    let verb = predicate.map_or("?p".to_owned(), |iri| iri_text(iri.as_str()));
    within(pattern.graph.as_ref(), &format!("?s {verb} ?o"))
}
