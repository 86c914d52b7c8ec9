//! The graph of direct calls and its strongly connected components, by Kosaraju's algorithm.
//!
//! Within one component every function name denotes one thing, as a job requires.

use holds_ir::Symbol;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::symbols::{FunctionId, Resolution, Symbols};

#[derive(Default)]
pub struct Calls {
    /// The definitions whose summaries its calls use.
    pub resolved: Vec<FunctionId>,
    pub opaque: Vec<Symbol>,
    /// The definitions that its opaque calls may run.
    pub opaque_targets: Vec<FunctionId>,
}

pub struct Graph {
    /// Indexed by [`FunctionId`].
    pub calls: Vec<Calls>,
    /// Callees come before their callers. Members are in the order of their names.
    pub components: Vec<Vec<FunctionId>>,
}

impl Graph {
    pub fn new(symbols: &Symbols) -> Self {
        let functions = Vec::from_iter(0..symbols.definitions.len());
        let mut calls = Vec::from_iter(functions.iter().map(|&it| calls_of(symbols, it, false)));
        let mut components = components_among(&functions, symbols, &calls);
        // In a cycle across units, a name that several define could denote two things.
        let mut has_changed = false;
        for members in &components {
            let unit = |function: FunctionId| symbols.definitions[function].unit;
            if members.iter().any(|&member| unit(member) != unit(members[0])) {
                for &member in members {
                    let before = calls[member].resolved.len();
                    calls[member] = calls_of(symbols, member, true);
                    has_changed |= calls[member].resolved.len() != before;
                }
            }
        }
        if has_changed {
            components = components_among(&functions, symbols, &calls);
        }
        Self { calls, components }
    }

    /// Marks `roots` and all that they reach by resolved calls.
    pub fn reach(&self, roots: impl IntoIterator<Item = FunctionId>) -> Vec<bool> {
        closure(self.calls.len(), roots, |function| self.calls[function].resolved.clone())
    }
}

/// Marks, among `0..count`, the roots and all that `successors` leads to from them.
pub fn closure(
    count: usize,
    roots: impl IntoIterator<Item = usize>,
    successors: impl Fn(usize) -> Vec<usize>,
) -> Vec<bool> {
    let mut reached = vec![false; count];
    let mut pending: Vec<_> = roots.into_iter().collect();
    while let Some(next) = pending.pop() {
        if !std::mem::replace(&mut reached[next], true) {
            pending.extend(successors(next));
        }
    }
    reached
}

/// With `unique_only`, a name that has several definitions is opaque even in a unit that has one.
fn calls_of(symbols: &Symbols, function: FunctionId, unique_only: bool) -> Calls {
    let definition = &symbols.definitions[function];
    let mut calls = Calls::default();
    for callee in definition.body.iter().flat_map(|body| &body.callees) {
        match symbols.resolve(definition.unit, callee) {
            Resolution::Absent => {}
            Resolution::Defined(target) if !unique_only || symbols.named(callee).len() == 1 => {
                calls.resolved.push(target);
            }
            resolution => {
                calls.opaque.push(callee.clone());
                calls.opaque_targets.extend(resolution.candidates());
            }
        }
    }
    calls
}

/// The components of the calls between some functions, in the order of [`Graph::components`].
pub fn components_among(
    functions: &[FunctionId],
    symbols: &Symbols,
    calls: &[Calls],
) -> Vec<Vec<FunctionId>> {
    let mut graph = DiGraph::<FunctionId, ()>::new();
    let nodes = FxHashMap::from_iter(functions.iter().map(|&it| (it, graph.add_node(it))));
    for caller in functions {
        let callees = calls[*caller].resolved.iter().filter_map(|it| nodes.get(it));
        graph.extend_with_edges(callees.map(|&callee| (nodes[caller], callee)));
    }
    let by_name = |component: Vec<NodeIndex>| {
        let mut members = Vec::from_iter(component.into_iter().map(|it| graph[it]));
        members.sort_by_key(|&member| &symbols.definitions[member].symbol);
        members
    };
    kosaraju_scc(&graph).into_iter().map(by_name).collect()
}
