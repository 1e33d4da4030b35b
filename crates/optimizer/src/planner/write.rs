//! A plan as the elements of a group.

use sparql_query::model::{Duplicates, Element, ElementKind, Group, Origin, Select, VarSet, Variables};
use sparql_query::scope::Vars;

use super::core::{Core, Plan};
use crate::cost::Style;
use crate::laws::exists;

impl Core<'_> {
    /// The whole group with its run rewritten. None if the subquery would pass nothing on, or hold everything.
    pub fn write(&self, plan: &Plan, order: &[usize], variables: &mut Variables) -> Option<Group> {
        let elements = self.site.elements();
        let mut tests: Vec<(VarSet, Element)> = Vec::new();
        let filters = self.filters.iter().filter(|&&at| !self.is_in_branch(plan, at));
        tests.extend(filters.map(|&at| (self.waits_for(at), elements[at].clone())));
        let checks = plan.tested.iter().map(|&at| (at, Group::new(vec![loose(&elements[at])])));
        tests.extend(checks.map(|(at, check)| (self.waits_for(at), exists::filter(false, check))));
        for branch in plan.branches.iter().map(|&number| &self.branches[number]) {
            tests.push((
                VarSet::of(branch.anchor),
                branch.as_filter(elements, self.style == Style::Oxigraph, variables),
            ));
        }

        let (mut planned, mut bound, mut enclosed) = (Vec::new(), VarSet::new(), 0);
        for (position, &index) in order.iter().enumerate() {
            planned.push(loose(&elements[index]));
            bound.add(&self.site.element_vars[index].certain);
            // Filters go where they can first be tested, but without splitting the triples of one subject.
            let subject = |at: Option<&usize>| elements[*at?].as_triple().map(|triple| &triple.subject);
            let goes_on = subject(order.get(position + 1)).is_some_and(|next| Some(next) == subject(Some(&index)));
            if !goes_on || position + 1 == plan.enclosed {
                planned.extend(tests.extract_if(.., |(vars, _)| vars.is_subset(&bound)).map(|(_, test)| test));
            }
            if position + 1 == plan.enclosed {
                enclosed = planned.len();
            }
        }
        planned.extend(tests.into_iter().map(|(_, test)| test));

        let stays =
            |at: &usize| !self.joins.contains(at) && !self.filters.contains(at) && !self.is_in_branch(plan, *at);
        let kept = |range: std::ops::Range<usize>| range.filter(stays).map(|at| elements[at].clone());
        let mut all: Vec<Element> = kept(0..self.run.start).collect();
        let start = all.len();
        all.extend(planned.into_iter().chain(kept(self.run.start..elements.len())));
        if plan.enclosed > 0 {
            let inner: Vec<Element> = all.drain(start..start + enclosed).collect();
            let has_more = all.iter().any(|element| element.as_filter().is_none());
            if !has_more {
                return None;
            }
            let subquery = self.subquery(inner, &Vars::of_elements(&all).mentioned)?;
            all.insert(start, subquery);
        }
        Some(self.site.group.with_elements(all))
    }

    fn subquery(&self, inner: Vec<Element>, used_outside: &VarSet) -> Option<Element> {
        let vars = Vars::of_elements(&inner).possible;
        let columns =
            Some(vars.intersection(&used_outside.union(&self.site.needed))).filter(|columns| !columns.is_empty())?;
        let hides_paths = inner.iter().any(|element| {
            element.as_triple().is_some_and(|triple| triple.verb.steps().is_none_or(|steps| steps.len() > 1))
        });
        let duplicates = if !self.site.duplicates_matter && (columns != vars || hides_paths) {
            Duplicates::Distinct
        } else {
            Duplicates::Kept
        };
        Some(Select::new(duplicates, columns.iter().map(Into::into).collect(), Group::new(inner)).into())
    }
}

/// A triple freed from the statement that it came from, so that it can share a new one with its new neighbours.
fn loose(element: &Element) -> Element {
    let mut copy = element.clone();
    if let ElementKind::Triple(triple) = &mut copy.kind {
        triple.statement = Origin::NONE;
    }
    copy
}
