//! Surveys: in what states functions are really called, and what holds at any point inside them.
//!
//! They need no SMT, so they run in this process, on threads of their own. A panic loses one survey.

mod inquiry;
mod question;
mod reading;
mod surveyor;

use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};
use std::thread;

use holds_engines::{Job, STACK_BYTES, Survey};

pub use self::inquiry::{Inquiry, Purpose};
pub use self::question::{NoStacks, StackQuestion};
pub use self::reading::{CalledWith, Frame, Stack, Stacks, Surveyed};
pub use self::surveyor::Surveyor;
use crate::Function;
use crate::threads::panic_message;

/// A survey, or the message of the panic that ended it.
type Attempt = Result<Arc<Survey>, String>;

fn attempt(job: Job) -> Attempt {
    let survey = panic::catch_unwind(AssertUnwindSafe(|| Survey::new(job)));
    survey.map(Arc::new).map_err(|payload| panic_message(&*payload))
}

fn survey_thread() -> thread::Builder {
    thread::Builder::new().name("survey".into()).stack_size(STACK_BYTES)
}

/// Runs one survey to its end, and reads it.
pub fn survey<T: Send>(
    inquiry: Inquiry,
    read: impl FnOnce(&Surveyed) -> T + Send,
) -> Result<T, String> {
    thread::scope(|scope| {
        let run = move || {
            let survey = attempt(inquiry.job)?;
            Ok(read(&Surveyed { survey, scope: inquiry.scope }))
        };
        let thread = survey_thread().spawn_scoped(scope, run).map_err(|it| it.to_string())?;
        thread.join().map_err(|payload| panic_message(&*payload))?
    })
}

/// For each function, how it is called, if it has callers in sight. Neighbours share a survey.
pub fn called_with<'a>(
    functions: &[Function<'a>],
    threads: NonZero<usize>,
) -> Vec<Option<CalledWith<'a>>> {
    let batches = Mutex::new(inquiry::batches(functions).into_iter());
    let found = Mutex::new(Vec::from_iter(functions.iter().map(|_| None)));
    let next = || batches.lock().expect("nothing panics with it").next();
    let work = || {
        while let Some(batch) = next() {
            let read = |surveyed: &Surveyed| {
                let each =
                    batch.served.iter().map(|&it| (it, surveyed.called_with(&functions[it])));
                each.collect::<Vec<_>>()
            };
            for (index, calls) in survey(batch.inquiry(functions), read).unwrap_or_default() {
                found.lock().expect("nothing panics with it")[index] = calls;
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.get() {
            thread::Builder::new().spawn_scoped(scope, work).ok();
        }
        work();
    });
    found.into_inner().expect("nothing panics with it")
}
