//! Builds the query with the fewest OPTIONALs that loses no core resource.
//!
//! The paper's algorithm asks the endpoint, pattern by pattern, whether some row would be lost. Here exact statistics
//! answer, and the ASK queries of those that they cannot answer are handed back.

use serde::{Deserialize, Serialize};
use sparql_catalog::{Catalog, Feature, GraphStats};
use sparql_estimate::facts::one_row;
use sparql_estimate::{Context, Knowledge};
use sparql_query::Options;
use sparql_query::model::{Element, Head, Iri, Triple, Var, VarSet};
use sparql_query::scope::{ActiveGraph, Vars};
use sparql_query::words::number;
use sparql_syntax::text::LINE_ENDS;

use super::row::exact_iri;
use super::view::Clauses;
use super::{PagingError, finish, read_valid, refuse, starter};

/// Either `class` or `query` gives the core.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase", default)]
pub struct BuildRequest {
    /// The IRI of the class whose instances are wanted.
    pub class: Option<String>,
    /// The IRIs of the wanted properties.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub properties: Vec<String>,
    /// In place of `class`: the core patterns, as a query.
    pub query: Option<String>,
    /// Wanted triple patterns, in SPARQL syntax.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub patterns: Vec<String>,
    /// The named graph to match in.
    pub graph: Option<String>,
    pub limit: Option<u32>,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct BuiltQuery {
    /// It has the fewest OPTIONALs that lose no core resource.
    pub query: String,
    /// Why each wanted pattern is required or optional.
    pub evidence: Vec<String>,
    /// ASK queries that are true when the evidence holds.
    pub checks: Vec<String>,
}

/// The core, or one OPTIONAL. The blocks are a tree, and a parent comes before its children.
struct Block<'a> {
    parent: Option<usize>,
    members: String,
    triples: Vec<&'a Triple>,
    /// The variables that it is the first to bind.
    vars: VarSet,
}

pub fn build_query(request: &BuildRequest, catalog: &Catalog, options: &Options) -> Result<BuiltQuery, PagingError> {
    let (core, mut wanted) = match (&request.class, &request.query) {
        (Some(class), None) => starter::patterns(class, &request.properties)?,
        (None, Some(query)) if request.properties.is_empty() => (query.clone(), Vec::new()),
        _ => return refuse("Give either a class and its properties, or a query with the core patterns"),
    };
    wanted.extend(request.patterns.iter().cloned());
    let text = with_a_group_each(&core, &wanted, options)?;
    let query = read_valid(&text, options, "A wanted pattern")?;
    let mut groups = Vec::new();
    query.body.pattern.elements.iter().for_each(|element| element.for_each_group(&mut |group| groups.push(group)));
    let all_triples = |group: &&sparql_query::model::Group| {
        !group.elements.is_empty() && group.triples().count() == group.elements.len()
    };
    if groups.len() != wanted.len() + 1 || !groups[1..].iter().all(all_triples) {
        return refuse("Each wanted pattern must consist of triple patterns only");
    }

    let dataset = if query.dataset.is_empty() && query.pragmas.is_empty() {
        catalog.view(options.endpoint.as_deref())
    } else {
        None
    };
    let knowledge = Knowledge::new(catalog, options);
    let (cx, graph) = (Context::new(&text, &query, &knowledge), request.graph.as_deref().map(Iri::new));
    let mut site = cx.sites[0].clone();
    site.graph = graph.as_ref().map_or(ActiveGraph::Default, ActiveGraph::Named);
    let mut builder = Builder {
        are_stats_proof: cx.data(&site).is_some_and(|data| data.is_exact()),
        clauses: Clauses { text: &text, query: &query },
        graph: request.graph.as_deref().map(exact_iri).transpose()?,
        stats: dataset
            .and_then(|it| request.graph.as_ref().map_or_else(|| it.query_graph(), |graph| it.named_graph(graph))),
        options,
        blocks: Vec::new(),
        evidence: Vec::new(),
        checks: Vec::new(),
    };
    builder.add_core(&groups[0].elements);
    let mut queue: Vec<&[Element]> = groups[1..].iter().map(|group| group.elements.as_slice()).collect();
    while !queue.is_empty() {
        let Some(next) = queue.iter().position(|pattern| builder.is_connected(pattern)) else {
            return refuse(format!(
                "`{}` shares no variable with the core patterns or those that lead from them",
                builder.quote(queue[0])
            ));
        };
        builder.place(queue.remove(next))?;
    }
    let limit = request.limit.map(|limit| format!("LIMIT {limit}")).unwrap_or_default();
    let Builder { clauses, .. } = builder;
    let pattern = builder.in_graph(&builder.block_text(0));
    let built = format!("{}SELECT * {} {{ {pattern} }} {limit}", clauses.prologue(), clauses.dataset_and_where());
    Ok(BuiltQuery { query: finish(&built, options)?, evidence: builder.evidence, checks: builder.checks })
}

/// One query with the core and then each wanted pattern in a group of its own, so that they share their variables.
fn with_a_group_each(core: &str, wanted: &[String], options: &Options) -> Result<String, PagingError> {
    let query = read_valid(core, options, "The core query")?;
    let body = &query.body;
    if !(matches!(body.head, Head::Select { .. })
        && body.is_star()
        && body.modifiers.origin.is_none()
        && body.values.is_none())
    {
        return refuse("The core query must be a plain `SELECT * WHERE { … }`");
    }
    let (start, end) = (body.pattern.origin.range().start, body.pattern.origin.range().end);
    let groups: String = wanted.iter().map(|pattern| format!("{{ {pattern}\n}}")).collect();
    Ok(format!("{}{{ {} {groups} }}", &core[..start], &core[start..end]))
}

struct Builder<'a> {
    clauses: Clauses<'a>,
    graph: Option<String>,
    stats: Option<&'a GraphStats>,
    /// Whether they were counted on the very graph that the query will read.
    are_stats_proof: bool,
    options: &'a Options,
    blocks: Vec<Block<'a>>,
    evidence: Vec<String>,
    checks: Vec<String>,
}

impl<'a> Builder<'a> {
    fn members(&self, elements: &[Element]) -> String {
        self.clauses.members(&elements.iter().collect::<Vec<_>>())
    }

    fn quote(&self, pattern: &[Element]) -> String {
        self.members(pattern).trim_end_matches([' ', '.', '\n']).replace("\r\n", " ").replace(LINE_ENDS, " ")
    }

    fn add_core(&mut self, elements: &'a [Element]) {
        let triples: Vec<_> = elements.iter().filter_map(Element::as_triple).collect();
        // In braces of its own, a filter of the core cannot see the wanted patterns' variables.
        let members = if triples.len() == elements.len() {
            self.members(elements)
        } else {
            format!("{{ {} }}\n", self.members(elements))
        };
        self.blocks.push(Block { parent: None, members, triples, vars: Vars::of_elements(elements).certain });
    }

    fn is_connected(&self, pattern: &[Element]) -> bool {
        let vars = Vars::of_elements(pattern).certain;
        self.blocks.iter().any(|block| block.vars.intersects(&vars))
    }

    /// A block and those around it, innermost first.
    fn lineage(&self, block: usize) -> impl Iterator<Item = &Block<'a>> {
        std::iter::successors(Some(&self.blocks[block]), |block| block.parent.map(|parent| &self.blocks[parent]))
    }

    /// Puts a pattern into the innermost block whose variables it uses, or into a new OPTIONAL there.
    fn place(&mut self, pattern: &'a [Element]) -> Result<(), PagingError> {
        let vars = Vars::of_elements(pattern).certain;
        let home = self.blocks.iter().rposition(|block| block.vars.intersects(&vars)).unwrap_or(0);
        let new_vars = self.lineage(home).fold(vars, |rest, block| rest.minus(&block.vars));
        if self.blocks.iter().any(|block| block.vars.intersects(&new_vars)) {
            return refuse(format!(
                "`{}` joins two optional parts. Put them into one wanted pattern",
                self.quote(pattern)
            ));
        }
        let (is_required, reason) = self.decide(pattern, home, &new_vars)?;
        self.evidence.push(format!(
            "`{}` is {}: {reason}.",
            self.quote(pattern),
            if is_required { "required" } else { "optional" }
        ));
        if !is_required {
            self.blocks.push(Block {
                parent: Some(home),
                members: String::new(),
                triples: Vec::new(),
                vars: VarSet::new(),
            });
        }
        let members = self.members(pattern);
        let target = if is_required { home } else { self.blocks.len() - 1 };
        let block = &mut self.blocks[target];
        block.members += &members;
        block.triples.extend(pattern.iter().filter_map(Element::as_triple));
        block.vars.add(&new_vars);
        Ok(())
    }

    /// Whether every row of the block matches the pattern, and how that is known.
    fn decide(&mut self, pattern: &[Element], home: usize, new_vars: &VarSet) -> Result<(bool, String), PagingError> {
        let context: Vec<&Triple> = self.lineage(home).flat_map(|block| block.triples.iter().copied()).collect();
        let coverage = self.stats.zip(single_step(pattern, new_vars)).and_then(|(stats, (var, wanted))| {
            let given: Vec<Feature> = context.iter().filter_map(|triple| feature(triple, var)).collect();
            let each = given.iter().filter_map(|one| stats.coverage(&[*one], wanted));
            let known: Vec<_> = stats.coverage(&given, wanted).into_iter().chain(each).collect();
            Some((var, *known.iter().find(|it| it.is_total()).or(known.first())?))
        });
        let mut reason = "no statistics show that it always matches".to_owned();
        if let Some((var, mut coverage)) = coverage {
            coverage.exact &= self.are_stats_proof;
            let (var, nodes) = (self.clauses.var(var), number(coverage.nodes));
            if coverage.is_total() && coverage.exact {
                return Ok((true, format!("all {nodes} candidates for {var} match it")));
            }
            reason = format!("{} of {nodes} candidates for {var} match it", number(coverage.with_wanted));
            reason += if coverage.exact { "" } else { ", by statistics that prove nothing" };
            let is_whole_story =
                self.lineage(home).count() == 1 && context.len() == 1 && !self.blocks[0].members.starts_with('{');
            if coverage.exact && is_whole_story {
                return Ok((false, reason));
            }
        }
        let check = self.check(pattern, home)?;
        if self.options.confirmed.contains(&check) {
            return Ok((true, "the endpoint confirmed that it always matches".into()));
        }
        if self.options.refuted.contains(&check) {
            return Ok((false, "the endpoint has rows that do not match it".into()));
        }
        self.checks.push(check);
        Ok((false, reason))
    }

    fn check(&self, pattern: &[Element], home: usize) -> Result<String, PagingError> {
        let context = self.lineage(home).fold(String::new(), |inner, block| format!("{}{inner}", block.members));
        let lost = self.in_graph(&format!("{context} FILTER NOT EXISTS {{ {} }}", self.members(pattern)));
        let one_row = one_row(&self.clauses.query.variables);
        let ask = format!(
            "{}ASK {} {{ {one_row} FILTER NOT EXISTS {{ {lost} }} }}",
            self.clauses.prologue(),
            self.clauses.dataset_and_where()
        );
        finish(&ask, self.options)
    }

    fn in_graph(&self, members: &str) -> String {
        self.graph.as_ref().map_or_else(|| members.to_owned(), |graph| format!("GRAPH {graph} {{ {members} }}"))
    }

    fn block_text(&self, index: usize) -> String {
        let children = (index + 1..self.blocks.len()).filter(|&child| self.blocks[child].parent == Some(index));
        let optional =
            |child| format!("OPTIONAL {{ {} }}\n", self.block_text(child).trim_end_matches([' ', '.', '\n']));
        children.fold(self.blocks[index].members.clone(), |text, child| text + &optional(child))
    }
}

/// What a triple says of a variable.
fn feature(triple: &Triple, var: Var) -> Option<Feature<'_>> {
    let predicate = triple.predicate()?.as_str();
    match triple.class() {
        Some(class) if triple.subject.is_var(var) => Some(Feature::Class(class.as_str())),
        _ if triple.subject.is_var(var) => Some(Feature::Out(predicate)),
        _ => triple.object.is_var(var).then_some(Feature::In(predicate)),
    }
}

/// The known variable and the feature asked of it, if the pattern asks for nothing more than that one feature.
fn single_step<'a>(pattern: &'a [Element], new_vars: &VarSet) -> Option<(Var, Feature<'a>)> {
    let [element] = pattern else { return None };
    let triple = element.as_triple()?;
    let var = triple.vars().minus(new_vars).single()?;
    let is_open = new_vars.len() == 1 || triple.class().is_some();
    if !is_open {
        return None;
    }
    Some((var, feature(triple, var)?))
}
