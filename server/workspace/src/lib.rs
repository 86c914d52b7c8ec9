//! Files, projects, linking, the cache, scheduling and worker processes. Knows no LSP.
//!
//! Data flows one way: files → units → plan → jobs → outcomes → appeals → snapshot. [`check`] runs that once,
//! and a [`Session`] again after each change. Both give the same results for the same text.
//! Use them, and their snapshots, on a thread from [`spawn`].

mod batch;
mod digest;
mod files;
mod limits;
mod link;
mod loader;
mod problem;
mod program;
mod project;
mod results;
mod session;
mod setup;
mod solve;
mod survey;
mod threads;
mod translators;
mod vocabulary;

pub use batch::{Refusal, Request, check};
pub use files::{Columns, Draft, Identity, Lines, Position, RewriteError, resolve, rewritten};
pub use problem::Problem;
pub use project::{
    Analysis, CallDepth, Effort, Engines, OptionalChecks, Overrides, PROJECT_FILES, SolverName,
    TargetName, check_name,
};
pub use results::{
    Call, Cause, Chain, Check, Demand, Doubt, Failure, Function, Lemma, Linkage, Location, Need,
    Note, Refutation, Requirement, Results, Snapshot, Status, Verdict, Waypoint, resource_name,
};
pub use session::{Change, Session};
pub use setup::{Setup, UnitSetup, setup};
pub use solve::{Counters, Solving, WORKER_SUBCOMMAND, cache_folder, serve_jobs};
pub use survey::{
    CalledWith, Frame, Inquiry, NoStacks, Purpose, Stack, StackQuestion, Stacks, Surveyed,
    Surveyor, called_with, survey,
};
pub use threads::spawn;
