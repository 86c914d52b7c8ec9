//! The operators that compute values.

use holds_ir::{BinaryOp, Comparison, UnaryOp};

use super::{Typed, Typing, UNKNOWN_TYPE, constant};
use crate::ast::{Expr, ExprKind};
use crate::types::{Integer, Length, Shape, Type};

impl Typing<'_> {
    /// `op` is absent for unary `+`.
    pub fn unary(&mut self, op: Option<UnaryOp>, operand: Expr) -> Typed {
        let operand = self.promoted(operand)?;
        let ty = operand.ty.clone();
        let kind = match (op, &ty.shape, &operand.kind) {
            _ if self.is_opaque(&operand) => return Ok(opaque(vec![operand])),
            (None, Shape::Int(_) | Shape::Float(_), _) => return Ok(operand),
            (Some(UnaryOp::Complement), Shape::Int(ty), ExprKind::Int(n)) => {
                return Ok(Expr::int(!n, *ty));
            }
            (Some(UnaryOp::Negate), Shape::Int(ty), ExprKind::Int(n))
                if let Some(negated) = constant::binary(BinaryOp::Subtract, *ty, 0, *n) =>
            {
                return Ok(Expr::int(negated, *ty));
            }
            (Some(UnaryOp::Negate), _, ExprKind::Float(x)) => ExprKind::Float(-x),
            (Some(op), Shape::Int(_), _) | (Some(op @ UnaryOp::Negate), Shape::Float(_), _) => {
                ExprKind::Unary(op, operand.into())
            }
            _ => return Err(format!("an operator cannot take a `{}`", self.spell(&ty))),
        };
        Ok(Expr::new(kind, ty))
    }

    pub fn not(&mut self, operand: Expr) -> Typed {
        let operand = self.condition(operand)?;
        Ok(match operand.constant() {
            Some(value) => Expr::truth(value == 0),
            None => Expr::new(ExprKind::Not(operand.into()), Integer::INT),
        })
    }

    pub fn and(&mut self, left: Expr, right: Expr) -> Typed {
        self.short_circuit(ExprKind::And, false, left, right)
    }

    pub fn or(&mut self, left: Expr, right: Expr) -> Typed {
        self.short_circuit(ExprKind::Or, true, left, right)
    }

    fn short_circuit(
        &mut self,
        node: fn(Box<Expr>, Box<Expr>) -> ExprKind,
        decisive: bool,
        left: Expr,
        right: Expr,
    ) -> Typed {
        let (left, right) = (self.condition(left)?, self.condition(right)?);
        Ok(match (left.constant(), right.constant()) {
            (Some(a), _) if (a != 0) == decisive && !right.has_effects => Expr::truth(decisive),
            (Some(_), Some(b)) => Expr::truth(b != 0),
            _ => Expr::new(node(left.into(), right.into()), Integer::INT),
        })
    }

    pub fn arithmetic(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Typed {
        let (left, right) = (self.promoted(left)?, self.promoted(right)?);
        let integers = left.ty.integer().is_some() && right.ty.integer().is_some();
        let (left, right) = match (op, &left.ty.shape, &right.ty.shape) {
            _ if self.is_opaque(&left) || self.is_opaque(&right) => {
                return Ok(opaque(vec![left, right]));
            }
            (BinaryOp::Add, Shape::Pointer(_), Shape::Int(_)) => {
                return self.offset(left, right, 1);
            }
            (BinaryOp::Add, Shape::Int(_), Shape::Pointer(_)) => {
                return self.offset(right, left, 1);
            }
            (BinaryOp::Subtract, Shape::Pointer(_), Shape::Int(_)) => {
                return self.offset(left, right, -1);
            }
            (BinaryOp::Subtract, Shape::Pointer(_), Shape::Pointer(_)) => {
                return self.distance(left, right);
            }
            (BinaryOp::ShiftLeft | BinaryOp::ShiftRight, ..) if integers => (left, right),
            (BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide, ..) => {
                self.balanced(left, right)?
            }
            _ if integers => self.balanced(left, right)?,
            _ => return Err(self.mismatch(&left, &right)),
        };
        if let (Some(ty), Some(a), Some(b)) = (left.ty.integer(), left.constant(), right.constant())
            && let Some(value) = constant::binary(op, ty, a, b)
            && !(self.mathematical && op == BinaryOp::ShiftLeft && value >> b != a)
        {
            return Ok(Expr::int(value, ty));
        }
        let ty = left.ty.clone();
        Ok(Expr::new(ExprKind::Binary(op, left.into(), right.into()), ty))
    }

    fn balanced(&mut self, left: Expr, right: Expr) -> Typed<(Expr, Expr)> {
        let ty =
            self.common_type(&left.ty, &right.ty).ok_or_else(|| self.mismatch(&left, &right))?;
        Ok((self.convert(left, &ty)?, self.convert(right, &ty)?))
    }

    fn mismatch(&self, left: &Expr, right: &Expr) -> String {
        let (left, right) = (self.spell(&left.ty), self.spell(&right.ty));
        format!("an operator cannot combine `{left}` and `{right}`")
    }

    /// The size of a pointer's pointee, as a constant times the lengths that are variable.
    fn stride(&mut self, pointer: &Type) -> Typed<(Option<u64>, Option<Expr>)> {
        let mut pointee = pointer.pointee().unwrap_or(pointer);
        let mut count: Option<Expr> = None;
        while let Shape::Array(element, length) = &pointee.shape
            && pointee.has_variable_size()
            && *length != Length::Incomplete
        {
            let length = self.size_of(&Type::from(self.types.char()).array(*length))?;
            let length = self.convert(length, &self.types.ptrdiff_t().into())?;
            count = Some(match count {
                Some(count) => self.arithmetic(BinaryOp::Multiply, count, length)?,
                None => length,
            });
            pointee = element;
        }
        Ok((self.size_of(pointee)?.constant().map(|size| size as u64), count))
    }

    fn offset(&mut self, pointer: Expr, mut index: Expr, sign: i64) -> Typed {
        let ty = pointer.ty.clone();
        let (Some(stride), count) = self.stride(&ty)? else {
            return Ok(Expr::unmodelled(UNKNOWN_TYPE, vec![pointer, index], ty));
        };
        if let Some(count) = count {
            index = self.arithmetic(BinaryOp::Multiply, index, count)?;
        }
        Ok(Expr::new(ExprKind::Offset(pointer.into(), index.into(), sign * stride as i64), ty))
    }

    fn distance(&mut self, left: Expr, right: Expr) -> Typed {
        let ty = self.types.ptrdiff_t();
        let (Some(stride @ 1..), count) = self.stride(&left.ty)? else {
            return Ok(Expr::unmodelled(UNKNOWN_TYPE, vec![left, right], ty));
        };
        let from_null = |pointer| match constant::convert(pointer, &ty.into()) {
            Some(ExprKind::Int(offset)) => Some(offset),
            _ => None,
        };
        let distance = match from_null(&left).zip(from_null(&right)) {
            Some((left, right)) => Expr::int((left - right) / i128::from(stride), ty),
            None => Expr::new(ExprKind::Distance(left.into(), right.into(), stride), ty),
        };
        match count {
            Some(count) => self.arithmetic(BinaryOp::Divide, distance, count),
            None => Ok(distance),
        }
    }

    pub fn compare(&mut self, op: Comparison, left: Expr, right: Expr) -> Typed {
        let (left, right) = (self.promoted(left)?, self.promoted(right)?);
        let (left, right) = match (left.ty.clone(), right.ty.clone()) {
            _ if self.is_opaque(&left) || self.is_opaque(&right) => {
                let outcome = Expr::unmodelled(UNKNOWN_TYPE, vec![left, right], Integer::BOOL);
                return self.convert(outcome, &Integer::INT.into());
            }
            (ty, _) if ty.pointee().is_some() && !is_null(&left) => (left, self.like(right, &ty)?),
            (_, ty) if ty.pointee().is_some() => (self.like(left, &ty)?, right),
            (ty, _) if ty.pointee().is_some() => (left, self.like(right, &ty)?),
            _ if self.mathematical => {
                self.balanced(left, right).map(|(a, b)| Self::demoted(a, b))?
            }
            _ => self.balanced(left, right)?,
        };
        Ok(match (left.ty.integer(), left.constant(), right.constant()) {
            (Some(ty), Some(a), Some(b)) => Expr::truth(constant::compare(op, ty, a, b)),
            _ => Expr::new(ExprKind::Compare(op, left.into(), right.into()), Integer::INT),
        })
    }

    /// The operand that a pointer of type `ty` is compared with, as a pointer.
    fn like(&mut self, operand: Expr, ty: &Type) -> Typed {
        let is_pointer = operand.ty.pointee().is_some() && !is_null(&operand);
        if is_pointer { Ok(operand) } else { self.convert(operand, ty) }
    }

    pub fn conditional(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Typed {
        let condition = self.condition(condition)?;
        let (then, otherwise) = (self.promoted(then)?, self.promoted(otherwise)?);
        let ty = self.branch_type(&then, &otherwise);
        let ty = ty.ok_or_else(|| self.mismatch(&then, &otherwise))?;
        let (then, otherwise) = (self.convert(then, &ty)?, self.convert(otherwise, &ty)?);
        // A branch with effects stays, as it may hold a check or a label.
        let droppable = |branch: &Expr| {
            !branch.has_effects
                || matches!(&branch.kind, ExprKind::Unmodelled { operands, .. } if operands.is_empty())
        };
        Ok(match condition.constant() {
            Some(0) if droppable(&then) => otherwise,
            Some(value) if value != 0 && droppable(&otherwise) => then,
            _ => {
                let kind = ExprKind::Conditional(condition.into(), then.into(), otherwise.into());
                Expr::new(kind, ty)
            }
        })
    }

    fn branch_type(&self, then: &Expr, otherwise: &Expr) -> Option<Type> {
        let (a, b) = (&then.ty, &otherwise.ty);
        Some(match (&a.shape, &b.shape) {
            (Shape::Void, _) | (_, Shape::Void) => Type::void(),
            _ if self.is_opaque(then) || self.is_opaque(otherwise) => Type::opaque(),
            (Shape::Pointer(to), Shape::Pointer(_)) if to.is_void() && is_null(then) => b.clone(),
            (Shape::Pointer(_), Shape::Pointer(to)) if to.is_void() && is_null(otherwise) => {
                a.clone()
            }
            (Shape::Pointer(x), Shape::Pointer(y)) => {
                let pointee = match x.same_shape(y, 0) {
                    true => Type::clone(x),
                    false if x.mentions_opaque() || y.mentions_opaque() => Type::opaque(),
                    false => Type::void(),
                };
                pointee.qualified(x.qualifiers | y.qualifiers).pointer()
            }
            (Shape::Pointer(_), _) | (Shape::Record(_), _) => a.clone(),
            (_, Shape::Pointer(_)) => b.clone(),
            _ => self.common_type(a, b)?,
        })
    }

    pub fn comma(&mut self, left: Expr, right: Expr) -> Typed {
        Ok(self.value(left)?.then(self.value(right)?))
    }
}

fn is_null(pointer: &Expr) -> bool {
    matches!(pointer.kind, ExprKind::Int(0))
}

fn opaque(operands: Vec<Expr>) -> Expr {
    Expr::unmodelled(UNKNOWN_TYPE, operands, Type::opaque())
}
