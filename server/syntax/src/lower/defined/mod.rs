//! The opt-in checks: each states that one operation is defined.
//!
//! A condition evaluates only what the operation itself would, and is left out where constants and
//! types make it true. Only operations that the user wrote are checked, in macros too.

mod arithmetic;
mod memory;
mod range;

use holds_ir as ir;
use holds_ir::{BinaryOp, CheckKind};

use super::function::Lowering;
use super::pending::Pending;
use crate::CheckSource;
use crate::ast::{Expr, ExprKind, Extent};

impl Lowering<'_, '_> {
    fn wants(&self, kind: CheckKind) -> bool {
        self.body.wording.is_some() && self.symbols.extra_checks.contains(&kind)
    }

    fn require(&mut self, kind: CheckKind, site: Extent, condition: ir::Expr, text: String) {
        if let Some(wording) = &self.body.wording {
            let source = CheckSource { span: wording.span(site), text };
            self.pending.push(Pending::Check { kind, condition, source });
        }
    }

    /// An operand in the user's words, fit to stand beside a comparison.
    fn operand_text(&self, operand: &Expr) -> Option<String> {
        let wording = self.body.wording.as_ref()?;
        match (operand.extent, &operand.kind) {
            (Some(extent), _) => {
                let text = wording.quote(extent, self.symbols.atoms);
                let is_loose = binds_loosely(operand, &text) && !wording.is_one_word(extent);
                Some(if is_loose { format!("({text})") } else { text })
            }
            (_, ExprKind::Convert(inner)) => self.operand_text(inner),
            (_, ExprKind::Int(value)) => Some(value.to_string()),
            (_, ExprKind::Operand) => self.operand_text(&self.updates.last()?.update.operand),
            _ => None,
        }
    }
}

/// Whether the outermost operator binds no tighter than a comparison.
fn binds_loosely(operand: &Expr, text: &str) -> bool {
    use ExprKind as K;
    match &operand.kind {
        K::Binary(op, ..) => matches!(op, BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor),
        K::Update(update) => {
            !(update.yields_old || text.starts_with("++") || text.starts_with("--"))
        }
        K::Compare(..) | K::And(..) | K::Or(..) | K::Conditional(..) => true,
        K::Comma(..) | K::Assign(..) => true,
        _ => false,
    }
}
