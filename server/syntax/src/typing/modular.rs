//! ACSL terms in the form that the same computation has in C, so that engines which compare terms
//! find them equal. No value changes.

use holds_ir::BinaryOp;

use super::{Typed, Typing};
use crate::ast::{Expr, ExprKind};
use crate::types::{Integer, Rank, Type};

/// What a mathematical integer is the promoted value of.
fn unpromoted(term: &Expr) -> Option<&Expr> {
    let ExprKind::Convert(inner) = &term.kind else { return None };
    let is_narrower = inner.ty.integer().is_some_and(|it| it.bits < Integer::INT128.bits);
    (term.ty.integer() == Some(Integer::INT128) && is_narrower).then_some(inner)
}

impl Typing<'_> {
    /// The cast of a term to an unsigned type, moved to the operands of what commutes with it.
    pub fn reduced(&mut self, term: Expr, to: &Type) -> Typed {
        use BinaryOp::{Add, BitAnd, BitOr, BitXor, Multiply, Subtract};
        let wraps = to.integer().is_some_and(|it| !it.signed && it.rank >= Rank::Int);
        match term.kind {
            _ if !wraps || term.ty.integer() != Some(Integer::INT128) => self.convert(term, to),
            ExprKind::Binary(op @ (Add | Subtract | Multiply | BitAnd | BitOr | BitXor), a, b) => {
                let (left, right) = (self.reduced(*a, to)?, self.reduced(*b, to)?);
                Ok(Expr::new(ExprKind::Binary(op, left.into(), right.into()), to.unqualified()))
            }
            _ => self.convert(unpromoted(&term).unwrap_or(&term).clone(), to),
        }
    }

    /// The operands of a comparison, in the one type that both were promoted from, if there is one.
    pub(super) fn demoted(left: Expr, right: Expr) -> (Expr, Expr) {
        match (unpromoted(&left), unpromoted(&right)) {
            (Some(a), Some(b)) if a.ty.integer() == b.ty.integer() => (a.clone(), b.clone()),
            _ => (left, right),
        }
    }
}
