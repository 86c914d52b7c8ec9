//! Convex hull (Farzan and Kincaid, "Compositional Recurrence Analysis", algorithm 2): take a model
//! outside the hull, project its implicant onto the dimensions, join, and repeat.

use super::implicant::linear_implicant;
use super::projection::project;
use crate::limits::{MAX_CONVEX_ROUNDS, WORK_PER_LITERAL};
use crate::polyhedra::Polyhedron;
use crate::{Constraint, Formula, Satisfiability, Solver, Term};

/// Linear constraints on the dimensions. If the assumptions have no model, they include `1 == 0`.
pub fn convex_hull(solver: &mut Solver, dimensions: &[Term]) -> Vec<Constraint> {
    super::focused_on(dimensions, solver, |solver| grow(solver, dimensions))
}

fn grow(solver: &mut Solver, dimensions: &[Term]) -> Vec<Constraint> {
    let mut hull = Polyhedron::empty(dimensions.len());
    let mut candidates = Vec::new();
    for _ in 0..MAX_CONVEX_ROUNDS {
        let constraints = hull.constraints();
        let inside = Formula::all(constraints.iter().map(|constraint| constraint.at(dimensions)));
        let model = match solver.observe(&inside.negated(), dimensions) {
            Satisfiability::Unsatisfiable => return constraints,
            Satisfiability::Satisfiable(model) => model,
            Satisfiability::Unknown => break,
        };
        let literals = linear_implicant(solver.assumptions(), dimensions, &model, true);
        solver.charge(WORK_PER_LITERAL * literals.len() + constraints.len().pow(2));
        let cell = project(&literals, dimensions, &model);
        let joined = hull.join(&cell);
        if candidates.is_empty() {
            candidates = cell;
        }
        match joined {
            Some(joined) => hull = joined,
            None => break,
        }
    }
    for constraint in hull.constraints() {
        if !candidates.contains(&constraint) {
            candidates.push(constraint);
        }
    }
    let claims: Vec<Formula> =
        candidates.iter().map(|constraint| constraint.at(dimensions)).collect();
    let confirmed = solver.entailed(&claims);
    candidates
        .into_iter()
        .zip(confirmed)
        .filter_map(|(constraint, confirmed)| confirmed.then_some(constraint))
        .collect()
}
