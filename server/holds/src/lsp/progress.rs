//! Reports solving that takes a while as work-done progress, which the user can cancel.

use tokio::time::{sleep, timeout};
use tower_lsp::Client;
use tower_lsp::lsp_types::*;

use super::state::Shared;
use crate::limits::{PROGRESS_DELAY, PROGRESS_PERIOD};

pub async fn report(client: Client, shared: Shared) {
    let mut snapshots = shared.snapshots.clone();
    for number in 0_u64.. {
        // The first revision comes with `initialize`, which says what the client can do.
        let has_ended = snapshots.wait_for(|it| it.revision > 0 && !it.done).await.is_err();
        if has_ended || !shared.lock().abilities.shows_progress {
            return;
        }
        if timeout(PROGRESS_DELAY, snapshots.wait_for(|it| it.done)).await.is_ok() {
            continue;
        }
        let token = NumberOrString::String(format!("holds-{number}"));
        let create = WorkDoneProgressCreateParams { token: token.clone() };
        if client.send_request::<request::WorkDoneProgressCreate>(create).await.is_err() {
            continue;
        }
        let send = |step| {
            let value = ProgressParamsValue::WorkDone(step);
            client.send_notification::<notification::Progress>(ProgressParams {
                token: token.clone(),
                value,
            })
        };
        let left = || {
            let snapshot = shared.snapshots.borrow();
            (!snapshot.done).then(|| format!("{} left to solve", snapshot.jobs_left()))
        };
        let (title, cancellable, mut said) = ("holds".into(), Some(true), left());
        let begin =
            WorkDoneProgressBegin { title, cancellable, message: said.clone(), percentage: None };
        send(WorkDoneProgress::Begin(begin)).await;
        while let message @ Some(_) = left() {
            if message != std::mem::replace(&mut said, message.clone()) {
                let report = WorkDoneProgressReport { cancellable, message, percentage: None };
                send(WorkDoneProgress::Report(report)).await;
            }
            sleep(PROGRESS_PERIOD).await;
        }
        send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
    }
}
