//! The fixpoint engine: abstract interpretation by local solvers, over an abstraction of call stacks.
//!
//! It uses no SMT solver, and takes milliseconds.

mod backward;
mod domain;
mod forward;
mod invariants;
mod needs;
mod solver;
mod survey;
#[cfg(test)]
mod tests;
mod transfer;

pub use backward::Coreach;
pub use domain::{Constraint, Domain, Linear, Product, States};
pub use forward::{Precision, Reach};
pub use invariants::{Decision, Invariants};
pub use needs::needs;
pub use solver::Lattice;
pub use survey::{CallSite, Stack, Stacks, Survey};
pub use transfer::{Band, Step, is_of_model};
