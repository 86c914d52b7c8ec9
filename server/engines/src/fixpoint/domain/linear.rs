//! Linear forms and constraints in machine integers.

use holds_logic::{Formula, Int, Operator, Symbol, Term};

use crate::budget::NEAR_TYPE_LIMIT;

/// No number in a form is larger, so negating one or adding a few cannot overflow.
const LIMIT: i128 = 1 << 110;

pub fn fitting(number: i128) -> Option<i128> {
    (-LIMIT..=LIMIT).contains(&number).then_some(number)
}

pub fn common_divisor(a: i128, b: i128) -> i128 {
    if b == 0 || a == 1 { a.abs() } else { common_divisor(b, a % b) }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    /// Sorted, with no zero coefficient.
    pub summands: Vec<(Symbol, i128)>,
    pub constant: i128,
}

impl From<Symbol> for Linear {
    fn from(symbol: Symbol) -> Self {
        Self { summands: vec![(symbol, 1)], constant: 0 }
    }
}

impl Linear {
    pub fn constant(constant: i128) -> Self {
        Self { summands: Vec::new(), constant }
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.summands.is_empty().then_some(self.constant)
    }

    pub fn coefficient(&self, symbol: Symbol) -> Option<i128> {
        self.summands.iter().find(|(own, _)| *own == symbol).map(|(_, own)| *own)
    }

    pub fn negated(&self) -> Self {
        let summands = self.summands.iter().map(|(symbol, own)| (*symbol, -own));
        Self { summands: summands.collect(), constant: -self.constant }
    }

    pub fn plus(&self, constant: i128) -> Self {
        Self { summands: self.summands.clone(), constant: self.constant + constant }
    }

    /// `factor * self + other_factor * other`
    pub fn combine(&self, factor: i128, other: &Self, other_factor: i128) -> Option<Self> {
        let sum = |a: i128, b: i128| {
            fitting(a.checked_mul(factor)?.checked_add(b.checked_mul(other_factor)?)?)
        };
        let mut summands = Vec::with_capacity(self.summands.len() + other.summands.len());
        let (mut left, mut right) =
            (self.summands.iter().peekable(), other.summands.iter().peekable());
        while let Some(symbol) =
            left.peek().into_iter().chain(right.peek()).map(|(symbol, _)| *symbol).min()
        {
            let [a, b] = [&mut left, &mut right]
                .map(|side| side.next_if(|(own, _)| *own == symbol).map_or(0, |(_, own)| *own));
            summands.extend(Some((symbol, sum(a, b)?)).filter(|(_, own)| *own != 0));
        }
        Some(Self { summands, constant: sum(self.constant, other.constant)? })
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.combine(1, other, -1)
    }

    pub fn without(&self, symbol: Symbol) -> Self {
        let summands = self.summands.iter().copied().filter(|(own, _)| *own != symbol);
        Self { summands: summands.collect(), constant: self.constant }
    }

    /// A positive multiple of this form, plus the multiple of `zero` that cancels `symbol`; and that
    /// positive factor.
    pub fn cancelled(&self, symbol: Symbol, zero: &Self) -> Option<(Self, i128)> {
        let (own, theirs) = (self.coefficient(symbol)?, zero.coefficient(symbol)?);
        let divisor = common_divisor(own, theirs) * theirs.signum();
        Some((self.combine(theirs / divisor, zero, -own / divisor)?, theirs / divisor))
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> i128 {
        self.summands.iter().fold(0, |divisor, (_, own)| common_divisor(divisor, *own))
    }

    /// The constant is rounded up, which keeps the meaning of `form <= 0`.
    pub fn divided(mut self, divisor: i128) -> Self {
        if divisor > 1 {
            self.summands.iter_mut().for_each(|(_, own)| *own /= divisor);
            self.constant = -(-self.constant).div_euclid(divisor);
        }
        self
    }

    pub fn term(&self) -> Term {
        let summands =
            self.summands.iter().map(|(symbol, own)| ((*symbol).into(), Int::from(*own)));
        Term::new(summands, self.constant.into())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constraint {
    NonPositive(Linear),
    Zero(Linear),
    /// Of a number above 1.
    Multiple(Linear, i128),
}

impl Constraint {
    pub fn form(&self) -> &Linear {
        let (Self::NonPositive(form) | Self::Zero(form) | Self::Multiple(form, _)) = self;
        form
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.form().summands.iter().map(|(symbol, _)| *symbol)
    }

    /// Whether it is a bound that comes from the width of a type.
    pub fn is_near_limits(&self) -> bool {
        matches!(self, Self::NonPositive(form) if form.constant < -NEAR_TYPE_LIMIT)
    }

    pub fn formula(&self) -> Formula {
        match self {
            Self::NonPositive(form) => Formula::non_positive(&form.term()),
            Self::Zero(form) => Formula::zero(&form.term()),
            Self::Multiple(form, modulus) => {
                Formula::zero(&Term::apply(Operator::Modulo, &form.term(), &Term::int(*modulus)))
            }
        }
    }
}
