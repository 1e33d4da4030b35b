//! Makes pkg/generated.ts from the types that cross the boundary.
//! `UPDATE_DOCS=1 cargo test -p sparql-wasm --test typescript` rewrites it.

use std::any::TypeId;
use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::process::Command;

use sparql_editing::{assist, paging};
use sparql_endpoint::{
    compare, entailment, explain, federation, harvest, learn, progress, results, run, template, tune, verify,
};
use ts_rs::{Config, TS, TypeVisitor};

const HEADER: &str = "// Generated from the Rust types by crates/wasm/tests/typescript.rs. Do not edit.\n";
/// Later releases add to these, and programs compare them with strings of their own.
const OPEN_UNIONS: [&str; 2] = ["RuleName", "Variant"];

struct Declarations {
    config: Config,
    seen: HashSet<TypeId>,
    by_name: BTreeMap<String, String>,
}

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        if T::output_path().is_none() || !self.seen.insert(TypeId::of::<T>()) {
            return;
        }
        let (name, mut declaration) = (T::ident(&self.config), T::decl(&self.config));
        if OPEN_UNIONS.contains(&name.as_str()) {
            declaration = declaration.replace(';', " | (string & {});");
        }
        let text = format!("\n{}export {declaration}\n", T::docs().unwrap_or_default());
        assert!(self.by_name.insert(name.clone(), on_fewer_lines(&text)).is_none(), "two types are called {name}");
        T::visit_dependencies(self);
    }
}

/// Puts each comment of one line on one line.
fn on_fewer_lines(text: &str) -> String {
    let mut parts = text.split("/**");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |all, part| match part.split_once("*/").map(|(comment, rest)| (comment.trim(), rest)) {
        Some((comment, rest)) if !comment.contains('\n') => format!("{all}/*{comment} */{rest}"),
        _ => format!("{all}/**{part}"),
    })
}

fn generated() -> String {
    let config = Config::new().with_large_int("number");
    let mut all = Declarations { config, seen: HashSet::new(), by_name: BTreeMap::new() };
    macro_rules! declare {
        ($($root:ty),* $(,)?) => { $(all.visit::<$root>();)* };
    }
    declare![
        sparql_advisor::Report,
        sparql_advisor::Ported,
        sparql_advisor::rules::Rule,
        sparql_catalog::DatasetSummary,
        sparql_catalog::Loaded
    ];
    declare![assist::Completions, assist::Highlight, assist::Hover, assist::Outline];
    declare![paging::BuildRequest, paging::BuiltQuery, paging::PageRequest, paging::Page];
    declare![progress::Progress, results::Term, run::RunRequest, run::Answer];
    declare![compare::CompareRequest, compare::Comparison, tune::TuneRequest, tune::Tuning];
    declare![explain::ExplainRequest, explain::Explanation];
    declare![verify::VerifyRequest, verify::Verification, harvest::HarvestRequest, harvest::Harvest];
    declare![template::TemplateRequest, template::TemplateReport, learn::LearnRequest, learn::Lessons];
    declare![entailment::EntailmentRequest, entailment::EntailmentReport, federation::Request, federation::Report];
    all.by_name.into_values().fold(HEADER.to_owned(), |text, declaration| text + &declaration)
}

/// The text without what a formatter may change.
fn essence(text: &str) -> String {
    text.chars().filter(|c| !c.is_whitespace() && !",;|\"()".contains(*c)).collect()
}

#[test]
fn the_typescript_types_are_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let file = root.join("pkg/generated.ts");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&file, generated()).unwrap();
        let prettier = root.join("node_modules/prettier/bin/prettier.cjs");
        assert!(Command::new("node").arg(prettier).arg("--write").arg(&file).status().unwrap().success());
    }
    let is_current = essence(&std::fs::read_to_string(file).unwrap()) == essence(&generated());
    assert!(is_current, "run `UPDATE_DOCS=1 cargo test -p sparql-wasm --test typescript`");
}
