//! Abstract domains: sets of integer states that are cheap to compute with.
//!
//! They use machine integers, and forget a constraint whose numbers do not fit.

mod congruences;
mod equalities;
mod intervals;
mod linear;
mod octagons;
mod product;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use congruences::Residue;
use holds_logic::Symbol;
pub use intervals::{Intervals, Thresholds};
pub use linear::{Constraint, Linear};
pub use product::Product;

use super::solver::Lattice;
use crate::budget::CONSTRAINTS_PER_FUEL;

/// Says that no state is left.
#[derive(Debug)]
pub struct Empty;

/// Gives each symbol a new name of the same domain, or none if it is to be forgotten.
pub type Renaming<'a> = &'a dyn Fn(Symbol) -> Option<Symbol>;

/// The default is the set of all states. Every operation contains the exact result.
pub trait Domain: Clone + Default + Eq {
    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty>;
    fn rename(&mut self, renaming: Renaming);
    fn join(&self, other: &Self) -> Self;
    /// Their conjunction is exactly this set.
    fn constraints(&self) -> Vec<Constraint>;

    /// How many constraints it holds, if its operations take time in proportion.
    fn size(&self) -> usize {
        0
    }

    /// An upper bound of the form's values.
    fn upper(&self, form: &Linear) -> Option<i128> {
        self.residue(form).as_constant()
    }

    fn residue(&self, form: &Linear) -> Residue {
        form.as_constant().map_or(Residue::ANY, Residue::constant)
    }

    /// As for a [`Lattice`]. The defaults suit a domain without infinite chains.
    fn widen(&self, new: &Self, _: &Thresholds) -> Self {
        self.join(new)
    }

    fn narrow(&self, _new: &Self, _: &Thresholds) -> Self {
        self.clone()
    }

    /// Lets its parts learn from each other.
    fn reduce(&mut self) -> Result<(), Empty> {
        Ok(())
    }

    fn lower(&self, form: &Linear) -> Option<i128> {
        self.upper(&form.negated())?.checked_neg()
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        let at_most_zero = |form: &Linear| self.upper(form).is_some_and(|bound| bound <= 0);
        match constraint {
            Constraint::NonPositive(form) => at_most_zero(form),
            Constraint::Zero(form) => at_most_zero(form) && at_most_zero(&form.negated()),
            Constraint::Multiple(form, modulus) => self.residue(form).is_multiple_of(*modulus),
        }
    }

    fn meet(&mut self, other: &Self) -> Result<(), Empty> {
        other.constraints().iter().try_for_each(|constraint| self.assume(constraint))
    }

    fn retain(&mut self, keep: impl Fn(Symbol) -> bool) {
        self.rename(&|symbol| keep(symbol).then_some(symbol));
    }
}

/// Absent for the empty set.
pub type States<D> = Option<Arc<D>>;

impl<D: Domain> Lattice for States<D> {
    type Hints = Thresholds;

    fn bottom() -> Self {
        None
    }

    fn weight(&self) -> usize {
        self.as_ref().map_or(0, |state| state.size() / CONSTRAINTS_PER_FUEL)
    }

    fn is_below(&self, other: &Self) -> bool {
        match (self, other) {
            (Some(own), Some(other)) => {
                own == other || other.constraints().iter().all(|constraint| own.entails(constraint))
            }
            _ => self.is_none(),
        }
    }

    fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Some(own), Some(other)) if own != other => Some(D::join(own, other).into()),
            _ => self.clone().or(other.clone()),
        }
    }

    fn widen(&self, new: &Self, thresholds: &Thresholds) -> Self {
        match (self, new) {
            (Some(old), Some(new)) => Some(D::widen(old, new, thresholds).into()),
            _ => self.join(new),
        }
    }

    fn narrow(&self, new: &Self, thresholds: &Thresholds) -> Self {
        Some(D::narrow(self.as_ref()?, new.as_ref()?, thresholds).into())
    }
}
