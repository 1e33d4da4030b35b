use std::cell::OnceCell;

use sparql_catalog::{Catalog, Dataset};
use sparql_query::departures::pushing::nested_loops;
use sparql_query::departures::{Census, Setting, Survey};
use sparql_query::model::{Element, ElementKind, Group, Iri, NodeId, Query, Select, Term, Triple, Var, VarSet};
use sparql_query::scope::{ActiveGraph, Site, sites};
use sparql_query::{Options, print, words};
use sparql_stores::steering::Steering;
use sparql_stores::{Engine, hosts, wikibase};

use crate::rows::{Estimator, GraphId, RowModel};

/// What stays the same over one analysis, whichever form of the query is looked at.
pub struct Knowledge<'a> {
    catalog: &'a Catalog,
    options: &'a Options,
    dataset: Option<&'a Dataset>,
    pub estimator: Estimator<'a>,
    default_may_be_union: OnceCell<bool>,
}

impl<'a> Knowledge<'a> {
    pub fn new(catalog: &'a Catalog, options: &'a Options) -> Self {
        // The only statistics there are serve for any endpoint, though as mere hints if they name another.
        let only = if catalog.endpoints().len() <= 1 { catalog.view(None) } else { None };
        let named = catalog.view(options.endpoint.as_deref());
        // An endpoint's published description must not hide the counts of a dump that names no endpoint.
        let is_counted = |dataset: &&Dataset| dataset.is_counted();
        let dataset = named.filter(is_counted).or(only.filter(is_counted)).or(named).or(only);
        Self { catalog, options, dataset, estimator: Estimator::new(dataset), default_may_be_union: OnceCell::new() }
    }

    /// The statistics of the user's endpoint, unless those that stand in for them name another.
    pub fn own_dataset(&self) -> Option<&'a Dataset> {
        let is_named = self.catalog.view(self.options.endpoint.as_deref()).is_some();
        self.dataset.filter(|dataset| is_named || dataset.endpoint.is_none())
    }
}

/// One form of a query, and everything that a rule or a law may look at.
pub struct Context<'a> {
    /// The user's text, which the query's origins point into.
    pub text: &'a str,
    pub query: &'a Query,
    /// The model of `text`, from which `query` was made.
    pub original: &'a Query,
    /// Every group of the query. The first is its own pattern.
    pub sites: Vec<Site<'a>>,
    pub catalog: &'a Catalog,
    /// The statistics of the user's endpoint.
    pub dataset: Option<&'a Dataset>,
    pub options: &'a Options,
    pub estimator: &'a dyn RowModel,
    engine: Option<Engine>,
    profile: Option<Engine>,
    census: OnceCell<Census>,
    nested_loops: OnceCell<usize>,
    /// Finding this out reads every predicate's counts, so all forms of the query share it.
    pub(crate) default_may_be_union: &'a OnceCell<bool>,
}

impl<'a> Context<'a> {
    pub fn new(text: &'a str, query: &'a Query, knowledge: &'a Knowledge<'_>) -> Self {
        let Knowledge { catalog, options, dataset, ref estimator, ref default_may_be_union } = *knowledge;
        let (engine, profile, census) = (options.engine, options.profile.or(options.engine), OnceCell::new());
        Self {
            text,
            query,
            original: query,
            sites: sites(query),
            catalog,
            dataset,
            options,
            estimator,
            engine,
            profile,
            census,
            nested_loops: OnceCell::new(),
            default_may_be_union,
        }
    }

    /// The context of a query that was made from this one.
    pub fn of_changed(&self, query: &'a Query) -> Self {
        Self { query, sites: sites(query), census: OnceCell::new(), nested_loops: OnceCell::new(), ..*self }
    }

    /// Within a `SERVICE`, the same query as the store there sees it. That is no store in particular, unless it is known.
    pub fn of_service(&self, site: &Site) -> Option<Self> {
        site.service?;
        let engine = self.engine_at(site);
        Some(Self { engine, profile: engine, ..self.of_changed(self.query) })
    }

    /// The store that evaluates a group.
    pub fn engine_at(&self, site: &Site) -> Option<Engine> {
        site.service.map_or(self.engine, |endpoint| hosts::engine_at(endpoint.as_iri()?.as_str()))
    }

    /// Whether a group is matched against Wikidata, by its store or by the IRIs of the query.
    pub fn is_wikidata(&self, site: &Site) -> bool {
        let is_own = |triple: &Triple| triple.predicate().is_some_and(|iri| wikibase::property(iri.as_str()).is_some());
        let mut around = [site].into_iter().chain(self.ancestors(site)).take_while(|it| it.service == site.service);
        self.engine_at(site).is_some_and(|engine| engine.store().dialect.label_service.is_some())
            || self.dataset.is_none() && around.any(|it| it.group.triples().any(is_own))
    }

    /// The joins that compare all pairs of rows on a store without hash joins.
    pub fn nested_loops(&self) -> usize {
        *self.nested_loops.get_or_init(|| nested_loops(&self.sites))
    }

    /// The site of the group with this id.
    pub fn site(&self, group: NodeId) -> Option<&Site<'a>> {
        self.sites.iter().find(|site| site.group.id == group)
    }

    /// The engine that the options name.
    pub fn engine(&self) -> Option<Engine> {
        self.engine
    }

    /// The engine whose gains and planner the advice is made for.
    pub fn profile(&self) -> Option<Engine> {
        self.profile
    }

    /// How the store that the advice is for is steered.
    pub fn steering(&self) -> &'static Steering {
        self.profile().map_or(&Steering::USUAL, |engine| &engine.stand_in().store().steering)
    }

    /// The site that holds this one, and the index of the element there.
    pub fn parent(&self, site: &Site) -> Option<(&Site<'a>, usize)> {
        site.parent.map(|(parent, index)| (&self.sites[parent], index))
    }

    /// The sites around this one, from the nearest outwards.
    pub fn ancestors(&self, site: &Site) -> impl Iterator<Item = &Site<'a>> {
        std::iter::successors(self.parent(site), |(site, _)| self.parent(site)).map(|(site, _)| site)
    }

    /// The subquery whose rows only this element joins: its own, or a named one that nothing else includes.
    pub fn sole_subquery<'e>(&self, element: &'e Element) -> Option<&'e Select> {
        let ElementKind::Include(include) = &element.kind else { return element.as_subquery() };
        let mut count = 0;
        self.query.walk(&mut |other| count += usize::from(other == element));
        include.target.as_ref().filter(|_| count == 1)?.group.as_select()
    }

    /// Each `INCLUDE` of the named subquery whose braces these are: its site, and its index there.
    pub fn includes_of(&self, named: &Site) -> Vec<(&Site<'a>, usize)> {
        let name = self.query.named_subqueries.iter().find(|it| it.group.id == named.group.id).map(|it| &it.name);
        let places = self.sites.iter().flat_map(|site| (0..site.elements().len()).map(move |index| (site, index)));
        places.filter(|(site, index)| matches!(&site.elements()[*index].kind, ElementKind::Include(it) if Some(&it.name) == name)).collect()
    }

    /// A copy of the query with the elements of one group changed.
    pub fn edit(&self, site: &Site, change: impl FnOnce(&mut Vec<Element>)) -> Query {
        self.query.with_group(site.group.id, |group| change(&mut group.elements))
    }

    /// A copy of the query with the query or subquery around a site changed.
    pub fn edit_select(&self, site: &Site, change: impl FnOnce(&mut Select)) -> Query {
        self.query.with_select(site.select.id, change)
    }

    /// The statistics for estimates at a site.
    pub fn graph(&self, site: &Site) -> GraphId {
        match site.graph {
            _ if site.service.is_some() => GraphId::default(),
            ActiveGraph::Default => self.estimator.default_graph(self.query),
            ActiveGraph::Named(iri) => self.estimator.named_graph(&Term::Iri(iri.clone())),
            ActiveGraph::Variable(var) => self.estimator.named_graph(&Term::Var(var)),
        }
    }

    /// The estimated rows of these elements as a group of their own at a site.
    pub fn rows(&self, site: &Site, elements: &[Element]) -> f64 {
        self.estimator.group(&Group::new(elements.to_vec()), self.graph(site)).count
    }

    /// The shapes in this query that stores get wrong.
    pub fn census(&self) -> &Census {
        self.census.get_or_init(|| {
            let habits = self.engine().map(|engine| &engine.store().data);
            let keeps_string_types = habits.is_some_and(|data| data.keeps_string_types);
            let counts_mix_string_types =
                self.dataset.is_some_and(|dataset| dataset.spells_out_strings.unwrap_or(keeps_string_types));
            let setting = Setting {
                is_union: self.union_default_graph() == Some(true),
                equality_spans_string_types: habits.map_or(counts_mix_string_types, |data| data.equates_string_types),
                counts_mix_string_types,
                has_one_graph: habits.is_some_and(|data| data.has_one_graph),
            };
            Census::of(&Survey::new(self.text, self.query, &self.sites, setting), self.engine())
        })
    }

    /// Whether the default graph is the union of the named graphs, if the caller or a test of ours says so.
    pub fn union_default_graph(&self) -> Option<bool> {
        self.options.union_default_graph.or(self.dataset.and_then(|dataset| dataset.union_default_graph))
    }

    /// `?name`, for messages.
    pub fn var(&self, var: Var) -> String {
        self.query.variables.display(var)
    }

    /// `?a, ?b and ?c`, for messages. Blank nodes are left out.
    pub fn vars(&self, vars: &VarSet) -> String {
        words::list(vars.iter().filter(|&var| !self.query.variables.is_blank(var)).map(|var| self.var(var)))
    }

    /// An IRI with the query's prefixes, for messages.
    pub fn iri(&self, iri: &str) -> String {
        self.term(&Term::Iri(Iri::new(iri)))
    }

    pub fn term(&self, term: &Term) -> String {
        print::term_text(self.query, term)
    }

    /// Elements on one line between backticks, cut short if long, for messages.
    pub fn quote(&self, elements: &[Element]) -> String {
        words::quote(&print::elements_text(self.query, elements))
    }
}
