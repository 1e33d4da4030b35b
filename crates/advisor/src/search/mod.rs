//! The search over combinations of rules, laws, plans and writers, for Tune and `fix`.
//!
//! A *form* is the query after some steps, each a rule's rewrite or a law. Forms are explored best first, by the cost
//! of their best plan. A *sketch* is a form with a plan and a writing. Only a sketch that is wanted becomes text, as a
//! [`Formulation`].

mod forms;
mod formulation;
mod moves;
mod sketches;
mod surest;

pub use formulation::{Condition, Formulation};
pub use sketches::{Sketch, Trait};
use sparql_catalog::{Catalog, Dataset};
use sparql_estimate::rows::Measured;
use sparql_estimate::{Context, Knowledge};
use sparql_query::Options;
use sparql_query::lower::Lowered;
use sparql_query::model::Origin;
use sparql_query::print::Source;

use self::forms::Form;
use crate::Error;
use crate::analysis::read;
use crate::analysis::switches::Switches;

/// What a [`Search`] borrows.
pub struct Workshop<'a> {
    text: &'a str,
    lowered: Lowered,
    knowledge: Knowledge<'a>,
    options: &'a Options,
}

impl<'a> Workshop<'a> {
    pub fn new(text: &'a str, catalog: &'a Catalog, options: &'a Options) -> Result<Self, Error> {
        Ok(Self { text, lowered: read(text, options)?, knowledge: Knowledge::new(catalog, options), options })
    }

    /// The query with what is known of it, and with its text. None if it has errors.
    pub fn open(&self) -> Option<(Context<'_>, Source<'_>)> {
        let (Some(query), []) = (&self.lowered.query, self.lowered.errors.as_slice()) else { return None };
        let source = Source::new(self.text, query, &self.lowered.comments).for_engine(self.options.engine);
        Some((Context::new(self.text, query, &self.knowledge), source))
    }

    pub fn own_dataset(&self) -> Option<&'a Dataset> {
        self.knowledge.own_dataset()
    }

    /// Lets counts from the endpoint replace the estimates of later searches.
    pub fn learn(&mut self, counts: &[Measured]) {
        let Some(query) = &self.lowered.query else { return };
        counts.iter().for_each(|measured| self.knowledge.estimator.learn(query, measured));
    }

    /// None if the query has errors.
    pub fn search(&self, scope: Scope) -> Option<Search<'_>> {
        let (cx, source) = self.open()?;
        let switches = Switches::new(self.text, &self.lowered.comments, self.options);
        let mut search = Search { cx, source, switches, scope, forms: Vec::new(), sketches: Vec::new(), effort: 0 };
        search.explore();
        search.sketch_promising_forms();
        Some(search)
    }
}

/// What a search may come up with.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    /// The store's own syntax.
    pub vendor: bool,
    /// Steps whose facts the endpoint must confirm.
    pub unproven: bool,
    /// How many estimates it may make before it settles for what it has.
    pub effort: usize,
    /// The part that was measured to take the time, if one was. Steps elsewhere must promise more.
    pub focus: Origin,
}

pub struct Search<'w> {
    cx: Context<'w>,
    source: Source<'w>,
    switches: Switches<'w>,
    scope: Scope,
    /// The original comes first.
    forms: Vec<Form>,
    /// The original comes first.
    sketches: Vec<Sketch>,
    effort: usize,
}

impl Search<'_> {
    pub fn sketches(&self) -> &[Sketch] {
        &self.sketches
    }
}
