//! What ACSL clauses add to a procedure.
//!
//! A clause is no part of the code: a real run goes on past a false one. With its check and the
//! writes of its ghosts taken out, the procedure has just the runs of the program.

use serde::{Deserialize, Serialize};

use crate::{Action, Base, BitField, CheckId, Expr, LocalId, Place, Procedure, Scalar};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Clause {
    /// The locals that it reads and the code does not: earlier values, which have no name, and the
    /// variables of `\forall`, which are declared on entry and so stand for every value.
    pub ghosts: Vec<LocalId>,
    /// Indexes [`Procedure::loops`].
    pub of_loop: Option<usize>,
    /// All that the procedure or the loop may write. The check's own condition is then true.
    pub frame: Option<Vec<Location>>,
}

/// Storage that an `assigns` clause lists.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Location {
    /// Where it starts.
    pub place: Place,
    /// The type of the place, unless that is an array or a record.
    pub scalar: Option<Scalar>,
    pub extent: Extent,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Extent {
    /// The place alone, which has this many bytes.
    Place(u64),
    /// The place alone, which is this bit-field.
    Bits(BitField),
    /// As many bytes as this gives.
    Bytes(Expr),
    /// All that follows in its object.
    Onwards,
    /// Its whole object, in both directions.
    Object,
}

impl Location {
    /// The expressions that decide where it starts and ends.
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        let size = if let Extent::Bytes(size) = &self.extent { Some(size) } else { None };
        self.place.operands().chain(size)
    }

    /// Its own place, and those that its operands mention.
    pub fn places(&self) -> impl Iterator<Item = &Place> {
        let inner = self.operands().flat_map(Expr::descendants).filter_map(Expr::place);
        inner.chain([&self.place])
    }
}

impl Procedure {
    /// The scope of the symbol that a stand-in calls.
    pub const CONTRACT_SCOPE: &str = "(contract)";

    pub fn clause(&self, id: CheckId) -> Option<&Clause> {
        self.checks[id.index()].clause.as_ref()
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.checks.iter().filter_map(|check| check.clause.as_ref())
    }

    /// Whether the action is the check of this clause, or writes one of its ghosts.
    pub fn serves(&self, action: &Action, id: CheckId) -> bool {
        let is_ghost = |local| self.clause(id).is_some_and(|it| it.ghosts.contains(local));
        match action {
            Action::Check { id: own, .. } => *own == id && self.clause(id).is_some(),
            Action::Declare(local) => is_ghost(local),
            Action::Store { target: crate::Access { place, .. }, .. }
            | Action::Copy { target: place, .. } => {
                matches!(&place.base, Base::Local(local) if is_ghost(local))
            }
            _ => false,
        }
    }

    /// The checks that are clauses.
    pub fn clause_ids(&self) -> impl Iterator<Item = CheckId> {
        (0..self.checks.len() as u32).map(CheckId).filter(|id| self.clause(*id).is_some())
    }

    /// It is made from the contract of a function without a body: it checks the preconditions,
    /// calls code out of sight, and assumes the postconditions.
    pub fn is_stand_in(&self) -> bool {
        self.calls().any(|call| {
            matches!(&call.callee, crate::Callee::Direct(symbol)
                if symbol.scope.as_deref() == Some(Self::CONTRACT_SCOPE))
        })
    }
}
