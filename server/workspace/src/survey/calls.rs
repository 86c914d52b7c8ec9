//! How each of many functions is called. Neighbours share a survey, whose answers are kept on disk.

use std::sync::{Mutex, MutexGuard};
use std::thread;

use super::inquiry::{Batch, batches};
use super::reading::{CalledWith, Entries};
use super::{survey, survey_thread};
use crate::Function;
use crate::digest::Digest;
use crate::solve::{Solving, Store};

/// For each function, how it is called, if it has callers in sight.
pub fn called_with<'a>(
    functions: &[Function<'a>],
    solving: &Solving,
) -> Vec<Option<CalledWith<'a>>> {
    let batches = Mutex::new(batches(functions).into_iter());
    let store = Mutex::new(solving.store());
    let found = Mutex::new(Vec::from_iter(functions.iter().map(|_| None)));
    let next = || lock(&batches).next();
    let work = || {
        while let Some(batch) = next() {
            for (&index, calls) in batch.served.iter().zip(answer(&batch, functions, &store)) {
                lock(&found)[index] = calls;
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..solving.workers.get() {
            survey_thread().spawn_scoped(scope, work).ok();
        }
        work();
    });
    let found = std::mem::take(&mut *lock(&found)).into_iter().zip(functions);
    found.map(|(calls, function)| calls.or_else(|| CalledWith::unsurveyed(function))).collect()
}

/// Empty if the survey panics.
fn answer<'a>(
    batch: &Batch,
    functions: &[Function<'a>],
    store: &Mutex<Option<Store>>,
) -> Vec<Option<CalledWith<'a>>> {
    let (inquiry, served) = (batch.inquiry(), batch.served.iter().map(|&it| &functions[it]));
    let symbols = Vec::from_iter(served.clone().map(|it| &it.source().symbol));
    let (key, scope) = (Digest::of(&("called with", inquiry.key, symbols)), inquiry.scope.clone());
    let kept = lock(store).as_ref().and_then(|it| it.get::<Vec<Option<Entries>>>(key));
    let entries = kept.or_else(|| {
        let entries =
            survey(inquiry, |survey| Vec::from_iter(served.clone().map(|it| survey.entries(it))));
        let entries = entries.ok()?;
        lock(store).iter_mut().for_each(|store| store.put(key, &entries));
        Some(entries)
    });
    let each = served.zip(entries.unwrap_or_default());
    each.map(|(function, entries)| CalledWith::placed(entries?, function, &scope)).collect()
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().expect("nothing panics with it")
}
