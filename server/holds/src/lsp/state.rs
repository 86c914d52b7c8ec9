//! What the handlers and the publisher share.
//!
//! Results are handed out only with the very text that they were computed from.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures::FutureExt;
use holds_workspace::{
    Analysis, Change, Function, Identity, Inquiry, Purpose, Session, Snapshot, Surveyed, Surveyor,
};
use tokio::sync::{oneshot, watch};
use tokio::time::timeout;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Range, Url};

use super::document::Document;
use super::settings::{Abilities, Run, Settings};
use crate::limits::TRANSLATION_WAIT;

pub struct State {
    pub session: Session,
    pub documents: BTreeMap<Url, Document>,
    pub folders: Vec<PathBuf>,
    pub abilities: Abilities,
    pub settings: Settings,
    flags: Analysis,
    pub last_edit: Option<(Identity, usize)>,
    /// The last revision whose final results the client has been sent.
    pub published: u64,
    is_paused: bool,
}

impl State {
    pub fn new(session: Session, flags: Analysis) -> Self {
        let (documents, folders, abilities, settings) = Default::default();
        Self {
            session,
            documents,
            folders,
            abilities,
            settings,
            flags,
            last_edit: None,
            published: 0,
            is_paused: false,
        }
    }

    pub fn show(&self, uri: &Url, range: Range) {
        if let Some(document) = self.documents.get(uri) {
            self.session.show(document.identity.clone(), document.offsets(range));
        }
    }

    pub fn set_paused(&mut self, is_paused: bool) {
        if std::mem::replace(&mut self.is_paused, is_paused) != is_paused {
            self.session.send(Change::Paused(is_paused));
        }
    }

    /// Resumes solving, unless the user starts it by hand.
    pub fn resume_if_automatic(&mut self) {
        if self.settings.run != Run::Manual {
            self.set_paused(false);
        }
    }

    /// Without `edited_at`, the document has just been opened.
    pub fn store(&mut self, document: Document, edited_at: Option<usize>) {
        self.set_paused(match self.settings.run {
            Run::OnChange => false,
            Run::OnSave => edited_at.is_some(),
            Run::Manual => true,
        });
        let (path, buffer) = (document.path.clone(), document.draft.buffer().clone());
        self.session.send(Change::Draft { path, buffer, edited_at });
        if let Some(offset) = edited_at {
            self.last_edit = Some((document.identity.clone(), offset));
        }
        self.documents.insert(document.uri.clone(), document);
    }

    pub fn apply_settings(&mut self) {
        self.session.send(Change::Overrides(self.settings.overrides(&self.folders, &self.flags)));
    }
}

pub enum Surveying {
    NotAsked,
    Done(Surveyed),
    /// It goes on, and is kept for the next question.
    Late,
    Crashed(String),
}

#[derive(Clone)]
pub struct Shared {
    state: Arc<Mutex<State>>,
    pub snapshots: watch::Receiver<Arc<Snapshot>>,
    surveyor: Surveyor,
}

impl Shared {
    pub fn new(
        state: State,
        snapshots: watch::Receiver<Arc<Snapshot>>,
        surveyor: Surveyor,
    ) -> Self {
        Self { state: Arc::new(Mutex::new(state)), snapshots, surveyor }
    }

    /// A handler's panic must not lock out the others.
    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until all that was asked for so far is solved, or the time is up.
    pub async fn settle(&self, patience: Duration) {
        let (mut snapshots, revision) = (self.snapshots.clone(), self.lock().session.revision());
        timeout(patience, snapshots.wait_for(|it| it.revision >= revision && it.done)).await.ok();
    }

    pub async fn survey(&self, inquiry: Option<Inquiry>, patience: Duration) -> Surveying {
        let Some(inquiry) = inquiry else { return Surveying::NotAsked };
        let (reply, answer) = oneshot::channel();
        self.surveyor.ask(inquiry, move |survey| drop(reply.send(survey)));
        // Even a timer of no length would queue the request behind the solvers for a core.
        let answered = match patience.is_zero() {
            true => answer.now_or_never(),
            false => timeout(patience, answer).await.ok(),
        };
        match answered {
            Some(Ok(survey)) => survey.map_or_else(Surveying::Crashed, Surveying::Done),
            _ => Surveying::Late,
        }
    }

    /// Starts the survey that a hover in the function would want.
    pub fn warm(&self, function: Option<Function>) {
        if let Some(inquiry) = function.and_then(|it| Inquiry::new(&it, Purpose::Values)) {
            self.surveyor.warm(inquiry);
        }
    }

    /// An open document with results for its text. It waits for the front end, never for a solver.
    pub async fn current(&self, uri: &Url) -> Result<Option<(Document, Arc<Snapshot>)>> {
        let (document, revision) = {
            let state = self.lock();
            (state.documents.get(uri).cloned(), state.session.revision())
        };
        let Some(document) = document else { return Ok(None) };
        let mut snapshots = self.snapshots.clone();
        let translated = snapshots.wait_for(|snapshot| snapshot.revision >= revision);
        let Ok(Ok(snapshot)) = timeout(TRANSLATION_WAIT, translated).await else { return Ok(None) };
        let unchanged = |now: &Document| Arc::ptr_eq(now.lines().text(), document.lines().text());
        if !self.lock().documents.get(uri).is_some_and(unchanged) {
            return Err(Error::content_modified());
        }
        Ok(Some((document, snapshot.clone())))
    }
}
