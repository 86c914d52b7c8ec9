//! All the work on one program: a quick wave, the full wave, and appeals of what stays unknown.
//!
//! Final results come from the full wave and the appeals alone, so they are the same with or
//! without a quick wave.

use std::collections::BTreeSet;
use std::sync::Arc;

use holds_engines::{Appeal, CheckRef, Engine, Finding, Ruling};
use holds_ir::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::Answer;
use super::code;
use super::pool::Task;
use super::protocol::Work;
use super::wave::{Priority, Wave};
use crate::digest::Digest;
use crate::limits::APPEAL_SIZE;
use crate::link::{Circle, Component, ComponentId, FunctionId, Plan};
use crate::program::Program;

/// At equal priority, earlier ones go first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Quick(ComponentId),
    Full(ComponentId),
    Appeal(FunctionId),
}

#[derive(Clone)]
pub struct Progress {
    pub full: Wave,
    /// With the fixpoint engine alone, for as long as the full wave has jobs left.
    pub quick: Option<Wave>,
    /// For each function that has appealed, its ruling once there is one.
    pub rulings: FxHashMap<FunctionId, Option<Arc<Ruling>>>,
    /// The functions whose checks are shown.
    shown: Arc<FxHashSet<Symbol>>,
}

impl Progress {
    /// Wants what the results of the `shown` functions depend on.
    pub fn new(program: Arc<Program>, shown: &[(Priority, FunctionId)]) -> Self {
        let plan = &program.plan;
        let priorities = priorities(plan, shown);
        let shown = shown.iter().map(|it| plan.symbols.definitions[it.1].symbol.clone());
        let (shown, rulings) = (Arc::new(shown.collect()), FxHashMap::default());
        Self { full: Wave::new(program, priorities), quick: None, rulings, shown }
    }

    /// `shown` has the same functions as before.
    pub fn prioritise(&mut self, shown: &[(Priority, FunctionId)]) {
        self.full.priorities = priorities(&self.program().plan, shown);
    }

    pub fn without_appeals(self) -> Self {
        Self { shown: Arc::default(), ..self }
    }

    pub fn program(&self) -> &Program {
        &self.full.program
    }

    /// How many of the jobs that are known to be needed are not done.
    pub fn jobs_left(&self) -> usize {
        self.full.unsolved().count() + self.rulings.values().filter(|it| it.is_none()).count()
    }

    /// The steps that can be taken first.
    pub fn start(&self) -> Vec<Step> {
        ready(&self.full).map(Step::Full).collect()
    }

    /// Starts a quick wave from what the full one has so far, unless it would be no quicker.
    pub fn start_quick(&mut self) -> Vec<Step> {
        let engines = BTreeSet::from([Engine::Fixpoint]);
        let all = &self.full.settings.engines;
        if !all.is_superset(&engines) || *all == engines || self.full.unsolved().next().is_none() {
            return Vec::new();
        }
        let quick = self.quick.insert(self.full.clone());
        quick.settings.engines = engines;
        ready(quick).map(Step::Quick).collect()
    }

    /// Whether this ends the quick wave, which has nothing to add to a full one that is done.
    pub fn end_quick(&mut self) -> bool {
        self.quick.take_if(|_| self.full.unsolved().next().is_none()).is_some()
    }

    pub fn priority(&self, step: Step) -> Priority {
        self.full.priorities[self.component(step)].expect("only what is wanted is ready")
    }

    pub fn task(&self, step: Step) -> Task {
        let plan = &self.program().plan;
        let component = self.component(step);
        let solve = |wave: &Wave| {
            let (key, job) = wave.job_of(component);
            (key, Work::Solve(job))
        };
        let (key, work) = match step {
            Step::Quick(_) => solve(self.quick.as_ref().expect("its steps end with it")),
            Step::Full(_) => solve(&self.full),
            Step::Appeal(function) => {
                let circle = Circle::solved_below(plan, function, APPEAL_SIZE);
                let (key, job) = self.full.job(&circle.members);
                // Those that are not shown are heard too, so that opening a file changes no ruling.
                let checks = Vec::from_iter(self.unknown(function).cloned());
                let (code_key, code) = code::assemble(self.program(), function).unzip();
                (
                    Digest::of(&(key, &checks, code_key)),
                    Work::Hear(Appeal { job, checks, code }.into()),
                )
            }
        };
        let is_counted = matches!(step, Step::Full(_)) && !plan.components[component].is_outline;
        Task { key, shape: self.full.shape(component), work: Arc::new(work), is_counted }
    }

    /// Returns the steps that this makes ready.
    pub fn record(&mut self, step: Step, answer: &Answer) -> Vec<Step> {
        match (step, answer) {
            (Step::Quick(component), Answer::Solved(solved)) => {
                let quick = self.quick.iter_mut();
                quick.flat_map(|it| it.record(component, solved.clone())).map(Step::Quick).collect()
            }
            (Step::Full(component), Answer::Solved(solved)) => {
                let callers = self.full.record(component, solved.clone());
                let Component { members, is_outline, .. } =
                    &self.program().plan.components[component];
                let appeals = |&it: &FunctionId| !is_outline && self.appeals(it);
                let appellants = Vec::from_iter(members.iter().copied().filter(appeals));
                self.rulings.extend(appellants.iter().map(|&it| (it, None)));
                let appeals = appellants.into_iter().map(Step::Appeal);
                callers.into_iter().map(Step::Full).chain(appeals).collect()
            }
            (Step::Appeal(function), Answer::Ruled(ruling)) => {
                self.rulings.insert(function, Some(ruling.clone()));
                Vec::new()
            }
            _ => unreachable!("the pool passes on only answers that fit their work"),
        }
    }

    fn appeals(&self, function: FunctionId) -> bool {
        self.unknown(function).any(|check| self.shown.contains(&check.function))
    }

    fn unknown(&self, function: FunctionId) -> impl Iterator<Item = &CheckRef> {
        let findings = self.full.report(function).into_iter().flat_map(|it| &it.findings);
        findings.filter(|(_, it)| matches!(it, Finding::Unknown { .. })).map(|(check, _)| check)
    }

    fn component(&self, step: Step) -> ComponentId {
        match step {
            Step::Quick(component) | Step::Full(component) => component,
            Step::Appeal(function) => {
                self.program().plan.slots[function].expect("it was solved").component
            }
        }
    }
}

/// For each component, the first priority of the shown functions that depend on it.
fn priorities(plan: &Plan, shown: &[(Priority, FunctionId)]) -> Vec<Option<Priority>> {
    let mut priorities = vec![None; plan.components.len()];
    for level in [Priority::Shown, Priority::Active, Priority::Visible, Priority::Edited] {
        let functions = shown.iter().filter(|it| it.0 == level).map(|it| it.1);
        for (priority, needed) in priorities.iter_mut().zip(plan.needed_for(functions)) {
            *priority = if needed { Some(level) } else { *priority };
        }
    }
    priorities
}

fn ready(wave: &Wave) -> impl Iterator<Item = ComponentId> {
    wave.unsolved().filter(|&it| wave.is_ready(it))
}

#[test]
fn what_is_on_the_screen_goes_first_with_its_callees() {
    let text = "int a(void) { return 1; } int b(void) { return 2; } int c(void) { return b(); }";
    let plan = crate::link::tests::link(&[text], None);
    let shown = [(Priority::Active, 0), (Priority::Active, 1), (Priority::Visible, 2)];
    let found = priorities(&plan, &shown);
    let [a, b, c] = [0, 1, 2].map(|it| found[plan.slots[it].unwrap().component].unwrap());
    assert!(b < a && c < a);
}
