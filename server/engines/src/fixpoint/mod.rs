//! The fixpoint engine: abstract interpretation by local solvers, over an abstraction of call stacks.
//!
//! Its states contain those of every run. It uses no SMT solver, and says nothing once its fuel is
//! spent.

mod appeal;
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

pub use appeal::hear;
pub use backward::Coreach;
pub use domain::{Constraint, Domain, Linear, Product};
pub use forward::{Precision, Reach};
pub use invariants::{Decision, Invariants};
pub use needs::needs;
pub use survey::{CallSite, Stack, Stacks, Survey};
pub use transfer::Band;
