//! Inlay hints: a loop's bound and invariants, a mark at a proved or pending check, and `requires`
//! at a precondition.

use holds_workspace::{Check, Demand, Results, Verdict};
use tower_lsp::lsp_types::{InlayHint, Range};

use super::document::Document;
use super::settings::Density;
use crate::limits::HINT_CHARACTERS;
use crate::wording;

const SEPARATOR: &str = " · ";
const PENDING: &str = "…";

pub fn hints(
    document: &Document,
    results: &Results,
    range: Range,
    density: Density,
) -> Vec<InlayHint> {
    let mut found = Vec::new();
    for function in results.functions.iter().filter(|_| density != Density::Verdicts) {
        for (index, source) in function.source().loops.iter().enumerate() {
            let facts = function.invariants(index).unwrap_or_default();
            let is_here = source.header.file == function.source().name.file;
            let mut parts = Vec::from_iter(wording::repeats(function, index, false));
            parts.extend(wording::facts(facts));
            if is_here && !parts.is_empty() && !source.from_macro {
                let mut tooltip = wording::loop_clauses(facts);
                tooltip.extend(wording::repeats(function, index, true));
                let offset = past(document, source.header.range().end, '{');
                let label =
                    if density == Density::Full { parts.join(SEPARATOR) } else { shorten(&parts) };
                found.push((offset, label, tooltip.join("\n")));
            }
        }
    }
    // An operation's checks are too many to mark.
    let written = Vec::from_iter(results.checks.iter().filter(|check| !check.is_implicit()));
    for checks in written.chunk_by(|one, other| one.location.range == other.location.range) {
        let headlines: Vec<_> = checks.iter().map(|it| wording::headline(it).to_string()).collect();
        let offset = past(document, checks[0].location.range.end, ';');
        found.extend(label(checks).map(|label| (offset, label, headlines.join("\n"))));
    }

    found.sort();
    let range = document.offsets(range);
    let shown = found.into_iter().filter(|(offset, ..)| (range.start..=range.end).contains(offset));
    let hint = |(offset, label, tooltip): (usize, String, String)| InlayHint {
        position: document.range(offset..offset).start,
        label: label.into(),
        tooltip: Some(tooltip.into()),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        data: None,
    };
    shown.map(hint).collect()
}

/// For the checks of one macro use, which gets a mark only if all of them hold.
fn label(checks: &[&Check]) -> Option<String> {
    let is_proved = |check: &&Check| {
        matches!(check.verdict, Verdict::Proved(_)) && !matches!(check.demand, Demand::Call { .. })
    };
    let required = checks.iter().filter(|check| check.verdict == Verdict::Precondition);
    let required: Vec<_> = required.map(|check| format!("requires {}", check.text)).collect();
    if !required.is_empty() {
        return Some(shorten(&required));
    }
    let is_pending = |check: &&Check| {
        check.verdict == Verdict::Pending && !matches!(check.demand, Demand::Call { .. })
    };
    if checks.iter().any(is_pending) {
        return Some(PENDING.into());
    }
    let all_hold = !checks.iter().any(|check| wording::is_open(&check.verdict));
    (all_hold && checks.iter().any(is_proved)).then(|| "✓".into())
}

/// Just after `closer` if that is the next thing on the line, else `offset`.
fn past(document: &Document, offset: usize, closer: char) -> usize {
    let rest = document.text().get(offset..).unwrap_or_default();
    let after = rest.trim_start_matches([' ', '\t']).strip_prefix(closer);
    offset + after.map_or(0, |after| rest.len() - after.len())
}

/// Leaves out whole facts, as half of one could read as a different claim.
fn shorten(facts: &[String]) -> String {
    let fits = |count: &usize| facts[..*count].join(SEPARATOR).chars().count() <= HINT_CHARACTERS;
    match (1..=facts.len()).rfind(fits).unwrap_or(1) {
        count if count == facts.len() => facts.join(SEPARATOR),
        count => facts[..count].join(SEPARATOR) + SEPARATOR + "…",
    }
}
