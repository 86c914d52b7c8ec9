//! Intervals of integers. Every operation contains all results of its operands' members.

use crate::limits::MAX_RANGE_BITS;
use crate::{Arithmetic, Int};

/// An absent bound is infinite. It is empty when `low > high`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: Option<Int>,
    pub high: Option<Int>,
}

fn both(a: &Option<Int>, b: &Option<Int>, combine: impl Fn(&Int, &Int) -> Int) -> Option<Int> {
    Some(combine(a.as_ref()?, b.as_ref()?))
}

fn either(a: &Option<Int>, b: &Option<Int>, combine: impl Fn(&Int, &Int) -> Int) -> Option<Int> {
    both(a, b, combine).or_else(|| a.clone()).or_else(|| b.clone())
}

impl Range {
    pub const ALL: Self = Self { low: None, high: None };
    pub const NATURAL: Self = Self { low: Some(Int::ZERO), high: None };

    pub fn new(low: impl Into<Int>, high: impl Into<Int>) -> Self {
        Self { low: Some(low.into()), high: Some(high.into()) }
    }

    pub fn point(value: &Int) -> Self {
        Self::new(value.clone(), value.clone())
    }

    pub fn as_point(&self) -> Option<&Int> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    pub fn is_empty(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    pub fn at_least(&self, bound: &Int) -> bool {
        self.low.as_ref().is_some_and(|low| low >= bound)
    }

    pub fn at_most(&self, bound: &Int) -> bool {
        self.high.as_ref().is_some_and(|high| high <= bound)
    }

    pub fn is_natural(&self) -> bool {
        self.at_least(&Int::ZERO)
    }

    pub fn contains(&self, value: &Int) -> bool {
        Self::point(value).is_within(self)
    }

    pub fn is_within(&self, outer: &Self) -> bool {
        outer.low.as_ref().is_none_or(|low| self.at_least(low))
            && outer.high.as_ref().is_none_or(|high| self.at_most(high))
    }

    /// The greatest absolute value of a member.
    pub fn magnitude(&self) -> Option<Int> {
        both(&self.low, &self.high, |low, high| low.magnitude().max(high.magnitude()))
    }

    pub fn join(&self, other: &Self) -> Self {
        Self {
            low: both(&self.low, &other.low, |a, b| a.min(b).clone()),
            high: both(&self.high, &other.high, |a, b| a.max(b).clone()),
        }
    }

    pub fn meet(&self, other: &Self) -> Self {
        Self {
            low: either(&self.low, &other.low, |a, b| a.max(b).clone()),
            high: either(&self.high, &other.high, |a, b| a.min(b).clone()),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self {
            low: both(&self.low, &other.low, |a, b| a + b),
            high: both(&self.high, &other.high, |a, b| a + b),
        }
    }

    pub fn scaled(&self, factor: &Int) -> Self {
        if factor.is_zero() {
            return Self::point(factor);
        }
        let scale = |bound: &Option<Int>| {
            bound
                .as_ref()
                .map(|bound| bound * factor)
                .filter(|bound| bound.bits() <= MAX_RANGE_BITS)
        };
        let (low, high) = (scale(&self.low), scale(&self.high));
        if factor.negative() { Self { low: high, high: low } } else { Self { low, high } }
    }

    pub fn negated(&self) -> Self {
        self.scaled(&Int::NEG_ONE)
    }

    pub fn times(&self, other: &Self) -> Self {
        // The products with a bound of `other`, or their limit where that bound is infinite.
        let towards = |bound: &Option<Int>, signed: &Self| match bound {
            Some(bound) => self.scaled(bound),
            None => Self {
                low: signed.is_natural().then_some(Int::ZERO),
                high: signed.at_most(&Int::ZERO).then_some(Int::ZERO),
            },
        };
        let mut product = towards(&other.low, &self.negated()).join(&towards(&other.high, self));
        if self.is_natural() && other.is_natural() {
            product.low = both(&self.low, &other.low, |a, b| a * b)
                .filter(|low| low.bits() <= MAX_RANGE_BITS)
                .or(Some(Int::ZERO));
        }
        product
    }

    /// The image under a function that never decreases.
    pub fn map_monotone(&self, function: impl Fn(&Int) -> Int) -> Self {
        Self { low: self.low.as_ref().map(&function), high: self.high.as_ref().map(&function) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_products_contain_those_of_the_members() {
        let bounds = [None, Some(-3), Some(-1), Some(0), Some(2)];
        let ranges: Vec<_> = (bounds.iter().flat_map(|low| bounds.map(|high| (*low, high))))
            .map(|(low, high)| Range { low: low.map(Int::from), high: high.map(Int::from) })
            .collect();
        let members = |range: &Range| -> Vec<Int> {
            [-50, -3, -2, -1, 0, 1, 2, 50]
                .map(Int::from)
                .into_iter()
                .filter(|x| range.contains(x))
                .collect()
        };
        for (a, b) in ranges.iter().flat_map(|a| ranges.iter().map(move |b| (a, b))) {
            for (x, y) in
                members(a).iter().flat_map(|x| members(b).into_iter().map(move |y| (x, y)))
            {
                assert!(a.times(b).contains(&(x * &y)), "{a:?} * {b:?}");
                assert!(a.plus(b).contains(&(x + &y)), "{a:?} + {b:?}");
            }
        }
    }
}
