//! The code action that writes a loop's invariants and variant into the file.

use holds_syntax::LoopSource;
use holds_workspace::{Function, Results};
use tower_lsp::lsp_types::*;

use super::annotation::annotate;
use super::document::Document;
use super::edits::Editing;
use crate::wording;

pub const KIND: CodeActionKind = CodeActionKind::REFACTOR_REWRITE;

/// For the loops that start on the selected lines, or else the innermost one around them.
pub fn actions(
    document: &Document,
    results: &Results,
    range: Range,
    editing: &Editing,
) -> Vec<CodeAction> {
    let loops = Vec::from_iter(results.functions.iter().flat_map(|function| {
        let source = function.source();
        let loops = source.loops.iter().enumerate();
        let written = loops.filter(|(_, it)| !it.from_macro && it.keyword.file == source.name.file);
        written.map(move |(index, source)| (function, index, source))
    }));
    let line = |source: &LoopSource| document.lines().line_of(source.keyword.range().start) as u32;
    let selected = range.start.line..=range.end.line;
    let mut chosen: Vec<_> = loops.iter().filter(|it| selected.contains(&line(it.2))).collect();
    if chosen.is_empty() {
        let offset = document.offset(range.start);
        let around = loops.iter().filter(|it| it.2.statement.range().contains(&offset));
        chosen.extend(around.min_by_key(|it| it.2.statement.range().len()));
    }
    let is_one = chosen.len() == 1;
    let actions = chosen.into_iter().filter_map(|&(function, index, source)| {
        let mut action = action(document, function, index, editing)?;
        if !is_one {
            action.title += &format!(" (line {})", line(source) + 1);
        }
        Some(action)
    });
    actions.collect()
}

fn action(
    document: &Document,
    function: &Function,
    index: usize,
    editing: &Editing,
) -> Option<CodeAction> {
    // The edit would be out of date as soon as the better invariants arrive.
    if function.is_provisional() {
        return None;
    }
    let keyword = function.source().loops[index].keyword.range().start;
    let mut clauses = wording::loop_clauses(function.invariants(index)?);
    // ACSL has no such functions on integers.
    let is_acsl = |it: &String| !it.contains("\\log2") && !it.contains("\\pow");
    clauses.extend(wording::variant_clause(function, index).filter(is_acsl));
    let comments = document.draft.buffer().comments(function.source().definition.range());
    let change = annotate(document.lines(), &comments, keyword, &clauses)?;
    let verb = if change.replaces_own { "Update" } else { "Insert" };
    let edit = TextEdit::new(document.range(change.range), change.text);
    let edit = editing.edit(&function.locate(function.source().name), vec![edit])?;
    Some(CodeAction {
        title: format!("{verb} loop invariants as ACSL"),
        kind: Some(KIND),
        edit: Some(edit),
        ..Default::default()
    })
}
