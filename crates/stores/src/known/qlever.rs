//! QLever, from its source and documentation.

use crate::dialect::{Dialect, Extension};
use crate::plan::{PlanFormat, PlanRequest};
use crate::protocol::{Protocol, TimeUnit};
use crate::steering::Steering;
use crate::store::{Data, Store};

const BUILT_IN: &str = "http://qlever.cs.uni-freiburg.de/builtin-functions/";

pub const STORE: Store = Store {
    name: "qlever",
    title: "QLever",
    is_tested: false,
    builds_on: None,
    dialect: Dialect {
        extensions: &[Extension::AliasAsKey, Extension::LanguagePredicate, Extension::LeadingNamedSubquery],
        prefixes: &[&[("ql", BUILT_IN)]],
        is_own_name: |prefix, _| prefix == "ql",
        geography: Some("http://www.opengis.net/def/function/geosparql/"),
        text_search: Some("`ql:contains-word`, if it was built with a text index"),
        magic_namespaces: &[BUILT_IN, "https://qlever.cs.uni-freiburg.de/"],
        ..Dialect::STANDARD
    },
    data: Data { names_every_graph: true, ..Data::USUAL },
    departures: &[],
    steering: Steering { wants_constant_path_ends: true, ..Steering::USUAL },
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
