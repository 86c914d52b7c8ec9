//! Guesses: the ranges that a loop's counters sweep, and what its body tests or stores on the way.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::{Expr, Scalar};
use holds_logic::{Arithmetic, Formula, Shape, Substitution, Symbol, Term};

use super::statement::{Premise, Statement};
use super::{Analysis, Visit};
use crate::arrays::ghost::is_ghost;
use crate::budget::{MAX_KEPT_MODULUS_BITS, MAX_QUANTIFIED_GUESSES};
use crate::facts::Vocabulary;
use crate::model::Transition;
use crate::paths::Node;

fn replaced(formula: &Formula, values: &BTreeMap<Symbol, Term>) -> Formula {
    Substitution::new(|symbol| values.get(&symbol).cloned()).formula(formula)
}

/// A wrap-around is taken not to happen.
fn unwrapped(term: &Term) -> Term {
    let mut plain = Substitution::new(|_| None).rewriting(|compound| match compound {
        holds_logic::Compound::Apply(holds_logic::Operator::Modulo, inner, by)
            if by.constant().bits() > MAX_KEPT_MODULUS_BITS =>
        {
            Some(inner.clone())
        }
        _ => None,
    });
    plain.term(term)
}

impl Analysis<'_> {
    pub fn guesses(&mut self, head: Node, vocabulary: &Vocabulary) -> Vec<Statement> {
        let model = self.namer.model;
        let Some(cycle) = model.paths.cycles.get(&head) else { return Vec::new() };
        let arrival = self.with_paths(|paths, algebra| paths.of(cycle.arrival, algebra));
        let edges = Vec::from_iter(model.edges_within(&cycle.members).map(|edge| &edge.transition));
        let written = model.written_in(cycle);
        // Each variable that some edge moves by one, and whether upwards.
        let counters =
            edges.iter().flat_map(|edge| &edge.updates).filter_map(|(variable, value)| {
                let step = (&unwrapped(value) - &(*variable).into()).as_constant()?.clone();
                step.magnitude().is_one().then_some((*variable, step.positive()))
            });
        let counters = BTreeMap::from_iter(counters);
        let first_value = |counter: Symbol| {
            let others =
                vocabulary.words.keys().filter(|it| !written.contains(it) && **it != self.k);
            let others = BTreeMap::from_iter(
                others.filter_map(|it| Some((arrival.value(*it).as_symbol()?, Term::from(*it)))),
            );
            let value = unwrapped(&arrival.value(counter));
            let is_named = value.symbols().iter().all(|it| others.contains_key(it));
            is_named.then(|| Substitution::new(|it| others.get(&it).cloned()).term(&value))
        };
        let is_used =
            |visit: &&Visit| edges.iter().any(|edge| edge.walk().symbols.contains(&visit.variable));
        let (mut swept, mut claims) = (BTreeSet::new(), BTreeSet::new());
        for visit in self.visits.iter().filter(is_used) {
            let index = unwrapped(&visit.index);
            let mut own = counters.iter().filter(|(it, _)| {
                index.coefficient(&(**it).into()).is_some_and(|own| own.is_one())
            });
            let Some((counter, is_upward)) = own.next() else { continue };
            let offset = &index - &(*counter).into();
            swept.insert((index, first_value(*counter).map(|first| &first + &offset), *is_upward));
            let alongside = self.visits.iter().filter(|other| other.index == visit.index);
            let mut at_k =
                BTreeMap::from_iter(alongside.map(|it| (it.variable, Term::from(it.ghost))));
            at_k.insert(*counter, &Term::from(self.k) - &offset);
            claims.extend(
                properties(visit, self.k, &edges).iter().map(|claim| replaced(claim, &at_k)),
            );
        }
        let mut ranges = BTreeSet::new();
        for (index, first, is_upward) in &swept {
            let starts = swept
                .iter()
                .filter(|other| other.2 == *is_upward && other.0 != *index)
                .map(|other| &other.0);
            for start in first.iter().chain(starts) {
                // A search for the greatest starts after the element that it has taken already.
                let wider = start.plus(if *is_upward { -1 } else { 1 });
                for (start, end) in [(start, index), (&wider, index), (start, &index.plus(1))] {
                    ranges.insert(if *is_upward {
                        (start.clone(), end.clone())
                    } else {
                        (end.plus(1), start.plus(1))
                    });
                }
            }
        }
        let mut guesses = Vec::new();
        for (claim, (low, high)) in
            claims.iter().flat_map(|claim| ranges.iter().map(move |it| (claim, it)))
        {
            let premises = [None].into_iter().chain(self.apart(claim).map(Some));
            guesses.extend(premises.map(|premise| Statement {
                premise,
                low: low.clone(),
                high: high.clone(),
                claim: claim.clone(),
            }));
        }
        let is_live = |it: &Statement| {
            it.meaning(self.k).symbols().iter().all(|it| self.function.liveness.is_live(head, *it))
        };
        guesses.retain(|it| {
            self.is_about_elements(it)
                && is_live(it)
                && it.phrase(self.k, "k", vocabulary).is_some()
        });
        guesses.truncate(MAX_QUANTIFIED_GUESSES);
        guesses
    }

    fn is_about_elements(&self, statement: &Statement) -> bool {
        let symbols = statement.claim.symbols();
        self.visits.iter().any(|visit| symbols.contains(&visit.ghost))
            && (&statement.high - &statement.low)
                .as_constant()
                .is_none_or(|width| *width > 1.into())
    }

    /// For a claim about the elements behind two pointers.
    fn apart(&self, claim: &Formula) -> Option<Premise> {
        let model = self.namer.model;
        let pointers =
            claim.symbols().into_iter().filter(|it| !it.is_fresh()).filter_map(|symbol| {
                let address = model.variable(symbol).address.as_ref()?;
                let size = address.coefficient(&self.k.into())?;
                let pointer = (address - &Term::from(self.k).scaled(size))
                    .as_symbol()
                    .filter(|it| !it.is_fresh())?;
                let size = u64::try_from(size).ok()?;
                matches!(model.variable(pointer).ty, Scalar::Pointer(ty) if ty.stride == size)
                    .then_some((pointer, size))
            });
        let mut pointers = Vec::from_iter(pointers);
        pointers.sort();
        Some(Premise::Apart(pointers.try_into().ok()?))
    }

    /// The invariants, with what callers know in place of the function's own variables.
    pub fn at_exit(&self, vocabulary: &Vocabulary) -> Vec<Statement> {
        let model = self.namer.model;
        let result = model.outputs.iter().find(|it| it.is_result).map(|it| it.variable);
        let is_number = |it: &&Symbol| {
            if it.is_fresh() {
                return false;
            }
            let mut parts = model.variable(**it).input.iter().flat_map(Expr::descendants);
            !vocabulary.is_pointer(**it)
                && !parts.any(is_ghost)
                && !model.variable(**it).located_by.contains(&self.k)
        };
        let mut ends =
            Vec::from_iter(vocabulary.words.keys().filter(is_number).map(|it| Term::from(*it)));
        ends.push(Term::zero());
        let returned = model.edges.iter().filter_map(|edge| edge.transition.updates.get(&result?));
        let codes = BTreeSet::from_iter(returned.filter(|value| value.as_constant().is_some()));
        let codes = codes
            .iter()
            .filter_map(|code| Some(Premise::Holds(Formula::equal(&result?.into(), code))));
        let codes = Vec::from_iter(codes);
        let mut guesses = BTreeSet::new();
        for statement in self.statements.values().flatten() {
            let is_own = |it: &Symbol| !vocabulary.has(*it);
            let own = statement.claim.symbols().into_iter().filter(is_own);
            let claim = replaced(
                &statement.claim,
                &own.filter_map(|it| Some((it, result?.into()))).collect(),
            );
            let options = |bound: &Term| match bound.symbols().iter().any(is_own) {
                true => ends.iter().flat_map(|end| [end.clone(), end.plus(1)]).collect(),
                false => vec![bound.clone()],
            };
            for (low, high) in options(&statement.low)
                .iter()
                .flat_map(|low| options(&statement.high).into_iter().map(move |high| (low, high)))
            {
                let others =
                    codes.iter().filter(|_| statement.premise.is_none()).cloned().map(Some);
                let premises = [statement.premise.clone()].into_iter().chain(others);
                guesses.extend(premises.map(|premise| Statement {
                    premise,
                    low: low.clone(),
                    high: high.clone(),
                    claim: claim.clone(),
                }));
            }
        }
        guesses.retain(|it| {
            self.is_about_elements(it) && it.phrase(self.k, "k", vocabulary).is_some()
        });
        guesses.into_iter().take(MAX_QUANTIFIED_GUESSES).collect()
    }
}

/// What the edges store in the cell, and their tests of it either way.
fn properties(visit: &Visit, k: Symbol, edges: &[&Transition]) -> Vec<Formula> {
    let mut found = Vec::new();
    for edge in edges {
        let stored = Substitution::of(k, &visit.index).term(&edge.value(visit.ghost));
        let is_new = stored.symbols().is_disjoint(&[visit.variable, visit.ghost].into());
        found.extend(is_new.then(|| Formula::equal(&visit.variable.into(), &unwrapped(&stored))));
        let tests = edge.guard.walk().comparisons;
        for test in tests.iter().filter(|it| {
            it.symbols().contains(&visit.variable) && !it.symbols().contains(&visit.ghost)
        }) {
            found.extend([test.clone(), test.negated()]);
            if let Shape::NonPositive(term) = test.shape() {
                found
                    .extend([Formula::non_positive(&term.plus(-1)), Formula::non_positive(&-term)]);
            }
        }
    }
    found
}
