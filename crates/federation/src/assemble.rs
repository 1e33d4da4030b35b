//! Orders the blocks of each group and writes them as `SERVICE` clauses.

use std::rc::Rc;

use sparql_catalog::Dataset;
use sparql_estimate::rows::Rows;
use sparql_query::model::{Duplicates, Element, ElementKind, Group, Iri, Select, Term, Values, VarSet};
use sparql_query::scope::{Site, Vars, accepts_bindings};

use crate::FederationOptions;
use crate::blanks::BlankCheck;
use crate::block::{Block, Place, blocks, with_groups};
use crate::branch::Branch;
use crate::narrow::{List, Narrower};
use crate::outside::Outside;
use crate::plan::Refused;
use crate::prune::is_empty;
use crate::sources::{Part, url};
use crate::trim::{Demand, trim};
use crate::undivided::refuse_injection;

/// One more request to a source takes about as long as receiving this many rows. A warm loopback is quicker.
const ROWS_PER_REQUEST: f64 = 300.0;
/// Sources throttle, so no pattern is planned to take more requests than this.
const MOST_REQUESTS: f64 = 1000.0;

pub(super) struct Assembler<'a> {
    pub sites: Vec<Site<'a>>,
    pub sources: &'a [Dataset],
    pub options: &'a FederationOptions,
    pub blanks: &'a BlankCheck<'a>,
    pub narrower: Narrower<'a>,
}

/// Where a group stands.
#[derive(Default)]
pub(super) struct Context {
    /// Its place in the assembler's `sites`.
    site: usize,
    outside: Outside,
    /// The store passes rows into it one by one, so nothing in it should be fetched whole.
    is_fed: bool,
    lists: Vec<List>,
}

/// What has been joined so far in a group.
struct Left {
    rows: Rows,
    /// The rows if no join loses any. An estimate that is too low would cost a request for each row that it missed.
    most_rows: f64,
    vars: Vars,
    blanks: VarSet,
    is_start: bool,
}

impl Assembler<'_> {
    pub fn group(&self, parts: &[Part], mut context: Context) -> Result<Vec<Element>, Refused> {
        if is_empty(parts) {
            return Ok(vec![no_rows(&Vars::of_elements(parts.iter().map(|part| &part.element)))]);
        }
        parts.iter().try_for_each(|part| refuse_injection(self.narrower.query, part, &context.outside.injected))?;
        let mut blocks = blocks(parts, &context.outside);
        blocks.iter_mut().for_each(|block| self.blanks.mark_copies(block));
        self.blanks.group(&blocks)?;
        context.lists.extend(List::written(parts));
        let mut left =
            Left { rows: Rows::unit(), most_rows: 1.0, vars: Vars::default(), blanks: VarSet::new(), is_start: true };
        if context.is_fed {
            left.vars.certain = context.outside.visible.clone();
        }
        let can_feed = self.options.engine.is_none_or(|engine| engine.store().steering.feeds_services);
        let mut elements = Vec::new();
        while !blocks.is_empty() {
            let mut block = blocks.remove(self.next(&blocks, &left));
            let is_correlated = self.sites[context.site].correlated;
            let (rows, is_narrowed) =
                self.narrower.narrow(&mut block, if is_correlated { &[] } else { &context.lists });
            let is_listed = context.lists.iter().any(|list| block.vars.mentioned.contains(list.var));
            let has_lookups = self.options.found.is_some() && is_listed;
            let feeds = context.is_fed || (can_feed && !is_narrowed && !has_lookups && self.should_feed(&block, &left));
            let seals = can_feed && !feeds && !left.is_start;
            if !is_correlated {
                self.narrower.look_up(&block, &rows, &blocks, &mut context.lists);
            }
            if !feeds {
                let demand = self.demand(context.site, &left, &blocks);
                trim(&mut block, rows.count, &demand);
            }
            elements.push(match &block.place {
                Place::Remote(branches) if branches.is_empty() => no_rows(&block.vars),
                Place::Remote(_) if seals => sealed(vec![self.services(&block)]),
                Place::Remote(_) => self.services(&block),
                Place::Local(part) => self.local(part, &left, &context, feeds, seals)?,
            });
            left.rows = self.joined(&left.rows, &block);
            left.most_rows = (left.most_rows * self.growth(&block, &left)).max(left.rows.count);
            left.vars.join(&block.vars);
            left.blanks.add(&block.blanks);
            left.is_start = false;
        }
        Ok(elements)
    }

    /// What is used of the rows of the block between `left` and `later`.
    fn demand(&self, site: usize, left: &Left, later: &[Block]) -> Demand<'_> {
        let site = &self.sites[site];
        let outside = site.needed.union(&site.outer).union(&left.vars.mentioned);
        Demand {
            needed: later.iter().fold(outside, |needed, block| needed.union(&block.vars.mentioned)),
            duplicates_matter: site.duplicates_matter,
            whole_of: (site.is_top() && left.is_start && later.is_empty()).then_some(site.select),
        }
    }

    fn joined(&self, rows: &Rows, block: &Block) -> Rows {
        self.narrower.after(rows.clone(), &block.plain)
    }

    /// The rows that the block gives for a row on its left that it matches.
    fn growth(&self, block: &Block, left: &Left) -> f64 {
        let alone = match block.plain.as_slice() {
            [Element { kind: ElementKind::Optional(group), .. }] => {
                self.narrower.estimator.group(group, self.narrower.graph)
            }
            _ => self.narrower.estimate(&block.plain),
        };
        let shared = block.vars.possible.intersection(&left.vars.certain);
        (alone.count / shared.iter().map(|var| alone.distinct(var)).fold(1.0, f64::max)).max(1.0)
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
        let requests = left.most_rows * requests as f64;
        // A blank node written into a request would be read there as a variable.
        bound.intersects(&left.vars.certain)
            && !bound.intersects(&left.blanks)
            && accepts_bindings(&content, &bound)
            && requests <= MOST_REQUESTS
            && requests * ROWS_PER_REQUEST < self.narrower.work(&content.elements)
    }

    fn services(&self, block: &Block) -> Element {
        let service = |Branch { source, elements, .. }: &Branch| -> Element {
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
        if block.overlaps {
            Select::new(Duplicates::Distinct, Vec::new(), Group::new(vec![union.into()])).into()
        } else {
            union.into()
        }
    }

    fn local(&self, part: &Part, left: &Left, context: &Context, feeds: bool, seals: bool) -> Result<Element, Refused> {
        let outside = &context.outside;
        let seen = left.vars.possible.union(&outside.visible);
        let (inside, is_fed) = match part.element.kind {
            ElementKind::Filter(_) | ElementKind::Bind { .. } => {
                (Outside { visible: seen.clone(), injected: seen }, true)
            }
            ElementKind::Optional(_) => (Outside { visible: seen, ..outside.clone() }, feeds),
            _ => (Outside { visible: outside.injected.clone(), ..outside.clone() }, feeds),
        };
        let lists = lists_within(&part.element, left, &context.lists);
        let sites = (0..self.sites.len()).filter(|&site| self.sites[site].parent == Some((context.site, part.index)));
        let assemble = |(group, site): (&Vec<Part>, usize)| {
            self.group(group, Context { site, outside: inside.clone(), is_fed, lists: lists.clone() })
        };
        let groups: Vec<Vec<Element>> = part.groups.iter().zip(sites).map(assemble).collect::<Result<_, _>>()?;
        let mut element = with_groups(&part.element, &mut groups.into_iter());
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
}

/// An empty table keeps the variables in scope.
fn no_rows(vars: &Vars) -> Element {
    ElementKind::Values(Values { vars: vars.possible.iter().collect(), rows: Rc::default() }).into()
}

/// Those of a group's lists that may narrow the groups of one of its elements, after `left`.
fn lists_within(element: &Element, left: &Left, lists: &[List]) -> Vec<List> {
    let applies = |list: &&List| match &element.kind {
        ElementKind::Group(_) | ElementKind::Union(_) => true,
        ElementKind::Optional(_) | ElementKind::Minus(_) => left.vars.certain.contains(list.var),
        ElementKind::Select(select) => {
            !select.modifiers.is_sliced()
                && select.values.is_none()
                && Vars::of_select(select).certain.contains(list.var)
        }
        _ => false,
    };
    lists.iter().filter(applies).cloned().collect()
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
