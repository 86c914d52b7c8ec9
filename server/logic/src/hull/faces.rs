//! Upper bounds that hold around one model.

use super::implicant::linear_implicant;
use super::projection::project;
use crate::limits::WORK_PER_LITERAL;
use crate::{Arithmetic, Constraint, Fraction, Int, Model, Solver, Term};

/// Linear upper bounds on the first dimension in terms of the others. Each holds in a part of the
/// solver's assumptions that has the model, and perhaps nowhere else.
pub fn faces_around(solver: &mut Solver, dimensions: &[Term], model: &Model) -> Vec<Fraction> {
    let literals = linear_implicant(solver.assumptions(), dimensions, model, true);
    solver.charge(WORK_PER_LITERAL * literals.len());
    let faces = project(&literals, dimensions, model).into_iter().filter_map(|constraint| {
        let form = constraint.form();
        let own = Some(&form.coefficients[0]).filter(|own| {
            own.positive() || !own.is_zero() && matches!(constraint, Constraint::Zero(_))
        })?;
        let rest = Term::combination(
            form.coefficients.iter().zip(dimensions).skip(1),
            form.constant.clone(),
        );
        Some(Fraction::new(&rest.scaled(&Int::NEG_ONE), own))
    });
    faces.collect()
}
