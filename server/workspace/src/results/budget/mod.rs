//! Budgets: comments such as `// holds: steps in O(n log n)` before a function.
//!
//! They are read from the text and compared with bounds that are known already, so no job depends
//! on one. A comment that opens with the mark becomes a check or a note, and is never passed over.

mod limit;
mod polynomial;

use std::ops::Range;

use holds_engines::{Engine, Estimate, Resource};
use holds_ir::Scalar;
use holds_syntax::{FileId, NoteKind, Span};

use self::limit::Limit;
pub use self::limit::resource_name;
use super::{Cause, Check, Demand, Doubt, Function, Location, Note, Status, Verdict};
use crate::files::Identity;
use crate::program::Source;

const MARK: &str = "holds:";
const MISPLACED: &str =
    "this budget is not checked: it must stand directly before a function's definition";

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
fn comments_before(text: &str, offset: usize) -> Range<usize> {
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

/// Of the budgets in a unit's own files that are not checked.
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
            let problem = match super::suppression::read(directive) {
                Some(reason) => reason.err(),
                None => limit::read(directive).err().or((!is_placed).then_some(MISPLACED)),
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

impl<'a> Function<'a> {
    pub(super) fn budgets(&self) -> Vec<Check<'a>> {
        let definition = self.locate(self.source().definition);
        let all: &'a str = definition.text;
        let budgets = marked(all, comments_before(all, definition.range.start));
        let checks = budgets.filter_map(|range| {
            let text = &all[range.clone()];
            let (resource, limit) = limit::read(text).ok()?;
            Some(Check {
                function: self.name(),
                location: Location { range, ..definition.clone() },
                demand: Demand::Budget { function: *self, resource },
                text,
                verdict: self.judge(resource, &limit),
                chains: Vec::new(),
                need: None,
                failure: None,
                lost_at: None,
                lemmas: Vec::new(),
            })
        });
        checks.collect()
    }

    fn judge(&self, resource: Resource, limit: &Limit) -> Verdict<'a> {
        let unknown = |cause| Verdict::Unknown(Doubt::new(cause, &[]));
        match self.status() {
            Status::Skipped(reason) => unknown(Cause::Skipped(reason)),
            Status::Unreached => Verdict::Unreachable(None),
            Status::Solved(report) if !self.is_provisional() => {
                match report.facts.bounds.resources.get(&resource).map(|it| &it.upper) {
                    Some(Ok(bound)) if self.is_within(bound, limit) => Verdict::Proved(Engine::Cra),
                    _ => unknown(Cause::Bound),
                }
            }
            Status::Solved(_) | Status::Pending => Verdict::Pending,
        }
    }

    fn is_within(&self, bound: &Estimate, limit: &Limit) -> bool {
        match limit {
            Limit::Growth(growth) => bound.growth <= *growth,
            Limit::Value(most) => polynomial::is_at_most(&bound.value, most, &|place| {
                let types = self.types_of(place);
                !types.is_empty()
                    && types.iter().all(|it| matches!(it, Scalar::Int(ty) if !ty.signed))
            }),
        }
    }
}
