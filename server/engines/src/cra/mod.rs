//! Compositional recurrence analysis (Farzan and Kincaid; Kincaid, Breck, Boroujeni and Reps,
//! "Compositional Recurrence Analysis Revisited", section 2).
//!
//! Path expressions are evaluated in the algebra of transition formulas. The result for a node
//! contains every run from the entry to it.

mod newton;
mod star;

use std::collections::BTreeMap;

use holds_logic::{Formula, Solver, Symbols};

pub use self::newton::{Newton, called};
pub use self::star::star;
use crate::budget::LOOP_WORK;
use crate::model::{Liveness, Transition};
use crate::paths::{Algebra, Node};

/// What stands for any number of iterations of a loop.
pub enum Iteration<'a> {
    /// Its summary, which is computed if it is not among these.
    Summarised(&'a mut BTreeMap<Node, Transition>),
    /// Any values of what it writes.
    Forgotten,
}

pub struct Transitions<'a> {
    /// Indexed like the model's edges.
    pub edges: &'a [Transition],
    pub liveness: &'a Liveness,
    /// What holds at each loop head.
    pub invariants: &'a BTreeMap<Node, Formula>,
    pub iteration: Iteration<'a>,
    pub solver: &'a mut Solver,
    pub symbols: &'a mut Symbols,
}

impl Transitions<'_> {
    fn invariant(&self, head: Node) -> Formula {
        self.invariants.get(&head).cloned().unwrap_or(Formula::constant(true))
    }

    /// A loop's body as its star sees it.
    fn prepared(&self, body: &Transition, head: Node) -> Transition {
        let mut body = Transition {
            guard: body.guard.and(&self.invariant(head)),
            updates: body.updates.clone(),
        };
        body.updates.retain(|variable, _| self.liveness.is_live(head, *variable));
        body
    }
}

impl Algebra for Transitions<'_> {
    type Weight = Transition;

    fn empty_path(&mut self) -> Transition {
        Transition::identity()
    }

    fn edge(&mut self, index: usize) -> Transition {
        self.edges[index].clone()
    }

    fn sequence(&mut self, first: &Transition, second: &Transition) -> Transition {
        first.then(second, self.symbols)
    }

    fn choice(&mut self, options: &[&Transition], at: Node) -> Transition {
        Transition::join(options, |variable| self.liveness.is_live(at, variable), self.symbols)
    }

    fn star(&mut self, body: &Transition, head: Node) -> Transition {
        let (invariant, body) = (self.invariant(head), self.prepared(body, head));
        let mut repeated = match &mut self.iteration {
            Iteration::Forgotten => Transition::havoc(body.updates.into_keys(), self.symbols),
            Iteration::Summarised(known) => (known.entry(head))
                .or_insert_with(|| {
                    self.solver.rationed(LOOP_WORK, |solver| star(&body, solver, self.symbols))
                })
                .clone(),
        };
        repeated.guard = repeated.guard.and(&repeated.after(&invariant));
        repeated
    }
}
