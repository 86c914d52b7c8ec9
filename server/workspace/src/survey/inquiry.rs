//! Which functions a survey covers, and what it may assume of their callers and callees.

use std::collections::BTreeMap;
use std::iter::successors;
use std::ptr;

use holds_engines::{Callers, Engine, Job};
use holds_ir::Symbol;

use crate::Function;
use crate::digest::Digest;
use crate::limits::{FILE_SURVEY_EDGES, SHARED_SURVEY_SIZE, STACKS_SIZE, SURVEY_SIZE, Size};
use crate::link::{Circle, FunctionId};
use crate::solve::{ANYTHING, Progress, assemble};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Values and "called with". A caller that anyone may call gains nothing from its own callers.
    Values,
    Stacks,
}

/// A survey that is yet to be run.
pub struct Inquiry {
    pub(super) key: Digest,
    pub(super) job: Job,
    pub(super) scope: Scope,
}

/// The members of a survey, in the program that it was asked of.
pub(super) type Scope = BTreeMap<Symbol, Covered>;

#[derive(Clone)]
pub(super) struct Covered {
    pub id: FunctionId,
    pub callers: Callers,
    /// No caller in sight is left out.
    pub has_its_callers: bool,
}

impl Inquiry {
    /// None for a function that is skipped or not reached, and without the fixpoint engine. Nor for
    /// the values in one with several copies, since a survey sees one of them.
    pub fn new(function: &Function, purpose: Purpose) -> Option<Self> {
        (purpose == Purpose::Stacks || !function.has_copies()).then_some(())?;
        let limit = if purpose == Purpose::Stacks { STACKS_SIZE } else { SURVEY_SIZE };
        Some(Self::of(function.progress, &circle(function, purpose, limit)?, purpose))
    }

    fn of(progress: &Progress, circle: &Circle, purpose: Purpose) -> Self {
        let (program, plan) = (progress.program(), &progress.program().plan);
        let covered = |&id: &FunctionId| {
            let is_shared = program.is_shared(id);
            // A value that is shown in shared text must hold in every unit that has the text.
            let callers = match circle.callers(id) {
                Callers::Known if is_shared && purpose == Purpose::Values => Callers::Restart,
                callers => callers,
            };
            let has_its_callers = circle.has_callers_of(id) && !is_shared;
            (plan.symbols.definitions[id].symbol.clone(), Covered { id, callers, has_its_callers })
        };
        let scope: Scope = circle.members.iter().map(covered).collect();
        let members = Vec::from_iter(scope.values().map(|it| (it.id, it.callers)));
        let summary = |callee: FunctionId| {
            let solved = || progress.full.summary(callee);
            let quick = || progress.quick.as_ref()?.summary(callee);
            (!circle.contains(callee)).then(|| solved().or_else(quick).unwrap_or(&ANYTHING))
        };
        let mut settings = program.settings.clone();
        settings.engines = [Engine::Fixpoint].into();
        let (key, job) = assemble(plan, &members, summary, &settings);
        Self { key, job, scope }
    }
}

fn circle<'a>(function: &Function<'a>, purpose: Purpose, limit: Size) -> Option<Circle<'a>> {
    let program = function.progress.program();
    let (plan, id) = (&program.plan, function.placed.id?);
    let is_possible = plan.slots[id].is_some() && function.can_be_surveyed();
    let climbs = |it| purpose == Purpose::Stacks || plan.reach.callers[it] == Callers::Known;
    is_possible.then(|| Circle::above(plan, id, limit, climbs))
}

/// Functions that one survey serves.
pub(super) struct Batch<'a> {
    progress: &'a Progress,
    circle: Circle<'a>,
    pub served: Vec<usize>,
}

impl Batch<'_> {
    pub fn inquiry(&self) -> Inquiry {
        Inquiry::of(self.progress, &self.circle, Purpose::Values)
    }
}

/// A batch keeps to one file, so that a file's results do not depend on which others are reported.
pub(super) fn batches<'a>(functions: &[Function<'a>]) -> Vec<Batch<'a>> {
    let numbered = Vec::from_iter(functions.iter().enumerate());
    let files = numbered.chunk_by(|(_, a), (_, b)| a.placed.file() == b.placed.file());
    files.flat_map(|file| affordable(file, FILE_SURVEY_EDGES)).collect()
}

/// The widest batches that have at most `edges` in all.
fn affordable<'a>(file: &[(usize, &Function<'a>)], edges: usize) -> Vec<Batch<'a>> {
    let limits = successors(Some(SURVEY_SIZE.edges), |it| (*it > 0).then_some(it / 2));
    let mut choices = limits.map(|edges| within(file, Size { edges, ..SURVEY_SIZE }));
    let fits = |all: &Vec<Batch>| all.iter().map(|it| it.circle.edges).sum::<usize>() <= edges;
    choices.find(fits).unwrap_or_default()
}

/// Covers each function that fits within `limit` together with one of its callers.
fn within<'a>(file: &[(usize, &Function<'a>)], limit: Size) -> Vec<Batch<'a>> {
    let mut batches: Vec<Batch> = Vec::new();
    for &(index, function) in file {
        let has_caller = |it: &Circle| function.callers().iter().any(|&id| it.contains(id));
        let Some(circle) = circle(function, Purpose::Values, limit).filter(has_caller) else {
            continue;
        };
        if let Some(last) = batches.last_mut().filter(|it| ptr::eq(it.progress, function.progress))
            && let Some(joined) = last.circle.joined(&circle, SHARED_SURVEY_SIZE)
        {
            last.circle = joined;
            last.served.push(index);
        } else {
            batches.push(Batch { progress: function.progress, circle, served: vec![index] });
        }
    }
    batches
}
