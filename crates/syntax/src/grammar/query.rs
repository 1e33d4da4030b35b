//! Query forms and solution modifiers.

use sparql_stores::dialect::Extension;

use super::{expressions, holes, misspelt, patterns, terms, values};
use crate::parser::Parser;
use crate::words::{HEAD_KEYWORDS, function};
use crate::{Kind, SyntaxError};

pub(super) fn starts_query(kind: Kind) -> bool {
    matches!(kind, Kind::SelectKw | Kind::ConstructKw | Kind::AskKw | Kind::DescribeKw)
}

pub(super) fn starts_modifier(kind: Kind) -> bool {
    matches!(kind, Kind::GroupKw | Kind::HavingKw | Kind::OrderKw | Kind::LimitKw | Kind::OffsetKw)
}

pub(super) fn query(p: &mut Parser<'_>, is_subquery: bool) {
    let mark = p.open();
    let form = p.kind();
    let short_construct = form == Kind::ConstructKw && p.next_kind() != Kind::LBrace;
    match form {
        Kind::SelectKw => select(p),
        Kind::ConstructKw => {
            p.bump();
            if !short_construct {
                patterns::template(p, Kind::Template);
            }
            p.close(mark, Kind::ConstructClause);
        }
        Kind::DescribeKw => describe(p),
        Kind::AskKw => {
            p.bump();
            p.close(mark, Kind::AskClause);
        }
        _ => {}
    }
    holes::holes(p);
    while p.at(Kind::FromKw) || (p.at(Kind::NotKw) && p.next_kind() == Kind::FromKw) {
        dataset(p, is_subquery);
        holes::holes(p);
    }
    while p.at(Kind::WithKw) {
        named_subquery(p);
    }
    if form != Kind::DescribeKw || matches!(p.kind(), Kind::WhereKw | Kind::LBrace) {
        where_clause(p, short_construct);
    }
    modifiers(p);
    p.close(mark, Kind::Query);
}

fn select(p: &mut Parser<'_>) {
    const EXPLANATION: &str = "SELECT lists `*`, or variables and expressions such as `(COUNT(?x) AS ?n)`.";
    let mark = p.open();
    p.bump();
    let _ = p.eat(Kind::DistinctKw) || p.eat(Kind::ReducedKw);
    let has_holes = holes::holes(p);
    let mut more = !p.eat(Kind::Star);
    let mut columns = usize::from(has_holes || !more);

    while more {
        if p.at(Kind::Comma) && columns > 0 {
            p.log.vendor(
                p.range(),
                "a comma between result columns",
                Extension::CommaBetweenColumns,
                "Separate the columns with spaces alone.",
            );
            comma_as_space(p);
            if !expressions::at_expression(p) {
                p.expected("a result column after the comma", EXPLANATION);
            }
        } else if holes::hole(p) {
            columns += 1;
        } else if expressions::at_expression(p) {
            column(p);
            columns += 1;
        } else if matches!(p.kind(), Kind::Word | Kind::Question | Kind::Unknown | Kind::Star | Kind::DistinctKw)
            && p.next_kind() != Kind::LBrace
        {
            p.reject(misspelt(p, HEAD_KEYWORDS).unwrap_or_else(|| p.expectation("a variable or WHERE", EXPLANATION)));
        } else {
            more = false;
        }
    }
    if columns == 0 {
        p.expected("a variable, an expression or `*` after SELECT", EXPLANATION);
    }
    p.close(mark, Kind::SelectClause);
}

/// Consumes a comma that has just been noted as vendor syntax, and gives that note its fix.
fn comma_as_space(p: &mut Parser<'_>) {
    let comma = p.range();
    p.bump();
    let touches_next = p.range().start == comma.end;
    p.log.standard_form(comma, if touches_next { " " } else { "" });
}

fn column(p: &mut Parser<'_>) {
    if p.at(Kind::Var) && p.next_kind() != Kind::AsKw && !expressions::is_operator(p.next_kind()) {
        return p.bump();
    }
    let mark = p.open();
    if p.at(Kind::LParen) && bracket_holds_as(p) {
        expressions::assignment(p, true);
    } else {
        expressions::expression(p);
        let advice = "Write it as `(expression AS ?name)`.";
        if p.eat(Kind::AsKw) {
            terms::variable(p);
            p.vendor(mark, "a result column with AS outside brackets", Extension::AliasWithoutBrackets, advice);
            p.log.standard_form(mark.offset..mark.offset, "(");
            p.log.standard_form(p.previous_end()..p.previous_end(), ")");
        } else {
            p.vendor(mark, "a result column without a name", Extension::UnnamedColumn, advice);
        }
    }
    p.close(mark, Kind::Projection);
}

/// Whether the bracket at the cursor has an AS of its own.
fn bracket_holds_as(p: &Parser<'_>) -> bool {
    let mut depth = 1;
    for kind in p.ahead() {
        match kind {
            Kind::LParen | Kind::LBrace => depth += 1,
            Kind::RParen | Kind::RBrace if depth == 1 => return false,
            Kind::RParen | Kind::RBrace => depth -= 1,
            Kind::AsKw if depth == 1 => return true,
            Kind::SelectKw if depth == 1 => return false,
            _ => {}
        }
    }
    true
}

fn describe(p: &mut Parser<'_>) {
    let mark = p.open();
    p.bump();
    if !p.eat(Kind::Star) {
        terms::variable_or_iri(p, "DESCRIBE takes IRIs, variables or `*`.");
        while p.at(Kind::Var) || p.kind().is_iri() {
            p.bump();
        }
    }
    p.close(mark, Kind::DescribeClause);
}

fn dataset(p: &mut Parser<'_>, is_subquery: bool) {
    let mark = p.open();
    let negated = p.eat(Kind::NotKw);
    p.bump();
    p.eat(Kind::NamedKw);
    terms::iri(p, "FROM and FROM NAMED take the IRI of a graph.");
    if negated {
        p.vendor(mark, "NOT FROM", Extension::NotFrom, "List the graphs to read with FROM.");
    } else if is_subquery {
        p.vendor(mark, "FROM in a subquery", Extension::FromInSubquery, "Put the subquery's pattern inside GRAPH.");
    }
    if p.at(Kind::OptionKw) {
        patterns::option(p);
    }
    p.close(mark, Kind::DatasetClause);
}

fn named_subquery(p: &mut Parser<'_>) {
    const EXPLANATION: &str = "A named subquery reads `WITH { SELECT … } AS %name`.";
    let mark = p.open();
    p.bump();
    p.vendor(
        mark,
        "a named subquery (WITH)",
        Extension::NamedSubquery,
        "Put the subquery in the place of each INCLUDE.",
    );
    patterns::group(p);
    p.expect(Kind::AsKw, "AS", EXPLANATION);
    p.expect(Kind::SubqueryName, "a name that starts with `%`", EXPLANATION);
    p.close(mark, Kind::WithClause);
}

/// QLever's `WITH %name AS { … }`, which stands before the query's form.
pub(super) fn leading_subquery(p: &mut Parser<'_>) {
    let mark = p.open();
    p.bump();
    p.bump();
    let advice = "Put the pattern in the place of each INCLUDE.";
    p.vendor(mark, "a named pattern (WITH)", Extension::LeadingNamedSubquery, advice);
    p.expect(Kind::AsKw, "AS", "A named pattern reads `WITH %name AS { … }`.");
    patterns::group(p);
    p.close(mark, Kind::WithClause);
}

fn where_clause(p: &mut Parser<'_>, short_construct: bool) {
    const EXPLANATION: &str = "The pattern to match comes next, as in `WHERE { ?s ?p ?o }`.";
    if !p.at(Kind::WhereKw) && (short_construct || !p.at(Kind::LBrace)) {
        p.report(misspelt(p, HEAD_KEYWORDS).unwrap_or_else(|| p.expectation("WHERE", EXPLANATION)));
        p.recover(|p| matches!(p.kind(), Kind::WhereKw | Kind::LBrace | Kind::RBrace));
    }
    let mark = p.open();
    p.eat(Kind::WhereKw);
    if !p.at(Kind::LBrace) {
        p.expected("`{`", EXPLANATION);
        p.recover(|p| matches!(p.kind(), Kind::LBrace | Kind::RBrace));
    }
    if short_construct {
        patterns::template(p, Kind::Group);
    } else {
        patterns::group(p);
    }
    p.close(mark, Kind::WhereClause);
}

/// Reads the modifiers in any order, so that a misplaced one gets an error of its own.
fn modifiers(p: &mut Parser<'_>) {
    let mut seen: Vec<Kind> = Vec::new();
    let mut latest = 0;
    loop {
        holes::holes(p);
        let (rank, kind) = match p.kind() {
            Kind::GroupKw => (0, Kind::GroupClause),
            Kind::HavingKw => (1, Kind::HavingClause),
            Kind::OrderKw => (2, Kind::OrderClause),
            Kind::LimitKw => (3, Kind::LimitClause),
            Kind::OffsetKw => (3, Kind::OffsetClause),
            Kind::ValuesKw | Kind::BindingsKw => (4, Kind::Values),
            _ => return,
        };
        let problem = if seen.contains(&kind) {
            Some("is given twice")
        } else {
            seen.push(kind);
            (rank < latest).then_some("is out of order")
        };
        if let Some(problem) = problem {
            let explanation = "The order is GROUP BY, HAVING, ORDER BY, LIMIT and OFFSET, VALUES; each at most once.";
            p.log.errors.push(SyntaxError::new(
                p.range(),
                format!("{} {problem}", p.text().to_ascii_uppercase()),
                explanation,
            ));
        }
        latest = rank;
        if kind == Kind::Values {
            values::values(p);
            continue;
        }
        let mark = p.open();
        p.bump();
        match kind {
            Kind::LimitClause | Kind::OffsetClause => count(p),
            _ => conditions(p, kind),
        }
        p.close(mark, kind);
    }
}

fn count(p: &mut Parser<'_>) {
    if p.at(Kind::Placeholder) || p.at(Kind::Integer) && !p.text().starts_with(['+', '-']) {
        return p.bump();
    }
    let error = p.expectation("a whole number", "LIMIT and OFFSET take a number of rows, without a sign.");
    if p.kind().is_operand() { p.reject(error) } else { p.report(error) }
}

fn conditions(p: &mut Parser<'_>, clause: Kind) {
    let (what, explanation) = match clause {
        Kind::GroupClause => ("a grouping key", "GROUP BY lists variables, function calls or `(expression AS ?name)`."),
        Kind::OrderClause => ("a sort key", "ORDER BY lists variables, function calls, `ASC(…)` or `DESC(…)`."),
        _ => ("a condition", "HAVING takes a condition in brackets, such as `(COUNT(?x) > 1)`."),
    };
    if clause != Kind::HavingClause {
        p.expect(Kind::ByKw, "BY", explanation);
    }
    let mut any = false;
    loop {
        match p.kind() {
            Kind::Var if clause != Kind::HavingClause => p.bump(),
            Kind::LParen if clause == Kind::GroupClause => {
                let mark = p.open();
                expressions::assignment(p, false);
                p.close(mark, Kind::GroupCondition);
            }
            Kind::AscKw | Kind::DescKw if clause == Kind::OrderClause => {
                let mark = p.open();
                p.bump();
                if p.at(Kind::LParen) {
                    expressions::bracketed(p);
                } else {
                    p.expected("`(`", "The direction comes first and the key in brackets after it: `DESC(?x)`.");
                }
                p.close(mark, Kind::OrderCondition);
            }
            Kind::Comma if any && clause == Kind::OrderClause => {
                p.log.vendor(
                    p.range(),
                    "a comma between sort keys",
                    Extension::CommaBetweenSortKeys,
                    "Separate the keys with spaces alone.",
                );
                comma_as_space(p);
                if !p.kind().is_operand()
                    && !expressions::at_constraint(p)
                    && !matches!(p.kind(), Kind::AscKw | Kind::DescKw)
                {
                    p.expected(what, explanation);
                }
            }
            Kind::Comma if any => {
                let error =
                    SyntaxError::new(p.range(), "Keys and conditions are separated by spaces, not commas", explanation);
                p.reject(error.with_fix(p.range(), " "));
            }
            Kind::Placeholder if p.next_kind() != Kind::LParen => _ = holes::hole(p),
            Kind::Word if function(p.text()).is_none() && p.next_kind() != Kind::LParen => break,
            _ if expressions::at_constraint(p) => expressions::constraint(p),
            _ => break,
        }
        any = true;
    }
    if !any {
        p.expected(what, explanation);
    }
}
