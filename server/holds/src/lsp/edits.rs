//! Edits in the form that the client takes, tied to a document's version where it is open.

use std::collections::HashMap;

use holds_workspace::Location;
use tower_lsp::lsp_types::*;

use super::document::Document;
use crate::editing::{Edit, Text};

pub struct Editing {
    /// The document that was asked about comes first.
    pub open: Vec<Document>,
    pub versioned: bool,
}

impl Editing {
    /// None if the file has changed since `within` was analysed.
    pub fn changes(&self, within: &Location, text: &Text, edit: Edit) -> Option<WorkspaceEdit> {
        let asked = self.open.first()?;
        let edits = edit.changes.into_iter();
        let edits = Vec::from_iter(
            edits.map(|it| TextEdit::new(asked.range_in(&text.lines, it.range), it.text)),
        );
        let (uri, version) = match self.open.iter().find(|it| it.identity == *within.file) {
            Some(open) if open.text() != &**within.text => return None,
            Some(open) => (open.uri.clone(), Some(open.version)),
            None => (Url::from_file_path(within.path).ok()?, None),
        };
        if !self.versioned {
            return Some(WorkspaceEdit::new(HashMap::from([(uri, edits)])));
        }
        let text_document = OptionalVersionedTextDocumentIdentifier { uri, version };
        let edits = edits.into_iter().map(OneOf::Left).collect();
        let changes = DocumentChanges::Edits(vec![TextDocumentEdit { text_document, edits }]);
        Some(WorkspaceEdit { document_changes: Some(changes), ..Default::default() })
    }
}
