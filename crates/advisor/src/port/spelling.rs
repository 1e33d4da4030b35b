//! What the model does not hold: prefixes, and syntax that the parser knows the standard form of.

use sparql_query::Options;
use sparql_query::lower::{self, Edit, LimitError};
use sparql_query::model::Origin;
use sparql_syntax::{Kind, Node, Parse, Token, VendorSyntax, tokenize};

use super::work::{AUTOMATIC_LANGUAGE, Note, Weight, Work};

/// A fix within another has to wait for the next round, and QLever's named patterns go one to a round.
const MOST_ROUNDS: usize = 40;

/// `printed`, the translated model, in the target's syntax. What is left over becomes a problem.
pub fn respell(
    original: &str,
    mut printed: String,
    from: &Options,
    to: &Options,
    work: &mut Work,
) -> Result<String, LimitError> {
    let is_foreign = |syntax: &&VendorSyntax| to.engine.is_none_or(|target| !syntax.stores.contains(&target));
    let mut parse = lower::parse(&printed, from)?;
    let has_named_patterns = parse.root().has(Kind::WithClause);
    for _ in 0..MOST_ROUNDS {
        let mut edits: Vec<Edit> = Vec::new();
        for syntax in parse.vendor.iter().filter(is_foreign) {
            let is_apart = |new: &Edit| {
                edits.iter().all(|old| old.range.end <= new.range.start || new.range.end <= old.range.start)
            };
            if syntax.fix.iter().all(is_apart) {
                edits.extend(syntax.fix.iter().cloned());
            }
        }
        if edits.is_empty() && to.engine != from.engine {
            edits = written_out(&parse).unwrap_or_default();
        }
        if edits.is_empty() {
            break;
        }
        printed = applied(&printed, edits);
        parse = lower::parse(&printed, from)?;
    }

    let before = lower::parse(original, from)?.vendor;
    for syntax in before.iter().filter(is_foreign) {
        let is_left = parse.vendor.iter().filter(is_foreign).any(|left| left.name == syntax.name);
        let origin = Origin::new(syntax.range.clone());
        let (weight, explanation) = if is_left {
            (Weight::Problem, syntax.explanation())
        } else if !syntax.fix.is_empty() || has_named_patterns {
            (Weight::Change, "It is written in the standard's way.".to_owned())
        } else {
            continue;
        };
        work.add(Note { is_spelling: true, ..Note::new(weight, origin, syntax.message(), explanation) });
    }
    let text =
        applied(&printed, [namespace_edits(&printed, &parse, work), language_edits(original, &printed, work)].concat());
    let is_clean = work.notes.iter().all(|note| note.weight != Weight::Problem);
    if let Some(error) = lower::parse(&text, to)?.errors.into_iter().next().filter(|_| is_clean) {
        work.note(Weight::Problem, work.query.body.head_origin, error.message, error.explanation);
    }
    Ok(text)
}

fn applied(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|edit| edit.range.start);
    let (mut changed, mut end) = (String::new(), 0);
    for edit in edits {
        changed.extend([&text[end..edit.range.start], &edit.text]);
        end = edit.range.end;
    }
    changed + &text[end..]
}

/// Puts the first of QLever's named patterns in the place of each `INCLUDE` of it.
fn written_out(parse: &Parse) -> Option<Vec<Edit>> {
    let clause = parse.root().child(Kind::WithClause)?;
    let (name, pattern) = (clause.child(Kind::SubqueryName)?.text(), clause.child(Kind::Group)?);
    let body = source_text(pattern);
    let mut edits = vec![Edit { range: clause.range(), text: String::new() }];
    parse.root().walk(&mut |node| {
        if node.kind() == Kind::Include && node.child(Kind::SubqueryName).map(Node::text) == Some(name) {
            edits.push(Edit { range: node.range(), text: body.clone() });
        }
        node.range() != clause.range()
    });
    Some(edits)
}

fn source_text(node: Node<'_>) -> String {
    if node.is_token() { node.text().to_owned() } else { node.children_with_trivia().map(source_text).collect() }
}

/// Fills in the editor's placeholder for a language, which would match nothing. In another endpoint's list it does no harm.
fn language_edits(original: &str, text: &str, work: &mut Work) -> Vec<Edit> {
    let is_open = |token: &Token| {
        let own = &text[token.range()];
        matches!(token.kind, Kind::String | Kind::Iri)
            && own.contains(AUTOMATIC_LANGUAGE)
            && (work.to.language.is_some() || !own.contains(','))
    };
    let language = work.to.language.as_deref().unwrap_or("en");
    let fill =
        |token: Token| Edit { range: token.range(), text: text[token.range()].replace(AUTOMATIC_LANGUAGE, language) };
    let edits: Vec<Edit> = tokenize(text).filter(is_open).map(fill).collect();
    if let Some(at) = original.find(AUTOMATIC_LANGUAGE).filter(|_| !edits.is_empty() && work.to.language.is_none()) {
        work.heed_language(Origin::new(at..at + AUTOMATIC_LANGUAGE.len()), "is taken for `en`");
    }
    edits
}

/// Points functions on points at the target's namespace, and drops the declarations of what only the old store had.
fn namespace_edits(text: &str, parse: &Parse, work: &Work) -> Vec<Edit> {
    let geography = work.from.store().dialect.geography.zip(work.to.store.and_then(|it| it.store().dialect.geography));
    let mut edits = Vec::new();
    for token in tokenize(text).filter(|token| token.kind == Kind::Iri) {
        if let Some((old, new)) = geography.filter(|(old, _)| text[token.start + 1..].starts_with(old)) {
            edits.push(Edit { range: token.start + 1..token.start + 1 + old.len(), text: new.to_owned() });
        }
    }
    for declaration in parse.root().children().filter(|it| it.kind() == Kind::PrefixDecl) {
        let (Some(name), Some(iri)) = (declaration.child(Kind::PrefixedName), declaration.child(Kind::Iri)) else {
            continue;
        };
        let uses =
            tokenize(text).filter(|it| it.kind == Kind::PrefixedName && text[it.start..].starts_with(name.text()));
        if sparql_stores::lookup::computes(work.from, &iri.text()[1..]) && uses.count() == 1 {
            let rest = &text[declaration.range().end..];
            edits.push(Edit {
                range: declaration.range().start..text.len() - rest.trim_start().len(),
                text: String::new(),
            });
        }
    }
    edits
}
