//! Removing symbols from a conjunction of polynomial literals by solving its equations.
//!
//! The result follows from the conjunction. It is normalisation, not search, so it finds the
//! polynomial identities that SMT solvers miss.

use std::collections::BTreeSet;

use crate::limits::MAX_RESOLVENTS;
use crate::{
    Arithmetic, Atom, Formula, Fraction, Int, Monomial, Shape, Substitution, Symbol, Term,
};

/// A conjunction of literals.
#[derive(Clone, Debug, Default)]
pub struct Cube {
    pub literals: Vec<Formula>,
}

impl Cube {
    /// Pairs of opposite inequations become equations, and weaker parallel ones go.
    pub fn new(literals: impl IntoIterator<Item = Formula>) -> Self {
        let literals: BTreeSet<Formula> =
            literals.into_iter().filter(|literal| !literal.is_true()).collect();
        let bounds: Vec<&Term> = (literals.iter())
            .filter_map(|literal| match literal.shape() {
                Shape::NonPositive(term) => Some(term),
                _ => None,
            })
            .collect();
        let tidied = literals.iter().filter_map(|literal| match literal.shape() {
            Shape::NonPositive(term) => {
                let tighter = |other: &&Term| {
                    other.summands() == term.summands() && other.constant() > term.constant()
                };
                if bounds.iter().any(tighter) {
                    return None;
                }
                let at_bound = Formula::zero(term);
                Some(if bounds.contains(&&-term) || term.range().is_natural() {
                    at_bound
                } else if literals.contains(&at_bound.negated()) {
                    Formula::non_positive(&term.plus(1))
                } else {
                    literal.clone()
                })
            }
            _ => Some(literal.clone()),
        });
        Self { literals: tidied.collect::<BTreeSet<_>>().into_iter().collect() }
    }

    pub fn equations(&self) -> impl Iterator<Item = &Term> {
        self.literals.iter().filter_map(|literal| match literal.shape() {
            Shape::Zero(term) => Some(term),
            _ => None,
        })
    }

    /// Solves for and substitutes every symbol that is not `kept` and can be.
    pub fn solved(mut self, kept: &dyn Fn(Symbol) -> bool) -> Self {
        let mut stuck = BTreeSet::new();
        while let Some((symbol, value)) =
            self.solution(&|symbol| !kept(symbol) && !stuck.contains(&symbol))
        {
            stuck.insert(symbol);
            self = self.substituted(symbol, &value);
        }
        self
    }

    /// What it says of the `kept` symbols alone.
    pub fn projected(self, kept: &dyn Fn(Symbol) -> bool) -> Self {
        let mut cube = self.solved(kept);
        let hidden = |monomial: &Monomial| !monomial.symbols().into_iter().all(kept);
        loop {
            // What is left is eliminated linearly, highest degree first.
            let terms = cube.literals.iter().filter_map(Formula::literal_term);
            let monomials = terms.flat_map(Term::monomials).filter(|monomial| hidden(monomial));
            let Some(monomial) = monomials.max_by_key(|monomial| monomial.factors().len()).cloned()
            else {
                return cube;
            };
            cube = cube.without(&monomial).solved(kept);
        }
    }

    /// The simplest equation that gives a wanted symbol in terms of others.
    fn solution(&self, wanted: &dyn Fn(Symbol) -> bool) -> Option<(Symbol, Fraction)> {
        let options = self.equations().flat_map(|equation| {
            equation.summands().iter().filter_map(move |(monomial, coefficient)| {
                let symbol = monomial.as_symbol().filter(|symbol| wanted(*symbol))?;
                let elsewhere = |other: &Monomial| {
                    other.as_symbol().is_none() && other.symbols().contains(&symbol)
                };
                (!equation.monomials().any(elsewhere)).then_some((equation, symbol, coefficient))
            })
        });
        let (equation, symbol, coefficient) = options.min_by_key(|(equation, _, own)| {
            (equation.degree(), own.magnitude(), equation.summands().len())
        })?;
        let rest = &Term::from(symbol).scaled(coefficient) - equation;
        Some((symbol, Fraction::new(&rest, coefficient)))
    }

    fn substituted(&self, symbol: Symbol, value: &Fraction) -> Self {
        let (numerator, denominator) = (value.numerator(), value.denominator());
        let mut substitution = Substitution::of(symbol, numerator);
        let literals = self.literals.iter().filter_map(|literal| {
            if denominator.is_one() {
                return Some(substitution.formula(literal));
            }
            let replaced = Fraction::evaluate(literal.literal_term()?, |atom| {
                Some(if *atom == Atom::Symbol(symbol) {
                    value.clone()
                } else {
                    Term::from(atom.clone()).into()
                })
            })?;
            Some(literal.restated(replaced.numerator()))
        });
        let mut literals: Vec<Formula> =
            literals.flat_map(|formula| formula.conjuncts().to_vec()).collect();
        // The symbol's sign was implicit in its domain.
        if symbol.domain().range().is_natural() {
            literals.push(Formula::non_positive(&-numerator));
        }
        Self::new(literals)
    }

    fn without(&self, monomial: &Monomial) -> Self {
        let coefficient =
            |literal: &Formula| literal.literal_term()?.coefficient(monomial).cloned();
        let (using, mut rest): (Vec<_>, Vec<_>) =
            self.literals.iter().cloned().partition(|literal| coefficient(literal).is_some());
        let cancelled = |term: &Term, pivot: &Term| {
            let (own, theirs) = (term.coefficient(monomial)?, pivot.coefficient(monomial)?);
            Some(Term::combination(
                [(&theirs.magnitude(), term), (&(-own * theirs.signum()), pivot)],
                Int::ZERO,
            ))
        };
        let using = Self { literals: using };
        if let Some(pivot) = using.equations().min_by_key(|equation| equation.summands().len()) {
            let resolved = |literal: &Formula| {
                Some(literal.restated(&cancelled(literal.literal_term()?, pivot)?))
            };
            rest.extend(using.literals.iter().filter_map(resolved));
            return Self::new(rest);
        }
        let sign = monomial.range().is_natural().then(|| -&Term::from(monomial.clone()));
        let bounds = using.literals.iter().filter_map(|literal| match literal.shape() {
            Shape::NonPositive(term) => Some(term),
            _ => None,
        });
        let (upper, lower): (Vec<_>, Vec<_>) = bounds
            .chain(&sign)
            .partition(|term| term.coefficient(monomial).is_some_and(Int::positive));
        if upper.len() * lower.len() <= MAX_RESOLVENTS {
            let resolvents = upper
                .iter()
                .flat_map(|upper| lower.iter().filter_map(|lower| cancelled(upper, lower)));
            rest.extend(resolvents.map(|term| Formula::non_positive(&term)));
        }
        Self::new(rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Domain, Symbols};

    #[test]
    fn an_iteration_count_is_eliminated_from_a_closed_form() {
        let [sum, n] = [0, 1].map(|index| Term::from(Symbol::variable(index, Domain::Integer)));
        let k = Term::from(Symbols::default().fresh(Domain::Natural));
        let gauss = |of: &Term| Formula::equal(&sum.scaled(&2.into()), &(of * &of.plus(1)));
        let cube = Cube::new([gauss(&k), Formula::at_most(&k, &n), Formula::at_most(&n, &k)]);
        let projected = cube.projected(&|symbol| !symbol.is_fresh());
        assert_eq!(
            Formula::all(projected.literals),
            gauss(&n).and(&Formula::at_most(&Term::zero(), &n))
        );
    }
}
