//! The worker process's side. It ends as soon as its input closes, even in the middle of a job, so
//! none outlives its parent.

use std::io::{self, stdin, stdout};
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc;
use std::{process, thread};

use holds_engines::{Job, STACK_BYTES, solve};

use super::protocol::{Reply, receive, send};
use crate::threads::{panic_message, spawn};

/// The subcommand with which the running binary must call [`serve_jobs`].
pub const WORKER_SUBCOMMAND: &str = "worker";

pub fn serve_jobs() -> io::Result<()> {
    let (jobs, received) = mpsc::channel::<Job>();
    spawn("jobs", move || {
        while receive(&mut stdin()).is_ok_and(|job| jobs.send(job).is_ok()) {}
        process::exit(0);
    })?;
    let reply = |reply: &Reply| {
        if send(&mut stdout(), reply).is_err() {
            process::exit(0);
        }
    };
    let solver = thread::Builder::new().name("solver".into()).stack_size(STACK_BYTES);
    let solver = solver.spawn(move || {
        for job in received {
            let run = || solve(&job, &mut |outcome| reply(&Reply::Checkpoint(outcome.clone())));
            reply(&match panic::catch_unwind(AssertUnwindSafe(run)) {
                Ok(outcome) => Reply::Done(outcome),
                Err(payload) => Reply::Panicked(panic_message(&*payload)),
            });
        }
    })?;
    solver.join().map_err(|payload| io::Error::other(panic_message(&*payload)))
}
