//! C's operators on integers and floats: the exact result, or the undefined behaviour.

use std::cmp::Ordering;

use super::stop::{Step, Undefined, require};
use super::value::{Value, ill_typed, other_float};
use crate::{BinaryOp, Comparison, FloatType, IntType, Scalar, UnaryOp};

/// The one type whose values an `i128` holds only as a bit pattern.
const UNSIGNED_128: IntType = IntType { bits: 128, signed: false };

pub(super) fn unary(op: UnaryOp, ty: Scalar, operand: Value) -> Step<Value> {
    match (op, ty, operand) {
        (UnaryOp::Negate, Scalar::Int(ty), Value::Int(value)) => {
            integer(BinaryOp::Subtract, ty, 0, value).map(Value::Int)
        }
        (UnaryOp::Complement, Scalar::Int(ty), Value::Int(value)) => {
            Ok(Value::Int(ty.wrap(!value)))
        }
        (_, Scalar::Float(FloatType::Other { .. }), _) => Err(other_float()),
        (UnaryOp::Negate, _, Value::Float(value)) => Ok(Value::Float(-value)),
        _ => Err(ill_typed()),
    }
}

pub(super) fn binary(op: BinaryOp, ty: Scalar, left: Value, right: Value) -> Step<Value> {
    match (ty, left, right) {
        (Scalar::Int(ty), Value::Int(left), Value::Int(right)) => {
            integer(op, ty, left, right).map(Value::Int)
        }
        (Scalar::Float(FloatType::Other { .. }), ..) => Err(other_float()),
        // A double has over twice the digits of a float, so rounding twice changes nothing.
        (_, Value::Float(left), Value::Float(right)) => Ok(Value::Float(match op {
            BinaryOp::Add => left + right,
            BinaryOp::Subtract => left - right,
            BinaryOp::Multiply => left * right,
            BinaryOp::Divide => left / right,
            _ => return Err(ill_typed()),
        })
        .fitted(ty)),
        _ => Err(ill_typed()),
    }
}

fn integer(op: BinaryOp, ty: IntType, left: i128, right: i128) -> Step<i128> {
    let (result, overflowed) = match op {
        BinaryOp::Add => left.overflowing_add(right),
        BinaryOp::Subtract => left.overflowing_sub(right),
        BinaryOp::Multiply => left.overflowing_mul(right),
        BinaryOp::BitAnd => (left & right, false),
        BinaryOp::BitOr => (left | right, false),
        BinaryOp::BitXor => (left ^ right, false),
        BinaryOp::Divide | BinaryOp::Remainder => {
            require(right != 0, Undefined::DivisionByZero)?;
            let (quotient, overflowed) = match ty.signed {
                true => left.overflowing_div(right),
                false => ((left as u128 / right as u128) as i128, false),
            };
            match op {
                BinaryOp::Divide => (quotient, overflowed),
                _ => (
                    left.wrapping_sub(quotient.wrapping_mul(right)),
                    overflowed || ty.wrap(quotient) != quotient,
                ),
            }
        }
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
            require((0..ty.bits.into()).contains(&right), Undefined::BadShift)?;
            match (op, ty.signed) {
                (BinaryOp::ShiftRight, true) => (left >> right, false),
                (BinaryOp::ShiftRight, false) => ((left as u128 >> right) as i128, false),
                _ => {
                    require(!ty.signed || left >= 0, Undefined::BadShift)?;
                    (left << right, (left << right) >> right != left)
                }
            }
        }
    };
    let wrapped = ty.wrap(result);
    require(!ty.signed || (!overflowed && wrapped == result), Undefined::SignedOverflow)?;
    Ok(wrapped)
}

/// `ty` is asked for only where the signs of the representations differ.
pub(super) fn compare(
    op: Comparison,
    left: Value,
    right: Value,
    ty: impl FnOnce() -> Scalar,
) -> Step<bool> {
    let order = match (left, right) {
        (Value::Int(left), Value::Int(right)) => {
            let reversed = (left < 0) != (right < 0) && ty() == Scalar::Int(UNSIGNED_128);
            Some(if reversed { right.cmp(&left) } else { left.cmp(&right) })
        }
        (Value::Float(left), Value::Float(right)) => left.partial_cmp(&right),
        (Value::Pointer(left), Value::Pointer(right)) => Some(left.cmp(&right)),
        _ => return Err(ill_typed()),
    };
    Ok(order.map_or(
        op == Comparison::NotEqual,
        match op {
            Comparison::Equal => Ordering::is_eq,
            Comparison::NotEqual => Ordering::is_ne,
            Comparison::Less => Ordering::is_lt,
            Comparison::LessOrEqual => Ordering::is_le,
            Comparison::Greater => Ordering::is_gt,
            Comparison::GreaterOrEqual => Ordering::is_ge,
        },
    ))
}

pub(super) fn convert(value: Value, from: impl FnOnce() -> Scalar, to: Scalar) -> Step<Value> {
    Ok(match (value, to) {
        (_, Scalar::Int(IntType::BOOL)) => value.is_true().into(),
        (Value::Int(value), Scalar::Int(to)) => Value::Int(to.wrap(value)),
        (_, Scalar::Float(FloatType::Other { .. })) => return Err(other_float()),
        (Value::Int(value), Scalar::Float(to)) => {
            Value::Float(match (from() == Scalar::Int(UNSIGNED_128), to) {
                (true, FloatType::Single) => (value as u128 as f32).into(),
                (true, _) => value as u128 as f64,
                (false, FloatType::Single) => (value as f32).into(),
                (false, _) => value as f64,
            })
        }
        (Value::Float(value), Scalar::Int(to)) => {
            let end = 2f64.powi(i32::from(to.bits) - i32::from(to.signed));
            let start = if to.signed { -end } else { 0.0 };
            require((start..end).contains(&value.trunc()), Undefined::FloatOutOfRange)?;
            Value::Int(if to.signed { value as i128 } else { value as u128 as i128 })
        }
        // gcc extends the sign of a pointer that it converts to a wider integer.
        (Value::Pointer(_), Scalar::Int(to)) => {
            let from = from();
            let signed = IntType { bits: (from.size() * 8) as u8, signed: true };
            Value::Int(to.wrap(signed.wrap(value.to_bits(from)? as i128)))
        }
        _ => value.fitted(to),
    })
}

/// An index as a number. One too large for an `i64` is outside every object.
pub(super) fn index(value: Value, ty: impl FnOnce() -> Scalar) -> Step<i64> {
    let index = i64::try_from(value.int()?).map_err(|_| Undefined::OutOfBounds)?;
    require(index >= 0 || ty() != Scalar::Int(UNSIGNED_128), Undefined::OutOfBounds)?;
    Ok(index)
}
