//! One program's progress from its leaves upwards, and the job and key of each component.
//!
//! A key is built from the digests of the job's parts, so equal keys mean equal jobs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_engines::{Callers, Engine, Job, Member, Settings};

use super::cache::Solved;
use crate::digest::Digest;
use crate::link::ComponentId;
use crate::program::Program;

/// Lower goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// The function that is being typed depends on it.
    Edited,
    /// The file that was touched last depends on it.
    Active,
    Shown,
}

#[derive(Clone)]
pub struct Wave {
    pub program: Arc<Program>,
    /// Indexed by component, as the rest are.
    pub solved: Vec<Option<Arc<Solved>>>,
    /// Absent where nothing that is shown depends on the component.
    pub priorities: Vec<Option<Priority>>,
    unsolved_callees: Vec<usize>,
}

impl Wave {
    /// `priorities` must cover every callee of a component that it covers.
    pub fn new(program: Arc<Program>, priorities: Vec<Option<Priority>>) -> Self {
        let components = &program.plan.components;
        Self {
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

    /// Stands for a component's own code, which is known before its callees are solved.
    pub fn shape(&self, component: ComponentId) -> Digest {
        let plan = &self.program.plan;
        let members = plan.components[component].members.iter();
        Digest::of(&Vec::from_iter(
            members.map(|&it| (plan.body(it).digest, plan.reach.callers[it])),
        ))
    }

    /// The job of a ready component, and its key.
    pub fn job(&self, component: ComponentId, engines: &BTreeSet<Engine>) -> (Digest, Job) {
        let plan = &self.program.plan;
        let members = &plan.components[component].members;
        let mut callees = BTreeMap::new();
        let mut callee_digests = BTreeMap::new();
        let mut mentioned = BTreeSet::new();
        for &member in members {
            mentioned.extend(&plan.body(member).globals);
            for &callee in &plan.calls[member].resolved {
                let slot = plan.slots[callee].expect("what a live function calls is solved");
                let Some(solved) = &self.solved[slot.component] else { continue };
                let symbol = &plan.symbols.definitions[callee].symbol;
                let (digest, globals) = &solved.summaries[slot.member];
                callees.insert(symbol.clone(), solved.outcome.reports[slot.member].summary.clone());
                callee_digests.insert(symbol, digest);
                mentioned.extend(globals);
            }
        }
        let starts = members.iter().any(|&it| plan.reach.callers[it] == Callers::Start);
        let globals = Vec::from_iter(mentioned.iter().map(|it| plan.globals.in_job(it, starts)));
        let global_keys = Vec::from_iter(globals.iter().map(|it| {
            let declaration = it.contents.is_none().then_some(&it.usage.global);
            (it.contents, declaration, it.usage.addressed, it.usage.written_by_unseen)
        }));
        let opaque: BTreeSet<_> =
            members.iter().flat_map(|&it| &plan.calls[it].opaque).cloned().collect();
        let settings = Settings {
            engines: engines.clone(),
            world: plan.world,
            call_depth: 2,
            solver: Default::default(),
        };

        let version = env!("CARGO_PKG_VERSION");
        let shape = self.shape(component);
        let key = Digest::of(&(version, shape, callee_digests, &opaque, global_keys, &settings));
        let members = Vec::from_iter(members.iter().map(|&it| Member {
            procedure: plan.body(it).procedure.clone(),
            callers: plan.reach.callers[it],
        }));
        let globals = mentioned.into_iter().cloned().zip(globals.into_iter().map(|it| it.usage));
        (key, Job { members, callees, opaque, globals: globals.collect(), settings })
    }
}
