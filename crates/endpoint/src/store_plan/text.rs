//! Plans that are lines of text. Their figures are estimates, and so stay in the descriptions.

use super::html::{contents, text_of};
use super::operator;
use crate::diagnosis::Operator;

/// How the lines of Virtuoso's plan start that are steps, besides its scans. The rest move values about.
const STEPS: [&str; 10] =
    ["Subquery", "outer", "Union", "Transitive", "if (", "Sort", "Distinct", "group by", "hash filler", "Hash source"];

/// GraphDB's: the query in the order of evaluation, with estimates in comments after each pattern.
pub(super) fn read_annotated_query(plan: &str) -> Vec<Operator> {
    // A store that took the switch for a graph has sent data, and no plan.
    if !plan.contains("optimization group") {
        return Vec::new();
    }
    let (mut steps, mut depth) = (Vec::<(String, usize)>::new(), 0_usize);
    for line in plan.lines().map(str::trim) {
        depth = depth.saturating_sub(usize::from(line.starts_with('}')));
        let code = line.split(" # ").next().unwrap_or_default().trim_end();
        let is_step = !line.starts_with('#') && !line.starts_with("PREFIX ") && !matches!(code, "" | "{" | "}");
        if is_step {
            steps.push((line.to_owned(), depth));
        } else if let (Some((step, _)), true) = (steps.last_mut(), line.starts_with("# Current complexity")) {
            step.extend([" ", line]);
        }
        depth += usize::from(code.ends_with('{') && !line.starts_with('#'));
    }
    steps.iter().map(|(step, depth)| operator(step, *depth)).collect()
}

/// Virtuoso's: among other things, the plan of the SQL that the query becomes.
pub(super) fn read_compilation_report(page: &str) -> Vec<Operator> {
    let section = page.split("<h3>").find(|section| section.starts_with("SQL execution plan")).unwrap_or_default();
    let plan = contents(section, "pre").first().map(|plan| text_of(plan)).unwrap_or_default();
    let (mut steps, mut indents) = (Vec::<(String, usize)>::new(), Vec::new());
    let mut follows_scan = false;
    for line in plan.lines() {
        let code = without_slots(line.trim());
        let is_scan = code.contains(" rows(");
        match steps.last_mut() {
            // The line after a scan has its conditions.
            Some((scan, _)) if follows_scan && code.contains(" = ") => scan.extend([" ", &code]),
            _ if is_scan || STEPS.iter().any(|step| code.starts_with(step)) && !code.starts_with("Subquery Select") => {
                let indent = line.len() - line.trim_start().len();
                indents.retain(|outer| *outer < indent);
                steps.push((code.trim_end_matches('{').to_owned(), indents.len()));
                indents.push(indent);
            }
            _ => {}
        }
        follows_scan = is_scan;
    }
    steps.iter().map(|(step, depth)| operator(step, *depth)).collect()
}

/// Without the number of a line of code, and those of the slots that hold its values, as in `3: if (t1.S$40`.
fn without_slots(line: &str) -> String {
    let is_digit = |c: char| c.is_ascii_digit();
    let mut parts = line.trim_start_matches(is_digit).trim_start_matches(": ").split('$');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| text + part.trim_start_matches(is_digit))
}
