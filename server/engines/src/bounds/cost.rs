//! Symbolic costs: polynomials with rational coefficients over positive parts, logarithms, powers
//! and maxima.
//!
//! A cost whose coefficients are not negative is *monotone*: it is never negative, and does not
//! shrink when a positive part in it grows. Only a balance, such as that of ticks, may be otherwise.

use holds_logic::{
    Arithmetic, Atom, Compound, Formula, Fraction, Int, Monomial, Operator, Substitution, Term,
};

use super::Growth;

const POSITIVE: Operator = Operator::Uninterpreted(200);
const LOGARITHM: Operator = Operator::Uninterpreted(201);
const POWER: Operator = Operator::Uninterpreted(202);
const GREATER: Operator = Operator::Uninterpreted(203);

/// Whole numbers, all but the last never negative.
pub enum Factor<'a> {
    /// `max(0, term) / divisor`, rounded down. The term is linear.
    Positive(&'a Term, &'a Int),
    /// To base 2 and rounded down; 0 below 1.
    Logarithm(Cost),
    Power(&'a Int, Cost),
    Greater(Cost, Cost),
    /// An input.
    Signed,
}

impl<'a> Factor<'a> {
    pub fn of(atom: &'a Atom) -> Self {
        let whole = |term: &Term| Cost(term.clone().into());
        match atom.as_compound() {
            Some(Compound::Apply(POSITIVE, term, divisor)) => {
                Self::Positive(term, divisor.constant())
            }
            Some(Compound::Apply(LOGARITHM, inner, _)) => Self::Logarithm(whole(inner)),
            Some(Compound::Apply(POWER, inner, base)) => Self::Power(base.constant(), whole(inner)),
            Some(Compound::Apply(GREATER, left, right)) => Self::Greater(whole(left), whole(right)),
            _ => Self::Signed,
        }
    }
}

/// It bounds a whole number, so it may be rounded down.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cost(pub Fraction);

impl Cost {
    pub fn int(value: impl Into<Int>) -> Self {
        Self(Term::int(value).into())
    }

    pub fn positive(term: &Term) -> Self {
        Self::share(term, &Int::ONE)
    }

    /// `max(0, term) / divisor`, rounded down.
    pub fn share(term: &Term, divisor: &Int) -> Self {
        if let Some(value) = term.as_constant() {
            return Self::int(value.clone().max(Int::ZERO) / divisor);
        }
        if term.range().at_most(&Int::ZERO) {
            return Self::int(0);
        }
        let common = term.content().common_divisor(divisor);
        let (term, divisor) =
            (term.divided(&common, term.constant().floor_divide(&common)), divisor / common);
        let factor = term.content().common_divisor(term.constant());
        let factor = if divisor.is_one() { factor } else { Int::ONE };
        let term = term.divided(&factor, term.constant() / &factor);
        Self(Term::apply(POSITIVE, &term, &Term::int(divisor)).scaled(&factor).into())
    }

    pub fn as_constant(&self) -> Option<Int> {
        Some(self.0.numerator().as_constant()?.floor_divide(self.0.denominator()))
    }

    pub fn is_zero(&self) -> bool {
        self.0.numerator().is_zero()
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self(self.0.plus(&other.0))
    }

    pub fn times(&self, other: &Self) -> Self {
        Self(self.0.times(&other.0))
    }

    pub fn scaled(&self, factor: &Int, divisor: &Int) -> Self {
        Self(self.0.scaled(factor, divisor))
    }

    pub fn negated(&self) -> Self {
        self.scaled(&Int::NEG_ONE, &Int::ONE)
    }

    pub fn logarithm(&self) -> Self {
        match self.as_constant() {
            Some(value) => Self::int(value.max(Int::ONE).bits() - 1),
            None => Self(Term::apply(LOGARITHM, self.0.numerator(), &Term::zero()).into()),
        }
    }

    /// A bound on how often a term can be halved while it is positive.
    pub fn halvings(term: &Term) -> Self {
        Self::positive(term).logarithm().plus(&Self::int(1))
    }

    /// Nothing for a constant too large to write down.
    pub fn power(&self, base: &Int) -> Option<Self> {
        Some(match self.as_constant() {
            Some(exponent) => Self::int(Operator::Power.evaluate(&exponent, base)?),
            None => Self(Term::apply(POWER, self.0.numerator(), &Term::int(base.clone())).into()),
        })
    }

    /// The sum of the numbers from 1 to it.
    pub fn triangle(&self) -> Self {
        self.times(&self.plus(&Self::int(1))).scaled(&Int::ONE, &2.into())
    }

    /// Of two that are monotone.
    pub fn greater(&self, other: &Self) -> Self {
        let [own, theirs] =
            [(self, other), (other, self)].map(|(a, b)| a.0.numerator().scaled(b.0.denominator()));
        let whole = match (covers(&own, &theirs), covers(&theirs, &own)) {
            (true, _) => own,
            (_, true) => theirs,
            _ => Term::apply(GREATER, (&own).min(&theirs), (&own).max(&theirs)),
        };
        Self(Fraction::new(&whole, &(self.0.denominator() * other.0.denominator())))
    }

    /// A monotone cost that is no less.
    pub fn monotone(&self) -> Self {
        let term = self.0.numerator();
        let is_signed = |(monomial, _): &&(Monomial, Int)| monomial.as_symbol().is_some();
        let signed =
            Term::new(term.summands().iter().filter(is_signed).cloned(), term.constant().clone());
        let others = term.summands().iter().filter(|it| !is_signed(it) && it.1.positive());
        let sum = Self::positive(&signed).plus(&Self(Term::new(others.cloned(), Int::ZERO).into()));
        sum.scaled(&Int::ONE, self.0.denominator())
    }

    /// With what `bound` gives for each positive part of a monotone cost.
    pub fn lifted(&self, bound: &mut dyn FnMut(&Term, &Int) -> Option<Self>) -> Option<Self> {
        let whole = Fraction::evaluate(self.0.numerator(), |atom| {
            let lifted = match Factor::of(atom) {
                Factor::Positive(term, divisor) => bound(term, divisor)?,
                Factor::Logarithm(inner) => inner.lifted(bound)?.logarithm(),
                Factor::Power(base, inner) => inner.lifted(bound)?.power(base)?,
                Factor::Greater(left, right) => left.lifted(bound)?.greater(&right.lifted(bound)?),
                Factor::Signed => return None,
            };
            Some(lifted.0)
        });
        Some(Self(whole?.scaled(&Int::ONE, self.0.denominator())))
    }

    /// The same, with the positive parts of constants worked out.
    pub fn folded(&self) -> Self {
        self.lifted(&mut |term, divisor| Some(Self::share(term, divisor))).unwrap_or(self.clone())
    }

    pub fn substituted(&self, substitution: &mut Substitution) -> Self {
        Self(Fraction::new(&substitution.term(self.0.numerator()), self.0.denominator()))
    }

    /// That `value` is at most this, or with `is_lower` at least. True unless it is piecewise linear.
    pub fn bounding(&self, value: &Term, is_lower: bool) -> Formula {
        let greater = |a: &Term, b: &Term| Term::choice(&Formula::less(b, a), a, b);
        let mut plain = Substitution::new(|_| None).rewriting(|compound| match compound {
            Compound::Apply(POSITIVE, term, divisor) => {
                Some(greater(term, &Term::zero()).floor_divide(divisor.constant()))
            }
            Compound::Apply(GREATER, left, right) => Some(greater(left, right)),
            _ => None,
        });
        let (own, value) = (plain.term(self.0.numerator()), value.scaled(self.0.denominator()));
        match (
            self.growth() <= Growth { degree: 1, ..Growth::default() } && !self.has_logarithm(),
            is_lower,
        ) {
            (false, _) => Formula::constant(true),
            (true, false) => Formula::at_most(&value, &own),
            (true, true) => Formula::at_most(&own, &value),
        }
    }

    fn has_logarithm(&self) -> bool {
        let all = self.0.numerator().walk().monomials;
        all.iter()
            .filter_map(Monomial::as_atom)
            .any(|atom| matches!(Factor::of(atom), Factor::Logarithm(_)))
    }

    pub fn growth(&self) -> Growth {
        let of_atom = |atom| match Factor::of(atom) {
            Factor::Positive(..) | Factor::Signed => Growth { degree: 1, ..Growth::default() },
            Factor::Logarithm(_) => Growth { logs: 1, ..Growth::default() },
            Factor::Greater(left, right) => left.growth().max(right.growth()),
            Factor::Power(base, exponent) => {
                let steepness = u32::try_from(exponent.steepness())
                    .ok()
                    .filter(|_| exponent.growth().polynomial_degree() == Some(1));
                let base = u32::try_from(base)
                    .ok()
                    .zip(steepness)
                    .and_then(|(base, it)| base.checked_pow(it));
                Growth { base: Some(base.unwrap_or(u32::MAX)), ..Growth::default() }
            }
        };
        let product = |a: Growth, b: Growth| Growth {
            base: a.base.zip(b.base).map(|(a, b)| a.saturating_mul(b)).or(a.base).or(b.base),
            degree: a.degree + b.degree,
            logs: a.logs + b.logs,
        };
        let monomials = self.0.numerator().monomials();
        monomials
            .filter_map(|it| it.factors().iter().map(of_atom).reduce(product))
            .max()
            .unwrap_or_default()
    }

    /// How much a linear cost can grow when each input does by one.
    fn steepness(&self) -> Int {
        let of_atom = |atom| match Factor::of(atom) {
            Factor::Positive(term, _) => {
                term.summands().iter().map(|(_, own)| own.magnitude()).sum()
            }
            Factor::Greater(left, right) => left.steepness().max(right.steepness()),
            _ => Int::ONE,
        };
        let summands = self.0.numerator().summands().iter();
        summands.map(|(it, own)| it.factors().iter().map(of_atom).product::<Int>() * own).sum()
    }
}

/// Whether each summand of `small` has one of `large` that is plainly no less.
fn covers(large: &Term, small: &Term) -> bool {
    let is_above = |(a, b): (&Atom, &Atom)| match (Factor::of(a), Factor::of(b)) {
        (Factor::Positive(a, own), Factor::Positive(b, theirs)) => {
            own <= theirs && (a - b).range().is_natural()
        }
        _ => a == b,
    };
    let mut spare = large.summands().to_vec();
    large.constant() >= small.constant()
        && small.summands().iter().all(|(monomial, own)| {
            let fits = |(other, left): &&mut (Monomial, Int)| {
                left >= own
                    && other.factors().len() == monomial.factors().len()
                    && other.factors().iter().zip(monomial.factors()).all(is_above)
            };
            spare.iter_mut().find(fits).map(|(_, left)| *left -= own).is_some()
        })
}
