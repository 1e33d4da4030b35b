//! Terms and property paths. `None` stands for what the model cannot hold.

use std::rc::Rc;

use sparql_syntax::ast::variable_name;
use sparql_syntax::text::{iri_value, split_prefixed_name, string_value};
use sparql_syntax::{Kind, Node};

use super::{Lowering, origin};
use crate::model::vocabulary::{
    RDF_DIR_LANG_STRING, RDF_LANG_STRING, RDF_TYPE, XSD_BOOLEAN, XSD_DECIMAL, XSD_DOUBLE, XSD_INTEGER, XSD_STRING,
};
use crate::model::{Iri, Literal, Path, PathKind, Term, Var, Verb};

impl<'a> Lowering<'a> {
    /// The variable of a `?name` or `_:label` token.
    pub(super) fn var(&mut self, token: Node<'a>) -> Var {
        match (token.text().strip_prefix("_:"), &mut self.template_labels) {
            (None, _) => self.variables.named(variable_name(token)),
            (Some(label), None) => self.variables.labelled_blank(label),
            (Some(label), Some(labels)) => *labels.entry(label).or_insert_with(|| self.variables.anonymous_blank()),
        }
    }

    pub(super) fn term(&mut self, node: Node<'a>) -> Option<Term> {
        match node.kind() {
            Kind::Var | Kind::BlankLabel => Some(Term::Var(self.var(node))),
            kind if kind.is_iri() => self.iri(node).map(Term::Iri),
            _ => self.unknown_term(node).map(Term::Iri).or_else(|| self.literal(node).map(Term::Literal)),
        }
    }

    pub(super) fn iri(&mut self, token: Node<'a>) -> Option<Iri> {
        if let Some(unknown) = self.unknown_term(token) {
            return Some(unknown);
        }
        let value = match token.kind() {
            Kind::Iri => self.resolve(token.text()),
            Kind::AKw => self.shared(RDF_TYPE),
            Kind::PrefixedName => {
                let (prefix, local) = split_prefixed_name(token.text());
                [&**self.namespaces.get(prefix)?, &*local].concat().into()
            }
            _ => return None,
        };
        Some(Iri { value, origin: origin(token) })
    }

    /// The value of an IRI token. An absolute IRI is left exactly as it is, as the standard asks.
    pub(super) fn resolve(&self, token: &str) -> Rc<str> {
        let written = Iri::new(&iri_value(token));
        match &self.base {
            Some(base) if !written.is_absolute() => base.resolve_unchecked(written.as_str()).as_str().into(),
            _ => written.value,
        }
    }

    fn shared(&mut self, iri: &'static str) -> Rc<str> {
        self.vocabulary.iter().find(|known| &***known == iri).cloned().unwrap_or_else(|| {
            let new: Rc<str> = iri.into();
            self.vocabulary.push(new.clone());
            new
        })
    }

    fn literal(&mut self, node: Node<'a>) -> Option<Literal> {
        let mut language = None;
        let (lexical, datatype) = match node.kind() {
            Kind::String => (string_value(node.text()), self.shared(XSD_STRING)),
            Kind::Integer => (node.text().into(), self.shared(XSD_INTEGER)),
            Kind::Decimal => (node.text().into(), self.shared(XSD_DECIMAL)),
            Kind::Double => (node.text().into(), self.shared(XSD_DOUBLE)),
            Kind::TrueKw => ("true".into(), self.shared(XSD_BOOLEAN)),
            Kind::FalseKw => ("false".into(), self.shared(XSD_BOOLEAN)),
            Kind::Literal => {
                let suffix = node.children().last()?;
                let datatype = if suffix.kind() == Kind::LangTag {
                    language = Some(suffix.text()[1..].to_ascii_lowercase().into());
                    self.shared(if suffix.text().contains("--") { RDF_DIR_LANG_STRING } else { RDF_LANG_STRING })
                } else {
                    self.iri(suffix)?.value
                };
                (string_value(node.child(Kind::String)?.text()), datatype)
            }
            _ => return None,
        };
        Some(Literal { lexical: (*lexical).into(), datatype, language, origin: origin(node) })
    }

    pub(super) fn verb(&mut self, node: Node<'a>) -> Option<Verb> {
        if node.kind() == Kind::Var {
            return Some(Verb::Var(self.var(node)));
        }
        Some(match self.path(node)? {
            Path { kind: PathKind::Link(iri), .. } => Verb::Iri(iri),
            path => Verb::Path(path),
        })
    }

    fn path(&mut self, node: Node<'a>) -> Option<Path> {
        let mut inner = || self.path(node.operands().next()?);
        let kind = match node.kind() {
            Kind::PathParen => return inner(),
            Kind::PathLanguage => return None,
            Kind::PathInverse => PathKind::Inverse(Box::new(inner()?)),
            Kind::PathRepeat => match node.children().last()?.kind() {
                Kind::Star => PathKind::ZeroOrMore(Box::new(inner()?)),
                Kind::Plus => PathKind::OneOrMore(Box::new(inner()?)),
                Kind::Question => PathKind::ZeroOrOne(Box::new(inner()?)),
                _ => return None,
            },
            Kind::PathSequence => PathKind::Sequence(self.steps(node)?),
            Kind::PathAlternative => PathKind::Alternative(self.steps(node)?),
            Kind::PathNegated => {
                let (mut forward, mut backward) = (Vec::new(), Vec::new());
                self.excluded(node, &mut forward, &mut backward)?;
                PathKind::Negated { forward, backward }
            }
            _ => PathKind::Link(self.iri(node)?),
        };
        Some(Path { kind, origin: origin(node) })
    }

    fn steps(&mut self, chain: Node<'a>) -> Option<Vec<Path>> {
        chain.operands().map(|step| self.path(step)).collect()
    }

    fn excluded(&mut self, node: Node<'a>, forward: &mut Vec<Iri>, backward: &mut Vec<Iri>) -> Option<()> {
        for part in node.operands() {
            match part.kind() {
                Kind::PathInverse => backward.push(self.iri(part.operands().next()?)?),
                _ if part.is_token() => forward.push(self.iri(part)?),
                _ => self.excluded(part, forward, backward)?,
            }
        }
        Some(())
    }
}
