//! Guess and check (Flanagan and Leino's Houdini).
//!
//! The guesses are the program's own tests and asserts, and the equations up to degree two that
//! its sampled states satisfy. They are struck out until the rest are inductive.

use std::collections::BTreeSet;

use holds_logic::{Formula, Shape, Solver, Symbol, Term, Valuation, equations_through};

use super::samples::Sample;
use super::system::System;
use crate::budget::{MAX_GUESSED_COEFFICIENT, MAX_GUESSES, MAX_POLYNOMIAL_VARIABLES};
use crate::facts::mentions_type_limit;

/// For each predicate, a formula that the program's clauses keep true.
pub fn inductive(
    system: &System,
    samples: &[BTreeSet<Sample>],
    solver: &mut Solver,
) -> Vec<Formula> {
    let mut guesses = vec![Vec::new(); system.parameters.len()];
    for (&(function, _), &predicate) in &system.predicates {
        guesses[predicate] =
            at_predicate(system, function, &system.parameters[predicate], &samples[predicate]);
    }
    let mut pending = BTreeSet::from_iter(0..system.clauses.len());
    while let Some(index) = pending.pop_first() {
        let (clause, all) =
            (&system.clauses[index], Vec::from_iter(guesses.iter().cloned().map(Formula::all)));
        let Some(head) = clause.head.as_ref().filter(|head| !guesses[head.predicate].is_empty())
        else {
            continue;
        };
        let premise =
            Formula::all(clause.body.iter().map(|it| it.meaning(&system.parameters, &all)));
        let own: &mut Vec<Formula> = &mut guesses[head.predicate];
        let (count, claims) =
            (own.len(), Vec::from_iter(own.iter().map(|it| head.instance(&system.parameters, it))));
        solver.assuming(&premise.and(&clause.constraint), |solver| {
            let mut outcomes = claims.iter().zip(solver.entailed(&claims));
            own.retain(|guess| {
                let (claim, holds) = outcomes.next().expect("one for each guess");
                holds
                    || guess.literal_term().is_some_and(|it| it.degree() > 1)
                        && solver.entails_exactly(claim).holds()
            });
        });
        let uses = |index: &usize| {
            system.clauses[*index].body.iter().any(|it| it.predicate == head.predicate)
        };
        pending.extend((0..system.clauses.len()).filter(|index| own.len() < count && uses(index)));
    }
    guesses.into_iter().map(Formula::all).collect()
}

fn at_predicate(
    system: &System,
    function: usize,
    parameters: &[Symbol],
    samples: &BTreeSet<Sample>,
) -> Vec<Formula> {
    let model = system.graph.model(function);
    let tests = model.edges.iter().flat_map(|edge| edge.transition.guard.walk().comparisons);
    let tests = tests.flat_map(|test| {
        let sides = test.literal_term().into_iter().flat_map(|term| [term.clone(), -term]);
        let bounds = Vec::from_iter(
            sides.flat_map(|term| [-1, 0, 1].map(|slack| Formula::non_positive(&term.plus(slack)))),
        );
        bounds.into_iter().chain(
            matches!(test.shape(), Shape::Zero(_))
                .then(|| [test.negated(), test.clone()])
                .into_iter()
                .flatten(),
        )
    });
    let asserted = model.obligations.iter().map(|obligation| obligation.fails.negated());
    let signs = parameters
        .iter()
        .flat_map(|it| [0, 1].map(|least| Formula::at_most(&Term::int(least), &(*it).into())));
    let mut guesses = BTreeSet::from_iter(asserted.chain(tests).chain(signs));
    guesses.retain(|guess| {
        let symbols = guess.symbols();
        let mut known =
            samples.iter().filter(|sample| symbols.iter().all(|it| sample.contains_key(it)));
        guess.as_constant().is_none()
            && symbols.iter().all(|it| parameters.contains(it))
            && !mentions_type_limit(guess)
            && known.all(|sample| Valuation::from_iter(sample.clone()).truth(guess) != Some(false))
    });
    equations(parameters, samples).into_iter().chain(guesses).take(MAX_GUESSES).collect()
}

/// The linear ones, and then those of degree two between the variables that these leave free.
fn equations(parameters: &[Symbol], samples: &BTreeSet<Sample>) -> Vec<Formula> {
    let is_known = |it: &&Symbol| samples.iter().all(|sample| sample.contains_key(it));
    let mut variables =
        Vec::from_iter(parameters.iter().filter(is_known).map(|it| Term::from(*it)));
    let through = |dimensions: &[Term]| {
        let points = samples.iter().filter_map(|sample| {
            let mut values = Valuation::from_iter(sample.clone());
            dimensions.iter().map(|it| values.value(it)).collect::<Option<Vec<_>>>()
        });
        let mut zeros = Vec::from_iter(
            equations_through(dimensions.len(), points).iter().map(|it| it.at(dimensions)),
        );
        let is_small = |it: &holds_logic::Int| {
            (-MAX_GUESSED_COEFFICIENT..=MAX_GUESSED_COEFFICIENT)
                .contains(&i32::try_from(it).unwrap_or(i32::MAX))
        };
        zeros.retain(|zero| zero.degree() > 0 && zero.summands().iter().all(|it| is_small(&it.1)));
        zeros
    };
    let mut zeros = through(&variables);
    let mut left = zeros.clone();
    while let Some(zero) = left.pop() {
        let Some((monomial, own)) = zero.summands().last() else { continue };
        variables.retain(|it| *it != monomial.clone().into());
        for other in &mut left {
            *other = other
                .coefficient(monomial)
                .map_or(other.clone(), |theirs| &other.scaled(own) - &zero.scaled(theirs));
        }
    }
    let products = variables
        .iter()
        .enumerate()
        .flat_map(|(at, a)| variables[..=at].iter().map(move |b| a * b));
    let dimensions = Vec::from_iter(variables.iter().cloned().chain(products));
    if variables.len() <= MAX_POLYNOMIAL_VARIABLES
        && samples.len() > dimensions.len() + variables.len()
    {
        zeros.extend(through(&dimensions));
    }
    zeros.iter().map(Formula::zero).collect()
}
