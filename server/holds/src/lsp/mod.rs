//! `holds lsp`: the language server. It answers from snapshots, while a session solves elsewhere.

mod actions;
mod blocks;
mod commands;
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

use holds_workspace::{Analysis, Session, Solving, Surveyor};
use tokio::sync::watch;
use tower_lsp::LspService;

use self::server::Server;
use self::state::{Shared, State};

const STATUS_METHOD: &str = "holds/status";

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
