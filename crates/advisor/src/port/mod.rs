//! Carries a query over from one store to another, or to standard SPARQL.
//!
//! The model is translated first, one file for each kind of feature. [`spelling`] then mends the printed text.

mod aliases;
mod dates;
mod extensions;
mod geography;
mod labels;
mod named;
mod spelling;
#[cfg(test)]
mod tests;
mod work;

use serde::{Deserialize, Serialize};
use sparql_catalog::Catalog;
use sparql_estimate::{Context, Knowledge};
use sparql_query::lower::{self, LimitError};
use sparql_query::model::Origin;
use sparql_query::offsets::{Offsets, TextRange};
use sparql_query::print::Source;
use sparql_query::{Dialect, Options};
use sparql_stores::{Engine, lookup};

pub(crate) use self::work::{Note, Weight};
use self::work::Work;
use crate::AppliedRewrite;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Destination {
    /// None for standard SPARQL.
    pub store: Option<Engine>,
    /// What `[AUTO_LANGUAGE]` stands for.
    pub language: Option<String>,
}

/// A query for another store.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "PortResult"))]
#[serde(rename_all = "camelCase")]
pub struct Ported {
    /// The ported query or, if there are `problems`, the original as it was.
    pub query: String,
    /// Whether all of it was carried over.
    pub ported: bool,
    /// What has no equivalent on the target, and any syntax error.
    pub problems: Vec<Remark>,
    /// What was translated.
    pub changes: Vec<Remark>,
    /// Where the answers may differ all the same.
    pub cautions: Vec<Remark>,
    /// The target's advice on speed that was applied afterwards.
    pub applied: Vec<AppliedRewrite>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "PortRemark"))]
pub struct Remark {
    pub message: String,
    pub explanation: String,
    /// In the original.
    pub range: TextRange,
}

pub(crate) struct Translation {
    /// None if a note is a [`Weight::Problem`].
    pub text: Option<String>,
    /// In the order of the text.
    pub notes: Vec<Note>,
}

impl Translation {
    pub fn into_ported(self, original: &str) -> Ported {
        let offsets = Offsets::new(original);
        let of = |weight: Weight| {
            let remark = |note: &Note| Remark {
                message: note.message.clone(),
                explanation: note.explanation.clone(),
                range: offsets.range(note.origin.range()),
            };
            self.notes.iter().filter(|note| note.weight == weight).map(remark).collect()
        };
        Ported {
            problems: of(Weight::Problem),
            changes: of(Weight::Change),
            cautions: of(Weight::Caution),
            ported: self.text.is_some(),
            query: self.text.unwrap_or_else(|| original.to_owned()),
            applied: Vec::new(),
        }
    }
}

pub(crate) fn is_language_tag(text: &str) -> bool {
    text.split('-').all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

/// `text`, which is written for `from`, as the destination takes it.
pub(crate) fn translate(text: &str, from: Option<Engine>, to: &Destination) -> Result<Translation, LimitError> {
    let mut options = Options { engine: from, ..Options::default() };
    let mut lowered = lower::read(text, &options)?;
    if from.is_none() {
        // Wikidata's query service takes all that Blazegraph does.
        let richest = lookup::labelling();
        options.engine = lowered.likely_store.filter(|it| Some(*it) != richest.map(Engine::stand_in)).or(richest);
        lowered = lower::read(text, &options)?;
    }
    if lowered.is_update {
        let note = Note::new(Weight::Problem, Origin::NONE, "This is an update", "Only queries are ported.");
        return Ok(Translation { text: None, notes: vec![note] });
    }
    let (Some(mut query), [], Some(from)) = (lowered.query, lowered.errors.as_slice(), options.engine) else {
        let note = |error: lower::Note| Note::new(Weight::Problem, Origin::new(error.range), error.message, error.explanation);
        return Ok(Translation { text: None, notes: lowered.errors.into_iter().map(note).collect() });
    };
    work::know_prefixes(&mut query, from);

    let mut work = Work::new(query.clone(), from, to);
    named::inline(&mut work);
    labels::translate(&mut work);
    geography::translate(&mut work);
    extensions::translate(&mut work);
    dates::translate(&mut work);
    aliases::separate(&mut work);
    let catalog = Catalog::default();
    let knowledge = Knowledge::new(&catalog, &options);
    work.heed_departures(&Context::new(text, &query, &knowledge));

    let printed = Source::new(text, &query, &lowered.comments).for_engine(Some(from)).print(work.query.clone());
    let target = Options {
        engine: to.store,
        dialect: if to.store.is_none() { Dialect::Standard } else { Dialect::Vendor },
        ..Options::default()
    };
    let spelled = spelling::respell(text, printed, &options, &target, &mut work)?;
    let mut notes = work.notes;
    notes.sort_by_key(|note| note.origin.range().start);
    let is_whole = notes.iter().all(|note| note.weight != Weight::Problem);
    Ok(Translation { text: is_whole.then_some(spelled), notes })
}
