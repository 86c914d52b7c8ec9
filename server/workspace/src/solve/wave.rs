//! One program's progress from its leaves upwards, with one choice of engines.

use std::collections::BTreeMap;
use std::sync::Arc;

use holds_engines::{Callers, Engine, Job, Report, Settings};

use super::cache::Solved;
use super::job::{self, ANYTHING, KeyedSummary};
use crate::digest::Digest;
use crate::link::{Component, ComponentId, FunctionId};
use crate::program::Program;

/// Lower goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// The function that is being typed depends on it.
    Edited,
    /// A function on the screen depends on it.
    Visible,
    /// The file that was touched last depends on it.
    Active,
    Shown,
}

#[derive(Clone)]
pub struct Wave {
    pub program: Arc<Program>,
    pub settings: Settings,
    /// For the functions on which to try harder than the settings say.
    pub efforts: BTreeMap<FunctionId, u32>,
    /// Indexed by component, as the rest are.
    solved: Vec<Option<Arc<Solved>>>,
    /// Absent where nothing that is shown depends on the component.
    pub priorities: Vec<Option<Priority>>,
    unsolved_callees: Vec<usize>,
}

impl Wave {
    /// `priorities` must cover every callee of a component that it covers.
    pub fn new(program: Arc<Program>, priorities: Vec<Option<Priority>>) -> Self {
        let components = &program.plan.components;
        Self {
            settings: program.settings.clone(),
            efforts: BTreeMap::new(),
            solved: vec![None; components.len()],
            unsolved_callees: components.iter().map(|it| it.callees.len()).collect(),
            priorities,
            program,
        }
    }

    pub fn unsolved(&self) -> impl Iterator<Item = ComponentId> {
        (0..self.solved.len())
            .filter(|&it| self.priorities[it].is_some() && self.solved[it].is_none())
    }

    pub fn is_ready(&self, component: ComponentId) -> bool {
        self.unsolved_callees[component] == 0
    }

    /// Returns the components that this makes ready.
    pub fn record(&mut self, component: ComponentId, solved: Arc<Solved>) -> Vec<ComponentId> {
        self.solved[component] = Some(solved);
        let callers = self.program.plan.components[component].callers.iter().copied();
        let ready = callers.filter(|&caller| {
            self.unsolved_callees[caller] -= 1;
            self.unsolved_callees[caller] == 0 && self.priorities[caller].is_some()
        });
        ready.collect()
    }

    pub fn report(&self, function: FunctionId) -> Option<&Report> {
        let slot = self.program.plan.slots[function]?;
        Some(&self.solved[slot.component].as_ref()?.outcome.reports[slot.member])
    }

    /// The one that its callers get.
    pub fn summary(&self, function: FunctionId) -> Option<&KeyedSummary> {
        let slot = self.program.plan.summary_slot(function)?;
        Some(&self.solved[slot.component].as_ref()?.summaries[slot.member])
    }

    pub fn shape(&self, component: ComponentId) -> Digest {
        let plan = &self.program.plan;
        job::shape(plan, &self.with_callers(&plan.components[component].members))
    }

    /// The job of a component that is ready, and its key.
    pub fn job_of(&self, component: ComponentId) -> (Digest, Job) {
        let plan = &self.program.plan;
        let Component { members, is_outline, .. } = &plan.components[component];
        if !is_outline {
            return self.job(members);
        }
        let settings = Settings { engines: [Engine::Fixpoint].into(), ..self.settings.clone() };
        job::assemble(plan, &self.with_callers(members), |_| Some(&ANYTHING), &settings)
    }

    /// The job of functions whose other callees are all solved, and its key.
    pub fn job(&self, members: &[FunctionId]) -> (Digest, Job) {
        let settings = Settings { effort: self.effort(members), ..self.settings.clone() };
        let members = self.with_callers(members);
        job::assemble(&self.program.plan, &members, |it| self.summary(it), &settings)
    }

    pub fn effort(&self, members: &[FunctionId]) -> u32 {
        let raised = members.iter().filter_map(|it| self.efforts.get(it).copied());
        raised.fold(self.settings.effort, u32::max)
    }

    fn with_callers(&self, members: &[FunctionId]) -> Vec<(FunctionId, Callers)> {
        members.iter().map(|&it| (it, self.program.plan.reach.callers[it])).collect()
    }
}
