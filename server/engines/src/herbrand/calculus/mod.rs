//! Herbrand equalities by weakest preconditions, over a small program form that knows no C.
//!
//! The method is that of Schulze Frielinghaus, "Interprocedural Program Analysis: Herbrand
//! Equalities and Local Solvers", chapter 2. What it finds holds whatever the operators compute.
//! Out of fuel, a precondition is `false`, which loses equalities and adds none.

mod candidates;
mod conjugacy;
mod factors;
mod projections;
mod solutions;
mod subsumption;
mod system;
#[cfg(test)]
mod tests;
mod trees;
mod words;

pub use candidates::{Cut, Equation};
pub use factors::Side;
pub use projections::Bodies;
pub use subsumption::Equality;
pub use system::{Call, Graph, Interface, Statement, Transformer};
pub use trees::{Shape, Tree, Trees, Variable, Variables};
pub use words::{Rule, Word, Words};

/// The terms of one analysis, and what it may still spend.
#[derive(Default)]
pub struct Calculus {
    pub trees: Trees,
    pub words: Words,
    /// Of the callees, as [`Call::callee`] numbers them.
    pub transformers: Vec<Transformer>,
    factors: factors::Memo,
    limit: usize,
    /// What one precondition may take of it, so that a hard one leaves some for the rest.
    ration: usize,
    steps: usize,
}

impl Calculus {
    pub fn work(&self) -> usize {
        self.steps + self.trees.work + self.words.work
    }

    pub fn refuel(&mut self, fuel: usize) {
        (self.limit, self.ration) = (self.work().saturating_add(fuel), fuel / 3);
    }

    fn step(&mut self) -> Option<()> {
        self.steps += 1;
        (self.work() < self.limit && !self.words.has_overflowed).then_some(())
    }
}
