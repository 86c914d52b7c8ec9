//! From the inputs of an activation to those of any below it, for the checks inside recursive frames.

use std::collections::BTreeSet;

use holds_logic::{Formula, Solver, Symbols};

use crate::budget::LOOP_WORK;
use crate::cra::star::star;
use crate::model::{Program, Transition};
use crate::paths::{Algebra, Evaluation, Node, PathExpressions};

/// The paths from a caller's entry to one of its calls. It updates the callee's inputs.
pub struct Descent {
    pub caller: usize,
    pub callee: usize,
    pub transition: Transition,
}

/// Paths in the call graph.
pub struct Descending<'a> {
    pub program: &'a Program,
    pub calls: &'a [Descent],
    pub solver: &'a mut Solver,
    pub symbols: &'a mut Symbols,
}

impl Descending<'_> {
    /// For each function, the chains of calls that lead to it from `start`, the empty one included.
    pub fn from(&mut self, start: usize) -> Vec<Transition> {
        let edges = Vec::from_iter(self.calls.iter().map(|call| (call.caller, call.callee)));
        let paths = PathExpressions::new(start, &edges, &BTreeSet::from([start]));
        let mut evaluation = Evaluation::new(&paths);
        (0..self.program.functions.len())
            .map(|function| Transition::clone(&evaluation.to(function, self)))
            .collect()
    }
}

impl Algebra for Descending<'_> {
    type Weight = Transition;

    fn empty_path(&mut self) -> Transition {
        Transition::assume(Formula::constant(true))
    }

    fn edge(&mut self, index: usize) -> Transition {
        self.calls[index].transition.clone()
    }

    fn sequence(&mut self, first: &Transition, second: &Transition) -> Transition {
        first.then(second, self.symbols)
    }

    fn choice(&mut self, options: &[&Transition], at: Node) -> Transition {
        Transition::join(
            options,
            |variable| self.program.functions[at].inputs.contains(&variable),
            self.symbols,
        )
    }

    fn star(&mut self, body: &Transition, head: Node) -> Transition {
        let body = self.choice(&[body], head);
        self.solver.rationed(LOOP_WORK, |solver| star(&body, solver, self.symbols))
    }
}
