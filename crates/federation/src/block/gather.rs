//! Gathers the parts of one group into as few `SERVICE` clauses as give the same rows.

use sparql_query::model::{ElementKind, Values, VarSet};
use sparql_query::scope::commutes;

use super::{Block, Guest, Place};
use crate::outside::Outside;
use crate::prune::is_empty;
use crate::sources::Part;

/// The blocks of a group in an order that keeps its meaning, filters last.
pub(crate) fn blocks<'p>(parts: &'p [Part], outside: &Outside) -> Vec<Block<'p>> {
    let (filters, others): (Vec<&Part>, Vec<&Part>) = parts.iter().partition(|part| part.element.as_filter().is_some());
    let mut blocks: Vec<Block> = Vec::new();
    for part in others.into_iter().filter(|part| !has_no_effect(part)) {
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
        if !push_filter(&mut blocks, &block, &Guest::new(filter), outside) {
            blocks.push(block);
        }
    }
    blocks
}

/// An OPTIONAL or a MINUS whose group no source matches.
fn has_no_effect(part: &Part) -> bool {
    matches!(part.element.kind, ElementKind::Optional(_) | ElementKind::Minus(_)) && is_empty(&part.groups[0])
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
                branches.iter_mut().for_each(|branch| branch.elements.insert(0, element.clone()));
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
    while let Some((before, [block, ..])) = blocks.split_at_mut_checked(index) {
        let is_hosted = match block.place {
            Place::Local(part) if !block.is_joined && !block.vars.fixed => {
                let guest = Guest::new(part);
                let first = before.iter().rposition(|host| host.vars.fixed).map_or(0, |fixed| fixed + 1);
                (first..index).rev().any(|host| {
                    let elsewhere = mentioned_except(before, host, &outside.injected);
                    before[host].host(&guest, block, &elsewhere)
                })
            }
            _ => false,
        };
        if is_hosted {
            blocks.remove(index);
        } else {
            index += 1;
        }
    }
}

/// Copies a filter into every block that can apply it, and says whether there was one.
fn push_filter<'p>(blocks: &mut [Block<'p>], filter: &Block<'p>, guest: &Guest, outside: &Outside) -> bool {
    let mut is_pushed = false;
    for host in 0..blocks.len() {
        let elsewhere = mentioned_except(blocks, host, &outside.visible);
        is_pushed |= blocks[host].host(guest, filter, &elsewhere);
    }
    is_pushed
}
