//! The rules, one to a file.
//!
//! A rule's page in the manual is made from the doc comment at the top of its file: what it finds, why that hurts, an
//! example, and when the fix is safe. Examples are run as tests. They stand in `sparql` blocks under `Before:` and
//! `After:`, with `PREFIX : <http://example.org/>` and `xsd:` implied, and with exact statistics of a `trig` block if
//! one precedes them.

pub mod classes;
pub mod federation;
pub mod inference;
pub mod mistakes;
pub mod speed;
#[cfg(test)]
mod testing;
pub mod wikidata;

use serde::Serialize;
use sparql_estimate::Context;
use sparql_query::model::Column;
use sparql_query::scope::{Role, Site, Vars};

use crate::advice::Advice;
use crate::names::RuleName;

/// Each rewrite holds the whole query, so a rule's findings are bounded to keep the time linear.
const MOST_FINDINGS: usize = 12;
/// Checks of single elements look at the whole group each time, so they skip groups longer than this.
pub const LARGEST_GROUP: usize = 400;

#[derive(Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Rule {
    pub name: RuleName,
    /// One line on what it finds.
    pub summary: &'static str,
    #[serde(skip)]
    pub check: Check,
}

/// What a rule is called for. Only `Query` sees frozen groups.
pub enum Check {
    Query(for<'a> fn(&'a Context<'a>) -> Vec<Advice>),
    /// The pattern of the query and of each subquery.
    Select(for<'a> fn(&'a Context<'a>, &'a Site<'a>) -> Option<Advice>),
    Group(for<'a> fn(&'a Context<'a>, &'a Site<'a>) -> Option<Advice>),
    /// Each element of each group, by its index.
    Element(for<'a> fn(&'a Context<'a>, &'a Site<'a>, usize) -> Option<Advice>),
}

pub fn all() -> impl Iterator<Item = &'static Rule> {
    [mistakes::RULES, inference::RULES, classes::RULES, federation::RULES, wikidata::RULES, speed::RULES]
        .into_iter()
        .flatten()
        .copied()
}

/// Whether the rule finds queries that are wrong rather than slow, so that none of its rewrites keeps the answers.
pub fn finds_mistakes(rule: &Rule) -> bool {
    mistakes::RULES.iter().any(|other| other.name == rule.name)
}

impl Rule {
    pub(crate) fn run<'a>(&self, cx: &'a Context<'a>, is_wanted: &dyn Fn(&Advice) -> bool) -> Vec<Advice> {
        let sites = cx.sites.iter().filter(|site| !site.frozen && !site.has_no_columns);
        let at = |site: &Site, advice: Option<Advice>| Some(Advice { group: site.group.id, ..advice? });
        let found: &mut dyn Iterator<Item = Advice> = match self.check {
            Check::Query(check) => &mut check(cx).into_iter(),
            Check::Select(check) => {
                &mut sites.filter(|site| is_standard_select(cx, site)).filter_map(move |site| at(site, check(cx, site)))
            }
            Check::Group(check) => &mut sites.filter(is_small).filter_map(move |site| at(site, check(cx, site))),
            Check::Element(check) => &mut sites.filter(is_small).flat_map(move |site| {
                (0..site.elements().len()).filter_map(move |index| at(site, check(cx, site, index)))
            }),
        };
        found.filter(is_wanted).take(MOST_FINDINGS).collect()
    }
}

/// Leaves out Virtuoso's unnamed columns and implicit grouping, HAVING without groups, and functions that may be aggregates.
fn is_standard_select(cx: &Context, site: &Site) -> bool {
    let select = site.select;
    let is_key = |var| select.modifiers.group_by.iter().any(|key| key.alias.or(key.expression.as_var()) == Some(var));
    let is_standard = |column: &Column| {
        !cx.query.variables.is_blank(column.var)
            && (column.expression.is_some() || is_key(column.var) || !select.is_grouped())
    };
    site.role == Role::Where
        && (select.modifiers.having.is_empty() || select.is_grouped())
        && select.columns().iter().all(is_standard)
        && !Vars::outside_pattern(select).fixed
}

fn is_small(site: &&Site) -> bool {
    site.elements().len() <= LARGEST_GROUP
}
