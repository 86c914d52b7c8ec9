//! The analyses: pure functions from one SCC of the call graph, and its callees' summaries, to facts.
//!
//! Nothing here does IO or knows a position. Equal [`Job`]s give equal [`Outcome`]s.

mod appeal;
mod arrays;
mod bounded_index;
mod bounds;
mod budget;
mod checks;
mod clauses;
mod component;
mod conclusions;
mod cra;
mod execution;
mod export;
mod fact;
mod facts;
mod fixpoint;
mod function;
mod herbrand;
mod horn;
mod job;
mod memory;
mod model;
mod outcome;
mod paths;
mod program;
mod recursion;
mod summary;
mod survey;
#[cfg(test)]
mod testing;
mod transition;
mod witness;

pub use appeal::{Appeal, Lemma, Ruling, hear};
pub use bounds::{Bound, Bounds, Estimate, Growth, LoopBound, Obstacle, Resource};
pub use component::solve;
pub use execution::{
    Choice, Chosen, Code, Counterexample, Event, FailingRun, Lap, Role, Start, replay,
};
pub use fact::{Builtin, Fact};
pub use facts::owner;
pub use job::{Callers, Engine, GlobalUse, Job, LocalSolver, Member, Settings, World};
pub use outcome::{
    CheckRef, CheckSite, Facts, Finding, Loss, LossSite, Outcome, Reason, Report, Shortfall,
};
pub use summary::Summary;
pub use survey::{CallSite, Stack, Stacks, Survey};
pub use witness::{Crossing, Draw, Leap, Repeat, Witness};

/// Terms nest as deeply as the longest path through a function.
pub const STACK_BYTES: usize = 512 << 20;
