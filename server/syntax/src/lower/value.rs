//! Expressions: their effects become edges, and what is left is as large an expression as can be.

use holds_ir as ir;
use holds_ir::{FloatType, IntType, Scalar};

use super::function::{Lowering, load};
use crate::ast::{Expr, ExprKind};
use crate::limits;

impl<'a> Lowering<'a, '_> {
    /// The value of a scalar, to be read after the edges made so far.
    pub fn value(&mut self, expr: &'a Expr) -> ir::Expr {
        let value = self.unstable_value(expr);
        if is_unstable(&value) {
            let kept = self.spill(value);
            self.note_value(expr, &kept);
            return kept;
        }
        let is_cut = expr.depth >= limits::IR_EXPRESSION_DEPTH && is_deep(&value);
        if is_cut { self.spill(value) } else { value }
    }

    /// Like [`Self::value`], but the result must be evaluated exactly once, and straight away.
    pub fn unstable_value(&mut self, expr: &'a Expr) -> ir::Expr {
        let ty = self.scalar(&expr.ty);
        let value = match &expr.kind {
            ExprKind::Convert(operand) => self.convert(operand, expr),
            ExprKind::Unary(op, operand) => {
                ir::Expr::Unary { op: *op, ty, operand: self.value(operand).into() }
            }
            ExprKind::Binary(op, left, right) => {
                let (left, right) = self.pair(left, right);
                ir::Expr::Binary { op: *op, ty, left, right }
            }
            ExprKind::Compare(op, left, right) => {
                let (left, right) = self.pair(left, right);
                ir::Expr::Compare { op: *op, left, right }
            }
            ExprKind::Not(operand) => ir::Expr::Not(self.value(operand).into()),
            ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Conditional(..) => {
                self.select(expr, ty)
            }
            ExprKind::Comma(first, last) => {
                self.effects(first);
                self.unstable_value(last)
            }
            _ => self.other_value(expr, ty),
        };
        if matches!(expr.kind, ExprKind::Unary(..) | ExprKind::Binary(..)) {
            self.require_arithmetic(expr, &value);
        }
        if !is_unstable(&value) {
            self.note_value(expr, &value);
        }
        value
    }

    fn other_value(&mut self, expr: &'a Expr, ty: Scalar) -> ir::Expr {
        let value = match (&expr.kind, ty) {
            (&ExprKind::Int(value), Scalar::Int(ty)) => Some(ir::Expr::int(value, ty)),
            (ExprKind::Int(_), Scalar::Pointer(ty)) => Some(ir::Expr::Null(ty)),
            (
                ExprKind::Float(value),
                Scalar::Float(ty @ (FloatType::Single | FloatType::Double)),
            ) => Some(ir::Expr::Float { bits: value.to_bits(), ty }),
            (ExprKind::Input, _) => Some(ir::Expr::Input(ty)),
            (ExprKind::Load(lvalue), _) => {
                let location = self.place(lvalue);
                self.synchronise(lvalue);
                Some(ir::Expr::Load(self.access(location, &lvalue.ty).into()))
            }
            (ExprKind::Address(lvalue), Scalar::Pointer(ty)) => Some(self.address(lvalue, ty)),
            (&ExprKind::Offset(ref pointer, ref index, stride), _) => {
                let (pointer, index) = self.pair(pointer, index);
                let is_zero = matches!(*index, ir::Expr::Int { value: 0, .. });
                Some(if is_zero { *pointer } else { ir::Expr::Offset { pointer, index, stride } })
            }
            (&ExprKind::Distance(ref left, ref right, stride), Scalar::Int(ty)) => {
                let (left, right) = self.pair(left, right);
                Some(ir::Expr::Distance { ty, left, right, stride })
            }
            (ExprKind::Assign(target, value), _) => self.assign(target, value, true),
            (ExprKind::Update(update), _) => self.update(update, expr.extent, true),
            (ExprKind::Old, _) => self.updates.last().map(|it| it.old.clone()),
            (ExprKind::Operand, _) => self.updates.last().map(|it| it.operand.clone()),
            (ExprKind::Call(call), _) => {
                let local = self.temporary(&expr.ty);
                self.call(call, Some(local));
                Some(load(local, ty))
            }
            (ExprKind::Statements(statements, Some(last)), _) => {
                Some(self.block_then(statements, |it| {
                    let value = it.unstable_value(last);
                    it.spill(value)
                }))
            }
            _ => {
                self.effects(expr);
                None
            }
        };
        value.unwrap_or(ir::Expr::Unmodelled(ty))
    }

    pub fn address(&mut self, lvalue: &'a Expr, ty: ir::PointerType) -> ir::Expr {
        let address = match lvalue.kind {
            ExprKind::Entity(id) if lvalue.ty.signature().is_some() => {
                ir::Expr::Function { symbol: self.symbols.mention(id), ty }
            }
            _ => ir::Expr::Address { place: self.locate(lvalue, true).place.into(), ty },
        };
        match lvalue.kind {
            ExprKind::Entity(id) if self.symbols.may_be_absent(id) => ir::Expr::Select {
                condition: self
                    .apart(|it| it.spill(ir::Expr::Unmodelled(Scalar::Int(IntType::BOOL))))
                    .0
                    .into(),
                then: address.into(),
                otherwise: ir::Expr::Null(ty).into(),
            },
            _ => address,
        }
    }

    fn convert(&mut self, operand: &'a Expr, conversion: &Expr) -> ir::Expr {
        let value = self.value(operand);
        match (value.ty(), self.scalar(&conversion.ty)) {
            (Scalar::Pointer(from), Scalar::Pointer(to)) => {
                if from == to && operand.ty.same_shape(&conversion.ty, 0) {
                    return value;
                }
                let spelling = self.symbols.types.spell(&conversion.ty, self.symbols.atoms).into();
                ir::Expr::Cast { to, spelling, operand: value.into() }
            }
            (from, to) if from == to && !matches!(to, Scalar::Float(FloatType::Other { .. })) => {
                value
            }
            (_, to) => ir::Expr::Convert { to, operand: value.into() },
        }
    }

    /// An operator that does not evaluate all its operands.
    fn select(&mut self, expr: &'a Expr, ty: Scalar) -> ir::Expr {
        match &expr.kind {
            ExprKind::And(left, right) if !right.has_effects => {
                let left = self.value(left);
                let right = self.value_if(&left, true, right);
                ir::Expr::And(left.into(), right)
            }
            ExprKind::Or(left, right) if !right.has_effects => {
                let left = self.value(left);
                let right = self.value_if(&left, false, right);
                ir::Expr::Or(left.into(), right)
            }
            ExprKind::Conditional(condition, then, otherwise)
                if !then.has_effects && !otherwise.has_effects =>
            {
                let condition = self.value(condition);
                let then = self.value_if(&condition, true, then);
                let otherwise = self.value_if(&condition, false, otherwise);
                ir::Expr::Select { condition: condition.into(), then, otherwise }
            }
            kind => {
                let local = self.temporary(&expr.ty);
                let truth =
                    |value| move |it: &mut Self| it.set(local, ir::Expr::int(value, IntType::INT));
                match kind {
                    ExprKind::Conditional(condition, then, otherwise) => self.either(
                        condition,
                        |it| it.evaluate_into(local, then),
                        |it| it.evaluate_into(local, otherwise),
                    ),
                    _ => self.either(expr, truth(1), truth(0)),
                }
                load(local, ty)
            }
        }
    }

    /// Evaluates an expression of any type whose value is not needed.
    pub fn effects(&mut self, expr: &'a Expr) {
        match &expr.kind {
            _ if !expr.has_effects && !may_be_undefined(expr) => return,
            ExprKind::Assign(target, value) if value.ty.is_scalar() => {
                drop(self.assign(target, value, false))
            }
            ExprKind::Assign(target, value) => self.assign_record(target, value, None),
            ExprKind::Update(update) => drop(self.update(update, expr.extent, false)),
            ExprKind::Call(call) => self.call(call, None),
            ExprKind::Check(check) => self.check(check),
            ExprKind::Assume(condition) => self.assume(condition),
            ExprKind::Unreachable => {
                self.opening = None;
                self.graph.fork([]);
            }
            ExprKind::Unmodelled { what, operands, writes } => {
                self.unmodelled(what, operands, *writes)
            }
            ExprKind::Convert(operand) => self.effects(operand),
            ExprKind::Comma(first, last) => {
                [first, last].into_iter().for_each(|it| self.effects(it))
            }
            ExprKind::And(left, right) => self.either(left, |it| it.effects(right), |_| {}),
            ExprKind::Or(left, right) => self.either(left, |_| {}, |it| it.effects(right)),
            ExprKind::Conditional(condition, then, otherwise) => {
                self.either(condition, |it| it.effects(then), |it| it.effects(otherwise));
            }
            ExprKind::Statements(statements, last) => {
                self.block_then(statements, |it| last.iter().for_each(|last| it.effects(last)));
            }
            ExprKind::Load(lvalue) if !expr.ty.is_scalar() => {
                self.place(lvalue);
                self.synchronise(lvalue);
            }
            _ if expr.is_lvalue() => drop(self.place(expr)),
            _ if may_be_undefined(expr) => {
                let value = self.value(expr);
                self.spill(value);
            }
            _ => drop(self.value(expr)),
        }
        self.settle();
    }
}

/// Whether a run may stop at it even if its value is not used.
fn may_be_undefined(expr: &Expr) -> bool {
    match &expr.kind {
        _ if expr.constant().is_some() => false,
        ExprKind::Convert(operand) => may_be_undefined(operand),
        ExprKind::Comma(first, last) => may_be_undefined(first) || may_be_undefined(last),
        ExprKind::Load(lvalue) => {
            expr.ty.is_scalar()
                && !matches!(lvalue.kind, ExprKind::Variable(_) | ExprKind::Entity(_))
        }
        ExprKind::Unary(..)
        | ExprKind::Binary(..)
        | ExprKind::Compare(..)
        | ExprKind::Not(_)
        | ExprKind::And(..)
        | ExprKind::Or(..)
        | ExprKind::Conditional(..) => true,
        _ => false,
    }
}

/// Whether evaluating it again may give something else.
fn is_unstable(value: &ir::Expr) -> bool {
    match value {
        ir::Expr::Input(_) | ir::Expr::Unmodelled(_) => true,
        ir::Expr::Load(access) => access.volatile,
        _ => false,
    }
}

fn is_deep(value: &ir::Expr) -> bool {
    let mut level = vec![value];
    (0..limits::IR_EXPRESSION_DEPTH).all(|_| {
        level = level.iter().flat_map(|expr| expr.operands()).collect();
        !level.is_empty()
    })
}
