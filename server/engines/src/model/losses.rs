//! Finds the nearest step that forgot a value which a check depends on.

use std::collections::VecDeque;

use holds_ir::NodeId;
use holds_logic::{Symbol, Walk};
use rustc_hash::FxHashSet;

use super::{Model, Obligation};
use crate::{Loss, LossSite};

impl Model {
    pub fn loss_behind(&self, obligation: &Obligation) -> Option<Loss> {
        self.trace_loss(obligation).map(|(loss, _)| loss)
    }

    /// Where `loss` happens, if it is the one behind the obligation, which may be simplified.
    pub fn site_of(&self, loss: &Loss, obligation: &Obligation) -> Option<LossSite> {
        let is_original = |it: &&Obligation| {
            (&it.check, it.node, it.edge) == (&obligation.check, obligation.node, obligation.edge)
        };
        let mut traces =
            self.obligations.iter().filter(is_original).filter_map(|it| self.trace_loss(it));
        traces.find(|(found, _)| found == loss)?.1
    }

    fn trace_loss(&self, obligation: &Obligation) -> Option<(Loss, Option<LossSite>)> {
        let loss_in = |walk: &Walk, edge: usize| {
            let loss = walk.monomials.iter().find_map(|it| self.losses.get(it.as_atom()?))?;
            Some((loss.clone(), self.origins.get(edge).copied().map(LossSite::Edge)))
        };
        let variables = |walk: Walk| walk.symbols.into_iter().filter(|symbol| !symbol.is_fresh());
        let condition = obligation.fails.walk();
        let callee = self.origins.get(obligation.edge).copied().map(LossSite::InCallee);
        let inherited = obligation.loss.clone().map(|loss| (loss, callee));
        let specific = inherited.clone().filter(|(loss, _)| *loss != Loss::Loop);
        if let Some(found) = specific.or_else(|| loss_in(&condition, obligation.edge)) {
            return Some(found);
        }
        let mut incoming = vec![Vec::new(); self.node_count];
        self.edges.iter().enumerate().for_each(|it| incoming[it.1.to].push(it));
        let mut pending: VecDeque<(usize, Symbol)> =
            variables(condition).map(|variable| (obligation.node, variable)).collect();
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        let mut nearest_loop = None;
        while let Some((node, variable)) = pending.pop_front() {
            for &(index, edge) in &incoming[node] {
                let value = edge.transition.value(variable).walk();
                if let Some(found) = loss_in(&value, index) {
                    return Some(found);
                }
                if nearest_loop.is_none() && edge.transition.updates.contains_key(&variable) {
                    let around =
                        self.paths.cycles.iter().filter(|it| it.1.members.contains(&edge.from));
                    nearest_loop = around.map(|(head, cycle)| (cycle.members.len(), *head)).min();
                }
                pending.extend(
                    variables(value)
                        .map(|source| (edge.from, source))
                        .filter(|step| seen.insert(*step)),
                );
            }
        }
        let site = |head: usize| Some(LossSite::Loop(NodeId(head as u32)));
        nearest_loop.map(|(_, head)| (Loss::Loop, site(head))).or(inherited)
    }
}
