//! The star: a transition that contains any number of iterations of a loop body.
//!
//! It is the product of several abstractions of the body. Each is sound alone, and says less when
//! the solver gives up. Where recurrences leave a variable open, the body is first taken apart.

mod combinators;
mod congruences;
mod conserved;
mod geometric;
mod guards;
mod potentials;
mod recurrences;
mod solved;
mod stable;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use combinators::Iterating;
use holds_logic::{Formula, Satisfiability, Solver, Substitution, Symbol, Symbols, Term};

use crate::budget::{MAX_SPLIT_DEPTH, MAX_SUMMARY_FORMULA};
use crate::model::Transition;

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
        both(self.0.after(k, symbols), &self.1.after(k, symbols), k)
    }
}

/// The intersection of two that update the same variables, and share no fresh symbol but `k`.
fn both(first: Transition, second: &Transition, k: &Term) -> Transition {
    let (mut named, mut agreements) = (BTreeMap::new(), Vec::new());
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

pub fn star(body: &Transition, solver: &mut Solver, symbols: &mut Symbols) -> Transition {
    Iterating { solver, symbols }.star(body, MAX_SPLIT_DEPTH)
}

fn is_idle(body: &Transition, solver: &mut Solver) -> bool {
    let is_small = body.guard.walk().size() <= MAX_SUMMARY_FORMULA;
    body.updates.is_empty()
        || is_small && matches!(solver.satisfy(&body.guard), Satisfiability::Unsatisfiable)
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

/// The constrained variables that do not plainly move by a constant.
fn irregular(body: &Transition) -> Vec<Symbol> {
    constrained(body)
        .into_iter()
        .filter(|variable| change(body, *variable).as_constant().is_none())
        .collect()
}

/// The body's comparisons of the state before it.
fn tests(body: &Transition) -> Vec<Formula> {
    let mut tests = body.walk().comparisons;
    tests.retain(|test| test.symbols().iter().all(|symbol| !symbol.is_fresh()));
    tests.sort_by_cached_key(|test| test.walk().size());
    tests
}

/// Any values of what the body writes, of which `claim` says something.
fn anything(
    written: &BTreeSet<Symbol>,
    symbols: &mut Symbols,
    claim: impl FnOnce(&Transition) -> Formula,
) -> Transition {
    let all = Transition::havoc(written.iter().copied(), symbols);
    Transition { guard: claim(&all), ..all }
}
