use std::sync::{Arc, OnceLock};

use crate::combine::{combine_descriptions, merge_datasets};
use crate::names::Names;
use crate::{Contents, Dataset, Error, Schema, SubjectIndex};

/// Everything that has been loaded.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    datasets: Vec<Dataset>,
    /// One combined dataset for each endpoint.
    endpoints: Vec<Dataset>,
    /// What a query is checked against when no endpoint is named.
    whole: Option<Dataset>,
    schema: Schema,
    names: Names,
    subjects: OnceLock<SubjectIndex>,
}

impl Catalog {
    /// Adds what a file holds and returns the warnings about it. On an error nothing is added.
    pub fn load(&mut self, bytes: &[u8], name: &str) -> Result<Vec<String>, Error> {
        Ok(self.add_contents(crate::read(bytes, name)?))
    }

    /// Adds a file that is already read, and returns its warnings.
    pub fn add_contents(&mut self, contents: Contents) -> Vec<String> {
        self.schema.add(contents.schema);
        contents.datasets.into_iter().for_each(|dataset| self.insert(dataset));
        self.build_views();
        contents.warnings
    }

    /// Adds a dataset, unless the same statistics are loaded already.
    pub fn add(&mut self, dataset: Dataset) {
        self.insert(dataset);
        self.build_views();
    }

    fn insert(&mut self, dataset: Dataset) {
        if let Some(loaded) = self.datasets.iter_mut().find(|loaded| describes_same_data(loaded, &dataset)) {
            loaded.subjects = loaded.subjects.take().or(dataset.subjects);
        } else {
            self.names.add(&dataset);
            self.datasets.push(dataset);
        }
    }

    /// The axioms and shapes of all files together.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Whether any statistics list this class or predicate, in any graph or on any class.
    pub fn mentions(&self, iri: &str) -> bool {
        self.names.contains(iri)
    }

    /// The listed classes and predicates that have this namespace, or this local name.
    pub fn terms_with(&self, part: &str) -> &[Arc<str>] {
        self.names.with_part(part)
    }

    /// The datasets as they were loaded.
    pub fn datasets(&self) -> &[Dataset] {
        &self.datasets
    }

    /// One combined dataset for each endpoint that statistics name.
    pub fn endpoints(&self) -> &[Dataset] {
        &self.endpoints
    }

    /// The subjects of [`Self::endpoints`], by their places there. It is built when first asked for.
    pub fn subjects(&self) -> &SubjectIndex {
        self.subjects.get_or_init(|| SubjectIndex::new(&self.endpoints))
    }

    /// All that is known of one endpoint or, with none named, of all the data.
    ///
    /// An endpoint that no statistics name has no view.
    pub fn view(&self, endpoint: Option<&str>) -> Option<&Dataset> {
        match endpoint {
            Some(url) => self.endpoints.iter().find(|dataset| is_at(dataset, url)),
            None => self.whole.as_ref(),
        }
    }

    fn build_views(&mut self) {
        self.endpoints.clear();
        self.subjects.take();
        for url in self.datasets.iter().filter_map(|dataset| dataset.endpoint.as_deref()) {
            if !self.endpoints.iter().any(|view| is_at(view, url)) {
                let described: Vec<&Dataset> = self.datasets.iter().filter(|dataset| is_at(dataset, url)).collect();
                self.endpoints.extend(combine_descriptions(&described));
            }
        }
        self.whole = if self.endpoints.iter().filter(|view| view.graphs().next().is_some()).count() <= 1 {
            combine_descriptions(&self.datasets.iter().collect::<Vec<_>>())
        } else {
            let local: Vec<&Dataset> = self.datasets.iter().filter(|dataset| dataset.endpoint.is_none()).collect();
            let merged = self.endpoints.iter().cloned().chain(combine_descriptions(&local)).reduce(merge_datasets);
            merged.map(|dataset| Dataset { endpoint: None, engine: None, ..dataset })
        };
    }
}

fn describes_same_data(a: &Dataset, b: &Dataset) -> bool {
    if a.subjects.is_some() && b.subjects.is_some() && a.subjects != b.subjects {
        return false;
    }
    // Two dumps can have equal counts. Taken for one, they would prove what is false of both together.
    let is_same_source = match (&a.checksum, &b.checksum) {
        (Some(first), Some(second)) => {
            first == second && (!first.ends_with(Dataset::PARTLY_UNNAMED) || a.name == b.name)
        }
        _ => a.name == b.name || !a.is_counted(),
    };
    let Dataset { name, checksum, subjects, spells_out_strings, .. } = a.clone();
    is_same_source && *a == Dataset { name, checksum, subjects, spells_out_strings, ..b.clone() }
}

fn is_at(dataset: &Dataset, url: &str) -> bool {
    // A harvest leaves the query string out, since it may hold a key.
    let names = |own: &str, url: &str| own.trim_end_matches('/') == url.trim_end_matches('/');
    let bare = url.split_once('?').map_or(url, |(bare, _)| bare);
    dataset.endpoint.as_deref().is_some_and(|own| names(own, url) || names(own, bare))
}
