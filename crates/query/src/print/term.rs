use super::Writer;
use crate::model::vocabulary::{RDF_TYPE, XSD_BOOLEAN, XSD_DECIMAL, XSD_INTEGER};
use crate::model::{Iri, Literal, Path, PathKind, Term, Values, Var, Verb};

/// `<iri>`, with what may not stand in an IRI percent-encoded.
pub fn iri_text(iri: &str) -> String {
    let mut text = String::from("<");
    for character in iri.chars() {
        if character <= ' ' || "<>\"{}|^`\\".contains(character) {
            text.push_str(&format!("%{:02X}", character as u32));
        } else {
            text.push(character);
        }
    }
    text + ">"
}

/// `"text"`, escaped.
pub fn string_text(text: &str) -> String {
    // Some parsers decode `\u` before anything else, so the `u` after a backslash is itself written as an escape.
    let escaped = text.replace('\\', "\\\\").replace("\\\\u", "\\\\\\u0075").replace("\\\\U", "\\\\\\u0055");
    format!("\"{}\"", escaped.replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r"))
}

pub(super) fn fits_on_a_line(values: &Values) -> bool {
    let width = |term: &Term| match term {
        Term::Iri(iri) if !iri.origin.is_none() => iri.origin.range().len() + 1,
        _ => 16,
    };
    values.rows.len() <= 40 && values.rows.iter().flatten().flatten().map(width).sum::<usize>() <= 80
}

impl Writer<'_> {
    pub fn term(&mut self, term: &Term) {
        match term {
            Term::Var(var) => self.var(*var),
            Term::Iri(iri) => self.iri(iri, false),
            Term::Literal(literal) => self.literal(literal),
        }
    }

    pub fn var(&mut self, var: Var) {
        self.push(&self.query.variables.display(var));
    }

    pub fn verb(&mut self, verb: &Verb) {
        match verb {
            Verb::Var(var) => self.var(*var),
            Verb::Iri(iri) => self.iri(iri, true),
            Verb::Path(path) => self.path(path, 0),
        }
    }

    pub fn iri(&mut self, iri: &Iri, is_verb: bool) {
        let spelling = self.source_of(iri.origin).map(|source| source.slice(iri.origin));
        // A collection's `rdf:first`, `rdf:rest` and `rdf:nil` have no spelling that can stand alone.
        let stands_alone = |text: &str| text.starts_with('<') || text.contains(':') && !text.starts_with('(');
        if spelling.is_some_and(|text| stands_alone(text) || iri.placeholder_spelling().is_some()) {
            self.copy(iri.origin.range());
        } else if is_verb && iri.as_str() == RDF_TYPE {
            self.push("a");
        } else if let Some(spelling) = iri.placeholder_spelling() {
            self.push(spelling);
        } else if iri.is_parameter() {
            self.push(iri.as_str());
        } else {
            self.push(&self.prefixed_name(iri.as_str()).unwrap_or_else(|| iri_text(iri.as_str())));
        }
    }

    fn prefixed_name(&self, iri: &str) -> Option<String> {
        if !self.prefixed {
            return None;
        }
        let prefixes = &self.query.prefixes;
        let is_plain = |local: &str| {
            let is_name_part = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
            !local.starts_with(['-', '.']) && !local.ends_with('.') && local.chars().all(is_name_part)
        };
        prefixes.iter().enumerate().find_map(|(index, prefix)| {
            let local = iri.strip_prefix(&*prefix.namespace).filter(|local| is_plain(local))?;
            let redeclared = prefixes[index + 1..].iter().any(|later| later.name == prefix.name);
            (!redeclared).then(|| format!("{}:{local}", prefix.name))
        })
    }

    fn literal(&mut self, literal: &Literal) {
        let lexical = &*literal.lexical;
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let is_bare = match &*literal.datatype {
            XSD_INTEGER => is_number(lexical),
            XSD_DECIMAL => lexical.split_once('.').is_some_and(|(whole, part)| is_number(whole) && is_number(part)),
            XSD_BOOLEAN => matches!(lexical, "true" | "false"),
            _ => false,
        };
        // After a predicate, Oxigraph reads the sign of `+1` as a path.
        if self.source_of(literal.origin).is_some() && !lexical.starts_with('+') {
            self.copy(literal.origin.range());
        } else if is_bare {
            self.push(lexical);
        } else {
            self.push(&string_text(lexical));
            if let Some(language) = &literal.language {
                self.push(&format!("@{language}"));
            } else if !literal.is_plain_string() {
                self.push("^^");
                self.iri(&Iri::new(&literal.datatype), false);
            }
        }
    }

    /// Writes a path where one that binds less tightly than `least` needs brackets.
    fn path(&mut self, path: &Path, least: u8) {
        let tightness = match path.kind {
            PathKind::Alternative(_) => 0,
            PathKind::Sequence(_) => 1,
            PathKind::Inverse(_) => 2,
            PathKind::ZeroOrMore(_) | PathKind::OneOrMore(_) | PathKind::ZeroOrOne(_) => 3,
            PathKind::Link(_) | PathKind::Negated { .. } => 4,
        };
        self.push(if tightness < least { "(" } else { "" });
        let mut repeated = |part, mark| {
            self.path(part, 4);
            self.push(mark);
        };
        match &path.kind {
            PathKind::ZeroOrMore(part) => repeated(part, "*"),
            PathKind::OneOrMore(part) => repeated(part, "+"),
            PathKind::ZeroOrOne(part) => repeated(part, "?"),
            PathKind::Link(iri) => self.iri(iri, true),
            PathKind::Alternative(parts) => self.list(parts, "|", |writer, part| writer.path(part, 1)),
            PathKind::Sequence(parts) => self.list(parts, "/", |writer, part| writer.path(part, 2)),
            PathKind::Inverse(part) => {
                self.push("^");
                self.path(part, 3);
            }
            PathKind::Negated { forward, backward } => {
                let links = forward.iter().map(|iri| ("", iri)).chain(backward.iter().map(|iri| ("^", iri)));
                self.push("!(");
                self.list(&links.collect::<Vec<_>>(), "|", |writer, (mark, iri)| {
                    writer.push(mark);
                    writer.iri(iri, true);
                });
                self.push(")");
            }
        }
        self.push(if tightness < least { ")" } else { "" });
    }

    pub fn values(&mut self, values: &Values) {
        let (open, close) = if values.vars.len() == 1 { ("", "") } else { ("(", ")") };
        self.push("VALUES ");
        self.push(open);
        self.list(&values.vars, " ", |writer, var| writer.var(*var));
        self.push(close);
        self.push(" {");
        let (outer, was_inline) = (self.indent(), self.inline);
        let inner = self.deeper(&outer);
        let is_commented = |term: &Term| term.as_iri().is_some_and(|iri| self.is_followed_by_comment(iri.origin));
        let has_comments = values.rows.iter().flatten().flatten().filter(|term| is_commented(term)).count() > 1;
        self.inline = fits_on_a_line(values) && !has_comments || self.source.is_none();
        for row in values.rows.iter() {
            self.separate(&inner);
            self.push(open);
            self.list(row, " ", |writer, cell| match cell {
                Some(term) => writer.term(term),
                None => writer.push("UNDEF"),
            });
            self.push(close);
        }
        self.separate(&outer);
        self.push("}");
        self.inline = was_inline;
    }

    pub fn list<T>(&mut self, items: &[T], separator: &str, write: impl Fn(&mut Self, &T)) {
        for (index, item) in items.iter().enumerate() {
            self.push(if index > 0 { separator } else { "" });
            write(self, item);
        }
    }
}
