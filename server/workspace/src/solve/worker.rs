//! The worker process's side. It ends as soon as its input closes, even in the middle of a job, so
//! none outlives its parent.

use std::io::{self, stdin, stdout};
use std::sync::mpsc;
use std::{process, thread};

use holds_engines::{STACK_BYTES, hear, solve};

use super::protocol::{Product, Reply, Work, receive, send};
use crate::threads::{panic_message, spawn};

/// The subcommand with which the running binary must call [`serve_jobs`].
pub const WORKER_SUBCOMMAND: &str = "worker";

pub fn serve_jobs() -> io::Result<()> {
    let (jobs, received) = mpsc::channel::<Work>();
    spawn("jobs", move || {
        while receive(&mut stdin()).is_ok_and(|job| jobs.send(job).is_ok()) {}
        process::exit(0);
    })?;
    for job in received {
        reply(&match solve_on_new_thread(job)? {
            Ok(product) => Reply::Done(product),
            Err(payload) => Reply::Panicked(panic_message(&*payload)),
        });
    }
    Ok(())
}

/// Z3's context is thread-local, and an outcome must not depend on the jobs before it.
fn solve_on_new_thread(work: Work) -> io::Result<thread::Result<Product>> {
    let solver = thread::Builder::new().name("solver".into()).stack_size(STACK_BYTES);
    let save = |product| reply(&Reply::Checkpoint(product));
    let run = move || match work {
        Work::Solve(job) => {
            Product::Outcome(solve(&job, &mut |it| save(Product::Outcome(it.clone()))))
        }
        Work::Hear(appeal) => {
            Product::Ruling(hear(&appeal, &mut |it| save(Product::Ruling(it.clone()))))
        }
    };
    Ok(solver.spawn(run)?.join())
}

fn reply(reply: &Reply) {
    if send(&mut stdout(), reply).is_err() {
        process::exit(0);
    }
}
