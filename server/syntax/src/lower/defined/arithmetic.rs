//! Division by zero, shift counts and signed overflow.

use holds_ir as ir;
use holds_ir::{BinaryOp, CheckKind, Comparison, IntType, Scalar, UnaryOp};

use super::range::{Range, below, compare, within};
use crate::ast::{Expr, ExprKind, Extent};
use crate::lower::function::Lowering;

const WIDEST: IntType = IntType { bits: 128, signed: true };

impl Lowering<'_, '_> {
    /// `value` is what the unary or binary operation `expr` is lowered to.
    pub fn require_arithmetic(&mut self, expr: &Expr, value: &ir::Expr) {
        let (Some(site), Scalar::Int(ty)) = (self.operation_site(expr), value.ty()) else { return };
        if let (ExprKind::Binary(op, _, written), ir::Expr::Binary { right, .. }) =
            (&expr.kind, value)
        {
            self.require_right_operand(site, *op, ty, written, right);
        }
        if self.wants(CheckKind::Overflow)
            && ty.signed
            && let Some(condition) = fits(value, ty)
            && let Some(wording) = &self.body.wording
        {
            let text = format!("{} does not overflow", wording.quote(site, self.symbols.atoms));
            self.require(CheckKind::Overflow, site, condition, text);
        }
    }

    /// Absent for arithmetic that only spells out something else, such as the size of an array.
    fn operation_site(&self, expr: &Expr) -> Option<Extent> {
        fn is_old(operand: &Expr) -> bool {
            matches!(operand.kind, ExprKind::Old)
                || matches!(&operand.kind, ExprKind::Convert(inner) if is_old(inner))
        }
        match &expr.kind {
            ExprKind::Binary(_, left, _) if is_old(left) => self.updates.last()?.extent,
            _ => expr.extent,
        }
    }

    fn require_right_operand(
        &mut self,
        site: Extent,
        op: BinaryOp,
        ty: IntType,
        written: &Expr,
        value: &ir::Expr,
    ) -> Option<()> {
        let kind = match op {
            BinaryOp::Divide | BinaryOp::Remainder => CheckKind::Division,
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => CheckKind::Shift,
            _ => return None,
        };
        self.wants(kind).then_some(())?;
        let name = self.operand_text(written)?;
        let (condition, text) = match kind {
            CheckKind::Shift => below(value, &name, ty.bits.into(), false)?,
            _ => (differs(value, 0, ty)?, format!("{name} != 0")),
        };
        self.require(kind, site, condition, text);
        Some(())
    }
}

/// Absent where the value cannot be the constant.
fn differs(value: &ir::Expr, constant: i128, ty: IntType) -> Option<ir::Expr> {
    (Range::of(value)?.contains(constant))
        .then(|| compare(Comparison::NotEqual, value.clone(), ir::Expr::int(constant, ty)))
}

fn binary(op: BinaryOp, ty: IntType, left: ir::Expr, right: ir::Expr) -> ir::Expr {
    ir::Expr::Binary { op, ty: Scalar::Int(ty), left: left.into(), right: right.into() }
}

/// That the exact result of a signed operation is a value of its type. Absent if it always is.
fn fits(operation: &ir::Expr, ty: IntType) -> Option<ir::Expr> {
    let whole = Range::of_type(ty);
    let (op, left, right) = match operation {
        ir::Expr::Unary { op: UnaryOp::Negate, operand, .. } => {
            return differs(operand, whole.low, ty);
        }
        ir::Expr::Binary { op, left, right, .. } => (*op, &**left, &**right),
        _ => return None,
    };
    let exact = match op {
        BinaryOp::Add => i128::checked_add,
        BinaryOp::Subtract => i128::checked_sub,
        BinaryOp::Multiply => i128::checked_mul,
        BinaryOp::Divide | BinaryOp::Remainder => {
            let (left, right) = (differs(left, whole.low, ty)?, differs(right, -1, ty)?);
            return Some(ir::Expr::Or(left.into(), right.into()));
        }
        BinaryOp::ShiftLeft => return shift_fits(left, right, ty),
        _ => return None,
    };
    let wide = match ty.bits {
        ..=32 => IntType { bits: 64, ..ty },
        33..=64 => WIDEST,
        _ => return widest_fits(op, left, right),
    };
    let known = Range::of(left)?.combined(Range::of(right)?, exact)?;
    let widened = |operand: &ir::Expr| match *operand {
        ir::Expr::Int { value, .. } => ir::Expr::int(value, wide),
        _ => ir::Expr::Convert { to: Scalar::Int(wide), operand: operand.clone().into() },
    };
    within(&binary(op, wide, widened(left), widened(right)), known, whole)
}

/// C defines `value << count` where the value is not negative and its top bits are spare.
fn shift_fits(value: &ir::Expr, count: &ir::Expr, ty: IntType) -> Option<ir::Expr> {
    let (known, most) = (Range::of(value)?, Range::of_type(ty).high);
    match (value, count) {
        (_, &ir::Expr::Int { value: count, .. }) => {
            let high = (0..ty.bits.into()).contains(&count).then(|| most >> count)?;
            within(value, known, Range { low: 0, high })
        }
        (ir::Expr::Int { value: 0, .. }, _) => None,
        (&ir::Expr::Int { value: value @ 1.., .. }, _) => {
            let spare = (value.leading_zeros() - most.leading_zeros()).into();
            within(count, Range::of(count)?, Range { low: i128::MIN, high: spare })
        }
        _ => {
            let limit = binary(BinaryOp::ShiftRight, ty, ir::Expr::int(most, ty), count.clone());
            let room = compare(Comparison::LessOrEqual, value.clone(), limit);
            Some(match within(value, known, Range { low: 0, high: most }) {
                Some(sign) => ir::Expr::And(sign.into(), room.into()),
                None => room,
            })
        }
    }
}

/// No type is wider, so the left operand is compared with the limits moved by the right one.
fn widest_fits(op: BinaryOp, left: &ir::Expr, right: &ir::Expr) -> Option<ir::Expr> {
    let (inverse, exact): (_, fn(i128, i128) -> Option<i128>) = match op {
        BinaryOp::Add => (BinaryOp::Subtract, i128::checked_add),
        BinaryOp::Subtract => (BinaryOp::Add, i128::checked_sub),
        _ => (BinaryOp::Divide, i128::checked_mul),
    };
    if Range::of(left)?.combined(Range::of(right)?, exact).is_some() {
        return None;
    }
    let int = |value| ir::Expr::int(value, WIDEST);
    let moved = |limit| binary(inverse, WIDEST, int(limit), right.clone());
    let at_least = |limit| compare(Comparison::GreaterOrEqual, left.clone(), moved(limit));
    let at_most = |limit| compare(Comparison::LessOrEqual, left.clone(), moved(limit));
    let by_right = |op, bound, then: ir::Expr, otherwise: ir::Expr| ir::Expr::Select {
        condition: compare(op, right.clone(), int(bound)).into(),
        then: then.into(),
        otherwise: otherwise.into(),
    };
    let (least, most) = (i128::MIN, i128::MAX);
    Some(match op {
        BinaryOp::Add => by_right(Comparison::Greater, 0, at_most(most), at_least(least)),
        BinaryOp::Subtract => by_right(Comparison::Greater, 0, at_least(least), at_most(most)),
        _ => {
            let between = |low, high| ir::Expr::And(at_least(low).into(), at_most(high).into());
            let by_zero = ir::Expr::int(1, IntType::INT);
            let small = by_right(Comparison::Equal, -1, at_least(most), by_zero);
            let rest = by_right(Comparison::Less, -1, between(most, least), small);
            by_right(Comparison::Greater, 0, between(least, most), rest)
        }
    })
}
