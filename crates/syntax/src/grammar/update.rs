//! The operations of an update request.

use super::triples::Place;
use super::{declaration, patterns, query, terms};
use crate::parser::Parser;
use crate::{Kind, SyntaxError};

const OPERATIONS: [&str; 9] = ["INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY"];

fn at_word(p: &Parser<'_>, word: &str) -> bool {
    p.at(Kind::Word) && p.text().eq_ignore_ascii_case(word)
}

/// The lexer leaves the words of updates as plain words, since no query has a use for them.
fn eat_word(p: &mut Parser<'_>, word: &str) -> bool {
    p.reinterpret(word, Kind::UpdateKw) && p.eat(Kind::UpdateKw)
}

pub(super) fn at_operation(p: &Parser<'_>) -> bool {
    // Before a name or a brace, WITH starts a named subquery.
    OPERATIONS.iter().any(|word| at_word(p, word)) || p.at(Kind::WithKw) && p.next_kind().is_iri()
}

/// Reads operations, and the declarations between them, to the end of the text.
pub(super) fn request(p: &mut Parser<'_>) {
    while !p.at(Kind::End) {
        if declaration(p) {
            continue;
        }
        if !at_operation(p) {
            let explanation = if query::starts_query(p.kind()) {
                "A text holds either one query or the operations of an update."
            } else {
                "An operation starts with INSERT, DELETE, WITH, LOAD, CLEAR, CREATE, DROP, COPY, MOVE or ADD."
            };
            p.reject(p.expectation("an operation of an update", explanation));
            p.recover(at_operation);
            continue;
        }
        p.resume_reporting();
        operation(p);
        separator(p);
    }
}

fn separator(p: &mut Parser<'_>) {
    if p.eat(Kind::Semicolon) || p.at(Kind::End) {
        return;
    }
    let explanation = match p.kind() {
        Kind::RBrace => "This brace closes nothing: there is one too many, or a `{` is missing above.",
        kind if query::starts_modifier(kind) || kind == Kind::ValuesKw => {
            "An update has no solution modifiers. Put them in a subquery: `WHERE { SELECT … }`."
        }
        _ => "A `;` goes between two operations.",
    };
    let error = p.expectation("`;` or the end of the update", explanation);
    if at_operation(p) || matches!(p.kind(), Kind::PrefixKw | Kind::BaseKw) {
        let end = p.previous_end();
        return p.report(error.with_fix(end..end, " ;"));
    }
    p.report(error);
    p.recover(at_operation);
}

fn operation(p: &mut Parser<'_>) {
    let mark = p.open();
    if eat_word(p, "LOAD") {
        p.eat(Kind::SilentKw);
        terms::iri(p, "LOAD takes the IRI of a document.");
        if eat_word(p, "INTO") {
            named_graph(p);
        }
    } else if eat_word(p, "CLEAR") || eat_word(p, "DROP") {
        p.eat(Kind::SilentKw);
        if !(eat_word(p, "DEFAULT") || p.eat(Kind::NamedKw) || eat_word(p, "ALL")) {
            named_graph(p);
        }
    } else if eat_word(p, "CREATE") {
        p.eat(Kind::SilentKw);
        named_graph(p);
    } else if eat_word(p, "ADD") || eat_word(p, "MOVE") || eat_word(p, "COPY") {
        transfer(p);
    } else {
        modify(p);
    }
    p.close(mark, Kind::Operation);
}

fn named_graph(p: &mut Parser<'_>) {
    const EXPLANATION: &str = "A graph is named as `GRAPH <…>`. CLEAR and DROP also take DEFAULT, NAMED or ALL.";
    p.expect(Kind::GraphKw, "GRAPH", EXPLANATION);
    terms::iri(p, EXPLANATION);
}

fn transfer(p: &mut Parser<'_>) {
    const EXPLANATION: &str = "ADD, MOVE and COPY take two graphs, each an IRI or DEFAULT: `COPY <a> TO DEFAULT`.";
    let graph = |p: &mut Parser<'_>| {
        if !eat_word(p, "DEFAULT") {
            p.eat(Kind::GraphKw);
            terms::iri(p, EXPLANATION);
        }
    };
    p.eat(Kind::SilentKw);
    graph(p);
    if !eat_word(p, "TO") {
        p.expected("TO", EXPLANATION);
    }
    graph(p);
}

/// INSERT and DELETE, in all their forms.
fn modify(p: &mut Parser<'_>) {
    let mark = p.open();
    let has_target = p.eat(Kind::WithKw);
    if has_target {
        terms::iri(p, "WITH names the graph to change.");
        p.close(mark, Kind::TargetClause);
    }
    let mut has_template = false;
    for (word, clause) in [("DELETE", Kind::DeleteClause), ("INSERT", Kind::InsertClause)] {
        let mark = p.open();
        if !eat_word(p, word) {
            continue;
        }
        let is_short = at_word(p, "DATA") || p.at(Kind::WhereKw) && clause == Kind::DeleteClause;
        if is_short && (has_target || has_template) {
            p.log.errors.push(SyntaxError::new(
                p.range(),
                format!("{word} {} must be an operation by itself", p.text().to_ascii_uppercase()),
                "It takes no WITH and no other clause. Name the graph inside its braces: `{ GRAPH <…> { … } }`.",
            ));
        }
        if is_short && p.at(Kind::WhereKw) {
            p.close(mark, clause);
            let mark = p.open();
            p.bump();
            patterns::braces(p, Kind::Group, Place::Quads);
            return p.close(mark, Kind::WhereClause);
        }
        eat_word(p, "DATA");
        patterns::braces(p, Kind::Template, Place::Quads);
        p.close(mark, clause);
        if is_short {
            return;
        }
        has_template = true;
    }
    if !has_template {
        return p.expected("DELETE or INSERT", "It reads `WITH <graph> DELETE { … } INSERT { … } WHERE { … }`.");
    }
    while at_word(p, "USING") {
        let mark = p.open();
        eat_word(p, "USING");
        p.eat(Kind::NamedKw);
        terms::iri(p, "USING and USING NAMED take the IRI of a graph.");
        p.close(mark, Kind::DatasetClause);
    }
    where_clause(p);
}

fn where_clause(p: &mut Parser<'_>) {
    const EXPLANATION: &str = "The order is WITH, DELETE, INSERT, USING, WHERE. \
                               For triples that need no pattern, write INSERT DATA or DELETE DATA.";
    let mark = p.open();
    if p.expect(Kind::WhereKw, "WHERE", EXPLANATION) || p.at(Kind::LBrace) {
        patterns::group(p);
        p.close(mark, Kind::WhereClause);
    }
}
