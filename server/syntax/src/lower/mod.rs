//! From the typed tree to the IR.
//!
//! It runs once the whole unit is read, so a procedure does not depend on where its function
//! stands. Inputs, volatile reads and unmodelled values are each stored to a temporary of their own,
//! so every other expression in the IR can be evaluated twice with the same result.

mod call;
mod check;
mod clause;
mod condition;
mod data;
mod defined;
mod function;
mod graph;
mod initializer;
mod order;
mod pending;
mod place;
mod reusable;
mod statement;
mod symbols;
mod unit;
mod value;

pub use reusable::Reusable;
pub use unit::lower;
