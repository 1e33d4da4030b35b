//! A block: parts of a group that are evaluated together, by sources or by the store that runs the query.

mod gather;

pub(crate) use gather::blocks;
use sparql_query::model::{Duplicates, Element, ElementKind, Group, Head, VarSet};
use sparql_query::scope::Vars;

use crate::branch::{Branch, are_colocated, at_source, may_overlap, repeats_a_source};
use crate::outside::Outside;
use crate::prune::is_empty;
use crate::sources::Part;

pub(super) struct Block<'p> {
    pub place: Place<'p>,
    /// What it means on the merged data.
    pub plain: Vec<Element>,
    pub vars: Vars,
    /// Whether it may be joined with its neighbours in any order.
    pub is_joined: bool,
    /// Variables that are known to take blank nodes, and those that may join on one.
    pub blanks: VarSet,
    pub blank_joins: VarSet,
    /// Whether two of its branches may give the same row, which then counts once.
    pub overlaps: bool,
}

pub(super) enum Place<'p> {
    /// The union of what these sources answer.
    Remote(Vec<Branch>),
    /// Evaluated by the store that runs the federated query, which may call sources for the groups within.
    Local(&'p Part),
}

/// An OPTIONAL, MINUS, BIND or FILTER, in the forms in which sources could evaluate it.
pub(super) struct Guest {
    /// Where it needs one source at most: that source, and the element in its vocabulary.
    whole: Option<(Option<usize>, Element)>,
    /// Where its group is the union of what each source finds alone: those branches, and what they always bind.
    divided: Option<(Vec<Branch>, VarSet)>,
}

impl<'p> Block<'p> {
    pub fn new(part: &'p Part, outside: &Outside) -> Self {
        let vars = Vars::of_element(&part.element);
        let mut block = Self {
            place: Place::Local(part),
            plain: vec![part.element.clone()],
            is_joined: part.element.is_joined() && !vars.fixed,
            vars,
            blanks: VarSet::new(),
            blank_joins: VarSet::new(),
            overlaps: false,
        };
        part.for_each_pattern(&mut |_, pattern| {
            let ends = pattern.routes.iter().flat_map(|route| &route.ends);
            block.blanks.extend(ends.filter(|(_, nodes)| nodes.blanks == Some(true)).map(|(var, _)| *var));
            block.blanks.add(&pattern.blank_joins);
            block.blank_joins.add(&pattern.blank_joins);
        });
        if part.element.is_joined() {
            block.blank_joins = block.blank_joins.intersection(&block.vars.possible);
        }
        if let Some(pattern) = &part.pattern {
            let branches: Vec<Branch> = pattern.routes.iter().map(Branch::of_route).collect();
            block.plain = pattern.routes.iter().take(1).map(|route| route.element.clone()).collect();
            block.overlaps = !pattern.is_disjoint && may_overlap(&branches, &block.vars.certain);
            block.place = Place::Remote(branches);
        } else if block.is_joined && !block.vars.mentioned.intersects(&outside.injected) {
            let whole = || match as_one_request(part)? {
                (Some(source), element) => Some(vec![Branch { source, elements: vec![element], bounds: Vec::new() }]),
                (None, _) => None,
            };
            if let Some(branches) = divide(part, &block.vars.certain).or_else(whole) {
                block.place = Place::Remote(branches);
            }
        }
        block
    }

    pub fn branches(&self) -> &[Branch] {
        if let Place::Remote(branches) = &self.place { branches } else { &[] }
    }

    pub fn branches_mut(&mut self) -> &mut [Branch] {
        if let Place::Remote(branches) = &mut self.place { branches } else { &mut [] }
    }

    /// An exclusive group; or patterns that match within one source at a time, as those of one subject often do.
    pub fn can_merge(&self, other: &Self) -> bool {
        let shared = self.vars.certain.intersection(&other.vars.certain);
        !shared.is_empty()
            && self.branches().iter().any(|ours| at_source(other.branches(), ours.source).is_some())
            && are_colocated(self.branches(), other.branches(), &shared)
    }

    pub fn merge(&mut self, other: &Self) {
        if let Place::Remote(branches) = &mut self.place {
            branches.retain_mut(|ours| {
                let Some(theirs) = at_source(other.branches(), ours.source) else { return false };
                ours.elements.extend(theirs.elements.iter().cloned());
                ours.bounds.extend(theirs.bounds.iter().cloned());
                true
            });
        }
        self.overlaps = false;
        self.account_for(other);
    }

    /// Takes in the guest that `other` stands for, if it gives the same result on this block's rows alone, at their
    /// sources. `elsewhere` holds the variables that it could see beyond this block.
    pub fn host(&mut self, guest: &Guest, other: &Self, elsewhere: &VarSet) -> bool {
        let mentioned = &other.vars.mentioned;
        if !mentioned.intersects(&self.vars.possible)
            || !mentioned.intersection(elsewhere).is_subset(&self.vars.certain)
        {
            return false;
        }
        let whole = guest.whole.as_ref().filter(|(needed, element)| match (self.branches(), needed) {
            ([only], _) => needed.is_none_or(|needed| needed == only.source),
            ([_, _, ..], None) => element.as_filter().is_some(),
            _ => false,
        });
        // The DISTINCT that removes an overlap would remove an OPTIONAL's own duplicates too.
        let divided = guest.divided.as_ref().filter(|(theirs, certain)| {
            !self.branches().is_empty()
                && (!self.overlaps || other.plain[0].as_optional().is_none())
                && are_colocated(self.branches(), theirs, &self.vars.certain.intersection(certain))
        });
        for branch in self.branches_mut() {
            match (whole, divided) {
                (Some((_, element)), _) => branch.elements.push(element.clone()),
                (None, Some((theirs, _))) => {
                    branch
                        .elements
                        .extend(at_source(theirs, branch.source).into_iter().flat_map(|it| it.elements.clone()));
                }
                (None, None) => {}
            }
        }
        let is_hosted = whole.is_some() || divided.is_some();
        if is_hosted {
            self.account_for(other);
        }
        is_hosted
    }

    fn account_for(&mut self, other: &Self) {
        self.plain.extend(other.plain.iter().cloned());
        self.vars.join(&other.vars);
        self.blanks.add(&other.blanks);
        self.blank_joins.add(&other.blank_joins);
    }
}

impl Guest {
    pub fn new(part: &Part) -> Self {
        let whole = as_one_request(part);
        let divided = match &part.element.kind {
            ElementKind::Optional(group) | ElementKind::Minus(group) => {
                let certain = Vars::of_group(group).certain;
                divide(part, &certain).map(|branches| (branches, certain))
            }
            _ => None,
        };
        Self { whole, divided }
    }
}

/// The part as each source would evaluate it alone, if together they give just the rows of its groups.
fn divide(part: &Part, certain: &VarSet) -> Option<Vec<Branch>> {
    let groups: Vec<Vec<Branch>> = part.groups.iter().map(|group| divide_group(group)).collect::<Option<_>>()?;
    if let ElementKind::Select(select) = &part.element.kind {
        let [branches] = groups.as_slice() else { return None };
        let compares_rows =
            select.is_grouped() || !matches!(select.head, Head::Select { duplicates: Duplicates::Kept, .. });
        if select.modifiers.is_sliced() || select.values.is_some() || (compares_rows && may_overlap(branches, certain))
        {
            return None;
        }
    }
    let mut sources: Vec<usize> = Vec::new();
    for branch in groups.iter().flatten() {
        if let Err(place) = sources.binary_search(&branch.source) {
            sources.insert(place, branch.source);
        }
    }
    let at = |source: usize| {
        let alternatives: Vec<&Branch> = groups.iter().filter_map(|group| at_source(group, source)).collect();
        let mut contents = alternatives.iter().map(|branch| branch.elements.clone());
        let element = match (&part.element.kind, alternatives.as_slice()) {
            (ElementKind::Union(_), [only]) => ElementKind::Group(Group::new(only.elements.clone())).into(),
            (ElementKind::Union(_), _) => ElementKind::Union(contents.map(Group::new).collect()).into(),
            _ => with_groups(&part.element, &mut contents),
        };
        Branch::of_alternatives(source, element, &alternatives, certain)
    };
    (!sources.is_empty()).then(|| sources.into_iter().map(at).collect())
}

fn divide_group(parts: &[Part]) -> Option<Vec<Branch>> {
    if is_empty(parts) {
        return Some(Vec::new());
    }
    let [block]: [Block; 1] = blocks(parts, &Outside::default()).try_into().ok()?;
    match block.place {
        Place::Remote(branches) if !block.overlaps && !repeats_a_source(&branches) => Some(branches),
        _ => None,
    }
}

/// A copy of the element with other contents in its groups.
pub(super) fn with_groups(element: &Element, contents: &mut dyn Iterator<Item = Vec<Element>>) -> Element {
    let mut element = element.clone();
    element.for_each_group_mut(&mut |group| {
        if let Some(elements) = contents.next() {
            group.elements = elements;
        }
    });
    element
}

/// The one source that the part needs, if any, and the part in its vocabulary. `None` if it needs several requests, or
/// must be evaluated locally.
fn as_one_request(part: &Part) -> Option<(Option<usize>, Element)> {
    let (mut source, mut is_single) = (None, !Vars::of_element(&part.element).fixed);
    part.for_each_pattern(&mut |_, pattern| {
        is_single &= pattern.routes.len() <= 1;
        is_single &= pattern.routes.iter().all(|route| *source.get_or_insert(route.source) == route.source);
    });
    is_single.then(|| (source, translated(part)))
}

fn translated(part: &Part) -> Element {
    match part.pattern.as_ref().and_then(|pattern| pattern.routes.first()) {
        Some(route) => route.element.clone(),
        None => with_groups(&part.element, &mut part.groups.iter().map(|group| group.iter().map(translated).collect())),
    }
}
