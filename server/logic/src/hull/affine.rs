//! Affine hull: every linear equation between the dimensions (Reps, Sagiv and Yorsh).

use crate::polyhedra::{combine, dot};
use crate::{Affine, Formula, Int, Satisfiability, Solver, Term};

/// A basis of the forms that are zero. If the assumptions have no model, it includes `1`.
pub fn affine_hull(solver: &mut Solver, dimensions: &[Term]) -> Vec<Affine> {
    super::focused_on(dimensions, solver, |solver| grow(solver, dimensions))
}

fn grow(solver: &mut Solver, dimensions: &[Term]) -> Vec<Affine> {
    let width = dimensions.len() + 1;
    let axis = |index: usize| (0..width).map(|entry| Int::from(u8::from(entry == index))).collect();
    let mut basis: Vec<Vec<Int>> = (0..width).map(axis).collect();
    loop {
        let forms: Vec<Affine> = basis.iter().cloned().map(Affine::from_vector).collect();
        let equations: Vec<Formula> =
            forms.iter().map(|form| Formula::zero(&form.at(dimensions))).collect();
        let point: Option<Vec<Int>> =
            match solver.observe(&Formula::all(equations.iter().cloned()).negated(), dimensions) {
                Satisfiability::Unsatisfiable => return forms,
                Satisfiability::Satisfiable(model) => Some(
                    dimensions.iter().map(|term| model.value(term)).chain([Int::ONE]).collect(),
                ),
                Satisfiability::Unknown => None,
            };
        // The last broken form goes, so that the basis stays solved for the earliest dimensions.
        let broken = point
            .as_ref()
            .and_then(|point| basis.iter().rposition(|form| !dot(form, point).is_zero()));
        let (Some(point), Some(broken)) = (point, broken) else {
            let confirmed = forms
                .into_iter()
                .zip(&equations)
                .filter(|(_, equation)| solver.entails(equation).holds());
            return confirmed.map(|(form, _)| form).collect();
        };
        let pivot = basis.remove(broken);
        let height = dot(&pivot, &point);
        for form in &mut basis {
            *form = combine(&height, form, &-dot(form, &point), &pivot);
        }
    }
}
