//! C expressions whose value is the mathematical one for every value of their variables.
//!
//! Each carries its range and its possible types, so an operation is widened only where it must be.

use std::collections::BTreeSet;

use holds_engines::Fact;
use holds_ir::{BinaryOp, IntType, Scalar};

use super::Types;
use crate::wording::acsl::{Level, type_name};

const WIDE: IntType = IntType { bits: 64, signed: true };
const WIDE_UNSIGNED: IntType = IntType { bits: 64, signed: false };

/// Both ends are included.
type Range = (i128, i128);

#[derive(Clone)]
pub struct Term {
    text: String,
    level: Level,
    range: Range,
    /// After the integer promotions.
    types: BTreeSet<IntType>,
}

impl Term {
    pub fn of(fact: &Fact, types: Types) -> Option<Self> {
        match fact {
            Fact::Integer(value) => Self::constant(i128::try_from(value).ok()?),
            Fact::Binary(left, op, right) => {
                Self::of(left, types)?.apply(*op, &Self::of(right, types)?)
            }
            Fact::Negative(inner) => {
                let inner = Self::of(inner, types)?;
                let range = (-inner.range.1, -inner.range.0);
                let mut forms = [Some(inner.clone()), inner.widened(WIDE)].into_iter().flatten();
                let inner = forms.find(|it| it.types.iter().all(|&ty| holds(ty, range)))?;
                let text = format!("-{}", inner.at_least(Level::Prefix));
                Some(Self { text, level: Level::Sum, range, types: inner.types })
            }
            Fact::Wrapped(ty, inner) if (8..=64).contains(&ty.bits) => {
                Some(Self { range: range_of(*ty), ..Self::of(inner, types)?.cast(*ty) })
            }
            _ => {
                let integer = |ty| match ty {
                    Scalar::Int(ty) if ty.bits <= 64 => Some(ty),
                    _ => None,
                };
                let own: Vec<_> = types(fact).into_iter().map(integer).collect::<Option<_>>()?;
                let range = own.iter().map(|&ty| range_of(ty)).reduce(hull)?;
                let types_here = own.into_iter().map(promoted).collect();
                Some(Self {
                    text: place(fact, types)?,
                    level: Level::Prefix,
                    range,
                    types: types_here,
                })
            }
        }
    }

    fn constant(value: i128) -> Option<Self> {
        let size = (value.checked_abs()?, value.checked_abs()?);
        let ty = [IntType::INT, WIDE, WIDE_UNSIGNED].into_iter().find(|&ty| holds(ty, size))?;
        let text = format!("{value}{}", if ty.signed { "" } else { "u" });
        let level = if value < 0 { Level::Sum } else { Level::Postfix };
        let range = (value, value);
        holds(ty, range).then(|| Self { text, level, range, types: [ty].into() })
    }

    pub fn is_natural(&self) -> bool {
        self.range.0 >= 0
    }

    /// As one side of a comparison.
    pub fn operand(&self) -> String {
        self.at_least(Level::Sum)
    }

    /// Keeps the value where that is not negative.
    pub fn unsigned(&self) -> String {
        self.cast(WIDE_UNSIGNED).text
    }

    /// The difference, for use only where `0 <= other <= self`.
    pub fn reduced_by(&self, other: &Self) -> Self {
        let text = format!("{} - {}", self.operand(), other.at_least(Level::Product));
        Self { text, level: Level::Sum, range: (0, self.range.1), types: common_types(self, other) }
    }

    /// The two as operands whose conversion to a common type changes neither.
    pub fn comparable(left: &Self, right: &Self) -> Option<(String, String)> {
        let left = left.fitted(right, hull(left.range, right.range))?;
        Some((left.operand(), right.operand()))
    }

    /// As it is or widened, so that its common type with `other` holds `range`.
    fn fitted(&self, other: &Self, range: Range) -> Option<Self> {
        let forms = [Some(self.clone()), self.widened(WIDE), self.widened(WIDE_UNSIGNED)];
        let fits = |form: &Self| common_types(form, other).into_iter().all(|ty| holds(ty, range));
        forms.into_iter().flatten().find(fits)
    }

    fn apply(&self, op: BinaryOp, right: &Self) -> Option<Self> {
        let ((low, high), (least, most)) = (self.range, right.range);
        let corners = |combine: fn(i128, i128) -> Option<i128>| {
            let pairs = [(low, least), (low, most), (high, least), (high, most)];
            let values: Vec<_> =
                pairs.into_iter().map(|(a, b)| combine(a, b)).collect::<Option<_>>()?;
            values.into_iter().map(|it| (it, it)).reduce(hull)
        };
        let are_natural = self.is_natural() && right.is_natural();
        let (sign, level, range) = match op {
            BinaryOp::Add => ("+", Level::Sum, corners(i128::checked_add)?),
            BinaryOp::Subtract => ("-", Level::Sum, corners(i128::checked_sub)?),
            BinaryOp::Multiply => ("*", Level::Product, corners(i128::checked_mul)?),
            BinaryOp::Divide if least > 0 => ("/", Level::Product, corners(i128::checked_div)?),
            BinaryOp::Remainder if least > 0 => {
                ("%", Level::Product, (low.clamp(1 - most, 0), high.clamp(0, most - 1)))
            }
            BinaryOp::BitAnd if right.is_natural() => ("&", Level::Bits, (0, most)),
            BinaryOp::BitOr | BinaryOp::BitXor if are_natural => {
                let ones = (high.max(most) as u128 + 1).next_power_of_two() as i128 - 1;
                (if op == BinaryOp::BitOr { "|" } else { "^" }, Level::Bits, (0, ones))
            }
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight
                if least == most && (0..63).contains(&most) =>
            {
                let power = Self::constant(1 << most)?;
                return match op {
                    BinaryOp::ShiftLeft => self.apply(BinaryOp::Multiply, &power),
                    _ => self.apply(BinaryOp::Divide, &power).filter(|_| are_natural),
                };
            }
            _ => return None,
        };
        let left = self.fitted(right, hull(range, hull(self.range, right.range)))?;
        let (before, after) = match level {
            Level::Sum => (Level::Sum, Level::Product),
            Level::Product => (Level::Product, Level::Prefix),
            _ => (Level::Prefix, Level::Prefix),
        };
        let text = format!("{} {sign} {}", left.at_least(before), right.at_least(after));
        Some(Self { text, level, range, types: common_types(&left, right) })
    }

    fn widened(&self, ty: IntType) -> Option<Self> {
        holds(ty, self.range).then(|| self.cast(ty))
    }

    fn cast(&self, ty: IntType) -> Self {
        let text = format!("({}){}", type_name(ty), self.at_least(Level::Prefix));
        Self { text, level: Level::Prefix, range: self.range, types: [promoted(ty)].into() }
    }

    fn at_least(&self, level: Level) -> String {
        if self.level >= level { self.text.clone() } else { format!("({})", self.text) }
    }
}

/// A variable, a place, or a pointer that takes no arithmetic.
pub fn place(fact: &Fact, types: Types) -> Option<String> {
    let postfix = |inner: &Fact| match inner {
        Fact::Pointee(_) | Fact::Address(_) | Fact::Cast(..) => {
            Some(format!("({})", place(inner, types)?))
        }
        _ => place(inner, types),
    };
    Some(match fact {
        Fact::Null => "NULL".into(),
        Fact::Name(name) => name.to_string(),
        Fact::Member(record, name) => match &**record {
            Fact::Pointee(pointer) => format!("{}->{name}", postfix(pointer)?),
            _ => format!("{}.{name}", postfix(record)?),
        },
        Fact::Element(array, Some(index)) => {
            format!("{}[{}]", postfix(array)?, Term::of(index, types)?.text)
        }
        Fact::Pointee(pointer) => format!("*{}", place(pointer, types)?),
        Fact::Address(inner) => format!("&{}", place(inner, types)?),
        Fact::Cast(ty, pointer) => format!("({ty}){}", place(pointer, types)?),
        _ => return None,
    })
}

fn range_of(ty: IntType) -> Range {
    let half = 1 << (ty.bits - 1);
    if ty.signed { (-half, half - 1) } else { (0, 2 * half - 1) }
}

fn holds(ty: IntType, range: Range) -> bool {
    hull(range_of(ty), range) == range_of(ty)
}

fn hull(one: Range, other: Range) -> Range {
    (one.0.min(other.0), one.1.max(other.1))
}

fn promoted(ty: IntType) -> IntType {
    if ty.bits < IntType::INT.bits { IntType::INT } else { ty }
}

/// By the usual arithmetic conversions: the wider type, or of two as wide the unsigned one.
fn common_types(left: &Term, right: &Term) -> BTreeSet<IntType> {
    let common =
        |one: IntType, other: IntType| std::cmp::max_by_key(one, other, |it| (it.bits, !it.signed));
    left.types
        .iter()
        .flat_map(|&one| right.types.iter().map(move |&other| common(one, other)))
        .collect()
}
