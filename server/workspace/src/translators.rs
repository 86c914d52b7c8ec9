//! Translates files on several threads. A file always goes to the same front end, which has its caches.

use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Arc;
use std::thread;

use holds_syntax::{Frontend, Options};

use crate::Problem;
use crate::digest::Digest;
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

pub struct Translators(Vec<Frontend>);

impl Default for Translators {
    fn default() -> Self {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        Self((0..cores.min(TRANSLATING_THREADS)).map(|_| Frontend::default()).collect())
    }
}

impl Translators {
    /// One result for each order.
    pub fn translate(&mut self, orders: &[Order], files: &Files) -> Vec<Translated> {
        let count = self.0.len();
        let lanes = orders.iter().map(|it| Digest::of(&it.path.to_string_lossy()).residue(count));
        let lanes = Vec::from_iter(lanes);
        let mut results = Vec::from_iter(orders.iter().map(|_| None));
        let mut shares = Vec::from_iter(self.0.iter_mut().map(|frontend| (frontend, Vec::new())));
        for ((order, result), &lane) in orders.iter().zip(&mut results).zip(&lanes) {
            shares[lane].1.push((order, result));
        }
        shares.retain(|(_, share)| !share.is_empty());
        thread::scope(|scope| {
            for (frontend, share) in shares {
                let work = move || {
                    for (order, result) in share {
                        *result = Some(translate(frontend, order, files));
                    }
                };
                // A thread that cannot start leaves its results absent.
                let thread = thread::Builder::new().name("translator".into());
                thread.stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            }
        });
        let all = results.into_iter().zip(orders).zip(lanes);
        all.map(|((result, order), lane)| {
            result.unwrap_or_else(|| translate(&mut self.0[lane], order, files))
        })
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
