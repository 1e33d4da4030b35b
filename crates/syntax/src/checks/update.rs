//! What the templates and the data of an update may hold.

use super::Checker;
use crate::ast::Operation;
use crate::diagnostics::quoted;
use crate::{Kind, Node, SyntaxError};

impl<'a> Checker<'a, '_> {
    pub(super) fn operation(&mut self, operation: Operation<'a>) {
        if let Some(deleted) = operation.deleted().and_then(Operation::first_blank_node) {
            let explanation = "A blank node there would be a new one, which no graph holds. \
                               Match the node with a variable, in DELETE WHERE or in `DELETE { … } WHERE { … }`.";
            self.log.errors.push(SyntaxError::new(deleted.range(), "DELETE cannot hold a blank node", explanation));
        }
        if let Some(pattern) = operation.pattern() {
            self.hidden(pattern);
        }
        if operation.is_data() {
            self.blocks += 1;
            operation.templates().for_each(|data| self.data(data));
        }
    }

    fn data(&mut self, data: Node<'a>) {
        let mut has_variable = false;
        data.walk(&mut |node| {
            let (message, explanation) = match node.kind() {
                Kind::Var if !std::mem::replace(&mut has_variable, true) => (
                    format!("DATA cannot hold the variable {}", quoted(node.text())),
                    "Leave out DATA, and add a WHERE that binds it.",
                ),
                Kind::BlankLabel if *self.labels.entry(node.text()).or_insert(self.blocks) != self.blocks => (
                    format!("The blank node {} is used in two operations", quoted(node.text())),
                    "A label holds only within one operation. Put all triples of the node into one INSERT DATA.",
                ),
                kind => return kind != Kind::Error,
            };
            self.log.errors.push(SyntaxError::new(node.range(), message, explanation));
            false
        });
    }
}
