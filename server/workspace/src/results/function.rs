//! One function's results, placed in the user's text.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use holds_engines::{CheckSite, Fact, Report};
use holds_ir::{CallId, Callee, CheckId, Symbol};
use holds_syntax::{FunctionSource, Span};

use super::verdict::{Cause, Doubt, Verdict, verdict};
use crate::files::Identity;
use crate::link::{FunctionId, Resolution};
use crate::program::{Placed, Source};
use crate::solve::Wave;

#[derive(Clone, Debug)]
pub struct Location<'a> {
    pub file: &'a Identity,
    pub path: &'a Path,
    /// The text that was analysed.
    pub text: &'a Arc<str>,
    pub range: Range<usize>,
}

impl<'a> Location<'a> {
    pub(super) fn new(source: &'a Source, span: Span) -> Self {
        let file = source.translation.file(span.file);
        let identity = &source.identities[span.file.index()];
        Self { file: identity, path: &file.path, text: &file.text, range: span.range() }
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
}

#[derive(Clone)]
pub enum Demand<'a> {
    Assert,
    /// A call that must be unreachable.
    Error,
    /// That a call meets the precondition of `callee` which stands at `requirement`.
    Call {
        callee: &'a str,
        requirement: Location<'a>,
    },
}

#[derive(Clone)]
pub struct Check<'a> {
    pub function: &'a str,
    pub location: Location<'a>,
    pub demand: Demand<'a>,
    pub text: &'a str,
    pub verdict: Verdict<'a>,
}

/// A precondition: the assert's condition, and its ACSL form where it has one.
pub struct Requirement<'a> {
    pub text: &'a str,
    pub fact: Option<&'a Fact>,
}

#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub(super) wave: &'a Wave,
    pub(super) placed: Placed<'a>,
}

impl<'a> Function<'a> {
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
        match (&self.placed.text.procedure, self.placed.id) {
            (Err(reason), _) => Status::Skipped(reason),
            (Ok(_), _) if !self.is_live() => Status::Unreached,
            (Ok(_), id) => {
                id.and_then(|it| self.report(it)).map_or(Status::Pending, Status::Solved)
            }
        }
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
        let program = &self.wave.program;
        let (_, symbol) = self.direct_calls().find(|(call, _)| call.index() == index)?;
        let &[only] = program.plan.symbols.resolve(self.placed.unit, symbol).candidates() else {
            return None;
        };
        let callee = Self { wave: self.wave, placed: program.function(only)? };
        let replaceable = program.plan.symbols.definitions[only].replaceable;
        (!replaceable).then_some(callee)
    }

    /// Its own checks, and the preconditions of its calls, in the order of the text.
    pub fn checks(&self) -> Vec<Check<'a>> {
        let own = self.source().checks.iter().zip((0..).map(CheckId)).map(|(check, id)| Check {
            function: self.name(),
            location: self.locate(check.span),
            demand: self.demand(id),
            text: &check.text,
            verdict: self.verdict(CheckSite::Own(id)),
        });
        let mut checks: Vec<_> = own.chain(self.call_checks()).collect();
        checks.sort_by_key(|check| check.location.range.start);
        checks
    }

    fn is_live(&self) -> bool {
        self.placed.id.is_none_or(|id| self.wave.program.plan.reach.live[id])
    }

    fn report(&self, function: FunctionId) -> Option<&'a Report> {
        let slot = self.wave.program.plan.slots[function]?;
        Some(&self.wave.solved[slot.component].as_ref()?.outcome.reports[slot.member])
    }

    fn procedure(&self) -> Option<&'a holds_ir::Procedure> {
        let index = *self.source().procedure.as_ref().ok()?;
        Some(&self.placed.source.translation.unit.procedures[index])
    }

    fn demand(&self, id: CheckId) -> Demand<'a> {
        match self.procedure().and_then(|it| it.checks.get(id.index())).map(|it| it.kind) {
            Some(holds_ir::CheckKind::Error) => Demand::Error,
            _ => Demand::Assert,
        }
    }

    fn verdict(&self, site: CheckSite) -> Verdict<'a> {
        match (&self.source().procedure, self.placed.id) {
            (Err(reason), _) if self.is_live() => {
                Verdict::Unknown(Doubt { cause: Cause::Skipped(reason), caller: None, known: &[] })
            }
            (Ok(_), Some(id)) => verdict(&self.wave.program.plan, |it| self.report(it), id, site),
            _ => Verdict::Unreachable(None),
        }
    }

    fn direct_calls(&self) -> impl Iterator<Item = (CallId, &'a Symbol)> + use<'a> {
        let calls = self.procedure().into_iter().flat_map(holds_ir::Procedure::calls);
        calls.filter_map(|call| match &call.callee {
            Callee::Direct(symbol) => Some((call.id, symbol)),
            Callee::Indirect(_) => None,
        })
    }

    /// They are listed from the callees' preconditions, so one that has no finding is not lost.
    fn call_checks(&self) -> Vec<Check<'a>> {
        let program = &self.wave.program;
        let mut checks = Vec::new();
        for (call, symbol) in self.direct_calls().filter(|_| self.is_live()) {
            let Resolution::Defined(id) = program.plan.symbols.resolve(self.placed.unit, symbol)
            else {
                continue;
            };
            let (Some(report), Some(callee)) = (self.report(id), program.function(id)) else {
                continue;
            };
            for requirement in BTreeSet::from_iter(report.facts.requires.iter().map(|it| it.0)) {
                let assert = &callee.text.checks[requirement.index()];
                checks.push(Check {
                    function: self.name(),
                    location: self.locate(self.source().calls[call.index()].call),
                    demand: Demand::Call {
                        callee: &symbol.name,
                        requirement: Location::new(callee.source, assert.span),
                    },
                    text: &assert.text,
                    verdict: self.verdict(CheckSite::Call { call, requirement }),
                });
            }
        }
        checks
    }
}
