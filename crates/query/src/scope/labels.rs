//! Wikibase's label service: which variables it fills, and from what.
//!
//! It adds values to the rows that it is given, and never adds or removes a row. A variable that has a value keeps it.

use std::rc::Rc;

use sparql_stores::{lookup, wikibase};

use super::{Site, Vars};
use crate::model::{Element, ElementKind, Head, Iri, LABEL_SUFFIXES, Select, Term, Var, VarSet, Variables};

/// The predicates behind [`LABEL_SUFFIXES`], in that order.
const PREDICATES: [&str; 3] = [wikibase::ALIAS, wikibase::LABEL, wikibase::DESCRIPTION];

pub struct LabelService {
    /// As they are written, each once, the preferred first.
    pub languages: Vec<Rc<str>>,
    /// Whether its block names no label, so that it goes by the names of the columns. No `FILTER` or `BIND` sees those.
    pub is_automatic: bool,
    pub lookups: Vec<LabelLookup>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LabelLookup {
    pub subject: Term,
    pub predicate: Iri,
    pub target: Var,
}

impl LabelLookup {
    /// What the name of `target` asks for: the label of `?x` for `?xLabel`. None if the query has no `?x`.
    pub fn by_name(variables: &Variables, target: Var) -> Option<Self> {
        let name = variables.name(target);
        let (subject, predicate) =
            LABEL_SUFFIXES.iter().zip(PREDICATES).find_map(|(suffix, it)| Some((name.strip_suffix(suffix)?, it)))?;
        Some(Self { subject: Term::Var(variables.find(subject)?), predicate: Iri::new(predicate), target })
    }
}

impl LabelService {
    /// The service as it works in the pattern of `select`. None for another element, and for a block that the service
    /// refuses or whose predicate is a variable.
    pub fn read(element: &Element, select: &Select, variables: &Variables) -> Option<Self> {
        let ElementKind::Service { group, .. } = &element.kind else { return None };
        if !is_label_service(element) {
            return None;
        }
        let (mut languages, mut lookups) = (Vec::<Rc<str>>::new(), Vec::new());
        for inner in group.elements.iter().filter(|inner| inner.as_hint().is_none()) {
            let triple = inner.as_triple()?;
            let predicate = triple.predicate()?.clone();
            if triple.subject.as_iri().is_none_or(|iri| iri.as_str() != wikibase::SERVICE_PARAMETER) {
                lookups.push(LabelLookup {
                    subject: triple.subject.clone(),
                    predicate,
                    target: triple.object.as_var()?,
                });
            } else if predicate.as_str().strip_prefix(wikibase::ONTOLOGY) == Some("language") {
                let Term::Literal(list) = &triple.object else { return None };
                for language in list.lexical.split(',').map(str::trim) {
                    if !languages.iter().any(|known| &**known == language) {
                        languages.push(language.into());
                    }
                }
            }
        }
        let is_automatic = lookups.is_empty();
        if is_automatic {
            lookups.extend(plain_columns(select).into_iter().filter_map(|var| LabelLookup::by_name(variables, var)));
        }
        Some(Self { languages, is_automatic, lookups })
    }

    pub fn targets(&self) -> VarSet {
        self.lookups.iter().map(|lookup| lookup.target).collect()
    }

    pub fn subjects(&self) -> VarSet {
        self.lookups.iter().filter_map(|lookup| lookup.subject.as_var()).collect()
    }
}

/// The variables that a query hands out as they are.
fn plain_columns(select: &Select) -> Vec<Var> {
    match &select.head {
        Head::Ask => Vec::new(),
        _ if select.is_star() => Vars::of_group(&select.pattern).possible.iter().collect(),
        Head::Select { columns, .. } => {
            columns.iter().filter(|column| column.expression.is_none()).map(|column| column.var).collect()
        }
        Head::Construct { template, .. } => Vars::of_group(template).mentioned.iter().collect(),
        Head::Describe { targets } => targets.iter().filter_map(Term::as_var).collect(),
    }
}

pub fn is_label_service(element: &Element) -> bool {
    matches!(&element.kind, ElementKind::Service { endpoint: Term::Iri(iri), .. } if lookup::is_label_service(iri.as_str()))
}

/// The variable from which the label service fills `label`: `?x` for `?xLabel`, `?xAltLabel` and `?xDescription`.
pub fn labelled_variable(variables: &Variables, label: Var) -> Option<Var> {
    LabelLookup::by_name(variables, label)?.subject.as_var()
}

impl Site<'_> {
    /// The label service at `index`, without the lookups whose target the patterns of the group always bind.
    pub fn label_service(&self, index: usize, variables: &Variables) -> Option<LabelService> {
        let mut service = LabelService::read(&self.elements()[index], self.select, variables)?;
        service.lookups.retain(|lookup| !self.vars.certain.contains(lookup.target));
        Some(service)
    }
}
