//! Satisfiability within a budget of repeatable work.
//!
//! Non-linear terms are named and reasoned about linearly, with [lemmas](lemmas). So "unsatisfiable"
//! is always true of the integers, while a model may give a product the wrong value.

mod horn;
pub(crate) mod lemmas;
mod linear;
mod model;
mod refinement;
mod scope;
#[cfg(test)]
mod tests;
mod z3;

use std::collections::BTreeSet;

pub use horn::{Application, Clause};
use linear::Linear;
pub use model::Model;
use refinement::Refiner;
use scope::Scope;

pub use self::z3::z3_version;
use self::z3::{Products, Z3};
use crate::Effort;
use crate::limits::{
    LINEAR_QUERY_WORK, MAX_REFINED_QUERY, MAX_UNSLICED, MAX_Z3_QUERY, PINNED_QUERY_WORK,
    QUERY_OVERHEAD, REFINEMENTS, SLICE_SIZE, THOROUGH_REFINEMENTS, Z3_QUERY_WORK,
};
use crate::{Formula, Slicer, Symbol, Term};

#[derive(Debug)]
pub enum Satisfiability {
    Satisfiable(Model),
    Unsatisfiable,
    Unknown,
}

#[derive(Debug)]
pub enum Entailment {
    Holds,
    /// The model of the assumptions breaks the claim, but see [`Model`].
    Refuted(Model),
    Unknown,
}

impl Entailment {
    pub fn holds(&self) -> bool {
        matches!(self, Self::Holds)
    }
}

impl From<Satisfiability> for Entailment {
    fn from(of_negation: Satisfiability) -> Self {
        match of_negation {
            Satisfiability::Satisfiable(model) => Self::Refuted(model),
            Satisfiability::Unsatisfiable => Self::Holds,
            Satisfiability::Unknown => Self::Unknown,
        }
    }
}

/// A stack of assumptions. Once its budget is spent, every answer is "unknown".
///
/// Z3 keeps one context for each thread, so a thread's solvers repeat their answers only if the
/// thread is new.
#[derive(Default)]
pub struct Solver {
    assumptions: Vec<Formula>,
    /// Has a frame for each of the first assumptions.
    scope: Scope,
    linear: Linear,
    /// Started on demand, since most functions never need it.
    z3: Option<Z3>,
    /// Of the assumptions, if they are large, until they change.
    slicer: Option<Option<Slicer>>,
    spent: u64,
    deadline: u64,
    starved: bool,
}

impl Solver {
    pub fn new(budget: u64) -> Self {
        Self { deadline: Effort::scale(budget), ..Self::default() }
    }

    /// Lets `budget` more work be done from now, whatever was left.
    pub fn renew(&mut self, budget: u64) {
        self.deadline = self.spent.saturating_add(Effort::scale(budget));
        self.starved = false;
    }

    /// All the work so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Whether a query was refused since the budget was last set.
    pub fn starved(&self) -> bool {
        self.starved
    }

    /// Whether the next query would be refused. Asking counts as one.
    pub fn refuses(&mut self) -> bool {
        self.starved |= self.spent >= self.deadline;
        self.spent >= self.deadline
    }

    /// Runs `work` with at most `budget` of what is left.
    pub fn rationed<R>(&mut self, budget: u64, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.deadline;
        self.deadline = outer.min(self.spent.saturating_add(Effort::scale(budget)));
        let result = work(self);
        self.deadline = outer;
        result
    }

    /// Like [`Self::rationed`], for work that is optional: running out of its ration is no shortfall.
    pub fn attempting<R>(&mut self, budget: u64, work: impl FnOnce(&mut Self) -> R) -> R {
        let starved = self.starved;
        let result = self.rationed(budget, work);
        self.starved = starved || self.starved && self.spent >= self.deadline;
        result
    }

    /// Runs `work` with one assumption in place of all, on the same budget.
    pub(crate) fn apart<R>(
        &mut self,
        assumption: &Formula,
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let (assumptions, z3, spent) = (vec![assumption.clone()], self.z3.take(), self.spent);
        let mut other = Self {
            assumptions,
            slicer: Some(None),
            z3,
            spent,
            deadline: self.deadline,
            ..Self::default()
        };
        let result = work(&mut other);
        (self.z3, self.spent) = (other.z3, other.spent);
        self.starved |= other.starved;
        result
    }

    /// Runs `work` with one more assumption.
    pub fn assuming<R>(&mut self, assumption: &Formula, work: impl FnOnce(&mut Self) -> R) -> R {
        self.assumptions.push(assumption.clone());
        let slicer = self.slicer.take();
        let result = work(self);
        self.slicer = slicer;
        self.assumptions.pop();
        if self.scope.depth() > self.assumptions.len() {
            self.scope.pop();
        }
        result
    }

    /// Runs `work` with only that part of large assumptions which is nearest to the symbols.
    pub fn focused<R>(&mut self, focus: &BTreeSet<Symbol>, work: impl FnOnce(&mut Self) -> R) -> R {
        let slicer = self.slicer.get_or_insert_with(|| {
            let all = Formula::all(self.assumptions.iter().cloned());
            (all.walk().size() > MAX_UNSLICED).then(|| Slicer::new(all))
        });
        let Some(slicer) = slicer.as_ref().filter(|_| self.spent < self.deadline) else {
            return work(self);
        };
        let slice = slicer.around(focus, SLICE_SIZE);
        self.charge(SLICE_SIZE);
        self.apart(&slice, work)
    }

    /// Runs `work` with the present assumptions whole, where [`Self::focused`] would slice them.
    pub fn unsliced<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let slicer = self.slicer.replace(None);
        let result = work(self);
        self.slicer = slicer;
        result
    }

    /// Counts work that was done outside the solver.
    pub fn charge(&mut self, work: usize) {
        self.spent += work as u64;
    }

    pub fn assumptions(&self) -> &[Formula] {
        &self.assumptions
    }

    /// A model of the assumptions and `formula` that also gives values to `observed`.
    pub fn observe(&mut self, formula: &Formula, observed: &[Term]) -> Satisfiability {
        self.query(formula, |solver| {
            observed.iter().for_each(|term| solver.scope.declare(term));
            solver.check()
        })
    }

    pub fn satisfy(&mut self, formula: &Formula) -> Satisfiability {
        self.observe(formula, &[])
    }

    /// Like [`Self::satisfy`], but adds lemmas for a while before it accepts a doubtful model.
    pub fn satisfy_exactly(&mut self, formula: &Formula) -> Satisfiability {
        self.query(formula, |solver| solver.refine(formula, REFINEMENTS))
    }

    /// Like [`Self::satisfy_exactly`], but for longer, and it leaves a doubtful model to Z3.
    pub fn satisfy_thoroughly(&mut self, formula: &Formula) -> Satisfiability {
        self.query(formula, |solver| match solver.refine(formula, THOROUGH_REFINEMENTS) {
            Satisfiability::Satisfiable(model)
                if solver.scope.size() <= MAX_Z3_QUERY && model.may_be_spurious() =>
            {
                solver.ask_z3(Products::Exact)
            }
            answer => answer,
        })
    }

    fn refine(&mut self, formula: &Formula, rounds: usize) -> Satisfiability {
        let mut formulas = self.assumptions.clone();
        formulas.push(formula.clone());
        let mut answer = self.check();
        // Most doubtful models have a true one near them.
        if let Satisfiability::Satisfiable(model) = &answer
            && model.may_be_spurious()
        {
            self.scope.push(&model.pinned());
            let (pinned, work) = self.linear.check(&self.scope, PINNED_QUERY_WORK);
            self.scope.pop();
            self.spent += work;
            if matches!(&pinned, Satisfiability::Satisfiable(model) if !model.may_be_spurious()) {
                return pinned;
            }
        }
        for _ in 0..rounds {
            let Satisfiability::Satisfiable(model) = &answer else { break };
            if self.spent >= self.deadline
                || self.scope.size() > MAX_REFINED_QUERY
                || !model.may_be_spurious()
            {
                break;
            }
            let (lemmas, work) =
                Refiner { formulas: &formulas, monomials: self.scope.monomials(), model }.lemmas();
            self.spent += work;
            if lemmas.is_empty() {
                break;
            }
            lemmas.iter().for_each(|lemma| self.scope.assert(lemma));
            match self.check() {
                Satisfiability::Unknown => break,
                decided => answer = decided,
            }
        }
        answer
    }

    pub fn entails(&mut self, claim: &Formula) -> Entailment {
        self.satisfy(&claim.negated()).into()
    }

    pub fn entails_exactly(&mut self, claim: &Formula) -> Entailment {
        self.satisfy_exactly(&claim.negated()).into()
    }

    /// Which of the claims follow. Each model strikes out all that it breaks.
    pub fn entailed(&mut self, claims: &[Formula]) -> Vec<bool> {
        let mut standing = vec![true; claims.len()];
        loop {
            let open: Vec<usize> = (0..claims.len()).filter(|index| standing[*index]).collect();
            let broken = match self
                .entails(&Formula::all(open.iter().map(|index| claims[*index].clone())))
            {
                Entailment::Holds => return standing,
                Entailment::Refuted(model) => {
                    open.iter().filter(|index| !model.satisfies(&claims[**index])).collect()
                }
                Entailment::Unknown => Vec::new(),
            };
            if broken.is_empty() {
                open.into_iter()
                    .for_each(|index| standing[index] = self.entails(&claims[index]).holds());
                return standing;
            }
            broken.into_iter().for_each(|index| standing[*index] = false);
        }
    }

    fn query(
        &mut self,
        formula: &Formula,
        ask: impl FnOnce(&mut Self) -> Satisfiability,
    ) -> Satisfiability {
        if formula.is_false() || self.assumptions.iter().any(Formula::is_false) {
            return Satisfiability::Unsatisfiable;
        }
        if self.refuses() {
            return Satisfiability::Unknown;
        }
        for assumption in &self.assumptions[self.scope.depth()..] {
            self.scope.push(assumption);
        }
        self.scope.push(formula);
        let answer = ask(self);
        self.scope.pop();
        self.spent += QUERY_OVERHEAD;
        answer
    }

    fn check(&mut self) -> Satisfiability {
        let (answer, work) = self.linear.check(&self.scope, LINEAR_QUERY_WORK);
        self.spent += work;
        match answer {
            Satisfiability::Unknown if self.scope.size() <= MAX_Z3_QUERY => {
                self.ask_z3(Products::Named)
            }
            answer => answer,
        }
    }

    fn ask_z3(&mut self, products: Products) -> Satisfiability {
        let budget = Effort::scale(Z3_QUERY_WORK).min(self.deadline.saturating_sub(self.spent));
        if budget == 0 {
            self.starved = true;
            return Satisfiability::Unknown;
        }
        let (answer, work) =
            self.z3.get_or_insert_with(Z3::new).check(&self.scope, products, budget);
        self.spent += work;
        answer
    }
}
