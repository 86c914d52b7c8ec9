//! Sends diagnostics as results come in, always for the version that they were computed from.

use std::collections::HashMap;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use futures::FutureExt;
use holds_workspace::{Function, Problem, Snapshot, Status};
use serde_json::Value;
use tokio::time::timeout;
use tower_lsp::Client;
use tower_lsp::lsp_types::{Diagnostic, MessageType, PublishDiagnosticsParams, Url};

use super::diagnostics::{Holding, Style, diagnostics, holding, is_half_typed};
use super::state::Shared;
use super::verdicts::{History, Verdicts, verdicts};
use crate::limits::{SETTLING_WAIT, SHOWN_PROBLEMS};

#[derive(Default)]
struct Sent {
    diagnostics: Option<(i32, Vec<Diagnostic>)>,
    /// As of the last results that were complete while nothing was half typed.
    holding: Holding,
    history: History,
    verdicts: Value,
}

struct Publisher {
    client: Client,
    shared: Shared,
    sent: HashMap<Url, Sent>,
    problems: Vec<Problem>,
}

pub async fn publish(client: Client, shared: Shared) {
    let mut snapshots = shared.snapshots.clone();
    let mut publisher = Publisher { client, shared, sent: HashMap::new(), problems: Vec::new() };
    while snapshots.changed().await.is_ok() {
        timeout(SETTLING_WAIT, snapshots.wait_for(|snapshot| snapshot.done)).await.ok();
        let snapshot = Arc::clone(&snapshots.borrow_and_update());
        // A bug that one text brings out must not silence the texts after it.
        AssertUnwindSafe(publisher.send(&snapshot)).catch_unwind().await.ok();
    }
}

impl Publisher {
    async fn send(&mut self, snapshot: &Snapshot) {
        let Some((updates, marks)) = self.updates(snapshot) else { return };
        for PublishDiagnosticsParams { uri, diagnostics, version } in updates {
            self.client.publish_diagnostics(uri, diagnostics, version).await;
        }
        for params in marks {
            self.client.send_notification::<Verdicts>(params).await;
        }
        let new = snapshot.problems.iter().filter(|it| !self.problems.contains(it));
        for (index, problem) in new.enumerate() {
            let kind = if problem.is_error { MessageType::ERROR } else { MessageType::INFO };
            let message = format!("holds: {}: {}", problem.path.display(), problem.message);
            if index < SHOWN_PROBLEMS {
                self.client.show_message(kind, message).await;
            } else {
                self.client.log_message(kind, message).await;
            }
        }
        self.problems.clone_from(&snapshot.problems);

        let mut state = self.shared.lock();
        if state.abilities.refreshes_hints && !state.documents.is_empty() {
            let client = self.client.clone();
            tokio::spawn(async move { client.inlay_hint_refresh().await });
        }
        if state.abilities.refreshes_lenses && !state.documents.is_empty() {
            let client = self.client.clone();
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
        if snapshot.done {
            state.published = snapshot.revision;
        }
        let at_hand =
            state.last_edit.as_ref().and_then(|(file, at)| snapshot.function_at(file, *at));
        drop(state);
        // Until its facts are in, the cores are better spent on those.
        let is_solved = |it: &Function| matches!(it.status(), Status::Solved(_));
        self.shared.warm(at_hand.filter(|it| is_solved(it) && !it.is_provisional()));
    }

    /// Nothing for a snapshot that a change has overtaken, since another is on its way.
    fn updates(
        &mut self,
        snapshot: &Snapshot,
    ) -> Option<(Vec<PublishDiagnosticsParams>, Vec<Value>)> {
        let state = self.shared.lock();
        if snapshot.revision != state.session.revision() {
            return None;
        }
        let closed = self.sent.extract_if(|uri, _| !state.documents.contains_key(uri));
        let mut updates = Vec::from_iter(
            closed.map(|(uri, _)| PublishDiagnosticsParams::new(uri, Vec::new(), None)),
        );
        let typing = (state.last_edit.as_ref())
            .is_some_and(|(file, offset)| is_half_typed(&snapshot.in_file(file), *offset));
        let mut marks = Vec::new();
        for (uri, document) in &state.documents {
            let results = snapshot.in_file(&document.identity);
            let sent = self.sent.entry(uri.clone()).or_default();
            if snapshot.done && !snapshot.is_paused && !typing {
                sent.holding = holding(&results);
            }
            let earlier = sent.history.advance(&results);
            if state.abilities.wants_verdicts {
                let now = verdicts(document, snapshot, &results, &earlier);
                if now != std::mem::replace(&mut sent.verdicts, now.clone()) {
                    marks.push(now);
                }
            }
            let style = Style {
                abilities: state.abilities,
                stale: if snapshot.is_paused { &earlier } else { &[] },
                fails: state.settings.fails_severity(),
                unknown: state.settings.unknown_severity(),
                held_before_typing: typing.then_some(&sent.holding),
            };
            let found = diagnostics(document, &results, &style);
            let now = Some((document.version, found.clone()));
            if std::mem::replace(&mut sent.diagnostics, now) != sent.diagnostics {
                updates.push(PublishDiagnosticsParams::new(
                    uri.clone(),
                    found,
                    Some(document.version),
                ));
            }
        }
        Some((updates, marks))
    }
}
