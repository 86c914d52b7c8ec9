//! Finds the comments that open with `holds:`, which are budgets and suppressions.
//!
//! One that cannot be read, or a budget that is misplaced, gets a note.

use std::ops::Range;

use holds_syntax::{FileId, NoteKind, Span};

use super::{Location, Note, budget, suppression};
use crate::files::Identity;
use crate::program::Source;

const MARK: &str = "holds:";

/// The text after each mark that opens a comment in `range`.
pub(super) fn marked(text: &str, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    text[range.clone()].match_indices(MARK).filter_map(move |(at, _)| {
        let (before, start) = (&text[..range.start + at], range.start + at + MARK.len());
        let line = before.rsplit(['\n', '\r']).next()?.trim_end();
        let code = line.strip_suffix("//").or(line.strip_suffix("/*"))?;
        let rest = text[start..].split(['\n', '\r']).next()?.split("*/").next()?;
        let rest = rest.split("//").next()?.trim_end().trim_end_matches(';');
        let is_quoted = code.matches('"').count() % 2 == 1;
        let is_commented_out =
            code.contains("//") && !code.trim_matches([' ', '\t', '/']).is_empty();
        (!is_quoted && !is_commented_out)
            .then(|| start + rest.len() - rest.trim_start().len()..start + rest.len())
    })
}

/// The comments and space that end at `offset`.
pub(super) fn comments_before(text: &str, offset: usize) -> Range<usize> {
    let mut rest = text[..offset].trim_end();
    loop {
        let line = rest.rsplit(['\n', '\r']).next().unwrap_or_default();
        let start = match line.trim_start().starts_with("//") {
            true => Some(rest.len() - line.len()),
            false => rest.strip_suffix("*/").and_then(|it| it.rfind("/*")),
        };
        let Some(start) = start else { return rest.len()..offset };
        rest = rest[..start].trim_end();
    }
}

/// Of the comments in a unit's own files that have the mark and no effect.
pub(super) fn notes(source: &Source, is_wanted: impl Fn(&Identity) -> bool) -> Vec<Note<'_>> {
    let mut notes = Vec::new();
    let files = (0..).map(FileId).zip(&source.translation.files);
    let files = files.filter(|(id, it)| !it.system && is_wanted(&source.identities[id.index()]));
    for (file, text) in files.map(|(id, it)| (id, &*it.text)) {
        for range in marked(text, 0..text.len()) {
            let definitions = source.translation.functions.iter().map(|it| it.definition);
            let later = definitions.filter(|it| it.file == file && it.range().start >= range.end);
            let next = later.map(|it| it.range().start).min();
            let is_placed = next.is_some_and(|it| comments_before(text, it).start < range.start);
            let directive = &text[range.clone()];
            let problem = match suppression::read(directive) {
                Some(reason) => reason.err(),
                None => budget::problem(directive, is_placed),
            };
            if let Some(message) = problem {
                let span = Span { file, start: range.start as u32, end: range.end as u32 };
                let location = Location::new(source, span);
                let (kind, included_at) = (NoteKind::DroppedCheck, location.clone());
                notes.push(Note { kind, message, location, included_at });
            }
        }
    }
    notes
}
