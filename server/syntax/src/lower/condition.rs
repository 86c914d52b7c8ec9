//! Conditions as control flow.

use holds_ir as ir;
use holds_ir::{Action, NodeId};

use super::function::Lowering;
use crate::ast::{Expr, ExprKind};

impl<'a> Lowering<'a, '_> {
    /// Goes to `then` if the condition is true, and else to `otherwise`.
    pub fn branch(&mut self, condition: &'a Expr, then: NodeId, otherwise: NodeId) {
        let condition = tested(condition);
        match &condition.kind {
            ExprKind::Int(value) => self.graph.jump(if *value != 0 { then } else { otherwise }),
            ExprKind::Not(operand) => self.branch(operand, otherwise, then),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let second = self.graph.node();
                match condition.kind {
                    ExprKind::And(..) => self.branch(left, second, otherwise),
                    _ => self.branch(left, then, second),
                }
                self.graph.reach(second);
                self.branch(right, then, otherwise);
            }
            ExprKind::Comma(first, last) => {
                self.completely(|it| it.effects(first));
                self.branch(last, then, otherwise);
            }
            _ => self.completely(|it| it.test(condition, then, otherwise)),
        }
    }

    fn test(&mut self, condition: &'a Expr, then: NodeId, otherwise: NodeId) {
        let holds = self.value(condition);
        let fails = ir::Expr::Not(holds.clone().into());
        self.settle();
        self.graph.fork([(Action::Assume(holds), then), (Action::Assume(fails), otherwise)]);
    }

    pub fn either(
        &mut self,
        condition: &'a Expr,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let [first, second, join] = [(); 3].map(|()| self.graph.node());
        self.opening = None;
        self.branch(condition, first, second);
        self.graph.reach(first);
        then(self);
        self.graph.jump(join);
        self.graph.reach(second);
        otherwise(self);
        self.graph.reach(join);
    }

    /// Ends the runs in which the condition is false.
    pub fn assume(&mut self, condition: &'a Expr) {
        let condition = self.value(tested(condition));
        self.emit(Action::Assume(condition));
    }
}

/// The condition without the conversions that cannot change whether it is zero.
pub fn tested(mut condition: &Expr) -> &Expr {
    while let ExprKind::Convert(operand) = &condition.kind
        && let Some(to) = condition.ty.integer()
        && (to.bits == 1 && operand.ty.is_scalar()
            || operand.ty.integer().is_some_and(|from| from.bits <= to.bits))
    {
        condition = operand;
    }
    condition
}
