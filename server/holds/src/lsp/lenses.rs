//! Code lenses: what each function costs. They are text, and run no command.

use holds_workspace::Results;
use tower_lsp::lsp_types::{CodeLens, Command};

use super::document::Document;
use crate::wording;

pub fn lenses(document: &Document, results: &Results) -> Vec<CodeLens> {
    let lenses = results.functions.iter().filter_map(|function| {
        let source = function.source();
        let first = if source.definition.file == source.name.file {
            source.definition
        } else {
            source.name
        };
        let start = first.range().start;
        let command = Command::new(wording::bounds_headline(function)?, String::new(), None);
        Some(CodeLens { range: document.range(start..start), command: Some(command), data: None })
    });
    lenses.collect()
}
