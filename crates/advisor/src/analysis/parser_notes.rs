//! Syntax errors and vendor syntax as findings.

use sparql_query::Options;
use sparql_query::lower::{Lowered, Note};
use sparql_query::offsets::{Edit, Offsets};

use super::switches::Switches;
use crate::{Expectation, Finding, Rewrite, RuleName, Safety, Severity, Variant};

/// Each rewrite holds the whole query, so their number is bounded.
const MOST_FIXES: usize = 20;

pub fn findings(
    text: &str,
    lowered: &Lowered,
    options: &Options,
    switches: &Switches,
    offsets: &Offsets,
) -> Vec<Finding> {
    let errors = lowered.errors.iter().map(|note| (RuleName::Syntax, Severity::Error, note));
    let vendor = lowered.vendor.iter().filter(|note| switches.is_on(RuleName::VendorSyntax, note.range.start));
    // A tested store is known to ignore a slip whose fix only takes it out.
    let is_tested = options.engine.is_some_and(|engine| engine.stand_in().store().is_tested);
    let is_amiss = |note: &Note| note.foreign || note.is_slip && (note.fix.is_empty() || !is_tested);
    // A store's own syntax is no news to those who have named it.
    let vendor = vendor.filter(|note| note.foreign || note.is_slip || options.engine.is_none());
    let vendor = vendor
        .map(|note| (RuleName::VendorSyntax, if is_amiss(note) { Severity::Warning } else { Severity::Info }, note));
    let finding = |(index, (rule, severity, note)): (usize, (_, _, &Note))| Finding {
        rule,
        severity,
        message: note.message.clone(),
        explanation: note.explanation.clone(),
        range: offsets.range(note.range.clone()),
        rewrite: (index < MOST_FIXES && !note.fix.is_empty()).then(|| fix(text, note, rule, offsets)),
        alternative: false,
    };
    errors.chain(vendor).enumerate().map(finding).collect()
}

/// The standard gives such text no answers, so none can be proven the same. A declaration only names what was meant.
fn fix(text: &str, note: &Note, rule: RuleName, offsets: &Offsets) -> Rewrite {
    let (mut query, mut end, mut edits) = (String::new(), 0, Vec::new());
    for edit in &note.fix {
        query.push_str(&text[end..edit.range.start]);
        query.push_str(&edit.text);
        end = edit.range.end;
        let range = offsets.range(edit.range.clone());
        edits.push(Edit { start: range.start, end: range.end, text: edit.text.clone() });
    }
    query.push_str(&text[end..]);
    let only_declares = note.fix.iter().all(|edit| edit.range.is_empty() && edit.text.starts_with("PREFIX "));
    let (title, change) = match rule {
        _ if only_declares => ("Declare the prefix", "This adds the usual namespace. Check that your data uses it."),
        RuleName::Syntax => ("Fix the syntax", "This mends an error that kept the query from running."),
        _ => ("Write standard SPARQL", "This spells out what the store assumed. A column that had no name gets one."),
    };
    Rewrite {
        cautions: Vec::new(),
        has_proven_facts: only_declares,
        title: title.to_owned(),
        variant: Variant::Fix,
        safety: if only_declares { Safety::Always } else { Safety::ChangesResults },
        proven: only_declares,
        evidence: vec![change.to_owned()],
        check: None,
        counter_example: None,
        steps: Vec::new(),
        expectation: Expectation::Neutral,
        edits,
        query,
    }
}
