//! A function in a header has a copy in each unit that uses it. Only what holds of all is shown.

use super::{Function, Status};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Copies {
    /// It stands for one unit's copy alone.
    One,
    /// All have the same facts.
    Alike,
    /// Some are not solved yet.
    Unsettled,
    Differing,
}

impl Function<'_> {
    /// What stands for both copies.
    pub(super) fn with_copy(self, other: Self) -> Self {
        let copies = match (self.status(), other.status()) {
            (Status::Unreached, _) => return other,
            (_, Status::Unreached) | (Status::Skipped(_), Status::Skipped(_)) => return self,
            (Status::Pending, _) | (_, Status::Pending) => Copies::Unsettled,
            (Status::Solved(own), Status::Solved(theirs)) if own.facts == theirs.facts => {
                Copies::Alike
            }
            _ if self.is_provisional() || other.is_provisional() => Copies::Unsettled,
            _ => Copies::Differing,
        };
        Self { copies: copies.max(self.copies), ..self }
    }
}
