//! Finds a `REGEX` whose pattern is plain text, or plain text after `^`.
//!
//! `CONTAINS` and `STRSTARTS` need no regular expression engine, and some stores answer `STRSTARTS` from an index.
//!
//! Before:
//! ```sparql
//! SELECT * WHERE { ?person :name ?name FILTER(REGEX(?name, "^An")) }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE { ?person :name ?name FILTER(STRSTARTS(?name, "An")) }
//! ```
//!
//! ## Safety
//! `always`. A call with flags, or with any other special character, is left alone.

use sparql_query::model::Literal;

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::RegexAsStringTest,
    summary: "A REGEX that only looks for plain text",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let element = &site.elements()[index];
    let condition = element.as_filter().filter(|condition| condition.any(&|part| plain_test(part).is_some()))?;
    let (mut simpler, mut found) = (condition.clone(), None);
    simpler.walk_mut(&mut |part| {
        if let Some((function, test)) = plain_test(part) {
            found.get_or_insert((function, part.origin));
            *part = test;
        }
    });
    let (function, origin) = found?;

    let query = cx.edit(site, |elements| elements[index].kind = ElementKind::Filter(simpler));
    Advice::new(
        origin,
        format!("This REGEX only looks for plain text, as {function} does"),
        format!("{function} needs no regular expression engine, and says what is meant."),
    )
    .with(Proposal::new(Variant::Function, format!("Use {function}"), query))
}

fn plain_test(call: &Expression) -> Option<(&'static str, Expression)> {
    let [text, pattern] = call.as_call("REGEX")? else { return None };
    let Term::Literal(pattern) = pattern.as_term()? else { return None };
    let (function, sought) =
        pattern.lexical.strip_prefix('^').map_or(("CONTAINS", &*pattern.lexical), |rest| ("STRSTARTS", rest));
    let is_plain =
        pattern.is_plain_string() && !sought.is_empty() && !sought.contains(|c| r"\.^$*+?()[]{}|".contains(c));
    is_plain.then(|| {
        (function, Expression::call(function, vec![text.clone(), Term::Literal(Literal::string(sought)).into()]))
    })
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = [r#"SELECT * { ?p :name ?n FILTER(!REGEX(?n, "nn") || ?p = :a) }"#];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            r#"SELECT * { ?p :name ?n FILTER(REGEX(?n, "^a", "i")) }"#,
            r#"SELECT * { ?p :name ?n FILTER(REGEX(?n, "a.b")) }"#,
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
