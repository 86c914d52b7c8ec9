//! Translates files on several threads. A new file goes to the first front end that is free, and
//! from then on to that one, which has its caches.

use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use holds_syntax::{Frontend, Options};
use rustc_hash::FxHashMap;

use crate::Problem;
use crate::files::Files;
use crate::limits::{STACK_BYTES, TRANSLATING_THREADS};
use crate::program::Source;
use crate::threads::panic_message;

pub struct Order<'a> {
    pub path: &'a Path,
    pub options: Options,
    /// Its last translation with these options.
    pub earlier: Option<Arc<Source>>,
}

pub type Translated = Result<Arc<Source>, Problem>;

pub struct Translators {
    frontends: Vec<Frontend>,
    /// The front end of each file that has been translated.
    lanes: FxHashMap<PathBuf, usize>,
}

impl Default for Translators {
    fn default() -> Self {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        let frontends = (0..cores.min(TRANSLATING_THREADS)).map(|_| Frontend::default());
        Self { frontends: frontends.collect(), lanes: FxHashMap::default() }
    }
}

impl Translators {
    /// One result for each order.
    pub fn translate(&mut self, orders: &[Order], files: &Files) -> Vec<Translated> {
        let in_lane = |lane: Option<&usize>| {
            Vec::from_iter((0..orders.len()).filter(|&it| self.lanes.get(orders[it].path) == lane))
        };
        let (new, taken) = (in_lane(None), AtomicUsize::new(0));
        let take_new = || new.get(taken.fetch_add(1, Relaxed)).copied();
        let finished = thread::scope(|scope| {
            let start = |(lane, frontend): (usize, _)| {
                let own = in_lane(Some(&lane));
                (!own.is_empty() || lane < new.len()).then_some(())?;
                let work = move || {
                    let frontend: &mut Frontend = frontend;
                    let share = own.into_iter().chain(std::iter::from_fn(take_new));
                    Vec::from_iter(
                        share.map(|it| (it, lane, translate(frontend, &orders[it], files))),
                    )
                };
                let thread = thread::Builder::new().name("translator".into());
                thread.stack_size(STACK_BYTES).spawn_scoped(scope, work).ok()
            };
            let threads = Vec::from_iter(self.frontends.iter_mut().enumerate().filter_map(start));
            Vec::from_iter(threads.into_iter().flat_map(|it| it.join().unwrap_or_default()))
        });
        let mut results = Vec::from_iter(orders.iter().map(|_| None));
        for (index, lane, result) in finished {
            self.lanes.insert(orders[index].path.into(), lane);
            results[index] = Some(result);
        }
        // A thread that could not start has left its results absent.
        let mut here = |order| translate(&mut self.frontends[0], order, files);
        results
            .into_iter()
            .zip(orders)
            .map(|(it, order)| it.unwrap_or_else(|| here(order)))
            .collect()
    }
}

fn translate(frontend: &mut Frontend, order: &Order, files: &Files) -> Translated {
    let Order { path, options, earlier } = order;
    let buffer = files.buffer(path).map_err(|it| Problem::unreadable(path, &it))?;
    let run = || {
        let translation = match earlier {
            Some(it) => frontend.retranslate(&it.translation, path, &buffer, options, files),
            None => frontend.translate(path, &buffer, options, files),
        };
        Arc::new(Source::new(translation, options.clone(), files, earlier.as_deref()))
    };
    panic::catch_unwind(AssertUnwindSafe(run)).map_err(|payload| {
        *frontend = Frontend::default();
        let cause = panic_message(&*payload);
        Problem::error(path, format!("a bug in holds stopped it being read: {cause}"))
    })
}
