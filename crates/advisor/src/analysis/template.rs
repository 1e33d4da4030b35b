//! What a rewrite must keep in a query that has placeholders, or whose variables a host binds.

use sparql_estimate::Context;
use sparql_query::lower::{self, Lowered};
use sparql_query::model::{ElementKind, Head, Modifiers, Query, Select, UNKNOWN_COUNT, VarSet};
use sparql_query::print::Source;
use sparql_query::scope::{Vars, binding_only_picks_rows};
use sparql_syntax::text::line_at;
use sparql_syntax::{Kind, Node, Parse};

/// Whether the rewrite holds for every value of the placeholders and of the bound variables, and can stand in its host.
pub fn suits_host(rewritten: &Query, cx: &Context) -> bool {
    let (original, outside) = (cx.original, &cx.original.variables.outside);
    let is_shacl = cx.options.host.is_shacl;
    if (is_shacl || !outside.bound.is_empty()) && !keeps_prebinding(original, rewritten, is_shacl) {
        return false;
    }
    if !outside.is_open && !outside.has_placeholders {
        return true;
    }
    // Programs also put a path or a variable in the place of a term, and then rows repeat.
    if outside.has_bare_terms && distinct_selects(rewritten) < distinct_selects(original) {
        return false;
    }
    let Ok(parse) = lower::parse(cx.text, cx.options) else { return false };
    let source = Source::new(cx.text, original, &parse.comments).for_engine(cx.engine());
    // Settling may spell out the columns of `*`.
    let mut settled = rewritten.clone();
    source.settle(original, &mut settled);
    if outside.is_open && !leaves_room(original, &settled) {
        return false;
    }
    let positional: Vec<usize> =
        parse.template.placeholders.iter().filter(|it| it.is_positional).map(|it| it.range.start).collect();
    // DELETE WHERE gets a copy of its pattern as its template.
    let is_copied = cx.options.frame.as_ref().is_some_and(|frame| frame.is_own_template);
    if is_copied && (outside.is_open || !positional.is_empty()) {
        return false;
    }
    let text = source.print(rewritten.clone());
    lower::parse(&text, cx.options).is_ok_and(|after| keeps_placeholders((cx.text, &parse), (&text, &after)))
        && (positional.len() < 2 || keeps_order(&positional, rewritten, &parse, cx))
}

/// One `%s` looks like another. So each is overwritten with a mark of its own, two bytes long, before the rewrite is printed.
fn keeps_order(positional: &[usize], rewritten: &Query, parse: &Parse, cx: &Context) -> bool {
    let marks: Vec<char> = ('\u{100}'..='\u{7FF}').filter(|c| !cx.text.contains(*c)).take(positional.len()).collect();
    let mut marked = cx.text.to_owned();
    for (start, mark) in positional.iter().zip(&marks) {
        marked.replace_range(*start..start + 2, mark.encode_utf8(&mut [0; 2]));
    }
    let text = Source::new(&marked, cx.original, &parse.comments).for_engine(cx.engine()).print(rewritten.clone());
    marks.len() == positional.len() && text.chars().filter(|c| marks.binary_search(c).is_ok()).eq(marks.iter().copied())
}

fn keeps_prebinding(original: &Query, rewritten: &Query, is_shacl: bool) -> bool {
    let outside = &original.variables.outside;
    if !outside.is_correlated && !binding_only_picks_rows(rewritten) {
        return false;
    }
    // SHACL forbids the first four. Elsewhere, engines disagree on whether a binding reaches into them.
    let census = |query: &Query| {
        let mut counts = [0, 0, 0, 0, 0];
        query.walk(&mut |element| {
            let place = match &element.kind {
                ElementKind::Select(_) | ElementKind::Include(_) | ElementKind::Lateral(_) => 0,
                ElementKind::Minus(_) => 1,
                ElementKind::Service { .. } => 2,
                ElementKind::Values(values) if is_shacl || values.vars.iter().any(|v| outside.bound.contains(*v)) => 3,
                ElementKind::Bind { var, .. } if outside.bound.contains(*var) => 4,
                _ => return,
            };
            counts[place] += 1;
        });
        counts
    };
    let assigns = |query: &Query| {
        query.body.columns().iter().filter(|it| it.expression.is_some() && outside.bound.contains(it.var)).count()
    };
    census(rewritten).iter().zip(census(original)).all(|(new, old)| *new <= old)
        && assigns(rewritten) <= assigns(original)
        && outside.bound.is_subset(&mentioned(rewritten))
}

/// Unknown text may add to any head or to any modifiers, and may use a name that a rewrite would take for a new one.
fn leaves_room(original: &Query, rewritten: &Query) -> bool {
    fn frames(query: &Query) -> Vec<(&Head, &Modifiers)> {
        selects(query).into_iter().map(|select| (&select.head, &select.modifiers)).collect()
    }
    frames(original) == frames(rewritten)
        && original.dataset == rewritten.dataset
        && mentioned(rewritten).is_subset(&mentioned(original))
}

fn selects(query: &Query) -> Vec<&Select> {
    let mut selects = vec![&query.body];
    query.walk(&mut |element| {
        if let ElementKind::Select(select) = &element.kind {
            selects.push(select);
        }
    });
    selects
}

fn distinct_selects(query: &Query) -> usize {
    selects(query).into_iter().filter(|select| select.is_distinct()).count()
}

/// Without blank nodes, which count as new variables once they are given names.
fn mentioned(query: &Query) -> VarSet {
    let mut all = Vars::of_select(&query.body).mentioned;
    query.named_subqueries.iter().for_each(|named| all.add(&Vars::of_group(&named.group).mentioned));
    all.iter().filter(|&var| !query.variables.is_blank(var)).collect()
}

/// Whether the new text takes the same values in the same way as the old one.
fn keeps_placeholders((old, before): (&str, &Parse), (new, after): (&str, &Parse)) -> bool {
    let unknown_count = UNKNOWN_COUNT.to_string();
    after.template.unreadable.is_none()
        && after.template.doubles_braces == before.template.doubles_braces
        && spellings(old, before) == spellings(new, after)
        && holes(old, before.root()) == holes(new, after.root())
        && (old.contains(&unknown_count) || !new.contains(&unknown_count))
}

/// The positional placeholders in their order and with the token of each, and the set of the named ones.
fn spellings<'t>(text: &'t str, parse: &Parse) -> Vec<(usize, &'t str)> {
    let (mut found, mut position) = (Vec::new(), 0);
    for placeholder in &parse.template.placeholders {
        position += usize::from(placeholder.is_positional);
        found.push(match placeholder.is_positional {
            true => (position, &text[placeholder.token.range()]),
            false => (0, &text[placeholder.range.clone()]),
        });
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// Each hole, with what decides whether its value needs a dot before it or after it, or may go on from its neighbour.
fn holes<'t>(text: &'t str, root: Node<'_>) -> Vec<(&'t str, &'t str, Kind)> {
    let (mut found, mut previous, mut is_after_hole) = (Vec::<(&str, &str, Kind)>::new(), "", false);
    root.walk(&mut |node| {
        let is_hole = node.kind() == Kind::Hole;
        if !is_hole && !node.is_token() || node.kind().is_trivia() {
            return true;
        }
        if is_after_hole && let Some((.., next)) = found.last_mut() {
            *next = if node.kind().is_operand() { Kind::Triples } else { node.kind() };
        }
        found.extend(is_hole.then(|| (previous, &text[node.range()], Kind::End)));
        (previous, is_after_hole) = (&text[node.range()], is_hole);
        false
    });
    // One in the prologue stands before or after whole declarations.
    let declared = root.children().take_while(|it| !matches!(it.kind(), Kind::Query | Kind::Operation));
    let in_prologue = declared.filter(|it| it.kind() == Kind::Hole).count();
    found.iter_mut().take(in_prologue).for_each(|hole| *hole = ("", hole.1, Kind::End));
    found
}

/// Why a query with placeholders gets less advice than it might.
pub fn note(text: &str, lowered: &Lowered) -> Option<String> {
    if let Some(range) = &lowered.template.unreadable {
        return Some(format!(
            "How the query reads depends on the value of `{}` in its line {}, so it was not analysed.",
            &text[range.clone()],
            line_at(text, range.start)
        ));
    }
    let positional = lowered.template.placeholders.iter().filter(|it| it.is_positional).count();
    let note = match &lowered.query.as_ref()?.variables.outside {
        outside if outside.is_open => {
            "A part of the query is filled in or added later, and may use any variable. Only rewrites that allow for \
             that are offered."
        }
        _ if positional > 1 => "No rewrite is offered that would reorder or repeat placeholders that go by position.",
        _ => return None,
    };
    Some(note.to_owned())
}
