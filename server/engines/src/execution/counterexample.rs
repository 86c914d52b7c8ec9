//! A run that fails a check, with all that it takes to repeat it.

use std::ops::{Deref, Range};
use std::sync::Arc;

use holds_ir::{CallId, Name, NodeId, Scalar, Symbol};
use serde::{Deserialize, Serialize};

/// Built only from a run of the interpreter that failed the check.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counterexample(pub(super) Arc<FailingRun>);

impl Deref for Counterexample {
    type Target = FailingRun;

    fn deref(&self) -> &FailingRun {
        &self.0
    }
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FailingRun {
    /// How often the first function is called. The last call fails.
    pub calls: usize,
    /// In the order of the run. What it never reads is left out.
    pub choices: Vec<Choice>,
    pub laps: Vec<Lap>,
    /// The size in bytes of each object that the inputs point into.
    pub objects: Vec<u64>,
    /// What the condition reads, each as C writes it and with its value.
    pub values: Vec<(String, String)>,
    /// The way to the check. Of a loop it has the last iteration, and of a recursion the first and
    /// last activation.
    pub path: Vec<(Symbol, Event)>,
    /// Some of it was crossed by a closed form.
    pub has_leaps: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Choice {
    /// As C writes it. Empty where nothing reads the value.
    pub name: String,
    pub role: Role,
    pub ty: Scalar,
    pub value: Chosen,
    /// The value, for people.
    pub text: String,
    /// How often in a row it is made.
    pub times: u64,
}

/// Choices that are made again and again.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lap {
    pub choices: Range<usize>,
    pub times: u64,
}

/// Offsets count bytes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Parameter {
        call: usize,
        index: usize,
        offset: u64,
    },
    Global {
        symbol: Symbol,
        offset: u64,
    },
    Pointee {
        object: usize,
        offset: u64,
    },
    /// `__VERIFIER_nondet_*`
    Input,
    Result(Symbol),
    /// Whether a call of `malloc`, `calloc` or `realloc` fails.
    Allocation,
    Uninitialised,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Chosen {
    Int(i128),
    /// The bits of an `f64`.
    Float(u64),
    Null,
    Object {
        index: usize,
        offset: u64,
    },
    Global(Symbol),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Event {
    Branch {
        from: NodeId,
        to: NodeId,
    },
    /// `index` is into [`holds_ir::Procedure::loops`].
    Loop {
        index: usize,
        iterations: u64,
        is_leap: bool,
    },
    /// A call that has not returned. `folded` activations below it are left out.
    Call {
        call: CallId,
        callee: Name,
        folded: u64,
    },
    Returned {
        call: CallId,
        callee: Name,
        result: Option<String>,
        is_leap: bool,
    },
    /// A closed form leads this many calls deeper.
    Descent {
        calls: u64,
    },
    /// A closed form crosses a cycle that is no loop statement.
    Cycle {
        iterations: u64,
    },
    /// So many steps of a long path are left out.
    Omitted(usize),
}
