//! Each group of the query with what its surroundings ask of it, from the top down.

use std::ops::Range;

use super::Vars;
use super::barrier::{is_label_service, is_magic, is_query_hint, is_volatile, labelled_variable};
use crate::model::{
    Aggregate, Element, ElementKind, ExpressionKind, Group, Head, Iri, Query, Select, Term, Var, VarSet,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The pattern of the query or of a subquery.
    Where,
    Nested,
    Branch,
    Optional,
    Minus,
    Exists,
    Graph,
    Service,
    Lateral,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActiveGraph<'q> {
    Default,
    Named(&'q Iri),
    /// Each named graph in turn.
    Variable(Var),
}

#[derive(Clone, Debug)]
pub struct Site<'q> {
    pub group: &'q Group,
    pub role: Role,
    /// The site that holds this one, and the element there. None in the query's own pattern and modifiers.
    pub parent: Option<(usize, usize)>,
    /// The nearest query or subquery around it.
    pub select: &'q Select,
    pub graph: ActiveGraph<'q>,
    /// The endpoint that evaluates it, if not the user's own.
    pub service: Option<&'q Term>,
    /// The variables of the group as a whole.
    pub vars: Vars,
    /// The variables of each element.
    pub element_vars: Vec<Vars>,
    /// The variables whose values something outside the group can see.
    pub needed: VarSet,
    /// Variables from outside that the group's filters see: an `OPTIONAL`'s left side, and `injected`.
    pub outer: VarSet,
    /// Variables that an `EXISTS` or a `LATERAL` around it fills in before it is evaluated.
    pub injected: VarSet,
    /// Whether it is within an `EXISTS` or a `LATERAL`.
    pub correlated: bool,
    /// Whether the answer depends on how often a row occurs here.
    pub duplicates_matter: bool,
    /// Whether it must stay as it is, because of a hint, a magic predicate or vendor syntax.
    pub frozen: bool,
    /// Whether it is under a `*` that stands for no variable. No list of columns could hide a new one there.
    pub has_no_columns: bool,
    /// `prefixes[i]` joins the first `i` elements.
    prefixes: Vec<Vars>,
    /// The variables that two or more elements mention.
    shared: VarSet,
}

impl<'q> Site<'q> {
    pub fn elements(&self) -> &'q [Element] {
        &self.group.elements
    }

    /// The variables of the elements before `index`.
    pub fn before(&self, index: usize) -> &Vars {
        &self.prefixes[index]
    }

    /// The variables of the elements for which `keep` holds.
    pub fn vars_where(&self, keep: impl Fn(usize) -> bool) -> Vars {
        let mut all = Vars::default();
        (self.element_vars.iter().enumerate()).filter(|(index, _)| keep(*index)).for_each(|(_, vars)| all.join(vars));
        all
    }

    /// The variables that anything but element `index` can see.
    pub fn needed_beyond(&self, index: usize) -> VarSet {
        self.vars.mentioned.minus(&self.element_vars[index].mentioned).union(&self.shared).union(&self.needed)
    }

    /// The variables that anything but the elements at `indices` can see.
    pub fn needed_beyond_all(&self, indices: &[usize]) -> VarSet {
        self.vars_where(|index| !indices.contains(&index)).mentioned.union(&self.needed)
    }

    /// The stretch around `index` whose elements are all joined, in any order, or are filters.
    pub fn run(&self, index: usize) -> Range<usize> {
        let ends_run = |&at: &usize| {
            let element = &self.group.elements[at];
            element.as_filter().is_none() && (!element.is_joined() || self.element_vars[at].fixed)
        };
        let count = self.group.elements.len();
        (0..index).rfind(ends_run).map_or(0, |at| at + 1)..(index..count).find(ends_run).unwrap_or(count)
    }

    /// Whether this is the pattern of the outermost query.
    pub fn is_top(&self) -> bool {
        self.parent.is_none() && self.role == Role::Where
    }
}

/// Every group of the query's body, outermost first and in the order of the text. The first is the query's own pattern.
pub fn sites(query: &Query) -> Vec<Site<'_>> {
    let (mut hinted, mut labelled) = (false, false);
    query.walk(&mut |element| {
        hinted |= element.as_triple().is_some_and(is_query_hint);
        labelled |= is_label_service(element);
    });
    let variables = &query.variables;
    let labels = variables.iter().filter(|_| labelled);
    let mut builder = Builder {
        query,
        sites: Vec::new(),
        labelled: labels.filter_map(|label| Some([label, labelled_variable(variables, label)?])).flatten().collect(),
    };
    // In `CONSTRUCT WHERE`, one blank node is a variable of the pattern and a new node of the template.
    let shares_blank_nodes = matches!(query.body.head, Head::Construct { short: true, .. })
        && variables.iter().any(|var| variables.is_blank(var));
    let top = Surroundings {
        parent: None,
        select: &query.body,
        graph: ActiveGraph::Default,
        service: None,
        injected: VarSet::new(),
        correlated: false,
        has_no_columns: false,
        frozen: hinted || shares_blank_nodes || !query.named_subqueries.is_empty(),
    };
    builder.select(&query.body, top, true);
    builder.sites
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
}

struct Builder<'q> {
    query: &'q Query,
    sites: Vec<Site<'q>>,
    /// What the label service reads and writes by name, without mentioning it.
    labelled: VarSet,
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
        around.has_no_columns |=
            select.is_star() && inside.possible.iter().all(|var| self.query.variables.is_blank(var));
        // `COUNT(DISTINCT *)` sees every variable, so no rewrite could add or drop one.
        around.frozen |= any_aggregate(select, &|aggregate| aggregate.distinct && aggregate.arguments.is_empty());
        let duplicates_matter = outside.fixed || self.counts_duplicates(select, duplicates_matter_above);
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
        let has_barrier = group.elements.iter().any(|element| match &element.kind {
            ElementKind::Triple(triple) => is_magic(triple),
            ElementKind::Opaque(_) => true,
            _ => false,
        });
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
            has_no_columns: around.has_no_columns,
            prefixes,
            shared,
        });
        for (index, element) in group.elements.iter().enumerate() {
            if element.as_triple().is_none() {
                // A hint may be about the group beside it, and a magic service gives its own meaning to all within.
                let frozen = around.frozen || has_barrier;
                self.element(id, index, Surroundings { parent: Some((id, index)), frozen, ..around.clone() });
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
            ElementKind::Triple(_) | ElementKind::Values(_) | ElementKind::Opaque(_) => {}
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
        ElementKind::Lateral(_) | ElementKind::Opaque(_) => found = true,
        _ => {}
    });
    found
}

fn any_aggregate(select: &Select, test: &dyn Fn(&Aggregate) -> bool) -> bool {
    select.expressions().any(|expression| {
        expression.any(&|part| matches!(&part.kind, ExpressionKind::Aggregate(aggregate) if test(aggregate)))
    })
}
