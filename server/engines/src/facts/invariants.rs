//! Loop invariants that are together inductive.
//!
//! Guesses are struck out (as in Flanagan and Leino's Houdini) until the rest hold on arrival and
//! after a round, in the program where each loop gives what it writes any values that meet them.
//! That program has none of the analysis's other knowledge, so a deductive verifier can repeat it.

use std::collections::{BTreeMap, BTreeSet};

use holds_logic::{Formula, Solver, Symbol, Symbols};

use super::comparison::add_chained;
use super::guesses::{Guess, Head};
use super::selection::{drop_implied, is_natural, preference};
use super::{Namer, Vocabulary};
use crate::Fact;
use crate::budget::{
    GUESS_WORK, INVARIANTS_WORK, MAX_CONVEX_DIMENSIONS, MAX_INVARIANTS_SHOWN, MAX_LINE_WIDTH,
};
use crate::clauses::Hints;
use crate::cra::{Iteration, Transitions};
use crate::model::{Liveness, Model, Transition};
use crate::paths::{Evaluation, Node};

/// The variables that each loop's invariants may mention, which slicing must keep: those that the
/// loop uses, and the locals that their first values come from.
pub fn observed_variables(namer: Namer) -> Vec<(Node, Symbol)> {
    let model = namer.model;
    let mut observed = Vec::new();
    if namer.procedure.loops.is_empty() {
        return observed;
    }
    let needed = Liveness::new(model, []);
    for found in &namer.procedure.loops {
        let head = found.head.index();
        let Some(cycle) = model.paths.cycles.get(&head) else { continue };
        let (mut used, mut written, mut stepped) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for edge in model.edges_within(&cycle.members) {
            used.extend(edge.transition.walk().symbols);
            for (variable, value) in &edge.transition.updates {
                written.insert(*variable);
                stepped.extend(value.symbols().take(variable));
            }
        }
        let before = model.edges.iter().filter(|edge| !cycle.members.contains(&edge.from));
        let first_values = before
            .flat_map(|edge| &edge.transition.updates)
            .filter(|(variable, _)| written.contains(variable));
        let origins: BTreeSet<Symbol> =
            first_values.flat_map(|(_, value)| value.symbols()).collect();
        let vocabulary = namer.inside(head, Some(found));
        let is_wanted = |variable: &Symbol| {
            let located_by = &model.variable(*variable).located_by;
            located_by.is_disjoint(&written)
                && match written.contains(variable) {
                    true => stepped.contains(variable) || needed.is_live(head, *variable),
                    false => used.contains(variable) || origins.contains(variable),
                }
        };
        observed.extend(
            vocabulary.words.into_keys().filter(is_wanted).map(|variable| (head, variable)),
        );
    }
    observed
}

type Guesses = BTreeMap<Node, Vec<Guess>>;

fn meanings(guesses: &Guesses) -> BTreeMap<Node, Formula> {
    guesses
        .iter()
        .map(|(head, guesses)| (*head, Formula::all(guesses.iter().map(Guess::meaning))))
        .collect()
}

pub struct LoopInvariants {
    /// All that were confirmed, by head.
    pub confirmed: BTreeMap<Node, Formula>,
    /// Indexed like the procedure's loops.
    pub shown: Vec<Vec<Fact>>,
    /// What those mean, by head.
    pub meanings: BTreeMap<Node, Formula>,
    /// The hints that were confirmed.
    pub hints: Hints,
}

impl LoopInvariants {
    /// `summaries` evaluates paths in `algebra`, and gives the guesses. The `hints` are guessed too;
    /// they are absent if no check is open.
    pub fn new(
        namer: Namer,
        known: &BTreeMap<Node, Vec<Formula>>,
        summaries: &mut Evaluation<Transition>,
        algebra: &mut Transitions,
        hints: Option<&Hints>,
    ) -> Self {
        let (model, liveness) = (namer.model, algebra.liveness);
        let (mut vocabularies, mut guesses) = (BTreeMap::new(), Guesses::new());
        for found in &namer.procedure.loops {
            let head = found.head.index();
            let Some(cycle) = model.paths.cycles.get(&head) else { continue };
            let (arrival, body, reached) = (
                summaries.of(cycle.arrival, algebra),
                summaries.of(cycle.body, algebra),
                summaries.to(head, algebra),
            );
            if reached.guard.is_false() {
                continue;
            }
            let mut vocabulary = namer.inside(head, Some(found));
            let stays = |variable: &Symbol| {
                model
                    .variable(*variable)
                    .located_by
                    .iter()
                    .all(|base| !body.updates.contains_key(base))
            };
            vocabulary.words.retain(|variable, _| stays(variable));
            let subjects =
                body.updates.keys().copied().filter(|variable| {
                    vocabulary.has(*variable) && liveness.is_live(head, *variable)
                });
            let subjects: Vec<Symbol> = subjects.take(MAX_CONVEX_DIMENSIONS).collect();
            vocabulary.focus(subjects.iter().rev().copied());
            let guesser = Head {
                arrival: &arrival,
                reached: &reached,
                body: &body,
                subjects,
                vocabulary: &vocabulary,
                for_proof: hints.is_some(),
            };
            let mut found = algebra.solver.rationed(GUESS_WORK, |solver| {
                guesser.guesses(|variable| liveness.is_live(head, variable), &known[&head], solver)
            });
            let hinted = hints.and_then(|it| it.get(&head)).into_iter().flatten().cloned();
            found.extend(hinted.map(|claim| Guess { premise: None, claim, is_hidden: true }));
            guesses.insert(head, found.into_iter().collect());
            vocabularies.insert(head, vocabulary);
        }
        let edges: Vec<Transition> =
            model.edges.iter().map(|edge| edge.transition.clone()).collect();
        let mut checker = Checker {
            model,
            edges: &edges,
            liveness,
            solver: algebra.solver,
            symbols: algebra.symbols,
        };
        checker.strike_out(&mut guesses);
        let confirmed = meanings(&guesses);
        let mut hints = hints.cloned().unwrap_or_default();
        for (head, hints) in &mut hints {
            hints.retain(|hint| {
                guesses.get(head).into_iter().flatten().any(|it| it.meaning() == *hint)
            });
        }

        checker.solver.renew(INVARIANTS_WORK);
        let mut is_weakened = false;
        for (head, guesses) in &mut guesses {
            is_weakened |= select(guesses, &vocabularies[head], checker.solver);
        }
        if is_weakened {
            checker.strike_out(&mut guesses);
        }
        let shown = namer.procedure.loops.iter().map(|found| {
            let head = found.head.index();
            let mut facts = Vec::new();
            for guess in guesses.get(&head).into_iter().flatten() {
                phrase(guess, &vocabularies[&head])
                    .into_iter()
                    .for_each(|fact| add_chained(&mut facts, fact));
            }
            facts
        });
        Self { confirmed, shown: shown.collect(), meanings: meanings(&guesses), hints }
    }
}

fn phrase(guess: &Guess, vocabulary: &Vocabulary) -> Option<Fact> {
    let claim = vocabulary.phrase(&guess.claim)?;
    match &guess.premise {
        Some(premise) => Some(Fact::Implies(vocabulary.phrase(premise)?.into(), claim.into())),
        None => Some(claim),
    }
}

/// Keeps the few that are worth showing, and says whether they are weaker than all.
fn select(guesses: &mut Vec<Guess>, vocabulary: &Vocabulary, solver: &mut Solver) -> bool {
    let all = Formula::all(guesses.iter().map(Guess::meaning));
    guesses.retain(|guess| {
        !guess.is_hidden
            && guess.premise.iter().chain([&guess.claim]).all(|part| is_natural(part, vocabulary))
            && phrase(guess, vocabulary).is_some_and(|fact| fact.width() <= MAX_LINE_WIDTH)
    });
    guesses.sort_by_cached_key(|guess| (guess.premise.is_some(), preference(&guess.claim)));
    drop_implied(guesses, Guess::meaning, vocabulary, solver);
    guesses.truncate(MAX_INVARIANTS_SHOWN);
    !solver.entails(&Formula::all(guesses.iter().map(Guess::meaning)).implies(&all)).holds()
}

struct Checker<'a> {
    model: &'a Model,
    edges: &'a [Transition],
    liveness: &'a Liveness,
    solver: &'a mut Solver,
    symbols: &'a mut Symbols,
}

impl Checker<'_> {
    fn strike_out(&mut self, guesses: &mut Guesses) {
        self.solver.renew(INVARIANTS_WORK);
        // A loop needs another look only if what it was shown has changed.
        let mut last_seen = BTreeMap::<Node, BTreeMap<Node, usize>>::new();
        loop {
            let counts = |guesses: &Guesses| {
                guesses
                    .iter()
                    .map(|(head, guesses)| (*head, guesses.len()))
                    .collect::<BTreeMap<_, _>>()
            };
            let before = counts(guesses);
            let invariants = meanings(guesses);
            let mut evaluation = Evaluation::new(&self.model.paths);
            for (head, guesses) in guesses.iter_mut().filter(|(_, guesses)| !guesses.is_empty()) {
                let mut others = before.clone();
                others.remove(head);
                if last_seen.insert(*head, others.clone()) == Some(others) {
                    continue;
                }
                let (edges, liveness, iteration) =
                    (self.edges, self.liveness, Iteration::Forgotten);
                let mut algebra = Transitions {
                    edges,
                    liveness,
                    invariants: &invariants,
                    iteration,
                    solver: self.solver,
                    symbols: self.symbols,
                };
                let cycle = &self.model.paths.cycles[head];
                let (arrival, body) = (
                    evaluation.of(cycle.arrival, &mut algebra),
                    evaluation.of(cycle.body, &mut algebra),
                );
                self.keep_inductive(guesses, &arrival, &body);
            }
            if counts(guesses) == before {
                return;
            }
        }
    }

    fn keep_inductive(
        &mut self,
        guesses: &mut Vec<Guess>,
        arrival: &Transition,
        body: &Transition,
    ) {
        let later = arrival
            .then(&Transition::havoc(body.updates.keys().copied(), self.symbols), self.symbols);
        let next = later.then(body, self.symbols);
        let mut mentioned = next.walk().symbols;
        mentioned.extend(arrival.walk().symbols);
        self.solver.assuming(&self.model.typed_inputs(&mentioned).and(&arrival.guard), |solver| {
            keep_entailed(guesses, arrival, solver);
            solver.assuming(&next.guard, |solver| {
                let mut count = usize::MAX;
                while std::mem::replace(&mut count, guesses.len()) != guesses.len() {
                    let assumed = later.after(&Formula::all(guesses.iter().map(Guess::meaning)));
                    solver.assuming(&assumed, |solver| keep_entailed(guesses, &next, solver));
                }
            });
        });
    }
}

/// Keeps the guesses that hold after `state`, given the solver's assumptions.
fn keep_entailed(guesses: &mut Vec<Guess>, state: &Transition, solver: &mut Solver) {
    let claims: Vec<Formula> = guesses.iter().map(|guess| state.after(&guess.meaning())).collect();
    let focus = Formula::all(claims.iter().cloned()).symbols();
    let mut outcomes = claims.iter().zip(solver.focused(&focus, |solver| solver.entailed(&claims)));
    guesses.retain(|guess| {
        let (claim, holds) = outcomes.next().expect("one for each guess");
        let is_polynomial_equation =
            matches!(guess.claim.shape(), holds_logic::Shape::Zero(term) if term.degree() > 1);
        holds || is_polynomial_equation && solver.entails_exactly(claim).holds()
    });
}
