//! ACSL clauses. Their expressions have no effects.

use holds_ir::{BitField, CheckKind};

use super::{Expr, VariableId};
use crate::CheckSource;

#[derive(Clone, Debug)]
pub struct Clause {
    pub kind: CheckKind,
    pub source: CheckSource,
    /// For a variant, its measure.
    pub condition: Expr,
    pub ghosts: Vec<Ghost>,
    /// Absent unless it limits what is written.
    pub frame: Option<Vec<Location>>,
}

/// A variable that is set on entry, and that only clauses read.
#[derive(Clone, Debug)]
pub struct Ghost {
    pub variable: VariableId,
    /// Absent for the variable of a `\forall`.
    pub value: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Location {
    /// The lvalue at which it starts. Absent for `errno`.
    pub first: Option<Expr>,
    pub reach: Reach,
}

/// Like [`holds_ir::Extent`].
#[derive(Clone, Debug)]
pub enum Reach {
    Place(u64),
    Bits(BitField),
    Bytes(Expr),
    Onwards,
    Object,
}

/// What ACSL adds to a whole function.
#[derive(Debug, Default)]
pub struct Annotations {
    pub contract: Vec<Clause>,
    /// Those of all its clauses.
    pub ghosts: Vec<Ghost>,
    /// What `\result` denotes.
    pub result: Option<VariableId>,
    /// The function has no body, and is known by its contract.
    pub is_trusted: bool,
}
