//! The quick fix that makes what a check needs an opening assert.

use holds_syntax::Buffer;
use holds_workspace::{Lines, Need, Results};
use tower_lsp::lsp_types::{CodeAction, CodeActionKind, CodeActionParams, TextEdit};

use super::assertion::{self, Insertion};
use super::document::Document;
use super::edits::Editing;
use crate::wording::c_condition;

pub const KIND: CodeActionKind = CodeActionKind::QUICKFIX;

/// For the checks on the selected lines.
pub fn fixes(
    document: &Document,
    results: &Results,
    request: &CodeActionParams,
    editing: &Editing,
) -> Vec<CodeAction> {
    let mut actions: Vec<CodeAction> = Vec::new();
    for check in results.checks.iter().filter(|check| check.need.is_some()) {
        let range = document.range(check.location.range.clone());
        if range.end.line < request.range.start.line || range.start.line > request.range.end.line {
            continue;
        }
        let Some(mut action) = check.need.and_then(|it| fix(document, &it, editing)) else {
            continue;
        };
        let own = request.context.diagnostics.iter();
        let own = own.filter(|it| it.range == range && it.source.as_deref() == Some("holds"));
        action.diagnostics = Some(own.cloned().collect());
        if actions.iter().all(|earlier| earlier.title != action.title) {
            actions.push(action);
        }
    }
    actions
}

fn fix(document: &Document, need: &Need, editing: &Editing) -> Option<CodeAction> {
    let function = &need.function;
    let condition = c_condition(need.fact, &|place| function.types_of(place))?;
    let statement = format!("assert({condition});");
    let body = function.locate(function.source().body);
    let lines = Lines::new(body.text.clone());
    let edits = insertions(need, &lines, &statement)?.into_iter();
    let edits = edits.map(|(at, text)| TextEdit::new(document.range_in(&lines, at..at), text));
    Some(CodeAction {
        title: format!("Insert assert({condition}) at the start of {}", function.name()),
        kind: Some(KIND),
        edit: Some(editing.edit(&body, edits.collect())?),
        ..Default::default()
    })
}

fn insertions(need: &Need, lines: &Lines, statement: &str) -> Option<Vec<Insertion>> {
    let (function, source) = (&need.function, need.function.source());
    let files = function.unit_files();
    if !function.can_require()
        || files[source.body.file.index()].system
        || !function.can_name_all(need.fact)
    {
        return None;
    }
    let comments = Buffer::new(lines.text().clone()).comments(0..lines.text().len());
    let words = Vec::from_iter(statement.split(|it: char| !it.is_alphanumeric() && it != '_'));
    // An earlier assert may be what makes this one safe to evaluate.
    let after = function.last_opening_assert().filter(|it| it.file == source.body.file);
    let after = after.filter(|_| !words.iter().any(|word| function.declares(word)));
    let body = source.body.range();
    let assert =
        assertion::statement(lines, &comments, body, after.map(|it| it.range()), statement)?;

    let start = source.definition.range().start;
    let has = |header: &str| match assertion::inclusion(lines, &comments, header) {
        Some(offset) => offset < start,
        None => files.iter().any(|file| file.path.ends_with(header)),
    };
    let defines = |forms: &[&str]| {
        files.iter().any(|file| !file.system && forms.iter().any(|it| file.text.contains(it)))
    };
    let mut headers = Vec::new();
    if !has("assert.h") && !defines(&["define assert(", "void assert("]) {
        headers.push("assert.h");
    }
    let has_null = || ["stddef.h", "stdlib.h", "stdio.h", "string.h"].into_iter().any(has);
    if words.contains(&"NULL") && !has_null() && !defines(&["define NULL"]) {
        headers.push("stddef.h");
    }
    let includes =
        (!headers.is_empty()).then(|| assertion::includes(lines, &comments, start, &headers));
    Some(includes.into_iter().chain([assert]).collect())
}
