//! Polynomials with rational coefficients, and their sums in closed form.

use crate::{Arithmetic, Atom, Int, Symbol, Term};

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

    /// The sum of its values as `index` goes from 0 to `index - 1`.
    /// Nothing unless it is a polynomial in `index`.
    pub fn summed(&self, index: Symbol) -> Option<Self> {
        let sums = power_sums(index, self.numerator.degree());
        let mut total = sums[0].scaled(self.numerator.constant(), &Int::ONE);
        for (monomial, coefficient) in self.numerator.summands() {
            let (powers, others): (Vec<_>, Vec<_>) =
                monomial.factors().iter().partition(|atom| **atom == Atom::Symbol(index));
            let rest = others
                .into_iter()
                .fold(Term::int(coefficient.clone()), |rest, atom| &rest * &atom.clone().into());
            if rest.symbols().contains(&index) {
                return None;
            }
            total = total.plus(&sums[powers.len()].times(&rest.into()));
        }
        Some(total.scaled(&Int::ONE, &self.denominator))
    }
}

/// `Σ j^d` over `0 <= j < k` for each `d` up to `degree`, by Pascal's identity
/// `k^(d+1) = Σ C(d+1, i) * S_i(k)` over `i <= d`.
fn power_sums(k: Symbol, degree: usize) -> Vec<Fraction> {
    let mut sums: Vec<Fraction> = Vec::new();
    let mut power = Term::int(1);
    for exponent in 1..=degree + 1 {
        power = &power * &k.into();
        let (mut rest, mut binomial) = (Fraction::from(power.clone()), Int::ONE);
        for (lower, sum) in sums.iter().enumerate() {
            rest = rest.plus(&sum.scaled(&-&binomial, &Int::ONE));
            binomial = binomial * (exponent - lower) / (lower + 1);
        }
        sums.push(rest.scaled(&Int::ONE, &binomial));
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Domain, Substitution};

    #[test]
    fn sums_of_powers_match_adding_them_up() {
        let k = Symbol::variable(0, Domain::Natural);
        for degree in 0..6u32 {
            let power = (0..degree).fold(Term::int(1), |power, _| &power * &k.into());
            let sum = Fraction::from(power.plus(3)).summed(k).unwrap();
            for count in 0..8i64 {
                let expected: i64 = (0..count).map(|j| j.pow(degree) + 3).sum();
                let found = Substitution::of(k, &Term::int(count)).term(sum.numerator());
                assert_eq!(found, Term::int(sum.denominator() * expected));
            }
        }
    }
}
