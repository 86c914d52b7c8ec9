//! Satisfiability within a budget of repeatable work.
//!
//! Non-linear terms are named and reasoned about linearly, with [lemmas](lemmas). So "unsatisfiable"
//! is always true of the integers, while a model may give a product the wrong value.

mod backend;
pub(crate) mod lemmas;
mod model;

use backend::Backend;
pub use model::Model;

use crate::{Formula, Term};

/// The most work that one query may take, in Z3's units. A million is about a fifth of a second.
const LINEAR_QUERY_WORK: u32 = 1_000_000;
const NON_LINEAR_QUERY_WORK: u32 = 300_000;
/// Charged for each query, for what Z3 does not count.
const QUERY_OVERHEAD: u64 = 500;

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
pub struct Solver {
    /// Started by the first query, since many functions need none.
    backend: Option<Backend>,
    assumptions: Vec<Formula>,
    /// How many of the assumptions the backend has.
    asserted: usize,
    queries: u64,
    deadline: u64,
    starved: bool,
}

impl Solver {
    pub fn new(budget: u64) -> Self {
        Self {
            backend: None,
            assumptions: Vec::new(),
            asserted: 0,
            queries: 0,
            deadline: budget,
            starved: false,
        }
    }

    /// The work done so far.
    pub fn spent(&self) -> u64 {
        self.backend.as_ref().map_or(0, Backend::work) + self.queries * QUERY_OVERHEAD
    }

    /// Lets `budget` more work be done from now, whatever was left.
    pub fn renew(&mut self, budget: u64) {
        self.deadline = self.spent().saturating_add(budget);
        self.starved = false;
    }

    /// Whether a query was refused since the budget was last set.
    pub fn starved(&self) -> bool {
        self.starved
    }

    /// Runs `work` with at most `budget` of what is left.
    pub fn rationed<R>(&mut self, budget: u64, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.deadline;
        self.deadline = outer.min(self.spent().saturating_add(budget));
        let result = work(self);
        self.deadline = outer;
        result
    }

    /// Runs `work` with one more assumption.
    pub fn assuming<R>(&mut self, assumption: &Formula, work: impl FnOnce(&mut Self) -> R) -> R {
        self.assumptions.push(assumption.clone());
        let result = work(self);
        self.assumptions.pop();
        if self.asserted > self.assumptions.len() {
            self.asserted -= 1;
            self.backend.as_mut().expect("it has the assumption").pop();
        }
        result
    }

    pub fn assumptions(&self) -> &[Formula] {
        &self.assumptions
    }

    /// A model of the assumptions and `formula` that also gives values to `observed`.
    pub fn observe(&mut self, formula: &Formula, observed: &[Term]) -> Satisfiability {
        self.query(formula, |backend| {
            observed.iter().for_each(|term| backend.declare(term));
            backend.check(LINEAR_QUERY_WORK, false)
        })
    }

    pub fn satisfy(&mut self, formula: &Formula) -> Satisfiability {
        self.observe(formula, &[])
    }

    /// Like [`Self::satisfy`], but tries non-linear reasoning before it accepts a doubtful model.
    pub fn satisfy_exactly(&mut self, formula: &Formula) -> Satisfiability {
        self.query(formula, |backend| match backend.check(LINEAR_QUERY_WORK, false) {
            Satisfiability::Satisfiable(model) if backend.may_be_spurious(&model) => {
                backend.assert_products();
                backend.check(NON_LINEAR_QUERY_WORK, true)
            }
            answer => answer,
        })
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
        ask: impl FnOnce(&mut Backend) -> Satisfiability,
    ) -> Satisfiability {
        if formula.is_false() || self.assumptions.iter().any(Formula::is_false) {
            return Satisfiability::Unsatisfiable;
        }
        if self.spent() >= self.deadline {
            self.starved = true;
            return Satisfiability::Unknown;
        }
        self.queries += 1;
        let backend = self.backend.get_or_insert_with(Backend::new);
        for assumption in &self.assumptions[self.asserted..] {
            backend.push();
            backend.assert(assumption);
        }
        self.asserted = self.assumptions.len();
        backend.push();
        backend.assert(formula);
        let answer = ask(backend);
        backend.pop();
        answer
    }
}
