//! The query characteristics of Table 3 in Hasnain et al., "BioFed" (J. Biomedical Semantics, 2017).

use rustc_hash::FxHashMap;
use serde::Serialize;
use sparql_query::model::{ElementKind, Expression, Query, Select, Term, Triple, Verb};
use sparql_query::scope::sites;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Characteristics {
    pub basic_graph_patterns: usize,
    pub triple_patterns: usize,
    /// Distinct subjects, predicates and objects, summed over the basic graph patterns.
    pub vertices: usize,
    /// Those that stand in two or more triple patterns of one basic graph pattern.
    pub join_vertices: usize,
    pub join_vertex_ratio: f64,
    pub mean_join_vertex_degree: f64,
    pub clauses: Vec<&'static str>,
}

impl Characteristics {
    pub fn of(query: &Query) -> Self {
        let mut all = Self::default();
        let mut degrees = 0;
        for site in sites(query) {
            all.note_modifiers(site.select);
            // A filter does not end a basic graph pattern.
            for run in site.elements().split(|element| element.as_triple().is_none() && element.as_filter().is_none()) {
                degrees += all.add_pattern(&mut run.iter().filter_map(|element| element.as_triple()));
            }
        }
        query.walk(&mut |element| match &element.kind {
            ElementKind::Optional(_) => all.note("OPTIONAL", true),
            ElementKind::Union(_) => all.note("UNION", true),
            ElementKind::Minus(_) => all.note("MINUS", true),
            ElementKind::Filter(condition) => {
                all.note("FILTER", true);
                all.note("REGEX", condition.any(&|part: &Expression| part.as_call("REGEX").is_some()));
            }
            _ => {}
        });
        all.join_vertex_ratio = all.join_vertices as f64 / all.vertices.max(1) as f64;
        all.mean_join_vertex_degree = degrees as f64 / all.join_vertices.max(1) as f64;
        all
    }

    /// Counts one basic graph pattern, and returns the sum of its join vertices' degrees.
    fn add_pattern(&mut self, triples: &mut dyn Iterator<Item = &Triple>) -> usize {
        let mut degrees: FxHashMap<Term, usize> = FxHashMap::default();
        for triple in triples {
            self.triple_patterns += 1;
            let verb = match &triple.verb {
                Verb::Var(var) => Some(Term::Var(*var)),
                Verb::Iri(iri) => Some(Term::Iri(iri.clone())),
                Verb::Path(_) => None,
            };
            self.vertices += usize::from(verb.is_none());
            let terms = [Some(triple.subject.clone()), verb, Some(triple.object.clone())];
            for (index, term) in terms.iter().enumerate() {
                if let Some(vertex) = term.clone()
                    && !terms[..index].contains(term)
                {
                    *degrees.entry(vertex).or_default() += 1;
                }
            }
        }
        self.basic_graph_patterns += usize::from(!degrees.is_empty());
        self.vertices += degrees.len();
        let joins = degrees.values().filter(|&&degree| degree > 1);
        self.join_vertices += joins.clone().count();
        joins.sum()
    }

    fn note_modifiers(&mut self, select: &Select) {
        self.note("DISTINCT", select.is_distinct());
        self.note("GROUP BY", !select.modifiers.group_by.is_empty());
        self.note("ORDER BY", !select.modifiers.order_by.is_empty());
        self.note("LIMIT", select.modifiers.limit.is_some());
    }

    fn note(&mut self, clause: &'static str, is_used: bool) {
        if is_used && !self.clauses.contains(&clause) {
            self.clauses.push(clause);
        }
    }
}
