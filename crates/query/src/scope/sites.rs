//! Works out each group's [`Site`], from the top down.

use super::barrier::{is_magic, is_query_hint, is_volatile};
use super::{ActiveGraph, Role, Site, Vars, is_label_service, labelled_variable};
use crate::model::{
    Aggregate, Element, ElementKind, ExpressionKind, Group, Head, HintScope, Iri, Query, Select, Term, Var, VarSet,
};

/// Every group of the query, outermost first: those of the body in the order of the text, then the named subqueries'.
pub fn sites(query: &Query) -> Vec<Site<'_>> {
    let (mut is_unknown, mut has_hints, mut is_ordered, mut labelled) = (false, false, false, false);
    query.walk(&mut |element| {
        is_unknown |= element.as_triple().is_some_and(is_query_hint);
        is_unknown |= matches!(&element.kind, ElementKind::Include(include) if include.target.is_none());
        has_hints |= element.as_hint().is_some();
        is_ordered |= keeps_order(element, HintScope::Query);
        labelled |= is_label_service(element);
    });
    let variables = &query.variables;
    let mut builder = Builder { query, sites: Vec::new(), labelled: VarSet::new(), has_hints };
    if labelled {
        let pairs = variables.iter().filter_map(|label| Some([label, labelled_variable(variables, label)?]));
        builder.labelled.extend(pairs.flatten());
    }
    // In `CONSTRUCT WHERE`, one blank node is a variable of the pattern and a new node of the template.
    // A hint there would have to be written into the template too.
    let is_own_template = matches!(query.body.head, Head::Construct { short: true, .. })
        && (has_hints || variables.iter().any(|var| variables.is_blank(var)));
    let outside = &variables.outside;
    // Unknown text may see any variable, as a caller does those that it binds.
    let is_seen = |var: &Var| outside.bound.contains(*var) || outside.is_open && !variables.is_blank(*var);
    let top = Surroundings {
        parent: None,
        select: &query.body,
        graph: ActiveGraph::Default,
        service: None,
        injected: variables.iter().filter(is_seen).collect(),
        correlated: outside.is_correlated,
        has_no_columns: false,
        frozen: is_unknown || is_own_template,
        is_ordered,
    };
    builder.select(&query.body, top.clone(), true);
    for named in &query.named_subqueries {
        let around = Surroundings { frozen: top.frozen || named.group.as_select().is_none(), ..top.clone() };
        // Any of its columns, and how often a row occurs, may matter where it is included.
        builder.group(&named.group, Role::Named, &around, Vars::of_group(&named.group).possible, &VarSet::new(), true);
    }
    builder.sites
}

fn keeps_order(element: &Element, scope: HintScope) -> bool {
    element.as_hint().is_some_and(|hint| hint.keeps_order && hint.scope == scope)
}

/// What a group inherits from those around it.
#[derive(Clone)]
struct Surroundings<'q> {
    parent: Option<(usize, usize)>,
    select: &'q Select,
    graph: ActiveGraph<'q>,
    service: Option<&'q Term>,
    injected: VarSet,
    correlated: bool,
    has_no_columns: bool,
    frozen: bool,
    is_ordered: bool,
}

struct Builder<'q> {
    query: &'q Query,
    sites: Vec<Site<'q>>,
    /// What the label service reads and writes by name, without mentioning it.
    labelled: VarSet,
    has_hints: bool,
}

impl<'q> Builder<'q> {
    fn select(&mut self, select: &'q Select, mut around: Surroundings<'q>, duplicates_matter_above: bool) {
        let outside = Vars::outside_pattern(select);
        let inside = Vars::of_group(&select.pattern);
        let mut needed = outside.mentioned.union(&around.injected).union(&self.labelled);
        if select.is_star() {
            needed.extend(inside.possible.iter().filter(|&var| !self.query.variables.is_blank(var)));
        }
        around.select = select;
        if self.has_hints {
            select.pattern.walk(&mut |element| around.is_ordered |= keeps_order(element, HintScope::SubQuery));
        }
        around.has_no_columns |=
            select.is_star() && inside.possible.iter().all(|var| self.query.variables.is_blank(var));
        // `COUNT(DISTINCT *)` sees every variable, so no rewrite could add or drop one.
        around.frozen |= any_aggregate(select, &|aggregate| aggregate.distinct && aggregate.arguments.is_empty());
        let is_open = self.query.variables.outside.is_open;
        let duplicates_matter = outside.fixed || is_open || self.counts_duplicates(select, duplicates_matter_above);
        self.group(&select.pattern, Role::Where, &around, needed, &VarSet::new(), duplicates_matter);

        let visible = inside.possible.union(&outside.mentioned);
        for expression in select.expressions() {
            expression.for_each_group(&mut |group| self.correlated(group, Role::Exists, &around, &visible));
        }
    }

    fn counts_duplicates(&self, select: &Select, above: bool) -> bool {
        if select.is_grouped() {
            return any_aggregate(select, &|aggregate| !aggregate.ignores_duplicates());
        }
        let sliced = select.modifiers.is_sliced();
        match &select.head {
            Head::Select { .. } => !select.is_distinct() && (above || sliced),
            Head::Ask | Head::Describe { .. } => sliced,
            // Each row makes new blank nodes.
            Head::Construct { template, .. } => {
                let vars = Vars::of_group(template);
                sliced || vars.fixed || vars.mentioned.iter().any(|var| self.query.variables.is_blank(var))
            }
        }
    }

    fn correlated(&mut self, group: &'q Group, role: Role, around: &Surroundings<'q>, visible: &VarSet) {
        let injected = around.injected.union(visible);
        let around = Surroundings { injected: injected.clone(), correlated: true, ..around.clone() };
        let (needed, duplicates_matter) = match role {
            Role::Exists => (injected, false),
            _ => (injected.union(&Vars::of_group(group).possible), true),
        };
        self.group(group, role, &around, needed, &VarSet::new(), duplicates_matter);
    }

    fn group(
        &mut self,
        group: &'q Group,
        role: Role,
        around: &Surroundings<'q>,
        needed: VarSet,
        left: &VarSet,
        duplicates_matter: bool,
    ) {
        let element_vars: Vec<Vars> = group.elements.iter().map(Vars::of_element).collect();
        let (mut vars, mut shared, mut prefixes) = (Vars::default(), VarSet::new(), vec![Vars::default()]);
        for element in &element_vars {
            shared.add(&vars.mentioned.intersection(&element.mentioned));
            vars.join(element);
            prefixes.push(vars.clone());
        }
        let has_barrier = group.elements.iter().enumerate().any(|(index, element)| match &element.kind {
            ElementKind::Triple(triple) => is_magic(triple),
            // After a group, the value of a placeholder may start with UNION.
            ElementKind::Opaque(opaque) if opaque.is_placeholder => {
                let previous = group.elements[..index].last().map(|it| &it.kind);
                self.query.variables.outside.is_open
                    && matches!(previous, Some(ElementKind::Group(_) | ElementKind::Union(_)))
            }
            ElementKind::Opaque(_) => true,
            // Its rows are those of the default graph, found before any row could be filled in.
            ElementKind::Include(_) => {
                around.correlated || around.service.is_some() || around.graph != ActiveGraph::Default
            }
            _ => false,
        });
        let is_ordered_by = |scope| group.elements.iter().any(|element| keeps_order(element, scope));
        let is_ordered = around.is_ordered || is_ordered_by(HintScope::GroupAndSubGroups);
        let id = self.sites.len();
        self.sites.push(Site {
            group,
            role,
            parent: around.parent,
            select: around.select,
            graph: around.graph,
            service: around.service,
            vars,
            element_vars,
            needed,
            outer: left.union(&around.injected),
            injected: around.injected.clone(),
            correlated: around.correlated,
            duplicates_matter: duplicates_matter || group.elements.iter().any(tells_duplicates_apart),
            frozen: around.frozen || has_barrier,
            is_ordered: is_ordered || is_ordered_by(HintScope::Group),
            has_no_columns: around.has_no_columns,
            prefixes,
            shared,
        });
        for (index, element) in group.elements.iter().enumerate() {
            if element.as_triple().is_none() {
                // A magic triple may be about the group beside it.
                let frozen = around.frozen || has_barrier;
                self.element(
                    id,
                    index,
                    Surroundings { parent: Some((id, index)), frozen, is_ordered, ..around.clone() },
                );
            }
        }
    }

    fn element(&mut self, id: usize, index: usize, mut around: Surroundings<'q>) {
        let site = &self.sites[id];
        let element = &site.elements()[index];
        let (mut needed, duplicates_matter) = (site.needed_beyond(index), site.duplicates_matter);
        let before = site.before(index).possible.clone();
        let none = VarSet::new();
        match &element.kind {
            ElementKind::Filter(condition) => {
                let visible = site.vars.possible.union(&site.outer).union(&self.labelled);
                condition.for_each_group(&mut |group| self.correlated(group, Role::Exists, &around, &visible));
            }
            ElementKind::Bind { expression, .. } => {
                expression.for_each_group(&mut |group| self.correlated(group, Role::Exists, &around, &before));
            }
            ElementKind::Optional(group) => {
                self.group(group, Role::Optional, &around, needed, &before, duplicates_matter);
            }
            ElementKind::Minus(group) => {
                self.group(group, Role::Minus, &around, before.union(&around.injected), &none, false);
            }
            ElementKind::Union(branches) => {
                for branch in branches {
                    self.group(branch, Role::Branch, &around, needed.clone(), &none, duplicates_matter);
                }
            }
            ElementKind::Group(group) => self.group(group, Role::Nested, &around, needed, &none, duplicates_matter),
            ElementKind::Graph { name, group } => {
                needed.extend(name.as_var());
                match name {
                    Term::Var(var) => around.graph = ActiveGraph::Variable(*var),
                    Term::Iri(iri) => around.graph = ActiveGraph::Named(iri),
                    Term::Literal(_) => around.frozen = true,
                }
                self.group(group, Role::Graph, &around, needed, &none, duplicates_matter);
            }
            ElementKind::Service { endpoint, group, .. } => {
                needed.extend(endpoint.as_var());
                around.frozen |= is_label_service(element) || endpoint.as_iri().is_none_or(|iri| !is_remote(iri));
                (around.service, around.graph) = (Some(endpoint), ActiveGraph::Default);
                self.group(group, Role::Service, &around, needed, &none, duplicates_matter);
            }
            ElementKind::Lateral(group) => self.correlated(group, Role::Lateral, &around, &before),
            ElementKind::Select(select) => self.select(select, around, duplicates_matter),
            ElementKind::Triple(_)
            | ElementKind::Values(_)
            | ElementKind::Include(_)
            | ElementKind::Hint(_)
            | ElementKind::Opaque(_) => {}
        }
    }
}

/// Services that stores provide themselves are named in vocabularies, not by a URL that answers.
fn is_remote(endpoint: &Iri) -> bool {
    endpoint.value.starts_with("http") && !endpoint.value.contains('#')
}

/// Whether an element may treat two equal rows differently, as `BIND(RAND() AS ?r)` does.
fn tells_duplicates_apart(element: &Element) -> bool {
    let mut found = false;
    element.walk(&mut |inner| match &inner.kind {
        ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } => found |= expression.any(&is_volatile),
        ElementKind::Lateral(_) => found |= Vars::of_element(inner).fixed,
        ElementKind::Opaque(_) => found = true,
        _ => {}
    });
    found
}

fn any_aggregate(select: &Select, test: &dyn Fn(&Aggregate) -> bool) -> bool {
    select.expressions().any(|expression| {
        expression.any(&|part| matches!(&part.kind, ExpressionKind::Aggregate(aggregate) if test(aggregate)))
    })
}
