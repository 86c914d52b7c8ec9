//! Slicing: which variables can still affect a branch, a check, an output or a shown invariant.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use holds_logic::Symbol;

use super::Model;
use crate::paths::Node;

pub struct Liveness {
    live: Vec<FixedBitSet>,
}

impl Liveness {
    /// `observed` are variables that matter at a node although nothing reads them.
    pub fn new(model: &Model, observed: impl IntoIterator<Item = (Node, Symbol)>) -> Self {
        let empty = FixedBitSet::with_capacity(model.variables.len());
        let set = |symbols: BTreeSet<Symbol>| {
            let mut set = empty.clone();
            set.extend(symbols.into_iter().filter(|symbol| !symbol.is_fresh()).map(Symbol::index));
            set
        };
        let mut live = vec![empty.clone(); model.node_count];
        let outputs = model.outputs.iter().map(|output| (model.exit, output.variable));
        for (node, variable) in outputs.chain(observed) {
            live[node].insert(variable.index());
        }
        for obligation in &model.obligations {
            for formula in obligation.reached.iter().chain([&obligation.fails]) {
                live[obligation.node].union_with(&set(formula.symbols()));
            }
        }
        let mut outgoing = vec![Vec::new(); model.node_count];
        for edge in &model.edges {
            live[edge.from].union_with(&set(edge.transition.guard.symbols()));
            for argument in edge.call.iter().flat_map(|call| &call.arguments) {
                live[edge.from].union_with(&set(argument.symbols()));
            }
            live[edge.from].union_with(&set(edge.charge.iter().flat_map(|it| it.read()).collect()));
            let reads = edge
                .transition
                .updates
                .iter()
                .map(|(variable, term)| (variable.index(), set(term.symbols())));
            outgoing[edge.from].push((edge.to, reads.collect::<Vec<_>>()));
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for node in model.paths.order.iter().rev() {
                for (target, updates) in &outgoing[*node] {
                    let mut needed = live[*target].clone();
                    updates.iter().for_each(|(variable, _)| needed.remove(*variable));
                    for (_, reads) in
                        updates.iter().filter(|(variable, _)| live[*target].contains(*variable))
                    {
                        needed.union_with(reads);
                    }
                    changed |= !needed.is_subset(&live[*node]);
                    live[*node].union_with(&needed);
                }
            }
        }
        Self { live }
    }

    pub fn is_same(&self, node: Node, other: Node) -> bool {
        self.live[node] == self.live[other]
    }

    /// A ghost, which is numbered after the model's variables, is live everywhere.
    pub fn is_live(&self, node: Node, variable: Symbol) -> bool {
        self.live[node].contains(variable.index())
            || variable.index() >= self.live[node].len() && !variable.is_fresh()
    }
}

impl Model {
    /// Drops the updates that nothing needs.
    pub fn slice(&mut self, liveness: &Liveness) {
        for edge in &mut self.edges {
            edge.transition.updates.retain(|variable, _| liveness.is_live(edge.to, *variable));
        }
    }
}
