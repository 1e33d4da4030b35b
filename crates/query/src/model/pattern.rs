use std::rc::Rc;

use super::vocabulary::RDF_TYPE;
use super::{Expression, Hint, Include, Iri, NodeId, Origin, Select, Term, Var, VarSet};

/// What stands between a pair of braces, in the order of the text.
#[derive(Clone, Debug, Default, Eq)]
pub struct Group {
    pub id: NodeId,
    pub elements: Vec<Element>,
    /// From `{` to `}`, both included.
    pub origin: Origin,
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        self.elements == other.elements
    }
}

impl Group {
    pub fn new(elements: Vec<Element>) -> Self {
        Self::at(Origin::NONE, elements)
    }

    pub fn at(origin: Origin, elements: Vec<Element>) -> Self {
        Self { id: NodeId::NONE, elements, origin }
    }

    /// The same node with other elements.
    #[must_use]
    pub fn with_elements(&self, elements: Vec<Element>) -> Self {
        Self { elements, ..*self }
    }

    /// The triple patterns directly in this group.
    pub fn triples(&self) -> impl Iterator<Item = &Triple> {
        self.elements.iter().filter_map(Element::as_triple)
    }

    /// The subquery, if that is all that the group holds.
    pub fn as_select(&self) -> Option<&Select> {
        match self.elements.as_slice() {
            [Element { kind: ElementKind::Select(select), .. }] => Some(select),
            _ => None,
        }
    }

    pub fn as_select_mut(&mut self) -> Option<&mut Select> {
        match self.elements.as_mut_slice() {
            [Element { kind: ElementKind::Select(select), .. }] => Some(select),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Eq)]
pub struct Element {
    pub id: NodeId,
    pub kind: ElementKind,
    /// Without the `.` that may follow. A triple's own stretch: from the subject for the first of a statement, from the
    /// predicate after `;`, and the object alone after `,`; it ends with the object (with `[` or `(` if that is nested).
    pub origin: Origin,
    /// A comment of ours to write above it, on why it is there.
    pub note: Option<&'static str>,
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl Element {
    pub fn at(origin: Origin, kind: ElementKind) -> Self {
        Self { id: NodeId::NONE, kind, origin, note: None }
    }

    /// The same node with other content.
    #[must_use]
    pub fn with_kind(&self, kind: ElementKind) -> Self {
        Self { kind, ..*self }
    }

    #[must_use]
    pub fn noted(self, note: &'static str) -> Self {
        Self { note: Some(note), ..self }
    }

    /// The subquery, if this is one in its braces.
    pub fn as_subquery(&self) -> Option<&Select> {
        if let ElementKind::Group(group) = &self.kind { group.as_select() } else { None }
    }

    pub fn as_subquery_mut(&mut self) -> Option<&mut Select> {
        if let ElementKind::Group(group) = &mut self.kind { group.as_select_mut() } else { None }
    }

    pub fn as_hint(&self) -> Option<&Hint> {
        if let ElementKind::Hint(hint) = &self.kind { Some(hint) } else { None }
    }

    pub fn as_triple(&self) -> Option<&Triple> {
        if let ElementKind::Triple(triple) = &self.kind { Some(triple) } else { None }
    }

    /// Whether it is joined with its neighbours, in which case their order does not matter.
    pub fn is_joined(&self) -> bool {
        use ElementKind::{Graph, Group, Include, Select, Triple, Union, Values};
        matches!(self.kind, Triple(_) | Union(_) | Group(_) | Graph { .. } | Values(_) | Select(_) | Include(_))
    }

    /// Whether it is a subquery that may answer otherwise the next time, by another choice of rows or of a sample.
    pub fn may_vary(&self) -> bool {
        matches!(&self.kind, ElementKind::Select(select) if select.modifiers.is_sliced() || select.is_grouped())
    }

    pub fn as_optional(&self) -> Option<&Group> {
        if let ElementKind::Optional(group) = &self.kind { Some(group) } else { None }
    }

    pub fn as_filter(&self) -> Option<&Expression> {
        if let ElementKind::Filter(condition) = &self.kind { Some(condition) } else { None }
    }
}

impl From<ElementKind> for Element {
    fn from(kind: ElementKind) -> Self {
        Self::at(Origin::NONE, kind)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ElementKind {
    /// `;`, `,`, `[ ]` and `( )` are spelled out as triples. The one that leads to a nested node comes before the node's own.
    Triple(Triple),
    Filter(Expression),
    Optional(Group),
    Minus(Group),
    /// Two or more branches.
    Union(Vec<Group>),
    /// A nested `{ ... }`.
    Group(Group),
    Graph {
        name: Term,
        group: Group,
    },
    Service {
        silent: bool,
        endpoint: Term,
        group: Group,
    },
    /// Evaluated once for each row so far, with the values of that row filled in.
    Lateral(Group),
    Include(Include),
    Hint(Hint),
    Bind {
        expression: Expression,
        var: Var,
    },
    Values(Values),
    /// From `SELECT` on, without braces. In lowered text it is the only element of its group.
    Select(Box<Select>),
    /// Text that the model does not spell out: a whole statement with triple terms, reifiers, annotations or a vendor's
    /// `OPTION`, a `VALUES` with triple terms, any other vendor syntax, and broken text.
    Opaque(Opaque),
}

/// Text that is kept as it is. Nothing is moved across it, and its variables are never renamed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Opaque {
    pub text: Rc<str>,
    /// Every variable and labelled blank node in it, and those of any named subquery that it includes.
    pub vars: VarSet,
    /// Whether it is standard SPARQL once its placeholders are filled in, so that its neighbours mean what they say.
    pub is_placeholder: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Triple {
    pub subject: Term,
    pub verb: Verb,
    pub object: Term,
    /// The whole statement that it came from, from the subject to the last token before the `.`.
    pub statement: Origin,
}

impl Triple {
    pub fn new(subject: Term, verb: Verb, object: Term) -> Self {
        Self { subject, verb, object, statement: Origin::NONE }
    }

    /// The predicate, if it is a plain IRI.
    pub fn predicate(&self) -> Option<&Iri> {
        if let Verb::Iri(iri) = &self.verb { Some(iri) } else { None }
    }

    /// The class, if this is `... a :Class`.
    pub fn class(&self) -> Option<&Iri> {
        if self.predicate()?.as_str() == RDF_TYPE { self.object.as_iri() } else { None }
    }

    /// Whether it holds a `*` or a `?` path, which matches a node with itself.
    pub fn may_have_length_zero(&self) -> bool {
        let optional = |path: &Path| matches!(path.kind, PathKind::ZeroOrMore(_) | PathKind::ZeroOrOne(_));
        matches!(&self.verb, Verb::Path(path) if path.any(&optional))
    }

    /// Whether the whole of its path can match without following a link, so that an end need be no node of the graph.
    pub fn matches_empty(&self) -> bool {
        matches!(&self.verb, Verb::Path(path) if path.matches_empty())
    }

    pub fn vars(&self) -> VarSet {
        let verb = if let Verb::Var(var) = self.verb { Some(var) } else { None };
        [self.subject.as_var(), verb, self.object.as_var()].into_iter().flatten().collect()
    }
}

impl From<Triple> for Element {
    fn from(triple: Triple) -> Self {
        ElementKind::Triple(triple).into()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verb {
    Var(Var),
    Iri(Iri),
    /// Never a single link, which is an `Iri` even in brackets.
    Path(Path),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub kind: PathKind,
    /// Without enclosing brackets.
    pub origin: Origin,
}

impl Path {
    /// Whether `test` holds of this path or of a part of it.
    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match &self.kind {
                PathKind::Link(_) | PathKind::Negated { .. } => false,
                PathKind::Sequence(parts) | PathKind::Alternative(parts) => parts.iter().any(|part| part.any(test)),
                PathKind::Inverse(part)
                | PathKind::ZeroOrMore(part)
                | PathKind::OneOrMore(part)
                | PathKind::ZeroOrOne(part) => part.any(test),
            }
    }

    /// Whether it matches a node with itself without following a link.
    pub fn matches_empty(&self) -> bool {
        match &self.kind {
            PathKind::ZeroOrMore(_) | PathKind::ZeroOrOne(_) => true,
            PathKind::Link(_) | PathKind::Negated { .. } => false,
            PathKind::Inverse(part) | PathKind::OneOrMore(part) => part.matches_empty(),
            PathKind::Sequence(parts) => parts.iter().all(Self::matches_empty),
            PathKind::Alternative(parts) => parts.iter().any(Self::matches_empty),
        }
    }

    /// Visits each predicate that it follows, and `None` for a negated set, which follows any other.
    pub fn for_each_link<'p>(&'p self, visit: &mut dyn FnMut(Option<&'p Iri>)) {
        match &self.kind {
            PathKind::Link(iri) => visit(Some(iri)),
            PathKind::Negated { .. } => visit(None),
            PathKind::Sequence(parts) | PathKind::Alternative(parts) => {
                parts.iter().for_each(|part| part.for_each_link(visit));
            }
            PathKind::Inverse(part)
            | PathKind::ZeroOrMore(part)
            | PathKind::OneOrMore(part)
            | PathKind::ZeroOrOne(part) => part.for_each_link(visit),
        }
    }

    /// The links of a path made of `/` and `^` alone, each with whether it is followed forward.
    pub fn steps(&self) -> Option<Vec<(&Iri, bool)>> {
        match &self.kind {
            PathKind::Link(iri) => Some(vec![(iri, true)]),
            PathKind::Inverse(path) => Some(path.steps()?.into_iter().rev().map(|(iri, way)| (iri, !way)).collect()),
            PathKind::Sequence(parts) => Some(parts.iter().map(Self::steps).collect::<Option<Vec<_>>>()?.concat()),
            _ => None,
        }
    }
}

impl Verb {
    /// The links of a predicate, or of a path made of `/` and `^` alone.
    pub fn steps(&self) -> Option<Vec<(&Iri, bool)>> {
        match self {
            Self::Var(_) => None,
            Self::Iri(iri) => Some(vec![(iri, true)]),
            Self::Path(path) => path.steps(),
        }
    }
}

impl From<PathKind> for Path {
    fn from(kind: PathKind) -> Self {
        Self { kind, origin: Origin::NONE }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PathKind {
    Link(Iri),
    Inverse(Box<Path>),
    Sequence(Vec<Path>),
    Alternative(Vec<Path>),
    ZeroOrMore(Box<Path>),
    OneOrMore(Box<Path>),
    ZeroOrOne(Box<Path>),
    /// `!(:a | ^:b)`
    Negated {
        forward: Vec<Iri>,
        backward: Vec<Iri>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Values {
    pub vars: Vec<Var>,
    /// `None` is `UNDEF`. Shared, because blocks can be large and rules clone the query.
    pub rows: Rc<Vec<Vec<Option<Term>>>>,
}

impl Values {
    /// `VALUES ?var { terms }`
    pub fn of(var: Var, terms: impl IntoIterator<Item = Term>) -> Self {
        Self { vars: vec![var], rows: Rc::new(terms.into_iter().map(|term| vec![Some(term)]).collect()) }
    }
}
