//! Quadratic forms that every branch of the body changes alike, such as `z + x*y` in a product by
//! doubling and halving.

use std::collections::BTreeSet;

use holds_logic::{
    Arithmetic, Compound, Formula, Int, Operator, Solver, Symbol, Symbols, Term, polynomial_hull,
};

use super::{LoopAbstraction, anything, constrained, written};
use crate::budget::{MAX_CONSERVED_MODULUS_BITS, MAX_POLYNOMIAL_VARIABLES};
use crate::model::Transition;

pub struct Conserved {
    written: BTreeSet<Symbol>,
    /// Each form with what one iteration adds to it, which the loop does not change.
    steps: Vec<(Term, Term)>,
}

impl LoopAbstraction for Conserved {
    fn of_body(body: &Transition, solver: &mut Solver) -> Self {
        let (written, moving, walk) = (written(body), constrained(body), body.walk());
        let fixed = Vec::from_iter(
            walk.symbols
                .iter()
                .filter(|symbol| !symbol.is_fresh() && !written.contains(symbol))
                .map(|symbol| Term::from(*symbol)),
        );
        let is_opaque =
            walk.monomials.iter().filter_map(|monomial| monomial.as_atom()?.as_compound()).any(
                |compound| match compound {
                    Compound::Apply(Operator::Modulo, _, by) => {
                        by.constant().bits() > MAX_CONSERVED_MODULUS_BITS
                    }
                    Compound::Apply(operator, ..) => {
                        matches!(operator, Operator::BitAnd | Operator::BitOr | Operator::BitXor)
                    }
                    Compound::Choice(..) => false,
                },
            );
        if is_opaque || moving.len() < 2 || moving.len() + fixed.len() > MAX_POLYNOMIAL_VARIABLES {
            return Self { written, steps: Vec::new() };
        }
        let variables = Vec::from_iter(
            moving.iter().map(|variable| Term::from(*variable)).chain(fixed.iter().cloned()),
        );
        let products = (0..moving.len())
            .flat_map(|first| variables[first..].iter().map(move |second| (first, second)));
        let forms = Vec::from_iter(
            products
                .map(|(first, second)| &variables[first] * second)
                .chain(variables[..moving.len()].iter().cloned()),
        );
        let dimensions = Vec::from_iter(
            forms.iter().map(|form| &body.term_after(form) - form).chain(fixed.iter().cloned()),
        );
        let atoms = Vec::from_iter(
            variables.iter().flat_map(|variable| [variable.clone(), body.term_after(variable)]),
        );
        let steps = polynomial_hull(solver, &atoms, &dimensions).into_iter().map(|zero| {
            let (own, rest) = zero.coefficients.split_at(forms.len());
            (
                Term::combination(own.iter().zip(&forms), Int::ZERO),
                -&Term::combination(rest.iter().zip(&fixed), zero.constant.clone()),
            )
        });
        let mut steps = Vec::from_iter(steps.filter(|(form, _)| form.degree() > 1));
        steps.sort_by_key(|(form, _)| form.summands().len());
        steps.truncate(MAX_POLYNOMIAL_VARIABLES / 2);
        Self { written, steps }
    }

    fn after(&self, k: &Term, symbols: &mut Symbols) -> Transition {
        anything(&self.written, symbols, |all| {
            Formula::all(
                self.steps.iter().map(|(form, step)| {
                    Formula::equal(&all.term_after(form), &(form + &(k * step)))
                }),
            )
        })
    }
}
