//! Edits in the form that the client takes, tied to a document's version where it is open.

use std::collections::HashMap;

use holds_workspace::Location;
use tower_lsp::lsp_types::*;

use super::document::Document;

pub struct Editing {
    /// The document that was asked about comes first.
    pub open: Vec<Document>,
    pub versioned: bool,
}

impl Editing {
    /// None if the file has changed since `within` was analysed.
    pub fn edit(&self, within: &Location, edits: Vec<TextEdit>) -> Option<WorkspaceEdit> {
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
