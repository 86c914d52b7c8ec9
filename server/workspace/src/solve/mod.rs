//! Solves what is wanted, bottom-up, and nothing that the cache has.
//!
//! A job depends only on its callees' summaries, so results do not depend on the order of solving,
//! the number of workers or the cache.

mod cache;
mod pool;
mod process;
mod protocol;
mod wave;
mod worker;

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZero;
use std::sync::Arc;
use std::time::{Duration, Instant};

use holds_engines::Engine;
use rustc_hash::{FxHashMap, FxHashSet};

use self::cache::{Cache, Solved};
use self::pool::{Pool, Task};
pub use self::process::{Inbox, Message};
pub use self::wave::{Priority, Wave};
pub use self::worker::{WORKER_SUBCOMMAND, serve_jobs};
use crate::digest::Digest;
use crate::limits::{CACHE_BYTES, JOB_TIME};
use crate::link::ComponentId;

#[derive(Clone, Debug)]
pub struct Solving {
    pub engines: BTreeSet<Engine>,
    pub workers: NonZero<usize>,
    /// From a job's start or last checkpoint.
    pub time_limit: Duration,
    pub cache: bool,
}

impl Default for Solving {
    fn default() -> Self {
        let workers = std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        Self { engines: Engine::ALL.into(), workers, time_limit: JOB_TIME, cache: true }
    }
}

/// How many function summaries were computed, and how many were taken from earlier work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub analysed: usize,
    pub reused: usize,
}

/// A component of the wave at an index.
type Address = (usize, ComponentId);

pub struct Scheduler {
    solving: Solving,
    cache: Cache,
    pool: Pool,
    queue: BTreeMap<(Priority, Address), Task>,
    /// Who waits for each job that is queued or running.
    waiting: FxHashMap<Digest, Vec<Address>>,
    pub waves: Vec<Wave>,
    pub counters: Counters,
}

impl Scheduler {
    pub fn new(solving: Solving, inbox: Inbox) -> Self {
        let mut pool = Pool::new(inbox, solving.time_limit);
        pool.warm_up();
        let cache = Cache::new(if solving.cache { CACHE_BYTES } else { 0 });
        let (queue, waiting, waves, counters) = Default::default();
        Self { solving, cache, pool, queue, waiting, waves, counters }
    }

    /// Replaces all that was wanted. A running job goes on while the new waves may need it.
    pub fn start(&mut self, waves: Vec<Wave>) {
        self.queue.clear();
        self.waiting.clear();
        self.waves.clear();
        self.collect();
        self.waves = waves;
        let ready = self.waves.iter().enumerate().flat_map(|(index, wave)| {
            wave.unsolved().filter(|&it| wave.is_ready(it)).map(move |it| (index, it))
        });
        self.advance(ready.collect());
        self.dispatch();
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

    pub fn is_idle(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.pool.next_deadline()
    }

    fn collect(&mut self) -> bool {
        let finished = self.pool.take_finished();
        let any = !finished.is_empty();
        for (key, outcome) in finished {
            let solved = Arc::new(Solved::new(outcome));
            self.cache.insert(key, solved.clone());
            self.queue.retain(|_, task| task.key != key);
            let waiting = self.waiting.remove(&key).unwrap_or_default();
            self.counters.analysed += solved.summaries.len();
            self.counters.reused += solved.summaries.len() * waiting.len().saturating_sub(1);
            let ready = waiting.into_iter().flat_map(|it| self.record(it, &solved)).collect();
            self.advance(ready);
        }
        any
    }

    fn record(&mut self, (wave, component): Address, solved: &Arc<Solved>) -> Vec<Address> {
        let ready = self.waves[wave].record(component, solved.clone());
        ready.into_iter().map(|caller| (wave, caller)).collect()
    }

    /// Answers ready components from the cache as far up as it goes, and queues the rest.
    fn advance(&mut self, mut ready: Vec<Address>) {
        while let Some(address @ (wave, component)) = ready.pop() {
            let wave = &self.waves[wave];
            let (key, job) = wave.job(component, &self.solving.engines);
            if let Some(solved) = self.cache.get(key) {
                self.counters.reused += solved.summaries.len();
                ready.extend(self.record(address, &solved));
                continue;
            }
            let waiting = self.waiting.entry(key).or_default();
            waiting.push(address);
            if waiting.len() == 1 && self.pool.running().all(|task| task.key != key) {
                let priority = wave.priorities[component].expect("only what is wanted is ready");
                let task = Task { key, shape: wave.shape(component), job: Arc::new(job) };
                self.queue.insert((priority, address), task);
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
        let blocked = self.waves.iter().flat_map(|wave| {
            wave.unsolved().filter(|&it| !wave.is_ready(it)).map(|it| wave.shape(it))
        });
        let blocked: FxHashSet<_> = blocked.collect();
        for (key, _) in orphans.into_iter().filter(|(_, shape)| !blocked.contains(shape)) {
            self.pool.cancel(key);
        }
    }

    fn fill_workers(&mut self) {
        while let Some(&(priority, _)) = self.queue.keys().next() {
            // What is being typed gets a spare worker, so that it never waits behind long jobs.
            let workers = self.solving.workers.get() + usize::from(priority == Priority::Edited);
            if self.pool.running().count() >= workers {
                let Some((orphan, _)) = self.orphans().pop() else { break };
                self.pool.cancel(orphan);
            } else if let Some((_, task)) = self.queue.pop_first() {
                self.pool.start(task);
            }
        }
    }
}
