//! Arithmetic on constants. An operation that C leaves undefined is not folded.

use std::cmp::Ordering;

use holds_ir::{BinaryOp, Comparison};

use crate::ast::{Expr, ExprKind};
use crate::types::{Floating, Integer, Rank, Shape, Type};

pub fn binary(op: BinaryOp, ty: Integer, a: i128, b: i128) -> Option<i128> {
    let in_width = (0..i128::from(ty.bits)).contains(&b);
    let (x, y) = (a as u128, b as u128);
    let exact = match op {
        BinaryOp::BitAnd => a & b,
        BinaryOp::BitOr => a | b,
        BinaryOp::BitXor => a ^ b,
        // gcc defines a left shift into the sign bit.
        BinaryOp::ShiftLeft => return in_width.then(|| a << b),
        BinaryOp::ShiftRight if ty.signed => in_width.then(|| a >> b)?,
        BinaryOp::ShiftRight => in_width.then(|| x >> b)? as i128,
        BinaryOp::Add if ty.signed => a.checked_add(b)?,
        BinaryOp::Subtract if ty.signed => a.checked_sub(b)?,
        BinaryOp::Multiply if ty.signed => a.checked_mul(b)?,
        BinaryOp::Divide if ty.signed => a.checked_div(b)?,
        BinaryOp::Remainder if ty.signed => binary(BinaryOp::Divide, ty, a, b).map(|_| a % b)?,
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Subtract => a.wrapping_sub(b),
        BinaryOp::Multiply => a.wrapping_mul(b),
        BinaryOp::Divide => x.checked_div(y)? as i128,
        BinaryOp::Remainder => x.checked_rem(y)? as i128,
    };
    (!ty.signed || ty.holds(exact)).then_some(exact)
}

pub fn compare(op: Comparison, ty: Integer, a: i128, b: i128) -> bool {
    let test = match op {
        Comparison::Equal => Ordering::is_eq,
        Comparison::NotEqual => Ordering::is_ne,
        Comparison::Less => Ordering::is_lt,
        Comparison::LessOrEqual => Ordering::is_le,
        Comparison::Greater => Ordering::is_gt,
        Comparison::GreaterOrEqual => Ordering::is_ge,
    };
    test(if ty.signed { a.cmp(&b) } else { (a as u128).cmp(&(b as u128)) })
}

pub fn convert(value: &Expr, to: &Type) -> Option<ExprKind> {
    let exact = |value: i128, from: &Type| from.integer().is_some_and(|ty| ty.holds(value));
    Some(match (&value.kind, &to.shape) {
        (&ExprKind::Int(n), Shape::Int(ty)) if ty.rank == Rank::Bool => {
            ExprKind::Int((n != 0).into())
        }
        (&ExprKind::Int(n), Shape::Int(ty)) => ExprKind::Int(ty.ir().wrap(n)),
        (ExprKind::Int(0), Shape::Pointer(_)) => ExprKind::Int(0),
        (&ExprKind::Int(n), Shape::Float(Floating::Float)) if exact(n, &value.ty) => {
            ExprKind::Float((n as f32).into())
        }
        (&ExprKind::Int(n), Shape::Float(Floating::Double)) if exact(n, &value.ty) => {
            ExprKind::Float(n as f64)
        }
        (&ExprKind::Float(x), Shape::Float(Floating::Float)) => ExprKind::Float((x as f32).into()),
        (&ExprKind::Float(x), Shape::Float(Floating::Double)) => ExprKind::Float(x),
        (&ExprKind::Float(x), Shape::Int(ty)) if ty.rank == Rank::Bool => {
            ExprKind::Int((x != 0.0).into())
        }
        (&ExprKind::Float(x), Shape::Int(ty)) if x.abs() < 1e38 && ty.holds(x as i128) => {
            ExprKind::Int(x as i128)
        }
        (_, Shape::Int(ty)) if ty.rank != Rank::Bool && value.ty.pointee().is_some() => {
            ExprKind::Int(ty.ir().wrap(offset_from_null(value)?))
        }
        _ => return None,
    })
}

/// The value of `&((T *)0)->member`, which is how `offsetof` is written by hand.
fn offset_from_null(expr: &Expr) -> Option<i128> {
    match &expr.kind {
        ExprKind::Int(0) => Some(0),
        ExprKind::Convert(inner) if inner.ty.pointee().is_some() => offset_from_null(inner),
        ExprKind::Address(inner) | ExprKind::Deref(inner) => offset_from_null(inner),
        ExprKind::Member(record, layout, index) => {
            Some(offset_from_null(record)? + i128::from(layout.members[*index].offset))
        }
        ExprKind::Element(array, index) if index.constant()? == 0 => offset_from_null(array),
        _ => None,
    }
}
