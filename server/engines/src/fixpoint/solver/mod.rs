//! Local solvers for systems of equations (Schulze Frielinghaus, "Interprocedural Program Analysis:
//! Herbrand Equalities and Local Solvers", chapter 3).
//!
//! They look only at the unknowns that a query depends on, and end whenever those are finitely many,
//! monotone or not. A right-hand side that needs an unsolved unknown is abandoned and evaluated again
//! later, so the depth of a system costs no stack.

mod contexts;
mod mixed;
#[cfg(test)]
mod tests;
mod two_phase;

use std::collections::BTreeSet;
use std::hash::Hash;

pub use contexts::Contexts;
use rustc_hash::FxHashMap;

use crate::LocalSolver;

pub trait Lattice: Clone + PartialEq {
    /// What guides widening, such as thresholds.
    type Hints;

    fn bottom() -> Self;
    fn is_below(&self, other: &Self) -> bool;
    fn join(&self, other: &Self) -> Self;
    /// Above both. Repeated, it becomes stable.
    fn widen(&self, new: &Self, hints: &Self::Hints) -> Self;
    /// Between their meet and `self`. Repeated, it becomes stable.
    fn narrow(&self, new: &Self, hints: &Self::Hints) -> Self;

    /// The fuel that it costs a right-hand side to read it.
    fn weight(&self) -> usize {
        0
    }
}

pub trait System: Sized {
    type Unknown: Clone + Eq + Hash;
    type Value: Lattice;

    /// The right-hand side. It depends on other unknowns only through `values`.
    fn evaluate(
        &mut self,
        unknown: &Self::Unknown,
        values: &mut Values<Self>,
    ) -> Result<Self::Value, Unsolved>;
    fn hints(&self, unknown: &Self::Unknown) -> &<Self::Value as Lattice>::Hints;
}

/// Made only by [`Values::get`].
pub struct Unsolved(Index);

#[derive(Debug)]
pub struct OutOfFuel;

/// Unknowns are numbered as they are met, and a later one has a lower priority.
type Index = usize;

struct Entry<S: System> {
    unknown: S::Unknown,
    /// One for each phase. Absent until the phase has met it.
    values: [Option<S::Value>; 2],
    /// Those that have read it since it last changed.
    readers: Vec<Index>,
    is_widening_point: bool,
}

/// A partial assignment. It is sound wherever it is defined.
pub struct Values<S: System> {
    entries: Vec<Entry<S>>,
    indices: FxHashMap<S::Unknown, Index>,
    queue: BTreeSet<Index>,
    /// Those that narrowing has left short of their right-hand sides.
    doubtful: BTreeSet<Index>,
    /// Whose right-hand side is being evaluated, and in which phase.
    reader: (Index, usize),
    solver: LocalSolver,
    /// Each evaluation of a right-hand side takes a unit, and the weight of what it reads.
    pub fuel: usize,
}

impl<S: System> Values<S> {
    pub fn new(solver: LocalSolver, fuel: usize) -> Self {
        let (entries, indices, queue, doubtful) = Default::default();
        Self { entries, indices, queue, doubtful, reader: (0, 0), solver, fuel }
    }

    /// After an error, the assignment must not be used again.
    pub fn solve(&mut self, system: &mut S, unknown: &S::Unknown) -> Result<S::Value, OutOfFuel> {
        let index = self.index(unknown);
        let phase = usize::from(self.solver == LocalSolver::TwoPhase);
        if self.entries[index].values[phase].is_none() {
            match self.solver {
                LocalSolver::Mixed => mixed::solve(self, system, index)?,
                LocalSolver::TwoPhase => two_phase::solve(self, system, index)?,
            }
        }
        Ok(self.value(index, phase).clone())
    }

    /// Like [`Self::solve`], and then widens until each value is above its right-hand side again.
    ///
    /// TSMP narrows while unknowns of higher priority still grow. Where that makes a right-hand side
    /// move to another context, it can keep a bound that held only of their earlier values.
    pub fn solve_checked(
        &mut self,
        system: &mut S,
        unknown: &S::Unknown,
    ) -> Result<S::Value, OutOfFuel> {
        self.solve(system, unknown)?;
        self.queue.append(&mut self.doubtful);
        while let Some(index) = self.dequeue(0) {
            match self.evaluate(system, index, 0)? {
                Ok(new) if new.is_below(self.value(index, 0)) => {}
                Ok(new) => {
                    let hints = system.hints(&self.entries[index].unknown);
                    self.set(index, 0, self.value(index, 0).widen(&new, hints));
                }
                Err(Unsolved(needed)) => {
                    self.set(needed, 0, S::Value::bottom());
                    self.queue.extend([index, needed]);
                }
            }
        }
        self.solve(system, unknown)
    }

    /// For right-hand sides.
    pub fn get(&mut self, unknown: &S::Unknown) -> Result<S::Value, Unsolved> {
        let (index, (reader, phase)) = (self.index(unknown), self.reader);
        let entry = &mut self.entries[index];
        let value = entry.values[phase].clone().ok_or(Unsolved(index))?;
        self.fuel = self.fuel.saturating_sub(value.weight());
        entry.is_widening_point |= index <= reader;
        if !entry.readers.contains(&reader) {
            entry.readers.push(reader);
        }
        Ok(value)
    }

    /// Has an unknown solved before the right-hand side goes on, without depending on it.
    pub fn after(&mut self, unknown: &S::Unknown) -> Result<(), Unsolved> {
        let index = self.index(unknown);
        self.entries[index].values[self.reader.1].as_ref().map(drop).ok_or(Unsolved(index))
    }

    fn index(&mut self, unknown: &S::Unknown) -> Index {
        *self.indices.entry(unknown.clone()).or_insert_with(|| {
            let (unknown, values, readers) = (unknown.clone(), [None, None], Vec::new());
            self.entries.push(Entry { unknown, values, readers, is_widening_point: false });
            self.entries.len() - 1
        })
    }

    fn value(&self, index: Index, phase: usize) -> &S::Value {
        self.entries[index].values[phase].as_ref().expect("the phase has met it")
    }

    fn evaluate(
        &mut self,
        system: &mut S,
        index: Index,
        phase: usize,
    ) -> Result<Result<S::Value, Unsolved>, OutOfFuel> {
        self.fuel = self.fuel.checked_sub(1).ok_or(OutOfFuel)?;
        self.reader = (index, phase);
        Ok(system.evaluate(&self.entries[index].unknown.clone(), self))
    }

    /// Whether the unknown is a widening point. It stays one only if it is found to be one again.
    fn take_point(&mut self, index: Index) -> bool {
        std::mem::take(&mut self.entries[index].is_widening_point)
    }

    /// The queued unknown of the lowest priority, unless its priority is above that of `limit`.
    fn dequeue(&mut self, limit: Index) -> Option<Index> {
        self.queue.last().filter(|last| **last >= limit)?;
        self.queue.pop_last()
    }

    /// Queues the readers if the value is a change, and says whether it is.
    fn set(&mut self, index: Index, phase: usize, value: S::Value) -> bool {
        let entry = &mut self.entries[index];
        let is_change = entry.values[phase].as_ref() != Some(&value);
        if is_change {
            entry.values[phase] = Some(value);
            self.queue.extend(entry.readers.drain(..));
        }
        is_change
    }
}
