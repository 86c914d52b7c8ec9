//! Shares a test's inputs among the cores.

use std::sync::Mutex;
use std::thread;

/// Each input with its result, in any order.
pub fn on_every_core<I: Sync, R: Send>(inputs: &[I], run: impl Fn(&I) -> R + Sync) -> Vec<(&I, R)> {
    let pending = Mutex::new(inputs.iter());
    let next = || pending.lock().unwrap().next();
    let work = || Vec::from_iter(std::iter::from_fn(next).map(|it| (it, run(it))));
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let threads = Vec::from_iter((0..cores).map(|_| scope.spawn(work)));
        threads.into_iter().flat_map(|it| it.join().unwrap()).collect()
    })
}
