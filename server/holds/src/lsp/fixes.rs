//! The quick fixes that make what a check needs an opening assert, or suppress the check.

use holds_workspace::{Check, Need, Results};
use tower_lsp::lsp_types::{CodeAction, CodeActionKind, CodeActionParams, Diagnostic, Range};

use super::document::Document;
use super::edits::Editing;
use crate::editing::Text;
use crate::wording::{c_condition, is_outstanding};

pub const KIND: CodeActionKind = CodeActionKind::QUICKFIX;

/// For the checks on the selected lines.
pub fn fixes(
    document: &Document,
    results: &Results,
    request: &CodeActionParams,
    editing: &Editing,
) -> Vec<CodeAction> {
    let mut actions: Vec<CodeAction> = Vec::new();
    for check in results.checks.iter().filter(|check| is_outstanding(check)) {
        let range = document.range(check.location.range.clone());
        let Some(diagnostics) = selected(request, range) else { continue };
        let fix = check.need.and_then(|it| fix(&it, editing));
        for mut action in fix.into_iter().chain(suppress(document, check, editing)) {
            action.diagnostics = Some(diagnostics.clone());
            if actions.iter().all(|earlier| earlier.edit != action.edit) {
                actions.push(action);
            }
        }
    }
    actions
}

/// If a check's `range` is on the selected lines, the request's diagnostics of that check.
pub fn selected(request: &CodeActionParams, range: Range) -> Option<Vec<Diagnostic>> {
    let is_selected =
        range.end.line >= request.range.start.line && range.start.line <= request.range.end.line;
    let all = request.context.diagnostics.iter();
    let own = all.filter(|it| it.range == range && it.source.as_deref() == Some("holds"));
    is_selected.then(|| own.cloned().collect())
}

fn fix(need: &Need, editing: &Editing) -> Option<CodeAction> {
    let function = &need.function;
    let condition = c_condition(need.fact, &|place| function.types_of(place))?;
    let body = function.locate(function.source().body);
    let text = Text::around(&body);
    let edit = text.opening_assert(need, &format!("assert({condition});"))?;
    Some(CodeAction {
        title: format!("Insert assert({condition}) at the start of {}", function.name()),
        kind: Some(KIND),
        edit: Some(editing.changes(&body, &text, edit)?),
        ..Default::default()
    })
}

fn suppress(document: &Document, check: &Check, editing: &Editing) -> Option<CodeAction> {
    let text = Text::new(document.lines().clone(), document.draft.buffer());
    Some(CodeAction {
        title: "Suppress this finding with a reason".into(),
        kind: Some(KIND),
        edit: Some(editing.changes(&check.location, &text, text.suppression(check)?)?),
        ..Default::default()
    })
}
