//! Quantifier-free formulas.

use std::sync::Arc;

use super::{Compound, Operator, Term, digest, identified_by_digest};
use crate::{Arithmetic, Int, Range};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    /// `term <= 0`
    NonPositive(Term),
    /// `term == 0`
    Zero(Term),
    /// Never of `NonPositive`, `Not` or a constant.
    Not(Formula),
    /// Sorted. True if empty.
    All(Vec<Formula>),
    /// Sorted. False if empty.
    Any(Vec<Formula>),
}

#[derive(Clone)]
pub struct Formula(Arc<(u128, Shape)>);

identified_by_digest!(Formula, |formula| formula.0.0);

impl Formula {
    fn verbatim(shape: Shape) -> Self {
        Self(Arc::new((digest(&shape), shape)))
    }

    pub fn shape(&self) -> &Shape {
        &self.0.1
    }

    pub fn constant(value: bool) -> Self {
        thread_local! {
            static CONSTANTS: [Formula; 2] = [Shape::Any(Vec::new()), Shape::All(Vec::new())].map(Formula::verbatim);
        }
        CONSTANTS.with(|constants| constants[usize::from(value)].clone())
    }

    pub fn as_constant(&self) -> Option<bool> {
        match self.shape() {
            Shape::All(parts) if parts.is_empty() => Some(true),
            Shape::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    pub fn is_true(&self) -> bool {
        self.as_constant() == Some(true)
    }

    pub fn is_false(&self) -> bool {
        self.as_constant() == Some(false)
    }

    pub fn non_positive(term: &Term) -> Self {
        let range = term.range();
        if range.at_most(&Int::ZERO) || range.at_least(&Int::ONE) {
            return Self::constant(range.at_most(&Int::ZERO));
        }
        Self::by_cases(term, Self::non_positive)
            .or_else(|| Self::by_quotient(term, false))
            .unwrap_or_else(|| Self::non_positive_verbatim(term))
    }

    /// Kept even where the symbols' domains decide it, so that it can state those domains.
    pub(crate) fn non_positive_verbatim(term: &Term) -> Self {
        let content = term.content();
        if content.is_zero() {
            return Self::constant(!term.constant().positive());
        }
        Self::verbatim(Shape::NonPositive(
            term.divided(&content, -(-term.constant()).floor_divide(&content)),
        ))
    }

    pub fn zero(term: &Term) -> Self {
        let content = term.content();
        if content.is_zero() {
            return Self::constant(term.constant().is_zero());
        }
        if !term.range().contains(&Int::ZERO) || !term.constant().modulo(&content).is_zero() {
            return Self::constant(false);
        }
        Self::by_cases(term, Self::zero)
            .or_else(|| Self::by_quotient(term, true))
            .unwrap_or_else(|| Self::zero_verbatim(term))
    }

    pub(crate) fn zero_verbatim(term: &Term) -> Self {
        let content = term.content().common_divisor(term.constant());
        let Some((_, leading)) = term.summands().first() else {
            return Self::constant(content.is_zero());
        };
        let divisor = if leading.negative() { -content } else { content };
        Self::verbatim(Shape::Zero(term.divided(&divisor, term.constant() / &divisor)))
    }

    /// Splits a test of a choice between constants, such as a C comparison used as a value.
    fn by_cases(term: &Term, test: fn(&Term) -> Self) -> Option<Self> {
        let [(monomial, coefficient)] = term.summands() else { return None };
        let Compound::Choice(condition, then, otherwise) = monomial.as_atom()?.as_compound()?
        else {
            return None;
        };
        let holds = |branch: &Term| {
            test(&Term::int(branch.as_constant()? * coefficient + term.constant())).as_constant()
        };
        Some(match (holds(then)?, holds(otherwise)?) {
            (true, false) => condition.clone(),
            (false, true) => condition.negated(),
            (always, _) => Self::constant(always),
        })
    }

    /// A test of `x / m` or of `x - x % m` against a constant is a test of `x`.
    fn by_quotient(term: &Term, is_equation: bool) -> Option<Self> {
        let (dividend, divisor, factor, offset) =
            term.summands().iter().find_map(|(monomial, own)| {
                match monomial.as_atom()?.as_compound()? {
                    Compound::Apply(Operator::FloorDivide, inner, by)
                        if term.summands().len() == 1 =>
                    {
                        Some((inner, by.constant(), own.clone(), term.constant().clone()))
                    }
                    Compound::Apply(Operator::Modulo, inner, by)
                        if term.summands().len() == inner.summands().len() + 1 =>
                    {
                        let rest = term + &(inner - &monomial.clone().into()).scaled(own);
                        Some((
                            inner,
                            by.constant(),
                            -own * by.constant(),
                            rest.as_constant()?.clone(),
                        ))
                    }
                    _ => None,
                }
            })?;
        // `factor * quotient + offset <= 0`
        let bound = |factor: Int, offset: Int| {
            let limit = (-offset).floor_divide(&factor.magnitude());
            match factor.positive() {
                true => Self::less(dividend, &Term::int((limit + 1) * divisor)),
                false => Self::at_most(&Term::int(-limit * divisor), dividend),
            }
        };
        let other_side = is_equation.then(|| bound(-&factor, -&offset));
        Some(Self::all(other_side.into_iter().chain([bound(factor, offset)])))
    }

    pub fn equal(left: &Term, right: &Term) -> Self {
        Self::zero(&(left - right))
    }

    pub fn at_most(left: &Term, right: &Term) -> Self {
        Self::non_positive(&(left - right))
    }

    pub fn less(left: &Term, right: &Term) -> Self {
        Self::non_positive(&(left - right).plus(1))
    }

    pub fn within(term: &Term, range: &Range) -> Self {
        if let Some(point) = range.as_point() {
            return Self::zero(&term.plus(-point));
        }
        let low = range.low.iter().map(|low| Self::non_positive(&(-term).plus(low.clone())));
        Self::all(low.chain(range.high.iter().map(|high| Self::non_positive(&term.plus(-high)))))
    }

    pub fn negated(&self) -> Self {
        match (self.as_constant(), self.shape()) {
            (Some(value), _) => Self::constant(!value),
            (_, Shape::NonPositive(term)) => Self::verbatim(Shape::NonPositive((-term).plus(1))),
            (_, Shape::Not(inner)) => inner.clone(),
            _ => Self::verbatim(Shape::Not(self.clone())),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Self {
        Self::connect(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Self {
        Self::connect(parts, false)
    }

    fn connect(parts: impl IntoIterator<Item = Formula>, conjunction: bool) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match (part.shape(), conjunction) {
                (Shape::All(inner), true) | (Shape::Any(inner), false) => {
                    flat.extend_from_slice(inner)
                }
                _ if part.as_constant().is_some() => return part,
                _ => flat.push(part),
            }
        }
        flat.sort();
        flat.dedup();
        match flat.as_slice() {
            [only] => only.clone(),
            [first, second] if first.negated() == *second => Self::constant(!conjunction),
            _ => Self::verbatim(if conjunction { Shape::All(flat) } else { Shape::Any(flat) }),
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        Self::all([self.clone(), other.clone()])
    }

    pub fn or(&self, other: &Self) -> Self {
        Self::any([self.clone(), other.clone()])
    }

    pub fn implies(&self, other: &Self) -> Self {
        self.negated().or(other)
    }

    /// Sorted formulas whose conjunction is this one.
    pub fn conjuncts(&self) -> &[Formula] {
        match self.shape() {
            Shape::All(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// Says of `term` what this literal says of its own.
    pub(crate) fn restated(&self, term: &Term) -> Self {
        match self.shape() {
            Shape::NonPositive(_) => Self::non_positive(term),
            Shape::Zero(_) => Self::zero(term),
            _ => Self::zero(term).negated(),
        }
    }

    /// The term that a literal compares with zero.
    pub fn literal_term(&self) -> Option<&Term> {
        match self.shape() {
            Shape::NonPositive(term) | Shape::Zero(term) => Some(term),
            Shape::Not(inner) => inner.literal_term(),
            Shape::All(_) | Shape::Any(_) => None,
        }
    }
}
