//! The query around its pattern: form, columns, dataset and modifiers.

use std::ops::Range;

use sparql_syntax::text::LINE_ENDS;

use super::Writer;
use crate::model::{Column, Duplicates, Expression, Head, Modifiers, Origin, Select, UNKNOWN_COUNT, Var};

impl Writer<'_> {
    pub fn query(&mut self) {
        let Some(source) = self.source else { return };
        let place = source.query.body.origin.range();
        self.prologue(source);
        // A comment that no changed group will take goes above the query.
        let (old, new) = (source.query, self.query);
        let named = old
            .named_subqueries
            .iter()
            .filter(|named| new.named_subqueries.iter().any(|now| now.name == named.name && now != *named));
        let is_changed = new.body.pattern != old.body.pattern || !self.renamed.is_empty();
        let changed = named.map(|named| &named.group).chain(is_changed.then_some(&old.body.pattern));
        let mut start = 0;
        for taken in changed.map(|group| group.origin.range()) {
            self.homeless_comments(start..taken.start, "");
            start = taken.end;
        }
        self.homeless_comments(start..usize::MAX, "");
        self.select(&self.query.body, true);
        self.copy_shifted(place.end..source.text.len(), "", "");
    }

    pub fn select(&mut self, select: &Select, is_top: bool) {
        let source = self.source_of(select.origin);
        let original = source.and_then(|source| source.index.selects.get(&select.origin.range()).copied());
        let indent = self.indent();
        let was = source.map_or("", |source| source.line_indent(select.origin.range().start));
        let was_inline = self.inline;
        self.inline |= source.is_some_and(|source| !source.slice(select.origin).contains(LINE_ENDS));

        match original.filter(|original| original.head == select.head) {
            Some(original) => self.copy(original.head_origin.range()),
            None => self.head(select, original),
        }
        let keeps_clauses = !is_top || source.is_some_and(|source| self.keeps_clauses(source));
        let was_short = |original: &Select| {
            matches!(original.head, Head::Construct { short: true, .. }) && original.head != select.head
        };
        match original.filter(|original| keeps_clauses && !original.pattern.origin.is_none() && !was_short(original)) {
            Some(original) => {
                let mut gap = between(original.head_origin, original.pattern.origin);
                if is_top && let Some(source) = source {
                    gap.start = self.splice_named_subqueries(source, gap.start);
                }
                self.copy_shifted(gap, was, &indent);
            }
            None if is_top => self.clauses_and_where(&indent),
            None => self.push(" WHERE "),
        }
        self.group(&select.pattern);

        let mut end = original.map_or(Origin::NONE, |original| original.pattern.origin);
        match original.filter(|original| original.modifiers == select.modifiers && !original.modifiers.origin.is_none())
        {
            Some(original) => {
                let start = if end.is_none() { original.modifiers.origin.range().start } else { end.range().end };
                self.copy_shifted(start..original.modifiers.origin.range().end, was, &indent);
                end = original.modifiers.origin;
            }
            None => self.modifiers(&select.modifiers, &indent),
        }
        if let Some(values) = &select.values {
            let old =
                original.filter(|original| original.modifiers == select.modifiers).and_then(|o| o.values.as_ref());
            match old {
                Some(old) if !end.is_none() => self.copy_shifted(between(end, old.origin), was, &indent),
                _ => self.separate(&indent),
            }
            self.element(values);
        }
        self.inline = was_inline;
    }

    /// `(expression AS ?var)`
    pub fn named_expression(&mut self, expression: &Expression, var: Var) {
        self.push("(");
        self.expression(expression);
        self.push(" AS ");
        self.var(var);
        self.push(")");
    }

    fn head(&mut self, select: &Select, original: Option<&Select>) {
        match &select.head {
            Head::Select { duplicates, columns } => {
                self.push(match duplicates {
                    Duplicates::Kept => "SELECT ",
                    Duplicates::Distinct => "SELECT DISTINCT ",
                    Duplicates::Reduced => "SELECT REDUCED ",
                });
                self.columns(columns, original.map_or(&[], Select::columns));
            }
            Head::Ask => self.push("ASK"),
            Head::Construct { short: true, .. } => self.push("CONSTRUCT"),
            Head::Construct { template, .. } => {
                self.push("CONSTRUCT ");
                self.group(template);
            }
            Head::Describe { targets } => {
                self.push("DESCRIBE ");
                self.list(targets, " ", Self::term);
            }
        }
        self.push(if select.is_star() { "*" } else { "" });
    }

    fn columns(&mut self, columns: &[Column], originals: &[Column]) {
        let mut previous: Option<usize> = None;
        for (index, column) in columns.iter().enumerate() {
            let number = originals.iter().position(|original| original.origin.same_place(column.origin));
            match (previous, number) {
                (Some(previous), Some(number)) if previous + 1 == number => {
                    self.copy(between(originals[previous].origin, column.origin));
                }
                _ => self.push(if index > 0 { " " } else { "" }),
            }
            match &column.expression {
                _ if number.is_some_and(|number| originals[number] == *column) => self.copy(column.origin.range()),
                Some(expression) => self.named_expression(expression, column.var),
                None => self.var(column.var),
            }
            previous = number;
        }
    }

    fn modifiers(&mut self, modifiers: &Modifiers, indent: &str) {
        let start = |writer: &mut Self, keyword: &str, is_used: bool| {
            if is_used {
                writer.separate(indent);
                writer.push(keyword);
            }
        };
        let key = |writer: &mut Self, expression: &Expression| match expression.as_var() {
            Some(var) => writer.var(var),
            None => writer.bracketed(expression),
        };
        start(self, "GROUP BY ", !modifiers.group_by.is_empty());
        self.list(&modifiers.group_by, " ", |writer, group_key| match group_key.alias {
            Some(alias) => writer.named_expression(&group_key.expression, alias),
            None => key(writer, &group_key.expression),
        });
        start(self, "HAVING ", !modifiers.having.is_empty());
        self.list(&modifiers.having, " ", Self::bracketed);
        start(self, "ORDER BY ", !modifiers.order_by.is_empty());
        self.list(&modifiers.order_by, " ", |writer, order_key| {
            if order_key.descending {
                writer.push("DESC");
                writer.bracketed(&order_key.expression);
            } else {
                key(writer, &order_key.expression);
            }
        });
        for (keyword, number) in [("LIMIT", modifiers.limit), ("OFFSET", modifiers.offset)] {
            if let Some(number) = number {
                let placeholder = self.query.variables.outside.count.as_deref().filter(|_| number == UNKNOWN_COUNT);
                start(self, &format!("{keyword} {}", placeholder.unwrap_or(&number.to_string())), true);
            }
        }
    }
}

fn between(first: Origin, second: Origin) -> Range<usize> {
    first.range().end..second.range().start
}
