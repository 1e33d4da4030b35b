//! Finds a class or a predicate that the statistics do not know.
//!
//! A pattern with such a name matches nothing, and the store may take long to find that out. The usual cause is a slip
//! in the name, the wrong prefix, or the wrong graph.
//!
//! ```trig
//! :ann a :Person ; :birthDate "1990" .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT * WHERE { ?person a :Person ; :birthdate ?born }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE { ?person a :Person ; :birthDate ?born }
//! ```
//!
//! The fix changes the results. Only our own counts prove that a name is absent; with somebody else's VoID the finding
//! is a warning only if a near name is listed. After a quick or unfinished harvest, only a name that was counted and
//! not found is reported. A `SERVICE` block is judged by its own endpoint's statistics, or not at all.

use sparql_catalog::{Dataset, Feature, GraphStats, namespace_of};
use sparql_estimate::Context;
use sparql_query::model::{Iri, Triple, Verb};
use sparql_query::scope::Site;
use sparql_query::words;

use super::{effect_of_no_match, is_required, near};
use crate::Severity;
use crate::advice::Advice;
use crate::names::RuleName;
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::UnknownTerm,
    summary: "A class or predicate does not occur in the data",
    check: Check::Query(check),
};

/// Each unknown name is compared with every known one.
const MOST_TERMS: usize = 12;

/// The statistics that judge a group.
struct Judge<'a> {
    dataset: &'a Dataset,
    graphs: Vec<&'a GraphStats>,
    is_exact: bool,
    /// Every graph of the user's store, if all were counted.
    everywhere: Option<Vec<&'a GraphStats>>,
}

impl<'a> Judge<'a> {
    fn of(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Self> {
        let (dataset, graphs, is_exact) = match site.service {
            Some(endpoint) => {
                let dataset = cx.catalog.view(Some(endpoint.as_iri()?.as_str()))?;
                // The block may read a graph that a partial harvest left out.
                if dataset.is_partial() {
                    return None;
                }
                (dataset, dataset.graphs().collect(), dataset.graphs().all(|graph| graph.exact))
            }
            None => cx.data(site).and_then(|data| Some((cx.dataset?, data.graphs.clone(), data.is_exact())))?,
        };
        let everywhere = cx.all_data(site).filter(|all| all.is_exact() && site.service.is_none()).map(|all| all.graphs);
        Some(Self { dataset, graphs, is_exact, everywhere })
    }

    /// Whether our own counts show that nothing has the feature.
    fn proves_absent(&self, feature: Feature) -> bool {
        let lack_it = |graphs: &[&GraphStats]| graphs.iter().all(|graph| graph.nodes_with(feature) == Some(0));
        self.is_exact && lack_it(&self.graphs) || self.everywhere.as_deref().is_some_and(lack_it)
    }

    /// Whether the feature is absent, or missing from statistics that are meant to list everything.
    fn misses(&self, cx: &Context, feature: Feature) -> bool {
        // What was not counted is not absent, and a near name in its place would break a valid query.
        if self.dataset.is_partial() {
            return self.proves_absent(feature);
        }
        !self.graphs.iter().any(|graph| lists(cx, graph, feature))
    }

    /// Whether it lists `name` as the same kind of term as `like`.
    fn has(&self, like: Feature, name: &str) -> bool {
        self.graphs.iter().any(|graph| match like {
            Feature::Class(_) => graph.classes.get(name).is_some_and(|class| class.entities != Some(0)),
            _ => graph.properties.get(name).is_some_and(|property| property.triples != Some(0)),
        })
    }
}

fn lists(cx: &Context, graph: &GraphStats, feature: Feature) -> bool {
    // A quick harvest also lists what it looked for in vain.
    if graph.partial && graph.nodes_with(feature) == Some(0) {
        return false;
    }
    match feature {
        Feature::Class(class) => graph.classes.contains_key(class),
        _ => {
            graph.properties.contains_key(feature.iri())
                // Published VoID often lists a property only under its classes, and leaves `rdf:type` out.
                || !graph.complete
                    && (feature.iri() == sparql_query::model::vocabulary::RDF_TYPE
                        || cx.catalog.mentions(feature.iri()) && graph.classes.values().any(|class| class.properties.contains_key(feature.iri())))
        }
    }
}

fn check<'a>(cx: &'a Context<'a>) -> Vec<Advice> {
    let (mut advice, mut seen, mut warned) = (Vec::new(), Vec::new(), Vec::new());
    for site in cx
        .sites
        .iter()
        .filter(|site| !site.frozen && !cx.query.redefines_input() && site.group.triples().next().is_some())
    {
        let Some(judge) = Judge::of(cx, site) else { continue };
        for (index, element) in site.elements().iter().enumerate() {
            for (iri, feature) in element.as_triple().map(names_in).unwrap_or_default() {
                if seen.len() < MOST_TERMS && iri.is_absolute() && !seen.contains(&feature) && judge.misses(cx, feature)
                {
                    seen.push(feature);

                    // A vocabulary that was not loaded is one fault, however many of its terms the query uses.
                    let is_first = !warned.contains(&namespace_of(iri.as_str()));
                    let found = advise(cx, site, index, &judge, iri, feature, is_first);
                    if found.as_ref().is_some_and(|found| found.severity == Some(Severity::Warning)) {
                        warned.push(namespace_of(iri.as_str()));
                    }
                    advice.extend(found);
                }
            }
        }
    }
    advice
}

fn names_in(triple: &Triple) -> Vec<(&Iri, Feature<'_>)> {
    if let Some(class) = triple.class() {
        return vec![(class, Feature::Class(class.as_str()))];
    }
    let mut found = Vec::new();
    match &triple.verb {
        Verb::Iri(iri) => found.push(iri),
        Verb::Path(path) => path.for_each_link(&mut |iri| found.extend(iri)),
        Verb::Var(_) => {}
    }
    found.into_iter().map(|iri| (iri, Feature::Out(iri.as_str()))).collect()
}

fn advise(
    cx: &Context,
    site: &Site,
    index: usize,
    judge: &Judge,
    iri: &Iri,
    feature: Feature,
    is_first: bool,
) -> Option<Advice> {
    let (element, name) = (&site.elements()[index], cx.iri(iri.as_str()));
    let origin = if iri.origin.is_none() { element.origin } else { iri.origin };
    let is_step = element.as_triple()?.verb.steps().is_some();
    let is_certain = judge.proves_absent(feature);
    let is_needed = is_step && is_required(cx, site);
    let weight = |matters: bool| if matters { Severity::Warning } else { Severity::Info };
    let effect = if is_step { effect_of_no_match(cx, site) } else { "this step of the path matches nothing" };
    let what = if matches!(feature, Feature::Class(_)) { "class" } else { "predicate" };

    let holders = judge.dataset.named_graphs.iter().filter(|(_, graph)| lists(cx, graph, feature));
    let holders: Vec<String> = holders.map(|(graph, _)| cx.iri(graph)).collect();
    if judge.dataset.graphs().any(|graph| lists(cx, graph, feature)) {
        let place = if holders.is_empty() { "the default graph".to_owned() } else { words::list(holders) };
        let explanation =
            format!("The statistics have this {what} only in {place}. Here {effect}. Check GRAPH and FROM.");
        let advice = Advice::new(origin, format!("{name} is not in the graph that this pattern searches"), explanation);
        return Some(advice.severity(weight(is_needed && is_certain)));
    }
    // Where another endpoint has it, the query wants a SERVICE clause and not another name.
    if cx.catalog.endpoints().iter().flat_map(Dataset::graphs).any(|graph| lists(cx, graph, feature)) {
        return None;
    }
    let (namespace, local_name) = iri.as_str().split_at(namespace_of(iri.as_str()).len());
    let is_used = |other: &str| site.group.triples().flat_map(names_in).any(|(iri, _)| iri.as_str() == other);
    let relatives =
        cx.catalog.terms_with(namespace).iter().chain(cx.catalog.terms_with(local_name)).map(|name| &**name);
    let meant = near::iri(iri.as_str(), relatives, &|other| judge.has(feature, other) && !is_used(other));
    let is_slip = meant.is_some_and(|meant| namespace_of(meant) == namespace);
    if !is_certain && meant.is_none() && !cx.catalog.terms_with(namespace).iter().any(|other| judge.has(feature, other))
    {
        return None;
    }
    let hint = meant.map_or(String::new(), |meant| format!(": did you mean {}?", cx.iri(meant)));
    let (message, explanation) = match (is_certain, feature) {
        // Graphs that were not counted may have it.
        (true, _) if judge.dataset.is_partial() => (
            format!("{name} is not in the graph that this pattern searches{hint}"),
            format!("The harvest looked for this {what} there and found none, so {effect}."),
        ),
        (true, Feature::Class(_)) => (
            format!("Nothing in the data has the class {name}{hint}"),
            format!("No triple gives anything this type. Unless the store infers it, {effect}."),
        ),
        (true, _) => {
            (format!("{name} does not occur in the data{hint}"), format!("No triple has this predicate, so {effect}."))
        }
        (false, _) => (
            format!("The statistics do not list the {what} {name}{hint}"),
            format!("They may be incomplete or out of date. If they are right, {effect}."),
        ),
    };
    let matters = is_slip || is_first && is_needed && (is_certain || meant.is_some());
    let proposal = meant.map(|meant| near::replacement(cx, site, index, iri.as_str(), meant));
    Some(Advice::new(origin, message, explanation).severity(weight(matters)).propose(proposal))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    const DATA: &str = ":ann a :Person ; :knows :bob ; :P31 :x ; <http://other.org/title> 'Dr' . :g { :ann :age 3 }";
    const VOID: &str = "PREFIX void: <http://rdfs.org/ns/void#>
        :d a void:Dataset ; void:propertyPartition [ void:property :knows ; void:triples 5 ] .";

    #[test]
    fn reports() {
        insta::assert_snapshot!(findings(
            &super::RULE,
            DATA,
            &[
                "SELECT * { ?s a :Persno }",
                "SELECT * { ?s :knows/^:konws ?o . ?s :konws+ ?x }",
                "SELECT * { ?s :konws/:P37 ?o }",
                "SELECT * { ?s :title ?o }",
                "SELECT * { ?s a :Person OPTIONAL { ?s :mail ?o } }",
                "SELECT * { ?s :age ?o }",
                "SELECT (COUNT(*) AS ?n) { ?s :type ?t ; :size ?z }",
            ],
        ));
    }

    #[test]
    fn takes_published_statistics_as_a_hint() {
        let queries = ["SELECT * { ?s :konws ?o }", "SELECT * { ?s :likes ?o }"];
        insta::assert_snapshot!(findings(&super::RULE, VOID, &queries));
        assert_quiet(&super::RULE, VOID, &["SELECT * { ?s <http://other.org/p> ?o ; a ?class }"]);
    }

    #[test]
    fn accepts() {
        assert_quiet(&super::RULE, "", &["SELECT * { ?s :anything ?o }"]);
        assert_quiet(
            &super::RULE,
            DATA,
            &[
                "SELECT * { GRAPH :g { ?s :age ?o } ?s !:missing ?x }",
                "SELECT * { SERVICE <http://elsewhere.example/sparql> { ?s :missing ?o } }",
                "SELECT * { ?s :knows ?o . ?o bif:contains 'x' }",
                "DEFINE input:inference 'rules' SELECT * { ?s a :Agent }",
            ],
        );
    }
}
