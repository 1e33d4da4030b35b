//! Keeps sources from sending the columns and rows that the query would throw away.

use sparql_query::model::{Column, Duplicates, Element, ElementKind, Group, Head, Modifiers, Origin, Select, VarSet};
use sparql_query::scope::Vars;

use crate::block::Block;

/// What the query uses of a block's rows.
pub(super) struct Demand<'a> {
    pub needed: VarSet,
    pub duplicates_matter: bool,
    /// The query, if the block is its whole pattern.
    pub whole_of: Option<&'a Select>,
}

/// A block of fewer rows is left as it was written.
const FEW_ROWS: f64 = 1000.0;

/// Wraps each branch in a subquery, where that lets fewer rows or columns travel.
pub(super) fn trim(block: &mut Block, rows: f64, demand: &Demand) {
    if rows < FEW_ROWS || (block.branches().len() == 1 && demand.whole_of.is_some_and(can_delegate)) {
        return;
    }
    let slice = demand.whole_of.and_then(|select| first_rows(select, &block.vars.possible));
    let kept = block.vars.possible.intersection(&demand.needed);
    // Whole rows are compared to count a triple of two sources once.
    let drops_columns =
        kept != block.vars.possible && !kept.is_empty() && !(demand.duplicates_matter && block.overlaps);
    if !drops_columns && slice.is_none() {
        return;
    }
    let duplicates = if demand.duplicates_matter { Duplicates::Kept } else { Duplicates::Distinct };
    let columns: Vec<Column> = if drops_columns { kept.iter().map(Column::from).collect() } else { Vec::new() };
    for branch in block.branches_mut() {
        let mut select = Select::new(duplicates, columns.clone(), Group::new(std::mem::take(&mut branch.elements)));
        select.modifiers = slice.clone().unwrap_or_default();
        branch.elements = vec![ElementKind::Select(Box::new(select)).into()];
    }
}

/// The modifiers that keep, of any part of the pattern's rows, all that the query's own slice could take.
fn first_rows(select: &Select, bound: &VarSet) -> Option<Modifiers> {
    let Modifiers { order_by, limit, offset, .. } = &select.modifiers;
    let keys: VarSet = order_by.iter().map(|key| key.expression.as_var()).collect::<Option<_>>()?;
    let columns: VarSet = select.columns().iter().map(|column| column.var).collect();
    let limit = match select.head {
        Head::Ask if !select.modifiers.is_sliced() => 1,
        Head::Select { duplicates: Duplicates::Kept, .. } | Head::Construct { .. } => (*limit)?,
        Head::Select { duplicates: Duplicates::Distinct, .. }
            if !columns.is_empty() && columns.is_subset(bound) && keys.is_subset(&columns) =>
        {
            (*limit)?
        }
        _ => return None,
    };
    let is_plain = !select.is_grouped() && select.modifiers.having.is_empty() && select.values.is_none();
    // Stores count in signed 32 or 64 bits.
    let limit = limit.checked_add(offset.unwrap_or(0)).filter(|&limit| i32::try_from(limit).is_ok())?;
    (is_plain && keys.is_subset(bound)).then(|| Modifiers {
        order_by: order_by.clone(),
        limit: Some(limit),
        ..Modifiers::default()
    })
}

fn can_delegate(body: &Select) -> bool {
    let is_column = |var| body.columns().iter().any(|column| Some(column.var) == var);
    (body.is_grouped() || body.is_distinct() || body.modifiers.is_sliced())
        && !body.columns().is_empty()
        // The rows come back in no order, so they must be sortable again.
        && body.modifiers.order_by.iter().all(|key| is_column(key.expression.as_var()))
        && body.values.is_none()
        && !Vars::outside_pattern(body).fixed
}

/// Lets a source that answers the whole pattern group, deduplicate and slice as well.
pub(super) fn delegate_modifiers(body: &mut Select) {
    if !can_delegate(body) {
        return;
    }
    let columns: Vec<Column> = body.columns().iter().map(|column| column.var.into()).collect();
    let mut inner = Select { origin: Origin::NONE, head_origin: Origin::NONE, ..body.clone() };
    if let [Element { kind: ElementKind::Service { group, silent: false, .. }, origin, .. }] =
        body.pattern.elements.as_mut_slice()
        && origin.is_none()
    {
        inner.pattern = std::mem::take(group);
        inner.modifiers.origin = Origin::NONE;
        if !inner.modifiers.is_sliced() {
            inner.modifiers.order_by.clear();
        }
        group.elements = vec![ElementKind::Select(Box::new(inner)).into()];
        body.head = Head::Select { duplicates: Duplicates::Kept, columns };
        let Modifiers { order_by, origin, .. } = std::mem::take(&mut body.modifiers);
        body.modifiers = Modifiers { order_by, origin, ..Modifiers::default() };
    }
}

/// The elements of a group in a form that can have neighbours, which a bare subquery cannot.
pub(super) fn braced(elements: &[Element]) -> Vec<Element> {
    let group = Group::new(elements.to_vec());
    if group.as_select().is_some() { vec![ElementKind::Group(group).into()] } else { group.elements }
}
