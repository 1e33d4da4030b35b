//! The query as plain data: its names, and its patterns as a tree with estimated rows.

use rustc_hash::FxHashMap;
use serde::Serialize;
use sparql_catalog::Catalog;
use sparql_estimate::rows::{self, Estimator, RowEstimate};
use sparql_query::Options;
use sparql_query::lower::{self, LimitError};
use sparql_query::model::{
    Element, ElementKind, Expression, ExpressionKind, Group, Head, Origin, Query, Select, Term, Triple, Var, Verb,
};
use sparql_query::offsets::{Offsets, TextRange};
use sparql_query::print::term_text;
use sparql_query::scope::Vars;

const LABEL_LENGTH: usize = 80;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Outline {
    /// `select`, `construct`, `ask` or `describe`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub form: Option<QueryForm>,
    pub prefixes: Vec<OutlinePrefix>,
    /// Every variable, without its `?`, in order of first appearance.
    pub variables: Vec<String>,
    /// The result columns of a SELECT, `*` spelled out.
    pub columns: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tree: Option<OutlineNode>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct OutlinePrefix {
    pub name: String,
    pub namespace: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct OutlineNode {
    pub kind: NodeKind,
    /// One short line of plain text.
    pub label: String,
    pub range: TextRange,
    /// Estimated rows of this pattern alone, and once joined with what stands before it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<f64>,
    /// Estimated rows once it is joined with what stands before it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub joined_rows: Option<f64>,
    pub blow_up: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub triple: Option<TripleParts>,
    pub children: Vec<OutlineNode>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum NodeKind {
    Query,
    Subquery,
    Triple,
    Filter,
    Optional,
    Minus,
    Union,
    Branch,
    Group,
    Graph,
    Service,
    Lateral,
    Bind,
    Values,
    Exists,
    Other,
}

/// Equal text means the same node: each anonymous blank node has a number.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct TripleParts {
    pub subject: String,
    pub predicate: String,
    pub object: String,
}

/// The keyword that a query starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum QueryForm {
    Select,
    Construct,
    Ask,
    Describe,
}

pub fn outline(text: &str, catalog: &Catalog, options: &Options) -> Result<Outline, LimitError> {
    let Some(query) = lower::read(text, options)?.query else { return Ok(Outline::default()) };
    let offsets = Offsets::new(text);
    let (estimates, rows) = rows::report(&query, &Estimator::new(catalog.view(options.endpoint.as_deref())), &offsets);
    let estimates = estimates.iter().map(|it| ((it.range.start, it.range.end), it)).collect();
    let tree = Tree { text, query: &query, offsets: &offsets, estimates };
    let mut root = OutlineNode { rows, ..tree.select(NodeKind::Query, &query.body) };
    let named =
        query.named_subqueries.iter().map(|it| tree.group(NodeKind::Group, &format!("WITH %{}", it.name), &it.group));
    root.children.splice(0..0, named);

    let names = |vars: &mut dyn Iterator<Item = Var>| {
        vars.filter(|&var| !query.variables.is_blank(var)).map(|var| query.variables.name(var).to_owned()).collect()
    };
    let (form, columns) = match &query.body.head {
        Head::Select { columns, .. } if columns.is_empty() => {
            (QueryForm::Select, names(&mut Vars::of_select(&query.body).possible.iter()))
        }
        Head::Select { columns, .. } => (QueryForm::Select, names(&mut columns.iter().map(|column| column.var))),
        Head::Construct { .. } => (QueryForm::Construct, Vec::new()),
        Head::Ask => (QueryForm::Ask, Vec::new()),
        Head::Describe { .. } => (QueryForm::Describe, Vec::new()),
    };
    let prefixes =
        query.prefixes.iter().map(|it| OutlinePrefix { name: (*it.name).into(), namespace: (*it.namespace).into() });
    Ok(Outline {
        form: Some(form),
        prefixes: prefixes.collect(),
        variables: names(&mut query.variables.iter()),
        columns,
        tree: Some(root),
    })
}

struct Tree<'a> {
    text: &'a str,
    query: &'a Query,
    offsets: &'a Offsets,
    estimates: FxHashMap<(u32, u32), &'a RowEstimate>,
}

impl Tree<'_> {
    fn node(&self, kind: NodeKind, label: String, origin: Origin, children: Vec<OutlineNode>) -> OutlineNode {
        let range = self.offsets.range(origin.range());
        let estimate = self.estimates.get(&(range.start, range.end));
        OutlineNode {
            kind,
            label,
            range,
            rows: estimate.map(|it| it.rows),
            joined_rows: estimate.map(|it| it.joined_rows),
            blow_up: estimate.is_some_and(|it| it.blow_up),
            triple: None,
            children,
        }
    }

    /// The start of a stretch of the text, on one line and without comments.
    fn excerpt(&self, origin: Origin) -> String {
        let source = &self.text[origin.range()];
        let mut label = String::new();
        for token in sparql_syntax::tokenize(source) {
            if !token.kind.is_trivia() {
                label.extend(
                    source[token.range()].chars().take(LABEL_LENGTH + 1).map(|c| if c.is_control() { ' ' } else { c }),
                );
            } else if !label.ends_with(' ') {
                label.push(' ');
            }
            if let Some((cut, _)) = label.char_indices().nth(LABEL_LENGTH) {
                return format!("{}…", label[..cut].trim_end());
            }
        }
        label
    }

    fn members(&self, group: &Group) -> Vec<OutlineNode> {
        group.elements.iter().map(|element| self.element(element)).collect()
    }

    fn group(&self, kind: NodeKind, label: &str, group: &Group) -> OutlineNode {
        let mut node = self.node(kind, label.into(), group.origin, self.members(group));
        node.rows = node.rows.or_else(|| node.children.last()?.joined_rows);
        node
    }

    fn select(&self, kind: NodeKind, select: &Select) -> OutlineNode {
        let mut children = self.members(&select.pattern);
        children.extend(select.values.iter().map(|values| self.element(values)));
        let label = if matches!(select.head, Head::Construct { .. }) {
            "CONSTRUCT".into()
        } else {
            self.excerpt(select.head_origin)
        };
        self.node(kind, label, select.origin, children)
    }

    fn element(&self, element: &Element) -> OutlineNode {
        let (kind, label, children) = match &element.kind {
            ElementKind::Triple(triple) => return self.triple(triple, element.origin),
            ElementKind::Select(select) => return self.select(NodeKind::Subquery, select),
            ElementKind::Group(group) => match group.as_select() {
                Some(select) => (
                    NodeKind::Subquery,
                    self.excerpt(select.head_origin),
                    self.select(NodeKind::Subquery, select).children,
                ),
                None => (NodeKind::Group, "{ }".into(), self.members(group)),
            },
            ElementKind::Filter(Expression { kind: ExpressionKind::Exists { negated, group }, .. }) => {
                (NodeKind::Exists, format!("FILTER {}", exists(*negated)), self.members(group))
            }
            ElementKind::Filter(expression) => (NodeKind::Filter, self.excerpt(element.origin), self.tests(expression)),
            ElementKind::Bind { expression, .. } => {
                (NodeKind::Bind, self.excerpt(element.origin), self.tests(expression))
            }
            ElementKind::Optional(group) => (NodeKind::Optional, "OPTIONAL".into(), self.members(group)),
            ElementKind::Minus(group) => (NodeKind::Minus, "MINUS".into(), self.members(group)),
            ElementKind::Lateral(group) => (NodeKind::Lateral, "LATERAL".into(), self.members(group)),
            ElementKind::Union(branches) => {
                let branches = branches
                    .iter()
                    .zip(1..)
                    .map(|(it, number)| self.group(NodeKind::Branch, &format!("branch {number}"), it));
                (NodeKind::Union, "UNION".into(), branches.collect())
            }
            ElementKind::Graph { name, group } => {
                (NodeKind::Graph, format!("GRAPH {}", self.term(name)), self.members(group))
            }
            ElementKind::Service { endpoint, group, .. } => {
                (NodeKind::Service, format!("SERVICE {}", self.term(endpoint)), self.members(group))
            }
            ElementKind::Values(_) => (NodeKind::Values, self.excerpt(element.origin), Vec::new()),
            ElementKind::Include(_) | ElementKind::Hint(_) | ElementKind::Opaque(_) => {
                (NodeKind::Other, self.excerpt(element.origin), Vec::new())
            }
        };
        self.node(kind, label, element.origin, children)
    }

    /// The EXISTS patterns within an expression.
    fn tests(&self, expression: &Expression) -> Vec<OutlineNode> {
        let mut nodes = Vec::new();
        expression.walk(&mut |part| {
            if let ExpressionKind::Exists { negated, group } = &part.kind {
                nodes.push(self.node(NodeKind::Exists, exists(*negated).into(), part.origin, self.members(group)));
            }
        });
        nodes
    }

    fn triple(&self, triple: &Triple, origin: Origin) -> OutlineNode {
        let predicate = match &triple.verb {
            Verb::Var(var) => self.term(&Term::Var(*var)),
            Verb::Iri(iri) => self.term(&Term::Iri(iri.clone())),
            Verb::Path(path) => self.excerpt(path.origin),
        };
        let parts = TripleParts { subject: self.term(&triple.subject), predicate, object: self.term(&triple.object) };
        let label = format!("{} {} {}", parts.subject, parts.predicate, parts.object);
        OutlineNode { triple: Some(parts), ..self.node(NodeKind::Triple, label, origin, Vec::new()) }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Var(var) if self.query.variables.name(*var).is_empty() => format!("[{}]", var.index()),
            Term::Iri(iri) if !iri.origin.is_none() => self.text[iri.origin.range()].into(),
            Term::Literal(literal) => self.excerpt(literal.origin),
            _ => term_text(self.query, term),
        }
    }
}

fn exists(negated: bool) -> &'static str {
    if negated { "NOT EXISTS" } else { "EXISTS" }
}
