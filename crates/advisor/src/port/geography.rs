//! Wikibase's searches around a point and in a box become filters, where the target has functions on points.
//!
//! The calls are written in the namespace of the original's store, which `spelling` exchanges for the target's.

use sparql_query::model::vocabulary::{XSD_DECIMAL, XSD_DOUBLE, XSD_INTEGER};
use sparql_query::model::{
    Comparison, Element, ElementKind, Expression, ExpressionKind, Function, Group, Iri, Literal, Term, Triple, VarSet,
};
use sparql_query::scope::Vars;
use sparql_stores::wikibase;

use super::work::{Weight, Work};

const EARTH: &str = "Q2";

pub fn translate(work: &mut Work) {
    let has_functions = work.to.store.is_some_and(|target| target.store().dialect.geography.is_some());
    if has_functions && work.to.store.map(|it| it.stand_in()) != Some(work.from.stand_in()) {
        work.change_groups(in_group);
    }
}

struct Search<'e> {
    namespace: &'static str,
    pattern: &'e Triple,
    parameters: Vec<(&'e str, &'e Term)>,
}

fn in_group(work: &mut Work, group: &mut Group) {
    let Some(namespace) = work.from.store().dialect.geography else { return };
    for index in (0..group.elements.len()).rev() {
        let element = group.elements[index].clone();
        let ElementKind::Service { endpoint: Term::Iri(name), group: block, .. } = &element.kind else { continue };
        let Some(search) = Search::read(block, namespace) else { continue };
        let tests = match name.as_str().strip_prefix(wikibase::ONTOLOGY) {
            Some("around") => search.around(),
            Some("box") => search.within_box(),
            _ => None,
        };
        // What is left as it is gets reported with the other services.
        let (Some(tests), Some(place)) = (tests, search.place(&group.elements, index)) else { continue };
        group.elements.splice(place..place, tests);
        group.elements[index] = Element::at(element.origin, ElementKind::Triple(search.pattern.clone()));
        let message = format!(
            "{} has no service `{}`",
            work.target(),
            sparql_query::print::term_text(&work.query, &Term::Iri(name.clone()))
        );
        work.note(Weight::Change, element.origin, message, "It becomes its pattern and a filter on the coordinates.");
        let explanation = "Stores take the Earth for spheres of slightly different sizes, and round coordinates.";
        work.note(Weight::Caution, element.origin, "Places at the very edge of the area may differ", explanation);
    }
}

impl<'e> Search<'e> {
    fn read(block: &'e Group, namespace: &'static str) -> Option<Self> {
        let (mut patterns, mut parameters) = (Vec::new(), Vec::new());
        for element in block.elements.iter().filter(|element| element.as_hint().is_none()) {
            let triple = element.as_triple()?;
            if triple.subject.as_iri().is_some_and(|iri| iri.as_str() == wikibase::SERVICE_PARAMETER) {
                parameters.push((triple.predicate()?.as_str().strip_prefix(wikibase::ONTOLOGY)?, &triple.object));
            } else {
                patterns.push(triple);
            }
        }
        let &[pattern] = patterns.as_slice() else { return None };
        let search = Self { namespace, pattern, parameters };
        let is_on_earth = search.parameter("globe").is_none_or(|globe| match globe {
            Term::Iri(iri) => iri.as_str().strip_prefix(wikibase::ENTITY) == Some(EARTH),
            _ => false,
        });
        is_on_earth.then_some(search)
    }

    fn parameter(&self, name: &str) -> Option<&'e Term> {
        self.parameters.iter().find(|(own, _)| *own == name).map(|(_, value)| *value)
    }

    /// After the service and all that binds its parameters. None if they come from outside the group.
    fn place(&self, elements: &[Element], index: usize) -> Option<usize> {
        let inputs = self.parameters.iter().filter(|(name, _)| *name != "distance");
        let inputs: VarSet = inputs.filter_map(|(_, value)| value.as_var()).collect();
        let binds = |at: &usize| *at != index && Vars::of_element(&elements[*at]).possible.intersects(&inputs);
        let binders: Vec<usize> = (0..elements.len()).filter(binds).collect();
        let is_bound = inputs.is_subset(&Vars::of_elements(binders.iter().map(|&at| &elements[at])).possible);
        is_bound.then(|| binders.last().map_or(index, |&last| last.max(index)) + 1)
    }

    fn call(&self, function: &str, points: &[&Term]) -> Expression {
        let name = Function::Iri(Iri::new(&format!("{}{function}", self.namespace)));
        ExpressionKind::Call(name, points.iter().map(|&point| point.clone().into()).collect()).into()
    }

    fn around(&self) -> Option<Vec<Element>> {
        let mut distance = self.call("distance", &[&self.pattern.object, self.parameter("center")?]);
        let mut tests = Vec::new();
        if let Some(var) = self.parameter("distance").and_then(Term::as_var) {
            tests.push(ElementKind::Bind { expression: std::mem::replace(&mut distance, var.into()), var }.into());
        }
        let radius = match self.parameter("radius")? {
            Term::Literal(radius) => {
                let digits = radius.lexical.trim();
                digits
                    .parse::<f64>()
                    .ok()
                    .filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))?;
                Term::Literal(Literal::typed(digits, if digits.contains('.') { XSD_DECIMAL } else { XSD_INTEGER }))
                    .into()
            }
            other => ExpressionKind::Call(Function::Iri(Iri::new(XSD_DOUBLE)), vec![other.clone().into()]).into(),
        };
        tests.push(ElementKind::Filter(at_most(&distance, &radius)).into());
        Some(tests)
    }

    fn within_box(&self) -> Option<Vec<Element>> {
        let corners = |west, east| self.parameter(west).zip(self.parameter(east));
        let ordered = corners("cornerSouthWest", "cornerNorthEast");
        let (west, east) = ordered.or_else(|| corners("cornerWest", "cornerEast"))?;
        let measure = |function| [west, &self.pattern.object, east].map(|point| self.call(function, &[point]));
        let both = |first, second| Expression::from(ExpressionKind::And(vec![first, second]));
        let either = |first, second| Expression::from(ExpressionKind::Or(vec![first, second]));

        let [low, latitude, high] = measure("latitude");
        let mut by_latitude = both(at_most(&low, &latitude), at_most(&latitude, &high));
        if ordered.is_none() {
            by_latitude = either(by_latitude, both(at_most(&high, &latitude), at_most(&latitude, &low)));
        }
        // A box whose western side lies further east spans the 180th meridian.
        let [low, longitude, high] = measure("longitude");
        let sides = || (at_most(&low, &longitude), at_most(&longitude, &high));
        let by_longitude = Expression::call(
            "IF",
            vec![at_most(&low, &high), both(sides().0, sides().1), either(sides().0, sides().1)],
        );
        Some([by_latitude, by_longitude].map(|test| ElementKind::Filter(test).into()).into())
    }
}

fn at_most(left: &Expression, right: &Expression) -> Expression {
    Expression::compare(Comparison::LessOrEqual, left.clone(), right.clone())
}
