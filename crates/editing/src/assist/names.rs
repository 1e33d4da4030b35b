//! Spells IRIs with the query's prefixes, or with a new prefix that is yet to be declared.

use sparql_catalog::namespace_of;
use sparql_query::model::{Origin, Prefix};
use sparql_query::print::iri_text;
use sparql_stores::lookup::well_known_prefixes;
use sparql_syntax::text::is_plain_local_name;

pub(crate) struct Names {
    prefixes: Vec<Prefix>,
}

pub(crate) struct Spelling {
    pub text: String,
    /// The prefix that the text needs and the query lacks.
    pub undeclared: Option<Prefix>,
}

impl Names {
    pub fn new(prefixes: &[Prefix]) -> Self {
        Self { prefixes: prefixes.to_vec() }
    }

    pub fn declare(&mut self, prefix: Prefix) {
        self.prefixes.push(prefix);
    }

    pub fn declared(&self) -> &[Prefix] {
        &self.prefixes
    }

    pub fn namespace(&self, name: &str) -> Option<&str> {
        self.prefixes.iter().find(|prefix| &*prefix.name == name).map(|prefix| &*prefix.namespace)
    }

    /// With a declared prefix, or else in full.
    pub fn short(&self, iri: &str) -> String {
        self.with_declared(iri).unwrap_or_else(|| iri_text(iri))
    }

    /// For the reader: a well-known prefix needs no declaration there.
    pub fn familiar(&self, iri: &str) -> String {
        let spelling = self.spell(iri);
        let is_made_up = |prefix: &Prefix| well_known_prefixes().all(|(name, _)| name != &*prefix.name);
        if spelling.undeclared.as_ref().is_some_and(is_made_up) { iri_text(iri) } else { spelling.text }
    }

    pub fn spell(&self, iri: &str) -> Spelling {
        if let Some(text) = self.with_declared(iri) {
            return Spelling { text, undeclared: None };
        }
        let local = local_name(iri);
        let undeclared =
            if !local.is_empty() && is_plain_local_name(local) { self.new_prefix(namespace_of(iri)) } else { None };
        Spelling {
            text: undeclared.as_ref().map_or_else(|| iri_text(iri), |it| format!("{}:{local}", it.name)),
            undeclared,
        }
    }

    fn with_declared(&self, iri: &str) -> Option<String> {
        let fitting = self.prefixes.iter().filter_map(|prefix| Some((prefix, iri.strip_prefix(&*prefix.namespace)?)));
        let (prefix, local) =
            fitting.filter(|(_, local)| is_plain_local_name(local)).min_by_key(|(_, local)| local.len())?;
        Some(format!("{}:{local}", prefix.name))
    }

    /// The usual prefix of a namespace, or one made from its last word.
    pub fn new_prefix(&self, namespace: &str) -> Option<Prefix> {
        let usual = well_known_prefixes().filter(|(_, known)| *known == namespace).map(|(name, _)| name.to_owned());
        let (host, path) =
            namespace.split_once("://").map_or(("", namespace), |(_, rest)| rest.split_once('/').unwrap_or((rest, "")));
        let words = path.rsplit(|c: char| !c.is_ascii_alphanumeric()).chain(host.rsplit('.').skip(1));
        let is_word = |word: &&str| word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_alphabetic());
        let made_up = words.filter(is_word).map(str::to_ascii_lowercase);
        let unclaimed = made_up.filter(|name| well_known_prefixes().all(|(known, _)| known != name));
        let name = usual.chain(unclaimed).find(|name| self.namespace(name).is_none())?;
        Some(Prefix { name: name.into(), namespace: namespace.into(), origin: Origin::NONE })
    }
}

pub(crate) fn local_name(iri: &str) -> &str {
    &iri[namespace_of(iri).len()..]
}
