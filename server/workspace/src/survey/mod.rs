//! Surveys: in what states functions are really called, and what holds at any point inside them.
//!
//! They need no SMT, so they run in this process, on threads of their own. A panic loses one survey.

mod calls;
mod inquiry;
mod question;
mod reading;
mod surveyor;

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::thread;

use holds_engines::{Job, STACK_BYTES, Survey};

pub use self::calls::called_with;
pub use self::inquiry::{Inquiry, Purpose};
pub use self::question::{NoStacks, StackQuestion};
pub use self::reading::{CalledWith, Frame, Stack, Stacks, Surveyed};
pub use self::surveyor::Surveyor;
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
