//! Decides what to count, the most useful first, and breaks up what is too much for the store.

use std::cmp::Reverse;
use std::collections::VecDeque;

use sparql_catalog::Dataset;

use super::memo::Memo;
use super::record::{graphs_of, record};
use super::sets;
use super::task::{Measure, Pick, Scope, Task, VALUE_LIMIT};
use crate::protocol::Failure;
use crate::results::is_nameable_iri;
use crate::words::warn;

/// A count is broken up over at most this many graphs, classes or properties, the largest first.
const MAX_PARTS: usize = 2000;
/// The rest of a count's parts are given up after this many have failed in a row.
const MAX_FAILURES: u32 = 5;
/// Frequent values and characteristic sets are counted for this many named graphs, the largest first.
const MAX_DETAILED_GRAPHS: usize = 8;

/// What is counted after the sizes.
const STEPS: [Step; 13] = [
    Step::ByProperty(Measure::Distinct),
    Step::ByClass(Measure::Distinct),
    Step::ByProperty(Measure::Kinds),
    Step::ByProperty(Measure::FanOut),
    Step::ByProperty(Measure::ObjectClasses),
    Step::Values,
    Step::Sets,
    Step::Totals,
    Step::ByProperty(Measure::SubjectNamespaces),
    Step::ByProperty(Measure::ObjectNamespaces),
    Step::ByClass(Measure::ObjectClasses),
    Step::ByClass(Measure::FanOut),
    Step::ByClass(Measure::Kinds),
];

#[derive(Clone, Copy)]
enum Step {
    Totals,
    ByProperty(Measure),
    /// And by property within each class.
    ByClass(Measure),
    Values,
    Sets,
}

pub(super) struct Counter<'a> {
    pub memo: Memo<'a>,
    pub dataset: Dataset,
    /// The counts that the store could not make.
    pub gaps: Vec<String>,
    pub fraction: f64,
}

impl Counter<'_> {
    pub async fn count_all(&mut self, scopes: &[Scope]) -> Result<(), Failure> {
        let task = |measure, scope: &Scope, class, property| Task { measure, scope: scope.clone(), class, property };
        for scope in scopes {
            let properties = self.run(task(Measure::Size, scope, Pick::Not, Pick::Each)).await?;
            let classes = self.run(task(Measure::Size, scope, Pick::Each, Pick::Not)).await?;
            for graph in graphs_of(&mut self.dataset, scope) {
                let sum: Option<u64> = graph.properties.values().map(|stats| stats.triples).sum();
                graph.triples = graph.triples.or(sum.filter(|_| properties));
                graph.complete = properties && classes;
                // Counts that contradict each other were cut short, or the data changed between them.
                self.memo.state.cuts |= properties && sum != graph.triples;
            }
        }
        for (done, step) in STEPS.into_iter().enumerate() {
            self.fraction = (done + 1) as f64 / (STEPS.len() + 1) as f64;
            for scope in scopes {
                let (measure, class, property) = match step {
                    Step::Totals => (Measure::Distinct, Pick::Not, Pick::Not),
                    Step::ByProperty(measure) => (measure, Pick::Not, Pick::Each),
                    Step::ByClass(measure) => (measure, Pick::Each, Pick::Each),
                    Step::Values | Step::Sets => {
                        self.count_by_graph(scope, step).await?;
                        continue;
                    }
                };
                self.run(task(measure, scope, class, property)).await?;
            }
        }
        Ok(())
    }

    /// Counts these terms only, one at a time, so that the store can use its indexes.
    pub async fn count_terms(
        &mut self,
        scopes: &[Scope],
        classes: &[String],
        properties: &[String],
    ) -> Result<(), Failure> {
        let mut tasks = Vec::new();
        for scope in scopes {
            let task = |measure, class, property| Task { measure, scope: scope.clone(), class, property };
            tasks.extend(classes.iter().map(|class| task(Measure::Size, Pick::One(class.clone()), Pick::Not)));
            let on_classes = classes.iter().map(|class| Pick::One(class.clone()));
            let parts = [Pick::Not].into_iter().chain(on_classes).map(|class| (Measure::Distinct, class));
            for (measure, class) in parts.chain([(Measure::Kinds, Pick::Not), (Measure::ObjectClasses, Pick::Not)]) {
                tasks.extend(
                    properties.iter().map(|property| task(measure, class.clone(), Pick::One(property.clone()))),
                );
            }
        }
        let count = tasks.len() as f64;
        for (done, task) in tasks.into_iter().enumerate() {
            self.fraction = done as f64 / count;
            self.run(task).await?;
        }
        Ok(())
    }

    /// Tells whether the task went through in one piece.
    pub async fn run(&mut self, whole: Task) -> Result<bool, Failure> {
        let (mut waiting, mut is_whole, mut failures) = (VecDeque::from([whole]), true, 0);
        while let Some(task) = waiting.pop_front() {
            self.memo.client.say(format!("Counting {}", task.describe()), Some(self.fraction));
            let can_split = task.splits();
            if let Some(rows) = self.memo.rows(&task.query(), !can_split).await? {
                record(&mut self.dataset, &task, &rows);
                failures = 0;
                continue;
            }
            (is_whole, failures) = (false, failures + 1);
            let (parts, are_all) =
                if can_split && failures < MAX_FAILURES { self.split(&task).await? } else { (Vec::new(), false) };
            if !are_all {
                self.gaps.push(task.describe());
            }
            if failures >= MAX_FAILURES {
                break;
            }
            waiting.extend(parts);
        }
        Ok(is_whole)
    }

    /// Smaller tasks in place of one, and whether they cover all of it.
    async fn split(&mut self, task: &Task) -> Result<(Vec<Task>, bool), Failure> {
        if task.scope == Scope::Named(Pick::Each) {
            let graphs = self.dataset.named_graphs.iter().map(|(name, graph)| (name, graph.triples));
            let (names, are_all) = largest(graphs.collect());
            let parts = names.into_iter().map(|name| Task { scope: Scope::Named(name), ..task.clone() });
            return Ok((parts.collect(), are_all && self.dataset.named_graphs_complete));
        }
        if task.measure == Measure::Size {
            let names = Task { measure: Measure::Names, ..task.clone() };
            let rows = self.memo.rows(&names.query(), true).await?;
            record(&mut self.dataset, &names, &rows.unwrap_or_default());
        }
        let Some(graph) = graphs_of(&mut self.dataset, &task.scope).pop() else { return Ok((Vec::new(), false)) };
        let by_class = task.class == Pick::Each;
        let (names, are_all) = largest(match &task.class {
            Pick::Each => graph.classes.iter().map(|(name, class)| (name, class.entities)).collect(),
            _ => (graph.properties.iter().filter(|(name, _)| task.property.covers(name)))
                .map(|(name, stats)| (name, stats.triples))
                .collect(),
        });
        let parts = names.into_iter().map(|name| match by_class {
            true => Task { class: name, ..task.clone() },
            false => Task { property: name, ..task.clone() },
        });
        Ok((parts.collect(), are_all && graph.complete))
    }

    /// For the steps that take queries of their own for each graph.
    async fn count_by_graph(&mut self, scope: &Scope, step: Step) -> Result<(), Failure> {
        let mut scopes = vec![scope.clone()];
        if *scope == Scope::Named(Pick::Each) {
            let graphs = self.dataset.named_graphs.iter().map(|(name, graph)| (name, graph.triples));
            scopes = largest(graphs.collect()).0.into_iter().take(MAX_DETAILED_GRAPHS).map(Scope::Named).collect();
        }
        for scope in &scopes {
            match step {
                Step::Values => self.count_values(scope).await?,
                _ => self.count_sets(scope).await?,
            }
        }
        Ok(())
    }

    async fn count_values(&mut self, scope: &Scope) -> Result<(), Failure> {
        let Some(graph) = graphs_of(&mut self.dataset, scope).pop() else { return Ok(()) };
        let (mut few, mut picks) = (Vec::new(), Vec::new());
        for (name, stats) in graph.properties.iter().filter(|(name, _)| is_nameable_iri(name)) {
            match stats.distinct_objects {
                Some(..=VALUE_LIMIT) => few.push(name.clone()),
                Some(objects) if Some(objects) < stats.triples => picks.push(Pick::One(name.clone())),
                _ => {}
            }
        }
        for property in few.chunks(15).map(|names| Pick::Among(names.to_vec())).chain(picks) {
            self.run(Task { measure: Measure::Values, scope: scope.clone(), class: Pick::Not, property }).await?;
        }
        Ok(())
    }

    async fn count_sets(&mut self, scope: &Scope) -> Result<(), Failure> {
        let Some(graph) = graphs_of(&mut self.dataset, scope).pop() else { return Ok(()) };
        let Some(query) = sets::query(graph, scope) else { return Ok(()) };
        self.memo.client.say("Counting which properties occur together".to_owned(), Some(self.fraction));
        match self.memo.rows(&query, false).await?.and_then(|rows| sets::read(graph, &rows)) {
            Some(sets) => graph.characteristic_sets = sets,
            None => {
                let warning = "The store could not count which properties occur together, so estimates are rougher and \
                               more rewrites need a check. Statistics from a dump have that too.";
                warn(&mut self.memo.client.warnings, warning.to_owned());
            }
        }
        Ok(())
    }
}

impl Task {
    fn splits(&self) -> bool {
        let is_list = |pick: &Pick| matches!(pick, Pick::Each | Pick::Among(_));
        let by_graph = self.scope == Scope::Named(Pick::Each) && matches!(self.property, Pick::Not | Pick::Each);
        let is_graph_list = self.measure == Measure::Size && self.class == Pick::Not && self.property == Pick::Not;
        (by_graph && !is_graph_list) || is_list(&self.class) || (is_list(&self.property) && self.class == Pick::Not)
    }
}

/// The largest that a query can name, and whether that is all of them.
fn largest(mut sizes: Vec<(&String, Option<u64>)>) -> (Vec<Pick>, bool) {
    sizes.sort_unstable_by_key(|(name, size)| (Reverse(*size), *name));
    let names = sizes.iter().filter(|(name, _)| is_nameable_iri(name)).take(MAX_PARTS);
    let picks: Vec<Pick> = names.map(|(name, _)| Pick::One((*name).clone())).collect();
    let are_all = picks.len() == sizes.len();
    (picks, are_all)
}
