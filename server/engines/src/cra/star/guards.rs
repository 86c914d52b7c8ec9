//! A loop either does nothing, or starts where its body can start and ends where its body can end.

use std::collections::BTreeSet;

use holds_logic::{Formula, Solver, Substitution, Symbol, Symbols, Term, Walk, convex_hull};

use super::{LoopAbstraction, constrained, written};
use crate::budget::{MAX_CONVEX_DIMENSIONS, MAX_COPIED_GUARD};
use crate::model::Transition;

pub struct Guards {
    /// The body, weakened if it is large.
    step: Transition,
    /// Over the state before the first iteration, and the state after the last.
    before: Formula,
    after: Formula,
}

/// The convex hull of the variables' values, said of the variables.
fn hull(variables: &[Symbol], value: impl Fn(Symbol) -> Term, solver: &mut Solver) -> Formula {
    let constraints = variables.chunks(MAX_CONVEX_DIMENSIONS).flat_map(|group| {
        let names: Vec<Term> = group.iter().map(|variable| (*variable).into()).collect();
        let values: Vec<Term> = group.iter().map(|variable| value(*variable)).collect();
        convex_hull(solver, &values)
            .iter()
            .map(|constraint| constraint.at(&names))
            .collect::<Vec<_>>()
    });
    Formula::all(constraints)
}

impl LoopAbstraction for Guards {
    fn of_body(body: &Transition, solver: &mut Solver) -> Self {
        let mut parts = body.guard.conjuncts().to_vec();
        parts.sort_by_cached_key(|part| part.walk().size());
        let mut copied = Walk::default();
        let fitting = parts.iter().take_while(|part| {
            copied.formula(part);
            copied.size() <= MAX_COPIED_GUARD
        });
        let step =
            Transition { guard: Formula::all(fitting.cloned()), updates: body.updates.clone() };
        if step.guard == body.guard {
            return Self { step, before: Formula::constant(true), after: Formula::constant(true) };
        }
        let tested: Vec<Symbol> =
            body.guard.symbols().into_iter().filter(|symbol| !symbol.is_fresh()).collect();
        let related: BTreeSet<Symbol> = tested.iter().copied().chain(constrained(body)).collect();
        let related: Vec<Symbol> = related.into_iter().collect();
        let after = hull(&related, |variable| body.value(variable), solver);
        Self { step, before: hull(&tested, Term::from, solver), after }
    }

    fn after(&self, k: &Term, symbols: &mut Symbols) -> Transition {
        let written = written(&self.step);
        let mut all = Transition::havoc(written.iter().copied(), symbols);
        let first = Substitution::new(|symbol| {
            symbol.is_fresh().then(|| symbols.fresh(symbol.domain()).into())
        })
        .formula(&self.step.guard);
        let last = Transition::havoc(written.iter().copied(), symbols).then(&self.step, symbols);
        let ends_like = |other: &Transition| {
            Formula::all(
                written
                    .iter()
                    .map(|variable| Formula::equal(&all.value(*variable), &other.value(*variable))),
            )
        };
        let never = Formula::zero(k);
        let idle = never.and(&ends_like(&Transition::identity()));
        let busy = [
            Formula::less(&Term::zero(), k),
            first,
            self.before.clone(),
            last.guard.clone(),
            ends_like(&last),
            all.after(&self.after),
        ];
        all.guard = idle.or(&Formula::all(busy));
        all
    }
}
