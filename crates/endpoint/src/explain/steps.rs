//! The parts of a query as the report shows them.

use std::ops::Range;

use sparql_estimate::Context;
use sparql_query::model::{Element, ElementKind, Origin, Select};
use sparql_query::offsets::Offsets;
use sparql_query::print::elements_text;
use sparql_syntax::Kind;

use super::probe::Reading;
use crate::diagnosis::Step;
use crate::source::significant_tokens;
use crate::words::excerpt;

const LABEL_CHARS: usize = 90;

/// Where an element stands.
pub(super) fn place_of(element: &Element) -> Origin {
    match element.as_triple() {
        Some(triple) if element.origin.is_none() => triple.statement,
        _ => element.origin,
    }
}

/// An element in a few words. Of a subquery, the head says most.
pub(super) fn label_of(cx: &Context, element: &Element) -> String {
    let select = if let ElementKind::Select(select) = &element.kind { Some(&**select) } else { element.as_subquery() };
    match select.filter(|select| !select.head_origin.is_none()) {
        Some(select) => format!("{{ {} … }}", excerpt(&cx.text[select.head_origin.range()], LABEL_CHARS)),
        None => {
            excerpt(elements_text(cx.query, std::slice::from_ref(element)).trim_end_matches([' ', '.']), LABEL_CHARS)
        }
    }
}

pub(super) fn step_of(cx: &Context, offsets: &Offsets, element: &Element, reading: Option<&Reading>) -> Step {
    measured(
        Step { range: offsets.range(place_of(element).range()), label: label_of(cx, element), ..Step::default() },
        reading,
    )
}

/// The step for a clause of the text.
pub(super) fn clause_step(cx: &Context, offsets: &Offsets, origin: Origin, reading: Option<&Reading>) -> Step {
    let label = excerpt(&cx.text[origin.range()], LABEL_CHARS);
    measured(Step { range: offsets.range(origin.range()), label, ..Step::default() }, reading)
}

fn measured(step: Step, reading: Option<&Reading>) -> Step {
    let Some(reading) = reading else {
        let reason = "It was not run, since that would have taken long and could not change the blame.";
        return Step { unmeasured: Some(reason.to_owned()), ..step };
    };
    let reason = match &reading.error {
        Some(error) => error,
        None if reading.is_cut_off => "It was stopped before it had counted its rows.",
        None => "It was timed without counting its rows.",
    };
    Step {
        rows: reading.rows,
        is_capped: reading.is_capped,
        ms: reading.time(),
        is_cut_off: reading.is_cut_off,
        unmeasured: reading.rows.is_none().then(|| reason.to_owned()),
        ..step
    }
}

/// The clause among a query's modifiers that starts with this keyword.
pub(super) fn clause(text: &str, select: &Select, keyword: Kind) -> Option<Origin> {
    let Range { start, end } = select.modifiers.origin.range();
    let (mut depth, mut found) = (0, Origin::NONE);
    for token in significant_tokens(&text[start..end]) {
        let opens =
            matches!(token.kind, Kind::GroupKw | Kind::HavingKw | Kind::OrderKw | Kind::LimitKw | Kind::OffsetKw);
        if depth == 0 && opens && !found.is_none() {
            break;
        }
        if !found.is_none() || depth == 0 && token.kind == keyword {
            found = found.cover(Origin::new(start + token.range().start..start + token.range().end));
        }
        depth += i32::from(token.kind == Kind::LBrace) - i32::from(token.kind == Kind::RBrace);
    }
    (!found.is_none()).then_some(found)
}
