//! Placeholders in the model: unknown terms, barriers, and what they leave open about the whole query.

use std::ops::Range;

use sparql_syntax::ast::Call;
use sparql_syntax::{Kind, Node, Parse};

use super::{Lowering, origin};
use crate::host::Host;
use crate::model::{Element, ElementKind, Iri, Opaque, Query, Unknown, VarSet};
use crate::scope::binding_only_picks_rows;

/// What the placeholders of a part may stand for, the most harmless first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    /// One term each.
    Terms,
    /// Any number of terms, or a path.
    Constants,
    /// Text with variables.
    Anything,
}

impl<'a> Lowering<'a> {
    /// The term of a node that holds a placeholder, or whose prefix has a namespace that we do not know.
    pub(super) fn unknown_term(&self, node: Node<'a>) -> Option<Iri> {
        if self.template.placeholders.is_empty() && self.unknown_prefixes.is_empty() {
            return None;
        }
        let mut held = self.template.within(node.range()).peekable();
        let last = if node.kind() == Kind::Literal { node.children().last()? } else { node };
        let has_unknown_prefix = last.kind() == Kind::PrefixedName
            && last.text().split_once(':').is_some_and(|(prefix, _)| self.unknown_prefixes.contains(&prefix));
        if held.peek().is_none() && !has_unknown_prefix {
            return None;
        }
        let unknown = match node.kind() {
            Kind::PrefixedName if held.peek().is_none() => Unknown::Namespace,
            Kind::Iri | Kind::PrefixedName => Unknown::Iri,
            Kind::Placeholder | Kind::String | Kind::Literal => Unknown::Term,
            _ => return None,
        };
        let position = held.any(|it| it.is_positional).then_some(node.range().start);
        Some(Iri::placeholder(unknown, &self.text[node.range()], position, origin(node)))
    }

    pub(super) fn holds_placeholder(&self, node: Node<'a>) -> bool {
        self.template.within(node.range()).next().is_some()
    }

    /// A part that must be kept as it is because of its placeholders.
    pub(super) fn barrier(&mut self, node: Node<'a>) -> Option<Opaque> {
        if !self.holds_placeholder(node) || reach(node) == Reach::Terms {
            return None;
        }
        Some(Opaque { is_placeholder: true, ..self.opaque(node) })
    }

    /// Notes what the placeholders around the patterns leave open.
    pub(super) fn note_placeholders(&mut self, query: Node<'a>) {
        if self.template.placeholders.is_empty() {
            return;
        }
        let (mut counts, mut has_bare_terms) = (Vec::new(), false);
        query.walk(&mut |part| {
            has_bare_terms |= matches!(part.kind(), Kind::Triples | Kind::Property) && part.has(Kind::Placeholder);
            let is_count = matches!(part.kind(), Kind::LimitClause | Kind::OffsetClause);
            counts.extend(part.child(Kind::Placeholder).filter(|_| is_count).map(Node::text));
            true
        });
        let mut head = query.children().take_while(|it| it.kind() != Kind::WhereClause);
        let hides_dataset = head.any(|it| it.kind() == Kind::Hole || it.children().last().is_some_and(is_hole));
        let outside = &mut self.variables.outside;
        outside.has_placeholders = true;
        outside.has_bare_terms = has_bare_terms;
        outside.is_open = leaves_open(query);
        outside.hides_dataset = hides_dataset;
        if let [only] = counts[..] {
            outside.count = Some(only.into());
        }
    }
}

fn is_hole(node: Node<'_>) -> bool {
    node.kind() == Kind::Hole
}

/// Whether a placeholder within may stand for text with variables.
pub(crate) fn leaves_open(node: Node<'_>) -> bool {
    let mut found = false;
    node.walk(&mut |part| {
        found |= matches!(part.kind(), Kind::Query | Kind::Group | Kind::Template) && reach(part) == Reach::Anything;
        !found
    });
    found
}

/// The groups within answer for themselves.
fn reach(node: Node<'_>) -> Reach {
    let of_child = |child: Node<'_>| match child.kind() {
        Kind::Group => Reach::Terms,
        Kind::Placeholder if child.text() == "$PATH" => Reach::Constants,
        Kind::Placeholder => match node.kind() {
            Kind::Call if Call::cast(node).is_some_and(|call| call.is_aggregate()) => Reach::Anything,
            Kind::Call if child.range().start == node.range().start => Reach::Anything,
            Kind::In | Kind::Collection => Reach::Constants,
            Kind::Paren | Kind::And | Kind::Or | Kind::Unary => Reach::Anything,
            _ => Reach::Terms,
        },
        _ => reach(child),
    };
    match node.kind() {
        Kind::Hole => Reach::Anything,
        Kind::Values => Reach::Constants,
        _ => node.children().map(of_child).max().unwrap_or(Reach::Terms),
    }
}

/// A placeholder that is a result column or a key in one place is no constant in another, but a variable.
pub(super) fn as_variable(parse: &Parse) -> Option<Range<usize>> {
    parse.template.placeholders.first()?;
    let root = parse.root();
    let (mut columns, mut found) = (Vec::new(), None);
    root.walk(&mut |node| {
        if matches!(node.kind(), Kind::SelectClause | Kind::GroupClause | Kind::OrderClause) {
            columns.extend(node.children().filter_map(|it| it.child(Kind::Placeholder)).map(Node::text));
        }
        true
    });
    columns.retain(|spelling| !matches!(*spelling, "%s" | "%d" | "{}"));
    root.walk(&mut |node| {
        if matches!(node.kind(), Kind::Triples | Kind::Property | Kind::Graph) {
            found = found.or(node.children().find(|it| it.kind() == Kind::Placeholder && columns.contains(&it.text())));
        }
        !columns.is_empty()
    });
    found.map(Node::range)
}

/// Adds what the host binds, and lets each barrier that may use any variable do so.
pub(super) fn supply(query: &mut Query, text: &str, host: &Host) {
    let variables = &mut query.variables;
    if *host == Host::default() && !variables.outside.is_open {
        return;
    }
    let named: VarSet = variables.iter().filter(|&var| !variables.is_blank(var)).collect();
    let is_bound = |name: &str| host.binds_any || host.bound.iter().any(|bound| bound == name);
    let bound: VarSet = named.iter().filter(|&var| is_bound(variables.name(var))).collect();
    let is_dollar = |name: &str| text.contains(&format!("${name}")) && !text.contains(&format!("?{name}"));
    variables.outside.dollars = bound.iter().filter(|&var| is_dollar(variables.name(var))).collect();
    variables.outside.bound = bound;
    variables.outside.is_open |= host.is_continued;
    if variables.outside.is_open {
        let mut widen = |element: &mut Element| {
            if let ElementKind::Opaque(opaque) = &mut element.kind
                && opaque.is_placeholder
            {
                opaque.vars.add(&named);
            }
        };
        query.for_each_group_mut(&mut |group| group.elements.iter_mut().for_each(|it| it.walk_mut(&mut widen)));
    }
    query.variables.outside.is_correlated = !binding_only_picks_rows(query);
}
