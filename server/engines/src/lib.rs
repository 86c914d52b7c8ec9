//! The analyses: pure functions from one SCC of the call graph, and its callees' summaries, to facts.
//!
//! Nothing here does IO or knows a position. Equal [`Job`]s give equal [`Outcome`]s.

mod budget;
mod checks;
mod component;
mod cra;
mod export;
mod fact;
mod facts;
mod function;
mod job;
mod memory;
mod model;
mod outcome;
mod paths;
mod ranges;
mod summary;
mod transition;

pub use component::solve;
pub use fact::Fact;
pub use job::{Callers, Engine, GlobalUse, Job, Member, Settings, World};
pub use outcome::{CheckRef, CheckSite, Facts, Finding, Loss, Outcome, Reason, Report, Shortfall};
pub use summary::Summary;

/// Terms nest as deeply as the longest path through a function.
pub const STACK_BYTES: usize = 512 << 20;
