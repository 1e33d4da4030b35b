//! One lookup of the label service, in standard SPARQL.

use sparql_optimizer::laws::{components, mentioned, pick};
use sparql_query::model::{
    Aggregate, Column, Comparison, Duplicates, Element, ElementKind, Expression, ExpressionKind, Function, Group,
    GroupKey, Literal, Origin, Select, Term, Triple, Values, Var, VarSet, Verb,
};
use sparql_query::scope::{LabelLookup, Vars};
use sparql_stores::wikibase;

use crate::port::work::{Weight, Work};

pub struct Writer {
    languages: Vec<String>,
    service: Origin,
    /// For each subject that may be unbound, the variable that is looked up in its place.
    guards: Vec<(Term, Var)>,
}

fn text(text: &str) -> Expression {
    Term::Literal(Literal::string(text)).into()
}

fn bind(expression: Expression, var: Var) -> Element {
    ElementKind::Bind { expression, var }.into()
}

/// `subject predicate ?value FILTER(LANG(?value) = "language")`
fn in_language(subject: Term, lookup: &LabelLookup, value: Var, language: &str) -> Vec<Element> {
    let test = Expression::compare(Comparison::Equal, Expression::call("LANG", vec![value.into()]), text(language));
    vec![
        Triple::new(subject, Verb::Iri(lookup.predicate.clone()), Term::Var(value)).into(),
        ElementKind::Filter(test).into(),
    ]
}

impl Writer {
    pub fn new(languages: Vec<String>, service: Origin) -> Self {
        Self { languages, service, guards: Vec::new() }
    }

    /// The patterns that fill the lookup's target after those of `before`. `own` holds a value that goes first.
    pub fn write(
        &mut self,
        work: &mut Work,
        before: &[Element],
        lookup: &LabelLookup,
        own: Option<Var>,
    ) -> Vec<Element> {
        let predicate = lookup.predicate.as_str();
        let is_single = wikibase::has_one_value_a_language(predicate);
        let mut written = Vec::new();
        let subject = match &lookup.subject {
            Term::Var(var) if Vars::of_elements(before).certain.contains(*var) => lookup.subject.clone(),
            Term::Iri(_) if is_single => lookup.subject.clone(),
            _ => Term::Var(self.guard(work, &lookup.subject, &mut written)),
        };
        let fallback = (predicate == wikibase::LABEL).then(|| entity_id(work, &lookup.subject));
        let is_direct = self.languages.len() == 1 && own.is_none() && fallback.is_none();

        let mut choices: Vec<Expression> = own.map(Into::into).into_iter().collect();
        for language in &self.languages {
            let variables = &mut work.query.variables;
            let name = format!("{}_{}", variables.name(lookup.target), language.replace('-', "_"));
            let value = if is_direct { lookup.target } else { variables.fresh(&name) };
            let patterns = match subject.as_var() {
                Some(key) if !is_single => {
                    let each = variables.fresh("each");
                    vec![joined(among(before, &lookup.subject, key), lookup, [key, each, value], language)]
                }
                _ => in_language(subject.clone(), lookup, value, language),
            };
            written.push(ElementKind::Optional(Group::new(patterns)).into());
            choices.push(value.into());
        }
        choices.extend(fallback);
        if !is_direct && !choices.is_empty() {
            written.push(bind(Expression::call("COALESCE", choices), lookup.target));
        }
        if !is_single {
            let message = "Several values in one language may be joined in another order";
            work.note(
                Weight::Caution,
                self.service,
                message,
                "GROUP_CONCAT has no order, and neither has the service.",
            );
        }
        written
    }

    /// An unbound subject would match every label, and a literal matches none.
    fn guard(&mut self, work: &mut Work, subject: &Term, written: &mut Vec<Element>) -> Var {
        if let Some((_, guard)) = self.guards.iter().find(|(known, _)| known == subject) {
            return *guard;
        }
        let variables = &mut work.query.variables;
        let guard = variables.fresh(&format!("{}_key", subject.as_var().map_or("entity", |var| variables.name(var))));
        let value = match subject {
            Term::Var(var) => Expression::call("COALESCE", vec![(*var).into(), text("")]),
            constant => constant.clone().into(),
        };
        written.push(bind(value, guard));
        self.guards.push((subject.clone(), guard));
        guard
    }
}

/// What the service shows where it finds no label: `Q42` for an entity, and the text of any other term.
fn entity_id(work: &Work, subject: &Term) -> Expression {
    // Another Wikibase binds `wd:` to entities of its own.
    let declared =
        work.query.prefixes.iter().find(|prefix| &*prefix.name == "wd" && prefix.namespace.ends_with("/entity/"));
    let mut pattern = String::from("^");
    for character in declared.map_or(wikibase::ENTITY, |prefix| &prefix.namespace).chars() {
        match character {
            '.' | '?' | '*' | '+' | '(' | ')' | '$' => pattern.extend(['[', character, ']']),
            _ => pattern.push(character),
        }
    }
    Expression::call("REPLACE", vec![Expression::call("STR", vec![subject.clone().into()]), text(&pattern), text("")])
}

/// A subquery that joins each key's values in one language with commas.
fn joined(mut patterns: Vec<Element>, lookup: &LabelLookup, [key, each, all]: [Var; 3], language: &str) -> Element {
    patterns.extend(in_language(Term::Var(key), lookup, each, language));
    let list = ExpressionKind::Aggregate(Aggregate {
        function: Function::BuiltIn("GROUP_CONCAT".into()),
        distinct: true,
        arguments: vec![Expression::call("STR", vec![each.into()])],
        separator: Some(", ".into()),
    });
    let tagged =
        Column { expression: Some(Expression::call("STRLANG", vec![list.into(), text(language)])), ..all.into() };
    let mut select = Select::new(Duplicates::Kept, vec![key.into(), tagged], Group::new(patterns));
    select.modifiers.group_by.push(GroupKey { expression: key.into(), alias: None });
    ElementKind::Select(Box::new(select)).into()
}

/// Patterns that give `key` at least the values that `elements` give to `subject`, so that not all entities are grouped.
fn among(elements: &[Element], subject: &Term, key: Var) -> Vec<Element> {
    let Some(var) = subject.as_var() else {
        return vec![ElementKind::Values(Values::of(key, [subject.clone()])).into()];
    };
    let mut patterns = sources(elements, var).unwrap_or_default();
    patterns.iter_mut().for_each(|pattern| pattern.replace(var, &Term::Var(key)));
    patterns
}

fn sources(elements: &[Element], var: Var) -> Option<Vec<Element>> {
    let is_plain = |at: &usize| {
        matches!(elements[*at].kind, ElementKind::Triple(_) | ElementKind::Values(_))
            && !Vars::of_element(&elements[*at]).fixed
    };
    let plain: Vec<usize> = (0..elements.len()).filter(is_plain).collect();
    let mut parts = components(&plain, &|at| mentioned(&elements[at]), &VarSet::new())
        .into_iter()
        .map(|part| pick(elements, &part));
    if let Some(part) = parts.find(|part| Vars::of_elements(part).certain.contains(var)) {
        return Some(part);
    }
    let mut binders = elements.iter().filter(|element| Vars::of_element(element).possible.contains(var));
    let (Some(only), None) = (binders.next(), binders.next()) else { return None };
    match &only.kind {
        ElementKind::Group(group) => sources(&group.elements, var),
        // Each of its matches extends a row of the required patterns.
        ElementKind::Optional(group) => {
            let required = plain.iter().map(|&at| &elements[at]).filter(|element| element.as_triple().is_some());
            let own = sources(&group.elements, var).filter(|_| group.as_select().is_some());
            own.or_else(|| sources(&required.chain(&group.elements).cloned().collect::<Vec<_>>(), var))
        }
        ElementKind::Select(select) if select.is_star() || select.columns().contains(&var.into()) => {
            let is_computed = select.modifiers.group_by.iter().any(|key| key.alias == Some(var));
            sources(&select.pattern.elements, var).filter(|_| select.values.is_none() && !is_computed)
        }
        _ => None,
    }
}
