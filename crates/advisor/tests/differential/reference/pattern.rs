//! Graph patterns, evaluated bottom-up as section 18.5 of SPARQL 1.1 defines them.

use oxrdf::Term;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::terms::{Id, Row, Var};
use super::{Evaluation, Graph, Reading, Skip, labels};

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub graph: &'a Graph,
    pub named: &'a [(Id, &'a Graph)],
    /// The solution that an enclosing EXISTS is testing, or a LATERAL extending. Nothing else is ever passed into a pattern.
    pub outer: &'a Row,
}

pub enum Slot {
    Constant(Id),
    Variable(Var),
    Triple(Box<[Slot; 3]>),
}

fn is_service(pattern: &GraphPattern, iri: &str) -> bool {
    matches!(pattern, GraphPattern::Service { name: NamedNodePattern::NamedNode(name), .. } if name.as_str() == iri)
}

impl Evaluation<'_> {
    pub fn pattern(&self, pattern: &GraphPattern, scope: Scope) -> Result<Vec<Row>, Skip> {
        let mut rows = Vec::new();
        match pattern {
            GraphPattern::Bgp { patterns } => rows = self.basic(patterns, scope)?,
            GraphPattern::Path { subject, path, object } => {
                let (subject, object) = (self.slot(subject), self.slot(object));
                let fixed = |slot: &Slot| match slot {
                    Slot::Constant(id) => Some(*id),
                    Slot::Variable(variable) => scope.outer.get(*variable),
                    Slot::Triple(_) => None,
                };
                for (from, to) in self.path(path, fixed(&subject), fixed(&object), scope.graph)? {
                    let mut row = Row::default();
                    if self.unify(&subject, from, &mut row, scope) && self.unify(&object, to, &mut row, scope) {
                        rows.push(row);
                    }
                }
            }
            GraphPattern::Join { left, right } if is_service(right, labels::END) => {
                rows = self.label_all(self.pattern(left, scope)?, scope);
            }
            GraphPattern::Service { inner, .. } if is_service(pattern, labels::SERVICE) => rows = self.mark(inner)?,
            GraphPattern::Join { left, right } => {
                let (left, right) = self.operands(left, right, scope)?;
                rows.extend(left.iter().flat_map(|row| right.iter().filter_map(|other| row.merge(other))));
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                let (left, right) = self.operands(left, right, scope)?;
                for row in left {
                    let mut matches: Vec<_> = right.iter().filter_map(|other| row.merge(other)).collect();
                    if let Some(condition) = expression {
                        matches = self.filter(matches, condition, scope)?;
                    }
                    if matches.is_empty() {
                        rows.push(row);
                    }
                    rows.append(&mut matches);
                }
            }
            GraphPattern::Lateral { left, right } => {
                for row in self.pattern(left, scope)? {
                    let Some(outer) = row.merge(scope.outer) else { continue };
                    let matches = self.pattern(right, Scope { outer: &outer, ..scope })?;
                    rows.extend(matches.iter().filter_map(|other| row.merge(other)));
                    self.spend(matches.len() + 1)?;
                }
            }
            GraphPattern::Minus { left, right } => {
                let (left, right) = self.operands(left, right, scope)?;
                let removes = |row: &Row, other: &Row| {
                    row.compatible(other) && other.0.iter().any(|binding| row.get(binding.0).is_some())
                };
                rows.extend(left.into_iter().filter(|row| !right.iter().any(|other| removes(row, other))));
            }
            GraphPattern::Filter { expr, inner } => rows = self.filter(self.pattern(inner, scope)?, expr, scope)?,
            GraphPattern::Union { left, right } => {
                rows = self.pattern(left, scope)?;
                rows.append(&mut self.pattern(right, scope)?);
            }
            GraphPattern::Graph { name, inner } => {
                let slot = self.slot(&name.clone().into());
                for &(name, graph) in scope.named {
                    let mut named = Row::default();
                    if self.unify(&slot, name, &mut named, scope) {
                        let inner = self.pattern(inner, Scope { graph, ..scope })?;
                        rows.extend(inner.iter().filter_map(|row| row.merge(&named)));
                    }
                }
            }
            GraphPattern::Extend { inner, variable, expression } => {
                let slot = Slot::Variable(self.terms.variable(variable.as_str()));
                for mut row in self.label_for(self.pattern(inner, scope)?, expression, false, scope) {
                    if self.value(expression, &row, scope)?.is_none_or(|id| self.unify(&slot, id, &mut row, scope)) {
                        rows.push(row);
                    }
                }
            }
            GraphPattern::Values { variables, bindings } => {
                for binding in bindings {
                    let mut row = Row::default();
                    if variables.iter().zip(binding).all(|(variable, value)| {
                        let slot = Slot::Variable(self.terms.variable(variable.as_str()));
                        value.clone().is_none_or(|value| self.unify(&slot, self.terms.id(value), &mut row, scope))
                    }) {
                        rows.push(row);
                    }
                }
            }
            GraphPattern::Group { inner, variables, aggregates } => {
                rows = self.group(self.pattern(inner, scope)?, variables, aggregates, scope)?;
            }
            GraphPattern::Slice { .. }
            | GraphPattern::Distinct { .. }
            | GraphPattern::Reduced { .. }
            | GraphPattern::Project { .. } => rows = self.choose_rows(&self.select(pattern, scope)?),
            // Nothing is ever sent: an added endpoint answers, or else the named graph of that name.
            GraphPattern::Service { name: NamedNodePattern::NamedNode(name), inner, silent } => {
                let name = self.terms.id(name.clone());
                if let Some(endpoint) = self.store.endpoints.get(&name) {
                    let (named, nothing) = (&endpoint.list_named(), &Row::default());
                    let outer = if self.store.reading == Reading::Letter { scope.outer } else { nothing };
                    rows = self.pattern(inner, Scope { graph: &endpoint.default, named, outer })?;
                    self.relabel(&mut rows);
                    rows.retain(|row| row.merge(scope.outer).is_some());
                } else {
                    rows = match self.store.own.named.get(&name) {
                        Some(graph) => self.pattern(inner, Scope { graph, ..scope })?,
                        None if *silent => vec![Row::default()],
                        None => return Err(Skip::Unsupported),
                    };
                }
            }
            _ => return Err(Skip::Unsupported),
        }
        self.spend(rows.len() * 4)?;
        Ok(rows)
    }

    fn operands(&self, left: &GraphPattern, right: &GraphPattern, scope: Scope) -> Result<(Vec<Row>, Vec<Row>), Skip> {
        let left = self.label_for(self.pattern(left, scope)?, right, true, scope);
        let right = self.pattern(right, scope)?;
        self.spend(left.len() * right.len())?;
        Ok((left, right))
    }

    fn filter(&self, rows: Vec<Row>, condition: &Expression, scope: Scope) -> Result<Vec<Row>, Skip> {
        let mut kept = Vec::new();
        for row in self.label_for(rows, condition, false, scope) {
            if self.truth(condition, &row, scope)? == Some(true) {
                kept.push(row);
            }
        }
        Ok(kept)
    }

    fn basic(&self, patterns: &[TriplePattern], scope: Scope) -> Result<Vec<Row>, Skip> {
        let mut rows = vec![Row::default()];
        for pattern in patterns {
            let slots = self.slots(pattern);
            let fits = |triple: &[Id; 3], row: &mut Row| (0..3).all(|i| self.unify(&slots[i], triple[i], row, scope));
            let predicate = if let Slot::Constant(id) = slots[1] { Some(id) } else { None };
            let matches: Vec<Row> = (scope.graph.iter().filter(|triple| predicate.is_none_or(|id| id == triple[1])))
                .filter_map(|triple| {
                    let mut row = Row::default();
                    fits(triple, &mut row).then_some(row)
                })
                .collect();
            self.spend(rows.len() * matches.len())?;
            rows = rows.iter().flat_map(|row| matches.iter().filter_map(|other| row.merge(other))).collect();
        }
        Ok(rows)
    }

    fn unify(&self, slot: &Slot, value: Id, row: &mut Row, scope: Scope) -> bool {
        match slot {
            Slot::Constant(id) => *id == value,
            Slot::Variable(variable) => match scope.outer.get(*variable) {
                Some(outer) if outer != value => false,
                Some(_) if self.store.reading == Reading::Letter => true,
                _ => row.bind(*variable, value),
            },
            Slot::Triple(slots) => match &*self.terms.term(value) {
                Term::Triple(triple) => {
                    let parts = [triple.subject.clone().into(), triple.predicate.clone().into(), triple.object.clone()];
                    slots.iter().zip(parts).all(|(slot, part)| self.unify(slot, self.terms.id(part), row, scope))
                }
                _ => false,
            },
        }
    }

    fn slots(&self, pattern: &TriplePattern) -> [Slot; 3] {
        let predicate = match &pattern.predicate {
            NamedNodePattern::NamedNode(node) => Slot::Constant(self.terms.id(node.clone())),
            NamedNodePattern::Variable(variable) => Slot::Variable(self.terms.variable(variable.as_str())),
        };
        [self.slot(&pattern.subject), predicate, self.slot(&pattern.object)]
    }

    pub fn slot(&self, term: &TermPattern) -> Slot {
        match term {
            TermPattern::NamedNode(node) => Slot::Constant(self.terms.id(node.clone())),
            TermPattern::Literal(literal) => Slot::Constant(self.terms.id(literal.clone())),
            TermPattern::Variable(variable) => Slot::Variable(self.terms.variable(variable.as_str())),
            // A label belongs to one basic graph pattern, so it can be a variable that nothing projects.
            TermPattern::BlankNode(node) => Slot::Variable(self.terms.variable(&node.to_string())),
            TermPattern::Triple(triple) => Slot::Triple(Box::new(self.slots(triple))),
        }
    }
}
