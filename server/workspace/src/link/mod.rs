//! Links units into a plan: which functions are solved together, in what order, and what each may
//! assume of its callers and of the globals.
//!
//! Linking is a pure function of the units. Where they leave a doubt, the plan assumes less.

mod callers;
mod circle;
mod cuts;
mod globals;
mod graph;
mod libc;
mod profile;
mod symbols;
#[cfg(test)]
pub mod tests;

use std::collections::BTreeSet;

use holds_engines::{Callers, World};
use rustc_hash::FxHashMap;

use self::callers::Reach;
pub use self::circle::Circle;
use self::cuts::Cuts;
use self::globals::Globals;
pub use self::graph::closure;
use self::graph::{Calls, Graph};
pub use self::profile::{ProcedureProfile, UnitProfile, address_of, initial_values};
use self::symbols::Symbols;
pub use self::symbols::{FunctionId, Resolution};

/// Indexes [`Plan::components`].
pub type ComponentId = usize;

/// The functions of one job.
pub struct Component {
    pub members: Vec<FunctionId>,
    /// The other components that it calls.
    pub callees: Vec<ComponentId>,
    /// The other components that call it.
    pub callers: Vec<ComponentId>,
    /// Its job makes the summary that the callers of one [cut](cuts) function get, and nothing else.
    pub is_outline: bool,
}

/// Where a function's report is found.
#[derive(Clone, Copy)]
pub struct Slot {
    pub component: ComponentId,
    pub member: usize,
}

pub struct Plan {
    pub world: World,
    pub symbols: Symbols,
    pub calls: Vec<Calls>,
    pub reach: Reach,
    pub globals: Globals,
    /// Callees come before their callers.
    pub components: Vec<Component>,
    /// Indexed by [`FunctionId`]. Absent for a function that is not lowered, or not live.
    pub slots: Vec<Option<Slot>>,
    /// For each function that is cut.
    outlines: FxHashMap<FunctionId, Slot>,
}

impl Plan {
    /// An `entry` closes the world: only what the functions of that name reach is solved.
    pub fn link(units: &[&UnitProfile], entry: Option<&str>) -> Self {
        let world = if entry.is_some() { World::Closed } else { World::Open };
        let symbols = Symbols::new(units);
        let graph = Graph::new(&symbols);
        let reach = Reach::new(units, &symbols, &graph, entry);
        let globals = Globals::new(units, &symbols, &graph, &reach, world);

        let cuts = Cuts::new(&symbols, &graph);
        let slots = vec![None; symbols.definitions.len()];
        let (calls, (components, outlines)) = (graph.calls, Default::default());
        let mut plan = Self { world, symbols, calls, reach, globals, components, slots, outlines };
        cuts.functions.into_iter().for_each(|function| plan.add_outline(function));
        cuts.components.into_iter().for_each(|members| plan.add_component(members));
        plan
    }

    fn add_outline(&mut self, function: FunctionId) {
        if !self.reach.live[function] {
            return;
        }
        // Its callers do not wait for it, so it can defer nothing to them.
        if self.reach.callers[function] == Callers::Known {
            self.reach.callers[function] = Callers::Any;
        }
        self.outlines.insert(function, Slot { component: self.components.len(), member: 0 });
        let (members, (callees, callers)) = (vec![function], Default::default());
        self.components.push(Component { members, callees, callers, is_outline: true });
    }

    fn add_component(&mut self, members: Vec<FunctionId>) {
        if !self.reach.live[members[0]] || self.symbols.definitions[members[0]].body.is_none() {
            return;
        }
        let component = self.components.len();
        let called = members.iter().flat_map(|&member| &self.calls[member].resolved);
        let callees = called.filter_map(|&it| Some(self.summary_slot(it)?.component));
        let callees = Vec::from_iter(BTreeSet::from_iter(callees));
        for &callee in &callees {
            self.components[callee].callers.push(component);
        }
        for (member, &function) in members.iter().enumerate() {
            self.slots[function] = Some(Slot { component, member });
        }
        let callers = Vec::new();
        self.components.push(Component { members, callees, callers, is_outline: false });
    }

    pub fn is_cut(&self, function: FunctionId) -> bool {
        self.outlines.contains_key(&function)
    }

    /// Where the summary that its callers get is found.
    pub fn summary_slot(&self, function: FunctionId) -> Option<Slot> {
        self.outlines.get(&function).copied().or(self.slots[function])
    }

    /// The body of a function that has a slot.
    pub fn body(&self, function: FunctionId) -> &ProcedureProfile {
        self.symbols.definitions[function].body.as_ref().expect("only lowered functions are solved")
    }

    /// Marks the components that the facts and verdicts of `functions` depend on: the callers to
    /// which their checks may be deferred, and everything that those call.
    pub fn needed_for(&self, functions: impl IntoIterator<Item = FunctionId>) -> Vec<bool> {
        let count = self.components.len();
        let own = functions.into_iter().filter_map(|it| Some(self.slots[it]?.component));
        let judges = closure(count, own, |component| {
            let Component { members, callers, .. } = &self.components[component];
            let defers = members.iter().any(|&it| self.reach.callers[it] == Callers::Known);
            if defers { callers.clone() } else { Vec::new() }
        });
        let judges = (0..count).filter(|&component| judges[component]);
        closure(count, judges, |component| match &self.components[component] {
            // A call shows the preconditions and facts of the function itself.
            Component { members, is_outline: true, .. } => {
                Vec::from_iter(self.slots[members[0]].map(|it| it.component))
            }
            Component { callees, .. } => callees.clone(),
        })
    }
}
