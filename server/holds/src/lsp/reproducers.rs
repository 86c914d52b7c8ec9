//! The code action that writes a reproducer, and the command for clients that cannot create files.

use std::io::Write;
use std::path::PathBuf;

use holds_workspace::Results;
use serde_json::{Value, json};
use tower_lsp::Client;
use tower_lsp::jsonrpc;
use tower_lsp::lsp_types::*;

use super::commands::{Argument, argument, failed};
use super::document::{Document, file_path};
use super::fixes;
use super::state::Shared;
use crate::reproducer::Reproducer;

pub const COMMAND: &str = "holds.writeReproducer";

/// Beside the document. It is hidden, so that its files are not taken for part of the project.
const FOLDER: &str = ".holds";

/// A file that does not exist yet, and its text.
fn file(document: &Document, reproducer: &Reproducer) -> Option<(PathBuf, String)> {
    let folder = file_path(&document.uri)?.parent()?.join(FOLDER);
    let name = reproducer.names().find(|name| folder.join(name).symlink_metadata().is_err())?;
    Some((folder.join(&name), reproducer.text(&name)))
}

/// For the checks on the selected lines.
pub fn actions(
    document: &Document,
    results: &Results,
    request: &CodeActionParams,
    can_create: bool,
) -> Vec<CodeAction> {
    let actions = results.checks.iter().filter_map(|check| {
        let reproducer = Reproducer::of(check)?;
        let range = document.range(check.location.range.clone());
        let diagnostics = fixes::selected(request, range)?;
        let (path, text) = file(document, &reproducer)?;
        let title = format!("Write a reproducer for the failure of {}", check.text);
        let argument = json!({ "uri": document.uri, "position": range.start });
        Some(CodeAction {
            kind: Some(fixes::KIND),
            diagnostics: Some(diagnostics),
            edit: can_create.then_some(creation(Url::from_file_path(path).ok()?, text)),
            command: (!can_create)
                .then(|| Command::new(title.clone(), COMMAND.into(), Some(vec![argument]))),
            title,
            ..Default::default()
        })
    });
    actions.collect()
}

fn creation(uri: Url, text: String) -> WorkspaceEdit {
    let create =
        ResourceOp::Create(CreateFile { uri: uri.clone(), options: None, annotation_id: None });
    let fill = TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri, version: None },
        edits: vec![OneOf::Left(TextEdit::new(Range::default(), text))],
    };
    let operations = vec![DocumentChangeOperation::Op(create), DocumentChangeOperation::Edit(fill)];
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Operations(operations)),
        ..Default::default()
    }
}

/// Answers with the new file's URI.
pub async fn run(
    client: &Client,
    shared: &Shared,
    arguments: Vec<Value>,
) -> jsonrpc::Result<Value> {
    let Argument { uri, position } = argument(COMMAND, "uri, position", arguments)?;
    let found = shared.current(&uri).await?.and_then(|(document, snapshot)| {
        let (results, offset) = (snapshot.in_file(&document.identity), document.offset(position));
        let here = results.checks.iter().filter(|it| it.location.range.contains(&offset));
        let innermost =
            here.filter(|it| it.failure.is_some()).min_by_key(|it| it.location.range.len());
        file(&document, &Reproducer::of(innermost?)?)
    });
    let (path, text) =
        found.ok_or_else(|| failed("no check of a saved file is known to fail there"))?;
    (path.parent().map_or(Ok(()), std::fs::create_dir_all))
        .and_then(|()| std::fs::File::create_new(&path)?.write_all(text.as_bytes()))
        .map_err(|cause| failed(format!("cannot write {}: {cause}", path.display())))?;
    client.show_message(MessageType::INFO, format!("Wrote {}", path.display())).await;
    Ok(json!(Url::from_file_path(path).ok()))
}
