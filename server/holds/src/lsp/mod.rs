//! `holds lsp`: the language server. It answers from snapshots, while a session solves elsewhere.

mod actions;
mod blocks;
mod diagnostics;
mod document;
mod edits;
mod facts;
mod fixes;
mod frames;
mod hints;
mod hover;
mod lenses;
mod progress;
mod publisher;
mod reproducers;
mod server;
mod settings;
mod solving;
mod stacks;
mod state;
mod transport;
mod verdicts;

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use holds_workspace::{Analysis, Session, Solving, Surveyor};
use tokio::sync::watch;
use tower_lsp::LspService;
use tower_lsp::jsonrpc::ErrorCode;

use self::server::Server;
use self::state::{Shared, State};

const STATUS_METHOD: &str = "holds/status";

/// The protocol's code for a valid request that could not be answered.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

/// How long a request waits for the edits before it to be translated.
const TRANSLATION_WAIT: Duration = Duration::from_secs(2);

/// How long partial results are held back, so that squiggles and hints do not blink on each key.
const SETTLING_WAIT: Duration = Duration::from_millis(30);

/// How long a hover waits for a survey before it answers without, and how long while solvers run.
const HOVER_WAIT: Duration = Duration::from_millis(400);
const BUSY_HOVER_WAIT: Duration = Duration::from_millis(5);

/// How long the question for call stacks waits for the solvers, and then for its survey.
const STACKS_SOLVING_WAIT: Duration = Duration::from_secs(2);
const STACKS_WAIT: Duration = Duration::from_secs(60);

/// How long solving goes on before its progress is shown, and how often that is brought up to date.
const PROGRESS_DELAY: Duration = Duration::from_millis(700);
const PROGRESS_PERIOD: Duration = Duration::from_millis(200);

/// How many new problems with a project pop up at once. The rest go to the log.
const SHOWN_PROBLEMS: usize = 3;

/// Past this length, an inlay hint leaves facts to its tooltip.
const HINT_CHARACTERS: usize = 80;

/// The editor's settings are laid over `flags`.
pub fn serve(solving: Solving, flags: Analysis) -> anyhow::Result<ExitCode> {
    let (latest, snapshots) = watch::channel(Arc::default());
    let session = Session::start(solving, move |it| drop(latest.send_replace(Arc::new(it))))?;
    let shared = Shared::new(State::new(session, flags), snapshots, Surveyor::start()?);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    Ok(runtime.block_on(async {
        let service = LspService::build(|client| {
            tokio::spawn(publisher::publish(client.clone(), shared.clone()));
            tokio::spawn(progress::report(client.clone(), shared.clone()));
            Server { client, shared }
        });
        let (service, socket) = service
            .custom_method(STATUS_METHOD, Server::status)
            .custom_method("holds/facts", Server::facts)
            .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
            .finish();
        transport::run(service, socket).await
    })?)
}
