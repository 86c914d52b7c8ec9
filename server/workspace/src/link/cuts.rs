//! Cuts large cycles of calls into small jobs, which run side by side and are reused after an edit.
//!
//! Callers of a function that is *cut* get its outline: a summary made from its own body alone. So
//! no job waits for the function itself, and no cycle passes through it.

use super::graph::{Graph, components_among};
use super::symbols::{FunctionId, Symbols};
use crate::limits::CYCLE_FUNCTIONS;

pub struct Cuts {
    pub functions: Vec<FunctionId>,
    /// The components that are left. Callees come before their callers, unless they are cut.
    pub components: Vec<Vec<FunctionId>>,
}

impl Cuts {
    pub fn new(symbols: &Symbols, graph: &Graph) -> Self {
        let mut cuts = Self { functions: Vec::new(), components: Vec::new() };
        let mut pending = Vec::from_iter(graph.components.iter().rev().cloned());
        while let Some(mut members) = pending.pop() {
            if members.len() <= CYCLE_FUNCTIONS {
                cuts.components.push(members);
                continue;
            }
            let hub = members.remove(busiest(&members, graph));
            cuts.functions.push(hub);
            pending.extend(components_among(&members, symbols, &graph.calls).into_iter().rev());
        }
        cuts.components.extend(cuts.functions.iter().map(|&it| vec![it]));
        cuts
    }
}

/// The position of the member with the most pairs of a caller and a callee among the members.
fn busiest(members: &[FunctionId], graph: &Graph) -> usize {
    let mut callers = vec![None; graph.calls.len()];
    members.iter().for_each(|&it| callers[it] = Some(0));
    for &callee in members.iter().flat_map(|&it| &graph.calls[it].resolved) {
        callers[callee] = callers[callee].map(|count| count + 1);
    }
    let pairs = |&position: &usize| {
        let callees = graph.calls[members[position]].resolved.iter();
        callers[members[position]].unwrap_or(0) * callees.filter_map(|&it| callers[it]).count()
    };
    (0..members.len()).max_by_key(pairs).unwrap_or(0)
}
