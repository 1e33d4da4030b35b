//! Variables that take another's value, through a BIND, a column or a group key. A blank node keeps its request then.

use sparql_query::model::{Element, ElementKind, Expression, ExpressionKind, Query, Select, Var, VarSet};

/// Each assigned variable of a query, with those whose value it may take. Scopes are not told apart.
pub(super) struct Copies(Vec<(Var, VarSet)>);

impl Copies {
    pub fn new(query: &Query) -> Self {
        let mut copies = of_select(&query.body);
        query.walk(&mut |element| copies.extend(assigned_by(element)));
        Self(copies)
    }

    /// The variables, and all that they may have their values from.
    pub fn with_originals(&self, mut vars: VarSet) -> VarSet {
        while let Some((_, from)) = self.0.iter().find(|(copy, from)| vars.contains(*copy) && !from.is_subset(&vars)) {
            vars.add(from);
        }
        vars
    }

    /// The variables to which the elements assign the value of one of `originals`.
    pub fn made_in(&self, elements: &[Element], originals: &VarSet) -> VarSet {
        let mut copies = Vec::new();
        elements.iter().for_each(|element| element.walk(&mut |inner| copies.extend(assigned_by(inner))));
        let is_of_original = |(_, from): &(Var, VarSet)| self.with_originals(from.clone()).intersects(originals);
        copies.into_iter().filter(is_of_original).map(|(copy, _)| copy).collect()
    }
}

/// The variables whose own value the expression may give.
pub(super) fn passed_on(expression: &Expression) -> VarSet {
    let operands = match &expression.kind {
        ExpressionKind::Aggregate(aggregate) if aggregate.picks_a_value() => Some(aggregate.arguments.as_slice()),
        _ => expression.as_call("COALESCE").or_else(|| expression.as_call("IF")?.get(1..)),
    };
    let own: VarSet = expression.as_var().into_iter().collect();
    operands.into_iter().flatten().fold(own, |vars, operand| vars.union(&passed_on(operand)))
}

fn assigned_by(element: &Element) -> Vec<(Var, VarSet)> {
    match &element.kind {
        ElementKind::Bind { expression, var } => vec![(*var, passed_on(expression))],
        ElementKind::Select(select) => of_select(select),
        _ => Vec::new(),
    }
}

fn of_select(select: &Select) -> Vec<(Var, VarSet)> {
    let columns = select.columns().iter().filter_map(|column| Some((column.var, column.expression.as_ref()?)));
    let keys = select.modifiers.group_by.iter().filter_map(|key| Some((key.alias?, &key.expression)));
    columns.chain(keys).map(|(var, expression)| (var, passed_on(expression))).collect()
}
