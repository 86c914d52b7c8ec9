//! NPA-TP-GJ (Kincaid, Breck, Boroujeni and Reps, section 4): recursion summarised like loops.
//!
//! Once no variable is free, all recursion lies under stars. The right-hand sides are evaluated again
//! and again from nothing, until the polyhedron under each star stays as it is (algorithm 4.20).

mod descent;
mod equations;
mod tensor;
mod widening;

pub use tensor::called;

use std::collections::BTreeMap;

use descent::{Descending, Descent};
use equations::{Body, Equations, Expression, Id};
use holds_logic::{Formula, Solver, Symbols};
use rustc_hash::FxHashMap;
use widening::Widening;

use super::star::star;
use super::{Iteration, Transitions};
use crate::budget::{LOOP_WORK, MAX_NEWTON_ROUNDS};
use crate::fixpoint::Invariants;
use crate::model::{Program, Transition};
use crate::paths::{Evaluation, Node};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Star {
    /// A loop with a call in it, by function and head.
    Loop(usize, Node),
    Tensored(Id),
}

pub struct Newton<'a> {
    program: &'a Program,
    forward: &'a [Invariants],
    /// For each function, a relation between its inputs and outputs.
    pub summaries: Vec<Formula>,
    /// For each function, by head.
    loops: Vec<BTreeMap<Node, Transition>>,
    /// The first evaluation of a star over a variable adds it.
    widenings: FxHashMap<Star, Widening>,
    has_changed: bool,
    values: FxHashMap<Id, Transition>,
    solver: &'a mut Solver,
    symbols: &'a mut Symbols,
}

impl<'a> Newton<'a> {
    /// `summaries` are sound, and the result is at least as strong.
    pub fn solve(
        program: &'a Program,
        forward: &'a [Invariants],
        summaries: Vec<Formula>,
        solver: &'a mut Solver,
        symbols: &'a mut Symbols,
    ) -> Self {
        let (loops, widenings, values) =
            (vec![BTreeMap::new(); summaries.len()], FxHashMap::default(), FxHashMap::default());
        let mut newton = Self {
            program,
            forward,
            summaries: summaries.clone(),
            loops,
            widenings,
            has_changed: false,
            values,
            solver,
            symbols,
        };
        if let Some(equations) = Equations::new(program) {
            // One round from sound summaries gives sound ones, and each star its ceiling.
            let mut best = newton.round(&equations);
            newton.summaries.fill(Formula::constant(false));
            for round in 0..MAX_NEWTON_ROUNDS {
                if newton.widenings.is_empty() || newton.solver.starved() {
                    break;
                }
                newton.has_changed = false;
                newton.summaries = newton.round(&equations);
                if round > 0 && !newton.has_changed {
                    best = newton.summaries.clone();
                    break;
                }
            }
            newton.summaries =
                best.iter().zip(&summaries).map(|(found, given)| found.and(given)).collect();
        }
        newton
    }

    /// For each pair of functions, the chains of calls from the first to the second.
    pub fn descents(&mut self) -> Vec<Vec<Transition>> {
        // The summaries are final, so loops need no polyhedra any more.
        let (program, mut calls) = (self.program, Vec::new());
        for (caller, function) in program.functions.iter().enumerate() {
            self.forget_loops_with_calls(caller);
            let edges = self.edges(caller, &BTreeMap::new());
            let mut paths = Evaluation::new(&function.model.paths);
            for (edge, callee) in program.calls(caller) {
                let edge = &function.model.edges[edge];
                let path =
                    self.with_algebra(caller, &edges, |algebra| paths.to(edge.from, algebra));
                let arguments = edge.call.iter().flat_map(|call| &call.arguments);
                let passing =
                    BTreeMap::from_iter(program.functions[callee].inputs.iter().zip(arguments));
                let mut passed = path.afterwards(self.symbols);
                let updates =
                    passing.into_iter().map(|(input, it)| (*input, passed.term(it))).collect();
                drop(passed);
                let transition = Transition { guard: path.guard.clone(), updates }
                    .hiding(|symbol| !function.inputs.contains(&symbol), self.symbols);
                calls.push(Descent { caller, callee, transition });
            }
        }
        let mut descending =
            Descending { program, calls: &calls, solver: self.solver, symbols: self.symbols };
        (0..program.functions.len()).map(|start| descending.from(start)).collect()
    }

    fn round(&mut self, equations: &Equations) -> Vec<Formula> {
        self.values.retain(|id, _| !equations.is_recursive(*id));
        (0..self.program.functions.len()).for_each(|function| self.summarise_loops(function));
        equations.right_sides.iter().map(|side| self.evaluate(equations, *side).guard).collect()
    }

    fn forget_loops_with_calls(&mut self, function: usize) -> Vec<Node> {
        let model = &self.program.functions[function].model;
        let has_call = |head: &Node| {
            self.program
                .calls(function)
                .any(|(edge, _)| model.edges[edge].lies_in(&model.paths.cycles[head]))
        };
        let mut heads = Vec::from_iter(model.paths.cycles.keys().copied().filter(has_call));
        heads.sort_by_key(|head| model.paths.cycles[head].members.len());
        self.loops[function].retain(|head, _| !heads.contains(head));
        heads
    }

    fn summarise_loops(&mut self, function: usize) {
        let (model, edges) =
            (&self.program.functions[function].model, self.edges(function, &BTreeMap::new()));
        let mut paths = Evaluation::new(&model.paths);
        for head in self.forget_loops_with_calls(function) {
            let body = self.with_algebra(function, &edges, |algebra| {
                let body = paths.of(model.paths.cycles[&head].body, algebra);
                algebra.prepared(&body, head)
            });
            let repeated = self.widened_star(Star::Loop(function, head), body);
            self.loops[function].insert(head, repeated);
        }
        for head in model.paths.cycles.keys() {
            self.with_algebra(function, &edges, |algebra| paths.to(*head, algebra));
        }
    }

    fn widened_star(&mut self, key: Star, mut body: Transition) -> Transition {
        match self.widenings.get_mut(&key) {
            Some(widening) => {
                self.has_changed |= widening.include(&body, self.solver);
                body = widening.body();
            }
            None => drop(self.widenings.insert(key, Widening::new(body.clone()))),
        }
        self.solver.rationed(LOOP_WORK, |solver| star(&body, solver, self.symbols))
    }

    fn with_algebra<R>(
        &mut self,
        function: usize,
        edges: &[Transition],
        work: impl FnOnce(&mut Transitions) -> R,
    ) -> R {
        work(&mut Transitions {
            edges,
            liveness: &self.program.functions[function].liveness,
            invariants: &self.forward[function].head_formulas(),
            iteration: Iteration::Summarised(&mut self.loops[function]),
            solver: self.solver,
            symbols: self.symbols,
        })
    }

    /// Each call keeps its relation among these, or else its callee's summary.
    fn edges(&mut self, function: usize, relations: &BTreeMap<usize, Formula>) -> Vec<Transition> {
        let (functions, mut edges) =
            (&self.program.functions, self.forward[function].edges.clone());
        for (edge, callee) in self.program.calls(function) {
            let relation = relations.get(&edge).unwrap_or(&self.summaries[callee]);
            let kept = tensor::called(
                &functions[function].model.edges[edge],
                &functions[callee],
                relation,
                self.symbols,
            );
            edges[edge].guard = edges[edge].guard.and(&kept);
        }
        edges
    }

    /// With a hole, only the paths through that edge.
    fn body(&mut self, equations: &Equations, body: &Body, hole: Option<usize>) -> Transition {
        let program = self.program;
        let (function, mut inner) = (&program.functions[body.function], None);
        let relations = body.calls.iter().map(|(edge, call)| {
            (
                *edge,
                if Some(*edge) == hole {
                    Formula::constant(true)
                } else {
                    self.evaluate(equations, *call).guard
                },
            )
        });
        let relations = relations.collect();
        let (model, mut edges) = (&function.model, self.edges(body.function, &relations));
        if let Some((hole, callee)) =
            program.calls(body.function).find(|(edge, _)| Some(*edge) == hole)
        {
            let (before, after) =
                (model.leading_to(model.edges[hole].from), model.following(model.edges[hole].to));
            for (index, edge) in model.edges.iter().enumerate() {
                if index != hole && !before.contains(&edge.to) && !after.contains(&edge.from) {
                    edges[index] = Transition::impossible();
                }
            }
            let callee = inner.insert(&program.functions[callee]);
            edges[hole].guard = edges[hole].guard.and(&tensor::hole(&model.edges[hole], callee));
        }
        let paths = self.with_algebra(body.function, &edges, |algebra| {
            Evaluation::new(&model.paths).to(model.exit, algebra)
        });
        tensor::close(function, &paths, inner, self.symbols)
    }

    /// A relation is the guard of its value.
    fn evaluate(&mut self, equations: &Equations, id: Id) -> Transition {
        if let Some(known) = self.values.get(&id) {
            return known.clone();
        }
        let functions = &self.program.functions;
        let mut each =
            |parts: &[Id]| Vec::from_iter(parts.iter().map(|part| self.evaluate(equations, *part)));
        let value = match equations.get(id) {
            Expression::Variable(function) => Transition::assume(self.summaries[*function].clone()),
            Expression::Body(body) => self.body(equations, body, None),
            Expression::Tensor { body, hole } => self.body(equations, body, Some(*hole)),
            Expression::Detensor { inner, around } => {
                let parts = each(&[*inner, *around]);
                Transition::assume(tensor::detensor(&parts[0].guard, &parts[1], self.symbols))
            }
            Expression::Sum(parts) => {
                Transition::join(&Vec::from_iter(&each(parts)), |_| true, self.symbols)
            }
            Expression::Sequence(parts, last) => {
                let whole = each(parts)
                    .iter()
                    .fold(Transition::identity(), |whole, part| whole.then(part, self.symbols));
                tensor::ending_in(whole, &functions[*last])
            }
            Expression::Star(inner, function) => {
                let body =
                    tensor::ending_in(self.evaluate(equations, *inner), &functions[*function]);
                match equations.is_recursive(*inner) {
                    true => self.widened_star(Star::Tensored(id), body),
                    false => {
                        self.solver.rationed(LOOP_WORK, |solver| star(&body, solver, self.symbols))
                    }
                }
            }
        };
        self.values.insert(id, value.clone());
        value
    }
}
