//! The command that says which call stacks reach a line, and the code action that runs it.

use holds_workspace::{Location, NoStacks, Snapshot, StackQuestion, Stacks};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::Client;
use tower_lsp::jsonrpc;
use tower_lsp::lsp_types::{CodeAction, CodeActionKind, Command, MessageType, Position, Url};

use super::commands::{NOT_OPEN, argument, failed};
use super::document::{Document, short_place};
use super::state::{Shared, Surveying};
use crate::limits::{STACKS_SOLVING_WAIT, STACKS_WAIT};
use crate::wording;

pub const COMMAND: &str = "holds.stacks";

/// A source action lights no bulb, as one that every line has would.
pub const KIND: CodeActionKind = CodeActionKind::new("source.stacks");

const TITLE: &str = "Which call stacks reach this line?";

#[derive(Deserialize)]
struct Argument {
    uri: Url,
    position: Position,
    #[serde(default)]
    via: Vec<String>,
    /// The client shows the result itself, so no message is sent.
    #[serde(default)]
    quiet: bool,
}

pub async fn run(
    client: &Client,
    shared: &Shared,
    arguments: Vec<Value>,
) -> jsonrpc::Result<Value> {
    let Argument { uri, position, via, quiet } =
        argument(COMMAND, "uri, position, via?", arguments)?;
    let refused = |refusal: NoStacks| failed(wording::no_stacks(&refusal));
    shared.settle(STACKS_SOLVING_WAIT).await;
    let current = shared.current(&uri).await?;
    let (document, snapshot) = current.ok_or_else(|| failed(NOT_OPEN))?;
    let question = question(&document, &snapshot, position).map_err(refused)?;
    let stacks = match shared.survey(question.inquiry(), STACKS_WAIT).await {
        Surveying::Done(survey) => survey.stacks(&question, &via).map_err(refused)?,
        Surveying::NotAsked => question.unreached(),
        Surveying::Late => {
            return Err(failed("the analysis has not finished; ask again later"));
        }
        Surveying::Crashed(message) => return Err(refused(NoStacks::Crash(message))),
    };
    if !quiet {
        client
            .show_message(MessageType::INFO, wording::stacks_text(&stacks, &via, &short_place))
            .await;
    }
    Ok(answer(&document, &stacks, &via))
}

fn question<'a>(
    document: &Document,
    snapshot: &'a Snapshot,
    position: Position,
) -> Result<StackQuestion<'a>, NoStacks> {
    let line = document.lines().line(position.line as usize);
    StackQuestion::new(snapshot, &document.identity, line, document.offset(position))
}

pub fn action(document: &Document, snapshot: &Snapshot, position: Position) -> Option<CodeAction> {
    question(document, snapshot, position).ok()?;
    let argument = json!({ "uri": document.uri, "position": position });
    Some(CodeAction {
        title: TITLE.into(),
        kind: Some(KIND),
        command: Some(Command::new(TITLE.into(), COMMAND.into(), Some(vec![argument]))),
        ..Default::default()
    })
}

/// Each stack ends with a frame for the statement itself, which has no callee.
fn answer(document: &Document, stacks: &Stacks, via: &[String]) -> Value {
    let frame = |function: &str, callee: Option<&str>, location: &Location, facts| {
        let (location, facts) = (document.locate(location), wording::facts(facts));
        json!({ "function": function, "callee": callee, "location": location, "facts": facts })
    };
    let found = stacks.found.iter().map(|stack| {
        let calls = stack.calls.iter();
        let calls = calls
            .map(|it| frame(it.call.caller, Some(it.call.callee), &it.call.location, &it.facts));
        let last = frame(stacks.function, None, &stacks.statement, &stack.facts);
        let (title, frames) =
            (wording::stack_title(stacks, stack), Vec::from_iter(calls.chain([last])));
        json!({ "title": title, "repeats": stack.repeats, "frames": frames })
    });
    json!({
        "headline": wording::stacks_headline(stacks, via, &short_place),
        "complete": stacks.is_complete,
        "stacks": Vec::from_iter(found),
    })
}
