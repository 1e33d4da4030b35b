//! Where each record has a graph of its own, the patterns about one subject can share a `GRAPH ?record`.

use sparql_estimate::facts::Fact;
use sparql_optimizer::laws::parts::is_plain_triple;
use sparql_optimizer::laws::{exists, omit, pick};

use super::super::prelude::*;

/// With so many graphs, they are records rather than sources.
const MANY_GRAPHS: usize = 50;

pub fn check<'a>(cx: &'a Context<'a>) -> Option<Advice> {
    let site = cx.sites.first().filter(|site| !site.frozen && !site.has_no_columns)?;
    let (graphs, _) = cx.merged_graphs(site)?;
    let elements = site.elements();
    // FROM would hide the graphs from GRAPH.
    if graphs.len() < MANY_GRAPHS || !cx.query.dataset.is_empty() || !cx.query.pragmas.is_empty() {
        return None;
    }
    let triples = || {
        site.run(0).filter(|&at| is_plain_triple(&elements[at])).filter_map(|at| Some((at, elements[at].as_triple()?)))
    };
    let subject = triples().find(|(_, triple)| triple.object.is_constant())?.1.subject.as_var()?;
    let members: Vec<usize> =
        triples().filter(|(_, triple)| triple.subject.is_var(subject)).map(|(at, _)| at).collect();
    if members.len() < 2 {
        return None;
    }

    let (mut base, patterns) = (cx.query.clone(), pick(elements, &members));
    let [record, other] = ["record", "otherRecord"].map(|name| base.variables.fresh(name));
    let within =
        |graph: Var| Element::from(ElementKind::Graph { name: Term::Var(graph), group: Group::new(patterns.clone()) });
    let differ = Expression::call("SAMETERM", vec![record.into(), other.into()]).negated();
    let cases = vec![
        Group::new([patterns.clone(), vec![exists::filter(true, Group::new(vec![within(record)]))]].concat()),
        Group::new(vec![within(record), within(other), ElementKind::Filter(differ).into()]),
        Group::new(vec![within(record), exists::filter(true, Group::new(patterns.clone()))]),
    ];
    let statement = format!("each match of the patterns about {} lies within exactly one graph", cx.var(subject));
    let fact = Fact::likely(&cx.of_changed(&base), site, statement, &[ElementKind::Union(cases).into()])?;
    let query = base.with_group(site.group.id, |group| {
        group.elements = omit(elements, &members);
        group.elements.insert(members[0], within(record));
    });
    Advice::new(
        patterns[0].origin,
        format!(
            "The patterns about {} are each matched against {} graphs",
            cx.var(subject),
            words::number(graphs.len() as u64)
        ),
        "If each record has a graph of its own, the first pattern can find the graph and the others look only there.",
    )
    .with(Proposal::new(Variant::Nest, "Match them within one graph", query).given([fact]).matters(false))
}
