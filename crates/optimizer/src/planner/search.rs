//! Hill climbing over a plan's choices, from each of a few promising starts.

use sparql_estimate::rows::Rows;
use sparql_query::model::VarSet;

use super::Candidate;
use super::core::{Core, Plan};

const MOST_STARTS: usize = 4;
const MOST_PASSES: usize = 3;
/// What a construct must gain to be worth reading.
const PRICE_OF_TEST: f64 = 1.03;
const PRICE_OF_SUBQUERY: f64 = 1.15;

/// One step from a plan to its neighbour.
#[derive(Clone, Copy)]
enum Move {
    /// The branch of this number becomes an `EXISTS`, or a join again.
    Branch(usize),
    /// The same for the check at this index.
    Check(usize),
    Shape {
        enclosed: usize,
        details_last: bool,
    },
}

struct Search<'s, 'c> {
    core: &'s Core<'c>,
    /// The order that each plan gives, whatever it encloses.
    orders: Vec<(Plan, Option<Vec<usize>>)>,
    /// How many more plans may be priced, which bounds the time for a large group.
    budget: usize,
}

/// The best plan found from each start.
pub fn best(core: &Core) -> Vec<Candidate> {
    let alone = |&at: &usize| core.after(&Rows::unit(), &VarSet::new(), at, &core.filters).count;
    let anchored = core.joins.iter().filter(|&&at| !core.is_unanchored(at, &VarSet::new()));
    let mut starts: Vec<(f64, usize)> = anchored.map(|at| (alone(at), *at)).collect();
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    starts.truncate(if core.is_thorough { MOST_STARTS } else { 1 });

    let mut found = Vec::new();
    for (_, start) in starts {
        let mut search = Search { core, orders: Vec::new(), budget: 1200 / core.joins.len() };
        let plain = Plan { start, ..Plan::default() };
        // A store would start from any check that looks narrow to it, so making all of them tests is a leap worth trying.
        let mut steered = plain.clone();
        for &check in core.checks.iter().filter(|&&check| check != start) {
            steered.tested.push(check);
            if search.order(&steered).is_none() {
                steered.tested.pop();
            }
        }
        let seeds = if steered == plain { vec![plain] } else { vec![steered, plain] };
        let climbed = seeds.into_iter().filter_map(|seed| search.climb(seed));
        if let Some((score, plan)) = climbed.collect::<Vec<_>>().into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
            found.extend(search.candidate(&plan, score));
        }
    }
    found
}

fn moves(core: &Core) -> Vec<Move> {
    let shapes = (0..=core.joins.len())
        .flat_map(|enclosed| [false, true].map(|details_last| Move::Shape { enclosed, details_last }));
    (0..core.branches.len())
        .map(Move::Branch)
        .chain(core.checks.iter().copied().map(Move::Check))
        .chain(shapes)
        .collect()
}

impl Search<'_, '_> {
    fn climb(&mut self, mut plan: Plan) -> Option<(f64, Plan)> {
        let mut score = self.score(&plan)?;
        for _ in 0..if self.core.is_thorough { MOST_PASSES } else { 0 } {
            let before = score;
            for step in moves(self.core) {
                let other = self.changed(&plan, step);
                if other != plan
                    && self.budget > 0
                    && let Some(better) = self.score(&other)
                    && better < score
                {
                    (score, plan) = (better, other);
                }
            }
            if score >= before {
                break;
            }
        }
        Some((score, plan))
    }

    /// The plan with one of its choices made the other way.
    fn changed(&self, plan: &Plan, step: Move) -> Plan {
        fn toggle(list: &mut Vec<usize>, item: usize) {
            match list.binary_search(&item) {
                Ok(at) => drop(list.remove(at)),
                Err(at) => list.insert(at, item),
            }
        }
        let mut plan = plan.clone();
        match step {
            Move::Branch(number) => {
                plan.tested.retain(|at| !self.core.branches[number].members.contains(at));
                toggle(&mut plan.branches, number);
            }
            Move::Check(index) => toggle(&mut plan.tested, index),
            Move::Shape { enclosed, details_last } => plan = Plan { enclosed, details_last, ..plan },
        }
        plan
    }

    fn order(&mut self, plan: &Plan) -> Option<Vec<usize>> {
        let key = Plan { enclosed: 0, ..plan.clone() };
        if let Some((_, order)) = self.orders.iter().find(|(known, _)| *known == key) {
            return order.clone();
        }
        let order = self.core.order(&key);
        self.orders.push((key, order.clone()));
        order
    }

    fn score(&mut self, plan: &Plan) -> Option<f64> {
        let order = self.order(plan).filter(|order| plan.enclosed <= order.len())?;
        let mut variables = self.core.cx.query.variables.clone();
        let group = self.core.write(plan, &order, &mut variables)?;
        self.budget = self.budget.saturating_sub(1);
        let tests = PRICE_OF_TEST.powi((plan.tested.len() + plan.branches.len()) as i32);
        Some(self.core.cost(&group, &mut variables) * tests * if plan.enclosed > 0 { PRICE_OF_SUBQUERY } else { 1.0 })
    }

    fn candidate(&mut self, plan: &Plan, score: f64) -> Option<Candidate> {
        let (order, mut base) = (self.order(plan)?, self.core.cx.query.clone());
        let group = self.core.write(plan, &order, &mut base.variables)?;
        Some(Candidate {
            query: base.with_group(group.id, |old| *old = group),
            facts: Vec::new(),
            steps: self.core.explain(plan, &order),
            restructures: plan.enclosed + plan.tested.len() + plan.branches.len() > 0,
            score,
        })
    }
}
