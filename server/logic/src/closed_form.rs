//! Polynomials with rational coefficients, and the closed forms of their recurrences.

use crate::limits::MAX_SUMMED_DEGREE;
use crate::{Arithmetic, Atom, Compound, Int, Operator, Symbol, Term};

/// `numerator / denominator`, in lowest terms with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fraction {
    numerator: Term,
    denominator: Int,
}

impl From<Term> for Fraction {
    fn from(numerator: Term) -> Self {
        Self { numerator, denominator: Int::ONE }
    }
}

impl Fraction {
    /// `denominator` is not zero.
    pub fn new(numerator: &Term, denominator: &Int) -> Self {
        let divisor =
            numerator.content().common_divisor(numerator.constant()).common_divisor(denominator);
        let divisor = divisor * denominator.signum();
        Self {
            numerator: numerator.divided(&divisor, numerator.constant() / &divisor),
            denominator: denominator / divisor,
        }
    }

    pub fn numerator(&self) -> &Term {
        &self.numerator
    }

    pub fn denominator(&self) -> &Int {
        &self.denominator
    }

    pub fn plus(&self, other: &Self) -> Self {
        let parts = [(&other.denominator, &self.numerator), (&self.denominator, &other.numerator)];
        Self::new(&Term::combination(parts, Int::ZERO), &(&self.denominator * &other.denominator))
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(&(&self.numerator * &other.numerator), &(&self.denominator * &other.denominator))
    }

    pub fn scaled(&self, factor: &Int, divisor: &Int) -> Self {
        Self::new(&self.numerator.scaled(factor), &(&self.denominator * divisor))
    }

    /// `term` with a fraction for some of its atoms.
    pub fn evaluate(term: &Term, mut value_of: impl FnMut(&Atom) -> Option<Self>) -> Option<Self> {
        term.summands().iter().try_fold(
            Self::from(Term::int(term.constant().clone())),
            |sum, (monomial, own)| {
                let start = Self::from(Term::int(own.clone()));
                let product = monomial
                    .factors()
                    .iter()
                    .try_fold(start, |product, atom| Some(product.times(&value_of(atom)?)))?;
                Some(sum.plus(&product))
            },
        )
    }

    /// The solution of `x(0) = 0` and `x(index + 1) = ratio * x(index) + self`, for a positive ratio.
    /// Nothing unless it is a polynomial in `index` and in constants to the power of `index`.
    pub fn accumulated(&self, index: Symbol, ratio: &Int) -> Option<Self> {
        let k = Term::from(index);
        let constant = (&[][..], self.numerator.constant());
        let summands =
            self.numerator.summands().iter().map(|(monomial, own)| (monomial.factors(), own));
        let mut total = Self::from(Term::zero());
        for (factors, coefficient) in summands.chain([constant]) {
            let (mut degree, mut base, mut power, mut rest) =
                (0, Int::ONE, Term::int(1), Term::int(coefficient.clone()));
            for atom in factors {
                match atom.as_compound() {
                    None if *atom == Atom::Symbol(index) => degree += 1,
                    Some(Compound::Apply(Operator::Power, exponent, own)) if *exponent == k => {
                        (base, power) = (base * own.constant(), &power * &atom.clone().into());
                    }
                    _ => rest = &rest * &atom.clone().into(),
                }
            }
            if rest.symbols().contains(&index) || degree > MAX_SUMMED_DEGREE {
                return None;
            }
            let factor = particular(index, degree, &base, ratio);
            let at_start = Self::new(
                &Term::power(ratio, &k).scaled(&-factor.numerator.constant()),
                &factor.denominator,
            );
            total = total.plus(&factor.times(&power.into()).plus(&at_start).times(&rest.into()));
        }
        Some(total.scaled(&Int::ONE, &self.denominator))
    }
}

/// The polynomial `q` with `base * q(k + 1) - ratio * q(k) = k^degree`, by undetermined coefficients.
fn particular(index: Symbol, degree: usize, base: &Int, ratio: &Int) -> Fraction {
    let k = Term::from(index);
    let power =
        |of: &Term, exponent: usize| (0..exponent).fold(Term::int(1), |product, _| &product * of);
    let (mut found, mut missing) =
        (Fraction::from(Term::zero()), Fraction::from(power(&k, degree)));
    let leading = |term: &Term| {
        term.summands()
            .iter()
            .max_by_key(|(own, _)| own.factors().len())
            .map_or(term.constant(), |(_, own)| own)
            .clone()
    };
    while !missing.numerator.is_zero() {
        let exponent = missing.numerator.degree() + usize::from(base == ratio);
        let image = &power(&k.plus(1), exponent).scaled(base) - &power(&k, exponent).scaled(ratio);
        let (factor, divisor) =
            (leading(&missing.numerator), leading(&image) * &missing.denominator);
        found = found.plus(&Fraction::from(power(&k, exponent)).scaled(&factor, &divisor));
        missing = missing.plus(&Fraction::from(image).scaled(&-factor, &divisor));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Domain, Substitution};

    #[test]
    fn closed_forms_match_running_the_recurrence() {
        let k = Symbol::variable(0, Domain::Natural);
        for (degree, base, ratio) in (0..5).flat_map(|degree| {
            [(1, 1), (1, 2), (2, 2), (2, 1), (6, 4)]
                .map(|(base, ratio): (i64, i64)| (degree, base, ratio))
        }) {
            let step = (0..degree)
                .fold(Term::power(&base.into(), &k.into()), |product, _| &product * &k.into());
            let closed = Fraction::from(step.plus(3)).accumulated(k, &ratio.into()).unwrap();
            let mut expected = 0;
            for count in 0..8i64 {
                let found = Substitution::of(k, &Term::int(count)).term(closed.numerator());
                assert_eq!(found, Term::int(closed.denominator() * expected));
                expected = ratio * expected + count.pow(degree) * base.pow(count as u32) + 3;
            }
        }
    }
}
