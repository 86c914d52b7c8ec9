//! The code actions that write facts into the file: of a loop, of a function, or of all of it.

use holds_syntax::LoopSource;
use holds_workspace::{Function, Results};
use tower_lsp::lsp_types::*;

use super::document::Document;
use super::edits::Editing;
use crate::editing::{Edit, Text};

pub const KIND: CodeActionKind = CodeActionKind::REFACTOR_REWRITE;
pub const FILE_KIND: CodeActionKind = CodeActionKind::new("source.annotate");

pub fn actions(
    document: &Document,
    results: &Results,
    range: Range,
    editing: &Editing,
) -> Vec<CodeAction> {
    let text = Text::new(document.lines().clone(), document.draft.buffer());
    let action = |function: &Function, what: &str, edit: Option<Edit>| {
        let edit = edit?;
        let verb = if edit.replaces_own { "Update" } else { "Insert" };
        Some(CodeAction {
            title: format!("{verb} {what}"),
            kind: Some(KIND),
            edit: Some(editing.changes(&function.locate(function.source().name), &text, edit)?),
            ..Default::default()
        })
    };
    let line = |offset| document.lines().line_of(offset) as u32;
    let mut found = Vec::new();
    let loops = chosen_loops(document, results, range);
    for &(function, index, source) in &loops {
        let place = match loops.len() {
            1 => String::new(),
            _ => format!(" (line {})", line(source.keyword.range().start) + 1),
        };
        for (form, edit) in [
            ("ACSL", text.loop_annotation(function, index)),
            ("asserts", text.loop_asserts(function, index)),
        ] {
            found.extend(action(function, &format!("loop invariants as {form}{place}"), edit));
        }
    }
    for function in &results.functions {
        let source = function.source();
        let (first, last) =
            (line(source.definition.range().start), line(source.body.range().start));
        if first <= range.end.line && range.start.line <= last {
            let what = format!("the contract of {} as ACSL", function.name());
            found.extend(action(function, &what, text.contract(function)));
        }
    }
    let whole = results.functions.first().and_then(|first| {
        let all = action(first, "", text.all_annotations(&results.functions))?;
        Some(CodeAction {
            title: "Annotate this file with ACSL".into(),
            kind: Some(FILE_KIND),
            ..all
        })
    });
    found.extend(whole);
    found
}

/// The loops that start on the selected lines, or else the innermost one around them.
fn chosen_loops<'a>(
    document: &Document,
    results: &'a Results<'a>,
    range: Range,
) -> Vec<(&'a Function<'a>, usize, &'a LoopSource)> {
    let loops = results.functions.iter().flat_map(|function| {
        let source = function.source();
        let loops = source.loops.iter().enumerate();
        let written = loops.filter(|(_, it)| !it.from_macro && it.keyword.file == source.name.file);
        written.map(move |(index, source)| (function, index, source))
    });
    let line = |source: &LoopSource| document.lines().line_of(source.keyword.range().start) as u32;
    let selected = range.start.line..=range.end.line;
    let mut chosen = Vec::from_iter(loops.clone().filter(|it| selected.contains(&line(it.2))));
    if chosen.is_empty() {
        let offset = document.offset(range.start);
        let around = loops.filter(|it| it.2.statement.range().contains(&offset));
        chosen.extend(around.min_by_key(|it| it.2.statement.range().len()));
    }
    chosen
}
