//! The second step: the original query, for the items of one page.

use sparql_query::model::vocabulary::{RDF_FIRST, RDF_NIL, RDF_REST};
use sparql_query::model::{Duplicates, Element, ElementKind, Group, Head, Query, Term, Var, VarSet, Verb};
use sparql_query::print::elements_text;
use sparql_query::scope::{Vars, is_magic};

use super::row::exact_iri;
use super::view::{View, directed};
use super::{DetailsForm, PagingError, refuse};

/// The Linked Data API's link from a page to the list of its items.
const ITEMS: &str = "http://purl.org/linked-data/api/vocab#items";

pub(super) fn query(
    view: &View<'_>,
    items: &[String],
    form: Option<DetailsForm>,
    notes: &mut Vec<String>,
) -> Result<String, PagingError> {
    let is_select = matches!(view.select.head, Head::Select { .. });
    let (head, body) = match form {
        Some(DetailsForm::Select) => select(view, items),
        None if is_select => select(view, items),
        _ => construct(view, items, notes)?,
    };
    let clauses = view.clauses;
    Ok(format!("{}{head} {} {body}", clauses.prologue(), clauses.dataset_and_where()))
}

/// The head, and all from the pattern's `{` on.
fn select(view: &View<'_>, items: &[String]) -> (String, String) {
    let (clauses, select) = (view.clauses, view.select);
    let (item, position) = (clauses.var(view.item), clauses.fresh("position"));
    let rows: String = items.iter().zip(1..).map(|(item, position)| format!("({item} {position})")).collect();
    let values = format!("VALUES ({item} {position}) {{ {rows} }}\n");

    let mut vars: Vec<Var> = select.columns().iter().map(|column| column.var).collect();
    let mut columns: String = select.columns().iter().map(|column| clauses.column(column)).collect();
    let names = |vars: &[Var]| -> String {
        vars.iter().filter(|&&var| !clauses.query.variables.is_blank(var)).map(|&var| clauses.var(var) + " ").collect()
    };
    if vars.is_empty() {
        vars.extend(view.vars.possible.union(&view.trailing().possible).iter().filter(|&var| view.is_visible(var)));
        columns = names(&vars);
    }
    if !vars.contains(&view.item) {
        vars.insert(0, view.item);
        columns = format!("{item} {columns}");
    }
    let keyword = if matches!(select.head, Head::Select { duplicates: Duplicates::Distinct, .. }) {
        "SELECT DISTINCT"
    } else {
        "SELECT"
    };
    if view.is_item_computed() {
        let inner = format!("{keyword} {columns} WHERE {}", original_body(view));
        return (
            format!("SELECT {}", names(&vars)),
            format!("{{ {} }} ORDER BY {position}", join_after(view, &format!("{{ {inner} }}"), &values)),
        );
    }
    let order: String =
        select.modifiers.order_by.iter().map(|key| directed(&clauses.key(&key.expression), key.descending)).collect();
    let pattern = restricted(view, &written_members(view), &values);
    let body = format!(
        "{{ {pattern} }} {} ORDER BY {position} {order}{}",
        clauses.grouping(&position),
        clauses.trailing_values()
    );
    (format!("{keyword} {columns}"), body)
}

fn construct(view: &View<'_>, items: &[String], notes: &mut Vec<String>) -> Result<(String, String), PagingError> {
    let (clauses, select) = (view.clauses, view.select);
    let values = format!("VALUES {} {{ {} }}\n", clauses.var(view.item), items.join(" "));
    let (template, members) = match &select.head {
        Head::Construct { template, .. } => (clauses.slice(template.origin).to_owned(), written_members(view)),
        _ if select.is_grouped() || view.is_item_computed() => {
            return refuse(
                "No CONSTRUCT template follows from a query that groups or computes its items. Page a CONSTRUCT query instead",
            );
        }
        _ => derived_template(view, notes),
    };
    let body = if view.is_item_computed() {
        if select.is_grouped() {
            return refuse("The item of a grouped CONSTRUCT query must be a variable of its pattern");
        }
        // Without grouping, HAVING is a filter that applies before the trailing VALUES.
        let having: String =
            select.modifiers.having.iter().map(|it| format!("FILTER({})\n", clauses.slice(it.origin))).collect();
        format!(
            "{{ {} }}",
            join_after(view, &format!("{{ {members}{having} }} {}", clauses.trailing_values()), &values)
        )
    } else {
        format!("{{ {} }} {}{}", restricted(view, &members, &values), clauses.grouping(""), clauses.trailing_values())
    };
    Ok((format!("CONSTRUCT {template}"), body))
}

fn written_members(view: &View<'_>) -> String {
    view.clauses.members(&view.select.pattern.elements.iter().collect::<Vec<_>>())
}

fn original_body(view: &View<'_>) -> String {
    let clauses = view.clauses;
    format!("{} {}{}", clauses.slice(view.select.pattern.origin), clauses.grouping(""), clauses.trailing_values())
}

/// The pattern joined with the page's items. They go first, where stores make the most of them, if that is the same.
fn restricted(view: &View<'_>, members: &str, values: &str) -> String {
    let elements = &view.select.pattern.elements;
    let only_joins = |element: &&Element| {
        !matches!(
            element.kind,
            ElementKind::Optional(_)
                | ElementKind::Minus(_)
                | ElementKind::Bind { .. }
                | ElementKind::Lateral(_)
                | ElementKind::Include(_)
                | ElementKind::Opaque(_)
        )
    };
    if Vars::of_elements(elements.iter().take_while(only_joins)).certain.contains(view.item) {
        format!("{values}{members}")
    } else if view.vars.certain.contains(view.item) {
        format!("{members}{values}")
    } else {
        join_after(view, &format!("{{ {members} }}"), values)
    }
}

/// A row without an item would join with every item, so those go first.
fn join_after(view: &View<'_>, rows: &str, values: &str) -> String {
    format!("{{ {rows} FILTER(BOUND({})) }} {values}", view.clauses.var(view.item))
}

/// A template of the triples that the pattern matches, and the pattern with a variable for each blank node.
fn derived_template(view: &View<'_>, notes: &mut Vec<String>) -> (String, String) {
    let mut named: Query = view.clauses.query.clone();
    let blanks: Vec<Var> = named.variables.iter().filter(|&var| named.variables.is_blank(var)).collect();
    blanks.iter().for_each(|&var| named.variables.give_name(var));
    let mut template = Template { triples: Vec::new(), is_partial: false };
    template.add(&view.select.pattern, &view.trailing().possible, false);
    if template.is_partial {
        notes.push("The CONSTRUCT template leaves out paths, subqueries, and optional triples of which a row cannot tell whether they matched.".into());
    }
    let members = if blanks.is_empty() || view.select.pattern.as_select().is_some() {
        written_members(view)
    } else {
        elements_text(&named, &view.select.pattern.elements) + "\n"
    };
    (format!("{{ {} }}", elements_text(&named, &template.triples)), members)
}

struct Template {
    triples: Vec<Element>,
    is_partial: bool,
}

impl Template {
    /// Where a group may not have matched, a triple needs a variable that nothing outside binds: it is then left out
    /// of just those rows. `outside` holds the variables that may be bound without this group.
    fn add(&mut self, group: &Group, outside: &VarSet, is_conditional: bool) {
        let vars: Vec<VarSet> = group.elements.iter().map(|element| Vars::of_element(element).possible).collect();
        let with_others = |all: &[VarSet], skip: usize, base: &VarSet| {
            all.iter()
                .enumerate()
                .filter(|(index, _)| *index != skip)
                .fold(base.clone(), |union, (_, vars)| union.union(vars))
        };
        for (index, element) in group.elements.iter().enumerate() {
            match &element.kind {
                ElementKind::Triple(triple) if is_magic(triple) => {}
                ElementKind::Triple(triple) => {
                    let is_sure = !is_conditional || !triple.vars().is_subset(outside);
                    if is_sure && !matches!(triple.verb, Verb::Path(_)) && !matches!(triple.subject, Term::Literal(_)) {
                        self.triples.push(element.clone());
                    } else {
                        self.is_partial = true;
                    }
                }
                ElementKind::Group(inner) | ElementKind::Graph { group: inner, .. } if inner.as_select().is_none() => {
                    self.add(inner, &with_others(&vars, index, outside), is_conditional);
                }
                ElementKind::Optional(inner) => self.add(inner, &with_others(&vars, index, outside), true),
                ElementKind::Union(branches) => {
                    let around = with_others(&vars, index, outside);
                    let own: Vec<VarSet> = branches.iter().map(|branch| Vars::of_group(branch).possible).collect();
                    for (index, branch) in branches.iter().enumerate() {
                        self.add(branch, &with_others(&own, index, &around), true);
                    }
                }
                ElementKind::Filter(_) | ElementKind::Bind { .. } | ElementKind::Values(_) | ElementKind::Minus(_) => {}
                _ => self.is_partial = true,
            }
        }
    }
}

/// CONSTRUCT cannot link rows into a list, so it is written here, to be appended to the details.
pub(super) fn rdf_list(page: &str, items: &[String]) -> Result<String, PagingError> {
    if !sparql_query::model::Iri::new(page).is_absolute() {
        return refuse(format!("The page's IRI must be absolute, unlike \"{page}\""));
    }
    let mut triples = format!("{} <{ITEMS}> ", exact_iri(page)?);
    for (item, number) in items.iter().zip(1..) {
        let cell = format!("_:pageItem{number}");
        triples += &format!("{cell} .\n{cell} <{RDF_FIRST}> {item} .\n{cell} <{RDF_REST}> ");
    }
    Ok(format!("{triples}<{RDF_NIL}> .\n"))
}
