//! What a query may project, with and without grouping.

use rustc_hash::FxHashSet;
use sparql_stores::dialect::Extension;

use super::Checker;
use crate::ast::{Assignment, Call, Query, variable_name};
use crate::diagnostics::quoted;
use crate::{Kind, Node, SyntaxError};

impl<'a> Checker<'a, '_> {
    /// Checks the clauses around the pattern, whose variables are in scope from `start` on.
    pub(super) fn projection(&mut self, query: Query<'a>, start: usize) {
        let mut has_keys = false;
        let mut has_aggregate = false;
        let mut is_broken = self.is_continued;
        for clause in query.node().children() {
            match clause.kind() {
                Kind::GroupClause => {
                    has_keys = true;
                    self.plain_expression(clause, "GROUP BY");
                }
                Kind::HavingClause | Kind::OrderClause => {
                    has_aggregate |= self.expression(clause, None, &mut Vec::new());
                }
                _ => {}
            }
            is_broken |= clause.kind() == Kind::Error || clause.has(Kind::Error);
            is_broken |= clause.kind() == Kind::Hole || clause.has(Kind::Hole);
        }
        let mut columns = Vec::new();
        for column in query.columns() {
            let mut free = Vec::new();
            has_aggregate |= column.expression.is_some_and(|it| self.expression(it, None, &mut free));
            columns.push((column, free));
        }
        // In broken text the keys may be what is missing.
        if is_broken || query.pattern().is_some_and(|it| !it.has(Kind::RBrace)) {
            return;
        }
        if has_keys || has_aggregate {
            self.grouped(query, &columns, start);
        } else if columns.iter().any(|(column, _)| column.variable.is_some()) {
            let mut visible = self.scope[start..].iter().copied().collect();
            for (column, _) in columns {
                self.assign(column, &mut visible);
            }
        }
    }

    fn assign(&mut self, column: Assignment<'a>, visible: &mut FxHashSet<&'a str>) {
        let Some(result) = column.result() else { return };
        if !visible.insert(variable_name(result)) && column.variable.is_some() {
            self.reassigned(
                result,
                "AS needs a variable that neither the pattern nor an earlier column uses. Choose a new name.",
            );
        }
    }

    fn grouped(&mut self, query: Query<'a>, columns: &[(Assignment<'a>, Vec<Node<'a>>)], start: usize) {
        if let Some(star) = query.node().child(Kind::SelectClause).and_then(|it| it.child(Kind::Star)) {
            let explanation = "List the grouping keys and the aggregates that you want.";
            let error = SyntaxError::new(star.range(), "`SELECT *` cannot be used with grouping", explanation);
            self.tolerated(error, "`SELECT *` with grouping", Extension::StarWithGrouping);
        }
        let mut visible: FxHashSet<_> = query.group_keys().filter_map(Assignment::result).map(variable_name).collect();
        let mut reported = FxHashSet::default();
        for (column, free) in columns {
            // A function named by an IRI may be an aggregate that the store defines.
            let may_aggregate = column.expression.and_then(Call::cast).is_some_and(is_extension);
            if !may_aggregate {
                for &variable in free.iter() {
                    if !visible.contains(variable_name(variable)) && reported.insert(variable_name(variable)) {
                        self.ungrouped(variable);
                    }
                }
            }
            if !self.alias_as_key(query, *column, start) {
                self.assign(*column, &mut visible);
            }
        }
    }

    /// Reports a `GROUP BY` key that is the name of this column and nothing else, so that it is never bound.
    fn alias_as_key(&mut self, query: Query<'a>, column: Assignment<'a>, start: usize) -> bool {
        let Some(name) = column.variable.map(variable_name).filter(|name| !self.scope[start..].contains(name)) else {
            return false;
        };
        let Some(clause) = query.node().child(Kind::GroupClause) else { return false };
        let parts = || clause.children().zip(clause.children().skip(1));
        let Some((before, key)) = parts().find(|(_, key)| key.kind() == Kind::Var && variable_name(*key) == name)
        else {
            return false;
        };
        let explanation = "A column gets its name after the grouping, so this key is never bound. Remove it.";
        let message = format!("{} is both a key of GROUP BY and the name of a computed column", quoted(key.text()));
        let mut error = SyntaxError::new(key.range(), message, explanation);
        // Without any key, no rows would still make a group. A column that aggregates nothing was meant as the key.
        if query.group_keys().count() > 1 && column.expression.is_some_and(has_aggregate) {
            error = error.with_fix(before.range().end..key.range().end, "");
        }
        self.tolerated(error, "grouping by the name of a computed column", Extension::AliasAsKey);
        true
    }

    fn ungrouped(&mut self, variable: Node<'a>) {
        let name = variable.text();
        let error = SyntaxError::new(
            variable.range(),
            format!("{} is neither grouped nor aggregated", quoted(name)),
            format!("A group has many values for it. List it in GROUP BY, or take one value with `SAMPLE({name})`."),
        );
        self.tolerated(error, "a result column that is neither grouped nor aggregated", Extension::UngroupedColumn);
    }
}

fn has_aggregate(expression: Node<'_>) -> bool {
    let mut found = false;
    expression.walk(&mut |node| {
        found |= Call::cast(node).is_some_and(|call| call.is_aggregate());
        !found
    });
    found
}

/// Whether the call names a function by an IRI, other than a cast to an XML Schema datatype.
fn is_extension(call: Call<'_>) -> bool {
    let name = call.name();
    name.kind().is_iri() && !name.text().starts_with("xsd:") && !name.text().contains("/XMLSchema#")
}
