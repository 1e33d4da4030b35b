//! Laws on `ORDER BY`.

use sparql_estimate::facts::{Fact, ValueKind, feature_of};
use sparql_query::model::Literal;
use sparql_query::model::vocabulary::XSD_STRING;

use super::parts::{is_plain_triple, with_room, without_idle_braces};
use super::prelude::*;

/// The variables of the sort keys, if the site is the pattern of a sorted query whose rows are those of the pattern.
fn sorted_by(site: &Site) -> Option<VarSet> {
    let select = site.select;
    let keys = select.modifiers.order_by.iter().map(|key| Vars::of_expression(&key.expression).mentioned);
    let vars = keys.reduce(|all, key| all.union(&key))?;
    let is_computed = select.columns().iter().any(|column| column.expression.is_some() && vars.contains(column.var));
    let is_plain = site.role == Role::Where
        && !select.is_grouped()
        && select.modifiers.having.is_empty()
        && select.values.is_none()
        && !select.expressions().any(Expression::has_exists)
        && !Vars::outside_pattern(select).fixed;
    (is_plain && !is_computed && can_hold_subquery(site)).then_some(vars)
}

pub fn sort_keys<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Vec<Change> {
    if sorted_by(site).is_none() {
        return Vec::new();
    }
    computed_once(cx, site).into_iter().chain(copied(cx, site)).collect()
}

/// Computes each sort key once, with a `BIND`.
fn computed_once(cx: &Context, site: &Site) -> Option<Change> {
    let (mut base, mut select) = (cx.query.clone(), site.select.clone());
    select.pattern.elements = with_room(select.pattern.elements);
    for key in select.modifiers.order_by.iter_mut().filter(|key| key.expression.as_term().is_none()) {
        let var = base.variables.fresh("sortKey");
        let expression = std::mem::replace(&mut key.expression, var.into());
        select.pattern.elements.push(ElementKind::Bind { expression, var }.into());
    }
    let cause = "The store worked out the sort key anew for every comparison.";
    (select.modifiers != site.select.modifiers)
        .then(|| Change::new("Compute the sort key once", cause, base.with_select(site.select.id, |old| *old = select)))
}

/// Sorts by a copy of the first key's text, which a store keeps in memory and need not fetch for each comparison.
fn copied<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Change> {
    // Other stores gain nothing, and some sort IRIs otherwise than their text.
    if cx.steering().prices.stored_key == 0.0 {
        return None;
    }
    let keys = &site.select.modifiers.order_by;
    let var = keys.first()?.expression.as_var().filter(|var| site.vars.certain.contains(*var))?;
    let known = cx.known(site, var, &[]);
    // Other literals are sorted by their value, and apart from IRIs.
    let is_sorted_by_text = |kinds: &[ValueKind]| {
        kinds == [ValueKind::Typed(XSD_STRING)]
            || kinds.iter().all(|kind| matches!(kind, ValueKind::Iri | ValueKind::Blank))
    };
    let (kinds, fact) = match known.is_resource() {
        true => (vec![ValueKind::Blank, ValueKind::Iri], None),
        false => cx.data(site)?.kinds(&known, &is_sorted_by_text).map(|(kinds, fact)| (kinds, Some(fact)))?,
    };
    let text = |text: &str| Expression::from(Term::Literal(Literal::string(text)));
    let mut expression = Expression::call("CONCAT", vec![text(" "), Expression::call("STR", vec![var.into()])]);
    let (mut base, mut select) = (cx.query.clone(), site.select.clone());
    let copy = base.variables.fresh("sortKey");
    select.modifiers.order_by[0].expression = copy.into();
    if kinds.contains(&ValueKind::Blank) {
        expression = Expression::call("IF", vec![Expression::call("ISBLANK", vec![var.into()]), text(""), expression]);
        // The rows of one blank node must stay together under the later keys.
        select.modifiers.order_by.splice(1..1, keys[..usize::from(keys.len() > 1)].iter().cloned());
    }
    select.pattern.elements = with_room(select.pattern.elements);
    let note = "A computed text is kept in memory, and so is sorted faster than a stored one.";
    select.pattern.elements.push(Element::from(ElementKind::Bind { expression, var: copy }).noted(note));
    let cause = "Sorting took the time: the store fetched both texts for every comparison.";
    let query = base.with_select(site.select.id, |old| *old = select);
    Some(Change::new(format!("Sort by a copy of {}", cx.var(var)), cause, query).given(fact))
}

/// Takes the first rows early: in each branch of a `UNION`, or before the joins that every row survives.
pub fn top_rows<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Vec<Change> {
    let modifiers = &site.select.modifiers;
    let wanted = modifiers.limit.and_then(|limit| limit.checked_add(modifiers.offset.unwrap_or(0)));
    let (Some(wanted), Some(keys), Head::Select { duplicates, .. }) = (wanted, sorted_by(site), &site.select.head)
    else {
        return Vec::new();
    };
    if *duplicates == Duplicates::Reduced || has_fragile_path(site) {
        return Vec::new();
    }
    let first_of = |elements: Vec<Element>, needed: &VarSet| {
        let columns = Vars::of_elements(&elements).possible.intersection(needed);
        // Rows that differ inside must still differ outside, or too few would remain.
        let shown = Vars::of_select(site.select).possible;
        if columns.is_empty() || site.select.is_distinct() && !columns.is_subset(&shown) {
            return None;
        }
        let mut first = subquery(&columns, site.select.is_distinct(), elements);
        let modifiers = &mut first.as_subquery_mut()?.modifiers;
        (modifiers.order_by, modifiers.limit) = (site.select.modifiers.order_by.clone(), Some(wanted));
        Some(first)
    };
    in_branches(cx, site, &first_of).into_iter().chain(before_details(cx, site, &keys, &first_of)).collect()
}

type FirstOf<'f> = &'f dyn Fn(Vec<Element>, &VarSet) -> Option<Element>;

fn in_branches(cx: &Context, site: &Site, first_of: FirstOf) -> Option<Change> {
    let [Element { kind: ElementKind::Union(branches), .. }] = site.elements() else { return None };
    let cut = |branch: &Group| {
        let is_done = branch.as_select().is_some_and(|select| select.modifiers.is_sliced());
        let first = if is_done { None } else { first_of(branch.elements.clone(), &site.needed) };
        Some(Group::new(without_idle_braces(vec![first?])))
    };
    let union = ElementKind::Union(branches.iter().map(cut).collect::<Option<_>>()?);
    let cause = "All rows of all branches were sorted together, to keep a few.";
    Some(Change::new("Take the first rows of each branch", cause, cx.edit(site, |elements| elements[0] = union.into())))
}

fn before_details<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, keys: &VarSet, first_of: FirstOf) -> Option<Change> {
    let elements = site.elements();
    let (mut details, mut facts) = (Vec::new(), Vec::new());
    while let Some((index, more)) =
        (0..elements.len()).rev().find_map(|index| Some((index, detail(cx, site, index, &details, keys)?)))
    {
        details.push(index);
        facts.extend(more);
    }
    // Another rule takes the details that are all OPTIONAL.
    if !details.iter().any(|&at| elements[at].is_joined()) {
        return None;
    }
    details.sort_unstable();
    let (core, later) = (omit(elements, &details), pick(elements, &details));
    let passed =
        Vars::of_elements(&core).possible.intersection(&Vars::of_elements(&later).mentioned.union(&site.needed));
    if site.select.is_distinct() && !passed.is_subset(&Vars::of_elements(&core).certain) {
        return None;
    }
    let first = first_of(core, &passed)?;
    let cause = "Details were fetched for every row, and only then were a few rows kept.";
    Some(
        Change::new("Apply the LIMIT first", cause, cx.edit(site, |all| *all = [vec![first], later].concat()))
            .given(facts),
    )
}

/// The facts by which the element at `index` keeps every row of what remains without it and those at `gone`.
fn detail<'a>(
    cx: &'a Context<'a>,
    site: &'a Site<'a>,
    index: usize,
    gone: &[usize],
    keys: &VarSet,
) -> Option<Vec<Fact>> {
    let (element, vars) = (&site.elements()[index], &site.element_vars[index]);
    let remains = |at: usize| at != index && !gone.contains(&at);
    let earlier = site.vars_where(|at| at < index && remains(at)).certain;
    let (rest, own) = (site.vars_where(remains), vars.mentioned.minus(&earlier));
    // Nothing that stays may look at what it binds, nor bind what it looks at.
    if gone.contains(&index) || own.intersects(&rest.mentioned.union(keys)) {
        return None;
    }
    match &element.kind {
        ElementKind::Optional(_) | ElementKind::Bind { .. } => Some(Vec::new()),
        ElementKind::Triple(triple) if is_plain_triple(element) => {
            let forward = triple.object.is_var(own.single()?);
            let node =
                if forward { &triple.subject } else { &triple.object }.as_var().filter(|var| earlier.contains(*var))?;
            // What an earlier detail binds would have to match too.
            if site.before(index).possible.intersects(&own) {
                return None;
            }
            let wanted = feature_of((triple.predicate()?, forward))?;
            cx.data(site)?.all_have(&cx.known(site, node, &[gone, &[index]].concat()), wanted)
        }
        _ => None,
    }
}
