//! The linear equations between polynomials that hold on every path, by ideal membership.
//!
//! On each path, the dimensions are reduced by the ideal of its equations. A combination is zero if
//! its normal form is, so no non-linear query is asked.

use std::collections::BTreeSet;

use super::affine::Basis;
use super::{affine_hull, linear_implicant};
use crate::ideal::Ideal;
use crate::limits::{MAX_PATH_UNKNOWNS, MAX_POLYNOMIAL_PATHS, WORK_PER_NORMAL_FORM};
use crate::{Affine, Arithmetic, Formula, Int, Monomial, Satisfiability, Solver, Term};

/// `atoms` are the terms that the dimensions are polynomials in. Out of budget, it gives nothing.
pub fn polynomial_hull(solver: &mut Solver, atoms: &[Term], dimensions: &[Term]) -> Vec<Affine> {
    let (mut basis, mut covered) = (Basis::new(dimensions.len()), Formula::constant(false));
    for _ in 0..MAX_POLYNOMIAL_PATHS {
        let model = match solver.observe(&covered.negated(), atoms) {
            Satisfiability::Satisfiable(model) if !basis.forms().is_empty() => model,
            Satisfiability::Unsatisfiable => return basis.forms(),
            _ => break,
        };
        let path = Formula::all(linear_implicant(solver.assumptions(), atoms, &model, false));
        let unknowns = Vec::from_iter(
            path.walk().monomials.into_iter().take(MAX_PATH_UNKNOWNS).map(Term::from),
        );
        let mut zeros = Vec::from_iter(
            solver
                .apart(&path, |solver| affine_hull(solver, &unknowns))
                .iter()
                .map(|form| form.at(&unknowns)),
        );
        zeros.sort_by_key(Term::degree);
        let ideal = Ideal::new(&zeros);
        let reduced = Vec::from_iter(dimensions.iter().map(|dimension| ideal.reduce(dimension).0));
        solver.charge(WORK_PER_NORMAL_FORM * dimensions.len());
        let scale = reduced.iter().fold(Int::ONE, |scale, own| {
            &scale * own.denominator() / scale.common_divisor(own.denominator())
        });
        let terms = Vec::from_iter(
            reduced.iter().map(|own| own.numerator().scaled(&(&scale / own.denominator()))),
        );
        basis.vanish_at(&Vec::from_iter(
            terms.iter().map(|term| term.constant().clone()).chain([scale]),
        ));
        for monomial in BTreeSet::<&Monomial>::from_iter(terms.iter().flat_map(Term::monomials)) {
            basis.vanish_at(&Vec::from_iter(
                terms
                    .iter()
                    .map(|term| term.coefficient(monomial).cloned().unwrap_or_default())
                    .chain([Int::ZERO]),
            ));
        }
        covered = covered.or(&path);
    }
    Vec::new()
}
