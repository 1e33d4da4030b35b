//! QLever, from its source and documentation.

use crate::dialect::{Dialect, Extension};
use crate::plan::{PlanFormat, PlanRequest};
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
        refused_limit_sign: Some("submitted timeout was higher"),
        // It gives up before a sort that it expects to outlast the limit.
        timeout_signs: &["timed out", "time estimate exceeded"],
        timeout_as_429: Some("\"exception\""),
        cause_in_json: Some("exception"),
        error_in_answer: Some("The error message was:\n"),
        caches_parts: true,
        plan: Some(PlanRequest {
            // It computes all rows, and sends this many.
            parameters: &[("send", "1")],
            accept: "application/qlever-results+json",
            format: PlanFormat::RuntimeTree,
        }),
        ..Protocol::PLAIN
    },
};
