//! Without statistics: whether a group has few rows or many, by what anchors its patterns.
//!
//! Each pattern bounds the values of its variables, by its constants and by the bounds of its other variables. The
//! figures are orders of magnitude. Wikidata's come from [`wikibase`], and all others from the pattern's shape.

use rustc_hash::FxHashMap;
use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::model::{
    Element, ElementKind, Expression, ExpressionKind, Group, Iri, Origin, Path, PathKind, Select, Term, Triple, Var,
    Verb,
};
use sparql_query::scope::{Role, Site, Vars, is_label_service, is_magic};
use sparql_stores::wikibase::{self, Size};

use crate::Context;

/// From this many rows on, a query's form decides how long it takes.
pub const MANY: f64 = 1e4;
/// Up to this many, looking each of them up is quick.
pub const FEW: f64 = 1e3;
/// Of unknown data, only a constant subject or a short list says that the rows are few. A constant object may have millions.
const HANDFUL: f64 = 50.0;

const UNKNOWN: Size = Size { triples: 1e5, per_subject: 1.5, per_object: 100.0, objects: 1e5 };
const TYPES: Size = Size { per_object: MANY, objects: 100.0, ..UNKNOWN };
const ANY: Size = Size { triples: 1e7, per_subject: 30.0, per_object: 100.0, objects: 1e7 };
/// How many nodes a repeated step reaches, along the link and against it.
const ANCESTORS: f64 = 10.0;
const DESCENDANTS: f64 = 30.0;
/// The rows of a search, or of whatever else a store computes.
const COMPUTED: f64 = 100.0;
/// A second constant on the same variable keeps about this share.
const SECOND_ANCHOR: f64 = 0.2;
const ROUNDS: usize = 6;

/// What a group's rows mean for advice on speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    Few,
    Several,
    Many,
}

impl Amount {
    /// As [`Breadth::at`].
    pub fn at(cx: &Context, site: &Site, ignored: Origin) -> Self {
        match Breadth::at(cx, site, ignored).rows {
            rows if rows >= MANY => Self::Many,
            rows if rows >= if cx.is_wikidata(site) { FEW } else { HANDFUL } => Self::Several,
            _ => Self::Few,
        }
    }
}

/// Upper bounds for some patterns.
#[derive(Clone, Debug, Default)]
pub struct Breadth {
    pub rows: f64,
    values: FxHashMap<Var, f64>,
}

/// One pattern on its own. An end is a variable, its distinct values, and the rows for one of them.
struct Link {
    rows: f64,
    ends: Vec<(Var, f64, f64)>,
}

impl Breadth {
    /// The distinct values of a variable. Infinite for one that the patterns do not bind.
    pub fn values(&self, var: Var) -> f64 {
        self.values.get(&var).copied().unwrap_or(f64::INFINITY)
    }

    /// These elements on their own.
    pub fn of(elements: &[Element]) -> Self {
        Self::default().joined(elements, Origin::NONE)
    }

    /// The group at a site, given the rows that enter it. The filters that overlap `ignored` narrow nothing.
    pub fn at(cx: &Context, site: &Site, ignored: Origin) -> Self {
        let mut around: Vec<&Site> = vec![site];
        while let Some(inner) = around.last().filter(|inner| !matches!(inner.role, Role::Where | Role::Minus))
            && let Some((parent, _)) = cx.parent(inner)
        {
            around.push(parent);
        }
        let start = Self::default().joined(around[around.len() - 1].select.values.as_slice(), ignored);
        around.iter().rev().fold(start, |given, site| given.joined(site.elements(), ignored))
    }

    fn joined(mut self, elements: &[Element], ignored: Origin) -> Self {
        let links: Vec<Link> = elements.iter().flat_map(|element| links(element, ignored)).collect();
        for link in links.iter().filter(|link| link.ends.len() == 1) {
            let (var, distinct, _) = link.ends[0];
            let known = self.values(var);
            let is_second = known.is_finite() && known.max(distinct) < UNKNOWN.triples * 10.0;
            self.values.insert(var, (known.min(distinct) * if is_second { SECOND_ANCHOR } else { 1.0 }).max(1.0));
        }
        (0..ROUNDS.min(links.len())).for_each(|_| links.iter().for_each(|link| self.narrow(link)));
        self.rows = links.iter().map(|link| self.rows_of(link)).fold(1.0, f64::max);
        // An OPTIONAL narrows nothing, but binds variables of its own.
        for group in elements.iter().filter_map(Element::as_optional) {
            let inner = self.clone().joined(&group.elements, ignored);
            inner.values.into_iter().for_each(|(var, count)| _ = self.values.entry(var).or_insert(count));
            self.rows = self.rows.max(inner.rows);
        }
        self
    }

    fn rows_of(&self, link: &Link) -> f64 {
        link.ends.iter().map(|&(var, _, each)| self.values(var) * each).fold(link.rows, f64::min)
    }

    fn narrow(&mut self, link: &Link) {
        let rows = self.rows_of(link);
        for &(var, distinct, _) in &link.ends {
            self.values.insert(var, self.values(var).min(distinct).min(rows));
        }
    }

    fn as_link(&self, vars: impl Iterator<Item = Var>) -> Link {
        let end = |var| {
            let distinct = self.values(var).min(self.rows);
            (var, distinct, (self.rows / distinct).max(1.0))
        };
        Link { rows: self.rows, ends: vars.map(end).collect() }
    }
}

fn links(element: &Element, ignored: Origin) -> Vec<Link> {
    let certain = || Vars::of_element(element).certain;
    let so_many = |rows: f64, vars: &mut dyn Iterator<Item = Var>| Breadth { rows, ..Breadth::default() }.as_link(vars);
    let of_group = |group: &Group| Breadth::default().joined(&group.elements, ignored);
    vec![match &element.kind {
        ElementKind::Triple(triple) if is_magic(triple) => so_many(COMPUTED, &mut triple.vars().iter()),
        ElementKind::Triple(triple) => of_triple(triple),
        ElementKind::Values(values) => so_many(values.rows.len().max(1) as f64, &mut certain().iter()),
        ElementKind::Bind { expression, var } if Vars::of_expression(expression).mentioned.is_empty() => {
            so_many(1.0, &mut [*var].into_iter())
        }
        ElementKind::Filter(condition) if !element.origin.range().contains(&ignored.range().start) => {
            let listed = condition.conjuncts().iter().filter_map(listed_values);
            return listed.map(|(var, count)| so_many(count, &mut [var].into_iter())).collect();
        }
        ElementKind::Service { .. } if is_label_service(element) => return Vec::new(),
        ElementKind::Service { group, .. } if group.triples().any(is_magic) => so_many(COMPUTED, &mut certain().iter()),
        ElementKind::Group(group) | ElementKind::Graph { group, .. } | ElementKind::Service { group, .. } => {
            of_group(group).as_link(certain().iter())
        }
        ElementKind::Include(include) => match &include.target {
            Some(target) => of_group(&target.group).as_link(target.certain.iter()),
            None => return Vec::new(),
        },
        ElementKind::Union(branches) => {
            let all: Vec<Breadth> = branches.iter().map(of_group).collect();
            let sum = |var| (var, all.iter().map(|branch| branch.values(var).min(branch.rows)).sum());
            let (rows, values) = (all.iter().map(|branch| branch.rows).sum(), certain().iter().map(sum).collect());
            Breadth { rows, values }.as_link(certain().iter())
        }
        ElementKind::Select(select) => of_select(select, of_group(&select.pattern)).as_link(certain().iter()),
        _ => return Vec::new(),
    }]
}

fn of_select(select: &Select, mut inner: Breadth) -> Breadth {
    let distinct = |vars: &mut dyn Iterator<Item = Option<Var>>| -> f64 {
        vars.map(|var| var.map_or(f64::INFINITY, |var| inner.values(var))).product()
    };
    let most = if select.is_grouped() {
        distinct(&mut select.modifiers.group_by.iter().map(|key| key.expression.as_var()))
    } else if select.is_distinct() && !select.is_star() {
        distinct(&mut select.columns().iter().map(|column| Some(column.var)))
    } else {
        f64::INFINITY
    };
    inner.rows = inner.rows.min(most).min(select.modifiers.limit.map_or(f64::INFINITY, |limit| limit.max(1) as f64));
    inner
}

/// The variable that a test holds to a list of constants, and their number.
fn listed_values(test: &Expression) -> Option<(Var, f64)> {
    let is_constant = |part: &Expression| part.as_term().is_some_and(Term::is_constant);
    match &test.kind {
        ExpressionKind::In { negated: false, needle, list } if list.iter().all(is_constant) => {
            Some((needle.as_var()?, list.len().max(1) as f64))
        }
        _ => {
            let (left, right, _) = test.as_equality()?;
            let (var, _) = [(left, right), (right, left)].into_iter().find(|(_, other)| is_constant(other))?;
            Some((var.as_var()?, 1.0))
        }
    }
}

/// Whether the triple's object is known to be one of a few values that many subjects share, such as a country.
pub fn has_shared_object(triple: &Triple) -> bool {
    triple.predicate().map(of_predicate).is_some_and(|size| size.objects * FEW <= size.triples)
}

fn of_triple(triple: &Triple) -> Link {
    let size = match &triple.verb {
        Verb::Var(_) => ANY,
        Verb::Iri(iri) => of_predicate(iri),
        Verb::Path(path) => of_path(path),
    };
    let of_object = match &triple.object {
        Term::Var(_) => size.triples,
        // A literal is taken for a name, unless the predicate has few values, as a language or a precision has.
        Term::Literal(_) if size.per_object < UNKNOWN.triples => size.per_object.min(3.0),
        Term::Literal(_) => size.per_object,
        Term::Iri(class) => instances(&triple.verb, class).unwrap_or(size.per_object),
    };
    let rows = if triple.subject.is_constant() { of_object.min(size.per_subject) } else { of_object };
    let each = if triple.object.is_constant() { 1.0 } else { size.per_subject };
    let subject = triple.subject.as_var().map(|var| (var, rows, each));
    let each = if triple.subject.is_constant() { 1.0 } else { size.per_object };
    let object = triple.object.as_var().map(|var| (var, size.objects.min(rows), each));
    let verb = if let Verb::Var(var) = triple.verb { Some((var, rows.min(MANY), UNKNOWN.triples)) } else { None };
    Link { rows, ends: [subject, verb, object].into_iter().flatten().collect() }
}

/// The instances of one of Wikidata's largest classes, if the verb starts with "instance of".
fn instances(verb: &Verb, class: &Iri) -> Option<f64> {
    let first = match verb {
        Verb::Iri(iri) => iri,
        Verb::Path(Path { kind: PathKind::Sequence(steps), .. }) => match &steps.first()?.kind {
            PathKind::Link(iri) => iri,
            _ => return None,
        },
        _ => return None,
    };
    wikibase::instances(first.as_str(), class.as_str())
}

fn of_predicate(predicate: &Iri) -> Size {
    if predicate.as_str() == RDF_TYPE { TYPES } else { wikibase::size(predicate.as_str()).unwrap_or(UNKNOWN) }
}

fn of_path(path: &Path) -> Size {
    let combine = |parts: &[Path], both: fn(Size, Size) -> Size| parts.iter().map(of_path).reduce(both).unwrap_or(ANY);
    match &path.kind {
        PathKind::Link(iri) => of_predicate(iri),
        PathKind::Negated { .. } => ANY,
        PathKind::ZeroOrOne(step) => of_path(step),
        PathKind::Inverse(step) => {
            let size = of_path(step);
            Size { per_subject: size.per_object, per_object: size.per_subject, objects: size.triples, ..size }
        }
        PathKind::ZeroOrMore(step) | PathKind::OneOrMore(step) => {
            let size = of_path(step);
            let is_inverse = size.per_subject > size.per_object;
            let (per_subject, per_object) =
                if is_inverse { (DESCENDANTS, ANCESTORS) } else { (ANCESTORS, DESCENDANTS) };
            Size { triples: size.triples * ANCESTORS, per_subject, per_object, objects: size.triples }
        }
        PathKind::Sequence(steps) => combine(steps, |first, then| Size {
            triples: first.triples.max(then.triples.min(first.triples * then.per_subject)),
            per_subject: first.per_subject * then.per_subject,
            per_object: (first.per_object * then.per_object).min(first.triples),
            objects: then.objects,
        }),
        PathKind::Alternative(options) => combine(options, |one, other| Size {
            triples: one.triples + other.triples,
            per_subject: one.per_subject + other.per_subject,
            per_object: one.per_object + other.per_object,
            objects: one.objects + other.objects,
        }),
    }
}

#[cfg(test)]
mod tests {
    use sparql_query::{Options, lower};

    use super::*;

    fn rows(pattern: &str) -> f64 {
        let options = Options { engine: Some(sparql_stores::Engine::Wikidata), ..Options::default() };
        let query = lower::read(&format!("PREFIX : <http://example.org/> ASK {{ {pattern} }}"), &options);
        Breadth::of(&query.unwrap().query.unwrap().body.pattern.elements).rows
    }

    #[test]
    fn an_anchor_keeps_the_rows_few_however_vast_the_predicates() {
        for pattern in [
            "wd:Q1741 wdt:P131+ ?area . ?area wdt:P31 ?kind",
            "VALUES ?city { wd:Q64 wd:Q1055 } OPTIONAL { ?city rdfs:label ?name }",
            "?person wdt:P31 wd:Q5 ; wdt:P214 '113230702'",
            "{ SELECT ?person { ?person wdt:P31 wd:Q5 } LIMIT 10 } ?person wdt:P106 ?job",
            "?ship a :Ship ; :flag ?flag FILTER(?ship = :argo)",
        ] {
            assert!(rows(pattern) <= FEW, "{pattern}: {}", rows(pattern));
        }
    }

    #[test]
    fn a_large_class_or_no_anchor_makes_them_many() {
        for pattern in [
            "?person wdt:P31 wd:Q5",
            "?item rdfs:label ?name",
            "?site wdt:P31/wdt:P279* wd:Q23413",
            "wd:Q1741 wdt:P17 ?country . ?place wdt:P17 ?country",
            "{ ?ship a :Ship } UNION { :argo :like ?ship }",
        ] {
            assert!(rows(pattern) >= MANY, "{pattern}: {}", rows(pattern));
        }
    }
}
