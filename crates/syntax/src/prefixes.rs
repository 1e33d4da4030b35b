//! Undeclared prefixes: which stores predeclare them, and when that is taken to be what the author relies on.

use std::ops::Range;

use rustc_hash::FxHashSet;
use sparql_stores::{Engine, lookup};

use crate::diagnostics::{Log, quoted, titles};
use crate::{ParseOptions, Supplied, SyntaxError};

/// The store whose own vocabulary this IRI token names.
pub(crate) fn store_of_namespace(token: &str) -> Option<Engine> {
    let namespace = token.strip_prefix('<')?.strip_suffix('>')?;
    lookup::most_specific(|store| (store.dialect.is_own_namespace)(namespace))
}

/// Prefixes that are known to work without a declaration, each with its namespace.
#[derive(Clone, Copy, Default)]
pub struct GivenPrefixes<'a> {
    /// Those that the endpoint predeclares. Relying on them ties a query to it.
    pub of_endpoint: &'a [(String, String)],
    /// Those that the program declares before it sends the query. They are as good as the query's own.
    pub of_program: &'a [(String, String)],
}

/// The prefixes that a query declares and uses, gathered as it is parsed.
#[derive(Default)]
pub(crate) struct Prefixes<'a> {
    seen: FxHashSet<&'a str>,
    /// The first name with each undeclared prefix.
    undeclared: Vec<(&'a str, Range<usize>)>,
    /// Where a new declaration goes, and the line break that ends it.
    pub insertion: (usize, &'static str),
    /// Whether a placeholder may stand for declarations.
    pub is_incomplete: bool,
}

impl<'a> Prefixes<'a> {
    pub fn declare(&mut self, name: &'a str) {
        self.seen.insert(prefix_of(name));
    }

    pub fn record_use(&mut self, name: &'a str, range: Range<usize>) {
        if self.seen.insert(prefix_of(name)) {
            self.undeclared.push((name, range));
        }
    }

    pub fn undeclared(&self) -> Vec<String> {
        self.undeclared.iter().map(|(name, _)| prefix_of(name).to_owned()).collect()
    }

    /// The store that nobody would leave one of these prefixes undeclared without.
    pub fn store_given_away(&self) -> Option<Engine> {
        let names = self.undeclared.iter().filter_map(|(name, _)| name.split_once(':'));
        let stores = names
            .filter_map(|(prefix, local)| lookup::most_specific(|store| (store.dialect.is_own_name)(prefix, local)));
        stores.min_by_key(|engine| engine.store().builds_on.is_none())
    }

    /// Takes out the undeclared prefixes that the host declares or may declare: those whose namespace is known, and the rest.
    pub fn take_supplied(
        &mut self,
        supplied: Supplied<'_>,
        of_program: &[(String, String)],
        options: &ParseOptions,
        log: &Log,
    ) -> (Vec<(String, String)>, Vec<String>) {
        let (mut known, mut unknown) = (Vec::new(), Vec::new());
        let has_others = supplied.has_other_prefixes || self.is_incomplete;
        if supplied.prefixes.is_empty() && !has_others {
            return (known, unknown);
        }
        let target = options.store.or_else(|| self.store_given_away()).or_else(|| log.target(options));
        self.undeclared.retain(|(name, _)| {
            let prefix = prefix_of(name);
            let given = supplied.prefixes.iter().rfind(|(own, _)| own == prefix).map(|(_, namespace)| &**namespace);
            if given.is_none() && (!has_others || of_program.iter().any(|(own, _)| own == prefix)) {
                return true;
            }
            let of_target = target.and_then(|engine| engine.store().dialect.predeclared().find(|own| own.0 == prefix));
            let usual = || lookup::well_known_prefixes().find(|known| known.0 == prefix && has_one_meaning(*known));
            match given.or(of_target.or_else(usual).map(|(_, namespace)| namespace)) {
                Some(namespace) => known.push((prefix.to_owned(), namespace.to_owned())),
                None => unknown.push(prefix.to_owned()),
            }
            false
        });
        (known, unknown)
    }

    /// Reports each undeclared prefix as vendor syntax or as an error, and returns those accepted.
    pub fn resolve(
        self,
        options: &ParseOptions,
        GivenPrefixes { of_endpoint, of_program }: GivenPrefixes<'_>,
        log: &mut Log,
    ) -> Vec<(String, String)> {
        if self.undeclared.is_empty() {
            return Vec::new();
        }
        let target = if options.standard_only {
            None
        } else {
            options.store.or_else(|| self.store_given_away()).or_else(|| log.target(options))
        };
        let (at, line_break) = self.insertion;
        let (mut accepted, mut borrowed) = (Vec::new(), Vec::new());
        let author = self.store_given_away();
        for (name, range) in self.undeclared {
            let prefix = prefix_of(name);
            let implied = of_program.iter().find(|(own, namespace)| own == prefix && is_spellable(namespace));
            // What the endpoint has said holds for a text that is sent as it stands.
            if let Some(implied) = implied.filter(|_| of_endpoint.is_empty()) {
                accepted.push(implied.clone());
                continue;
            }
            let shown = quoted(&name[..=prefix.len()]);
            let message = format!("The prefix {shown} is not declared");
            let of_target = target.and_then(|engine| engine.store().dialect.predeclared().find(|own| own.0 == prefix));
            let of_author = author.and_then(|engine| engine.store().dialect.predeclared().find(|own| own.0 == prefix));
            let usual = of_author.or_else(|| lookup::well_known_prefixes().find(|known| known.0 == prefix));
            // A namespace goes into the text of a fix, so it must be one that can stand between `<` and `>`.
            let given = of_endpoint.iter().find(|(own, namespace)| own == prefix && is_spellable(namespace));
            let given = given.map(|(_, namespace)| namespace.as_str());
            let shipped = of_target.or(usual);
            let Some(namespace) = given.or(shipped.map(|(_, namespace)| namespace)) else {
                let explanation = if matches!(prefix, "urn" | "mailto") {
                    "A full IRI goes between `<` and `>`.".into()
                } else {
                    format!("Declare it before the query: `PREFIX {prefix}: <…>`.")
                };
                log.errors.push(SyntaxError::new(range, message, explanation));
                continue;
            };
            let mut stores = shipped.map(lookup::predeclaring).unwrap_or_default();
            let is_accepted = of_target.is_some() || given.is_some() && !options.standard_only;
            if is_accepted {
                accepted.push((prefix.to_owned(), namespace.to_owned()));
                stores.extend(target.filter(|target| !stores.contains(target)));
            }
            let line = format!("PREFIX {prefix}: <{namespace}>");
            if is_accepted {
                // Vendor syntax belongs to some store.
                if stores.is_empty() {
                    continue;
                }
                if namespace.strip_suffix(':') == Some(prefix) {
                    log.accepted_by(
                        range,
                        &format!("the built-in prefix {shown}"),
                        stores,
                        "It names the store's own functions.",
                    );
                } else {
                    log.accepted_by(
                        range,
                        "using a predeclared prefix",
                        stores,
                        &format!("To be portable, declare each prefix, as in `{line}`."),
                    );
                    log.standard_form(at..at, &(line + line_break));
                }
            } else {
                let mut explanation = format!("Declare it before the query, usually as `{line}`.");
                if !stores.is_empty() {
                    explanation += &format!(" It is predeclared on {}, but not by the standard.", titles(&stores));
                }
                let mut error = SyntaxError::new(range, message, explanation);
                // Once declared, another store's hint or search would be a pattern that matches nothing.
                if target.is_none_or(|target| lookup::computes(target, namespace) || !lookup::is_magic(namespace)) {
                    error = error.with_fix(at..at, line + line_break);
                }
                if of_author.is_some() { borrowed.push((shown, error)) } else { log.errors.push(error) }
            }
        }
        log.errors.extend(author.and_then(|author| as_one(borrowed, author)));
        accepted
    }
}

/// Whether nobody binds the prefix otherwise, as people do `dc:`, `geo:` and `schema:`.
fn has_one_meaning((prefix, namespace): (&str, &str)) -> bool {
    namespace.starts_with("http://www.w3.org/") && prefix != "geo"
        || matches!(prefix, "foaf" | "dcterms")
        || lookup::is_magic(namespace)
}

/// One error for all the prefixes that the store for which the query was written would have supplied.
fn as_one(mut errors: Vec<(String, SyntaxError)>, author: Engine) -> Option<SyntaxError> {
    if errors.len() < 2 {
        return errors.pop().map(|(_, error)| error);
    }
    let (names, errors): (Vec<String>, Vec<SyntaxError>) = errors.into_iter().unzip();
    let title = author.title();
    let mut all = SyntaxError::new(
        errors[0].range.clone(),
        format!("This query is written for {title}, and relies on prefixes that are declared there"),
        format!("Declare them before the query: {}.", names.join(", ")),
    );
    if errors.iter().all(|error| !error.fix.is_empty()) {
        all.fix = errors.into_iter().flat_map(|error| error.fix).collect();
    }
    Some(all)
}

fn is_spellable(namespace: &str) -> bool {
    !namespace.contains(|c: char| c <= ' ' || "<>\"{}|^`\\".contains(c))
}

fn prefix_of(name: &str) -> &str {
    &name[..name.bytes().position(|byte| byte == b':').unwrap_or(0)]
}
