//! Resource bounds (Kincaid, Breck, Boroujeni and Reps, "Compositional Recurrence Analysis
//! Revisited", section 5), from the loops' summaries and from ranking functions.
//!
//! A resource is a ghost variable. An upper bound is shown at each place where it grows, and so holds
//! for every prefix of every run. A lower bound holds for the runs that return.

mod balance;
mod cost;
mod counting;
mod counts;
mod extent;
mod flow;
mod invariants;
mod laps;
mod phases;
mod phrase;
mod ranking;
mod recursion;
mod shown;
mod steps;
mod stored;
mod strings;
mod tree;

use std::collections::BTreeMap;

use holds_ir::CallId;
use serde::{Deserialize, Serialize};

pub(crate) use self::flow::Flow;
pub(crate) use self::recursion::of_recursion;
pub(crate) use self::shown::analyse;
pub(crate) use self::stored::{Costs, Measure};
use crate::Fact;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Resource {
    /// Each return of a loop to its head, and each call. A function without a body takes none itself.
    Steps,
    /// Frames of functions with a body, its own included.
    StackDepth,
    /// Bytes that it has allocated and not freed, at the most and on return.
    HeapPeak,
    Heap,
    /// The sum of the arguments of `tick`, on return and at the most.
    Ticks,
    TicksPeak,
}

impl Resource {
    pub const ALL: [Self; 6] =
        [Self::Steps, Self::StackDepth, Self::HeapPeak, Self::Heap, Self::Ticks, Self::TicksPeak];
}

/// In O(base^n * n^degree * log(n)^logs), where n bounds the magnitude of the inputs.
/// The order is that of growth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Growth {
    pub base: Option<u32>,
    pub degree: u32,
    pub logs: u32,
}

impl Growth {
    /// The least d with it in O(n^d).
    pub fn polynomial_degree(self) -> Option<u32> {
        self.base.is_none().then_some(self.degree + u32::from(self.logs > 0))
    }
}

/// Why there is no upper bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Obstacle {
    /// Indexes the procedure's loops. It may not end, or the inputs do not say when it does.
    Loop(usize),
    /// A cycle made with `goto`.
    Jump,
    /// Its callee has no bound, or the inputs do not bound its arguments.
    Call(CallId),
    /// The function's recursion, whose depth has no bound.
    Recursion,
    /// The bound that was found has a number too large to mean anything.
    Astronomical,
    /// A budget ran out, or the engine that finds bounds is off.
    Unfinished,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Estimate {
    pub value: Fact,
    pub growth: Growth,
}

/// Over the values on entry, like a precondition.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bound {
    pub upper: Result<Estimate, Obstacle>,
    pub lower: Option<Estimate>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LoopBound {
    /// The most returns to its head each time it is entered, over what it leaves unchanged.
    pub iterations: Option<Estimate>,
    /// Not negative where an iteration starts that goes round, and smaller after it.
    pub variant: Option<Fact>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    /// Empty if none were looked for.
    pub resources: BTreeMap<Resource, Bound>,
    /// Indexed like the procedure's loops, or empty.
    pub loops: Vec<LoopBound>,
}
