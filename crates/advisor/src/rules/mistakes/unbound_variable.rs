//! Finds a variable that is selected, sorted by or tested where nothing binds it.
//!
//! Such a column is always empty, and a filter that compares such a variable rejects every row, after the store has
//! done all the work of finding them. The cause is a slip in the name, or scope: a filter sees only its own group, a
//! `BIND` only what stands before it, and nothing sees a variable that a subquery does not select.
//!
//! Before:
//! ```sparql
//! SELECT ?person ?nmae WHERE { ?person :name ?name }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?person ?name WHERE { ?person :name ?name }
//! ```
//!
//! The fix changes the results. Not reported: the names that Wikidata's label service fills, a template's parameters,
//! `$name` in a query that otherwise writes `?name`, a spare name that makes one branch of `IF` unbound, and the
//! arguments of a query that has no pattern and only computes.

use sparql_estimate::Context;
use sparql_query::model::{
    Column, Element, ElementKind, Expression, ExpressionKind, Head, Origin, Select, Term, Var, VarSet,
};
use sparql_query::scope::{Role, Site, Vars, is_label_service, labelled_variable};

use super::near;
use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::UnboundVariable,
    summary: "A variable is selected or tested where nothing binds it",
    check: Check::Query(check),
};

/// More would repeat one cause, and each costs a search for the near name.
const MOST_VARIABLES: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Column,
    Template,
    Modifier,
    Filter,
    Bind,
}

struct Reading<'a> {
    var: Var,
    origin: Origin,
    place: Place,
    site: &'a Site<'a>,
    visible: VarSet,
}

struct Search<'a> {
    cx: &'a Context<'a>,
    /// Bound by something, somewhere in the query.
    bound: VarSet,
    /// Reported already, or filled by the label service.
    settled: VarSet,
    found: Vec<Reading<'a>>,
}

fn check<'a>(cx: &'a Context<'a>) -> Vec<Advice> {
    let (mut bound, mut has_labels, mut reads_data) = (VarSet::new(), false, false);
    cx.query.walk(&mut |element| {
        has_labels |= is_label_service(element);
        reads_data |= element.as_triple().is_some();
    });
    // A query that only computes is the body of a function, whose caller binds the arguments.
    if !reads_data {
        return Vec::new();
    }
    for site in &cx.sites {
        bound.add(&own_bindings(site));
    }
    let variables = &cx.query.variables;
    let labels = variables.iter().filter(|&var| has_labels && labelled_variable(variables, var).is_some());
    let mut search = Search { cx, bound, settled: labels.collect(), found: Vec::new() };
    for site in &cx.sites {
        if site.role == Role::Where {
            search.head(site);
        }
        // Vendor syntax and a store's own services have their own rules of scope.
        if !(site.frozen && site.service.is_some()) {
            search.elements(site);
        }
    }
    let is_leftover = |reading: &&Reading| {
        reading.place == Place::Column
            && !search.bound.contains(reading.var)
            && near::variable(cx, reading.var, &reading.visible).is_none()
    };
    // Columns that outlived their patterns are one fault.
    let (leftovers, others): (Vec<&Reading>, Vec<&Reading>) = search.found.iter().partition(is_leftover);
    let together = leftovers.first().map(|first| (*first, leftovers.iter().map(|reading| reading.var).collect()));
    let all = together.into_iter().chain(others.into_iter().map(|reading| (reading, VarSet::of(reading.var))));
    all.map(|(reading, vars)| advise(cx, reading, &vars, &search.bound)).collect()
}

/// What the group binds itself, rather than passes on from a subquery's list of columns.
fn own_bindings(site: &Site) -> VarSet {
    let mut own = VarSet::new();
    for (element, vars) in site.elements().iter().zip(&site.element_vars) {
        match &element.kind {
            ElementKind::Select(select) => {
                own.extend(
                    select.columns().iter().filter(|column| column.expression.is_some()).map(|column| column.var),
                );
            }
            ElementKind::Graph { name, .. } => own.extend(name.as_var()),
            ElementKind::Triple(_) | ElementKind::Bind { .. } | ElementKind::Values(_) | ElementKind::Opaque(_) => {
                own.add(&vars.possible);
            }
            _ => {}
        }
    }
    own
}

impl<'a> Search<'a> {
    fn head(&mut self, site: &'a Site<'a>) {
        let select = site.select;
        let trailing = Vars::of_elements(&select.values).possible;
        self.bound.add(&trailing);
        let mut visible = site.vars.possible.union(&site.injected).union(&trailing);
        visible.extend(select.modifiers.group_by.iter().filter_map(|key| key.alias));
        visible.extend(select.columns().iter().filter(|column| column.expression.is_some()).map(|column| column.var));
        for column in select.columns() {
            match &column.expression {
                Some(expression) => self.expression(expression, Place::Column, site, &visible),
                // The columns of the query that stands for an update are the variables of its templates.
                None if site.is_top() && self.cx.options.frame.is_some() => {
                    self.note(column.var, column.origin, Place::Template, site, &visible);
                }
                None => self.note(column.var, column.origin, Place::Column, site, &visible),
            }
        }
        match &select.head {
            Head::Construct { template, .. } => {
                for element in &template.elements {
                    for var in Vars::of_element(element).mentioned.iter() {
                        self.note(var, element.origin, Place::Template, site, &visible);
                    }
                }
            }
            Head::Describe { targets } => {
                for var in targets.iter().filter_map(Term::as_var) {
                    self.note(var, select.head_origin, Place::Template, site, &visible);
                }
            }
            Head::Select { .. } | Head::Ask => {}
        }
        select.expressions().for_each(|expression| self.expression(expression, Place::Modifier, site, &visible));
    }

    fn elements(&mut self, site: &'a Site<'a>) {
        let in_filters = site.vars.possible.union(&site.outer);
        for (index, element) in site.elements().iter().enumerate() {
            match &element.kind {
                ElementKind::Filter(condition) => self.expression(condition, Place::Filter, site, &in_filters),
                ElementKind::Bind { expression, .. } => {
                    self.expression(expression, Place::Bind, site, &site.before(index).possible.union(&site.injected));
                }
                _ => {}
            }
        }
    }

    fn expression(&mut self, expression: &Expression, place: Place, site: &'a Site<'a>, visible: &VarSet) {
        let mut spare = VarSet::new();
        expression.walk(&mut |part| {
            let branches = part.as_call("IF").into_iter().flatten().skip(1).filter_map(Expression::as_var);
            spare.extend(branches.filter(|&var| !self.bound.contains(var)));
            if let ExpressionKind::Term(Term::Var(var)) = part.kind
                && !(spare.contains(var) && near::variable(self.cx, var, visible).is_none())
            {
                self.note(var, part.origin, place, site, visible);
            }
        });
    }

    fn note(&mut self, var: Var, origin: Origin, place: Place, site: &'a Site<'a>, visible: &VarSet) {
        let variables = &self.cx.query.variables;
        if visible.contains(var) || self.settled.contains(var) || variables.is_blank(var) {
            return;
        }
        self.settled.insert(var);
        // SHACL and many libraries bind `$name` before the query runs.
        let text = self.cx.text;
        let is_prebound = || text.contains(&format!("${}", variables.name(var))) && text.contains('?');
        if self.found.len() < MOST_VARIABLES && !is_prebound() {
            self.found.push(Reading { var, origin, place, site, visible: visible.clone() });
        }
    }
}

fn advise(cx: &Context, reading: &Reading, vars: &VarSet, bound: &VarSet) -> Advice {
    let Reading { var, origin, place, ref visible, .. } = *reading;
    let name = cx.vars(vars);
    let effect = match place {
        Place::Column if vars.len() > 1 => "So these columns get no value from them.",
        Place::Column => "So this column gets no value from it.",
        Place::Template => "So nothing is produced for it.",
        Place::Modifier => "So it has no effect on grouping or order.",
        Place::Filter => "A comparison with an unbound variable is an error, which rejects the row.",
        Place::Bind => "So this BIND gets no value from it.",
    };
    let is_computed = |column: &Column| column.var == var && column.expression.is_some();
    if matches!(place, Place::Filter | Place::Bind) && reading.site.select.columns().iter().any(is_computed) {
        let explanation = format!(
            "SELECT computes {name} only after the pattern has been matched. {effect} Compute it with a BIND, or test an \
             aggregate in HAVING."
        );
        return Advice::new(origin, format!("{name} is not bound yet"), explanation).severity(Severity::Warning);
    }
    if bound.contains(var) {
        let explanation = format!("{} {effect}", why_hidden(cx, reading));
        return Advice::new(origin, format!("{name} is not bound here"), explanation)
            .severity(if is_idle_column(cx, reading, var) { Severity::Info } else { Severity::Warning })
            .propose(lifted_bind(cx, reading));
    }
    let keys: VarSet =
        reading.site.select.modifiers.group_by.iter().filter_map(|key| key.expression.as_var()).collect();
    let is_key = place == Place::Modifier && keys.contains(var);
    let meant = near::variable(cx, var, visible).filter(|&meant| !(is_key && keys.contains(meant)));
    let is_idle_key = is_key && keys.len() > 1 && mentions(reading.site.select, var) == 1;
    let is_idle = meant.is_none() && (is_idle_key || vars.iter().all(|var| is_idle_column(cx, reading, var)));
    let label_of = if cx.text.contains("wdt:") { labelled_variable(&cx.query.variables, var) } else { None };
    let (hint, cause) = match (meant, label_of) {
        (Some(meant), _) => (format!(": did you mean {}?", cx.var(meant)), ""),
        (None, Some(_)) => (String::new(), " Wikidata fills such names only with SERVICE wikibase:label in the query."),
        (None, None) => (String::new(), ""),
    };
    let explanation = format!("No pattern, BIND or VALUES gives {name} a value. {effect}{cause}");
    Advice::new(origin, format!("Nothing binds {name}{hint}"), explanation)
        .severity(if is_idle { Severity::Info } else { Severity::Warning })
        .propose(meant.and_then(|meant| near::rename(cx, var, meant)))
}

/// An empty column of a subquery does no harm if the query around it binds the variable itself, or never reads it.
fn is_idle_column(cx: &Context, reading: &Reading, var: Var) -> bool {
    let Reading { place, site, .. } = *reading;
    if place != Place::Column || site.is_top() {
        return false;
    }
    let reads = |other: &Site| {
        let (select, mut elements) = (other.select, other.elements().iter().zip(&other.element_vars));
        select.columns().is_empty()
            || select.columns().iter().any(|column| column.var == var)
            || mentions(select, var) > 0
            || elements.any(|(element, vars)| !element.is_joined() && vars.mentioned.contains(var))
    };
    let binds = |other: &Site| {
        std::ptr::eq(other.select, &cx.query.body)
            && (other.vars.certain.contains(var) || own_bindings(other).contains(var))
    };
    let mut others = cx.sites.iter().filter(|other| !std::ptr::eq(other.select, site.select));
    others.clone().any(binds) || !others.any(reads)
}

/// How many of the expressions in a query's head and modifiers read `var`.
fn mentions(select: &Select, var: Var) -> usize {
    select.expressions().filter(|expression| Vars::of_expression(expression).mentioned.contains(var)).count()
}

/// Moves a `BIND` that reads only variables from before its group to where it sees them.
fn lifted_bind(cx: &Context, reading: &Reading) -> Option<Proposal> {
    let site = reading.site;
    if reading.place != Place::Bind || site.frozen || !matches!(site.role, Role::Optional | Role::Nested) {
        return None;
    }
    let (parent, index) = cx.parent(site)?;
    let at = site.elements().iter().position(|it| it.origin.range().contains(&reading.origin.range().start))?;
    let ElementKind::Bind { expression, var } = &site.elements()[at].kind else { return None };
    let (inputs, outside) = (Vars::of_expression(expression).mentioned, &parent.before(index).possible);
    if !inputs.is_subset(outside) || inputs.intersects(&site.vars.possible) || outside.contains(*var) {
        return None;
    }
    let bind = site.elements()[at].clone();
    let query = cx.edit(parent, |elements| {
        if let ElementKind::Optional(group) | ElementKind::Group(group) = &mut elements[index].kind {
            group.elements.remove(at);
        }
        elements.insert(index, bind);
    });
    let change = format!("{} gets a value, which narrows the patterns that use it.", cx.var(*var));
    Some(Proposal::new(Variant::Lift, "Move the BIND before the braces", query).changing_results(change))
}

fn why_hidden(cx: &Context, reading: &Reading) -> String {
    let Reading { var, place, site, .. } = *reading;
    let name = cx.var(var);
    let within = |test: &dyn Fn(&Element) -> bool| {
        let mut found = false;
        site.group.walk(&mut |element| found |= test(element) && Vars::of_element(element).mentioned.contains(var));
        found
    };
    let is_in_test = within(&|element| {
        matches!(element.kind, ElementKind::Minus(_))
            || element.as_filter().is_some_and(|f| f.has_exists() && place != Place::Filter)
    });
    // A named subquery stands outside the group that includes it.
    let is_inner_binding = |other: &Site| {
        let is_column = other.select.columns().iter().any(|column| column.var == var);
        !std::ptr::eq(other.select, site.select) && (is_column || own_bindings(other).contains(var))
    };
    let is_private = within(&|element| matches!(element.kind, ElementKind::Select(_)))
        || site.is_top() && cx.sites.iter().any(is_inner_binding);
    if place == Place::Bind && site.vars.possible.contains(var) {
        format!("A BIND sees only what stands before it, and {name} is bound after it. Move the BIND down.")
    } else if is_private {
        format!("A subquery binds {name} but does not select it, so it stays private to the subquery.")
    } else if is_in_test {
        format!("{name} occurs only within a MINUS or an EXISTS, which test rows and bind nothing.")
    } else {
        format!(
            "{name} is bound outside these braces. By the standard a group is evaluated on its own, so it cannot see \
             that value, although some stores pass it in."
        )
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::findings;

    #[test]
    fn reports() {
        insta::assert_snapshot!(findings(
            &super::RULE,
            "",
            &[
                "SELECT ?s ?lable { ?s :p ?label }",
                "SELECT ?born ?died ?s { ?s :p ?label }",
                "SELECT ?s ?label ?lable { ?s :p ?label }",
                "SELECT ?s { ?s :p ?age FILTER(?limit > ?age) } ORDER BY ?item2",
                "SELECT * { BIND(?a + 1 AS ?b) ?s :p ?a }",
                "SELECT * { ?s :p ?a OPTIONAL { BIND(IRI(?a) AS ?b) ?b :q ?c } }",
                "SELECT ?s ?o { { SELECT ?s { ?s :p ?o } } }",
                "SELECT ?o { ?s a :C MINUS { ?s :p ?o } }",
                "SELECT * { ?s :p ?a { ?s :q ?b FILTER(?a = ?b) } }",
                "SELECT * { ?s :p ?a FILTER(?a > ?least) } VALUES ?least { 1 }",
                "CONSTRUCT { ?s :q ?valeu } { ?s :p ?value }",
                "PREFIX wdt: <http://www.wikidata.org/prop/direct/> SELECT ?sLabel { ?s wdt:P31 ?o }",
            ],
        ));
    }

    #[test]
    fn accepts() {
        crate::rules::testing::assert_quiet(
            &super::RULE,
            "",
            &[
                "SELECT * { ?s :p ?a OPTIONAL { ?s :q ?b FILTER(?a = ?b) } }",
                "SELECT * { ?s :p ?a FILTER EXISTS { { ?s :q ?b FILTER(?a = ?b) } } }",
                "SELECT ?k (COUNT(*) AS ?n) { ?s :p ?a } GROUP BY (STR(?a) AS ?k) ORDER BY ?n",
                "SELECT ?sLabel { ?s :p ?a SERVICE <http://wikiba.se/ontology#label> { } }",
                "SELECT * { ?s :p ?a BIND(IF(?a > 1, ?a, ?nothing) AS ?b) }",
                "SELECT ?s { ?s :p ?a FILTER(?a = $value) }",
                "SELECT ?v { ?s :p ?o } VALUES ?v { 1 }",
                "SELECT (STR(?argument) AS ?result) { }",
                "CONSTRUCT { ?s :q [] } { ?s :p ?a }",
                "SELECT ?score { ?s :p ?o . ?o bif:contains 'x' OPTION (score ?score) }",
            ],
        );
    }
}
