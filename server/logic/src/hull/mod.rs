//! What the solver's assumptions say of some terms, in a simple language.
//!
//! Each hull grows from models until the solver confirms that none is left outside, so every result
//! is entailed. Out of budget, a hull keeps the part that can still be confirmed.

mod affine;
mod congruence;
mod convex;
mod faces;
mod implicant;
mod polynomial;
mod projection;
#[cfg(test)]
mod tests;

pub use affine::{affine_hull, equations_through};
pub use congruence::{Congruence, congruence_hull};
pub use convex::convex_hull;
pub use faces::faces_around;
pub use implicant::implicant;
pub(crate) use implicant::linear_implicant;
pub use polynomial::polynomial_hull;
pub(crate) use projection::project;

use crate::{Solver, Term, Walk};

fn focused_on<R>(terms: &[Term], solver: &mut Solver, work: impl FnOnce(&mut Solver) -> R) -> R {
    let mut walk = Walk::default();
    terms.iter().for_each(|term| walk.term(term));
    solver.focused(&walk.symbols, work)
}
