//! A summary's polynomial equations, in terms of the variables at its end.
//!
//! Where `x` ends as `a * 2^k`, the summary has `z + a * 2^k * y == a * b`. No projection gets rid of
//! `k` there, but the product is `x * y` again once its factors are matched with the variables' values.

use holds_logic::{Atom, Formula, Monomial, Shape, Symbol, Term};

use crate::model::Transition;

/// Those that can be written with `variables` alone.
pub fn polynomial_equations(state: &Transition, variables: &[Symbol]) -> Vec<Formula> {
    let mut values = Vec::from_iter(variables.iter().filter_map(|variable| {
        let value = state.value(*variable);
        let only = value.monomials().next()?.clone();
        (value == only.clone().into()).then_some((*variable, only))
    }));
    values.sort_by_key(|(_, value)| std::cmp::Reverse(value.factors().len()));
    let renamed = |monomial: &Monomial| {
        let (mut rest, mut product) = (monomial.factors().to_vec(), Term::int(1));
        for (variable, value) in &values {
            while let Some(fewer) = without(&rest, value.factors()) {
                (rest, product) = (fewer, &product * &(*variable).into());
            }
        }
        rest.is_empty().then_some(product)
    };
    let equations = state.guard.conjuncts().iter().filter_map(|part| match part.shape() {
        Shape::Zero(term) if term.degree() > 1 => term
            .summands()
            .iter()
            .try_fold(Term::int(term.constant().clone()), |sum, (monomial, own)| {
                Some(&sum + &renamed(monomial)?.scaled(own))
            }),
        _ => None,
    });
    equations.map(|term| Formula::zero(&term)).collect()
}

fn without(factors: &[Atom], divisor: &[Atom]) -> Option<Vec<Atom>> {
    divisor.iter().try_fold(factors.to_vec(), |mut rest, factor| {
        rest.remove(rest.iter().position(|own| own == factor)?);
        Some(rest)
    })
}
