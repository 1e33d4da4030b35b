//! A plan as steps that a person can follow.

use sparql_estimate::rows::Rows;
use sparql_query::model::VarSet;
use sparql_query::words;

use super::core::{Core, Plan};
use crate::laws::pick;

impl Core<'_> {
    pub fn explain(&self, plan: &Plan, order: &[usize]) -> Vec<String> {
        let quote = |indices: &[usize]| self.cx.quote(&pick(self.site.elements(), indices));
        let mut waiting: Vec<usize> =
            self.filters.iter().chain(&plan.tested).copied().filter(|&at| !self.is_in_branch(plan, at)).collect();
        let mut branches: Vec<_> = plan.branches.iter().map(|&number| &self.branches[number]).collect();
        let (mut steps, mut rows, mut bound) = (Vec::new(), Rows::unit(), VarSet::new());
        for (position, &index) in order.iter().enumerate() {
            rows = self.after(&rows, &bound, index, &waiting);
            bound.add(&self.site.element_vars[index].certain);
            let tests = waiting.extract_if(.., |at| self.waits_for(*at).is_subset(&bound)).map(|at| quote(&[at]));
            let tests = Some(words::list(tests)).filter(|tests| !tests.is_empty());
            steps.push(format!(
                "{} {}{}: an estimated {} {}.",
                if position == 0 { "Start from" } else { "Join" },
                quote(&[index]),
                tests.map_or(String::new(), |tests| format!(" and test {tests}")),
                words::about(rows.count.ceil()),
                if rows.count.ceil() == 1.0 { "row" } else { "rows" }
            ));
            for branch in branches.extract_if(.., |branch| bound.contains(branch.anchor)) {
                steps.push(format!(
                    "Only test that {} exists, since nothing uses what it binds.",
                    quote(&branch.members)
                ));
            }
            if position + 1 == plan.enclosed {
                let purpose = if self.site.duplicates_matter { "" } else { " and passes on no duplicates" };
                steps.push(format!("End a subquery here, so that the store does this part by itself{purpose}."));
            }
        }
        if !plan.tested.is_empty() {
            steps.push(
                "Patterns that only test a value are written as EXISTS, so that the store does not start from them."
                    .into(),
            );
        }
        steps
    }
}
