use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Origin, Outside};

/// The endings of the variables that Wikidata's label service fills by their name.
pub const LABEL_SUFFIXES: [&str; 3] = ["AltLabel", "Label", "Description"];

/// A variable or a blank node of the query. One name is one `Var` everywhere, subqueries included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VarKind {
    /// `?name` or `$name`
    Named,
    /// `_:label`
    LabelledBlank,
    /// `[ ]`, or a cell of a collection
    AnonymousBlank,
}

/// The query's variables, numbered in order of first appearance.
#[derive(Clone, Debug, Default)]
pub struct Variables {
    entries: Vec<(Rc<str>, VarKind)>,
    named: FxHashMap<Rc<str>, Var>,
    labelled: FxHashMap<Rc<str>, Var>,
    brackets: FxHashMap<Var, Origin>,
    pub outside: Outside,
}

impl Variables {
    /// The variable of this name (without `?`), added if it is new.
    pub fn named(&mut self, name: &str) -> Var {
        self.find(name).unwrap_or_else(|| {
            let var = self.push(name, VarKind::Named);
            self.named.insert(self.entries[var.index()].0.clone(), var);
            var
        })
    }

    /// The blank node of this label (without `_:`), added if it is new.
    pub fn labelled_blank(&mut self, label: &str) -> Var {
        self.labelled.get(label).copied().unwrap_or_else(|| {
            let var = self.push(label, VarKind::LabelledBlank);
            self.labelled.insert(label.into(), var);
            var
        })
    }

    pub fn anonymous_blank(&mut self) -> Var {
        self.push("", VarKind::AnonymousBlank)
    }

    /// The node of the `[ ]` or `( )` that stands at `origin`.
    pub fn bracketed_blank(&mut self, origin: Origin) -> Var {
        let var = self.anonymous_blank();
        self.brackets.insert(var, origin);
        var
    }

    /// Where the brackets of such a node stand, both included.
    pub fn brackets(&self, var: Var) -> Origin {
        self.brackets.get(&var).copied().unwrap_or_default()
    }

    /// A new variable whose name is `hint`, numbered if that is taken.
    pub fn fresh(&mut self, hint: &str) -> Var {
        let name = self.unused_name(hint);
        self.named(&name)
    }

    /// Turns a blank node into a variable, for where the grammar allows no blank node.
    pub fn give_name(&mut self, var: Var) {
        let (label, _) = &self.entries[var.index()];
        let usable = !label.is_empty() && label.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let name: Rc<str> = self.unused_name(if usable { label } else { "node" }).into();
        self.named.insert(name.clone(), var);
        self.entries[var.index()] = (name, VarKind::Named);
    }

    pub fn find(&self, name: &str) -> Option<Var> {
        self.named.get(name).copied()
    }

    /// The name without `?` or `_:`; empty for an anonymous blank node.
    pub fn name(&self, var: Var) -> &str {
        &self.entries[var.index()].0
    }

    pub fn kind(&self, var: Var) -> VarKind {
        self.entries[var.index()].1
    }

    pub fn is_blank(&self, var: Var) -> bool {
        self.kind(var) != VarKind::Named
    }

    /// `?name`, `_:label` or `[]`.
    pub fn display(&self, var: Var) -> String {
        match self.kind(var) {
            VarKind::Named if self.outside.dollars.contains(var) => format!("${}", self.name(var)),
            VarKind::Named => format!("?{}", self.name(var)),
            VarKind::LabelledBlank => format!("_:{}", self.name(var)),
            VarKind::AnonymousBlank => "[]".to_owned(),
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Var> + use<> {
        (0..self.entries.len() as u32).map(Var)
    }

    fn push(&mut self, name: &str, kind: VarKind) -> Var {
        self.entries.push((name.into(), kind));
        Var(self.entries.len() as u32 - 1)
    }

    /// `hint`, numbered if the query has a variable of that name.
    pub fn unused_name(&self, hint: &str) -> String {
        // Wikidata's label service would fill the user's `?xLabel` from our `?x`.
        let is_taken = |name: &str| {
            let suffixes = [""].into_iter().chain(LABEL_SUFFIXES);
            suffixes.map(|suffix| format!("{name}{suffix}")).any(|name| self.named.contains_key(name.as_str()))
        };
        let mut name = hint.to_owned();
        let mut number = 1;
        while is_taken(&name) {
            number += 1;
            name = format!("{hint}{number}");
        }
        name
    }
}

/// A set of variables, as bits. The last word is never zero, so equal sets compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct VarSet(SmallVec<[u64; 2]>);

impl VarSet {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn of(var: Var) -> Self {
        [var].into_iter().collect()
    }

    pub fn insert(&mut self, var: Var) {
        let word = var.index() / 64;
        if self.0.len() <= word {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (var.index() % 64);
    }

    pub fn remove(&mut self, var: Var) {
        *self = self.minus(&Self::of(var));
    }

    pub fn contains(&self, var: Var) -> bool {
        self.0.get(var.index() / 64).is_some_and(|word| word >> (var.index() % 64) & 1 == 1)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Adds every variable of `other`.
    pub fn add(&mut self, other: &Self) {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        self.0.iter_mut().zip(&other.0).for_each(|(word, more)| *word |= more);
    }

    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        let mut both = self.clone();
        both.add(other);
        both
    }

    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect()).trimmed()
    }

    #[must_use]
    pub fn minus(&self, other: &Self) -> Self {
        let mut rest = self.clone();
        rest.0.iter_mut().zip(&other.0).for_each(|(word, gone)| *word &= !gone);
        rest.trimmed()
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.len() <= other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    /// The only member, if there is exactly one.
    pub fn single(&self) -> Option<Var> {
        if self.len() == 1 { self.iter().next() } else { None }
    }

    /// The members, in order of first appearance in the query.
    pub fn iter(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.iter().zip(0u32..).flat_map(|(&word, index)| {
            std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)))
                .take_while(|rest| *rest != 0)
                .map(move |rest| Var(index * 64 + rest.trailing_zeros()))
        })
    }

    fn trimmed(mut self) -> Self {
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
        self
    }
}

impl Extend<Var> for VarSet {
    fn extend<I: IntoIterator<Item = Var>>(&mut self, vars: I) {
        vars.into_iter().for_each(|var| self.insert(var));
    }
}

impl FromIterator<Var> for VarSet {
    fn from_iter<I: IntoIterator<Item = Var>>(vars: I) -> Self {
        let mut set = Self::new();
        set.extend(vars);
        set
    }
}
