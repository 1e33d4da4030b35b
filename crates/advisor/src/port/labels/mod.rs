//! The label service becomes look-ups with the same fallback. This file finds their place, and [`lookup`] writes them.

mod lookup;

use sparql_query::model::{Element, ElementKind, Group, Head, Origin, Select, Var, VarSet};
use sparql_query::scope::{LabelLookup, LabelService, Vars, is_label_service};

use self::lookup::Writer;
use super::work::{AUTOMATIC_LANGUAGE, Weight, Work, is_service, rename};

pub fn translate(work: &mut Work) {
    if work.to.store.is_some_and(|target| target.store().dialect.label_service.is_some()) {
        return;
    }
    let mut query = work.query.clone();
    let (body, nothing) = (query.body.clone(), Vars::default());
    query.named_subqueries.iter_mut().for_each(|named| in_group(work, &mut named.group, &body, &nothing));
    in_select(work, &mut query.body);
    (work.query.body, work.query.named_subqueries) = (query.body, query.named_subqueries);
}

fn in_select(work: &mut Work, select: &mut Select) {
    // Blazegraph starts from the rows of a trailing VALUES, so the service sees them.
    if let Some(values) = &select.values {
        let late = Vars::of_element(values).possible.minus(&Vars::of_group(&select.pattern).certain);
        let read = |element| LabelService::read(element, select, &work.query.variables);
        if select.pattern.elements.iter().filter_map(read).any(|service| service.subjects().intersects(&late)) {
            select.pattern.elements.splice(0..0, select.values.take());
        }
    }
    let original = select.clone();
    select.for_each_group_mut(&mut |group| in_group(work, group, &original, &Vars::default()));
}

/// `outside` holds the variables of the other patterns of `select`.
fn in_group(work: &mut Work, group: &mut Group, select: &Select, outside: &Vars) {
    for index in (0..group.elements.len()).rev() {
        lift(work, &mut group.elements, index, select);
    }
    for index in 0..group.elements.len() {
        let mut holds_service = false;
        group.elements[index].walk(&mut |inner| holds_service |= is_label_service(inner));
        if !holds_service || is_service(&group.elements[index]) {
            continue;
        }
        let others = group.elements.iter().enumerate().filter(|(at, _)| *at != index);
        let mut around = Vars::of_elements(others.map(|(_, other)| other));
        around.join(outside);
        let element = &mut group.elements[index];
        match &mut element.kind {
            ElementKind::Select(subquery) => in_select(work, subquery),
            _ => element.for_each_group_mut(&mut |inner| in_group(work, inner, select, &around)),
        }
    }
    while let Some(index) = group.elements.iter().position(is_label_service) {
        let element = group.elements.remove(index);
        match LabelService::read(&element, select, &work.query.variables) {
            Some(service) => replace(work, &mut group.elements, (index, element.origin), &service, outside),
            None => work.note(
                Weight::Problem,
                element.origin,
                "This block of the label service cannot be read",
                "It may hold only its languages, and triples such as `?item rdfs:label ?name`.",
            ),
        }
    }
}

/// Moves a service out of the element at `index`, if it is alone there or labels what is bound outside plain braces.
fn lift(work: &Work, elements: &mut Vec<Element>, index: usize, select: &Select) {
    let is_required = matches!(elements[index].kind, ElementKind::Group(_));
    let (ElementKind::Optional(group) | ElementKind::Group(group)) = &mut elements[index].kind else { return };
    let Some(at) = group.elements.iter().position(is_label_service) else { return };
    if group.elements.len() == 1 {
        elements[index].kind = group.elements.remove(at).kind;
        return;
    }
    let Some(service) = LabelService::read(&group.elements[at], select, &work.query.variables) else { return };
    let others = Vars::of_elements(group.elements.iter().filter(|element| !is_label_service(element)));
    if is_required
        && !service.subjects().is_subset(&others.possible)
        && !service.targets().intersects(&others.mentioned)
    {
        let service = group.elements.remove(at);
        elements.insert(index + 1, service);
    }
}

fn replace(
    work: &mut Work,
    elements: &mut Vec<Element>,
    (index, origin): (usize, Origin),
    service: &LabelService,
    outside: &Vars,
) {
    let explanation = "Each label becomes an OPTIONAL for each language, in the same order, and then the entity's id.";
    work.note(Weight::Change, origin, format!("{} has no label service", work.target()), explanation);
    let mut place = place(elements, index, service);
    let (first, mut writer) = (place, None);
    for lookup in &service.lookups {
        if !is_needed(work, elements, place, lookup, (service, origin), outside) {
            continue;
        }
        let writer = writer.get_or_insert_with(|| Writer::new(languages(work, service, origin), origin));
        let own = own_value(work, elements, place, lookup.target, service.is_automatic);
        let written = writer.write(work, &elements[..place], lookup, own);
        let count = written.len();
        elements.splice(place..place, written);
        place += count;
    }
    if place > first {
        elements[first].origin = origin;
    }
}

/// The service runs after the last pattern that mentions what it labels, wherever it is written.
fn place(elements: &[Element], written_at: usize, service: &LabelService) -> usize {
    let after_last = |vars: &VarSet| {
        let mentions =
            |element: &Element| element.as_filter().is_none() && Vars::of_element(element).mentioned.intersects(vars);
        elements.iter().rposition(mentions).map_or(0, |at| at + 1)
    };
    let (earliest, after_readers) = (after_last(&service.subjects()), after_last(&service.targets()));
    if !service.is_automatic && after_readers > earliest {
        earliest
    } else {
        earliest.max(after_readers).max(written_at)
    }
}

/// Whether the lookup can fill anything. Notes what stands in its way.
fn is_needed(
    work: &mut Work,
    elements: &[Element],
    place: usize,
    lookup: &LabelLookup,
    (service, origin): (&LabelService, Origin),
    outside: &Vars,
) -> bool {
    let (before, target) = (Vars::of_elements(&elements[..place]), lookup.target);
    let name = work.query.variables.display(target);
    if before.certain.contains(target) || outside.certain.contains(target) || is_filled_remotely(elements, target) {
        return false;
    }
    let unseen = lookup.subject.as_var().filter(|subject| !before.possible.contains(*subject));
    if unseen.is_some_and(|subject| !outside.possible.contains(subject)) {
        return false;
    }
    if unseen.is_some() || outside.possible.contains(target) {
        let message = format!("The label service fills {name} from a group other than the one that needs it");
        work.note(Weight::Problem, origin, message, "Move the service to the end of the outermost group.");
        return false;
    }
    let reads =
        |element: &&Element| element.as_filter().is_some() && Vars::of_element(element).mentioned.contains(target);
    if service.is_automatic
        && !before.possible.contains(target)
        && let Some(filter) = elements.iter().find(reads)
    {
        let message = format!("This filter reads {name} before the label service has filled it");
        let explanation = "So the original does not do what it seems to. Name the label in the service's block first.";
        work.note(Weight::Problem, filter.origin, message, explanation);
    }
    true
}

/// Whether another endpoint's label service fills the variable by its name, which must then stay.
fn is_filled_remotely(elements: &[Element], label: Var) -> bool {
    elements.iter().filter(|element| is_service(element) && !is_label_service(element)).any(|remote| {
        let mut has_service = false;
        remote.walk(&mut |inner| has_service |= is_label_service(inner));
        has_service && Vars::of_element(remote).possible.contains(label)
    })
}

/// Moves the value that the patterns may have given to `target` into a new variable, since `BIND` needs an unused one.
fn own_value(work: &mut Work, elements: &mut [Element], place: usize, target: Var, is_automatic: bool) -> Option<Var> {
    drop_idle_column(&mut elements[..place], target);
    if !Vars::of_elements(&elements[..place]).possible.contains(target) {
        return None;
    }
    let variables = &mut work.query.variables;
    let own = variables.fresh(&format!("{}_own", variables.name(target)));
    for (index, element) in elements.iter_mut().enumerate() {
        let sees_own_value = if element.as_filter().is_some() { is_automatic } else { index < place };
        if sees_own_value {
            rename(element, target, own, variables);
        }
    }
    Some(own)
}

/// Subqueries often select a label that only the service around them fills.
fn drop_idle_column(elements: &mut [Element], label: Var) {
    let mut is_bound = false;
    for element in elements.iter() {
        element.walk(&mut |inner| match &inner.kind {
            ElementKind::Select(select) => {
                is_bound |= select.columns().iter().any(|column| column.var == label && column.expression.is_some());
                is_bound |= select.modifiers.group_by.iter().any(|key| key.alias == Some(label));
                is_bound |= Vars::of_elements(&select.values).possible.contains(label);
            }
            ElementKind::Group(_) | ElementKind::Optional(_) | ElementKind::Union(_) => {}
            _ => is_bound |= Vars::of_element(inner).possible.contains(label),
        });
    }
    for element in elements.iter_mut().filter(|_| !is_bound) {
        element.walk_mut(&mut |inner| {
            let ElementKind::Select(select) = &mut inner.kind else { return };
            if let Head::Select { columns, .. } = &mut select.head
                && columns.len() > 1
            {
                columns.retain(|column| column.var != label);
                let keys = &mut select.modifiers.group_by;
                if keys.len() > 1 {
                    keys.retain(|key| key.expression.as_var() != Some(label));
                }
            }
        });
    }
}

/// The languages that can match a label.
fn languages(work: &mut Work, service: &LabelService, origin: Origin) -> Vec<String> {
    let is_tag = |text: &&str| crate::port::is_language_tag(text);
    let written = || service.languages.iter().map(|language| &**language);
    let stand_in = work.to.language.as_deref().or(written().find(is_tag).is_none().then_some("en"));
    let mut languages: Vec<String> = Vec::new();
    for language in written().filter_map(|it| if it == AUTOMATIC_LANGUAGE { stand_in } else { Some(it) }).filter(is_tag)
    {
        if !languages.iter().any(|known| known == language) {
            languages.push(language.to_owned());
        }
    }
    if work.to.language.is_none() && written().any(|language| language == AUTOMATIC_LANGUAGE) {
        let fate = if stand_in.is_some() { "is taken for `en`" } else { "is left out" };
        work.heed_language(origin, fate);
    }
    languages
}
