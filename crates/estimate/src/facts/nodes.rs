//! Facts about nodes: that all of a kind have something, or have it at most once.

use sparql_catalog::{Coverage, Feature};
use sparql_query::model::vocabulary::XSD_STRING;
use sparql_query::print::iri_text;
use sparql_query::words;

use super::{Data, Fact, Known};

impl Data<'_> {
    /// Of the nodes with all of `given`, how many have `wanted`.
    pub fn coverage(&self, given: &[Feature], wanted: Feature) -> Option<Coverage> {
        let mut total = Coverage { nodes: 0, with_wanted: 0, triples: Some(0), exact: self.is_faithful };
        for graph in &self.graphs {
            let part = graph.coverage(given, wanted)?;
            total.nodes = total.nodes.saturating_add(part.nodes);
            total.with_wanted = total.with_wanted.saturating_add(part.with_wanted);
            total.triples = total.triples.zip(part.triples).map(|(a, b)| a.saturating_add(b));
            total.exact &= part.exact;
        }
        Some(total)
    }

    /// The coverage among such nodes, from the narrowest description of them that the statistics can answer for.
    pub fn best_coverage(&self, known: &Known, wanted: Feature) -> Option<Coverage> {
        let alone =
            || known.features.iter().filter_map(|one| self.coverage(&[*one], wanted)).min_by_key(|part| part.nodes);
        Some(&known.features).filter(|all| !all.is_empty()).and_then(|all| self.coverage(all, wanted)).or_else(alone)
    }

    /// The facts that show that every such node has `wanted`.
    pub fn all_have(&self, known: &Known, wanted: Feature) -> Option<Vec<Fact>> {
        if known.features.contains(&wanted) {
            return Some(Vec::new());
        }
        let holds = |given: &[Feature]| self.coverage(given, wanted).is_some_and(|coverage| coverage.is_total());
        if let Some(given) = fewest(&known.features, &holds) {
            return Some(vec![self.coverage_fact(&given, wanted)?]);
        }
        known.reached_from.iter().find_map(|&(class, predicate)| {
            let stats = self.graphs.iter().find_map(|graph| graph.class_property(class, predicate))?;
            stats.object_classes.keys().find_map(|target| {
                let onward = Feature::Class(target);
                if onward != wanted && !holds(&[onward]) {
                    return None;
                }
                let mut facts = vec![self.range_fact(class, predicate, target)?];
                if onward != wanted {
                    facts.extend(self.coverage_fact(&[onward], wanted));
                }
                Some(facts)
            })
        })
    }

    /// The fact that no such node has `wanted` twice.
    pub fn at_most_one(&self, known: &Known, wanted: Feature) -> Option<Fact> {
        let holds = |given: &[Feature]| {
            let is_present = self.graphs.iter().any(|graph| graph.properties.contains_key(wanted.iri()));
            is_present
                && self
                    .graphs
                    .iter()
                    .all(|graph| graph.at_most_one(given, wanted) || graph.nodes_with(wanted) == Some(0))
        };
        let given = fewest(&known.features, &holds).or_else(|| holds(&[]).then(Vec::new))?;
        let nodes = if given.is_empty() { None } else { self.coverage(&given, wanted).map(|coverage| coverage.nodes) };
        let subject = match nodes {
            Some(nodes) => format!("none of the {}", self.nodes_text(&given, nodes)),
            None => "no resource".to_owned(),
        };
        let name = self.cx.iri(wanted.iri());
        let statement = match wanted {
            Feature::In(_) => format!("{subject} is the {name} of more than one thing"),
            _ => format!("{subject} has more than one {name}"),
        };
        let (first, second) = (pattern(wanted, "?first"), pattern(wanted, "?second"));
        let violation = format!("{}{first} . {second} FILTER(!sameTerm(?first, ?second))", patterns(&given));
        let about: Vec<&str> = given.iter().chain([&wanted]).map(|feature| feature.iri()).collect();
        // A store that keeps `01` as `1` gives that one value the subjects of both.
        Some(self.fact(statement, &about, &violation).unless(!known.is_resource() && self.may_merge(wanted)))
    }

    /// Whether the nodes with this feature include literals that a store may keep as one, such as `01` and `1`.
    fn may_merge(&self, feature: Feature) -> bool {
        let is_text = |datatype: &String| datatype == XSD_STRING || datatype.ends_with("angString");
        let mut partitions = self.graphs.iter().filter_map(|graph| graph.properties.get(feature.iri()));
        matches!(feature, Feature::In(_)) && partitions.any(|stats| !stats.datatypes.keys().all(is_text))
    }

    /// `1,919 pathways with dc:title`
    pub fn nodes_text(&self, features: &[Feature], nodes: u64) -> String {
        let (noun, rest) = match features.split_first() {
            Some((Feature::Class(class), rest)) => match words::noun_for(class) {
                Some(noun) => (words::counted(nodes, &noun), rest),
                None => (format!("{} of {}", words::counted(nodes, "instance"), self.cx.iri(class)), rest),
            },
            Some((Feature::In(predicate), rest)) => {
                (format!("{} of {}", words::counted(nodes, "value"), self.cx.iri(predicate)), rest)
            }
            _ => (words::counted(nodes, "resource"), features),
        };
        match rest {
            [] => noun,
            _ => format!("{noun} that {}", words::list(rest.iter().map(|feature| self.have_text(*feature, nodes)))),
        }
    }

    fn have_text(&self, feature: Feature, nodes: u64) -> String {
        let (name, one) = (self.cx.iri(feature.iri()), nodes == 1);
        match feature {
            Feature::Class(_) => format!("{} the class {name}", if one { "has" } else { "have" }),
            Feature::Out(_) => format!("{} {name}", if one { "has" } else { "have" }),
            Feature::In(_) => format!("{} the object of {name}", if one { "is" } else { "are" }),
        }
    }

    fn coverage_fact(&self, given: &[Feature], wanted: Feature) -> Option<Fact> {
        let coverage = self.coverage(given, wanted)?;
        let all = if coverage.nodes == 1 { "the" } else { "all" };
        let statement =
            format!("{all} {} {}", self.nodes_text(given, coverage.nodes), self.have_text(wanted, coverage.nodes));
        let violation = format!("{}FILTER NOT EXISTS {{ {} }}", patterns(given), pattern(wanted, "?wanted"));
        let about: Vec<&str> = given.iter().map(|feature| feature.iri()).collect();
        // Once the store has made one value of two, that value has the links of both, which neither had in the dump.
        let may_gain_nodes = given.len() > 1 && given.iter().all(|&feature| self.may_merge(feature));
        Some(self.fact(statement, &about, &violation).unless(may_gain_nodes))
    }

    /// The fact that every object of `predicate` on an instance of `class` is an instance of `target`.
    fn range_fact(&self, class: &str, predicate: &str, target: &str) -> Option<Fact> {
        let mut links = 0;
        for graph in &self.graphs {
            match graph.class_property(class, predicate) {
                Some(stats) => links += stats.triples.filter(|&all| stats.object_classes.count(target) == Some(all))?,
                None => graph
                    .coverage(&[Feature::Class(class)], Feature::Out(predicate))
                    .filter(|c| c.with_wanted == 0)
                    .map(drop)?,
            }
        }
        let [from, link, to] = [class, predicate, target].map(|iri| self.cx.iri(iri));
        let statement = format!("all {} {link} links from a {from} lead to a {to}", words::number(links));
        let [from, link, to] = [class, predicate, target].map(iri_text);
        let violation = format!("?from a {from} ; {link} ?node FILTER NOT EXISTS {{ ?node a {to} }}");
        Some(self.fact(statement, &[class, predicate], &violation))
    }
}

/// A small subset of the features for which `holds`, which stays true when features are added.
fn fewest<'f>(features: &[Feature<'f>], holds: &dyn Fn(&[Feature]) -> bool) -> Option<Vec<Feature<'f>>> {
    if let Some(one) = features.iter().find(|one| holds(&[**one])) {
        return Some(vec![*one]);
    }
    let mut kept = Some(features.to_vec()).filter(|all| all.len() > 1 && holds(all))?;
    for index in (0..kept.len()).rev() {
        let dropped = kept.remove(index);
        if kept.is_empty() || !holds(&kept) {
            kept.insert(index, dropped);
        }
    }
    Some(kept)
}

/// The triple that gives `?node` a feature.
fn pattern(feature: Feature, other: &str) -> String {
    let iri = iri_text(feature.iri());
    match feature {
        Feature::Class(_) => format!("?node a {iri}"),
        Feature::Out(_) => format!("?node {iri} {other}"),
        Feature::In(_) => format!("{other} {iri} ?node"),
    }
}

fn patterns(features: &[Feature]) -> String {
    features.iter().zip(1..).map(|(feature, number)| pattern(*feature, &format!("?other{number}")) + " . ").collect()
}
