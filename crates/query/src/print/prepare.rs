//! Mends what a change to the model can break in the text, so that no rule has to.

use super::Source;
use super::statement::{is_anonymous, units};
use crate::model::{Element, ElementKind, Expression, Group, Head, Query, Select, Term, VarKind, VarSet, Verb};
use crate::scope::Vars;

/// `CONSTRUCT WHERE` uses its pattern as the template, which must not change with it.
pub(super) fn keep_short_construct_valid(original: &Query, changed: &mut Query) {
    if let Head::Construct { short, .. } = &mut changed.body.head {
        *short &= changed.body.pattern == original.body.pattern;
    }
}

/// Blazegraph refuses a query with a named subquery that nothing includes.
pub(super) fn drop_unused_subqueries(previous: &Query, changed: &mut Query) {
    let is_used = |query: &Query, name: &str| {
        let mut found = false;
        query.walk(&mut |element| match &element.kind {
            ElementKind::Include(include) => found |= &*include.name == name,
            ElementKind::Opaque(opaque) => found |= opaque.text.contains(name),
            _ => {}
        });
        found
    };
    let is_abandoned = |changed: &Query, name: &str| !is_used(changed, name) && is_used(previous, name);
    while let Some(at) = changed.named_subqueries.iter().position(|named| is_abandoned(changed, &named.name)) {
        changed.named_subqueries.remove(at);
    }
}

/// The blank nodes of the user's text that are variables in `changed`.
pub(super) fn named_blank_nodes(source: &Source, changed: &Query) -> VarSet {
    let written = &source.query.variables;
    written.iter().filter(|&var| written.is_blank(var) && !changed.variables.is_blank(var)).collect()
}

/// Turns into variables the blank nodes that can no longer be written as such.
pub(super) fn name_blank_nodes(source: &Source, changed: &mut Query) {
    let mut renamed = named_blank_nodes(source, changed);
    // Naming one node breaks up the statements that hold it, which can affect their other nodes.
    while changed.variables.iter().any(|var| changed.variables.is_blank(var)) {
        let mut census = Census {
            source,
            query: changed,
            renamed: &renamed,
            seen: VarSet::new(),
            misfits: VarSet::new(),
            kept: VarSet::new(),
        };
        changed.named_subqueries.iter().for_each(|named| census.group(&named.group));
        census.select(&changed.body);
        let misfits: VarSet =
            census.misfits.minus(&census.kept).iter().filter(|&var| changed.variables.is_blank(var)).collect();
        if misfits.is_empty() {
            break;
        }
        misfits.iter().for_each(|var| changed.variables.give_name(var));
        renamed.add(&misfits);
    }
}

/// Finds the blank nodes that stand outside a triple, or in two places that one blank node cannot span.
struct Census<'a> {
    source: &'a Source<'a>,
    query: &'a Query,
    renamed: &'a VarSet,
    seen: VarSet,
    misfits: VarSet,
    /// Those in text that the model does not spell out.
    kept: VarSet,
}

impl Census<'_> {
    fn select(&mut self, select: &Select) {
        self.misfits.extend(select.columns().iter().filter(|column| column.origin.is_none()).map(|column| column.var));
        select.expressions().for_each(|expression| self.expression(expression));
        select.for_each_group(&mut |group| self.group(group));
    }

    fn expression(&mut self, expression: &Expression) {
        expression.walk(&mut |part| self.misfits.extend(part.as_var()));
    }

    fn group(&mut self, group: &Group) {
        // A label spans one run of triples.
        for run in group.elements.split(|element| element.as_triple().is_none()) {
            let is_labelled = |var: &_| self.query.variables.kind(*var) == VarKind::LabelledBlank;
            let labels: VarSet = Vars::of_elements(run).mentioned.iter().filter(is_labelled).collect();
            labels.iter().for_each(|label| self.open(&Term::Var(label)));
        }
        // Brackets are written once.
        for unit in units(Some(self.source), self.query, self.renamed, &group.elements) {
            let triples = unit.elements.iter().filter_map(Element::as_triple);
            let opened: Vec<Term> = if unit.is_original_statement {
                Vars::of_elements(unit.elements).mentioned.iter().map(Term::Var).collect()
            } else {
                let subject = triples.clone().take(1).map(|triple| triple.subject.clone());
                subject.chain(triples.map(|triple| triple.object.clone())).collect()
            };
            let query = self.query;
            opened.iter().filter(|term| is_anonymous(query, term)).for_each(|term| self.open(term));
        }
        for element in &group.elements {
            match &element.kind {
                ElementKind::Triple(triple) => {
                    if let Verb::Var(var) = triple.verb {
                        self.misfits.insert(var);
                    }
                }
                ElementKind::Select(select) => {
                    self.select(select);
                    continue;
                }
                ElementKind::Filter(condition) => self.expression(condition),
                ElementKind::Bind { expression, var } => {
                    self.expression(expression);
                    self.misfits.insert(*var);
                }
                ElementKind::Values(values) => self.misfits.extend(values.vars.iter().copied()),
                ElementKind::Graph { name, .. } => self.misfits.extend(name.as_var()),
                ElementKind::Opaque(opaque) => self.kept.add(&opaque.vars),
                _ => {}
            }
            element.for_each_group(&mut |inner| self.group(inner));
        }
    }

    fn open(&mut self, node: &Term) {
        if let Some(var) = node.as_var() {
            if self.seen.contains(var) {
                self.misfits.insert(var);
            }
            self.seen.insert(var);
        }
    }
}
