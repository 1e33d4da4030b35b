//! The size of a star: the rows, and the nodes, that have several traits at once.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sparql_catalog::{CharacteristicSet, ClassStats, Feature, FeatureId, GraphStats, Value};
use sparql_query::model::vocabulary::RDF_TYPE;

use super::refine::Condition;
use super::table::{Column, ratio};
use super::traits::{Kind, Slot, Trait, Traits, float};

#[derive(Clone, Copy, Debug)]
pub(super) struct Star {
    pub rows: f64,
    pub nodes: f64,
}

type Parts<'t, 'a> = [(&'t Trait<'a>, Slot)];

/// Sorted.
pub(super) type Slots = SmallVec<[Slot; 8]>;

/// A column keeps this many traits, so that a star of thousands of patterns takes linear time.
const MOST_SLOTS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StarId(u32);

/// Every combination of traits that has come up. A planner asks for the same few thousands of times.
#[derive(Default)]
pub(super) struct Stars {
    list: Vec<(Slots, Star)>,
    ids: FxHashMap<Slots, StarId>,
    meetings: FxHashMap<(StarId, StarId), Meeting>,
}

/// What happens when two columns must hold the same node.
#[derive(Clone, Copy)]
pub(super) struct Meeting {
    pub chance: f64,
    /// The nodes of the one column, of the other, and of both.
    pub nodes: [f64; 3],
    pub star: StarId,
}

impl Traits<'_> {
    pub fn star_id(&mut self, slots: &Slots) -> StarId {
        if let Some(id) = self.stars.ids.get(slots) {
            return *id;
        }
        let star = self.measure(slots);
        let id = StarId(self.stars.list.len() as u32);
        self.stars.list.push((slots.clone(), star));
        self.stars.ids.insert(slots.clone(), id);
        id
    }

    pub fn star(&mut self, slots: &Slots) -> Star {
        let id = self.star_id(slots);
        self.stars.list[id.0 as usize].1
    }

    pub fn slots(&self, id: StarId) -> &Slots {
        &self.stars.list[id.0 as usize].0
    }

    pub fn star_of(&mut self, column: &Column) -> StarId {
        if !column.once {
            return column.star;
        }
        let mut slots: Slots = self.slots(column.star).iter().map(|slot| slot.once()).collect();
        slots.dedup();
        self.star_id(&slots)
    }

    pub fn meet(&mut self, a: &Column, b: &Column) -> Meeting {
        let pair = (self.star_of(a), self.star_of(b));
        if let Some(meeting) = self.stars.meetings.get(&pair) {
            return *meeting;
        }
        let [left, right] = [pair.0, pair.1].map(|id| self.stars.list[id.0 as usize].1);
        let mut slots: Slots = self.slots(pair.0).iter().chain(self.slots(pair.1)).copied().collect();
        slots.sort();
        let both = self.star(&slots);
        slots.truncate(MOST_SLOTS);
        let chance = ratio(both.rows, left.rows * right.rows).min(1.0);
        let meeting = Meeting { chance, nodes: [left.nodes, right.nodes, both.nodes], star: self.star_id(&slots) };
        self.stars.meetings.insert(pair, meeting);
        meeting
    }

    fn measure(&mut self, slots: &Slots) -> Star {
        if let [slot] = slots[..] {
            let only = self.get(slot);
            return Star { rows: only.nodes * only.weight(slot), nodes: only.nodes };
        }
        let split = |test: fn(&Kind) -> bool| -> (Slots, Slots) {
            slots.iter().copied().partition(|&slot| test(&self.get(slot).kind))
        };
        let (lists, others) = split(|kind| matches!(kind, Kind::Values(..)));
        if !lists.is_empty() {
            return self.of_constants(&lists, &others);
        }
        let (unknown, others) = split(|kind| matches!(kind, Kind::Among(_) | Kind::Predicate));
        if !unknown.is_empty() && !others.is_empty() {
            let (a, b) = (self.star(&unknown), self.star(&others));
            let nodes = a.nodes.min(b.nodes);
            return Star { rows: nodes * ratio(a.rows, a.nodes) * ratio(b.rows, b.nodes), nodes };
        }
        let parts: Vec<_> = slots.iter().map(|&slot| (self.get(slot), slot)).collect();
        let mut star = from_sets(&parts).or_else(|| from_classes(&parts)).unwrap_or_else(|| by_containment(&parts));
        if parts.iter().all(|(part, _)| matches!(part.kind, Kind::In(_))) {
            star.rows = star.rows.max(on_frequent_values(&parts));
        }
        star
    }

    /// Constants are taken to have the traits asked of them, unless their own counts say otherwise.
    fn of_constants(&mut self, lists: &Slots, others: &Slots) -> Star {
        let counted: Slots = others.iter().copied().filter(|&slot| self.get(slot).counts_values()).collect();
        let (rest, most) = if others.is_empty() {
            (1.0, f64::INFINITY)
        } else {
            let all = self.star(others);
            (ratio(all.rows, if counted.is_empty() { all.nodes } else { self.star(&counted).rows }), all.nodes)
        };
        let lists = || lists.iter().map(|&slot| self.get(slot));
        let Some(shortest) = lists().min_by(|a, b| a.nodes.total_cmp(&b.nodes)) else {
            return Star { rows: 0.0, nodes: 0.0 };
        };
        let (mut rows, mut nodes) = (0.0, 0.0);
        for value in shortest.values.iter() {
            if lists().all(|list| list.nodes > list.values.len() as f64 || list.values.contains(value)) {
                let frequencies = counted.iter().map(|&slot| {
                    self.get(slot).frequency(value).min(if slot.is_weighted() { f64::INFINITY } else { 1.0 })
                });
                let product: f64 = frequencies.product();
                rows += product;
                nodes += product.min(1.0);
            }
        }
        let scale = ratio(shortest.nodes, shortest.values.len() as f64);
        let scale = scale * ratio(most, nodes * scale).min(1.0);
        Star { rows: rows * scale * rest, nodes: nodes * scale * rest.min(1.0) }
    }
}

/// The graph that all parts are matched in.
fn common_graph<'a>(parts: &Parts<'_, 'a>) -> Option<&'a GraphStats> {
    let graph = parts.first()?.0.graph?;
    parts.iter().all(|(part, _)| part.graph.is_some_and(|own| std::ptr::eq(own, graph))).then_some(graph)
}

fn from_sets(parts: &Parts) -> Option<Star> {
    let graph = common_graph(parts)?;
    let sets = &graph.characteristic_sets;
    let is_any = |part: &Trait| matches!(part.kind, Kind::AnyOut | Kind::AnyIn);
    let ids: Option<Vec<FeatureId>> =
        parts.iter().filter(|(part, _)| !is_any(part)).map(|(part, _)| part.feature).collect();
    let triples = |set: &CharacteristicSet, part: &Trait| match part.feature {
        Some(id) => set.triples(id).unwrap_or(0) as f64,
        None => {
            let counts = |id| {
                matches!(
                    (sets.feature(id), &part.kind),
                    (Feature::Out(_), Kind::AnyOut) | (Feature::In(_), Kind::AnyIn)
                )
            };
            set.features().iter().filter(|(id, _)| counts(*id)).map(|(_, triples)| *triples as f64).sum()
        }
    };
    let mut narrowings: Vec<Option<Narrowing>> = parts.iter().map(|(part, _)| Narrowing::of(part, graph)).collect();
    let mut star = Star { rows: 0.0, nodes: 0.0 };
    for set in sets.matching_ids(ids?) {
        let nodes = set.nodes as f64;
        let mut rows = nodes;
        for (&(part, slot), narrowing) in parts.iter().zip(&mut narrowings) {
            let all = triples(set, part);
            let weight = ratio(narrowing.as_mut().map_or(all, |narrowing| narrowing.passing(set, all)), nodes);
            rows *= if slot.is_weighted() { weight } else { weight.min(1.0) };
        }
        star.rows += rows;
        star.nodes += rows.min(nodes);
    }
    // The nodes in question may all be in the small sets that were not kept.
    (sets.complete || star.nodes > 0.0).then_some(star)
}

/// Tells how many of a set's triples meet the condition of a [`Kind::OutWhere`].
enum Narrowing<'t> {
    /// The condition lists classes, which the sets record themselves.
    Classes(Vec<FeatureId>),
    /// By the share in the partition of the set's rarest class.
    Partitions {
        graph: &'t GraphStats,
        predicate: &'t str,
        condition: &'t Condition,
        overall: f64,
        /// The size and share of the classes met so far.
        seen: FxHashMap<usize, Option<(u64, f64)>>,
    },
}

impl<'t> Narrowing<'t> {
    fn of(part: &'t Trait, graph: &'t GraphStats) -> Option<Self> {
        let Kind::OutWhere(predicate, condition) = &part.kind else { return None };
        Some(match condition {
            Condition::Values(classes) if &**predicate == RDF_TYPE => {
                let id = |class: &Value| {
                    if let Value::Iri(iri) = class { graph.characteristic_sets.id(Feature::Class(iri)) } else { None }
                };
                Self::Classes(classes.iter().filter_map(id).collect())
            }
            _ => Self::Partitions {
                graph,
                predicate,
                condition,
                overall: condition.share(part.property?)?,
                seen: FxHashMap::default(),
            },
        })
    }

    fn passing(&mut self, set: &CharacteristicSet, triples: f64) -> f64 {
        match self {
            Self::Classes(classes) => classes.iter().filter_map(|&class| float(set.triples(class))).sum(),
            Self::Partitions { graph, predicate, condition, overall, seen } => {
                let classes = set.features().iter().map_while(|&(id, _)| {
                    let Feature::Class(iri) = graph.characteristic_sets.feature(id) else { return None };
                    Some(*seen.entry(id.number()).or_insert_with(|| {
                        let class = graph.classes.get(iri)?;
                        class.entities.zip(condition.share(class.properties.get(*predicate)?))
                    }))
                });
                triples * classes.flatten().min_by_key(|&(size, _)| size).map_or(*overall, |(_, share)| share)
            }
        }
    }
}

/// From the partitions of the node's class. If the pattern names none, of the possible class that gives most rows.
fn from_classes(parts: &Parts) -> Option<Star> {
    let named = parts.iter().map(|(part, _)| part).filter(|part| part.class.is_some());
    if let Some(Trait { kind: Kind::Class(iri), class: Some(class), .. }) =
        named.min_by(|a, b| a.nodes.total_cmp(&b.nodes))
    {
        return on_class(iri, class, parts);
    }
    let outgoing: Vec<&str> = parts
        .iter()
        .filter_map(|(part, _)| if let Kind::Out(iri) = &part.kind { Some(&**iri) } else { None })
        .collect();
    // A partial harvest may lack the class that gives most rows.
    let classes = common_graph(parts).filter(|graph| outgoing.len() > 1 && !graph.partial)?.classes.iter();
    let possible = classes.filter(|(_, class)| outgoing.iter().all(|iri| class.properties.contains_key(*iri)));
    possible.filter_map(|(iri, class)| on_class(iri, class, parts)).max_by(|a, b| a.rows.total_cmp(&b.rows))
}

fn on_class(iri: &str, class: &ClassStats, parts: &Parts) -> Option<Star> {
    let size = float(class.entities).filter(|&size| size > 0.0)?;
    let (mut nodes, mut weight) = (size, 1.0);
    for &(part, slot) in parts {
        let (triples, having) = match &part.kind {
            Kind::Out(predicate) => match class.properties.get(&**predicate) {
                Some(stats) => (float(stats.triples), float(stats.distinct_subjects)),
                None => (class.complete.then_some(0.0), None),
            },
            Kind::OutWhere(predicate, condition) => {
                let own = class.properties.get(&**predicate);
                let overall = || Some(ratio(part.triples, float(part.property?.triples)?));
                (own.and_then(|stats| Some(float(stats.triples)? * condition.share(stats).or_else(overall)?)), None)
            }
            Kind::In(_) => (part.property.and_then(|stats| float(stats.object_classes.count(iri))), None),
            _ => (None, None),
        };
        let having = having.unwrap_or(part.nodes).min(triples.unwrap_or(size)).min(size);
        nodes = nodes.min(having);
        weight *= match triples {
            Some(triples) if slot.is_weighted() => ratio(triples, having),
            _ => part.weight(slot),
        };
    }
    Some(Star { rows: nodes * weight, nodes })
}

/// Takes the nodes of the rarest trait to have all the others.
fn by_containment(parts: &Parts) -> Star {
    let nodes = parts.iter().map(|(part, _)| part.nodes).fold(f64::INFINITY, f64::min);
    Star { rows: parts.iter().fold(nodes, |rows, &(part, slot)| rows * part.weight(slot)), nodes }
}

/// The rows that come from values which are frequent in every part. Means hide them, and they can dominate a join.
fn on_frequent_values(parts: &Parts) -> f64 {
    let Some(first) = parts.first().and_then(|(part, _)| part.property) else { return 0.0 };
    let rows_of = |value| {
        let counts = parts.iter().map(|(part, slot)| {
            let count = float(part.property.and_then(|property| property.values.count(value))).unwrap_or(0.0);
            if slot.is_weighted() { count } else { count.min(1.0) }
        });
        counts.product::<f64>()
    };
    first.values.keys().map(rows_of).sum()
}
