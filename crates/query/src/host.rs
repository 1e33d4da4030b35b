//! What a program or a shape supplies to a query that it holds.

use serde::{Deserialize, Serialize};
use sparql_syntax::Supplied;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase", default)]
pub struct Host {
    /// Prefixes, without the colon, and their namespaces.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub prefixes: Vec<(String, String)>,
    /// Whether it may declare any other prefix too. A name with such a prefix is an IRI of which nothing is known.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub has_other_prefixes: bool,
    /// The variables, without `?`, that it may bind before the query runs.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub bound: Vec<String>,
    /// Whether it may bind any variable.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub binds_any: bool,
    /// Whether it may add to the end of the text, as with GROUP BY or LIMIT.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub is_continued: bool,
    /// Whether SHACL's limits on syntax apply, and `$PATH` stands for a path.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub is_shacl: bool,
}

impl Host {
    pub(crate) fn supplied(&self) -> Supplied<'_> {
        Supplied {
            prefixes: &self.prefixes,
            has_other_prefixes: self.has_other_prefixes,
            is_continued: self.is_continued,
            replaces_path: self.is_shacl,
        }
    }
}
