//! Class and property counts from a table of query results.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::number::parse_count;
use super::table::{Table, looks_like_iri};
use crate::Dataset;
use crate::error::{Cause, Fallible};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Graph,
    Class,
    Property,
    Count,
    Subjects,
    Objects,
}

pub(super) fn read_counts(table: &Table, warnings: &mut Vec<String>) -> Fallible<Dataset> {
    let roles: Vec<Option<Role>> = (0..table.header.len()).map(|column| role_of(table, column)).collect();
    let column = |role| roles.iter().position(|found| *found == Some(role));
    let has = |role| column(role).is_some();
    if !(has(Role::Class) || has(Role::Property)) || !(has(Role::Count) || has(Role::Subjects) || has(Role::Objects)) {
        return Err(Cause::MissingColumns(table.header.join(", ")));
    }
    for (at, name) in table.header.iter().enumerate() {
        if !name.is_empty() && roles[at].is_none_or(|role| column(role) != Some(at)) {
            warnings.push(format!("the column `{name}` is not used"));
        }
    }

    let mut dataset = Dataset::default();
    let mut skipped = Vec::new();
    let mut seen = FxHashSet::default();
    for (line, cells) in &table.rows {
        let cell = |role| cells.get(column(role)?).map(String::as_str).filter(|cell| !cell.is_empty());
        let iri = |role| cell(role).filter(|cell| looks_like_iri(cell)).map(str::to_owned);
        if [Role::Class, Role::Property].into_iter().any(|role| has(role) && iri(role).is_none()) {
            skipped.push(line);
            continue;
        }
        if cells.iter().skip(table.header.len()).any(|cell| !cell.is_empty()) {
            return Err(Cause::LongRow { line: *line });
        }
        if !seen.insert([Role::Graph, Role::Class, Role::Property].map(cell)) {
            return Err(Cause::RepeatedRow { line: *line });
        }
        let count = |role| {
            let parse =
                |text| parse_count(text).ok_or_else(|| Cause::NoCount { line: *line, text: String::from(text) });
            cell(role).map(parse).transpose()
        };
        let graph = Arc::make_mut(match iri(Role::Graph) {
            Some(name) => dataset.named_graphs.entry(name).or_default(),
            None => dataset.default_graph.get_or_insert_default(),
        });
        let properties = match iri(Role::Class).map(|class| graph.classes.entry(class).or_default()) {
            Some(class) if !has(Role::Property) => {
                class.entities = count(Role::Subjects)?.or(count(Role::Count)?);
                continue;
            }
            Some(class) => &mut class.properties,
            None => &mut graph.properties,
        };
        let stats = properties.entry(iri(Role::Property).unwrap_or_default()).or_default();
        stats.triples = count(Role::Count)?;
        stats.distinct_subjects = count(Role::Subjects)?;
        stats.distinct_objects = count(Role::Objects)?;
    }
    if let Some(first) = skipped.first() {
        warnings.push(format!("rows without an IRI are skipped ({}), the first being row {first}", skipped.len()));
    }
    super::void::fill_gaps(&mut dataset);
    Ok(dataset)
}

/// What a column holds, by its cells and then its name.
fn role_of(table: &Table, column: usize) -> Option<Role> {
    let name = table.header[column].trim_start_matches(['?', '$']).to_lowercase();
    let cells = || table.rows.iter().filter_map(|(_, cells)| cells.get(column)).filter(|cell| !cell.is_empty());
    let mostly = |test: fn(&str) -> bool| cells().filter(|cell| test(cell)).count() * 2 >= cells().count().max(1);
    let named =
        |whole: &[&str], parts: &[&str]| whole.contains(&&*name) || parts.iter().any(|part| name.contains(part));
    if name.is_empty() {
        None
    } else if mostly(looks_like_iri) {
        [
            (Role::Graph, named(&["g"], &["graph"])),
            (Role::Property, named(&["p"], &["prop", "pred", "relation"])),
            (Role::Class, named(&["c", "t", "o", "cls"], &["class", "type", "concept"])),
        ]
        .into_iter()
        .find_map(|(role, matches)| matches.then_some(role))
    } else if !mostly(|cell| parse_count(cell).is_some()) || named(&["id", "index", "row", "rank", "#"], &[]) {
        None
    } else if named(&[], &["subj", "entit", "instance"]) {
        Some(Role::Subjects)
    } else if named(&[], &["obj"]) {
        Some(Role::Objects)
    } else {
        Some(Role::Count)
    }
}
