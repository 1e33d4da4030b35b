//! Says when a query is slow only because its answer is large.
//!
//! If no step of the query handles many more rows than it returns, the time goes into writing and sending them, and no
//! rewrite can save much. Ask for less: a `LIMIT`, a count, or pages.
//!
//! ```turtle
//! PREFIX void: <http://rdfs.org/ns/void#>
//! :data a void:Dataset ; void:propertyPartition [ void:property :name ; void:triples 2000000 ] .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT * WHERE { ?person :name ?name }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE { ?person :name ?name } LIMIT 1000
//! ```
//!
//! The fix changes the results. The finding is `info`, needs statistics, and starts at an estimated 20,000 rows.

use sparql_estimate::Context;
use sparql_estimate::rows::{EstimateBasis, Rows};
use sparql_query::model::{Head, VarSet};
use sparql_query::scope::Site;
use sparql_query::words;

use super::disconnected_patterns;
use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, LARGEST_GROUP, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::LargeAnswer,
    summary: "The query is slow only because its answer is large",
    check: Check::Select(check),
};

const MANY_ROWS: f64 = 20_000.0;
/// How many more rows than the answer's a step may have before the answer is no longer the whole cause.
const SLACK: f64 = 3.0;
const SAMPLE: u64 = 1000;

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Advice> {
    let select = site.select;
    let is_bounded = select.modifiers.limit.is_some() || select.is_grouped() || select.values.is_some();
    let is_unknown = cx.dataset.is_none() || site.vars.fixed || site.elements().len() > LARGEST_GROUP;
    if !site.is_top() || select.head == Head::Ask || is_bounded || is_unknown {
        return None;
    }
    let graph = cx.graph(site);
    let rows = cx.estimator.group(site.group, graph);
    let columns: VarSet = select.columns().iter().map(|column| column.var).collect();
    let answer =
        if select.is_distinct() && !select.is_star() { rows.project_distinct(&columns).count } else { rows.count };
    if rows.basis == EstimateBasis::Shape || answer < MANY_ROWS || disconnected_patterns::check(cx, site).is_some() {
        return None;
    }
    let patterns = site.elements().iter().filter(|element| element.as_filter().is_none());
    let unfiltered = patterns.fold(Rows::unit(), |rows, element| cx.estimator.apply(&rows, element, graph));
    if unfiltered.count > SLACK * answer {
        return None;
    }
    let query = cx.edit_select(site, |select| select.modifiers.limit = Some(SAMPLE));
    let proposal = Proposal::new(Variant::Limit, format!("Ask for {} rows", words::number(SAMPLE)), query)
        .changing_results("Only some of the rows are returned.");
    let explanation = "The joins produce little more than what is returned, so most of the time goes into writing and \
                       sending the rows, and no rewrite can save that. Ask for fewer rows or columns, count them on \
                       the store, or fetch them in pages.";
    let message = format!("The answer is large: an estimated {} rows", words::about(answer));
    Advice::new(select.head_origin, message, explanation).severity(Severity::Info).with(proposal)
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    const VOID: &str = "PREFIX void: <http://rdfs.org/ns/void#> :d a void:Dataset ; void:propertyPartition
        [ void:property :name ; void:triples 2000000 ; void:distinctSubjects 2000000 ; void:distinctObjects 900 ],
        [ void:property :rare ; void:triples 500 ] .";

    #[test]
    fn reports() {
        insta::assert_snapshot!(findings(&super::RULE, VOID, &["SELECT * { ?s :name ?n }"]));
    }

    #[test]
    fn accepts() {
        assert_quiet(&super::RULE, "", &["SELECT * { ?s ?p ?o }"]);
        assert_quiet(
            &super::RULE,
            VOID,
            &[
                "SELECT * { ?s :rare ?o }",
                "SELECT * { ?s :name ?n } LIMIT 10",
                "SELECT DISTINCT ?n { ?s :name ?n }",
                "SELECT (COUNT(*) AS ?all) { ?s :name ?n }",
                "SELECT * { ?s :name ?n . ?t :rare ?o }",
            ],
        );
    }
}
