//! Data made from a query's own patterns, so that it has rows, near misses and duplicates.

use std::collections::BTreeMap;

use oxrdf::vocab::xsd;
use oxrdf::{GraphName, Literal, NamedNode, Quad, Term, Triple};
use spargebra::Query;
use spargebra::algebra::{Expression, Function, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNodePattern, TermPattern};

use crate::random::Random;

struct Link {
    from: TermPattern,
    verb: Verb,
    to: TermPattern,
    graph: Option<NamedNodePattern>,
}

enum Verb {
    Plain(NamedNodePattern),
    Path(Path),
}

#[derive(Default)]
struct Shape {
    links: Vec<Link>,
    /// The constants that a variable is compared with, or that suit the functions applied to it.
    wishes: BTreeMap<String, Vec<Term>>,
}

pub fn data_for(query: &Query, is_union: bool, random: &mut Random) -> Vec<Quad> {
    let (Query::Select { pattern, .. }
    | Query::Construct { pattern, .. }
    | Query::Describe { pattern, .. }
    | Query::Ask { pattern, .. }) = query;
    let mut shape = Shape::default();
    shape.read(pattern, None);
    let instances = random.pick(&[3, 4, 6, 20]).min(400 / shape.links.len().max(1)).max(2);
    let (gaps, copies) = (random.pick(&[0, 5, 20]), random.pick(&[0, 0, 15]));
    let mut quads = Vec::new();
    for instance in 0..instances {
        let mut maker = Maker { shape: &shape, random, instance, values: BTreeMap::new(), triples: Vec::new() };
        let mut made = Vec::new();
        for link in &shape.links {
            maker.make(link);
            let graph = link.graph.as_ref().map(|name| maker.node(&name.clone().into()));
            made.extend(maker.triples.drain(..).map(|triple| (triple, graph.clone())));
        }
        for (triple, graph) in made {
            let any_graph = |random: &mut Random| GraphName::from(iri(&format!("g{}", random.below(2))));
            let home = match graph {
                Some(Term::NamedNode(name)) => name.into(),
                _ if is_union => any_graph(random),
                _ => GraphName::DefaultGraph,
            };
            if random.percent(copies) {
                quads.push(triple.clone().in_graph(any_graph(random)));
            }
            if instance == 0 || !random.percent(gaps) {
                quads.push(triple.in_graph(home));
            }
        }
    }
    quads
}

fn iri(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("http://e/{name}"))
}

impl Shape {
    fn read(&mut self, pattern: &GraphPattern, graph: Option<&NamedNodePattern>) {
        let link = |from: &TermPattern, verb, to: &TermPattern| Link {
            from: from.clone(),
            verb,
            to: to.clone(),
            graph: graph.cloned(),
        };
        match pattern {
            GraphPattern::Bgp { patterns } => {
                self.links
                    .extend(patterns.iter().map(|it| link(&it.subject, Verb::Plain(it.predicate.clone()), &it.object)));
            }
            GraphPattern::Path { subject, path, object } => {
                self.links.push(link(subject, Verb::Path(path.clone()), object));
            }
            GraphPattern::Join { left, right }
            | GraphPattern::Lateral { left, right }
            | GraphPattern::Union { left, right }
            | GraphPattern::Minus { left, right } => {
                [left, right].into_iter().for_each(|side| self.read(side, graph));
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                [left, right].into_iter().for_each(|side| self.read(side, graph));
                expression.iter().for_each(|condition| self.wish(condition, graph));
            }
            GraphPattern::Filter { expr: expression, inner } | GraphPattern::Extend { expression, inner, .. } => {
                self.read(inner, graph);
                self.wish(expression, graph);
            }
            GraphPattern::Graph { name, inner } => self.read(inner, Some(name)),
            GraphPattern::Values { variables, bindings } => {
                for (variable, value) in bindings.iter().flat_map(|row| variables.iter().zip(row)) {
                    self.wishes.entry(variable.to_string()).or_default().extend(value.clone().map(Term::from));
                }
            }
            GraphPattern::OrderBy { inner, .. }
            | GraphPattern::Project { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner }
            | GraphPattern::Slice { inner, .. }
            | GraphPattern::Group { inner, .. } => self.read(inner, graph),
            GraphPattern::Service { .. } => {}
        }
    }

    fn wish(&mut self, expression: &Expression, graph: Option<&NamedNodePattern>) {
        use Expression::{
            And, Equal, Exists, FunctionCall, Greater, GreaterOrEqual, In, Less, LessOrEqual, Not, Or, SameTerm,
        };
        let operands: Vec<&Expression> = match expression {
            Exists(pattern) => return self.read(pattern, graph),
            Not(inner) => return self.wish(inner, graph),
            And(a, b) | Or(a, b) => return [a, b].into_iter().for_each(|side| self.wish(side, graph)),
            Equal(a, b) | SameTerm(a, b) | Greater(a, b) | GreaterOrEqual(a, b) | Less(a, b) | LessOrEqual(a, b) => {
                vec![a, b]
            }
            In(needle, list) => [&**needle].into_iter().chain(list).collect(),
            FunctionCall(_, arguments) => arguments.iter().collect(),
            _ => return,
        };
        for (tested, other) in operands.iter().flat_map(|a| operands.iter().map(move |b| (*a, *b))) {
            let constant: Term = match other {
                Expression::NamedNode(node) => node.clone().into(),
                Expression::Literal(literal) => literal.clone().into(),
                _ => continue,
            };
            if let Some((variable, value)) = satisfying(tested, constant) {
                self.wishes.entry(variable).or_default().push(value);
            }
        }
    }
}

/// The variable within `tested`, and a value of it for which `tested` is `wanted` or near it.
fn satisfying(tested: &Expression, wanted: Term) -> Option<(String, Term)> {
    let (function, argument) = match tested {
        Expression::Variable(variable) => return Some((variable.to_string(), wanted)),
        Expression::FunctionCall(function, arguments) => (function, arguments.first()?),
        _ => return None,
    };
    let Term::Literal(literal) = &wanted else { return None };
    let text = literal.value();
    let value = match function {
        Function::Lang => Literal::new_language_tagged_literal("word", text).ok()?.into(),
        Function::Year => {
            Literal::new_typed_literal(format!("{:04}-06-01T00:00:00Z", text.parse::<u16>().ok()?), xsd::DATE_TIME)
                .into()
        }
        Function::Str if text.starts_with("http") => NamedNode::new(text).ok()?.into(),
        _ => wanted,
    };
    satisfying(argument, value)
}

/// Makes the triples of one match.
struct Maker<'a> {
    shape: &'a Shape,
    random: &'a mut Random,
    instance: usize,
    values: BTreeMap<String, Term>,
    triples: Vec<Triple>,
}

impl Maker<'_> {
    fn make(&mut self, link: &Link) {
        let (from, to) = (self.node(&link.from), self.node(&link.to));
        match &link.verb {
            Verb::Plain(verb) => {
                let verb = self.node(&verb.clone().into());
                self.triples.extend(Triple::from_terms(from, verb, to));
            }
            Verb::Path(path) => self.walk(from, path, to),
        }
    }

    fn node(&mut self, pattern: &TermPattern) -> Term {
        let name = match pattern {
            TermPattern::NamedNode(node) => return node.clone().into(),
            TermPattern::Literal(literal) => return literal.clone().into(),
            _ => pattern.to_string(),
        };
        if let Some(value) = self.values.get(&name) {
            return value.clone();
        }
        let names = |term: TermPattern| term.to_string() == name;
        let is_resource = self.shape.links.iter().any(|link| {
            let verb = if let Verb::Plain(verb) = &link.verb { Some(verb) } else { None };
            names(link.from.clone()) || verb.into_iter().chain(&link.graph).any(|it| names(it.clone().into()))
        });
        // Sharing a value with an earlier match makes rows multiply.
        let number = if self.random.percent(30) { self.random.below(self.instance + 1) } else { self.instance };
        let place = self.values.len();
        let value = match self.shape.wishes.get(&name).filter(|wishes| !wishes.is_empty()) {
            Some(wishes) if self.instance == 0 || self.random.percent(60) => self.random.pick(wishes),
            _ if is_resource => iri(&format!("n{place}i{number}")).into(),
            _ if place.is_multiple_of(3) => Literal::from(number as i64).into(),
            _ => Literal::new_simple_literal(format!("text {number}")).into(),
        };
        self.values.insert(name, value.clone());
        value
    }

    fn walk(&mut self, from: Term, path: &Path, to: Term) {
        let between = Term::from(iri(&format!("via{}", self.random.below(4 * self.instance + 4))));
        match path {
            Path::NamedNode(verb) => self.triples.extend(Triple::from_terms(from, verb.clone(), to)),
            Path::NegatedPropertySet(_) => self.triples.extend(Triple::from_terms(from, iri("other"), to)),
            Path::Reverse(inner) => self.walk(to, inner, from),
            Path::Alternative(a, b) => {
                let chosen = if self.random.percent(50) { a } else { b };
                self.walk(from, chosen, to);
            }
            Path::Sequence(a, b) => {
                self.walk(from, a, between.clone());
                self.walk(between, b, to);
            }
            Path::ZeroOrMore(step) | Path::OneOrMore(step) if self.random.percent(50) => {
                self.walk(from, step, between.clone());
                self.walk(between, step, to);
            }
            Path::ZeroOrMore(step) | Path::OneOrMore(step) | Path::ZeroOrOne(step) => self.walk(from, step, to),
        }
    }
}
