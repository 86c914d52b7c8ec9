//! Conditions that stay true once they are true, such as `i <= n` in `while (i != n) i++`.
//!
//! A convex hull loses a test for equality altogether, so the candidates are its two sides.

use std::collections::BTreeSet;

use holds_logic::{Formula, Shape, Solver, Symbol, Symbols, Term};

use super::{LoopAbstraction, anything, written};
use crate::budget::MAX_STABLE_PREDICATES;
use crate::model::Transition;

pub struct StablePredicates {
    written: BTreeSet<Symbol>,
    predicates: Vec<Formula>,
}

impl LoopAbstraction for StablePredicates {
    fn of_body(body: &Transition, solver: &mut Solver) -> Self {
        let written = written(body);
        let comparisons = body.walk().comparisons;
        let sides = comparisons.iter().flat_map(|comparison| {
            let symbols = comparison.symbols();
            match comparison.shape() {
                Shape::Zero(term)
                    if !symbols.is_disjoint(&written)
                        && !symbols.iter().any(|symbol| symbol.is_fresh()) =>
                {
                    vec![Formula::non_positive(term), Formula::non_positive(&-term)]
                }
                _ => Vec::new(),
            }
        });
        let predicates = (sides
            .filter(|side| side.as_constant().is_none())
            .take(MAX_STABLE_PREDICATES))
        .filter(|predicate| {
            let stays = predicate.implies(&body.after(predicate));
            solver.focused(&stays.symbols(), |solver| solver.entails(&stays).holds())
        });
        Self { predicates: predicates.collect(), written }
    }

    fn after(&self, _: &Term, symbols: &mut Symbols) -> Transition {
        anything(&self.written, symbols, |all| {
            Formula::all(
                self.predicates.iter().map(|predicate| predicate.implies(&all.after(predicate))),
            )
        })
    }
}
