//! QLever, from its source and documentation.

use crate::dialect::{Dialect, Extension};
use crate::protocol::{Protocol, TimeUnit};
use crate::steering::Steering;
use crate::store::{Data, Store};

pub const STORE: Store = Store {
    name: "qlever",
    title: "QLever",
    is_tested: false,
    builds_on: None,
    dialect: Dialect {
        extensions: &[Extension::LanguagePredicate],
        text_search: Some("`ql:contains-word`, if it was built with a text index"),
        magic_namespaces: &[
            "http://qlever.cs.uni-freiburg.de/builtin-functions/",
            "https://qlever.cs.uni-freiburg.de/",
        ],
        ..Dialect::STANDARD
    },
    data: Data { names_every_graph: true, ..Data::USUAL },
    departures: &[],
    steering: Steering::USUAL,
    protocol: Protocol {
        signs: &["qlever"],
        time_limit: Some(("timeout", TimeUnit::WholeSeconds("s"))),
        timeout_signs: &["timed out"],
        timeout_as_429: Some("\"exception\""),
        caches_parts: true,
        ..Protocol::PLAIN
    },
};
