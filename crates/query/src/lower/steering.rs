//! Named subqueries and hints.

use sparql_syntax::{Kind, Node};

use super::{Lowering, origin};
use crate::model::{Element, Hint, HintScope, NamedSubquery, Term};

impl<'a> Lowering<'a> {
    pub(super) fn named_subqueries(&mut self, query: Node<'a>) -> Vec<NamedSubquery> {
        let clauses = query.children().filter(|it| it.kind() == Kind::WithClause);
        let parts =
            |clause: Node<'a>| Some((clause, clause.child(Kind::SubqueryName)?.text(), clause.child(Kind::Group)?));
        let named: Vec<_> = clauses.filter_map(parts).collect();
        // The second round adds what a subquery includes from one that is defined after it.
        for &(_, name, group) in named.iter().chain(named.iter().rev()) {
            let vars = self.vars_in(group);
            self.included.insert(name, vars);
        }
        let lower = |(clause, name, group): (Node<'a>, &str, Node<'a>)| NamedSubquery {
            name: name[1..].into(),
            group: self.group(group),
            origin: origin(clause),
        };
        named.into_iter().map(lower).collect()
    }

    pub(super) fn leading_subquery(&mut self, clause: Node<'a>) {
        let Some(name) = clause.child(Kind::SubqueryName).map(Node::text) else { return };
        let vars = self.vars_in(clause);
        self.included.insert(name, vars);
        self.leading_names.push(name);
    }

    /// The triples of one statement as a hint, if they are nothing else and can change no answer.
    pub(super) fn hint(&self, statement: &[Element]) -> Option<Hint> {
        if self.template_labels.is_some() {
            return None;
        }
        let (known, subject) = (self.hints?, statement.first()?.as_triple()?.subject.as_iri()?);
        let (_, namespace) = known.prefix;
        let scope = HintScope::from_name(subject.as_str().strip_prefix(namespace)?)?;
        let mut hint = Hint { scope, subject: subject.clone(), settings: Vec::new(), keeps_order: false };
        for triple in statement.iter().filter_map(Element::as_triple) {
            let predicate = triple.predicate()?;
            let name = predicate.as_str().strip_prefix(namespace)?;
            let Term::Literal(value) = &triple.object else { return None };
            if !known.harmless.contains(&name) {
                return None;
            }
            hint.keeps_order |= (name, &*value.lexical) == known.keep_order;
            hint.settings.push((predicate.clone(), triple.object.clone()));
        }
        Some(hint)
    }
}
