//! A query as its significant tokens, without the prefixes that spell them.

use std::hash::{DefaultHasher, Hasher};
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use sparql_stores::lookup::well_known_prefixes;
use sparql_syntax::text::{iri_value, split_prefixed_name};
use sparql_syntax::{Kind, Token, tokenize};

const RDF_TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
const UPDATE_WORDS: [&str; 10] = ["INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD"];

/// Of two with one name, the commoner holds.
static USUAL_NAMESPACES: LazyLock<FxHashMap<&str, &str>> =
    LazyLock::new(|| well_known_prefixes().collect::<Vec<_>>().into_iter().rev().collect());

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Query,
    Update,
    Neither,
}

/// How to write a name whose prefix the query does not declare.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Undeclared {
    /// For a text that may be sent: only the endpoint knows the namespace.
    AsWritten,
    /// For comparing: `rdfs:label` is taken to be the same with and without its PREFIX line.
    AsUsual,
}

pub(crate) struct Scan<'a> {
    pub text: &'a str,
    /// Without the PREFIX lines.
    pub tokens: Vec<Token>,
    pub form: Form,
    pub has_comment: bool,
    /// Each prefix's IRI token.
    namespaces: FxHashMap<&'a str, &'a str>,
}

impl<'a> Scan<'a> {
    pub fn new(text: &'a str) -> Self {
        let tokens = Vec::with_capacity(64);
        let mut scan = Self { text, tokens, form: Form::Neither, has_comment: false, namespaces: FxHashMap::default() };
        for token in tokenize(text) {
            scan.has_comment |= token.kind == Kind::Comment;
            if token.kind.is_trivia() {
                continue;
            }
            scan.tokens.push(token);
            if scan.form == Form::Neither {
                scan.read_prologue();
            }
        }
        scan
    }

    fn read_prologue(&mut self) {
        match self.tokens[..] {
            [.., Token { kind: Kind::PrefixKw, .. }, name @ Token { kind: Kind::PrefixedName, .. }, iri]
                if iri.kind == Kind::Iri =>
            {
                self.namespaces.insert(split_prefixed_name(self.spelling(name)).0, self.spelling(iri));
                self.tokens.truncate(self.tokens.len() - 3);
            }
            [.., Token { kind: Kind::SelectKw | Kind::AskKw | Kind::ConstructKw | Kind::DescribeKw, .. }] => {
                self.form = Form::Query;
            }
            [.., last] if UPDATE_WORDS.iter().any(|word| word.eq_ignore_ascii_case(self.spelling(last))) => {
                self.form = Form::Update;
            }
            _ => {}
        }
    }

    pub fn spelling(&self, token: Token) -> &'a str {
        &self.text[token.range()]
    }

    /// Appends the token, with an IRI in full.
    pub fn expand(&self, token: Token, undeclared: Undeclared, out: &mut String) {
        let spelling = self.spelling(token);
        if token.kind != Kind::PrefixedName {
            return out.push_str(if token.kind == Kind::AKw { RDF_TYPE } else { spelling });
        }
        let (prefix, local) = split_prefixed_name(spelling);
        match (self.namespaces.get(prefix), undeclared) {
            (Some(iri), _) => out.extend(["<", &iri[1..iri.len() - 1], &local, ">"]),
            (None, Undeclared::AsUsual) if USUAL_NAMESPACES.contains_key(prefix) => {
                out.extend(["<", USUAL_NAMESPACES[prefix], &local, ">"]);
            }
            (None, _) => out.push_str(spelling),
        }
    }

    /// The IRI that a token most likely stands for, or else its spelling.
    pub fn iri(&self, token: Token) -> String {
        let mut expanded = String::new();
        self.expand(token, Undeclared::AsUsual, &mut expanded);
        iri_value(&expanded).into_owned()
    }

    /// A hash of all that decides how the tokens are parsed, and of which variables are the same.
    pub fn skeleton(&self) -> u64 {
        let mut bytes = Vec::with_capacity(2 * self.tokens.len());
        let mut variables = FxHashMap::default();
        for &token in &self.tokens {
            let spelling = self.spelling(token);
            bytes.push(if token.kind == Kind::PrefixedName { Kind::Iri } else { token.kind } as u8);
            match token.kind {
                Kind::Var | Kind::BlankLabel | Kind::SubqueryName => {
                    let next = variables.len() as u32;
                    bytes.extend(variables.entry(name_of(token.kind, spelling)).or_insert(next).to_le_bytes());
                }
                Kind::Word => bytes.extend(spelling.bytes().map(|byte| byte.to_ascii_uppercase()).chain([b' '])),
                // After an operand, a sign is an operator.
                kind if kind.is_number() => bytes.extend(spelling.bytes().take(1).map(|first| first.min(b'0'))),
                _ => {}
            }
        }
        hash(&bytes)
    }
}

/// `?x` and `$x` are one variable.
pub(crate) fn name_of(kind: Kind, spelling: &str) -> &str {
    if kind == Kind::Var { &spelling[1..] } else { spelling }
}

pub(crate) fn hash(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}
