//! Orders the blocks of each group and writes them as `SERVICE` clauses.

use std::rc::Rc;

use super::blocks::{Block, Outside, Place, blocks};
use super::prune::is_empty;
use super::sources::{Part, url};
use super::{FederationOptions, Refused};
use crate::Engine;
use crate::estimate::{Estimator, Graph, Rows};
use crate::model::{Duplicates, Element, ElementKind, Group, Iri, Query, Select, Term, Values, VarSet};
use crate::scope::{Vars, accepts_bindings};
use sparql_catalog::Dataset;

/// One more request to a source takes about as long as receiving this many rows.
const ROWS_PER_REQUEST: f64 = 150.0;

pub(super) struct Assembler<'a> {
    pub query: &'a Query,
    pub sources: &'a [Dataset],
    pub options: &'a FederationOptions,
    pub estimator: Estimator<'a>,
    /// The statistics of the merged data.
    pub graph: Graph<'a>,
}

/// What has been joined so far in a group.
struct Left {
    rows: Rows,
    vars: Vars,
    blanks: VarSet,
    is_start: bool,
}

impl Assembler<'_> {
    /// `is_fed`: the store passes rows into this group one by one, so nothing in it should be fetched whole.
    pub fn group(&self, parts: &[Part], outside: &Outside, is_fed: bool) -> Result<Vec<Element>, Refused> {
        if is_empty(parts) {
            // An empty table keeps the variables in scope.
            let vars = Vars::of_elements(parts.iter().map(|part| &part.element)).possible.iter().collect();
            return Ok(vec![ElementKind::Values(Values { vars, rows: Rc::default() }).into()]);
        }
        let mut blocks = blocks(parts, outside);
        self.refuse_blank_joins(&blocks)?;
        let vars = Vars { certain: outside.visible.clone(), ..Vars::default() };
        let mut left = Left {
            rows: Rows::unit(),
            vars: if is_fed { vars } else { Vars::default() },
            blanks: VarSet::new(),
            is_start: true,
        };
        let mut elements = Vec::new();
        while !blocks.is_empty() {
            let block = blocks.remove(self.next(&blocks, &left));
            let feeds = is_fed || self.should_feed(&block, &left);
            let seals = !feeds && !left.is_start && self.options.engine != Some(Engine::Oxigraph);
            elements.push(match block.place {
                Place::Remote(_) if seals => sealed(vec![self.services(&block)]),
                Place::Remote(_) => self.services(&block),
                Place::Local(part) => self.local(part, &left, outside, feeds, seals)?,
            });
            left.rows = self.joined(&left.rows, &block);
            left.vars.join(&block.vars);
            left.blanks.add(&block.blanks);
            left.is_start = false;
        }
        Ok(elements)
    }

    fn joined(&self, rows: &Rows, block: &Block) -> Rows {
        block.plain.iter().fold(rows.clone(), |rows, element| self.estimator.apply(&rows, element, self.graph))
    }

    /// Of the blocks that may come next, one that is connected to what went before and gives the fewest rows.
    fn next(&self, blocks: &[Block], left: &Left) -> usize {
        let rank =
            |block: &Block| (!block.vars.possible.intersects(&left.vars.certain), self.joined(&left.rows, block).count);
        let ranks = blocks.iter().take_while(|block| block.is_joined).map(rank).enumerate();
        ranks.min_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map_or(0, |(index, _)| index)
    }

    /// Whether a request for each row so far is right, and cheaper than fetching the block whole.
    fn should_feed(&self, block: &Block, left: &Left) -> bool {
        let bound = block.vars.mentioned.intersection(&left.vars.possible);
        let (content, requests) = match block.place {
            Place::Remote(ref branches) => (Group::new(block.plain.clone()), branches.len()),
            Place::Local(part) => {
                let mut requests = 0;
                part.for_each_pattern(&mut |_, pattern| requests += pattern.routes.len());
                match &part.element.kind {
                    ElementKind::Optional(group) => (group.clone(), requests),
                    _ => (Group::new(block.plain.clone()), requests),
                }
            }
        };
        // A blank node written into a request would be read there as a variable.
        bound.intersects(&left.vars.certain)
            && !bound.intersects(&left.blanks)
            && accepts_bindings(&content, &bound)
            && left.rows.count * requests as f64 * ROWS_PER_REQUEST < self.estimator.group(&content, self.graph).count
    }

    fn services(&self, block: &Block) -> Element {
        let service = |(source, elements): &(usize, Vec<Element>)| -> Element {
            let source = url(&self.sources[*source]);
            let address = self.options.addresses.iter().find(|address| address.source == source);
            let endpoint = Term::Iri(Iri::new(address.map_or(source, |address| &address.url)));
            ElementKind::Service { silent: self.options.silent, endpoint, group: Group::new(elements.clone()) }.into()
        };
        if let [only] = block.branches() {
            return service(only);
        }
        let union =
            ElementKind::Union(block.branches().iter().map(|branch| Group::new(vec![service(branch)])).collect());
        if block.overlaps && (!self.options.disjoint || block.repeats_a_source() || !self.options.mappings.is_empty()) {
            Select::new(Duplicates::Distinct, Vec::new(), Group::new(vec![union.into()])).into()
        } else {
            union.into()
        }
    }

    fn local(&self, part: &Part, left: &Left, outside: &Outside, feeds: bool, seals: bool) -> Result<Element, Refused> {
        let seen = left.vars.possible.union(&outside.visible);
        let (inside, is_fed) = match part.element.kind {
            ElementKind::Filter(_) | ElementKind::Bind { .. } => {
                (Outside { visible: seen.clone(), injected: seen }, true)
            }
            ElementKind::Optional(_) => (Outside { visible: seen, ..outside.clone() }, feeds),
            _ => (Outside { visible: outside.injected.clone(), ..outside.clone() }, feeds),
        };
        let groups: Result<Vec<_>, _> = part.groups.iter().map(|group| self.group(group, &inside, is_fed)).collect();
        let (mut groups, mut element) = (groups?.into_iter(), part.element.clone());
        element.for_each_group_mut(&mut |group| {
            if let Some(elements) = groups.next() {
                group.elements = elements;
            }
        });
        let mut has_calls = false;
        part.for_each_pattern(&mut |_, pattern| has_calls |= !pattern.routes.is_empty());
        match &mut element.kind {
            _ if !seals || !has_calls => {}
            ElementKind::Optional(group) => {
                let (filters, rest) = group.elements.drain(..).partition(|inner| inner.as_filter().is_some());
                group.elements = [vec![sealed(rest)], filters].concat();
            }
            ElementKind::Group(_) | ElementKind::Union(_) => return Ok(sealed(vec![element])),
            _ => {}
        }
        Ok(element)
    }

    /// Two requests cannot name the same blank node, even to one source.
    fn refuse_blank_joins(&self, blocks: &[Block]) -> Result<(), Refused> {
        for (index, block) in blocks.iter().enumerate() {
            let is_exists = matches!(block.place, Place::Local(part) if !part.groups.is_empty())
                && matches!(block.plain[0].kind, ElementKind::Filter(_) | ElementKind::Bind { .. });
            for other in &blocks[..index] {
                let shared = match is_exists {
                    true => block.vars.mentioned.intersection(&other.blanks),
                    false => block.blank_joins.intersection(&other.blank_joins),
                };
                if let Some(var) = shared.intersection(&other.vars.possible).iter().next() {
                    let reason = format!(
                        "{} can be a blank node, and its patterns need separate requests, between which a blank node \
                         has no identity. Give those nodes IRIs, or hold all of their triples in one source.",
                        self.query.variables.display(var)
                    );
                    return Err((reason, block.plain[0].origin));
                }
            }
        }
        Ok(())
    }
}

/// Jena sends a `SERVICE` once for each row on its left, unless it stands in a subquery with a slice.
fn sealed(mut elements: Vec<Element>) -> Element {
    if let [Element { kind: ElementKind::Group(group), .. }] = elements.as_mut_slice()
        && let [Element { kind: ElementKind::Select(select), .. }] = group.elements.as_mut_slice()
    {
        select.modifiers.offset.get_or_insert(0);
        return elements.remove(0);
    }
    let mut select = Select::new(Duplicates::Kept, Vec::new(), Group::new(elements));
    select.modifiers.offset = Some(0);
    select.into()
}
