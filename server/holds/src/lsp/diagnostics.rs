//! A document's diagnostics. Only a final verdict gets one, and syntax errors are left to the
//! compiler's own server.

use std::collections::HashSet;
use std::ops::Range;

use holds_syntax::NoteKind;
use holds_workspace::{Cause, Check, Demand, Doubt, Failure, Note, Results, Status, Verdict};
use tower_lsp::lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
};

use super::document::Document;
use super::settings::Abilities;
use super::verdicts::Earlier;
use crate::wording;

/// Checks that hold, each as its function and its condition.
pub type Holding = HashSet<(String, String)>;

pub struct Style<'a> {
    pub abilities: Abilities,
    pub fails: DiagnosticSeverity,
    pub unknown: DiagnosticSeverity,
    /// While solving is paused, the last verdict of each pending check. Indexed like the checks.
    pub stale: &'a [Option<Earlier>],
    /// Present while the code being typed does not parse. What is unknown only because of that
    /// stays quiet.
    pub held_before_typing: Option<&'a Holding>,
}

fn key(check: &Check) -> (String, String) {
    (check.function.into(), check.text.into())
}

pub fn holding(results: &Results) -> Holding {
    let keys = |unknown: bool| -> Holding {
        let checks = results.checks.iter();
        checks.filter(|it| wording::is_open(&it.verdict) == unknown).map(key).collect()
    };
    &keys(false) - &keys(true)
}

/// Whether the last thing that starts at or before `offset` does not parse.
pub fn is_half_typed(results: &Results, offset: usize) -> bool {
    let functions = results.functions.iter().map(|function| {
        (function.source().definition.range().start, function.source().procedure.is_err())
    });
    let stray = results.notes.iter().filter(|note| note.kind == NoteKind::Syntax);
    let starts = functions.chain(stray.map(|note| (note.included_at.range.start, true)));
    starts.filter(|&(start, _)| start <= offset).max().is_some_and(|(_, broken)| broken)
}

/// Whether it has a diagnostic that says all that is known of it.
pub fn is_reported(check: &Check) -> bool {
    let is_silent = matches!(
        check.verdict,
        Verdict::Pending | Verdict::Unknown(Doubt { cause: Cause::Skipped(_), .. })
    );
    wording::is_outstanding(check) && !is_silent
}

pub fn diagnostics(document: &Document, results: &Results, style: &Style) -> Vec<Diagnostic> {
    let checks = results.checks.iter().filter_map(|check| match &check.verdict {
        Verdict::Unknown(_) | Verdict::Fails(_) if check.suppression().is_some() => None,
        Verdict::Unknown(Doubt { cause: Cause::Skipped(_), .. }) => None,
        Verdict::Unknown(doubt) => Some(unknown(document, check, doubt, style)),
        Verdict::Fails(_) => Some(failing(document, check, check.failure.as_ref()?, style)),
        Verdict::Unreachable(_) if check.is_implicit() => None,
        Verdict::Unreachable(_) => Some(Diagnostic {
            tags: Some(vec![DiagnosticTag::UNNECESSARY]),
            ..hint(document, &check.location.range, "unreachable", wording::headline(check))
        }),
        Verdict::Proved(_) | Verdict::Precondition | Verdict::Pending => None,
    });
    let skipped = results.functions.iter().filter_map(|function| {
        let Status::Skipped(reason) = function.status() else { return None };
        let message = wording::skipped(function.name(), reason);
        Some(hint(document, &function.source().name.range(), "skipped", message))
    });
    let notes = results.notes.iter().filter_map(|it| note(document, it));
    let stale = results.checks.iter().zip(style.stale).filter_map(|(check, earlier)| {
        let earlier = earlier.as_ref().filter(|it| it.is_open)?;
        let message = format!("out of date; when last checked: {}", earlier.headline);
        Some(hint(document, &check.location.range, "stale", message))
    });
    let all = checks.chain(stale).chain(skipped).chain(notes);
    all.map(|it| fitted(it, style.abilities)).collect()
}

/// A client without related information gets those places in the message.
fn fitted(mut diagnostic: Diagnostic, abilities: Abilities) -> Diagnostic {
    diagnostic.tags.take_if(|_| !abilities.shows_tags);
    let related = diagnostic.related_information.take_if(|_| !abilities.shows_related);
    for DiagnosticRelatedInformation { location, message } in related.into_iter().flatten() {
        let path = location.uri.to_file_path().unwrap_or_else(|()| location.uri.path().into());
        let (name, line) = (path.file_name().unwrap_or_default(), location.range.start.line + 1);
        diagnostic.message += &format!("\n{}:{line}: {message}", name.display());
    }
    diagnostic
}

fn hint(document: &Document, range: &Range<usize>, code: &str, text: impl ToString) -> Diagnostic {
    Diagnostic {
        range: document.range(range.clone()),
        severity: Some(DiagnosticSeverity::HINT),
        code: Some(NumberOrString::String(code.into())),
        source: Some("holds".into()),
        message: text.to_string(),
        ..Diagnostic::default()
    }
}

fn unknown(document: &Document, check: &Check, doubt: &Doubt, style: &Style) -> Diagnostic {
    let headline = wording::headline(check);
    if style.held_before_typing.is_some_and(|held| held.contains(&key(check))) {
        let message = headline.words(" until the code being typed parses");
        return hint(document, &check.location.range, "unknown", message);
    }
    let mut message = format!("{headline}: {}", wording::reason(check, doubt));
    if !doubt.known.is_empty() {
        message += &format!("\nknown here: {}", wording::facts(doubt.known).join(" · "));
    }
    if let Some(need) = wording::need(check) {
        message += &format!("\nneeds: {need}");
    }
    if let Some(remedy) = wording::remedy(check, doubt) {
        message += &format!("\nhelp: {remedy}");
    }
    let places = wording::related_places(check).into_iter();
    let related = Vec::from_iter(places.filter_map(|(at, label)| related(document, at, &label)));
    Diagnostic {
        severity: Some(style.unknown),
        related_information: Some(related).filter(|it| !it.is_empty()),
        ..hint(document, &check.location.range, "unknown", message)
    }
}

fn failing(document: &Document, check: &Check, failure: &Failure, style: &Style) -> Diagnostic {
    let mut message = wording::headline(check).to_string();
    let values = wording::failing_values(failure.run);
    if !values.is_empty() {
        message += &format!("\nin that run: {}", values.join(" · "));
    }
    if let Some(need) = wording::need(check) {
        message += &format!("\nneeds: {need}");
    }
    let path = failure.path();
    let path =
        path.iter().filter_map(|it| related(document, &it.location, &wording::waypoint_label(it)));
    let related = Vec::from_iter(path.chain(requirement(document, check)));
    Diagnostic {
        severity: Some(style.fails),
        related_information: Some(related).filter(|it| !it.is_empty()),
        ..hint(document, &check.location.range, "fails", message)
    }
}

fn requirement(document: &Document, check: &Check) -> Option<DiagnosticRelatedInformation> {
    let Demand::Call { requirement, .. } = &check.demand else { return None };
    related(document, requirement, "required here")
}

fn note(document: &Document, note: &Note) -> Option<Diagnostic> {
    let severity = match note.kind {
        NoteKind::Syntax => return None,
        NoteKind::Preprocessor => DiagnosticSeverity::HINT,
        NoteKind::MissingHeader | NoteKind::DroppedCheck | NoteKind::Limit => {
            DiagnosticSeverity::INFORMATION
        }
    };
    let (at, related) = match *note.location.file == document.identity {
        true => (&note.location, None),
        false => (&note.included_at, related(document, &note.location, "in this header")),
    };
    Some(Diagnostic {
        severity: Some(severity),
        related_information: related.map(|it| vec![it]),
        ..hint(document, &at.range, wording::note_name(note.kind), note.message)
    })
}

fn related(
    document: &Document,
    at: &holds_workspace::Location,
    message: &str,
) -> Option<DiagnosticRelatedInformation> {
    Some(DiagnosticRelatedInformation { location: document.locate(at)?, message: message.into() })
}
