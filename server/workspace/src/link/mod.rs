//! Links units into a plan: which functions are solved together, in what order, and what each may
//! assume of its callers and of the globals.
//!
//! Linking is a pure function of the units. Where they leave a doubt, the plan assumes less.

mod callers;
mod circle;
mod globals;
mod graph;
mod libc;
mod profile;
mod symbols;
#[cfg(test)]
pub mod tests;

use std::collections::BTreeSet;

use holds_engines::{Callers, World};

use self::callers::Reach;
pub use self::circle::Circle;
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
}

impl Plan {
    /// An `entry` closes the world: only what the functions of that name reach is solved.
    pub fn link(units: &[&UnitProfile], entry: Option<&str>) -> Self {
        let world = if entry.is_some() { World::Closed } else { World::Open };
        let symbols = Symbols::new(units);
        let graph = Graph::new(&symbols);
        let reach = Reach::new(units, &symbols, &graph, entry);
        let globals = Globals::new(units, &symbols, &graph, &reach, world);

        let mut slots: Vec<Option<Slot>> = vec![None; symbols.definitions.len()];
        let mut components: Vec<Component> = Vec::new();
        for members in graph.components {
            if !reach.live[members[0]] || symbols.definitions[members[0]].body.is_none() {
                continue;
            }
            let component = components.len();
            let called = members.iter().flat_map(|&member| &graph.calls[member].resolved);
            let callees: BTreeSet<_> =
                called.filter_map(|&it| Some(slots[it]?.component)).collect();
            for &callee in &callees {
                components[callee].callers.push(component);
            }
            for (member, &function) in members.iter().enumerate() {
                slots[function] = Some(Slot { component, member });
            }
            let callees = callees.into_iter().collect();
            components.push(Component { members, callees, callers: Vec::new() });
        }
        Self { world, symbols, calls: graph.calls, reach, globals, components, slots }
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
        closure(count, judges, |component| self.components[component].callees.clone())
    }
}
