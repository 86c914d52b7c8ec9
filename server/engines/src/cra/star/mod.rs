//! The star: a transition that contains any number of iterations of a loop body.
//!
//! It is the product of several abstractions of the body. Each is sound alone, and says less when
//! the solver gives up.

mod congruences;
mod guards;
mod recurrences;
mod solved;
mod stable;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use congruences::Congruences;
use guards::Guards;
use holds_logic::{Domain, Formula, Satisfiability, Solver, Substitution, Symbol, Symbols, Term};
use recurrences::Recurrences;
use stable::StablePredicates;

use crate::budget::MAX_SUMMARY_FORMULA;
use crate::transition::Transition;

pub trait LoopAbstraction: Sized {
    /// The solver assumes the body's guard.
    fn of_body(body: &Transition, solver: &mut Solver) -> Self;
    /// Contains every run of exactly `k` iterations. It updates the variables that the body does.
    fn after(&self, k: &Term, symbols: &mut Symbols) -> Transition;
}

impl<A: LoopAbstraction, B: LoopAbstraction> LoopAbstraction for (A, B) {
    fn of_body(body: &Transition, solver: &mut Solver) -> Self {
        (A::of_body(body, solver), B::of_body(body, solver))
    }

    fn after(&self, k: &Term, symbols: &mut Symbols) -> Transition {
        let (first, second) = (self.0.after(k, symbols), self.1.after(k, symbols));
        let mut named = std::collections::BTreeMap::new();
        let mut agreements = Vec::new();
        for (variable, value) in &second.updates {
            match value
                .as_symbol()
                .filter(|symbol| symbol.is_fresh() && value != k && !named.contains_key(symbol))
            {
                Some(symbol) => drop(named.insert(symbol, first.value(*variable))),
                None => agreements.push(Formula::equal(value, &first.value(*variable))),
            }
        }
        let rest = Substitution::new(|symbol| named.get(&symbol).cloned())
            .formula(&Formula::all(agreements).and(&second.guard));
        Transition { guard: first.guard.and(&rest), updates: first.updates }
    }
}

type Strongest = (Recurrences, (Guards, (Congruences, StablePredicates)));

pub fn star(body: &Transition, solver: &mut Solver, symbols: &mut Symbols) -> Transition {
    let is_small = body.guard.walk().size() <= MAX_SUMMARY_FORMULA;
    if body.updates.is_empty()
        || is_small && matches!(solver.satisfy(&body.guard), Satisfiability::Unsatisfiable)
    {
        return Transition::identity();
    }
    let abstraction = solver.assuming(&body.guard, |solver| Strongest::of_body(body, solver));
    abstraction.after(&symbols.fresh(Domain::Natural).into(), symbols)
}

fn written(body: &Transition) -> BTreeSet<Symbol> {
    body.updates.keys().copied().collect()
}

/// How much one iteration adds to the variable.
fn change(body: &Transition, variable: Symbol) -> Term {
    &body.value(variable) - &variable.into()
}

/// The written variables whose new value is not simply arbitrary.
fn constrained(body: &Transition) -> Vec<Symbol> {
    let tested = body.guard.symbols();
    let is_arbitrary = |value: &Term| {
        value.as_symbol().is_some_and(|symbol| symbol.is_fresh() && !tested.contains(&symbol))
    };
    body.updates
        .iter()
        .filter(|(_, value)| !is_arbitrary(value))
        .map(|(variable, _)| *variable)
        .collect()
}
