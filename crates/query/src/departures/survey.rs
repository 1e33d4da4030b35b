//! A query with what its departures are told by: for each group, the variables that are bound around it.

use crate::model::{Element, ElementKind, Expression, Query, Triple, VarSet};
use crate::scope::{Role, Site, Vars, is_label_service, labelled_variable};

/// What decides, beside the query, whether a shape does harm.
#[derive(Clone, Copy, Debug, Default)]
pub struct Setting {
    /// The store's default graph is known to be the union of its named graphs.
    pub is_union: bool,
    /// The store holds triples, and no graphs.
    pub has_one_graph: bool,
    /// `?v = "x"` may match a value that was loaded as `"x"^^xsd:string`, which the pattern `"x"` would not.
    pub equality_spans_string_types: bool,
    /// The statistics may have counted such values as plain strings.
    pub counts_mix_string_types: bool,
}

pub struct Survey<'s> {
    /// The text that the query's origins point into.
    pub text: &'s str,
    pub query: &'s Query,
    pub sites: &'s [Site<'s>],
    pub setting: Setting,
    /// The variables that an expression gives their value, and the labels of Wikidata's service. The scope analysis
    /// allows that they are unbound, which takes an error.
    pub computed: VarSet,
    /// By site: what its surroundings may bind. The standard hides most of that from it, and stores let it leak in.
    outside: Vec<VarSet>,
    /// By site and element: what the joined elements from there on may bind.
    joined_from: Vec<Vec<VarSet>>,
}

/// One element in its group.
#[derive(Clone, Copy)]
pub struct Place<'s> {
    pub survey: &'s Survey<'s>,
    pub site: &'s Site<'s>,
    pub index: usize,
    id: usize,
}

impl<'s> Survey<'s> {
    pub fn new(text: &'s str, query: &'s Query, sites: &'s [Site<'s>], setting: Setting) -> Self {
        let joined_from: Vec<Vec<VarSet>> = sites.iter().map(joined_from).collect();
        let mut outside: Vec<VarSet> = Vec::new();
        for site in sites {
            let mut around = site.parent.map_or(VarSet::new(), |(parent, index)| {
                sites[parent].before(index).possible.union(&joined_from[parent][index + 1]).union(&outside[parent])
            });
            if site.role == Role::Where {
                if !site.select.is_star() {
                    around = around.intersection(&site.select.columns().iter().map(|column| column.var).collect());
                }
                around.add(&Vars::of_elements(&site.select.values).possible);
            }
            outside.push(around);
        }
        Self { text, query, sites, setting, computed: computed(query, sites), outside, joined_from }
    }

    pub fn count_elements(&'s self, test: impl Fn(Place<'s>) -> bool) -> usize {
        let places = |(id, site): (usize, &'s Site<'s>)| {
            (0..site.elements().len()).map(move |index| Place { survey: self, site, index, id })
        };
        // Another endpoint evaluates what is in a SERVICE.
        let own = self.sites.iter().enumerate().filter(|(_, site)| site.service.is_none());
        own.flat_map(places).filter(|place| test(*place)).count()
    }

    pub fn own_sites(&self) -> impl Iterator<Item = &'s Site<'s>> {
        self.sites.iter().filter(|site| site.service.is_none())
    }

    /// The pattern of the query and of each subquery.
    pub fn selects(&self) -> impl Iterator<Item = &'s Site<'s>> {
        self.own_sites().filter(|site| site.role == Role::Where)
    }

    pub fn count_triples(&self, test: impl Fn(&Triple) -> bool) -> usize {
        self.own_sites().flat_map(|site| site.group.triples()).filter(|triple| test(triple)).count()
    }

    /// Counts among all parts of the filters and BINDs.
    pub fn count_expressions(&self, test: impl Fn(&Expression) -> bool) -> usize {
        let mut count = 0;
        for expression in self.own_sites().flat_map(Site::elements).filter_map(expression_of) {
            expression.walk(&mut |part| count += usize::from(test(part)));
        }
        count
    }
}

impl<'s> Place<'s> {
    pub fn element(self) -> &'s Element {
        &self.site.elements()[self.index]
    }

    pub fn vars(self) -> &'s Vars {
        &self.site.element_vars[self.index]
    }

    pub fn before(self) -> &'s Vars {
        self.site.before(self.index)
    }

    /// What is bound around its group.
    pub fn outside(self) -> &'s VarSet {
        &self.survey.outside[self.id]
    }

    /// What the joined elements after it bind.
    pub fn later(self) -> &'s VarSet {
        &self.survey.joined_from[self.id][self.index + 1]
    }

    /// The element that holds its group, and so on outwards.
    pub fn holders(self) -> impl Iterator<Item = Self> {
        let holder = |place: &Self| {
            let (id, index) = place.site.parent?;
            Some(Self { survey: place.survey, site: &place.survey.sites[id], index, id })
        };
        std::iter::successors(holder(&self), holder)
    }

    /// Whether its own group, or one around that, has this role.
    pub fn is_within(self, role: Role) -> bool {
        self.site.role == role || self.holders().any(|holder| holder.site.role == role)
    }
}

pub fn expression_of(element: &Element) -> Option<&Expression> {
    match &element.kind {
        ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } => Some(expression),
        _ => None,
    }
}

fn joined_from(site: &Site) -> Vec<VarSet> {
    let mut suffixes = vec![VarSet::new(); site.elements().len() + 1];
    for (index, element) in site.elements().iter().enumerate().rev() {
        suffixes[index] = suffixes[index + 1].clone();
        if element.is_joined() {
            suffixes[index].add(&site.element_vars[index].possible);
        }
    }
    suffixes
}

fn computed(query: &Query, sites: &[Site]) -> VarSet {
    let mut vars = VarSet::new();
    for site in sites {
        for element in site.elements() {
            if let ElementKind::Bind { var, .. } = element.kind {
                vars.insert(var);
            }
            if is_label_service(element) {
                vars.extend(query.variables.iter().filter(|&var| labelled_variable(&query.variables, var).is_some()));
            }
        }
        if site.role == Role::Where {
            vars.extend(site.select.columns().iter().filter(|column| column.expression.is_some()).map(|it| it.var));
            vars.extend(site.select.modifiers.group_by.iter().filter_map(|key| key.alias));
        }
    }
    vars
}
