//! Runs jobs in worker processes. Every job that is not cancelled gets a sound outcome, whatever
//! its worker does: one that goes for the time limit without a checkpoint is killed.

use std::sync::Arc;
use std::time::{Duration, Instant};

use holds_engines::{Finding, Outcome, Reason, Report, Ruling, Shortfall};

use super::process::{Inbox, Message, Process};
use super::protocol::{Product, Reply, Work};
use crate::digest::Digest;
use crate::limits::JOB_ATTEMPTS;

pub struct Task {
    pub key: Digest,
    pub shape: Digest,
    pub work: Arc<Work>,
    /// Its summaries count as analysed.
    pub is_counted: bool,
}

pub struct Finished {
    pub task: Task,
    pub product: Product,
    /// The worker got to the end, so another would give the same.
    pub is_whole: bool,
}

struct Attempt {
    task: Task,
    process: Process,
    number: u32,
    deadline: Instant,
    checkpoint: Option<Product>,
}

pub struct Pool {
    inbox: Inbox,
    time_limit: Duration,
    idle: Vec<Process>,
    running: Vec<Attempt>,
    finished: Vec<Finished>,
    started: u64,
}

impl Pool {
    pub fn new(inbox: Inbox, time_limit: Duration) -> Self {
        let (idle, running, finished) = Default::default();
        Self { inbox, time_limit, idle, running, finished, started: 0 }
    }

    /// Starts a process now, so that it has loaded by the time of the first job.
    pub fn warm_up(&mut self) {
        let process = self.take_process();
        self.idle.extend(process);
    }

    pub fn running(&self) -> impl Iterator<Item = &Task> {
        self.running.iter().map(|attempt| &attempt.task)
    }

    pub fn start(&mut self, task: Task) {
        self.attempt(task, 1, None);
    }

    pub fn cancel(&mut self, key: Digest) {
        self.running.retain(|attempt| attempt.task.key != key);
    }

    pub fn cancel_all(&mut self) {
        self.running.clear();
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.running.iter().map(|attempt| attempt.deadline).min()
    }

    pub fn receive(&mut self, Message { process, reply }: Message) {
        self.idle.retain(|idle| idle.id != process);
        let Some(index) = self.running.iter().position(|it| it.process.id == process) else {
            return;
        };
        let mut attempt = self.running.swap_remove(index);
        let cause = match reply {
            Some(Reply::Checkpoint(product)) if product.fits(&attempt.task.work) => {
                let (checkpoint, deadline) = (Some(product), self.deadline(&attempt.task));
                return self.running.push(Attempt { checkpoint, deadline, ..attempt });
            }
            Some(Reply::Done(product)) if product.fits(&attempt.task.work) => {
                self.idle.push(attempt.process);
                return self.finished.push(Finished {
                    task: attempt.task,
                    product,
                    is_whole: true,
                });
            }
            Some(Reply::Checkpoint(_) | Reply::Done(_)) => "its answer does not fit the job".into(),
            Some(Reply::Panicked(message)) => message,
            None if attempt.number < JOB_ATTEMPTS => {
                // Whatever killed this one may have killed the idle ones too.
                self.idle.clear();
                return self.attempt(attempt.task, attempt.number + 1, attempt.checkpoint);
            }
            None => format!("its process ended with {}", attempt.process.end()),
        };
        self.give_up(attempt.task, attempt.checkpoint, &Shortfall::Crash(cause));
    }

    /// Kills the workers that are past their deadline. Call it only with no message waiting.
    pub fn expire(&mut self) {
        let now = Instant::now();
        for attempt in Vec::from_iter(self.running.extract_if(.., |it| it.deadline <= now)) {
            self.give_up(attempt.task, attempt.checkpoint, &Shortfall::Time);
        }
    }

    pub fn take_finished(&mut self) -> Vec<Finished> {
        std::mem::take(&mut self.finished)
    }

    fn deadline(&self, task: &Task) -> Instant {
        Instant::now() + self.time_limit * task.work.effort()
    }

    fn take_process(&mut self) -> std::io::Result<Process> {
        self.started += 1;
        self.idle.pop().map_or_else(|| Process::start(self.started, self.inbox.clone()), Ok)
    }

    fn attempt(&mut self, task: Task, number: u32, checkpoint: Option<Product>) {
        match self.take_process() {
            Ok(process) => {
                process.send(task.work.clone());
                let deadline = self.deadline(&task);
                self.running.push(Attempt { task, process, number, deadline, checkpoint });
            }
            Err(error) => {
                let cause = format!("its process could not be started: {error}");
                self.give_up(task, checkpoint, &Shortfall::Crash(cause));
            }
        }
    }

    fn give_up(&mut self, task: Task, checkpoint: Option<Product>, shortfall: &Shortfall) {
        let product = match (checkpoint, &*task.work) {
            (Some(Product::Outcome(saved)), _) => Product::Outcome(cut_short(saved, shortfall)),
            (Some(ruling), _) => ruling,
            (None, Work::Solve(job)) => Product::Outcome(Outcome::abandoned(job, shortfall)),
            (None, Work::Hear(_)) => Product::Ruling(Ruling::default()),
        };
        self.finished.push(Finished { task, product, is_whole: false });
    }
}

/// Gives the cause to the members that a checkpoint had not finished.
///
/// Among several members, those are the ones marked as out of time. A lone member's checkpoint is
/// always from the middle of its analysis.
fn cut_short(mut checkpoint: Outcome, shortfall: &Shortfall) -> Outcome {
    let is_alone = checkpoint.reports.len() == 1;
    let is_unfinished = |report: &Report| is_alone || report.shortfall == Some(Shortfall::Time);
    for report in checkpoint.reports.iter_mut().filter(|it| is_unfinished(it)) {
        report.shortfall = Some(shortfall.clone());
        for (_, finding) in &mut report.findings {
            if let Finding::Unknown { reason: Reason::Unfinished(cause), .. } = finding {
                *cause = shortfall.clone();
            }
        }
    }
    checkpoint
}

#[cfg(test)]
mod tests {
    use holds_engines::{Callers, Job, Member};

    use super::*;
    use crate::link::tests::link;

    /// The members' shortfalls after a crash, given those of the last checkpoint.
    fn after_crash(shortfalls: &[Option<Shortfall>]) -> Vec<Option<Shortfall>> {
        let plan = link(&["void f(void) {}"], None);
        let member =
            |_| Member { procedure: plan.body(0).procedure.clone(), callers: Callers::Any };
        let job = Job {
            members: shortfalls.iter().map(member).collect(),
            callees: Default::default(),
            opaque: Default::default(),
            globals: Default::default(),
            settings: crate::Analysis::default().settings(plan.world),
        };
        let mut checkpoint = Outcome::abandoned(&job, &Shortfall::Time);
        for (report, shortfall) in checkpoint.reports.iter_mut().zip(shortfalls) {
            report.shortfall = shortfall.clone();
        }
        cut_short(checkpoint, &crash()).reports.into_iter().map(|it| it.shortfall).collect()
    }

    fn crash() -> Shortfall {
        Shortfall::Crash("killed".into())
    }

    #[test]
    fn only_unfinished_members_take_the_cause() {
        assert_eq!(
            after_crash(&[None, Some(Shortfall::Budget), Some(Shortfall::Time)]),
            [None, Some(Shortfall::Budget), Some(crash())]
        );
        assert_eq!(after_crash(&[None]), [Some(crash())]);
    }
}
