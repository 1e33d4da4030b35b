//! Gathers the parts of one group into as few `SERVICE` clauses as give the same rows.

use super::nodes::Nodes;
use super::prune::values_of;
use super::sources::{Part, Pattern};
use crate::model::{Element, ElementKind, Values, VarSet};
use crate::scope::{Vars, commutes};

pub(super) struct Block<'p> {
    pub place: Place<'p>,
    /// What it means on the merged data.
    pub plain: Vec<Element>,
    pub vars: Vars,
    /// Whether it may be joined with its neighbours in any order.
    pub is_joined: bool,
    /// Variables that are known to take blank nodes; those that may join on one; those that take nothing else.
    pub blanks: VarSet,
    pub blank_joins: VarSet,
    only_blanks: VarSet,
    /// Whether two of its branches may give the same row.
    pub overlaps: bool,
}

pub(super) enum Place<'p> {
    /// The union of what these sources answer.
    Remote(Vec<(usize, Vec<Element>)>),
    /// Evaluated by the store that runs the federated query, which may call sources for the groups within.
    Local(&'p Part),
}

/// What a group can see of its surroundings.
#[derive(Clone, Default)]
pub(super) struct Outside {
    /// Visible to the group's filters.
    pub visible: VarSet,
    /// Filled in by an `EXISTS`, which standard SPARQL does not do inside a `SERVICE`.
    pub injected: VarSet,
}

/// The blocks of a group in an order that keeps its meaning, filters last.
pub(super) fn blocks<'p>(parts: &'p [Part], outside: &Outside) -> Vec<Block<'p>> {
    let (filters, others): (Vec<&Part>, Vec<&Part>) = parts.iter().partition(|part| part.element.as_filter().is_some());
    let mut blocks: Vec<Block> = Vec::new();
    for part in others {
        let block = Block::new(part, outside);
        let at = if block.is_joined { earliest_place(&blocks, &block) } else { blocks.len() };
        blocks.insert(at, block);
    }
    while let Some((first, second)) = mergeable_pair(&blocks) {
        let absorbed = blocks.remove(second);
        blocks[first].merge(&absorbed);
    }
    push_values(&mut blocks);
    push_barriers(&mut blocks, outside);
    for filter in filters {
        let block = Block::new(filter, outside);
        if !push_filter(&mut blocks, &block, filter, outside) {
            blocks.push(block);
        }
    }
    blocks
}

impl<'p> Block<'p> {
    fn new(part: &'p Part, outside: &Outside) -> Self {
        let vars = Vars::of_element(&part.element);
        let mut block = Self {
            place: Place::Local(part),
            plain: vec![part.element.clone()],
            is_joined: part.element.is_joined() && !vars.fixed,
            vars,
            blanks: VarSet::new(),
            blank_joins: VarSet::new(),
            only_blanks: VarSet::new(),
            overlaps: false,
        };
        part.for_each_pattern(&mut |_, pattern| {
            let ends = pattern.routes.iter().flat_map(|route| &route.ends);
            block.blanks.extend(ends.filter(|(_, nodes)| nodes.blanks == Some(true)).map(|(var, _)| *var));
            block.blank_joins.add(&pattern.blank_joins);
        });
        if part.element.is_joined() {
            block.blank_joins = block.blank_joins.intersection(&block.vars.possible);
        }
        if let Some(pattern) = &part.pattern {
            block.add_routes(pattern);
        } else if let [source] = sources(part)[..]
            && block.is_joined
            && !block.vars.mentioned.intersects(&outside.injected)
            && let Some(element) = as_one_request(part)
        {
            block.place = Place::Remote(vec![(source, vec![element])]);
        }
        block
    }

    fn add_routes(&mut self, pattern: &Pattern) {
        let routes = &pattern.routes;
        self.plain = routes.iter().take(1).map(|route| route.element.clone()).collect();
        self.place = Place::Remote(routes.iter().map(|route| (route.source, vec![route.element.clone()])).collect());
        let columns: Vec<Vec<Nodes>> = self.vars.certain.iter().map(|var| values_of(pattern, var)).collect();
        let all_blank =
            self.vars.certain.iter().zip(&columns).filter(|(_, sets)| sets.iter().all(Nodes::are_all_blank));
        self.only_blanks = all_blank.map(|(var, _)| var).collect();
        self.overlaps = (0..routes.len())
            .any(|second| (0..second).any(|first| columns.iter().all(|sets| sets[first].may_meet(&sets[second]))));
    }

    pub fn branches(&self) -> &[(usize, Vec<Element>)] {
        if let Place::Remote(branches) = &self.place { branches } else { &[] }
    }

    /// Whether a source has several branches, one for each of its equivalent terms.
    pub fn repeats_a_source(&self) -> bool {
        self.branches().windows(2).any(|pair| pair[0].0 == pair[1].0)
    }

    /// An exclusive group; or patterns that meet in a blank node, and so match within one source at a time.
    fn can_merge(&self, other: &Self) -> bool {
        let shared = self.vars.certain.intersection(&other.vars.certain);
        let has_common_source =
            self.branches().iter().any(|ours| other.branches().iter().any(|theirs| ours.0 == theirs.0));
        let is_exclusive = self.branches().len() == 1 && other.branches().len() == 1;
        has_common_source
            && !shared.is_empty()
            && (is_exclusive
                || shared.intersects(&self.only_blanks.union(&other.only_blanks))
                    && !self.repeats_a_source()
                    && !other.repeats_a_source())
    }

    fn merge(&mut self, other: &Self) {
        if let Place::Remote(branches) = &mut self.place {
            branches.retain_mut(|(source, elements)| {
                let theirs = other.branches().iter().find(|(their_source, _)| their_source == source);
                elements.extend(theirs.iter().flat_map(|(_, more)| more.iter().cloned()));
                theirs.is_some()
            });
        }
        self.only_blanks.add(&other.only_blanks);
        self.overlaps = false;
        self.account_for(other);
    }

    /// Appends an element that stands for `other` to every branch.
    fn append(&mut self, element: &Element, other: &Self) {
        if let Place::Remote(branches) = &mut self.place {
            branches.iter_mut().for_each(|(_, elements)| elements.push(element.clone()));
        }
        self.account_for(other);
    }

    fn account_for(&mut self, other: &Self) {
        self.plain.extend(other.plain.iter().cloned());
        self.vars.join(&other.vars);
        self.blanks.add(&other.blanks);
        self.blank_joins.add(&other.blank_joins);
    }

    /// Whether an OPTIONAL, MINUS, BIND or FILTER gives the same result on this block's rows alone, at its source.
    fn can_host(&self, guest: &Self, guest_sources: &[usize], elsewhere: &VarSet) -> bool {
        let is_there = match (self.branches(), guest_sources) {
            ([(source, _)], [wanted]) => source == wanted,
            ([_], []) => true,
            ([_, _, ..], []) => guest.plain[0].as_filter().is_some(),
            _ => false,
        };
        is_there
            && guest.vars.mentioned.intersects(&self.vars.possible)
            && guest.vars.mentioned.intersection(elsewhere).is_subset(&self.vars.certain)
    }
}

fn sources(part: &Part) -> Vec<usize> {
    let mut sources = Vec::new();
    part.for_each_pattern(&mut |_, pattern| {
        for route in &pattern.routes {
            if !sources.contains(&route.source) {
                sources.push(route.source);
            }
        }
    });
    sources
}

/// The part in its source's vocabulary, unless a pattern in it has several routes or it must be evaluated locally.
fn as_one_request(part: &Part) -> Option<Element> {
    if Vars::of_element(&part.element).fixed {
        return None;
    }
    match part.pattern.as_ref().map(|pattern| pattern.routes.as_slice()) {
        Some([route]) => return Some(route.element.clone()),
        Some([_, _, ..]) => return None,
        Some([]) | None => {}
    }
    let groups: Option<Vec<Vec<Element>>> =
        part.groups.iter().map(|group| group.iter().map(as_one_request).collect()).collect();
    let (mut groups, mut element) = (groups?.into_iter(), part.element.clone());
    element.for_each_group_mut(&mut |group| {
        if let Some(elements) = groups.next() {
            group.elements = elements;
        }
    });
    Some(element)
}

/// Where a joined block can stand at the earliest, so that an OPTIONAL does not part it from its source's others.
fn earliest_place(blocks: &[Block], block: &Block) -> usize {
    let mut place = blocks.len();
    for (index, other) in blocks.iter().enumerate().rev().filter(|(_, other)| !other.is_joined) {
        let certain = blocks[..index].iter().fold(VarSet::new(), |certain, before| certain.union(&before.vars.certain));
        if !commutes(&block.vars, &other.plain[0], &other.vars, &certain) {
            break;
        }
        place = index;
    }
    place
}

/// The joined blocks that follow `index` without a break.
fn run_after(blocks: &[Block], index: usize) -> std::ops::Range<usize> {
    index + 1..(index..blocks.len()).find(|&at| !blocks[at].is_joined).unwrap_or(blocks.len())
}

fn mergeable_pair(blocks: &[Block]) -> Option<(usize, usize)> {
    (0..blocks.len()).find_map(|first| {
        Some((first, run_after(blocks, first).find(|&second| blocks[first].can_merge(&blocks[second]))?))
    })
}

/// Copies each VALUES into the blocks that bind all its variables, and drops it where that says the same.
fn push_values(blocks: &mut Vec<Block>) {
    for index in (0..blocks.len()).rev() {
        let Place::Local(Part { element, .. }) = blocks[index].place else { continue };
        let vars = blocks[index].vars.clone();
        let ElementKind::Values(values) = &element.kind else { continue };
        if vars.certain != vars.possible || vars.certain.is_empty() || has_duplicates(values) {
            continue;
        }
        let mut is_redundant = false;
        for host in 0..blocks.len() {
            let is_neighbour = run_after(blocks, index.min(host)).contains(&index.max(host));
            let host = &mut blocks[host];
            if let Place::Remote(branches) = &mut host.place
                && vars.certain.is_subset(&host.vars.certain)
            {
                branches.iter_mut().for_each(|(_, elements)| elements.insert(0, element.clone()));
                host.plain.insert(0, element.clone());
                is_redundant |= is_neighbour;
            }
        }
        if is_redundant {
            blocks.remove(index);
        }
    }
}

fn has_duplicates(values: &Values) -> bool {
    values.rows.iter().collect::<rustc_hash::FxHashSet<_>>().len() < values.rows.len()
}

fn mentioned_except(blocks: &[Block], except: usize, more: &VarSet) -> VarSet {
    let others = blocks.iter().enumerate().filter(|(index, _)| *index != except);
    others.fold(more.clone(), |all, (_, block)| all.union(&block.vars.mentioned))
}

/// Moves each OPTIONAL, MINUS and BIND into a block before it, where it can be.
fn push_barriers(blocks: &mut Vec<Block>, outside: &Outside) {
    let mut index = 0;
    while index < blocks.len() {
        let (before, guest) = (&blocks[..index], &blocks[index]);
        let found = match guest.place {
            Place::Local(part) if !guest.is_joined => as_one_request(part).and_then(|element| {
                let sources = sources(part);
                let mut hosts = (0..index).rev().take_while(|&host| !before[host].vars.fixed);
                let suits = |&host: &usize| {
                    before[host].can_host(guest, &sources, &mentioned_except(before, host, &outside.injected))
                };
                Some((hosts.find(suits)?, element))
            }),
            _ => None,
        };
        match found {
            Some((host, element)) => {
                let guest = blocks.remove(index);
                blocks[host].append(&element, &guest);
            }
            None => index += 1,
        }
    }
}

/// Copies a filter into every block that can apply it, and says whether there was one.
fn push_filter<'p>(blocks: &mut [Block<'p>], filter: &Block<'p>, part: &Part, outside: &Outside) -> bool {
    let Some(element) = as_one_request(part) else { return false };
    let (sources, mut is_pushed) = (sources(part), false);
    for host in 0..blocks.len() {
        if blocks[host].can_host(filter, &sources, &mentioned_except(blocks, host, &outside.visible)) {
            blocks[host].append(&element, filter);
            is_pushed = true;
        }
    }
    is_pushed
}
