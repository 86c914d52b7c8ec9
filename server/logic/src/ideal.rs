//! Polynomial ideals over the rationals: Buchberger's completion, cut short, and reduction by it.
//!
//! A term and its normal form are equal wherever the generators that were used are zero.

use std::cmp::Ordering;

use crate::limits::{MAX_CRITICAL_PAIRS, MAX_IDEAL_BASIS, MAX_REDUCTIONS};
use crate::{Atom, Fraction, Int, Monomial, Term};

/// A set of generators, by their positions.
#[derive(Clone, Copy, Default)]
pub struct Support(u64);

impl Support {
    pub fn has(self, generator: usize) -> bool {
        generator < 64 && self.0 >> generator & 1 == 1
    }
}

struct Rule {
    leading: Monomial,
    polynomial: Term,
    support: Support,
}

pub struct Ideal {
    rules: Vec<Rule>,
}

/// By degree, and then by the newest factors.
fn order(a: &Monomial, b: &Monomial) -> Ordering {
    let (a, b) = (a.factors(), b.factors());
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// The factors of `a` that `b` does not account for.
fn excess(a: &Monomial, b: &Monomial) -> Vec<Atom> {
    let mut rest = a.factors().to_vec();
    for factor in b.factors() {
        if let Some(at) = rest.iter().position(|own| own == factor) {
            rest.remove(at);
        }
    }
    rest
}

impl Rule {
    /// Its multiple by `factors`, with a leading coefficient of 1.
    fn times(&self, factors: Vec<Atom>) -> Fraction {
        let product = factors
            .into_iter()
            .fold(self.polynomial.clone(), |product, atom| &product * &atom.into());
        Fraction::new(&product, self.polynomial.coefficient(&self.leading).expect("it leads"))
    }
}

impl Ideal {
    pub fn new(generators: &[Term]) -> Self {
        let mut ideal = Self { rules: Vec::new() };
        for (index, generator) in generators.iter().enumerate().take(MAX_IDEAL_BASIS) {
            ideal.add(generator, Support(1 << index));
        }
        let pairs =
            (1..MAX_IDEAL_BASIS).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let mut tried = 0;
        for (earlier, later) in pairs {
            let Some((a, b)) = ideal.rules.get(earlier).zip(ideal.rules.get(later)) else { break };
            let (for_a, for_b) = (excess(&b.leading, &a.leading), excess(&a.leading, &b.leading));
            if for_a.len() < b.leading.factors().len()
                && tried < MAX_CRITICAL_PAIRS
                && ideal.rules.len() < MAX_IDEAL_BASIS
            {
                tried += 1;
                let difference =
                    a.times(for_a).plus(&b.times(for_b).scaled(&Int::NEG_ONE, &Int::ONE));
                ideal.add(difference.numerator(), Support(a.support.0 | b.support.0));
            }
        }
        ideal
    }

    fn add(&mut self, polynomial: &Term, support: Support) {
        let (reduced, used) = self.reduce(polynomial);
        if let Some(leading) = reduced.numerator().monomials().max_by(|a, b| order(a, b)).cloned() {
            let (polynomial, support) = (reduced.numerator().clone(), Support(support.0 | used.0));
            self.rules.push(Rule { leading, polynomial, support });
        }
    }

    pub fn reduce(&self, term: &Term) -> (Fraction, Support) {
        let (mut value, mut support) = (Fraction::from(term.clone()), Support::default());
        for _ in 0..MAX_REDUCTIONS {
            let reducible = value.numerator().summands().iter().filter_map(|(monomial, own)| {
                let rule =
                    self.rules.iter().find(|rule| excess(&rule.leading, monomial).is_empty())?;
                Some((monomial, own, rule))
            });
            let Some((monomial, own, rule)) = reducible.max_by(|a, b| order(a.0, b.0)) else {
                break;
            };
            support.0 |= rule.support.0;
            value = value.plus(
                &rule.times(excess(monomial, &rule.leading)).scaled(&-own, value.denominator()),
            );
        }
        (value, support)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Domain, Symbol};

    #[test]
    fn a_member_that_needs_completion_reduces_to_zero_and_another_does_not() {
        let [x, y, z, w] =
            [0, 1, 2, 3].map(|index| Term::from(Symbol::variable(index, Domain::Integer)));
        let ideal = Ideal::new(&[&(&x * &y) - &z, &(&x * &w) - &y]);
        let (member, support) = ideal.reduce(&(&(&y * &y) - &(&z * &w)));
        assert!(member.numerator().is_zero() && support.has(0) && support.has(1));
        assert!(!ideal.reduce(&(&(&y * &y) - &(&z * &x))).0.numerator().is_zero());
    }
}
