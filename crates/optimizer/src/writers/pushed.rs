//! Steers rdflib, which reorders neighbouring triples, tests filters last, and does only one join by lookups.
//!
//! Triples stay together where its own order is about as good as the plan's. Braces end such a block, and make it test
//! the filters within them. The first join after that is done by lookups. A later one is written as an `OPTIONAL` that
//! must match, since it always looks those up:
//!
//! ```sparql
//! { { ?a :name "x" } ?a :knows ?b } OPTIONAL { ?b :knows ?c . ?c a :Person } FILTER(BOUND(?c))
//! ```

use sparql_estimate::Context;
use sparql_estimate::rows::{GraphId, Rows};
use sparql_query::departures::pushing::{pushed, pushes_into};
use sparql_query::model::{Element, ElementKind, Expression, Group, Triple, VarSet};
use sparql_query::scope::{Role, Site, Vars};

use crate::cost::rdflib::order;
use crate::laws::exists;
use crate::laws::parts::{can_look_up, is_plain_triple};

/// A block is kept whole unless that takes this many times the plan's rows, and some more.
const TOLERATED: (f64, f64) = (2.0, 100.0);
const LONGEST_BLOCK: usize = 16;
/// A filter that lets more than this share pass can wait for the end of the group.
const SELECTIVE: f64 = 0.6;

const WHY_BRACES: &str = "The braces make the store finish this part first.";
const WHY_OPTIONAL: &str = "With BOUND this is a join, and one that the store does by lookups.";

pub fn write(cx: &Context, site: &Site, elements: Vec<Element>) -> Vec<Element> {
    let given = pushed(&cx.sites, site);
    let rows = match cx.parent(site) {
        _ if site.correlated || site.vars.fixed => return elements,
        _ if !given.intersects(&site.vars.mentioned) => Rows::unit(),
        Some((parent, index)) if site.role == Role::Optional => {
            cx.estimator.group(&Group::new(parent.elements()[..index].to_vec()), cx.graph(parent))
        }
        _ => return elements,
    };
    let mut writer = Writer { cx, site, graph: cx.graph(site), given, rows, written: Vec::new(), must_close: false };
    let (mut at, mut late_tests) = (0, Vec::new());
    while let Some(element) = elements.get(at) {
        let length = if element.as_triple().is_some() { writer.block_length(&elements, at) } else { 1 };
        let (tests, binders): (Vec<usize>, Vec<usize>) =
            (at..at + length).partition(|&index| elements[index].as_filter().is_some());
        writer.add(binders.iter().map(|&index| elements[index].clone()).collect(), at);
        at += length;
        for index in tests {
            if writer.is_settled(index, at) {
                writer.test(&elements[index]);
            } else {
                late_tests.push(elements[index].clone());
            }
        }
    }
    [writer.written, late_tests].concat()
}

struct Writer<'w> {
    cx: &'w Context<'w>,
    site: &'w Site<'w>,
    graph: GraphId,
    /// The variables that are filled in from outside the group.
    given: VarSet,
    /// After all that is written.
    rows: Rows,
    written: Vec<Element>,
    /// Whether a filter among the written must be tested before anything else is joined.
    must_close: bool,
}

impl Writer<'_> {
    /// Whether the filter at `index` sees the same among the first `count` elements as at the end of the group.
    fn is_settled(&self, index: usize, count: usize) -> bool {
        let site = self.site;
        let elsewhere = site.vars_where(|at| at >= count).possible.union(&site.outer).union(&self.given);
        !site.element_vars[index].mentioned.intersects(&elsewhere.minus(&site.before(count).certain))
    }

    fn is_selective(&self, before: &Rows, after: &Rows) -> bool {
        after.count < SELECTIVE * before.count && before.count > TOLERATED.1
    }

    fn test(&mut self, filter: &Element) {
        let rows = self.cx.estimator.apply(&self.rows, filter, self.graph);
        // Left for later, a test would also be repeated for each row that the joins add.
        self.must_close |= self.is_selective(&self.rows, &rows);
        self.rows = rows;
        self.written.push(filter.clone());
    }

    /// How many elements from `start` on can be one block of triples, with the filters among them.
    fn block_length(&self, elements: &[Element], start: usize) -> usize {
        let bound = self.site.before(start).possible.union(&self.given);
        let (mut triples, mut rows, mut planned, mut length) = (Vec::new(), self.rows.clone(), 0.0, 1);
        for (count, element) in (1..=LONGEST_BLOCK).zip(&elements[start..]) {
            let after = self.cx.estimator.apply(&rows, element, self.graph);
            match element.as_triple() {
                Some(triple) => triples.push(triple),
                None if element.as_filter().is_some() && !self.is_selective(&rows, &after) => continue,
                None => break,
            }
            planned += rows.count + after.count;
            rows = after;
            if self.work(&order(&triples, &bound, &self.cx.query.variables)) <= TOLERATED.0 * planned + TOLERATED.1 {
                length = count;
            }
        }
        length
    }

    /// The lookups and rows of matching triples in this order.
    fn work(&self, triples: &[&Triple]) -> f64 {
        let (mut rows, mut work) = (self.rows.clone(), 0.0);
        for triple in triples {
            let after = self.cx.estimator.join_triple(&rows, triple, self.graph);
            work += rows.count + after.count;
            rows = after;
        }
        work
    }

    /// Adds a block of triples, or one other element, that stood at `index`.
    fn add(&mut self, part: Vec<Element>, index: usize) {
        let Some(first) = part.first() else { return };
        for element in &part {
            self.rows = self.cx.estimator.apply(&self.rows, element, self.graph);
        }
        let Some(last) = self.written.iter().rfind(|it| it.as_filter().is_none()) else {
            return self.written.extend(part);
        };
        let would_merge = last.as_triple().and(first.as_triple()).is_some();
        let (before, vars) = (self.site.before(index), Vars::of_elements(&part));
        // In an update, not even the first join is done by lookups.
        let is_pushed = self.cx.options.frame.is_none() && pushes_into(&self.written, first);
        let needs_help = first.is_joined() && !is_pushed && vars.certain.intersects(&before.certain);
        if needs_help && part.iter().all(is_plain_triple) && vars.mentioned.is_subset(&before.certain) {
            self.must_close = true;
            return self.written.push(exists::filter(false, Group::new(part)));
        }
        let known = before.possible.union(&self.site.outer).union(&self.given);
        let is_named = |var: &_| !self.cx.query.variables.is_blank(*var);
        let fresh = vars.certain.minus(&known);
        let witness = fresh.iter().find(is_named).or(fresh.iter().next());
        let takes_values = first.as_triple().is_some() || can_look_up(first, &known);
        let Some(witness) = witness.filter(|_| needs_help && takes_values) else {
            self.close(would_merge);
            return self.written.extend(part);
        };
        // Without braces, the OPTIONAL would look like a needless one that could join the triples before it.
        self.close(would_merge);
        let is_explained = self.has_note(WHY_OPTIONAL);
        let optional: Element = ElementKind::Optional(Group::new(part)).into();
        self.written.push(if is_explained { optional } else { optional.noted(WHY_OPTIONAL) });
        self.written.push(ElementKind::Filter(Expression::call("BOUND", vec![witness.into()])).into());
        self.must_close = true;
    }

    /// Puts all that is written in braces, if a filter waits or the caller insists.
    fn close(&mut self, insists: bool) {
        if !std::mem::take(&mut self.must_close) && !insists {
            return;
        }
        let is_explained = self.has_note(WHY_BRACES);
        let braces: Element = ElementKind::Group(Group::new(std::mem::take(&mut self.written))).into();
        self.written.push(if is_explained { braces } else { braces.noted(WHY_BRACES) });
    }

    fn has_note(&self, note: &str) -> bool {
        let mut found = false;
        self.written.iter().for_each(|element| element.walk(&mut |inner| found |= inner.note == Some(note)));
        found
    }
}
