//! Solves what is wanted, bottom-up, and nothing that the cache has.
//!
//! A job depends only on its callees' summaries, so results do not depend on the order of solving,
//! the number of workers or the cache.

mod cache;
mod code;
mod job;
mod pool;
mod process;
mod progress;
mod protocol;
mod store;
mod wave;
mod worker;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use self::cache::{Answer, Cache};
pub use self::job::{ANYTHING, assemble};
use self::pool::{Finished, Pool, Task};
pub use self::process::{Inbox, Message};
pub use self::progress::Progress;
use self::progress::Step;
use self::protocol::Product;
pub use self::store::{Store, cache_folder};
pub use self::wave::Priority;
pub use self::worker::{WORKER_SUBCOMMAND, serve_jobs};
use crate::Problem;
use crate::digest::Digest;
use crate::limits::{CACHE_BYTES, DISK_BYTES, JOB_TIME};

#[derive(Clone, Debug)]
pub struct Solving {
    pub workers: NonZero<usize>,
    /// From a job's start or last checkpoint.
    pub time_limit: Duration,
    pub cache: bool,
    /// Where the cache outlives the process.
    pub cache_folder: Option<PathBuf>,
}

impl Default for Solving {
    fn default() -> Self {
        let workers = std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        Self { workers, time_limit: JOB_TIME, cache: true, cache_folder: cache_folder() }
    }
}

impl Solving {
    pub(crate) fn store(&self) -> Option<Store> {
        Store::open(self.cache_folder.as_ref().filter(|_| self.cache)?, DISK_BYTES)
    }
}

/// How many function summaries were computed, and how many were taken from earlier work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub analysed: usize,
    pub reused: usize,
}

/// A step of the program at an index.
type Address = (Step, usize);

/// A place in the queue. Quick jobs take next to no time, so all of them go first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    is_slow: bool,
    priority: Priority,
    address: Address,
}

pub struct Scheduler {
    solving: Solving,
    cache: Cache,
    store: Option<Store>,
    pool: Pool,
    queue: BTreeMap<Turn, Task>,
    /// Who waits for each job that is queued or running.
    waiting: FxHashMap<Digest, Vec<Address>>,
    pub programs: Vec<Progress>,
    pub counters: Counters,
    /// Only the cache answers.
    is_paused: bool,
}

impl Scheduler {
    pub fn new(solving: Solving, inbox: Inbox) -> Self {
        let mut pool = Pool::new(inbox, solving.time_limit);
        pool.warm_up();
        let cache = Cache::new(if solving.cache { CACHE_BYTES } else { 0 });
        let store = solving.store();
        let (queue, waiting, programs, counters) = Default::default();
        Self { solving, cache, store, pool, queue, waiting, programs, counters, is_paused: false }
    }

    /// Replaces all that was wanted. A running job goes on while the new programs may need it.
    pub fn start(&mut self, programs: Vec<Progress>) {
        self.replace(programs);
        self.dispatch();
    }

    /// As [`Self::start`], and what the cache lacks first gets an answer from the quickest engine.
    pub fn start_with_quick_waves(&mut self, programs: Vec<Progress>) {
        self.replace(programs);
        self.advance_each(Progress::start_quick);
        self.dispatch();
    }

    /// Sorts the queue again, after the programs' priorities have changed.
    pub fn reorder(&mut self) {
        let queue = std::mem::take(&mut self.queue).into_iter();
        self.queue.extend(queue.map(|(turn @ Turn { address: (step, index), .. }, task)| {
            (Turn { priority: self.programs[index].priority(step), ..turn }, task)
        }));
    }

    fn replace(&mut self, programs: Vec<Progress>) {
        self.cache.age();
        self.queue.clear();
        self.waiting.clear();
        self.programs.clear();
        self.collect();
        self.programs = programs;
        self.advance_each(|program| program.start());
    }

    fn advance_each(&mut self, steps: impl Fn(&mut Progress) -> Vec<Step>) {
        let ready =
            self.programs.iter_mut().enumerate().flat_map(|(index, program)| {
                steps(program).into_iter().map(move |step| (step, index))
            });
        let ready = ready.collect();
        self.advance(ready);
    }

    pub fn receive(&mut self, message: Message) {
        self.pool.receive(message);
    }

    pub fn expire(&mut self) {
        self.pool.expire();
    }

    /// Passes finished jobs on to their callers, and gives the free workers their next jobs.
    pub fn dispatch(&mut self) {
        self.collect();
        loop {
            self.cancel_unwanted();
            self.fill_workers();
            if !self.collect() {
                break;
            }
        }
    }

    /// Pausing ends the running jobs. The next [`Self::start`] queues them again.
    pub fn set_paused(&mut self, is_paused: bool) {
        self.is_paused = is_paused;
        if is_paused {
            self.pool.cancel_all();
        }
    }

    pub fn is_idle(&self) -> bool {
        self.waiting.is_empty() || self.is_paused
    }

    pub fn is_held_up(&self) -> bool {
        self.is_paused && !self.waiting.is_empty()
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.pool.next_deadline()
    }

    pub fn problem(&self) -> Option<&Problem> {
        self.store.as_ref()?.problem.as_ref()
    }

    fn recall(&self, task: &Task) -> Option<Answer> {
        self.cache.get(task.key).or_else(|| {
            let product = self.store.as_ref()?.get(task.key);
            let product = product.filter(|it: &Product| it.fits(&task.work))?;
            let answer = Answer::new(product);
            self.cache.insert(task.key, answer.clone());
            Some(answer)
        })
    }

    fn collect(&mut self) -> bool {
        let finished = self.pool.take_finished();
        let any = !finished.is_empty();
        for Finished { task: Task { key, is_counted, .. }, product, is_whole } in finished {
            // What the clock or a crash cut short may go better in another process.
            if let Some(store) = self.store.as_mut().filter(|_| is_whole) {
                store.put(key, &product);
            }
            let answer = Answer::new(product);
            self.cache.insert(key, answer.clone());
            self.queue.retain(|_, task| task.key != key);
            let waiting = self.waiting.remove(&key).unwrap_or_default();
            let users = waiting.iter().filter(|it| matches!(it.0, Step::Full(_))).count();
            let computed = usize::from(is_counted);
            self.counters.analysed += answer.summary_count() * computed;
            self.counters.reused += answer.summary_count() * users.saturating_sub(computed);
            let ready = waiting.into_iter().flat_map(|it| self.record(it, &answer)).collect();
            self.advance(ready);
        }
        if any {
            self.end_quick_waves();
        }
        any
    }

    fn end_quick_waves(&mut self) {
        for index in (0..self.programs.len()).filter(|&it| self.programs[it].end_quick()) {
            self.waiting.retain(|_, waiting| {
                waiting.retain(|&(step, of)| of != index || !matches!(step, Step::Quick(_)));
                !waiting.is_empty()
            });
            self.queue.retain(|_, task| self.waiting.contains_key(&task.key));
        }
    }

    fn record(&mut self, (step, index): Address, answer: &Answer) -> Vec<Address> {
        self.programs[index].record(step, answer).into_iter().map(|next| (next, index)).collect()
    }

    /// Answers ready steps from the cache as far up as it goes, and queues the rest.
    fn advance(&mut self, mut ready: Vec<Address>) {
        while let Some(address @ (step, index)) = ready.pop() {
            let task = self.programs[index].task(step);
            if let Some(answer) = self.recall(&task) {
                self.counters.reused += answer.summary_count() * usize::from(task.is_counted);
                ready.extend(self.record(address, &answer));
                continue;
            }
            let waiting = self.waiting.entry(task.key).or_default();
            waiting.push(address);
            if waiting.len() == 1 && self.pool.running().all(|it| it.key != task.key) {
                let is_slow = !matches!(step, Step::Quick(_));
                let priority = self.programs[index].priority(step);
                self.queue.insert(Turn { is_slow, priority, address }, task);
            }
        }
    }

    /// The running jobs that nothing waits for, each as its key and shape.
    fn orphans(&self) -> Vec<(Digest, Digest)> {
        let orphans = self.pool.running().filter(|task| !self.waiting.contains_key(&task.key));
        orphans.map(|task| (task.key, task.shape)).collect()
    }

    /// An orphan is spared while its own code waits for callees, whose summaries may not change.
    fn cancel_unwanted(&mut self) {
        let orphans = self.orphans();
        if orphans.is_empty() {
            return;
        }
        let blocked = self.programs.iter().map(|it| &it.full).flat_map(|wave| {
            wave.unsolved().filter(|&it| !wave.is_ready(it)).map(|it| wave.shape(it))
        });
        let blocked: FxHashSet<_> = blocked.collect();
        for (key, _) in orphans.into_iter().filter(|(_, shape)| !blocked.contains(shape)) {
            self.pool.cancel(key);
        }
    }

    fn fill_workers(&mut self) {
        while let Some(&first) = self.queue.keys().next().filter(|_| !self.is_paused) {
            let (busy, workers) = (self.pool.running().count(), self.solving.workers.get());
            // What is being typed gets a spare worker, so that it never waits behind long jobs.
            let typed = || self.queue.keys().copied().find(|it| it.priority == Priority::Edited);
            let next = match busy.cmp(&workers) {
                Ordering::Less => Some(first),
                Ordering::Equal => typed(),
                Ordering::Greater => None,
            };
            if let Some(task) = next.and_then(|turn| self.queue.remove(&turn)) {
                self.pool.start(task);
            } else {
                let Some((orphan, _)) = self.orphans().pop() else { break };
                self.pool.cancel(orphan);
            }
        }
    }
}
