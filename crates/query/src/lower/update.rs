//! What the operations of an update change.

use sparql_syntax::Parse;
use sparql_syntax::ast::Operation;

use super::Lowering;
use crate::frame::Changed;

/// For each of the first `count` operations that have a pattern, what those before it may have changed.
pub(crate) fn changes_before(text: &str, parse: &Parse, count: usize) -> Vec<Changed> {
    let mut lowering = Lowering::new(text, parse);
    lowering.predeclare(parse);
    let (mut changed, mut found) = (Changed::default(), Vec::new());
    for node in parse.root().children() {
        let Some(operation) = Operation::cast(node) else {
            lowering.declaration(node);
            continue;
        };
        found.extend(operation.pattern().map(|_| changed.clone()));
        if found.len() >= count {
            break;
        }
        // LOAD, CLEAR and the like change whole graphs.
        if operation.templates().next().is_none() {
            changed = Changed::Anything;
        }
        operation.templates().for_each(|template| changed.add_template(&lowering.group(template)));
    }
    found
}
