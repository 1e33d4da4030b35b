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
use sparql_query::lower::{self, LimitError, Lowered};
use sparql_query::model::{ElementKind, Origin};
use sparql_query::offsets::{Offsets, TextRange};
use sparql_query::print::Source;
use sparql_query::{Dialect, Options};
use sparql_stores::{Engine, lookup};

use self::work::Work;
pub(crate) use self::work::{Note, Weight};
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
    /// False where the notes only say why the text could not be read.
    pub is_read: bool,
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

/// `text`, which is written for the engine of `options`, as the destination takes it.
pub(crate) fn translate(text: &str, options: &Options, to: &Destination) -> Result<Translation, LimitError> {
    let mut options = Options { dialect: Dialect::Vendor, ..options.clone() };
    let mut lowered = lower::read(text, &options)?;
    if options.engine.is_none() {
        // Wikidata's query service takes all that Blazegraph does.
        let richest = lookup::labelling();
        options.engine = lowered.likely_store.filter(|it| Some(*it) != richest.map(Engine::stand_in)).or(richest);
        lowered = lower::read(text, &options)?;
    }
    if let Some(note) = obstacle(&lowered) {
        return Ok(Translation { text: None, notes: vec![note], is_read: false });
    }
    let (Some(mut query), [], Some(from)) = (lowered.query, lowered.errors.as_slice(), options.engine) else {
        let note =
            |error: lower::Note| Note::new(Weight::Problem, Origin::new(error.range), error.message, error.explanation);
        return Ok(Translation { text: None, notes: lowered.errors.into_iter().map(note).collect(), is_read: false });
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
        ..options.clone()
    };
    let spelled = spelling::respell(text, printed, &options, &target, &mut work)?;
    let mut notes = work.notes;
    notes.sort_by_key(|note| note.origin.range().start);
    let is_whole = notes.iter().all(|note| note.weight != Weight::Problem);
    Ok(Translation { text: is_whole.then_some(spelled), notes, is_read: true })
}

/// Why a text that has no error cannot be translated at all.
fn obstacle(lowered: &Lowered) -> Option<Note> {
    if lowered.is_update {
        return Some(Note::new(Weight::Problem, Origin::NONE, "This is an update", "Only queries are ported."));
    }
    // Parts get moved and copied, and a clause may bind what is to be labelled.
    let template = &lowered.template;
    let mut has_clause = template.unreadable.is_some() || template.doubles_braces;
    lowered
        .query
        .iter()
        .for_each(|query| query.walk(&mut |element| has_clause |= matches!(element.kind, ElementKind::Opaque(_))));
    let placeholder = template.placeholders.iter().find(|it| it.is_positional || has_clause)?;
    let explanation = "Only one that has a name and stands for a term is carried over. Fill the others in first.";
    Some(Note::new(Weight::Problem, Origin::new(placeholder.range.clone()), "The query has a placeholder", explanation))
}
