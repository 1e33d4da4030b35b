//! What the snapshot tests of the rules share.

use std::fmt::Write;

use sparql_catalog::Catalog;
use sparql_query::Options;

use crate::rules::Rule;
use crate::{Finding, RuleName, analyze};

const PREFIXES: &str = "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX owl: <http://www.w3.org/2002/07/owl#>\n";

/// `files` holds data, VoID or a schema in TriG, several separated by `---`.
fn run(rule: &Rule, files: &str, query: &str) -> (String, Vec<Finding>) {
    let mut catalog = Catalog::default();
    for file in files.split("---").filter(|file| !file.is_empty()) {
        catalog.load(format!("{PREFIXES}{file}\n").as_bytes(), "test.trig").unwrap();
    }
    let (pragma, rest) = query.split_at(if query.starts_with("DEFINE") { query.find("SELECT").unwrap() } else { 0 });
    let text = format!("{pragma}{PREFIXES}{rest}");
    let mut report = analyze(&text, &catalog, &Options::default()).unwrap();
    assert!(report.findings.iter().all(|finding| finding.rule != RuleName::Syntax), "{query}: {:#?}", report.findings);
    assert!(
        report.withheld.iter().all(|reason| !reason.starts_with(rule.name.as_str())),
        "{query}: {:#?}",
        report.withheld
    );
    report.findings.retain(|finding| finding.rule == rule.name);
    (text, report.findings)
}

pub fn findings(rule: &Rule, files: &str, queries: &[&str]) -> String {
    let mut shown = String::new();
    for query in queries {
        let (text, findings) = run(rule, files, query);
        assert!(!findings.is_empty(), "nothing was found in {query}");
        writeln!(shown, "{query}").unwrap();
        for Finding { severity, message, explanation, range, rewrite, .. } in findings {
            let place = &text[range.start as usize..range.end as usize];
            writeln!(shown, "  {severity:?} at `{place}`: {message}\n  {explanation}").unwrap();
            if let Some(rewrite) = rewrite {
                let query = rewrite.query.replace(PREFIXES, "").split_whitespace().collect::<Vec<_>>().join(" ");
                writeln!(shown, "  {} ({:?}, proven: {}): {query}", rewrite.title, rewrite.safety, rewrite.proven)
                    .unwrap();
            }
        }
        shown.push('\n');
    }
    shown
}

pub fn assert_quiet(rule: &Rule, files: &str, queries: &[&str]) {
    for query in queries {
        assert_eq!(run(rule, files, query).1, [], "{query}");
    }
}
