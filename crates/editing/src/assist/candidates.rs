//! The completions for a place in the query that fit what is typed there.

use rustc_hash::FxHashSet;
use sparql_catalog::namespace_of;
use sparql_query::model::vocabulary::{
    RDF_TYPE, XSD_BOOLEAN, XSD_DATE, XSD_DATE_TIME, XSD_DECIMAL, XSD_DOUBLE, XSD_INTEGER, XSD_STRING,
};
use sparql_query::model::{Origin, Prefix};
use sparql_query::offsets::Edit;
use sparql_query::print::{declaration_text, iri_text};
use sparql_stores::lookup::well_known_prefixes;
use sparql_syntax::ast::variable_name;
use sparql_syntax::words::{FUNCTIONS, HEAD_KEYWORDS, MODIFIER_KEYWORDS, PATTERN_KEYWORDS, QUERY_KEYWORDS};
use sparql_syntax::{Kind, Node};

use super::facts::{Classes, Facts};
use super::names::local_name;
use super::place::{Place, Role};
use super::vocabulary::{self, Suggested, Suggestion};
use super::{Completion, CompletionKind};

const MOST_ITEMS: usize = 100;
const DATATYPES: &[&str] = &[XSD_INTEGER, XSD_DECIMAL, XSD_DOUBLE, XSD_DATE, XSD_DATE_TIME, XSD_BOOLEAN, XSD_STRING];

/// `declaration` inserts a PREFIX line in the place of its text's `{}`.
pub(super) fn candidates<'a>(
    typed: &'a str,
    place: &Place<'a>,
    facts: &'a Facts<'a>,
    declaration: Edit,
) -> Vec<Completion> {
    let mut list = List { typed, facts, declaration, best: Vec::new(), rest: Vec::new() };
    list.fill(place);
    list.best.into_iter().chain(list.rest).take(MOST_ITEMS).collect()
}

fn starts_with(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start))
}

fn contains(text: &str, part: &str) -> bool {
    part.is_empty() || text.as_bytes().windows(part.len()).any(|it| it.eq_ignore_ascii_case(part.as_bytes()))
}

struct List<'a> {
    typed: &'a str,
    facts: &'a Facts<'a>,
    declaration: Edit,
    /// The items that start with what is typed, and those that only hold it.
    best: Vec<Completion>,
    rest: Vec<Completion>,
}

impl<'a> List<'a> {
    fn fill(&mut self, place: &Place<'a>) {
        let role = place.role();
        match role {
            Role::Prologue => return self.keywords(QUERY_KEYWORDS),
            Role::Declaration => return self.prefixes(true),
            Role::Head => {
                self.variables(place);
                self.keywords(HEAD_KEYWORDS);
                return self.keywords(&["AS"]);
            }
            Role::Modifier(clause) => {
                if matches!(clause, Kind::OrderClause | Kind::GroupClause) {
                    self.variables(place);
                }
                self.keywords(if clause == Kind::OrderClause { &["DESC", "ASC"] } else { &[] });
                return self.keywords(MODIFIER_KEYWORDS);
            }
            Role::Member => {
                self.variables(place);
                self.keywords(PATTERN_KEYWORDS);
                self.keywords(&["FILTER NOT EXISTS", "FILTER EXISTS", "SELECT"]);
            }
            Role::Predicate { subject, previous } => {
                self.keywords(if previous.is_none() { &["a"] } else { &[] });
                let classes = match (subject, previous) {
                    (Some(subject), _) => self.facts.classes(subject),
                    (_, Some(step)) => vocabulary::classes_after(self.facts, step),
                    _ => Classes::default(),
                };
                self.properties(&classes);
                self.variables(place);
            }
            Role::Object { subject, predicate } => {
                self.objects(subject, predicate);
                self.variables(place);
            }
            Role::Expression { allows_aggregates } => {
                self.variables(place);
                for function in
                    FUNCTIONS.iter().filter(|it| (allows_aggregates || !it.is_aggregate) && it.name != "ADJUST")
                {
                    self.word(function.name, CompletionKind::Function, &format!("{}(", function.name), "");
                }
                self.keywords(&["AS", "NOT EXISTS", "EXISTS", "IN", "NOT IN", "DISTINCT", "true", "false"]);
            }
            Role::Graph => {
                let graphs = self.facts.dataset.into_iter().flat_map(|it| &it.named_graphs);
                self.terms(
                    graphs
                        .map(|(iri, it)| Suggestion {
                            term: Suggested::Iri(iri),
                            kind: CompletionKind::Graph,
                            number: it.triples,
                            on_class: None,
                        })
                        .collect(),
                );
                self.variables(place);
            }
            Role::Datatype => {
                self.terms(
                    DATATYPES
                        .iter()
                        .map(|iri| Suggestion {
                            term: Suggested::Iri(iri),
                            kind: CompletionKind::Value,
                            number: None,
                            on_class: None,
                        })
                        .collect(),
                );
            }
            Role::Term => self.variables(place),
        }
        // Classes and properties are also values to compare with or to list.
        let takes_any_term = matches!(role, Role::Expression { .. } | Role::Term | Role::Member);
        if let Some(stats) = self.facts.stats
            && takes_any_term
            && self.typed.contains(':')
        {
            self.terms(vocabulary::classes(stats, &[]));
            self.terms(vocabulary::all_properties(stats));
        }
        self.prefixes(false);
    }

    fn properties(&mut self, classes: &Classes<'a>) {
        let schema = self.facts.schema;
        let declared = || vocabulary::uncounted(schema.properties.keys(), CompletionKind::Property);
        let Some(stats) = self.facts.stats else {
            self.terms(declared());
            return;
        };
        // What was not counted, on the class or at all, may still be there.
        if stats.partial {
            let lists = [vocabulary::properties_of(stats, classes), vocabulary::all_properties(stats), declared()];
            self.terms(vocabulary::without_repeats(lists));
        } else if !self.terms(vocabulary::properties_of(stats, classes)) {
            self.terms(vocabulary::all_properties(stats));
        }
    }

    fn objects(&mut self, subject: Node<'_>, predicate: Node<'_>) {
        let facts = self.facts;
        // `a/rdfs:subClassOf*` ends at a class too.
        let first = if predicate.kind() == Kind::PathSequence { predicate.operands().next() } else { Some(predicate) };
        let suggestions = if first.and_then(|it| facts.iri(it)).is_some_and(|iri| iri == RDF_TYPE) {
            let likely = Some(facts.classes(subject)).filter(|it| !it.are_stated).unwrap_or_default();
            let declared = || vocabulary::uncounted(facts.schema.classes.keys(), CompletionKind::Class);
            match facts.stats {
                Some(stats) if stats.partial => {
                    vocabulary::without_repeats([vocabulary::classes(stats, &likely.iris), declared()])
                }
                Some(stats) => vocabulary::classes(stats, &likely.iris),
                None => declared(),
            }
        } else {
            let property = facts.iri(predicate).and_then(|iri| facts.stats?.properties.get(&iri));
            property.map(|it| vocabulary::values(facts, it)).unwrap_or_default()
        };
        self.terms(suggestions);
    }

    fn word(&mut self, label: &str, kind: CompletionKind, insert: &str, detail: &str) -> Option<&mut Completion> {
        if !starts_with(label, self.typed) {
            return None;
        }
        self.best.push(Completion {
            label: label.into(),
            kind,
            insert: insert.into(),
            detail: detail.into(),
            edits: Vec::new(),
        });
        self.best.last_mut()
    }

    fn keywords(&mut self, keywords: &[&str]) {
        for keyword in keywords {
            self.word(keyword, CompletionKind::Keyword, keyword, "");
        }
    }

    /// The variables of the query, the nearest before the cursor first.
    fn variables(&mut self, place: &Place<'_>) {
        let mut tokens = Vec::new();
        place.ancestors[0].walk(&mut |node| {
            tokens.extend((node.kind() == Kind::Var).then_some(node));
            true
        });
        let (before, after) =
            tokens.split_at(tokens.partition_point(|it| it.range().start < place.token.range().start));
        let mut seen = FxHashSet::default();
        let sigil = if self.typed.starts_with('$') { '$' } else { '?' };
        for name in before.iter().rev().chain(after).map(|it| variable_name(*it)).filter(|name| seen.insert(*name)) {
            let label = format!("{sigil}{name}");
            self.word(&label, CompletionKind::Variable, &label, "");
        }
    }

    /// Prefixes to use or, with `declaring`, to complete a PREFIX line with.
    fn prefixes(&mut self, declaring: bool) {
        if self.typed.is_empty() && !declaring {
            return;
        }
        let names = &self.facts.names;
        if !declaring && !self.typed.contains(':') {
            for prefix in names.declared().iter() {
                let label = format!("{}:", prefix.name);
                self.word(&label, CompletionKind::Prefix, &label, &prefix.namespace);
            }
        }
        let iris = self.facts.stats.into_iter().flat_map(|stats| stats.classes.keys().chain(stats.properties.keys()));
        let mut namespaces = FxHashSet::default();
        let of_data =
            iris.map(|iri| namespace_of(iri)).filter(|it| namespaces.insert(*it)).filter_map(|it| names.new_prefix(it));
        let usual = well_known_prefixes().map(|(name, namespace)| Prefix {
            name: name.into(),
            namespace: namespace.into(),
            origin: Origin::NONE,
        });
        let mut taken: Vec<Prefix> = names.declared().to_vec();
        for prefix in of_data.chain(usual).filter(|it| !it.namespace.ends_with(':')) {
            if taken.iter().any(|it| it.name == prefix.name || it.namespace == prefix.namespace && !it.origin.is_none())
            {
                continue;
            }
            let label = format!("{}:", prefix.name);
            let insert = if declaring { format!("{label} {}", iri_text(&prefix.namespace)) } else { label.clone() };
            let edits = self.declaring(if declaring { None } else { Some(&prefix) });
            if let Some(item) = self.word(&label, CompletionKind::Prefix, &insert, &prefix.namespace) {
                item.edits = edits;
            }
            taken.push(prefix);
        }
    }

    fn declaring(&self, prefix: Option<&Prefix>) -> Vec<Edit> {
        let edit = |prefix: &Prefix| Edit {
            text: self.declaration.text.replace("{}", &declaration_text(prefix)),
            ..self.declaration
        };
        prefix.map(edit).into_iter().collect()
    }

    /// Adds the suggestions that fit what is typed, and says whether any did.
    fn terms(&mut self, suggestions: Vec<Suggestion<'a>>) -> bool {
        let before = self.best.len() + self.rest.len();
        for suggestion in suggestions {
            if self.best.len() >= MOST_ITEMS {
                break;
            }
            let Some((insert, undeclared, is_start)) = self.spell(&suggestion.term) else { continue };
            let item = Completion {
                label: insert.clone(),
                kind: suggestion.kind,
                insert,
                detail: suggestion.detail(self.facts),
                edits: self.declaring(undeclared.as_ref()),
            };
            if is_start { self.best.push(item) } else { self.rest.push(item) }
        }
        self.best.len() + self.rest.len() > before
    }

    /// A term's text, the prefix that it needs declared, and whether it starts with what is typed; none if it does not fit.
    fn spell(&self, term: &Suggested<'_>) -> Option<(String, Option<Prefix>, bool)> {
        let typed = self.typed;
        let iri = match term {
            Suggested::Literal(text) => {
                return starts_with(&text[1..], typed.trim_start_matches(['"', '\'']))
                    .then(|| (text.clone(), None, true));
            }
            Suggested::Iri(iri) => *iri,
        };
        if let Some(part) = typed.strip_prefix('<') {
            return contains(iri, part).then(|| (iri_text(iri), None, starts_with(iri, part)));
        }
        let (prefix, part) = typed.split_once(':').map_or((None, typed), |(prefix, local)| (Some(prefix), local));
        let label = self.facts.stats.and_then(|stats| stats.labels.get(iri)).map_or("", String::as_str);
        if !contains(iri, part) && !contains(label, part) {
            return None;
        }
        let spelling = self.facts.names.spell(iri);
        let (own_prefix, local) = match spelling.text.split_once(':') {
            Some((prefix, local)) if !prefix.starts_with('<') => (Some(prefix), local),
            _ => (None, local_name(iri)),
        };
        let is_start = starts_with(local, part) || starts_with(label, part);
        let fits = (prefix.is_none() || prefix == own_prefix) && (contains(local, part) || contains(label, part));
        fits.then_some((spelling.text, spelling.undeclared, is_start))
    }
}
