//! A function's model as the bounds see it, with what is known of its loops.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::{Action, Procedure};
use holds_logic::{Domain, Formula, Solver, Symbol, Symbols, Term};

use super::Obstacle;
use super::cost::Cost;
use super::extent::Extent;
use crate::cra::{Iteration, Transitions};
use crate::model::{Charge, Function, Model, Transition};
use crate::paths::Node;

/// No model has so many variables. Those beyond a model's own are live everywhere.
const FIRST_GHOST: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ghost {
    /// Returns to the head of a cycle.
    Laps(Node),
    /// The steps that the callee of an edge takes.
    Work(usize),
    Balance,
    /// The address and the size of what an edge allocated last, until that is freed.
    Address(usize),
    Size(usize),
    /// The length of the string that a variable points to on entry.
    Length(usize),
}

impl Ghost {
    pub fn symbol(self) -> Symbol {
        let (kind, number) = match self {
            Self::Laps(node) => (0, node),
            Self::Work(edge) => (1, edge),
            Self::Balance => (2, 0),
            Self::Address(edge) => (3, edge),
            Self::Size(edge) => (4, edge),
            Self::Length(variable) => (5, variable),
        };
        let domain =
            if matches!(self, Self::Length(_)) { Domain::Natural } else { Domain::Integer };
        Symbol::variable(FIRST_GHOST + 8 * number + kind, domain)
    }

    pub fn is(symbol: Symbol) -> bool {
        !symbol.is_fresh() && symbol.index() >= FIRST_GHOST
    }

    pub fn gain(self, run: &Transition) -> Term {
        &run.value(self.symbol()) - &self.symbol().into()
    }

    pub fn add(self, amount: &Term, run: &mut Transition) {
        run.updates.insert(self.symbol(), &run.value(self.symbol()) + amount);
    }
}

/// Whether the symbol is one of the model's own variables.
pub fn is_variable(symbol: Symbol) -> bool {
    !symbol.is_fresh() && !Ghost::is(symbol)
}

pub struct Flow<'a> {
    pub procedure: &'a Procedure,
    pub function: &'a Function,
    pub edges: Vec<Transition>,
    pub invariants: BTreeMap<Node, Formula>,
    pub stars: BTreeMap<Node, Transition>,
    /// What bounds are stated in: inputs, and the lengths of strings.
    pub inputs: BTreeSet<Symbol>,
    pub solver: &'a mut Solver,
    pub symbols: &'a mut Symbols,
}

impl<'a> Flow<'a> {
    pub(super) fn model(&self) -> &'a Model {
        &self.function.model
    }

    /// With these transitions for the model's edges.
    pub(super) fn algebra<'b>(&'b mut self, edges: &'b [Transition]) -> Transitions<'b> {
        Transitions {
            edges,
            liveness: &self.function.liveness,
            invariants: &self.invariants,
            iteration: Iteration::Summarised(&mut self.stars),
            solver: self.solver,
            symbols: self.symbols,
        }
    }

    /// Runs `work` on the extents of terms, over the inputs, where `given` holds.
    pub(super) fn extent<R>(&mut self, given: &Formula, work: impl FnOnce(&mut Extent) -> R) -> R {
        let is_base = &|symbol| self.inputs.contains(&symbol);
        work(&mut Extent { given, is_base, solver: self.solver })
    }

    /// Over the inputs, a bound on a monotone cost of the state after a path from the entry.
    pub(super) fn lift(&mut self, path: &Transition, cost: &Cost) -> Option<Cost> {
        self.extent(&path.guard, |extent| {
            cost.lifted(&mut |term, divisor| extent.share(&path.term_after(term), divisor))
        })
    }

    /// The charged edges that a run can reach, other than copies.
    pub(super) fn charges(&self) -> impl Iterator<Item = (usize, &'a Charge)> + use<'a> {
        let model = self.model();
        let edges = model.edges.iter().enumerate().take(self.procedure.edges.len());
        let edges = edges.filter(|(_, edge)| model.paths.to(edge.from).is_some());
        edges.filter_map(|(index, edge)| Some((index, edge.charge.as_ref()?)))
    }

    /// An edge, and its copies for other orders of evaluation.
    pub(super) fn copies(&self, edge: usize) -> impl Iterator<Item = usize> + use<'a> {
        let origins = self.model().origins.iter().enumerate();
        origins.filter(move |(_, origin)| **origin == edge).map(|(index, _)| index)
    }

    /// The heads of the cycles that a node lies in, innermost first.
    pub(super) fn around(&self, node: Node) -> Vec<Node> {
        let cycles = &self.model().paths.cycles;
        let mut heads =
            Vec::from_iter(cycles.keys().copied().filter(|it| cycles[it].members.contains(&node)));
        heads.sort_by_key(|head| cycles[head].members.len());
        heads
    }

    pub(super) fn blame_cycle(&self, head: Node) -> Obstacle {
        let found = self.procedure.loops.iter().position(|it| it.head.index() == head);
        self.blame(found.map_or(Obstacle::Jump, Obstacle::Loop))
    }

    pub(super) fn blame_call(&self, edge: usize) -> Obstacle {
        match &self.procedure.edges[edge].action {
            Action::Call(call) => self.blame(Obstacle::Call(call.id)),
            _ => Obstacle::Unfinished,
        }
    }

    fn blame(&self, obstacle: Obstacle) -> Obstacle {
        if self.solver.starved() { Obstacle::Unfinished } else { obstacle }
    }

    /// Whether every run that returns takes the edge.
    pub(super) fn is_unavoidable(&self, edge: usize) -> bool {
        !crate::memory::reachable(self.procedure, [Procedure::ENTRY], Some(edge))
            [Procedure::EXIT.index()]
    }
}
