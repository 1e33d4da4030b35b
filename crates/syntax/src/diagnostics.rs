//! What the parser reports: errors, vendor syntax and limits.

use std::fmt;
use std::ops::Range;

use sparql_stores::dialect::Extension;
use sparql_stores::{Engine, lookup};

use crate::ParseOptions;

/// How deep brackets of all kinds may nest.
pub const MAX_NESTING: usize = 128;
/// The longest query, in bytes of UTF-8.
pub const MAX_QUERY_BYTES: usize = 32 << 20;

/// Replaces a byte range of the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

/// Something that makes the query invalid.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub message: String,
    pub explanation: String,
    pub range: Range<usize>,
    /// Edits, in order, that mend the error. Empty unless the intent is plain.
    pub fix: Vec<Edit>,
}

impl SyntaxError {
    pub(crate) fn new(range: Range<usize>, message: impl Into<String>, explanation: impl Into<String>) -> Self {
        Self { message: message.into(), explanation: explanation.into(), range, fix: Vec::new() }
    }

    pub(crate) fn with_fix(mut self, range: Range<usize>, text: impl Into<String>) -> Self {
        self.fix.push(Edit { range, text: text.into() });
        self
    }
}

/// Syntax that the standard lacks and some stores accept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VendorSyntax {
    /// A noun phrase, such as "a comma between result columns".
    pub name: String,
    pub range: Range<usize>,
    /// The stores known to accept it.
    pub stores: Vec<Engine>,
    /// What is amiss, if it is a slip even there.
    pub slip: Option<String>,
    /// How to say the same in standard SPARQL.
    pub advice: String,
    /// Edits, in order, that put it in standard form, where that is mechanical.
    pub fix: Vec<Edit>,
}

impl VendorSyntax {
    /// The slip, or "… is not standard SPARQL", as a sentence without its full stop.
    pub fn message(&self) -> String {
        if let Some(slip) = &self.slip {
            return slip.clone();
        }
        let (first, rest) = self.name.split_at(1);
        format!("{}{rest} is not standard SPARQL", first.to_ascii_uppercase())
    }

    /// Who accepts it, and what to write instead.
    pub fn explanation(&self) -> String {
        let stores = titles(&self.stores);
        match self.slip {
            Some(_) => format!("{} The standard forbids this, though {stores} let it pass.", self.advice),
            None => format!("It works on {stores}; other stores may refuse the query. {}", self.advice),
        }
    }
}

/// The query is too large or too deep to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LimitError {
    Size { bytes: usize },
    Nesting { line: usize },
}

impl fmt::Display for LimitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Size { bytes } => {
                write!(f, "The query has {bytes} bytes, past the query size limit of {} MiB", MAX_QUERY_BYTES >> 20)
            }
            Self::Nesting { line } => {
                write!(f, "The query passes the nesting limit of {MAX_NESTING} levels at line {line}")
            }
        }
    }
}

impl std::error::Error for LimitError {}

/// Collects errors and vendor syntax from the grammar and the checks.
#[derive(Default)]
pub(crate) struct Log {
    pub errors: Vec<SyntaxError>,
    pub vendor: Vec<VendorSyntax>,
    /// The store whose own namespace the query declares.
    pub declared_store: Option<Engine>,
}

impl Log {
    pub fn vendor(&mut self, range: Range<usize>, name: &str, extension: Extension, advice: &str) {
        self.accepted_by(range, name, lookup::accepting(extension), advice);
    }

    pub fn accepted_by(&mut self, range: Range<usize>, name: &str, stores: Vec<Engine>, advice: &str) {
        self.vendor.push(VendorSyntax {
            name: name.into(),
            range,
            stores,
            slip: None,
            advice: advice.into(),
            fix: Vec::new(),
        });
    }

    /// Adds an edit to the fix of the latest vendor syntax.
    pub fn standard_form(&mut self, range: Range<usize>, text: &str) {
        if let Some(latest) = self.vendor.last_mut() {
            latest.fix.push(Edit { range, text: text.into() });
        }
    }

    /// The named store, or else the one that the declarations or the vendor syntax met so far give away.
    pub fn target(&self, options: &ParseOptions) -> Option<Engine> {
        if options.standard_only {
            return None;
        }
        options
            .store
            .or(self.declared_store)
            .or_else(|| self.vendor.iter().min_by_key(|it| it.stores.len()).map(|it| it.stores[0]))
    }

    pub fn finish(mut self, options: &ParseOptions) -> (Vec<SyntaxError>, Vec<VendorSyntax>) {
        if options.standard_only {
            let refused = self.vendor.drain(..).map(|it| SyntaxError {
                message: it.message(),
                explanation: it.explanation(),
                range: it.range,
                fix: it.fix,
            });
            self.errors.extend(refused);
        }
        self.errors.sort_by_key(|it| it.range.start);
        self.vendor.sort_by_key(|it| it.range.start);
        (self.errors, self.vendor)
    }
}

/// "Jena, Virtuoso and Blazegraph"
pub(crate) fn titles(stores: &[Engine]) -> String {
    let titles: Vec<&str> = stores.iter().map(|store| store.title()).collect();
    match titles.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => titles.concat(),
    }
}

/// The user's text as a message quotes it: one short line in backticks.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take_while(|c| !matches!(c, '\n' | '\r')).take(40).collect();
    format!("`{shown}{}`", if shown.len() < text.len() { "…" } else { "" })
}

/// "1 value", "2 values"
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
