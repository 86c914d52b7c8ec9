//! "Which call stacks reach this line?": the statement that is meant, and why there may be no answer.

use std::ops::Range;

use holds_ir::{NodeId, Procedure};
use holds_syntax::Span;

use super::{Inquiry, Purpose, Stacks};
use crate::{Function, Identity, Snapshot, Status};

#[derive(Debug)]
pub enum NoStacks {
    NoFunction,
    NoStatement,
    Skipped {
        function: String,
        why: String,
    },
    NoEngine,
    /// A name of the partial stack, like the next.
    Undefined(String),
    Ambiguous(String),
    Crash(String),
}

pub struct StackQuestion<'a> {
    pub(super) function: Function<'a>,
    pub(super) span: Span,
    pub(super) node: NodeId,
}

impl<'a> StackQuestion<'a> {
    /// Of the statements that start on a line, the innermost around `offset`, or else the first.
    /// The lines of a function's signature mean its entry.
    pub fn new(
        snapshot: &'a Snapshot,
        file: &Identity,
        line: Range<usize>,
        offset: usize,
    ) -> Result<Self, NoStacks> {
        let mut offsets =
            [offset, line.start, line.end.saturating_sub(1).max(line.start)].into_iter();
        let function =
            offsets.find_map(|it| snapshot.function_at(file, it)).ok_or(NoStacks::NoFunction)?;
        if let Status::Skipped(why) = function.status() {
            return Err(NoStacks::Skipped { function: function.name().into(), why: why.into() });
        } else if !function.can_be_surveyed() {
            return Err(NoStacks::NoEngine);
        }
        let source = function.source();
        let own = source.statements.iter().copied();
        let own =
            Vec::from_iter(own.filter(|it| it.0.file == source.name.file && it.0 != source.body));
        let starting = || own.iter().filter(|it| line.contains(&it.0.range().start));
        let around = starting().filter(|it| it.0.range().contains(&offset));
        let innermost = around.min_by_key(|it| it.0.range().len());
        // A statement that has others inside it is long past by its later lines.
        let continued =
            own.iter().rfind(|it| it.0.range().start < line.start).filter(|(span, _)| {
                let is_inside = |it: &Span| span.start < it.start && it.start < span.end;
                span.range().end > line.start && !own.iter().any(|it| is_inside(&it.0))
            });
        let entry =
            (line.start <= source.body.range().start).then_some((source.name, Procedure::ENTRY));
        let found = innermost.or(starting().next()).or(continued).copied().or(entry);
        let (span, node) = found.ok_or(NoStacks::NoStatement)?;
        Ok(Self { function, span, node })
    }

    /// The survey that answers it. None if the entry point does not reach the function.
    pub fn inquiry(&self) -> Option<Inquiry> {
        Inquiry::new(&self.function, Purpose::Stacks)
    }

    pub fn unreached(&self) -> Stacks<'a> {
        let statement = self.function.locate(self.span);
        Stacks { function: self.function.name(), statement, found: Vec::new(), is_complete: true }
    }
}
