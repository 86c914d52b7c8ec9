//! Decides that a bound is at most a polynomial, for all inputs. "No" may mean "cannot tell".
//!
//! Both are enclosed between polynomials in *sizes*: the size of a place is its value, or 0 if that
//! is negative. A polynomial is not negative on sizes if its coefficients over the falling powers
//! `n`, `n*(n - 1)`, … are not.

use std::collections::BTreeMap;

use holds_engines::{Builtin, Fact};
use holds_ir::BinaryOp;

use crate::limits::BUDGET_MONOMIALS;

/// Each monomial is a sorted list of places. No coefficient is zero.
#[derive(Clone, Default, PartialEq)]
struct Polynomial(BTreeMap<Vec<String>, i128>);

impl Polynomial {
    fn of(summands: impl IntoIterator<Item = (Vec<String>, Option<i128>)>) -> Option<Self> {
        let mut sum = BTreeMap::new();
        for (mut monomial, coefficient) in summands {
            monomial.sort();
            let total: &mut i128 = sum.entry(monomial).or_default();
            *total = total.checked_add(coefficient?)?;
        }
        sum.retain(|_, it| *it != 0);
        (sum.len() <= BUDGET_MONOMIALS).then_some(Self(sum))
    }

    fn map(&self, change: impl Fn(i128) -> Option<i128>) -> Option<Self> {
        Self::of(self.0.iter().map(|(monomial, it)| (monomial.clone(), change(*it))))
    }

    fn plus(&self, other: &Self) -> Option<Self> {
        Self::of(self.0.iter().chain(&other.0).map(|(monomial, it)| (monomial.clone(), Some(*it))))
    }

    fn minus(&self, other: &Self) -> Option<Self> {
        self.plus(&other.map(i128::checked_neg)?)
    }

    fn times(&self, other: &Self) -> Option<Self> {
        Self::of(self.0.iter().flat_map(|(left, a)| {
            other.0.iter().map(move |(right, b)| ([&left[..], right].concat(), a.checked_mul(*b)))
        }))
    }

    fn above_both(&self, other: &Self) -> Option<Self> {
        self.plus(&other.minus(self)?.map(|it| Some(it.max(0)))?)
    }

    fn is_natural(&self) -> bool {
        let falling = self.0.iter().try_fold(Self::default(), |sum, (monomial, coefficient)| {
            let start = Self::of([(Vec::new(), Some(*coefficient))])?;
            sum.plus(&monomial.iter().try_fold(start, Self::times_in_falling_powers)?)
        });
        falling.is_some_and(|it| it.0.values().all(|it| *it > 0))
    }

    /// `n` times its k-th falling power is the next one plus k times the same.
    fn times_in_falling_powers(self, place: &String) -> Option<Self> {
        Self::of(self.0.into_iter().flat_map(|(monomial, it)| {
            let power = monomial.iter().filter(|it| *it == place).count() as i128;
            let next = [&monomial[..], std::slice::from_ref(place)].concat();
            [(next, Some(it)), (monomial, it.checked_mul(power))]
        }))
    }
}

type IsUnsigned<'a> = &'a dyn Fn(&Fact) -> bool;

/// The names in `limit` stand for sizes.
pub fn is_at_most(bound: &Fact, limit: &Fact, is_unsigned: IsUnsigned) -> bool {
    // Truncation keeps the order of two quotients.
    let ((bound, below_bound), (limit, below_limit)) = (quotient(bound), quotient(limit));
    let room = || {
        let most = enclose(bound, is_unsigned)?.1.map(|it| it.checked_mul(below_limit))?;
        enclose(limit, &|_| true)?.0?.map(|it| it.checked_mul(below_bound))?.minus(&most)
    };
    room().is_some_and(|it| it.is_natural())
}

fn quotient(fact: &Fact) -> (&Fact, i128) {
    if let Fact::Binary(dividend, BinaryOp::Divide, divisor) = fact
        && let Some(divisor) = positive(divisor)
    {
        return (dividend, divisor);
    }
    (fact, 1)
}

fn positive(fact: &Fact) -> Option<i128> {
    let Fact::Integer(value) = fact else { return None };
    i128::try_from(value).ok().filter(|it| *it > 0)
}

fn place(fact: &Fact) -> Option<String> {
    Some(match fact {
        Fact::Name(name) => name.to_string(),
        Fact::Member(record, name) => match &**record {
            Fact::Pointee(pointer) => format!("{}->{name}", place(pointer)?),
            _ => format!("{}.{name}", place(record)?),
        },
        Fact::Apply(Builtin::Length, string) => format!("strlen({})", place(string.first()?)?),
        _ => return None,
    })
}

/// A polynomial below it, if one is found, and one above it.
fn enclose(fact: &Fact, is_unsigned: IsUnsigned) -> Option<(Option<Polynomial>, Polynomial)> {
    let exact = |it: Polynomial| Some((Some(it.clone()), it));
    let of = |part: &Fact| enclose(part, is_unsigned);
    if let Some(name) = place(fact) {
        let size = Polynomial::of([(vec![name], Some(1))])?;
        let is_size = matches!(fact, Fact::Apply(..)) || is_unsigned(fact);
        return Some((is_size.then(|| size.clone()), size));
    }
    match fact {
        Fact::Integer(value) => exact(Polynomial::of([(Vec::new(), value.try_into().ok())])?),
        Fact::Negative(inner) => {
            let (low, high) = of(inner)?;
            Some((high.map(i128::checked_neg), low?.map(i128::checked_neg)?))
        }
        Fact::Apply(function, parts) => match (function, &parts[..]) {
            (Builtin::Max, [Fact::Integer(zero), it]) if zero.is_zero() && place(it).is_some() => {
                exact(of(it)?.1)
            }
            (Builtin::Max, [left, right]) => {
                let (left, right) = (of(left)?, of(right)?);
                Some((left.0.or(right.0), left.1.above_both(&right.1)?))
            }
            (Builtin::Log2, [inner]) => Some((
                Some(Polynomial::default()),
                of(inner)?.1.above_both(&Polynomial::default())?,
            )),
            _ => None,
        },
        Fact::Binary(left, op, second) => {
            let ((low, high), (least, most)) = (of(left)?, of(second)?);
            match op {
                BinaryOp::Add => {
                    Some((low.zip(least).and_then(|(a, b)| a.plus(&b)), high.plus(&most)?))
                }
                BinaryOp::Subtract => {
                    Some((low.and_then(|it| it.minus(&most)), high.minus(&least?)?))
                }
                BinaryOp::Multiply => {
                    let (low, least) = (low?, least?);
                    let is_monotone =
                        (low == high || least.is_natural()) && (least == most || low.is_natural());
                    is_monotone.then_some((low.times(&least), high.times(&most)?))
                }
                BinaryOp::Divide => {
                    let by = positive(second)?;
                    let above = high.map(|it| Some(it.checked_add(by - 1)?.div_euclid(by)))?;
                    Some((low.and_then(|low| low.map(|it| Some(it.div_euclid(by)))), above))
                }
                _ => None,
            }
        }
        _ => None,
    }
}
