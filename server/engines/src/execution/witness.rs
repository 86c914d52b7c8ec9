//! A failing run as a symbolic engine proposes it. Only its replay makes it a counterexample.

use holds_ir::{Access, Expr, NodeId, Symbol};
use holds_logic::Int;

#[derive(Clone, Debug, Default)]
pub struct Witness {
    /// What the first function finds on entry. A pointer is a number: zero is null, and two that
    /// lie close together point into one object.
    pub inputs: Vec<(Expr, Int)>,
    /// In the order of the run. Choices that do not matter are left out.
    pub draws: Vec<Repeat>,
    pub leaps: Vec<Leap>,
}

#[derive(Clone, Debug)]
pub struct Repeat {
    pub lap: Vec<Draw>,
    pub times: u64,
}

/// What is chosen on leaving a node: its inputs and volatile reads in order, the result of a
/// function without a body, or the value of the local that it declares.
#[derive(Clone, Debug)]
pub struct Draw {
    pub function: Symbol,
    pub node: NodeId,
    pub values: Vec<Int>,
}

/// An exact closed form: from `before` at the node, a run without undefined behaviour or a failed
/// check leads to `after`, and changes nothing else that is read later.
#[derive(Clone, Debug)]
pub struct Leap {
    pub function: Symbol,
    pub node: NodeId,
    /// Whole integer locals and globals.
    pub before: Vec<(Access, Int)>,
    pub after: Vec<(Access, Int)>,
    pub crossing: Crossing,
    /// Indexes the witness's draws that the run makes on the way.
    pub draws: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum Crossing {
    /// Back to the node, in the same activation.
    Loop { iterations: u64 },
    /// To the same node of a deeper activation. What follows is a run only until that one returns.
    Descent { calls: u64 },
    /// From the entry to the exit.
    Call,
}
