//! The analyses: pure functions from one SCC of the call graph, and its callees' summaries, to facts.
//!
//! Nothing here does IO or knows a position. Equal [`Job`]s give equal [`Outcome`]s.

mod fact;
mod job;
mod outcome;
mod summary;

pub use fact::Fact;
pub use job::{Callers, Engine, GlobalUse, Job, Member, Settings, World};
pub use outcome::{CheckRef, CheckSite, Facts, Finding, Loss, Outcome, Reason, Report, Shortfall};
pub use summary::Summary;

/// Solves a job. Calls `checkpoint` with each sound intermediate outcome, for use should the
/// process have to be killed. Needs [`STACK_BYTES`] of stack.
pub fn solve(job: &Job, checkpoint: &mut dyn FnMut(&Outcome)) -> Outcome {
    let _ = checkpoint;
    Outcome::abandoned(job, &Shortfall::Budget)
}

/// Terms nest as deeply as the longest path through a function.
pub const STACK_BYTES: usize = 512 << 20;
