//! Parts of a join that only decide whether a row is kept.

use sparql_query::model::{
    Element, ElementKind, Expression, ExpressionKind, Group, Term, Var, VarSet, Variables, Verb,
};
use sparql_query::scope::{Site, Vars};

use super::{components, exists, pick};

/// Elements that hang on the rest of their run by one variable, and bind nothing else that is used.
#[derive(Clone, Debug)]
pub struct Branch {
    pub anchor: Var,
    pub members: Vec<usize>,
}

/// The branches of the run around `index`, the largest first. Each can be an `EXISTS`, so long as what remains of the
/// run binds its anchor. There are none where duplicates matter.
pub fn branches(site: &Site, index: usize) -> Vec<Branch> {
    let (run, elements) = (site.run(index), site.elements());
    if site.duplicates_matter || site.correlated {
        return Vec::new();
    }
    let candidates: Vec<usize> = (0..elements.len())
        .filter(|&at| !site.element_vars[at].fixed)
        .filter(|&at| match &elements[at].kind {
            ElementKind::Triple(triple) => run.contains(&at) && !triple.may_have_length_zero(),
            ElementKind::Values(_) => run.contains(&at) && as_membership(&elements[at]).is_some(),
            ElementKind::Filter(_) => true,
            _ => false,
        })
        .collect();
    let triples_of = |members: &[usize]| {
        Vars::of_elements(members.iter().map(|&at| &elements[at]).filter(|e| e.as_triple().is_some()))
    };
    let mut found = Vec::new();
    for anchor in triples_of(&candidates).certain.iter() {
        let hub = VarSet::of(anchor);
        for members in components(&candidates, &|at| site.element_vars[at].mentioned.clone(), &hub) {
            let bound = triples_of(&members).certain;
            let private = site.vars_where(|at| members.contains(&at)).mentioned.minus(&hub);
            let hides_nodes =
                members.iter().any(|&at| elements[at].as_triple().is_some_and(|t| matches!(t.verb, Verb::Path(_))));
            let is_branch = bound.contains(anchor)
                && (hides_nodes || !private.is_empty())
                && site.vars_where(|at| members.contains(&at)).possible.is_subset(&bound)
                && !private.intersects(&site.needed_beyond_all(&members))
                && site.vars_where(|at| at < run.end && !members.contains(&at)).certain.contains(anchor);
            if is_branch {
                found.push(Branch { anchor, members });
            }
        }
    }
    found.sort_by_key(|branch| std::cmp::Reverse(branch.members.len()));
    found
}

impl Branch {
    /// The filter that replaces it, as a chain of single lookups if `chained` and if it has several.
    pub fn as_filter(&self, elements: &[Element], chained: bool, variables: &mut Variables) -> Element {
        let mut test = pick(elements, &self.members);
        for element in &mut test {
            if let Some(condition) = as_membership(element) {
                *element = ElementKind::Filter(condition).into();
            }
        }
        test.sort_by_key(|element| element.as_filter().is_some());
        let chain = chained.then(|| exists::chained(&test, &VarSet::of(self.anchor), variables)).flatten();
        exists::filter(false, chain.unwrap_or_else(|| Group::new(test)))
    }
}

/// `?var IN (...)` for a short `VALUES` of IRIs, since stores differ on `VALUES` within `EXISTS`.
pub fn as_membership(element: &Element) -> Option<Expression> {
    let ElementKind::Values(values) = &element.kind else { return None };
    let (&[var], 1..=20) = (values.vars.as_slice(), values.rows.len()) else { return None };
    let member =
        |row: &Vec<Option<Term>>| row.first()?.clone().filter(|term| term.as_iri().is_some()).map(Expression::from);
    let list = values.rows.iter().map(member).collect::<Option<_>>()?;
    Some(ExpressionKind::In { negated: false, needle: Box::new(var.into()), list }.into())
}
