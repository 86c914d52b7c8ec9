//! Forward analysis over the stack abstraction of Jeannet and Serwe ("Abstracting Call-Stacks for
//! Interprocedural Verification of Imperative Programs", sections 3 to 6).
//!
//! The states at a frame's nodes are *top* activation records, and those at its calls are also the
//! *tail* records of its callees. A return joins the two on the callee's frozen inputs. Records are
//! partitioned by call string, and by a bounded number of entry states.

use std::collections::BTreeMap;

use holds_ir::Symbol as Name;
use holds_logic::{Shape, Symbol};

use super::domain::{Domain, Empty, States, Thresholds};
use super::solver::{Contexts, Lattice, OutOfFuel, System, Unsolved, Values};
use super::transfer::{Band, Step};
use crate::LocalSolver;
use crate::budget::{CONSTANT_CONTEXTS, FIXPOINT_FUEL, MAX_FRAMES, PRECISE_CONTEXTS};
use crate::model::{Edge, Function, Model, OpenCall};
use crate::paths::Node;

#[derive(Clone, Copy)]
pub struct Precision {
    /// How many calls a call string holds. Without it, each function has as few frames as it can.
    pub call_depth: Option<usize>,
    pub solver: LocalSolver,
    pub fuel: usize,
}

impl Precision {
    pub fn new(call_depth: Option<usize>, solver: LocalSolver) -> Self {
        Self { call_depth, solver, fuel: FIXPOINT_FUEL }
    }
}

pub struct Frame<D> {
    pub function: usize,
    /// Indexed by node.
    pub states: Vec<States<D>>,
    /// The frame that each open call enters, by edge.
    pub callees: BTreeMap<usize, usize>,
}

/// The frames that runs from the roots can reach. The roots come first.
pub struct Reach<D> {
    pub frames: Vec<Frame<D>>,
}

/// A function, and the last calls that led to it, each as a function and an edge.
type Partition = (usize, Vec<(usize, usize)>);

struct Equations<'a, D> {
    functions: &'a [Function],
    indices: &'a BTreeMap<Name, usize>,
    precision: Precision,
    thresholds: Vec<Thresholds>,
    /// For each function and loop head, what the loop writes.
    written: Vec<BTreeMap<Node, Vec<Symbol>>>,
    /// With the frame of each context.
    partitions: BTreeMap<Partition, (Contexts<States<D>>, Vec<usize>)>,
    frames: Vec<(Partition, States<D>)>,
}

/// The values that a function's branches compare its variables with.
pub fn thresholds(function: &Function) -> Thresholds {
    let mut thresholds = Thresholds::default();
    let literals = function.model.edges.iter().flat_map(|edge| edge.transition.guard.conjuncts());
    for (literal, term) in literals.filter_map(|literal| Some((literal, literal.literal_term()?))) {
        if let [(monomial, own)] = term.summands()
            && let (Some(symbol), Ok(value)) =
                (monomial.as_symbol(), i128::try_from(-term.constant() * own))
        {
            thresholds.add(symbol, value);
            if !matches!(literal.shape(), Shape::NonPositive(_)) {
                [-1, 1]
                    .into_iter()
                    .for_each(|step| thresholds.add(symbol, value.saturating_add(step)));
            }
        }
    }
    thresholds
}

/// Names the arguments as the callee's inputs, in [`Band::Passed`].
pub fn pass<D: Domain>(step: &mut Step<D>, call: &OpenCall, callee: &Function) {
    for (input, argument) in callee.inputs.iter().zip(&call.arguments) {
        step.define(Band::Passed.of(*input), argument);
    }
}

/// The states in which a call starts its callee.
fn passed<D: Domain>(state: &D, model: &Model, call: &OpenCall, callee: &Function) -> D {
    let mut step = Step::new(state.clone(), model);
    pass(&mut step, call, callee);
    let mut entry = step.state.clone();
    entry = entry.reduce().map_or(step.state, |()| entry);
    entry.rename(&|symbol| Band::Passed.origin(symbol));
    entry
}

impl<D: Domain> Frame<D> {
    /// The states in which the open call on an edge starts `callee`.
    pub fn passed(&self, functions: &[Function], edge: usize, callee: usize) -> States<D> {
        let model = &functions[self.function].model;
        let Edge { from, call, .. } = &model.edges[edge];
        Some(
            passed(self.states[*from].as_deref()?, model, call.as_ref()?, &functions[callee])
                .into(),
        )
    }
}

/// Joins a tail record with the callee's top records at its exit (equation 49).
pub fn receive<D: Domain>(
    step: &mut Step<D>,
    call: &OpenCall,
    callee: &Function,
    exit: &States<D>,
) -> Result<(), Empty> {
    let mut exit = D::clone(exit.as_ref().ok_or(Empty)?);
    exit.rename(&|symbol| match callee
        .model
        .outputs
        .iter()
        .position(|output| output.variable == symbol)
    {
        Some(index) => call.results.get(index).copied(),
        None => callee.inputs.contains(&symbol).then(|| Band::Passed.of(symbol)),
    });
    pass(step, call, callee);
    step.state.meet(&exit)?;
    step.state.reduce()
}

impl<D: Domain> Equations<'_, D> {
    fn frame(&mut self, partition: Partition, entry: &States<D>, precise: usize) -> usize {
        let (contexts, frames) = self.partitions.entry(partition.clone()).or_default();
        let number = contexts.admit(entry, precise, &self.thresholds[partition.0]);
        if number == frames.len() {
            frames.push(self.frames.len());
            self.frames.push((partition, contexts.get(number).clone()));
        }
        frames[number]
    }

    /// The frame that an open call enters from these states.
    fn enter(&mut self, frame: usize, edge: usize, state: &D) -> Option<usize> {
        let ((caller, string), _) = &self.frames[frame];
        let model = &self.functions[*caller].model;
        let call = model.edges[edge].call.as_ref()?;
        let index = *self.indices.get(&call.callee)?;
        let callee = &self.functions[index];
        let entry = passed(state, model, call, callee);
        let depth = self.precision.call_depth.filter(|_| self.frames.len() < MAX_FRAMES);
        let mut string = [&string[..], &[(*caller, edge)]].concat();
        string.drain(..string.len().saturating_sub(depth.unwrap_or(0)));
        let is_constant = |input: &Symbol| entry.residue(&(*input).into()).as_constant().is_some();
        let mut tested = callee
            .inputs
            .iter()
            .filter(|input| callee.liveness.is_live(callee.model.entry, **input))
            .peekable();
        let precise = match depth {
            None => 0,
            Some(_) if tested.peek().is_some() && tested.all(is_constant) => CONSTANT_CONTEXTS,
            Some(_) => PRECISE_CONTEXTS,
        };
        Some(self.frame((index, string), &Some(entry.into()), precise))
    }

    fn along(
        &mut self,
        frame: usize,
        index: usize,
        values: &mut Values<Self>,
    ) -> Result<States<D>, Unsolved> {
        let functions = self.functions;
        let function = &functions[self.frames[frame].0.0];
        let Edge { from, to, transition, call, .. } = &function.model.edges[index];
        let Some(before) = values.get(&(frame, *from))? else { return Ok(None) };
        if transition.guard.is_true()
            && transition.updates.is_empty()
            && call.is_none()
            && function.liveness.is_same(*from, *to)
        {
            return Ok(Some(before));
        }
        let mut step = Step::new(D::clone(&before), &function.model);
        if let Some((call, entered)) = call.as_ref().zip(self.enter(frame, index, &before)) {
            let callee = &functions[self.frames[entered].0.0];
            callee.model.paths.order.iter().try_for_each(|node| values.after(&(entered, *node)))?;
            if receive(&mut step, call, callee, &values.get(&(entered, callee.model.exit))?)
                .is_err()
            {
                return Ok(None);
            }
        }
        Ok(step.after(transition, |variable| function.matters(*to, variable)).ok().map(Into::into))
    }
}

impl<D: Domain> System for Equations<'_, D> {
    /// A frame and a node.
    type Unknown = (usize, Node);
    type Value = States<D>;

    fn evaluate(
        &mut self,
        &(frame, node): &(usize, Node),
        values: &mut Values<Self>,
    ) -> Result<States<D>, Unsolved> {
        let (index, functions) = (self.frames[frame].0.0, self.functions);
        let function = &functions[index];
        if node == function.model.entry {
            return Ok(self.frames[frame].1.clone());
        }
        let edges = &function.incoming[node];
        edges
            .iter()
            .try_for_each(|edge| values.after(&(frame, function.model.edges[*edge].from)))?;
        let cycle = function.model.paths.cycles.get(&node);
        let (mut arriving, mut returning) = (None, None);
        for edge in edges {
            let is_back = cycle
                .is_some_and(|cycle| cycle.members.contains(&function.model.edges[*edge].from));
            let states = if is_back { &mut returning } else { &mut arriving };
            *states = self.along(frame, *edge, values)?.join(states);
        }
        // What a loop does not write is as it was on arrival, whatever widening has made of it.
        if let (Some(written), Some(round)) = (self.written[index].get(&node), &returning) {
            let mut kept = arriving.as_deref().cloned();
            kept.iter_mut().for_each(|kept| kept.retain(|variable| !written.contains(&variable)));
            let mut round = D::clone(round);
            returning = kept.and_then(|kept| round.meet(&kept).ok()).map(|()| round.into());
        }
        Ok(arriving.join(&returning))
    }

    fn hints(&self, (frame, _): &(usize, Node)) -> &Thresholds {
        &self.thresholds[self.frames[*frame].0.0]
    }
}

/// For each loop that can be entered only at its head.
fn written(function: &Function) -> BTreeMap<Node, Vec<Symbol>> {
    let model = &function.model;
    let loops = model.paths.cycles.iter().filter(|(head, cycle)| {
        let mut entries = cycle
            .members
            .iter()
            .filter(|node| node != head)
            .flat_map(|node| &function.incoming[*node]);
        entries.all(|edge| cycle.members.contains(&model.edges[*edge].from))
    });
    let written = loops.map(|(head, cycle)| (*head, model.written_in(cycle).into_iter().collect()));
    written.collect()
}

impl<D: Domain> Reach<D> {
    /// Each root is a function with the states of its inputs.
    pub fn new(
        functions: &[Function],
        indices: &BTreeMap<Name, usize>,
        roots: Vec<(usize, D)>,
        precision: Precision,
    ) -> Result<Self, OutOfFuel> {
        let (thresholds, written) =
            (functions.iter().map(thresholds).collect(), functions.iter().map(written).collect());
        let mut system = Equations {
            functions,
            indices,
            precision,
            thresholds,
            written,
            partitions: BTreeMap::new(),
            frames: Vec::new(),
        };
        let fuel = holds_logic::Effort::scale(precision.fuel as u64) as usize;
        let mut values = Values::new(precision.solver, fuel);
        let mut reached = Vec::from_iter(roots.into_iter().map(|(root, entry)| {
            system.frame((root, Vec::new()), &Some(entry.into()), usize::MAX)
        }));
        let mut frames = Vec::new();
        while let Some(&frame) = reached.get(frames.len()) {
            let function = system.frames[frame].0.0;
            let model = &functions[function].model;
            let mut states = vec![None; model.node_count];
            for node in &model.paths.order {
                states[*node] = values.solve_checked(&mut system, &(frame, *node))?;
            }
            let callees = model.edges.iter().enumerate().filter_map(|(index, edge)| {
                let entered = system.enter(frame, index, states[edge.from].as_ref()?)?;
                let number =
                    reached.iter().position(|known| *known == entered).unwrap_or(reached.len());
                reached.extend((number == reached.len()).then_some(entered));
                Some((index, number))
            });
            frames.push(Frame { function, callees: callees.collect(), states });
        }
        Ok(Self { frames })
    }
}
