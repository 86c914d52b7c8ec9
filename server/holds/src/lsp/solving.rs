//! The commands that start solving, pause it, and try harder on one function.

use holds_workspace::{Change, Results, Snapshot, Verdict};
use serde_json::{Value, json};
use tower_lsp::jsonrpc;
use tower_lsp::lsp_types::{CodeAction, CodeActionKind, Command, Position};

use super::commands::{Argument, NOT_OPEN, argument, failed};
use super::document::Document;
use super::state::Shared;
use crate::wording;

pub const START: &str = "holds.start";
pub const PAUSE: &str = "holds.pause";
pub const RAISE_EFFORT: &str = "holds.raiseEffort";

pub async fn raise_effort(shared: &Shared, arguments: Vec<Value>) -> jsonrpc::Result<Value> {
    let Argument { uri, position } = argument(RAISE_EFFORT, "uri, position", arguments)?;
    let current = shared.current(&uri).await?;
    let (document, snapshot) = current.ok_or_else(|| failed(NOT_OPEN))?;
    let function = snapshot.function_at(&document.identity, document.offset(position));
    let function = function.ok_or_else(|| failed("the cursor is not in a function"))?;
    let name = function.name();
    let multiple = (function.next_effort())
        .ok_or_else(|| failed(format!("`{name}` already has the largest budget")))?;
    let mut state = shared.lock();
    state.session.send(Change::Effort { file: document.identity, function: name.into(), multiple });
    state.set_paused(false);
    Ok(json!({ "function": name, "effort": multiple }))
}

/// Offered on a check that more work might decide.
pub fn action(
    document: &Document,
    snapshot: &Snapshot,
    results: &Results,
    position: Position,
) -> Option<CodeAction> {
    let offset = document.offset(position);
    results.checks.iter().find(|check| {
        let range = &check.location.range;
        (range.start..=range.end).contains(&offset)
            && matches!(&check.verdict, Verdict::Unknown(doubt) if wording::wants_effort(doubt))
    })?;
    let function = snapshot.function_at(&document.identity, offset)?;
    let title = format!(
        "Try harder on `{}`, with {} times the work",
        function.name(),
        function.next_effort()?
    );
    let argument = json!({ "uri": document.uri, "position": position });
    Some(CodeAction {
        command: Some(Command::new(title.clone(), RAISE_EFFORT.into(), Some(vec![argument]))),
        title,
        kind: Some(CodeActionKind::QUICKFIX),
        ..Default::default()
    })
}
