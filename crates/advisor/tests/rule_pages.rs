//! Makes the pages under docs/rules from the comments at the top of the rules' files, and runs their examples.
//! `UPDATE_DOCS=1 cargo test -p sparql-advisor --test rule_pages` rewrites the pages.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use sparql_advisor::analyze;
use sparql_advisor::rules::{self, Rule};
use sparql_catalog::Catalog;
use sparql_query::Options;

const PREFIXES: &str = "PREFIX : <http://example.org/>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX void: <http://rdfs.org/ns/void#>
";

const INTRODUCTION: &str = "# Rules

Each page says what a rule finds, why that hurts, and when its fix is safe. The examples run as tests, with these
prefixes implied. A block of data or statistics before an example is what the advisor has loaded.
";

const CLOSING: &str = "
Two more names appear in reports: `syntax` for anything that makes a query invalid, and `vendor-syntax` for what only
some stores accept.

## Turning a rule off

| Where | How |
|---|---|
| The API | `disable: [\"rule-name\"]` in the options |
| A whole query | `# sparql-advisor: disable rule-name, other-rule` |
| One line | `# sparql-advisor: ignore rule-name`, on that line or alone on the line before |

Without names, either comment means every rule. `syntax` cannot be turned off.

These pages are generated. To change one, edit the comment at the top of the rule's file and run
`UPDATE_DOCS=1 cargo test -p sparql-advisor --test rule_pages`.
";

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize().unwrap()
}

struct Documented {
    rule: &'static Rule,
    /// From the repository's root.
    file: String,
    comment: String,
}

fn sources(folder: &str, found: &mut Vec<(String, String)>) {
    for entry in fs::read_dir(repository().join(folder)).unwrap().map(Result::unwrap) {
        let path = format!("{folder}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            sources(&path, found);
        } else if path.ends_with(".rs") {
            found.push((path, fs::read_to_string(entry.path()).unwrap()));
        }
    }
}

fn documented() -> Vec<Documented> {
    let mut files = Vec::new();
    sources("crates/advisor/src/rules", &mut files);
    let document = |rule: &'static Rule| {
        let defines = |(_, text): &&(String, String)| {
            text.split_once("const RULE: Rule")
                .is_some_and(|(_, rest)| rest.contains(&format!("name: RuleName::{:?},", rule.name)))
        };
        let (file, text) = files.iter().find(defines).unwrap_or_else(|| panic!("no file defines {}", rule.name));
        let lines = text.lines().map_while(|line| line.strip_prefix("//!"));
        let comment = lines.map(|line| format!("{}\n", line.strip_prefix(' ').unwrap_or(line))).collect();
        Documented { rule, file: file.clone(), comment }
    };
    rules::all().map(document).collect()
}

fn pages() -> BTreeMap<String, String> {
    let mut pages = BTreeMap::new();
    for Documented { rule, file, comment } in documented() {
        let body = comment.replace("```void", "```turtle");
        let page = format!("# {}\n\n{body}\n[All rules](README.md) · [Source](../../{file})\n", rule.name);
        pages.insert(format!("{}.md", rule.name), page);
    }
    let families = [
        ("Speed", rules::speed::RULES),
        ("Mistakes", rules::mistakes::RULES),
        ("Wikidata", rules::wikidata::RULES),
        ("Inference", rules::inference::RULES),
        ("Classes and links", rules::classes::RULES),
        ("Federation", rules::federation::RULES),
    ];
    let mut index = format!("{INTRODUCTION}\n```sparql\n{PREFIXES}```\n");
    for (title, rules) in families {
        write!(index, "\n## {title}\n\n| Rule | Finds |\n|---|---|\n").unwrap();
        let mut rules = rules.to_vec();
        rules.sort_by_key(|rule| rule.name);
        for Rule { name, summary, .. } in rules {
            writeln!(index, "| [{name}]({name}.md) | {} |", summary.replace('|', "\\|").replace('*', "\\*")).unwrap();
        }
    }
    pages.insert("README.md".to_owned(), index + CLOSING);
    pages
}

#[test]
fn the_pages_are_current() {
    let (folder, pages) = (repository().join("docs/rules"), pages());
    let written = || -> BTreeMap<String, String> {
        let entries = fs::read_dir(&folder).into_iter().flatten().map(Result::unwrap);
        entries
            .map(|entry| (entry.file_name().display().to_string(), fs::read_to_string(entry.path()).unwrap()))
            .collect()
    };
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::create_dir_all(&folder).unwrap();
        written().keys().for_each(|name| fs::remove_file(folder.join(name)).unwrap());
        pages.iter().for_each(|(name, page)| fs::write(folder.join(name), page).unwrap());
    }
    let written = written();
    let mut stale: Vec<_> =
        pages.keys().chain(written.keys()).filter(|name| pages.get(*name) != written.get(*name)).collect();
    stale.sort();
    stale.dedup();
    assert!(stale.is_empty(), "run `UPDATE_DOCS=1 cargo test -p sparql-advisor --test rule_pages` for {stale:?}");
}

#[derive(Default)]
struct Example {
    catalog: Catalog,
    before: String,
    after: Option<String>,
}

fn examples(comment: &str) -> Result<Vec<Example>, String> {
    let (mut examples, mut catalog) = (Vec::<Example>::new(), Catalog::default());
    let parts: Vec<&str> = comment.split("```").collect();
    for pair in parts.chunks_exact(2) {
        let (language, code) = pair[1].split_once('\n').ok_or("a block has no line")?;
        let text = format!("{PREFIXES}{code}");
        match (language, pair[0].trim_end().rsplit('\n').next(), examples.last_mut()) {
            ("trig" | "turtle" | "void", ..) => {
                drop(catalog.load(text.as_bytes(), "example").map_err(|e| e.to_string())?);
            }
            ("sparql", Some("Before:"), _) => {
                examples.push(Example { catalog: catalog.clone(), before: text, after: None });
            }
            ("sparql", Some("After:"), Some(last)) => last.after = Some(text),
            _ => return Err(format!("a `{language}` block is neither data nor under `Before:` or `After:`")),
        }
    }
    Ok(examples)
}

/// The query without its layout and the dots between its patterns.
fn essence(query: &str) -> String {
    query.split_whitespace().filter(|word| *word != ".").collect()
}

fn run(Documented { rule, comment, .. }: &Documented) -> Result<(), String> {
    let examples = examples(comment)?;
    examples.first().ok_or("it has no example")?;
    for Example { catalog, before, after } in examples {
        let report = analyze(&before, &catalog, &Options::default()).map_err(|error| error.to_string())?;
        let findings: Vec<_> = report.findings.iter().filter(|finding| finding.rule == rule.name).collect();
        findings.first().ok_or("it finds nothing in its example")?;
        let offered: Vec<&str> =
            findings.iter().filter_map(|finding| Some(&*finding.rewrite.as_ref()?.query)).collect();
        if after
            .as_ref()
            .map_or(!offered.is_empty(), |after| offered.iter().all(|query| essence(query) != essence(after)))
        {
            return Err(format!("`After:` is none of its rewrites:\n{}", offered.join("or\n").replace(PREFIXES, "")));
        }
    }
    Ok(())
}

#[test]
fn the_examples_give_what_they_show() {
    let faults = documented().into_iter().filter_map(|page| Some(format!("{}: {}", page.file, run(&page).err()?)));
    let faults: Vec<String> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
