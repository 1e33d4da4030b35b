//! The standard's rules beyond the grammar: the scope of variables, grouping and blank node labels.

mod grouping;
mod tokens;
mod update;

use rustc_hash::{FxHashMap, FxHashSet};
use sparql_stores::dialect::Extension;
use sparql_stores::{Engine, lookup};

use crate::ast::{Assignment, Call, Operation, Query, Values, variable_name};
use crate::diagnostics::{Log, quoted, titles};
use crate::{Kind, Node, ParseOptions, SyntaxError};

pub(crate) use tokens::token_error;

pub(crate) fn check(root: Node<'_>, options: &ParseOptions, is_continued: bool, log: &mut Log) {
    let target = log.target(options);
    let (labels, subqueries) = (FxHashMap::default(), FxHashSet::default());
    let mut checker = Checker { log, target, scope: Vec::new(), labels, subqueries, blocks: 0, is_continued };
    if let Some(query) = root.children().find_map(Query::cast) {
        checker.named_subqueries(root);
        checker.query(query);
    }
    root.children().filter_map(Operation::cast).for_each(|operation| checker.operation(operation));
}

struct Checker<'a, 'log> {
    log: &'log mut Log,
    target: Option<Engine>,
    /// The variables in scope in each open group, outermost first, with repeats.
    scope: Vec<&'a str>,
    /// The basic graph pattern that each blank node label belongs to.
    labels: FxHashMap<&'a str, usize>,
    /// The names of Blazegraph's named subqueries.
    subqueries: FxHashSet<&'a str>,
    blocks: usize,
    /// Whether a program may add modifiers to the text.
    is_continued: bool,
}

impl<'a> Checker<'a, '_> {
    /// Reports a breach that some stores tolerate: as vendor syntax if the query is for one of them.
    fn tolerated(&mut self, error: SyntaxError, name: &str, extension: Extension) {
        let stores = lookup::accepting(extension);
        if self.target.is_some_and(|store| stores.contains(&store)) {
            self.log.vendor(error.range, name, extension, &error.explanation);
            if let Some(latest) = self.log.vendor.last_mut().filter(|_| extension.is_slip()) {
                latest.slip = Some(error.message);
            }
            error.fix.into_iter().for_each(|edit| self.log.standard_form(edit.range, &edit.text));
        } else {
            let explanation =
                format!("{} The standard forbids this; {} may let it pass.", error.explanation, titles(&stores));
            self.log.errors.push(SyntaxError { explanation, ..error });
        }
    }

    /// Checks a query, and leaves its result columns in scope.
    fn query(&mut self, query: Query<'a>) {
        let start = self.scope.len();
        self.named_subqueries(query.node());
        if let Some(pattern) = query.pattern() {
            self.group(pattern);
        }
        self.projection(query, start);
        if let Some(values) = query.node().children().find_map(Values::cast) {
            self.values(values);
        }
        if query.columns().next().is_some() {
            self.scope.truncate(start);
            self.scope.extend(query.columns().filter_map(Assignment::result).map(variable_name));
        }
    }

    fn named_subqueries(&mut self, parent: Node<'a>) {
        let named = || parent.children().filter(|it| it.kind() == Kind::WithClause);
        for name in named().filter_map(|it| it.child(Kind::SubqueryName)) {
            self.subqueries.insert(name.text());
        }
        for group in named().filter_map(|it| it.child(Kind::Group)) {
            self.hidden(group);
        }
    }

    /// Checks a group whose variables stay inside it.
    fn hidden(&mut self, group: Node<'a>) {
        let start = self.scope.len();
        self.group(group);
        self.scope.truncate(start);
    }

    fn group(&mut self, group: Node<'a>) {
        let mut block = None;
        // Only BIND needs the scope as a set, so it is filled when one is met.
        let mut bound = FxHashSet::default();
        let mut unread = self.scope.len();
        for member in group.children().filter(|it| !it.is_token()) {
            match member.kind() {
                Kind::Triples => {
                    self.blocks += 1;
                    let block = *block.get_or_insert(self.blocks);
                    self.triples(member, block);
                }
                Kind::Filter => self.plain_expression(member, "FILTER"),
                Kind::Bind | Kind::Let => {
                    self.plain_expression(member, "BIND");
                    bound.extend(self.scope[unread..].iter().copied());
                    unread = self.scope.len();
                    if let Some(variable) = Assignment::of(member).variable {
                        if member.kind() == Kind::Bind && bound.contains(variable_name(variable)) {
                            self.reassigned(variable, "BIND needs a variable that no earlier pattern of its group uses. Choose a new name, or compare with FILTER.");
                        }
                        self.scope.push(variable_name(variable));
                    }
                }
                _ => self.pattern(member),
            }
            if !matches!(member.kind(), Kind::Triples | Kind::Filter | Kind::Error) {
                block = None;
            }
        }
    }

    fn pattern(&mut self, pattern: Node<'a>) {
        if let Some(query) = Query::cast(pattern) {
            return self.query(query);
        }
        if let Some(values) = Values::cast(pattern) {
            return self.values(values);
        }
        for part in pattern.children() {
            match (pattern.kind(), part.kind()) {
                (Kind::Group, _) => return self.group(pattern),
                (Kind::MinusPattern, Kind::Group) => self.hidden(part),
                (_, Kind::Group) => self.group(part),
                (Kind::Graph, Kind::Var) => self.scope.push(variable_name(part)),
                (Kind::Include, Kind::SubqueryName) if !self.subqueries.contains(part.text()) => {
                    let message = format!("No subquery is named {}", quoted(part.text()));
                    self.log.errors.push(SyntaxError::new(
                        part.range(),
                        message,
                        "Define it before WHERE: `WITH { SELECT … } AS %name`.",
                    ));
                }
                _ => {}
            }
        }
    }

    fn triples(&mut self, triples: Node<'a>, block: usize) {
        triples.walk(&mut |node| {
            match node.kind() {
                Kind::Var => self.scope.push(variable_name(node)),
                Kind::BlankLabel if *self.labels.entry(node.text()).or_insert(block) != block => {
                    let message = format!("The blank node {} is used in two basic graph patterns", quoted(node.text()));
                    let explanation =
                        "A label holds only within one run of triple patterns. Use a variable to join across them.";
                    self.tolerated(
                        SyntaxError::new(node.range(), message, explanation),
                        "a blank node shared by two basic graph patterns",
                        Extension::SharedBlankNode,
                    );
                }
                _ => {}
            }
            !matches!(node.kind(), Kind::Error | Kind::Backquoted)
        });
    }

    fn values(&mut self, values: Values<'a>) {
        let mut seen = FxHashSet::default();
        for variable in values.variables() {
            if !seen.insert(variable_name(variable)) {
                let message = format!("{} is listed twice in VALUES", quoted(variable.text()));
                self.log.errors.push(SyntaxError::new(
                    variable.range(),
                    message,
                    "Each column needs a variable of its own.",
                ));
            }
            self.scope.push(variable_name(variable));
        }
    }

    fn reassigned(&mut self, variable: Node<'a>, explanation: &str) {
        let error = SyntaxError::new(
            variable.range(),
            format!("{} is already in use here", quoted(variable.text())),
            explanation,
        );
        self.tolerated(error, "assigning to a variable that is in use", Extension::Reassignment);
    }

    /// Checks the expressions of a clause that allows no aggregate.
    fn plain_expression(&mut self, node: Node<'a>, clause: &str) {
        self.expression(node, Some(clause), &mut Vec::new());
    }

    /// Checks the patterns and aggregates below a node, and says whether it has an aggregate. `free` receives the
    /// variables outside of aggregates and patterns.
    fn expression(&mut self, node: Node<'a>, no_aggregate_in: Option<&str>, free: &mut Vec<Node<'a>>) -> bool {
        let mut has_aggregate = false;
        node.walk(&mut |node| {
            match node.kind() {
                Kind::Var if no_aggregate_in.is_none() => free.push(node),
                Kind::Group | Kind::Query => {
                    let start = self.scope.len();
                    self.pattern(node);
                    self.scope.truncate(start);
                }
                Kind::Call => {
                    let Some(call) = Call::cast(node).filter(|call| call.is_aggregate()) else { return true };
                    has_aggregate = true;
                    if let Some(clause) = no_aggregate_in {
                        let message = format!("An aggregate cannot stand in {clause}");
                        let explanation = "Aggregates belong in SELECT, HAVING and ORDER BY. Use HAVING to filter on one, or compute it in a subquery.";
                        self.log.errors.push(SyntaxError::new(node.range(), message, explanation));
                    }
                    call.arguments().for_each(|argument| self.plain_expression(argument, "another aggregate"));
                }
                kind => return kind != Kind::Error,
            }
            false
        });
        has_aggregate
    }
}
