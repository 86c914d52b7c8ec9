//! When integer arithmetic is defined, for a [strict](super::Detail::is_strict) model.

use holds_ir::{BinaryOp, Scalar};
use holds_logic::{Formula, Operator, Range, Term};

use super::cells::Cells;
use super::type_domain;

pub fn fits(exact: &Term, ty: Scalar) -> Formula {
    match ty {
        Scalar::Int(int) if int.signed => Formula::within(exact, &type_domain(ty).range()),
        _ => Formula::constant(true),
    }
}

pub fn is_defined(op: BinaryOp, left: &Term, right: &Term, ty: Scalar) -> Formula {
    let equals = |term: &Term, value: Term| Formula::equal(term, &value);
    let is_count = || Formula::within(right, &Range::new(0, 8 * ty.size() - 1));
    match op {
        BinaryOp::Add => fits(&(left + right), ty),
        BinaryOp::Subtract => fits(&(left - right), ty),
        BinaryOp::Multiply => fits(&(left * right), ty),
        BinaryOp::Divide | BinaryOp::Remainder => (equals(right, Term::zero()).negated())
            .and(&equals(right, Term::int(-1)).implies(&fits(&-left, ty))),
        BinaryOp::ShiftLeft => {
            let exact = left * &Term::apply(Operator::Power, right, &Term::int(2));
            Formula::all([is_count(), Formula::non_positive(&-left), fits(&exact, ty)])
        }
        BinaryOp::ShiftRight => is_count(),
        BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor => Formula::constant(true),
    }
}

impl Cells<'_> {
    pub(super) fn require(&mut self, condition: impl FnOnce() -> Formula) {
        if let Some(defined) = &mut self.defined {
            defined.push(condition());
        }
    }

    /// Reads what is evaluated only where `condition` holds.
    pub(super) fn only_if<R>(
        &mut self,
        condition: &Formula,
        read: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let known = self.defined.as_ref().map_or(0, Vec::len);
        let result = read(self);
        let added = self.defined.iter_mut().flat_map(|defined| &mut defined[known..]);
        added.for_each(|required| *required = condition.implies(required));
        result
    }
}
