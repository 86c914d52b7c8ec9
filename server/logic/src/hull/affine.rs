//! Affine hull: every linear equation between the dimensions (Reps, Sagiv and Yorsh).

use crate::polyhedra::{combine, dot};
use crate::{Affine, Formula, Int, Satisfiability, Solver, Term};

/// Of a space of affine forms, each as its coefficients and then its constant.
pub(super) struct Basis(Vec<Vec<Int>>);

impl Basis {
    pub fn new(dimension: usize) -> Self {
        let axis = |index: usize| {
            (0..=dimension).map(|entry| Int::from(u8::from(entry == index))).collect()
        };
        Self((0..=dimension).map(axis).collect())
    }

    pub fn forms(&self) -> Vec<Affine> {
        self.0.iter().cloned().map(Affine::from_vector).collect()
    }

    /// Keeps the forms that are zero at the point, and says whether any was not.
    pub fn vanish_at(&mut self, point: &[Int]) -> bool {
        // The last broken form goes, so that the basis stays solved for the earliest dimensions.
        let Some(broken) = self.0.iter().rposition(|form| !dot(form, point).is_zero()) else {
            return false;
        };
        let pivot = self.0.remove(broken);
        let height = dot(&pivot, point);
        for form in &mut self.0 {
            *form = combine(&height, form, &-dot(form, point), &pivot);
        }
        true
    }
}

/// A basis of the forms that are zero at all the points.
pub fn equations_through(
    dimension: usize,
    points: impl IntoIterator<Item = Vec<Int>>,
) -> Vec<Affine> {
    let mut basis = Basis::new(dimension);
    for mut point in points {
        point.push(Int::ONE);
        basis.vanish_at(&point);
    }
    basis.forms()
}

/// A basis of the forms that are zero. If the assumptions have no model, it includes `1`.
pub fn affine_hull(solver: &mut Solver, dimensions: &[Term]) -> Vec<Affine> {
    super::focused_on(dimensions, solver, |solver| grow(solver, dimensions))
}

fn grow(solver: &mut Solver, dimensions: &[Term]) -> Vec<Affine> {
    let mut basis = Basis::new(dimensions.len());
    let equation = |form: &Affine| Formula::zero(&form.at(dimensions));
    loop {
        let mut forms = basis.forms();
        let has_grown =
            match solver.observe(&Formula::all(forms.iter().map(equation)).negated(), dimensions) {
                Satisfiability::Unsatisfiable => return forms,
                Satisfiability::Satisfiable(model) => basis.vanish_at(&Vec::from_iter(
                    dimensions.iter().map(|term| model.value(term)).chain([Int::ONE]),
                )),
                Satisfiability::Unknown => false,
            };
        if !has_grown {
            forms.retain(|form| solver.entails(&equation(form)).holds());
            return forms;
        }
    }
}
