//! A dictionary that numbers RDF terms. It compares whole terms, never hashes alone, so counts over it are exact.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use oxrdf::{NamedOrBlankNodeRef, TermRef};
use rustc_hash::FxBuildHasher;

use crate::Value;
use crate::vocabulary::{RDF_DIR_LANG_STRING, RDF_LANG_STRING, XSD_STRING};

pub(crate) type TermId = u32;

const FIRST_PAGE: usize = 1 << 10;
const LARGEST_PAGE: usize = 1 << 20;

/// Each term is stored as its key: N-Triples without escapes, with `xsd:string` left out and language tags in lower
/// case. A blank node is `_`, its file's number, `:` and its label; a triple term is `(` and the ids of its parts.
#[derive(Default)]
pub(crate) struct Terms {
    /// Pages never move, so growth leaves no holes in a WebAssembly heap, which cannot shrink.
    pages: Vec<String>,
    spans: Vec<Span>,
    table: HashTable<(u32, TermId)>,
    page_bytes: usize,
    /// Blank node labels are local to a file.
    blank_prefix: String,
    #[cfg(feature = "profile")]
    files: usize,
    scratch: String,
}

#[derive(Clone, Copy)]
struct Span {
    page: u32,
    start: u32,
    end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term<'a> {
    Iri(&'a str),
    Blank,
    Literal { lexical: &'a str, datatype: &'a str, language: Option<&'a str> },
    Triple,
}

impl Term<'_> {
    /// Whether this is a literal in English or without a language.
    pub fn is_english(self) -> bool {
        matches!(self, Self::Literal { language, .. } if language.is_none_or(|tag| tag.split('-').next() == Some("en")))
    }
}

fn hash_of(key: &str) -> u32 {
    FxBuildHasher.hash_one(key.as_bytes()) as u32
}

/// The table takes bits from both ends of a word.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

fn text(pages: &[String], span: Span) -> &str {
    &pages[span.page as usize][span.start as usize..span.end as usize]
}

impl Terms {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    #[cfg(feature = "profile")]
    pub fn memory(&self) -> usize {
        self.page_bytes + self.spans.capacity() * size_of::<Span>() + self.table.allocation_size()
    }

    #[cfg(feature = "profile")]
    pub fn start_file(&mut self) {
        self.files += 1;
        self.blank_prefix = self.files.to_string();
    }

    pub fn key(&self, id: TermId) -> &str {
        text(&self.pages, self.spans[id as usize])
    }

    pub fn find(&self, key: &str) -> Option<TermId> {
        self.find_hashed(key, hash_of(key))
    }

    fn find_hashed(&self, key: &str, hash: u32) -> Option<TermId> {
        self.table.find(spread(hash), |&(other, id)| other == hash && self.key(id) == key).map(|&(_, id)| id)
    }

    pub fn intern_key(&mut self, key: &str) -> TermId {
        let hash = hash_of(key);
        if let Some(id) = self.find_hashed(key, hash) {
            return id;
        }
        if self.pages.last().is_none_or(|page| page.capacity() - page.len() < key.len()) {
            let size = self.page_bytes.clamp(FIRST_PAGE, LARGEST_PAGE).max(key.len());
            self.pages.push(String::with_capacity(size));
            self.page_bytes += size;
        }
        let number = self.pages.len() - 1;
        let page = &mut self.pages[number];
        let start = page.len() as u32;
        page.push_str(key);
        let id = self.spans.len() as TermId;
        self.spans.push(Span { page: number as u32, start, end: page.len() as u32 });
        self.table.insert_unique(spread(hash), (hash, id), |&(hash, _)| spread(hash));
        id
    }

    pub fn intern_parts(&mut self, parts: &[&str]) -> TermId {
        let mut key = std::mem::take(&mut self.scratch);
        key.clear();
        key.extend(parts.iter().copied());
        let id = self.intern_key(&key);
        self.scratch = key;
        id
    }

    pub fn intern_blank(&mut self, label: &str) -> TermId {
        let prefix = std::mem::take(&mut self.blank_prefix);
        let id = self.intern_parts(&["_", &prefix, ":", label]);
        self.blank_prefix = prefix;
        id
    }

    pub fn intern_node(&mut self, node: NamedOrBlankNodeRef) -> TermId {
        self.intern(node.into())
    }

    pub fn intern(&mut self, term: TermRef) -> TermId {
        match term {
            TermRef::NamedNode(iri) => self.intern_parts(&["<", iri.as_str(), ">"]),
            TermRef::BlankNode(node) => self.intern_blank(node.as_str()),
            TermRef::Literal(literal) => match (literal.language(), literal.datatype().as_str()) {
                (Some(language), _) => {
                    let direction = literal.direction().map(|direction| format!("--{direction}")).unwrap_or_default();
                    self.intern_parts(&["\"", literal.value(), "\"@", &language.to_ascii_lowercase(), &direction])
                }
                (None, XSD_STRING) => self.intern_parts(&["\"", literal.value(), "\""]),
                // A quote in an invalid datatype IRI would be taken for the end of the literal.
                (None, datatype) => {
                    self.intern_parts(&["\"", literal.value(), "\"^^<", &datatype.replace('"', "%22"), ">"])
                }
            },
            TermRef::Triple(triple) => {
                let subject = self.intern_node(triple.subject.as_ref());
                let predicate = self.intern(triple.predicate.as_ref().into());
                let object = self.intern(triple.object.as_ref());
                self.intern_key(&format!("({subject} {predicate} {object}"))
            }
        }
    }

    pub fn term(&self, id: TermId) -> Term<'_> {
        let key = self.key(id);
        match key.as_bytes()[0] {
            b'<' => Term::Iri(&key[1..key.len() - 1]),
            b'_' => Term::Blank,
            b'(' => Term::Triple,
            _ => {
                let (lexical, suffix) = key[1..].rsplit_once('"').unwrap_or_default();
                let language = suffix.strip_prefix('@');
                let datatype = match language {
                    Some(tag) if tag.contains("--") => RDF_DIR_LANG_STRING,
                    Some(_) => RDF_LANG_STRING,
                    None if suffix.is_empty() => XSD_STRING,
                    None => &suffix[3..suffix.len() - 1],
                };
                Term::Literal { lexical, datatype, language }
            }
        }
    }

    pub fn iri(&self, id: TermId) -> Option<&str> {
        self.key(id).strip_prefix('<')?.strip_suffix('>')
    }

    pub fn value(&self, id: TermId) -> Option<Value> {
        match self.term(id) {
            Term::Iri(iri) => Some(Value::Iri(iri.to_owned())),
            Term::Literal { lexical, datatype, language } => Some(Value::Literal {
                lexical: lexical.to_owned(),
                datatype: datatype.to_owned(),
                language: language.map(str::to_owned),
            }),
            Term::Blank | Term::Triple => None,
        }
    }
}
