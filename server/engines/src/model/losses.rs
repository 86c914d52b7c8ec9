//! Finds the nearest step that forgot a value which a check depends on.

use std::collections::VecDeque;

use holds_logic::{Symbol, Walk};
use rustc_hash::FxHashSet;

use super::{Model, Obligation};
use crate::Loss;

impl Model {
    pub fn loss_behind(&self, obligation: &Obligation) -> Option<Loss> {
        let loss_in = |walk: &Walk| {
            walk.monomials.iter().find_map(|monomial| self.losses.get(monomial.as_atom()?)).cloned()
        };
        let variables = |walk: Walk| walk.symbols.into_iter().filter(|symbol| !symbol.is_fresh());
        let condition = obligation.fails.walk();
        if let Some(loss) = obligation
            .loss
            .clone()
            .filter(|loss| *loss != Loss::Loop)
            .or_else(|| loss_in(&condition))
        {
            return Some(loss);
        }
        let mut incoming = vec![Vec::new(); self.node_count];
        self.edges.iter().for_each(|edge| incoming[edge.to].push(edge));
        let mut pending: VecDeque<(usize, Symbol)> =
            variables(condition).map(|variable| (obligation.node, variable)).collect();
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        let mut fallback = obligation.loss.clone();
        while let Some((node, variable)) = pending.pop_front() {
            for edge in &incoming[node] {
                let value = edge.transition.value(variable).walk();
                if let Some(loss) = loss_in(&value) {
                    return Some(loss);
                }
                let in_loop =
                    || self.paths.cycles.values().any(|cycle| cycle.members.contains(&edge.from));
                if edge.transition.updates.contains_key(&variable) && in_loop() {
                    fallback = Some(Loss::Loop);
                }
                pending.extend(
                    variables(value)
                        .map(|source| (edge.from, source))
                        .filter(|step| seen.insert(*step)),
                );
            }
        }
        fallback
    }
}
