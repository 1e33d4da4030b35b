//! Numbers for terms and variables, and solutions made of them.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub type Id = u32;
pub type Var = u32;
pub const FALSE: Id = 0;
pub const TRUE: Id = 1;

/// A solution, sorted by variable.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Row(pub SmallVec<[(Var, Id); 8]>);

impl Row {
    pub fn get(&self, variable: Var) -> Option<Id> {
        self.0.iter().find(|binding| binding.0 == variable).map(|binding| binding.1)
    }

    /// False if the variable already has another value.
    pub fn bind(&mut self, variable: Var, value: Id) -> bool {
        match self.0.binary_search_by_key(&variable, |binding| binding.0) {
            Ok(at) => self.0[at].1 == value,
            Err(at) => {
                self.0.insert(at, (variable, value));
                true
            }
        }
    }

    pub fn compatible(&self, other: &Self) -> bool {
        other.0.iter().all(|&(variable, value)| self.get(variable).is_none_or(|own| own == value))
    }

    pub fn merge(&self, other: &Self) -> Option<Self> {
        self.compatible(other).then(|| {
            let mut merged = self.clone();
            for &(variable, value) in &other.0 {
                merged.bind(variable, value);
            }
            merged
        })
    }

    pub fn only(&self, keep: impl Fn(Var) -> bool) -> Self {
        Self(self.0.iter().copied().filter(|binding| keep(binding.0)).collect())
    }
}

#[derive(Default)]
struct Tables {
    terms: Vec<Rc<Term>>,
    ids: FxHashMap<Term, Id>,
    names: Vec<String>,
    variables: FxHashMap<String, Var>,
    fresh: FxHashSet<Id>,
}

pub struct Terms(RefCell<Tables>);

impl Terms {
    pub fn new() -> Self {
        let terms = Self(RefCell::default());
        terms.id(Literal::from(false));
        terms.id(Literal::from(true));
        terms
    }

    pub fn id(&self, term: impl Into<Term>) -> Id {
        let term = term.into();
        let mut tables = self.0.borrow_mut();
        if let Some(&id) = tables.ids.get(&term) {
            return id;
        }
        let id = tables.terms.len() as Id;
        tables.terms.push(Rc::new(term.clone()));
        tables.ids.insert(term, id);
        id
    }

    pub fn term(&self, id: Id) -> Rc<Term> {
        Rc::clone(&self.0.borrow().terms[id as usize])
    }

    pub fn variable(&self, name: &str) -> Var {
        let mut tables = self.0.borrow_mut();
        if let Some(&variable) = tables.variables.get(name) {
            return variable;
        }
        let variable = tables.names.len() as Var;
        tables.names.push(name.to_owned());
        tables.variables.insert(name.to_owned(), variable);
        variable
    }

    pub fn name(&self, variable: Var) -> String {
        self.0.borrow().names[variable as usize].clone()
    }

    /// A term that no other evaluation gives, made from a number that was never used before.
    pub fn fresh(&self, make: impl FnOnce(usize) -> Term) -> Id {
        let serial = self.0.borrow().terms.len();
        let id = self.id(make(serial));
        self.mark_fresh(id);
        id
    }

    pub fn mark_fresh(&self, id: Id) {
        self.0.borrow_mut().fresh.insert(id);
    }

    pub fn is_fresh(&self, id: Id) -> bool {
        self.0.borrow().fresh.contains(&id)
    }

    pub fn show(&self, row: &Row) -> String {
        let mut cells: Vec<_> = row.0.iter().map(|&(v, id)| format!("?{}={}", self.name(v), self.term(id))).collect();
        cells.sort();
        format!("({})", cells.join(" "))
    }
}

/// The place of a value in ORDER BY. Equal values, such as 1 and 1.0, tie.
#[derive(PartialEq, PartialOrd)]
pub enum Rank {
    Unbound,
    /// Values of RAND and the like have no order that a query could rely on.
    Fresh,
    Blank(String),
    Iri(String),
    Number(f64),
    Instant(f64),
    Literal(String, String),
    Triple(Vec<Rank>),
}

impl Rank {
    pub fn of(term: &Term) -> Self {
        match term {
            Term::BlankNode(node) => Self::Blank(node.as_str().to_owned()),
            Term::NamedNode(node) => Self::Iri(node.as_str().to_owned()),
            Term::Literal(literal) => number(literal)
                .map(Self::Number)
                .or_else(|| instant(literal).map(Self::Instant))
                .unwrap_or_else(|| Self::Literal(literal.value().to_owned(), literal.to_string())),
            Term::Triple(triple) => Self::Triple(vec![
                Self::of(&triple.subject.clone().into()),
                Self::of(&triple.predicate.clone().into()),
                Self::of(&triple.object),
            ]),
        }
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).expect("NaN is ranked as a literal")
    }
}

pub fn number(literal: &Literal) -> Option<f64> {
    let numeric = [xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE, xsd::FLOAT, xsd::INT, xsd::LONG, xsd::SHORT, xsd::BYTE];
    numeric.contains(&literal.datatype()).then(|| literal.value().parse().ok().filter(|n: &f64| !n.is_nan()))?
}

/// Seconds on the time line; a time without a zone is taken as UTC.
fn instant(literal: &Literal) -> Option<f64> {
    let text = (literal.datatype() == xsd::DATE_TIME).then(|| literal.value())?;
    let field = |text: &str, at: usize, length: usize| text.get(at..at + length)?.parse::<i64>().ok();
    let (year, month, day) = (field(text, 0, 4)?, field(text, 5, 2)?, field(text, 8, 2)?);
    let (year, month) = if month < 3 { (year - 1, month + 12) } else { (year, month) };
    let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * (month - 3) + 2) / 5 + day;
    let (seconds, zone) = text.get(17..)?.split_at(text[17..].find(['Z', '+', '-']).unwrap_or(text.len() - 17));
    let offset = field(zone, 1, 2).zip(field(zone, 4, 2)).map_or(0, |(hours, minutes)| hours * 60 + minutes);
    let offset = if zone.starts_with('-') { -offset } else { offset };
    let minutes = (days * 24 + field(text, 11, 2)?) * 60 + field(text, 14, 2)? - offset;
    Some(minutes as f64 * 60.0 + seconds.parse::<f64>().ok()?)
}
