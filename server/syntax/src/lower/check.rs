//! Checks, and which of them open their function.

use holds_ir as ir;
use holds_ir::{Action, Base, CheckId, CheckKind};

use super::condition::tested;
use super::function::Lowering;
use crate::ast::Check;
use crate::token::Evaluation;

impl<'a> Lowering<'a, '_> {
    pub fn check(&mut self, check: &'a Check) {
        let is_certain = matches!(check.evaluation, Evaluation::Argument | Evaluation::Once);
        if is_certain || !check.condition.changes_state {
            return self.evaluate_check(check);
        }
        // One build has the condition's effects and another has not, so both are covered.
        let (evaluated, done) = (self.graph.node(), self.graph.node());
        self.choose(&[done, evaluated]);
        self.graph.reach(evaluated);
        self.evaluate_check(check);
        self.graph.reach(done);
    }

    fn evaluate_check(&mut self, check: &'a Check) {
        let condition = self.value(tested(&check.condition));
        self.settle();
        let id = CheckId(self.checks.len() as u32);
        let opens = self.is_opening() && check.kind == CheckKind::Assert;
        let opening = opens && self.speaks_of_inputs(&condition);
        self.checks
            .push((ir::Check { kind: check.kind, opening, clause: None }, check.source.clone()));
        self.emit(Action::Check { id, condition });
        self.opening = opens.then_some(self.graph.edges.len());
    }

    pub fn is_opening(&self) -> bool {
        self.opening == Some(self.graph.edges.len())
    }

    /// Whether it mentions a parameter or global, and no other local.
    pub fn speaks_of_inputs(&self, condition: &ir::Expr) -> bool {
        let mut mentions_input = false;
        for place in condition.descendants().filter_map(ir::Expr::place) {
            match &place.base {
                Base::Local(id) if id.index() >= self.body.parameters.len() => return false,
                Base::Local(_) => mentions_input = true,
                Base::Global(symbol) if self.symbols.strings.contains_key(symbol) => {}
                Base::Global(symbol) if self.symbols.is_static_local(symbol) => return false,
                Base::Global(_) => mentions_input = true,
                Base::Pointee(_) => {}
            }
        }
        mentions_input
    }
}
