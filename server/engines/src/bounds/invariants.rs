//! More invariants, which no check needed but a bound may.

use std::collections::BTreeSet;

use holds_logic::{Formula, Shape};

use super::flow::Flow;
use crate::budget::MAX_BOUNDING_TESTS;
use crate::paths::Evaluation;

impl Flow<'_> {
    /// Tries the function's tests, and what they become one step later. Says whether any was new.
    pub(super) fn assume_tests(&mut self) -> bool {
        let tests = self.edges.iter().flat_map(|edge| edge.guard.walk().comparisons);
        let claims = tests.flat_map(|test| match test.shape() {
            Shape::NonPositive(term) => vec![Formula::non_positive(&term.plus(-1)), test.clone()],
            _ => Vec::new(),
        });
        let claims =
            BTreeSet::from_iter(claims.filter(|it| it.symbols().iter().all(|it| !it.is_fresh())));
        let before = self.invariants.clone();
        if claims.len() <= MAX_BOUNDING_TESTS {
            claims.iter().for_each(|claim| self.assume_if_inductive(claim));
        }
        self.invariants != before
    }

    pub(super) fn assume_if_inductive(&mut self, claim: &Formula) {
        let (model, edges) = (self.model(), self.edges.clone());
        for head in model.paths.order.iter().filter(|it| model.paths.cycles.contains_key(it)) {
            let (cycle, written) =
                (&model.paths.cycles[head], model.written_in(&model.paths.cycles[head]));
            let symbols = claim.symbols();
            if symbols.is_disjoint(&written)
                || !symbols.iter().all(|it| {
                    self.function.liveness.is_live(*head, *it) || self.inputs.contains(it)
                })
            {
                continue;
            }
            let (mut paths, known) =
                (Evaluation::new(&model.paths), Formula::all(self.invariants.get(head).cloned()));
            let [arrival, body] =
                [cycle.arrival, cycle.body].map(|it| paths.of(it, &mut self.algebra(&edges)));
            let claims = [
                arrival.guard.implies(&arrival.after(claim)),
                body.guard.and(claim).and(&known).implies(&body.after(claim)),
            ];
            if !self.solver.entails(&known.implies(claim)).holds()
                && claims.iter().all(|it| self.solver.entails(it).holds())
            {
                self.invariants.insert(*head, known.and(claim));
            }
        }
    }
}
