use std::cell::OnceCell;

use sparql_catalog::{Catalog, Dataset};

use crate::cost::{self, Style};
use crate::departures::{Census, Setting, Survey};
use crate::estimate::{Estimator, Graph};
use crate::model::{Element, Group, Iri, Query, Select, Term, Var, VarSet};
use crate::scope::{ActiveGraph, Site, sites};
use crate::{Engine, Options, print, words};

/// With no store named, a model's verdict on less work than this, about 50 ms, is not worth acting on.
const UNKNOWN_STORE_SLACK: f64 = 50_000.0;

/// Everything that a rule may look at.
pub struct Context<'a> {
    pub text: &'a str,
    pub query: &'a Query,
    /// Every group of the query. The first is its own pattern.
    pub sites: Vec<Site<'a>>,
    pub catalog: &'a Catalog,
    /// The statistics of the user's endpoint.
    pub dataset: Option<&'a Dataset>,
    pub options: &'a Options,
    /// The query's cost under each model, once it has been asked for.
    costs: [OnceCell<f64>; 2],
    census: OnceCell<Census>,
}

impl<'a> Context<'a> {
    pub fn new(text: &'a str, query: &'a Query, catalog: &'a Catalog, options: &'a Options) -> Self {
        // The only statistics there are serve for any endpoint, though as mere hints if they name another.
        let only = catalog.view(None).filter(|_| catalog.endpoints().len() <= 1);
        let named = catalog.view(options.endpoint.as_deref());
        // An endpoint's published description must not hide the counts of a dump that names no endpoint.
        let is_counted = |dataset: &&Dataset| dataset.graphs().any(|graph| graph.exact);
        let dataset = named.filter(is_counted).or(only.filter(is_counted)).or(named).or(only);
        Self {
            text,
            query,
            sites: sites(query),
            catalog,
            dataset,
            options,
            costs: Default::default(),
            census: OnceCell::new(),
        }
    }

    /// The engine that the options name.
    pub fn engine(&self) -> Option<Engine> {
        self.options.engine
    }

    /// The engine whose gains and planner the advice is made for.
    pub fn profile(&self) -> Option<Engine> {
        self.options.profile.or(self.options.engine)
    }

    /// The site that holds this one, and the index of the element there.
    pub fn parent(&self, site: &Site) -> Option<(&Site<'a>, usize)> {
        site.parent.map(|(parent, index)| (&self.sites[parent], index))
    }

    /// The sites around this one, from the nearest outwards.
    pub fn ancestors(&self, site: &Site) -> impl Iterator<Item = &Site<'a>> {
        std::iter::successors(self.parent(site), |(site, _)| self.parent(site)).map(|(site, _)| site)
    }

    /// A copy of the query with the elements of one group changed.
    pub fn edit(&self, site: &Site, change: impl FnOnce(&mut Vec<Element>)) -> Query {
        self.query.with_group(site.group.origin, |group| change(&mut group.elements))
    }

    /// A copy of the query with the query or subquery around a site changed.
    pub fn edit_select(&self, site: &Site, change: impl FnOnce(&mut Select)) -> Query {
        self.query.with_select(site.select.origin, change)
    }

    /// The statistics for estimates at a site.
    pub fn graph<'e>(&self, estimator: &Estimator<'e>, site: &Site) -> Graph<'e> {
        match site.graph {
            _ if site.service.is_some() => None,
            ActiveGraph::Default => estimator.default_graph(self.query),
            ActiveGraph::Named(iri) => estimator.named_graph(&Term::Iri(iri.clone())),
            ActiveGraph::Variable(var) => estimator.named_graph(&Term::Var(var)),
        }
    }

    /// The estimated rows of these elements as a group of their own at a site.
    pub fn rows(&self, site: &Site, elements: &[Element]) -> f64 {
        let estimator = Estimator::new(self.dataset);
        estimator.group(&Group::new(elements.to_vec()), self.graph(&estimator, site)).count
    }

    /// How many times less work a store of this style is estimated to do for `changed`. None without statistics.
    pub(crate) fn modelled_gain(&self, changed: &Query, style: Style) -> Option<f64> {
        let estimator = Estimator::new(Some(self.dataset?));
        let original = self.costs[style as usize].get_or_init(|| cost::of_query(self.query, &estimator, style));
        let slack = if self.profile().is_some() { 1.0 } else { UNKNOWN_STORE_SLACK };
        Some((original + slack) / (cost::of_query(changed, &estimator, style) + slack))
    }

    /// The shapes in this query that stores get wrong.
    pub fn census(&self) -> &Census {
        self.census.get_or_init(|| self.census_of(self.query, &self.sites))
    }

    /// The same for a changed copy of it.
    pub fn census_of(&self, query: &Query, sites: &[Site]) -> Census {
        // Wikidata runs Blazegraph, but its data never spells the type of a string out.
        let keeps_string_types = matches!(self.engine(), Some(Engine::Blazegraph | Engine::Virtuoso));
        let counts_mix_string_types =
            self.dataset.is_some_and(|dataset| dataset.spells_out_strings.unwrap_or(keeps_string_types));
        let setting = Setting {
            is_union: self.union_default_graph() == Some(true),
            equality_spans_string_types: self.engine().map_or(counts_mix_string_types, |it| it == Engine::Blazegraph),
            counts_mix_string_types,
        };
        Census::of(&Survey::new(self.text, query, sites, setting), self.engine())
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
