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
        reply(&solve_on_new_thread(job)?);
    }
    Ok(())
}

/// Z3's context is thread-local, and an outcome must not depend on the jobs before it.
fn solve_on_new_thread(work: Work) -> io::Result<Reply> {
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
    let ended = solver.spawn(run)?.join();
    Ok(ended.map_or_else(|payload| Reply::Panicked(panic_message(&*payload)), Reply::Done))
}

fn reply(reply: &Reply) {
    if send(&mut stdout(), reply).is_err() {
        process::exit(0);
    }
}

#[cfg(test)]
mod tests {
    use holds_engines::{Callers, Finding, Job, Outcome, Shortfall};

    use super::*;
    use crate::link::tests::link;

    #[test]
    fn a_panic_costs_one_job_its_precision_and_the_next_is_solved() {
        let plan = link(&["void f(void) { int x = 1; assert(x == 1); }"], None);
        let settings = crate::Analysis::default().settings(plan.world);
        let (_, job) = crate::solve::assemble(&plan, &[(0, Callers::Any)], |_| None, &settings);
        let without_members = Job { members: Vec::new(), ..job.clone() };
        let Ok(Reply::Panicked(cause)) = solve_on_new_thread(Work::Solve(without_members)) else {
            panic!("it was solved");
        };
        let in_its_place = Outcome::abandoned(&job, &Shortfall::Crash(cause));
        assert!(matches!(in_its_place.reports[0].findings[..], [(_, Finding::Unknown { .. })]));
        let Ok(Reply::Done(Product::Outcome(next))) = solve_on_new_thread(Work::Solve(job)) else {
            panic!("it was not solved");
        };
        assert!(matches!(next.reports[0].findings[..], [(_, Finding::Proved(_))]));
    }
}
