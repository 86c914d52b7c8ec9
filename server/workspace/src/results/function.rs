//! One function's results, placed in the user's text.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use holds_engines::{Engine, Fact, Report};
use holds_ir::{CallId, Callee, CheckId, Procedure, Symbol};
use holds_syntax::{FunctionSource, Span};

use super::copies::Copies;
use crate::files::{Identity, Lines};
use crate::limits::{EFFORT_STEP, MOST_EFFORT};
use crate::link::FunctionId;
use crate::program::{Placed, Source};
use crate::solve::Progress;

#[derive(Clone, Debug)]
pub struct Location<'a> {
    pub file: &'a Identity,
    pub path: &'a Path,
    /// The text that was analysed.
    pub text: &'a Arc<str>,
    pub range: Range<usize>,
    pub(super) lines: &'a OnceLock<Lines>,
}

impl<'a> Location<'a> {
    pub(super) fn new(source: &'a Source, span: Span) -> Self {
        let file = source.translation.file(span.file);
        let (identity, lines) =
            (&source.identities[span.file.index()], &source.lines[span.file.index()]);
        Self { file: identity, path: &file.path, text: &file.text, range: span.range(), lines }
    }

    /// Of the whole text. They are found once for each translation.
    pub fn lines(&self) -> &'a Lines {
        self.lines.get_or_init(|| Lines::new(self.text.clone()))
    }

    /// Where it starts, counted from 1.
    pub fn line(&self) -> usize {
        self.lines().line_of(self.range.start) + 1
    }
}

#[derive(Clone, Copy)]
pub enum Status<'a> {
    Solved(&'a Report),
    Pending,
    /// The entry point does not reach it.
    Unreached,
    /// It could not be lowered, for this reason.
    Skipped(&'a str),
    /// It stands in a header, and the files that include it give it different facts.
    Varies,
}

#[derive(Clone)]
pub struct Call<'a> {
    pub caller: &'a str,
    pub callee: &'a str,
    pub location: Location<'a>,
}

/// A precondition: the assert's condition, and its ACSL form where it has one.
pub struct Requirement<'a> {
    pub text: &'a str,
    pub fact: Option<&'a Fact>,
}

#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub(crate) progress: &'a Progress,
    pub(crate) placed: Placed<'a>,
    pub(super) copies: Copies,
}

impl<'a> Function<'a> {
    pub(super) fn new(progress: &'a Progress, placed: Placed<'a>) -> Self {
        Self { progress, placed, copies: Copies::One }
    }

    /// Whether it stands for the copies of several units.
    pub(crate) fn has_copies(&self) -> bool {
        self.copies != Copies::One
    }

    pub fn source(&self) -> &'a FunctionSource {
        self.placed.text
    }

    pub fn name(&self) -> &'a str {
        &self.placed.text.symbol.name
    }

    /// Places a span of [`Self::source`].
    pub fn locate(&self, span: Span) -> Location<'a> {
        Location::new(self.placed.source, span)
    }

    pub fn status(&self) -> Status<'a> {
        match &self.placed.text.procedure {
            _ if self.copies == Copies::Differing => Status::Varies,
            _ if self.copies == Copies::Unsettled => Status::Pending,
            Err(reason) => Status::Skipped(reason),
            Ok(_) if !self.is_live() => Status::Unreached,
            Ok(_) => self.report().map_or(Status::Pending, Status::Solved),
        }
    }

    /// Its facts so far are from the quick wave. They are true, and better ones may follow.
    pub fn is_provisional(&self) -> bool {
        self.placed.id.is_some_and(|id| self.progress.full.report(id).is_none())
            && self.report().is_some()
    }

    /// The multiple of the work budgets with which to try harder, unless it has the greatest.
    pub fn next_effort(&self) -> Option<u32> {
        let effort = self.progress.full.effort(self.placed.id.as_slice());
        (effort < MOST_EFFORT).then(|| (effort * EFFORT_STEP).min(MOST_EFFORT))
    }

    pub fn has_callers(&self) -> bool {
        !self.callers().is_empty()
    }

    pub(crate) fn callers(&self) -> &'a [FunctionId] {
        self.placed.id.map_or(&[], |id| &self.progress.program().plan.reach.called_by[id])
    }

    /// Whether the engine that runs surveys is among those chosen.
    pub fn can_be_surveyed(&self) -> bool {
        self.progress.program().settings.engines.contains(&Engine::Fixpoint)
    }

    pub fn requirements(&self) -> Vec<Requirement<'a>> {
        let Status::Solved(report) = self.status() else { return Vec::new() };
        let requirement = |(id, fact): &'a (CheckId, Option<Fact>)| {
            Some(Requirement {
                text: &self.source().checks.get(id.index())?.text,
                fact: fact.as_ref(),
            })
        };
        report.facts.requires.iter().filter_map(requirement).collect()
    }

    /// Of the loop at this index of [`FunctionSource::loops`], once the function is solved.
    pub fn invariants(&self, index: usize) -> Option<&'a [Fact]> {
        let Status::Solved(report) = self.status() else { return None };
        Some(report.facts.invariants.get(index).map_or(&[], Vec::as_slice))
    }

    /// The definition that the call at this index of [`FunctionSource::calls`] runs, if there is
    /// just one that it can.
    pub fn callee(&self, index: usize) -> Option<Self> {
        let program = self.progress.program();
        let (_, symbol) = self.direct_calls().find(|(call, _)| call.index() == index)?;
        let &[only] = program.plan.symbols.resolve(self.placed.unit, symbol).candidates() else {
            return None;
        };
        let callee = self.other(only)?;
        let replaceable = program.plan.symbols.definitions[only].replaceable;
        (!replaceable).then_some(callee)
    }

    /// Another function of the same program.
    pub(crate) fn other(&self, id: FunctionId) -> Option<Self> {
        Some(Self::new(self.progress, self.progress.program().function(id)?))
    }

    pub(crate) fn call(&self, call: CallId, callee: &'a str) -> Call<'a> {
        let location = self.locate(self.source().calls[call.index()].call);
        Call { caller: self.name(), callee, location }
    }

    /// Its calls that may run `callee`.
    pub(crate) fn calls_of(self, callee: Self) -> impl Iterator<Item = Call<'a>> {
        let symbols = &self.progress.program().plan.symbols;
        let calls = self.direct_calls().filter(move |(_, symbol)| {
            let resolution = symbols.resolve(self.placed.unit, symbol);
            callee.placed.id.is_some_and(|id| resolution.candidates().contains(&id))
        });
        calls.map(move |(call, _)| self.call(call, callee.name()))
    }

    pub(super) fn is_live(&self) -> bool {
        self.placed.id.is_none_or(|id| self.progress.program().plan.reach.live[id])
    }

    pub(super) fn report(&self) -> Option<&'a Report> {
        let id = self.placed.id?;
        let quick = || self.progress.quick.as_ref()?.report(id).filter(|it| it.shortfall.is_none());
        self.progress.full.report(id).or_else(quick)
    }

    pub(super) fn procedure(&self) -> Option<&'a Procedure> {
        let index = *self.source().procedure.as_ref().ok()?;
        Some(&self.placed.source.translation.unit.procedures[index])
    }

    pub(super) fn direct_calls(&self) -> impl Iterator<Item = (CallId, &'a Symbol)> + use<'a> {
        let calls = self.procedure().into_iter().flat_map(Procedure::calls);
        calls.filter_map(|call| match &call.callee {
            Callee::Direct(symbol) => Some((call.id, symbol)),
            Callee::Indirect(_) => None,
        })
    }
}
