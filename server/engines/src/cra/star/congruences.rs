//! Variables whose change is constant modulo some number, as it is for a counter that may wrap.

use std::collections::BTreeSet;

use holds_logic::{Congruence, Formula, Solver, Symbol, Symbols, Term, congruence_hull};

use super::{LoopAbstraction, change, constrained, written};
use crate::budget::MAX_CONVEX_DIMENSIONS;
use crate::model::Transition;

pub struct Congruences {
    written: BTreeSet<Symbol>,
    changes: Vec<(Symbol, Congruence)>,
}

impl LoopAbstraction for Congruences {
    fn of_body(body: &Transition, solver: &mut Solver) -> Self {
        let changes = (constrained(body)
            .into_iter()
            .map(|variable| (variable, change(body, variable))))
        .filter(|(_, change)| change.as_constant().is_none())
        .take(MAX_CONVEX_DIMENSIONS)
        .filter_map(|(variable, change)| Some((variable, congruence_hull(solver, &change)?)));
        Self { changes: changes.collect(), written: written(body) }
    }

    fn after(&self, k: &Term, symbols: &mut Symbols) -> Transition {
        let mut all = Transition::havoc(self.written.iter().copied(), symbols);
        all.guard =
            Formula::all(self.changes.iter().map(|(variable, Congruence { residue, modulus })| {
                Formula::zero(&(&change(&all, *variable) - &k.scaled(residue)).modulo(modulus))
            }));
        all
    }
}
