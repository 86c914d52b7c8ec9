//! Operators and conversions at the edges of their types.

use super::super::{Stop, Undefined, Value};
use super::build::{binary, local, returned, run, store, straight};
use crate::BinaryOp::{Add, Divide, Multiply, Remainder, ShiftLeft, ShiftRight, Subtract};
use crate::{Comparison, Expr, FloatType, IntType, Scalar};

const I32: IntType = IntType::INT;
const U32: IntType = IntType { bits: 32, signed: false };
const U64: IntType = IntType { bits: 64, signed: false };
const I128: IntType = IntType { bits: 128, signed: true };
const U128: IntType = IntType { bits: 128, signed: false };

fn value_of(expr: Expr) -> Stop {
    run(straight(&[expr.ty()], vec![store(local(0), expr)]))
}

fn expected(result: Result<i128, Undefined>) -> Stop {
    result.map_or_else(Stop::Undefined, returned)
}

#[test]
fn integers_are_exact_or_undefined() {
    let (least, most) = (i128::from(i32::MIN), i128::from(i32::MAX));
    for (ty, left, op, right, result) in [
        (I32, most, Add, 1, Err(Undefined::SignedOverflow)),
        (U32, 0, Subtract, 1, Ok(u32::MAX.into())),
        (U64, -1, Multiply, -1, Ok(1)),
        (I32, -7, Divide, 2, Ok(-3)),
        (I32, -7, Remainder, 2, Ok(-1)),
        (I32, 1, Remainder, 0, Err(Undefined::DivisionByZero)),
        (I32, least, Divide, -1, Err(Undefined::SignedOverflow)),
        (I32, least, Remainder, -1, Err(Undefined::SignedOverflow)),
        (I32, 1, ShiftLeft, 31, Err(Undefined::SignedOverflow)),
        (I32, -1, ShiftLeft, 1, Err(Undefined::BadShift)),
        (U32, 1, ShiftLeft, 32, Err(Undefined::BadShift)),
        (I32, -8, ShiftRight, 1, Ok(-4)),
        (I128, i128::MAX, Add, 1, Err(Undefined::SignedOverflow)),
        (I128, 1, ShiftLeft, 127, Err(Undefined::SignedOverflow)),
        (U128, -1, Divide, 2, Ok(i128::MAX)),
        (U128, -1, Remainder, 10, Ok(5)),
        (U128, -1, ShiftRight, 127, Ok(1)),
    ] {
        let actual = value_of(binary(op, Expr::int(left, ty), Expr::int(right, ty)));
        assert_eq!(actual, expected(result), "{left} {op:?} {right} in {ty:?}");
    }
}

#[test]
fn the_top_half_of_unsigned_128_is_large() {
    for (ty, truth) in [(U128, 0), (I128, 1)] {
        let (left, right) = (Box::new(Expr::int(-1, ty)), Box::new(Expr::int(1, ty)));
        assert_eq!(value_of(Expr::Compare { op: Comparison::Less, left, right }), returned(truth));
    }
}

#[test]
fn floats_convert_only_within_range() {
    for (value, to, result) in [
        (-0.9, U32, Ok(0)),
        (-1.0, U32, Err(Undefined::FloatOutOfRange)),
        (2_147_483_647.9, I32, Ok(i32::MAX.into())),
        (2_147_483_648.0, I32, Err(Undefined::FloatOutOfRange)),
        (f64::NAN, I32, Err(Undefined::FloatOutOfRange)),
        (0.5, IntType::BOOL, Ok(1)),
    ] {
        let operand = Box::new(Expr::Float { bits: value.to_bits(), ty: FloatType::Double });
        let actual = value_of(Expr::Convert { to: Scalar::Int(to), operand });
        assert_eq!(actual, expected(result), "{value} to {to:?}");
    }
}

#[test]
fn single_precision_rounds_each_result() {
    let single = |value: f64| Expr::Float { bits: value.to_bits(), ty: FloatType::Single };
    let sum = value_of(binary(Add, single(16_777_216.0), single(1.0)));
    assert_eq!(sum, Stop::Returned(Some(Value::Float(16_777_216.0))));
}
