//! Exact rationals that stay in registers while they are small.

use std::cmp::Ordering;
use std::rc::Rc;

use dashu_ratio::RBig;

use crate::Int;

/// Each value has the first form that fits it, so equal values are equal structurally.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Number {
    Integer(i128),
    /// In lowest terms, with a denominator above 1.
    Fraction(i64, i64),
    Big(Rc<RBig>),
}

fn common_divisor(mut a: u128, mut b: u128) -> u128 {
    if a == 0 {
        return b;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 && a != 1 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

impl Number {
    pub const ZERO: Self = Self::Integer(0);
    pub const ONE: Self = Self::Integer(1);

    /// `denominator` is positive.
    fn reduced(numerator: i128, denominator: i128) -> Self {
        let divisor = common_divisor(numerator.unsigned_abs(), denominator as u128) as i128;
        let (numerator, denominator) = (numerator / divisor, denominator / divisor);
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (_, Ok(1)) => Self::Integer(numerator),
            (Ok(numerator), Ok(denominator)) => Self::Fraction(numerator, denominator),
            _ => Self::Big(RBig::from_parts_signed(numerator.into(), denominator.into()).into()),
        }
    }

    fn of_big(value: RBig) -> Self {
        match (i128::try_from(value.numerator()), i64::try_from(value.denominator())) {
            (Ok(integer), Ok(1)) => Self::Integer(integer),
            (Ok(numerator), Ok(denominator)) if i64::try_from(numerator).is_ok() => {
                Self::Fraction(numerator as i64, denominator)
            }
            _ => Self::Big(value.into()),
        }
    }

    /// Its numerator and denominator, if sums of products of two of them cannot overflow.
    fn small(&self) -> Option<(i128, i128)> {
        match *self {
            Self::Integer(value) => i64::try_from(value).ok().map(|_| (value, 1)),
            Self::Fraction(numerator, denominator) => Some((numerator.into(), denominator.into())),
            Self::Big(_) => None,
        }
    }

    fn big(&self) -> RBig {
        match self {
            Self::Integer(value) => RBig::from(*value),
            Self::Fraction(above, below) => {
                RBig::from_parts_signed((*above).into(), (*below).into())
            }
            Self::Big(value) => RBig::clone(value),
        }
    }

    pub fn as_integer(&self) -> Option<Int> {
        match self {
            Self::Integer(value) => Some(Int::from(*value)),
            Self::Big(value) if value.is_int() => Some(value.numerator().clone()),
            _ => None,
        }
    }

    pub fn is_integer(&self) -> bool {
        match self {
            Self::Integer(_) => true,
            Self::Fraction(..) => false,
            Self::Big(value) => value.is_int(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Integer(0))
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Self::Integer(1 | -1))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Self::Integer(value) => *value < 0,
            Self::Fraction(numerator, _) => *numerator < 0,
            Self::Big(value) => *value.numerator() < Int::ZERO,
        }
    }

    /// About what an operation on it costs, next to one on a small integer.
    pub fn cost(&self) -> u64 {
        match self {
            Self::Integer(_) => 1,
            Self::Fraction(..) => 3,
            Self::Big(_) => 25,
        }
    }

    #[inline]
    pub fn plus(&self, other: &Self) -> Self {
        if let (Self::Integer(a), Self::Integer(b)) = (self, other)
            && let Some(sum) = a.checked_add(*b)
        {
            return Self::Integer(sum);
        }
        self.general_sum(other)
    }

    fn general_sum(&self, other: &Self) -> Self {
        match self.small().zip(other.small()) {
            Some(((a, b), (c, d))) => Self::reduced(a * d + c * b, b * d),
            None => Self::of_big(self.big() + other.big()),
        }
    }

    #[inline]
    pub fn times(&self, other: &Self) -> Self {
        if let (Self::Integer(a), Self::Integer(b)) = (self, other)
            && let Some(product) = a.checked_mul(*b)
        {
            return Self::Integer(product);
        }
        self.general_product(other)
    }

    fn general_product(&self, other: &Self) -> Self {
        match (self, other, self.small().zip(other.small())) {
            (Self::Integer(1), value, _) | (value, Self::Integer(1), _) => value.clone(),
            (_, _, Some(((a, b), (c, d)))) => Self::reduced(a * c, b * d),
            _ => Self::of_big(self.big() * other.big()),
        }
    }

    pub fn negated(&self) -> Self {
        self.times(&Self::Integer(-1))
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    /// It is not zero.
    pub fn inverse(&self) -> Self {
        match self.small() {
            _ if self.is_unit() => self.clone(),
            Some((above, below)) => Self::reduced(below * above.signum(), above.abs()),
            None => Self::of_big(RBig::ONE / self.big()),
        }
    }

    pub fn floor(&self) -> Self {
        match self {
            Self::Integer(_) => self.clone(),
            Self::Fraction(above, below) => Self::Integer(above.div_euclid(*below).into()),
            Self::Big(value) => Self::from(&value.floor()),
        }
    }

    pub fn nearest(&self) -> Self {
        if self.is_integer() { self.clone() } else { self.plus(&Self::Fraction(1, 2)).floor() }
    }
}

impl From<&Int> for Number {
    fn from(value: &Int) -> Self {
        i128::try_from(value)
            .map_or_else(|_| Self::Big(RBig::from(value.clone()).into()), Self::Integer)
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Self::Integer(a), Self::Integer(b)) = (self, other) {
            return a.cmp(b);
        }
        match self.small().zip(other.small()) {
            Some(((a, b), (c, d))) => (a * d).cmp(&(c * b)),
            None => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_computes_what_big_rationals_do() {
        let edges = [1, 2, 3, 6, 1 << 32, i64::MAX.into(), 1 << 63, 1 << 64, i128::MAX];
        let numerators = edges.iter().flat_map(|edge| [*edge, -edge]).chain([0, i128::MIN]);
        let values: Vec<RBig> = numerators
            .flat_map(|above| {
                edges.map(|below| RBig::from_parts_signed(above.into(), below.into()))
            })
            .collect();
        for a in &values {
            let x = Number::of_big(a.clone());
            assert_eq!(x.floor(), Number::from(&a.floor()));
            assert!(x.is_zero() || x.times(&x.inverse()) == Number::ONE);
            for b in &values {
                let y = Number::of_big(b.clone());
                assert_eq!(x.plus(&y), Number::of_big(a + b));
                assert_eq!(x.minus(&y), Number::of_big(a - b));
                assert_eq!(x.times(&y), Number::of_big(a * b));
                assert_eq!(x.cmp(&y), a.cmp(b));
            }
        }
    }
}
