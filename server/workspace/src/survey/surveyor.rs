//! Runs an editor's surveys on one thread, newest question first, and keeps the last few by content.
//!
//! Asking never waits.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};

use super::{Attempt, Inquiry, Surveyed, attempt, survey_thread};
use crate::digest::Digest;
use crate::limits::{KEPT_SURVEYS, WAITING_SURVEYS};

type Reply = Box<dyn FnOnce(Result<Surveyed, String>) + Send>;

#[derive(Default)]
struct Desk {
    /// Newest last, like the next.
    asked: VecDeque<(Inquiry, Reply)>,
    kept: VecDeque<(Digest, Attempt)>,
    /// Nobody waits for it yet.
    warming: Option<Inquiry>,
}

impl Desk {
    fn recall(&mut self, key: Digest) -> Option<Attempt> {
        let entry = self.kept.remove(self.kept.iter().position(|it| it.0 == key)?)?;
        self.kept.push_back(entry.clone());
        Some(entry.1)
    }

    fn next(&mut self) -> Option<(Inquiry, Reply)> {
        self.asked.pop_back().or_else(|| Some((self.warming.take()?, Box::new(drop))))
    }
}

/// Its thread ends once every clone is dropped.
#[derive(Clone)]
pub struct Surveyor {
    desk: Arc<Mutex<Desk>>,
    bell: mpsc::Sender<()>,
}

impl Surveyor {
    pub fn start() -> io::Result<Self> {
        let (bell, rings) = mpsc::channel();
        let desk = Arc::<Mutex<Desk>>::default();
        let shared = desk.clone();
        survey_thread().spawn(move || rings.iter().for_each(|()| serve(&shared)))?;
        Ok(Self { desk, bell })
    }

    /// `reply` is dropped unused if too many newer questions come before its turn.
    pub fn ask(
        &self,
        inquiry: Inquiry,
        reply: impl FnOnce(Result<Surveyed, String>) + Send + 'static,
    ) {
        let mut desk = lock(&self.desk);
        if let Some(kept) = desk.recall(inquiry.key) {
            return reply(kept.map(|survey| Surveyed { survey, scope: inquiry.scope }));
        }
        if desk.asked.len() == WAITING_SURVEYS {
            desk.asked.pop_front();
        }
        desk.asked.push_back((inquiry, Box::new(reply)));
        self.bell.send(()).ok();
    }

    /// Runs a survey when nothing is asked, in place of any other that is only wished for.
    pub fn warm(&self, inquiry: Inquiry) {
        lock(&self.desk).warming = Some(inquiry);
        self.bell.send(()).ok();
    }
}

fn lock(desk: &Mutex<Desk>) -> MutexGuard<'_, Desk> {
    desk.lock().unwrap_or_else(PoisonError::into_inner)
}

fn serve(desk: &Mutex<Desk>) {
    let Some((Inquiry { key, job, scope }, reply)) = lock(desk).next() else { return };
    let kept = lock(desk).recall(key);
    let survey = kept.unwrap_or_else(|| {
        let survey = attempt(job);
        let mut desk = lock(desk);
        desk.kept.push_back((key, survey.clone()));
        let oldest = (desk.kept.len() > KEPT_SURVEYS).then(|| desk.kept.pop_front());
        // Freeing a survey takes a while, and must not hold up a question.
        drop(desk);
        drop(oldest);
        survey
    });
    reply(survey.map(|survey| Surveyed { survey, scope }));
}
