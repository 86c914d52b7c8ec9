//! Recurrence equations from a body's affine hull, and inequations from its convex hull.

use std::collections::{BTreeMap, BTreeSet};

use holds_logic::{
    Affine, Atom, Constraint, Formula, Fraction, Int, Monomial, Solver, Substitution, Symbol,
    Symbols, Term, Walk, affine_hull, convex_hull,
};

use super::solved::{Recurrence, Solved, iterations};
use super::{LoopAbstraction, change, constrained, written};
use crate::budget::{MAX_AFFINE_DIMENSIONS, MAX_CONVEX_DIMENSIONS};
use crate::model::Transition;

pub struct Recurrences {
    written: BTreeSet<Symbol>,
    solved: Solved,
    /// The variables that are neither solved nor arbitrary.
    open: Vec<Symbol>,
    /// Each form with an upper bound on its value after [`iterations`] iterations.
    bounds: Vec<(Term, Fraction)>,
}

/// The changes of some variables, followed by some terms over the state before.
struct Space {
    variables: Vec<Term>,
    dimensions: Vec<Term>,
}

impl Space {
    fn new(body: &Transition, variables: &[Symbol], before: &[Term]) -> Self {
        let changes = variables.iter().map(|variable| change(body, *variable));
        Self {
            variables: variables.iter().map(|variable| (*variable).into()).collect(),
            dimensions: changes.chain(before.iter().cloned()).collect(),
        }
    }

    /// Reads `a · changes + rest`, compared with zero, as the change of `a · variables` compared with `-rest`.
    fn recurrence(&self, constraint: &Affine) -> Recurrence {
        let (own, rest) = constraint.coefficients.split_at(self.variables.len());
        let rest = Term::combination(
            rest.iter().zip(&self.dimensions[own.len()..]),
            constraint.constant.clone(),
        );
        Recurrence {
            form: Term::combination(own.iter().zip(&self.variables), Int::ZERO),
            increment: -&rest,
        }
    }
}

/// The monomials over the state before that the changes of `variables` may depend on: those in their
/// new values, and in the comparisons that define the fresh symbols there.
fn influences(body: &Transition, variables: &[Symbol], written: &BTreeSet<Symbol>) -> Vec<Term> {
    let mut walk = Walk::default();
    variables.iter().for_each(|variable| walk.term(&change(body, *variable)));
    let mut pending: Vec<_> = body
        .walk()
        .comparisons
        .into_iter()
        .map(|comparison| (comparison.symbols(), comparison))
        .collect();
    loop {
        let (linked, rest): (Vec<_>, Vec<_>) = pending.into_iter().partition(|(symbols, _)| {
            symbols.iter().any(|symbol| symbol.is_fresh() && walk.symbols.contains(symbol))
        });
        if linked.is_empty() {
            break;
        }
        linked.iter().for_each(|(_, comparison)| walk.formula(comparison));
        pending = rest;
    }
    let is_polynomial = |atom: &Atom| {
        let symbols = Monomial::from(atom.clone()).symbols();
        symbols.iter().all(|symbol| {
            !symbol.is_fresh() && (atom.as_compound().is_none() || !written.contains(symbol))
        })
    };
    walk.monomials
        .into_iter()
        .filter(|monomial| monomial.factors().iter().all(is_polynomial))
        .map(Term::from)
        .collect()
}

impl LoopAbstraction for Recurrences {
    fn of_body(body: &Transition, solver: &mut Solver) -> Self {
        let mut recurrences = Self::equations(body, solver);
        let variables = recurrences.open.clone();
        for group in variables.chunks(MAX_CONVEX_DIMENSIONS * 2 / 3) {
            recurrences.add_bounds(&Space::new(body, group, &[]), solver);
            let mut inductive = influences(body, group, &recurrences.written);
            inductive.retain(|term| recurrences.solved.closed_form(term).is_some());
            inductive.truncate(MAX_CONVEX_DIMENSIONS - group.len());
            if !inductive.is_empty() {
                recurrences.add_bounds(&Space::new(body, group, &inductive), solver);
            }
        }
        recurrences
    }

    fn after(&self, k: &Term, symbols: &mut Symbols) -> Transition {
        let mut at_k = Substitution::of(iterations(), k);
        let mut guard = Vec::new();
        let mut updates = BTreeMap::new();
        for variable in &self.written {
            let closed = self
                .solved
                .closed_form(&(*variable).into())
                .filter(|closed| closed.denominator().is_one());
            let value = closed.map_or_else(
                || symbols.fresh(variable.domain()).into(),
                |closed| at_k.term(closed.numerator()),
            );
            guard.push(Formula::within(&value, &variable.domain().range()));
            updates.insert(*variable, value);
        }
        let mut afterwards = Substitution::new(|symbol| updates.get(&symbol).cloned());
        let mut excess = |form: &Term, value: &Fraction| {
            &afterwards.term(form).scaled(value.denominator()) - &at_k.term(value.numerator())
        };
        guard
            .extend(self.solved.forms().map(|(form, value)| Formula::zero(&excess(&form, &value))));
        guard.extend(
            self.bounds.iter().map(|(form, bound)| Formula::non_positive(&excess(form, bound))),
        );
        drop(afterwards);
        Transition { guard: Formula::all(guard), updates }
    }
}

impl Recurrences {
    /// Without the inequations.
    pub fn equations(body: &Transition, solver: &mut Solver) -> Self {
        let (written, mut variables) = (written(body), constrained(body));
        variables.truncate(MAX_AFFINE_DIMENSIONS / 2);
        let mut before = influences(body, &variables, &written);
        before.truncate(MAX_AFFINE_DIMENSIONS - variables.len());
        let space = Space::new(body, &variables, &before);
        let equations = Vec::from_iter(
            affine_hull(solver, &space.dimensions).iter().map(|form| space.recurrence(form)),
        );
        let solved = Solved::new(written.clone(), &equations);
        variables.retain(|variable| solved.closed_form(&(*variable).into()).is_none());
        Self { written, solved, open: variables, bounds: Vec::new() }
    }

    /// How many variables have no closed form.
    pub fn open(&self) -> usize {
        self.open.len()
    }

    fn add_bounds(&mut self, space: &Space, solver: &mut Solver) {
        for constraint in convex_hull(solver, &space.dimensions) {
            let Constraint::NonPositive(form) = &constraint else { continue };
            let Recurrence { form, increment } = space.recurrence(form);
            let total = self
                .solved
                .closed_form(&increment)
                .and_then(|increment| increment.accumulated(iterations(), &Int::ONE));
            let Some(total) = total.filter(|_| !form.is_zero()) else { continue };
            let bound = (form.clone(), total.plus(&form.into()));
            if !self.bounds.contains(&bound) {
                self.bounds.push(bound);
            }
        }
    }
}
