//! The operations that polynomials cannot express, and the rules that simplify them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Atom, Formula, Term, digest, identified_by_digest};
use crate::limits::{FACTORED_BASES, MAX_POWER_BITS};
use crate::{Arithmetic, Int, Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operator {
    /// Rounds towards zero. By zero it gives some value that depends only on the dividend.
    Divide,
    /// What `Divide` leaves.
    Remainder,
    /// By a positive constant, rounding down.
    FloorDivide,
    /// What `FloorDivide` leaves.
    Modulo,
    /// The bit operations read integers in two's complement, without a width.
    BitAnd,
    BitOr,
    BitXor,
    /// The right operand, a constant above 1, to the power of the left; some value if that is negative.
    Power,
    /// A product too large to expand.
    Product,
    /// Some function of its operands, one for each number.
    Uninterpreted(u8),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Compound {
    Apply(Operator, Term, Term),
    Choice(Formula, Term, Term),
}

pub struct Node {
    digest: u128,
    pub(super) compound: Compound,
    pub(super) range: Range,
}

identified_by_digest!(Node, |node| node.digest);

impl Compound {
    /// This compound as a term, not simplified.
    pub(crate) fn verbatim(self) -> Term {
        let range = match &self {
            Self::Apply(operator, left, right) => operator.range(&left.range(), &right.range()),
            Self::Choice(_, then, otherwise) => then.range().join(&otherwise.range()),
        };
        Atom::Compound(Arc::new(Node { digest: digest(&self), compound: self, range })).into()
    }

    pub fn operands(&self) -> [&Term; 2] {
        let (Self::Apply(_, left, right) | Self::Choice(_, left, right)) = self;
        [left, right]
    }
}

impl Operator {
    /// The result on constants, where it is defined.
    pub fn evaluate(self, left: &Int, right: &Int) -> Option<Int> {
        match self {
            Self::Divide => (!right.is_zero()).then(|| left / right),
            Self::Remainder => (!right.is_zero()).then(|| left % right),
            Self::FloorDivide => Some(left.floor_divide(right)),
            Self::Modulo => Some(left.modulo(right)),
            Self::BitAnd => Some(left & right),
            Self::BitOr => Some(left | right),
            Self::BitXor => Some(left ^ right),
            Self::Power => usize::try_from(left)
                .ok()
                .filter(|n| n.saturating_mul(right.bits() - 1) <= MAX_POWER_BITS)
                .map(|n| right.pow(n)),
            Self::Product | Self::Uninterpreted(_) => None,
        }
    }

    /// Contains the results on all members of the operands' ranges.
    pub fn range(self, left: &Range, right: &Range) -> Range {
        // Results that are no larger than `limit` in magnitude, and have the sign of `left`.
        let signed_like_left = |limit: Option<Int>| Range {
            low: if left.is_natural() {
                Some(Int::ZERO)
            } else {
                limit.as_ref().map(|limit| -limit)
            },
            high: if left.at_most(&Int::ZERO) { Some(Int::ZERO) } else { limit },
        };
        let bit_hull = || {
            let both = left.join(right);
            let limit = both.magnitude().map(|most| Int::ONE << most.bits());
            let low = if both.is_natural() {
                Some(Int::ZERO)
            } else {
                limit.as_ref().map(|limit| -limit)
            };
            Range { low, high: limit.map(|limit| limit - 1) }
        };
        let divisor = right.as_point().filter(|divisor| divisor.positive());
        match (self, divisor) {
            (Self::Divide, Some(divisor)) => left.map_monotone(|bound| bound / divisor),
            (Self::FloorDivide, Some(divisor)) => {
                left.map_monotone(|bound| bound.floor_divide(divisor))
            }
            (Self::Modulo, Some(modulus)) => Range::new(0, modulus - 1),
            (Self::Divide, None) if right.at_least(&Int::ONE) => signed_like_left(left.magnitude()),
            (Self::Remainder, _) if !right.contains(&Int::ZERO) => {
                signed_like_left(left.magnitude())
                    .meet(&signed_like_left(right.magnitude().map(|most| most - 1)))
            }
            (Self::BitAnd, _) => [left, right]
                .into_iter()
                .filter(|operand| operand.is_natural())
                .fold(bit_hull(), |range, operand| {
                    range.meet(&Range { low: Some(Int::ZERO), ..operand.clone() })
                }),
            (Self::BitOr | Self::BitXor, _) => bit_hull(),
            (Self::Power, Some(base)) if left.is_natural() => {
                let power = |bound: &Option<Int>| self.evaluate(bound.as_ref()?, base);
                Range { low: power(&left.low).or(Some(Int::ONE)), high: power(&left.high) }
            }
            (Self::Product, _) => left.times(right),
            _ => Range::ALL,
        }
    }
}

impl Term {
    pub fn apply(operator: Operator, left: &Term, right: &Term) -> Term {
        let constants = left.as_constant().zip(right.as_constant());
        if let Some(value) = constants.and_then(|(left, right)| operator.evaluate(left, right)) {
            return Term::int(value);
        }
        let verbatim = |left: &Term, right: &Term| {
            Compound::Apply(operator, left.clone(), right.clone()).verbatim()
        };
        let divisor = right.as_constant().filter(|divisor| divisor.positive());
        match (operator, divisor) {
            (Operator::FloorDivide, Some(divisor)) => left.floor_divide(divisor),
            (Operator::Modulo, Some(modulus)) => left.modulo(modulus),
            (Operator::Divide, Some(divisor)) if left.divides_like_floor(divisor) => {
                left.floor_divide(divisor)
            }
            (Operator::Remainder, Some(modulus)) if left.divides_like_floor(modulus) => {
                left.modulo(modulus)
            }
            (Operator::BitAnd | Operator::BitOr | Operator::BitXor, _) => {
                bitwise(operator, left, right)
                    .unwrap_or_else(|| verbatim(left.min(right), left.max(right)))
            }
            (Operator::Power, Some(base))
                if left.constant().positive()
                    && left.plus(-left.constant()).range().is_natural() =>
            {
                match operator
                    .evaluate(left.constant(), base)
                    .filter(|_| left.as_constant().is_none())
                {
                    Some(factor) => verbatim(&left.plus(-left.constant()), right).scaled(&factor),
                    None => verbatim(left, right),
                }
            }
            (Operator::Product, _) => left * right,
            _ => verbatim(left, right),
        }
    }

    pub fn choice(condition: &Formula, then: &Term, otherwise: &Term) -> Term {
        match condition.as_constant() {
            Some(false) => otherwise.clone(),
            Some(true) => then.clone(),
            None if then == otherwise => then.clone(),
            None => Compound::Choice(condition.clone(), then.clone(), otherwise.clone()).verbatim(),
        }
    }

    /// `base` is positive. A small one is split into primes, so that `4^k` is `2^k * 2^k`.
    pub fn power(base: &Int, exponent: &Term) -> Term {
        let of = |base: Int| {
            if base.is_one() {
                Term::int(1)
            } else {
                Term::apply(Operator::Power, exponent, &Term::int(base))
            }
        };
        match [2u8, 3]
            .map(Int::from)
            .into_iter()
            .find(|prime| *base < Int::from(FACTORED_BASES) && base.modulo(prime).is_zero())
        {
            Some(prime) => &Term::power(&(base / &prime), exponent) * &of(prime),
            None => of(base.clone()),
        }
    }

    /// 1 where `condition` holds, and else 0.
    pub fn indicator(condition: &Formula) -> Term {
        Term::choice(condition, &Term::int(1), &Term::zero())
    }

    /// `max(0, self)`
    pub fn positive_part(&self) -> Term {
        Term::choice(&Formula::less(&Term::zero(), self), self, &Term::zero())
    }

    pub fn floor_divide(&self, divisor: &Int) -> Term {
        if self.content().modulo(divisor).is_zero() {
            return self.divided(divisor, self.constant().floor_divide(divisor));
        }
        match self.range().map_monotone(|bound| bound.floor_divide(divisor)).as_point() {
            Some(quotient) => Term::int(quotient.clone()),
            None => {
                Compound::Apply(Operator::FloorDivide, self.clone(), Term::int(divisor.clone()))
                    .verbatim()
            }
        }
    }

    pub fn modulo(&self, modulus: &Int) -> Term {
        let in_one_period = |term: &Term| {
            let quotients = term.range().map_monotone(|bound| bound.floor_divide(modulus));
            quotients.as_point().map(|quotient| term.plus(-quotient * modulus))
        };
        in_one_period(self).unwrap_or_else(|| {
            let reduced = self.reduced_modulo(modulus);
            in_one_period(&reduced).unwrap_or_else(|| {
                Compound::Apply(Operator::Modulo, reduced, Term::int(modulus.clone())).verbatim()
            })
        })
    }

    fn divides_like_floor(&self, divisor: &Int) -> bool {
        self.range().is_natural()
            || self.content().common_divisor(self.constant()).modulo(divisor).is_zero()
    }

    /// A congruent term with small coefficients and without reductions that this one subsumes.
    fn reduced_modulo(&self, modulus: &Int) -> Term {
        let unwrapped = |atom: &Atom| match atom.as_compound() {
            Some(Compound::Apply(Operator::Modulo, inner, by))
                if by.constant().modulo(modulus).is_zero() =>
            {
                inner.clone()
            }
            _ => atom.clone().into(),
        };
        let sum = self.with_atoms(unwrapped);
        let small = |value: &Int| {
            let residue = value.modulo(modulus);
            // Only a residue just below a large modulus reads better as a negative number.
            if (modulus - &residue) * 4 < *modulus || value.negative() && -value < *modulus {
                residue - modulus
            } else {
                residue
            }
        };
        Term::new(
            sum.summands().iter().map(|(monomial, own)| (monomial.clone(), small(own))),
            small(sum.constant()),
        )
    }
}

/// A bit operation in arithmetic, where that is exact.
fn bitwise(operator: Operator, left: &Term, right: &Term) -> Option<Term> {
    let common = if left == right {
        left.clone()
    } else {
        common_bits(left, right).or_else(|| common_bits(right, left))?
    };
    Some(match operator {
        Operator::BitAnd => common,
        Operator::BitOr => &(left + right) - &common,
        _ => &(left + right) - &common.scaled(&Int::from(2)),
    })
}

/// `value & mask`, if the two cannot share a bit or the mask's ones, or its zeros, are one run.
fn common_bits(value: &Term, mask: &Term) -> Option<Term> {
    let lowest = mask.content().common_divisor(mask.constant()).trailing_zeros();
    let Some(lowest) = lowest.map(|zeros| Int::ONE << zeros) else { return Some(Term::zero()) };
    let range = value.range();
    if range.is_within(&Range::new(0, &lowest - 1)) {
        return Some(Term::zero());
    }
    let run = |ones: &Int| {
        let Some(start) = ones.trailing_zeros().map(|zeros| Int::ONE << zeros) else {
            return Some(Term::zero());
        };
        let end = ones + &start;
        let below_end = if end.is_zero() {
            value.clone()
        } else {
            end.exact_log2().map(|_| value.modulo(&end))?
        };
        Some(&below_end - &value.modulo(&start))
    };
    let mask = mask.as_constant()?;
    // The value has no bits above its range, so the mask's may as well be ones.
    let filled = match &range.high {
        Some(high) if range.is_natural() => mask | -(Int::ONE << high.bits()),
        _ => mask.clone(),
    };
    run(mask).or_else(|| Some(value - &run(&!filled)?))
}
