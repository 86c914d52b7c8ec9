//! Integers of any size, so that no result depends on a width.

pub type Int = dashu_int::IBig;

/// Operations on [`Int`] that its crate spells in several steps.
pub trait Arithmetic: Sized {
    fn magnitude(&self) -> Self;
    /// Never negative; zero only if both are.
    fn common_divisor(&self, other: &Self) -> Self;
    /// Rounds towards negative infinity. `divisor` is positive.
    fn floor_divide(&self, divisor: &Self) -> Self;
    /// In `0..modulus`.
    fn modulo(&self, modulus: &Self) -> Self;
    /// The bits that its magnitude needs.
    fn bits(&self) -> usize;
    /// `n` if this is 2^n.
    fn exact_log2(&self) -> Option<usize>;
    fn negative(&self) -> bool;
    fn positive(&self) -> bool;
}

impl Arithmetic for Int {
    fn magnitude(&self) -> Self {
        dashu_int::ops::Abs::abs(self)
    }

    fn common_divisor(&self, other: &Self) -> Self {
        if self.is_one() {
            Self::ONE
        } else if self.is_zero() {
            other.magnitude()
        } else {
            dashu_int::ops::Gcd::gcd(self, other).into()
        }
    }

    fn floor_divide(&self, divisor: &Self) -> Self {
        dashu_int::ops::DivEuclid::div_euclid(self, divisor)
    }

    fn modulo(&self, modulus: &Self) -> Self {
        dashu_int::ops::RemEuclid::rem_euclid(self, modulus).into()
    }

    fn bits(&self) -> usize {
        dashu_int::ops::BitTest::bit_len(&dashu_int::ops::UnsignedAbs::unsigned_abs(self))
    }

    fn exact_log2(&self) -> Option<usize> {
        self.trailing_zeros().filter(|zeros| self.positive() && zeros + 1 == self.bits())
    }

    fn negative(&self) -> bool {
        self.sign() == dashu_int::Sign::Negative
    }

    fn positive(&self) -> bool {
        !self.negative() && !self.is_zero()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second step of Euclid's algorithm is then a long division, and the first is not.
    #[test]
    fn huge_numbers_that_are_close_have_a_common_divisor() {
        let (large, gap) = (Int::from(3).pow(8_000), Int::from(5).pow(2_500));
        let (a, b) = (Int::from(7) * &large, Int::from(7) * (large + gap));
        assert_eq!(a.common_divisor(&b), Int::from(7));
    }
}
