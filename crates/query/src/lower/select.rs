//! Query forms and their modifiers.

use rustc_hash::FxHashMap;
use sparql_syntax::ast::{self, Assignment};
use sparql_syntax::{Kind, Node};

use super::{Lowering, origin};
use crate::model::{
    Column, DatasetClause, Duplicates, Group, GroupKey, Head, Iri, Modifiers, NodeId, OrderKey, Origin, Pragma, Query,
    Select, Term, UNKNOWN_COUNT,
};
use crate::scope::link_includes;

impl<'a> Lowering<'a> {
    pub(super) fn query(mut self, query: ast::Query<'a>, mut pragmas: Vec<Pragma>) -> Query {
        let head = self.head(query);
        let mut dataset = Vec::new();
        for clause in query.node().children().filter(|it| it.kind() == Kind::DatasetClause) {
            // Both are Virtuoso's other spelling of a pragma.
            let pragma =
                |name: &str| Pragma { name: name.into(), value: "".into(), origin: origin(clause), note: None };
            if clause.has(Kind::OptionClause) {
                pragmas.push(pragma("get:soft"));
            }
            if clause.has(Kind::NotKw) {
                pragmas.push(pragma("input:default-graph-exclude"));
            } else if let Some(graph) = clause.operands().next() {
                dataset.push(DatasetClause {
                    named: clause.has(Kind::NamedKw),
                    graph: self.iri_or_text(graph),
                    origin: origin(clause),
                });
            }
        }
        let named_subqueries = self.named_subqueries(query.node());
        let body = self.body(query, head);
        let base = self.base.map(|base| base.as_str().into());
        let (variables, prefixes, last_id) = (self.variables, self.prefixes, NodeId::NONE);
        let mut query = Query { variables, prefixes, base, pragmas, dataset, named_subqueries, body, last_id };
        query.identify();
        link_includes(&mut query);
        query
    }

    pub(super) fn select(&mut self, query: ast::Query<'a>) -> Select {
        let head = self.head(query);
        self.body(query, head)
    }

    /// An IRI where the model has no room for broken text.
    fn iri_or_text(&mut self, token: Node<'a>) -> Iri {
        self.iri(token).unwrap_or_else(|| Iri { value: token.text().into(), origin: origin(token) })
    }

    fn head(&mut self, query: ast::Query<'a>) -> Head {
        let clause = query.node().children().next().unwrap_or(query.node());
        match clause.kind() {
            Kind::AskClause => Head::Ask,
            Kind::ConstructClause => {
                self.template_labels = Some(FxHashMap::default());
                let template = clause.child(Kind::Template).map(|it| self.group(it));
                self.template_labels = None;
                Head::Construct { short: template.is_none(), template: template.unwrap_or_default() }
            }
            Kind::DescribeClause => {
                let targets =
                    clause.operands().map(|it| self.term(it).unwrap_or_else(|| Term::Iri(self.iri_or_text(it))));
                Head::Describe { targets: targets.collect() }
            }
            _ => {
                let duplicates = match clause.children().nth(1).map(Node::kind) {
                    Some(Kind::DistinctKw) => Duplicates::Distinct,
                    Some(Kind::ReducedKw) => Duplicates::Reduced,
                    _ => Duplicates::Kept,
                };
                Head::Select { duplicates, columns: query.columns().map(|it| self.column(it)).collect() }
            }
        }
    }

    fn column(&mut self, column: Assignment<'a>) -> Column {
        let is_plain = column.variable.is_none() && column.result().is_some();
        let expression = (!is_plain).then(|| self.expression(column.expression.unwrap_or(column.node)));
        let var = match column.result() {
            Some(variable) => self.var(variable),
            None => self.variables.anonymous_blank(),
        };
        Column { var, expression, origin: origin(column.node) }
    }

    fn body(&mut self, query: ast::Query<'a>, mut head: Head) -> Select {
        let node = query.node();
        let pattern = query.pattern().map_or_else(Group::default, |it| self.group(it));
        if let Head::Construct { template, short: true } = &mut head {
            template.clone_from(&pattern);
        }
        Select {
            id: NodeId::NONE,
            head,
            head_origin: node.children().next().map_or(Origin::NONE, origin),
            pattern,
            modifiers: self.modifiers(query),
            values: node.child(Kind::Values).map(|it| self.element(it)),
            origin: origin(node),
        }
    }

    fn modifiers(&mut self, query: ast::Query<'a>) -> Modifiers {
        let mut modifiers = Modifiers::default();
        let count = |clause: Node<'_>| {
            let number = clause.child(Kind::Integer).map(|it| it.text().parse().unwrap_or(u64::MAX));
            number.or(clause.child(Kind::Placeholder).map(|_| UNKNOWN_COUNT))
        };
        for clause in query.node().children() {
            match clause.kind() {
                Kind::GroupClause => modifiers.group_by = query.group_keys().map(|key| self.group_key(key)).collect(),
                Kind::HavingClause => modifiers.having = clause.operands().map(|it| self.expression(it)).collect(),
                Kind::OrderClause => {
                    modifiers.order_by = clause.children().filter_map(|it| self.order_key(it)).collect();
                }
                Kind::LimitClause => modifiers.limit = count(clause),
                Kind::OffsetClause => modifiers.offset = count(clause),
                _ => continue,
            }
            modifiers.origin = modifiers.origin.cover(origin(clause));
        }
        modifiers
    }

    fn group_key(&mut self, key: Assignment<'a>) -> GroupKey {
        GroupKey {
            expression: self.expression(key.expression.unwrap_or(key.node)),
            alias: key.variable.map(|it| self.var(it)),
        }
    }

    fn order_key(&mut self, node: Node<'a>) -> Option<OrderKey> {
        let key = if node.kind() == Kind::OrderCondition { node.operands().next()? } else { node };
        key.kind()
            .is_operand()
            .then(|| OrderKey { expression: self.expression(key), descending: node.has(Kind::DescKw) })
    }
}
