//! The analyses: pure functions from one SCC of the call graph, and its callees' summaries, to facts.
//!
//! Nothing here does IO or knows a position. Equal [`Job`]s give equal [`Outcome`]s.

mod arrays;
mod bounded_index;
mod bounds;
mod budget;
mod clauses;
mod cra;
mod execution;
mod facts;
mod fixpoint;
mod herbrand;
mod horn;
mod interface;
mod memory;
mod model;
mod paths;
mod portfolio;
#[cfg(test)]
mod testing;

pub use bounds::{Bound, Bounds, Estimate, Growth, LoopBound, Obstacle, Resource};
pub use execution::{
    Choice, Chosen, Code, Counterexample, Event, FailingRun, Lap, Role, Start, replay,
};
pub use execution::{Crossing, Draw, Leap, Repeat, Witness};
pub use facts::owner;
pub use fixpoint::{CallSite, Stack, Stacks, Survey};
pub use interface::fact::{Builtin, Fact};
pub use interface::job::{Callers, Engine, GlobalUse, Job, LocalSolver, Member, Settings, World};
pub use interface::outcome::{
    CheckRef, CheckSite, Facts, Finding, Loss, LossSite, Outcome, Reason, Report, Shortfall,
};
pub use interface::summary::Summary;
pub use portfolio::appeal::{Appeal, Lemma, Ruling, hear};
pub use portfolio::component::solve;

/// Terms nest as deeply as the longest path through a function.
pub const STACK_BYTES: usize = 512 << 20;
