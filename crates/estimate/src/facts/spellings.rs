//! Strings that an older store keeps in two spellings, `"x"` and `"x"^^xsd:string`.

use std::collections::BTreeSet;

use sparql_query::model::vocabulary::XSD_STRING;
use sparql_query::model::{Query, Term};
use sparql_query::print::{iri_text, string_text};

use super::Fact;
use crate::Context;

impl Context<'_> {
    /// The facts by which looking strings up, as `changed` does, finds all that comparing them did. None if it looks
    /// up the values of a variable, which no check could list.
    pub fn plainly_spelled(&self, changed: &Query) -> Option<Vec<Fact>> {
        let ((strings, pairs), (kept, kept_pairs)) = (equalities(self.query), equalities(changed));
        if kept_pairs < pairs {
            return None;
        }
        let fact = |text: &&str| {
            let typed = format!("?node ?link {}^^{}", string_text(text), iri_text(XSD_STRING));
            let violation = format!("{{ {typed} }} UNION {{ GRAPH ?graph {{ {typed} }} }}");
            let statement = format!("the store holds no {} that was written with xsd:string", string_text(text));
            Fact::guess(self, &self.sites[0], statement, &violation)
        };
        let gone: BTreeSet<&str> = strings.difference(&kept).copied().collect();
        Some(if gone.is_empty() { &strings } else { &gone }.iter().map(fact).collect())
    }
}

/// The strings that filters compare something with, and how many pairs of variables they compare.
fn equalities(query: &Query) -> (BTreeSet<&str>, usize) {
    let (mut strings, mut pairs) = (BTreeSet::new(), 0);
    query.walk(&mut |element| {
        let Some(condition) = element.as_filter() else { return };
        condition.walk(&mut |test| {
            let Some((left, right, false)) = test.as_equality() else { return };
            pairs += usize::from(left.as_var().and(right.as_var()).is_some());
            for side in [left, right] {
                if let Some(Term::Literal(literal)) = side.as_term()
                    && literal.is_plain_string()
                {
                    strings.insert(&*literal.lexical);
                }
            }
        });
    });
    (strings, pairs)
}
