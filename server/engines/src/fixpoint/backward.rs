//! Backward analysis over the same stack abstraction, inside what forward analysis has reached.
//!
//! For each frame and node, it bounds the states from which a run can get to a goal before that
//! frame returns. A call that returns is crossed by the callee's records at its exit.

use holds_logic::{Formula, Symbol};

use super::domain::{Domain, Empty, States, Thresholds};
use super::forward::{Reach, pass, receive, thresholds};
use super::solver::{Lattice, OutOfFuel, System, Unsolved, Values};
use super::transfer::{Band, Step, is_of_model};
use crate::LocalSolver;
use crate::budget::BACKWARD_FUEL;
use crate::model::Function;
use crate::paths::Node;

/// A function, one of its nodes, and what the state there must meet.
pub type Goal = (usize, Node, Formula);

struct Equations<'a, D> {
    functions: &'a [Function],
    reach: &'a Reach<D>,
    goals: Vec<Goal>,
    thresholds: Vec<Thresholds>,
}

pub struct Coreach<'a, D: Domain> {
    system: Equations<'a, D>,
    values: Values<Equations<'a, D>>,
}

impl<'a, D: Domain> Equations<'a, D> {
    /// What `work` leaves of the states that are reached at the node.
    fn restrict(
        &self,
        frame: usize,
        node: Node,
        work: impl FnOnce(&mut Step<'a, D>) -> Result<(), Empty>,
    ) -> States<D> {
        let frame = &self.reach.frames[frame];
        let mut step = Step::new(
            D::clone(frame.states[node].as_ref()?),
            &self.functions[frame.function].model,
        );
        work(&mut step).and_then(|()| step.state.reduce()).ok()?;
        step.state.retain(is_of_model);
        Some(step.state.into())
    }

    /// The states before an edge that lead to `after`.
    fn before(&self, frame: usize, index: usize, after: &States<D>) -> States<D> {
        let own = &self.reach.frames[frame];
        let edge = &self.functions[own.function].model.edges[index];
        let mut after = D::clone(after.as_ref()?);
        after.rename(&|symbol: Symbol| {
            Some(if edge.transition.updates.contains_key(&symbol) {
                Band::Primed.of(symbol)
            } else {
                symbol
            })
        });
        self.restrict(frame, edge.from, |step| {
            if let Some((call, entered)) = edge.call.as_ref().zip(own.callees.get(&index)) {
                let entered = &self.reach.frames[*entered];
                let callee = &self.functions[entered.function];
                receive(step, call, callee, &entered.states[callee.model.exit])?;
            }
            step.relate(&edge.transition, |_| true)?;
            step.state.meet(&after)
        })
    }

    /// The states before a call from which the callee starts in `entry`.
    fn calling(&self, frame: usize, index: usize, entry: &States<D>) -> States<D> {
        let own = &self.reach.frames[frame];
        let edge = &self.functions[own.function].model.edges[index];
        let callee = &self.functions[self.reach.frames[own.callees[&index]].function];
        let mut entry = D::clone(entry.as_ref()?);
        entry.rename(&|symbol| callee.inputs.contains(&symbol).then(|| Band::Passed.of(symbol)));
        self.restrict(frame, edge.from, |step| {
            pass(step, edge.call.as_ref().expect("it is open"), callee);
            step.state.meet(&entry)
        })
    }

    fn entry(&self, frame: usize) -> (usize, Node) {
        (frame, self.functions[self.reach.frames[frame].function].model.entry)
    }
}

impl<D: Domain> System for Equations<'_, D> {
    type Unknown = (usize, Node);
    type Value = States<D>;

    fn evaluate(
        &mut self,
        &(frame, node): &(usize, Node),
        values: &mut Values<Self>,
    ) -> Result<States<D>, Unsolved> {
        let own = &self.reach.frames[frame];
        let function = &self.functions[own.function];
        let (mut states, edges) = (None, &function.outgoing[node]);
        if own.states[node].is_none() {
            return Ok(None);
        }
        edges.iter().try_for_each(|edge| values.after(&(frame, function.model.edges[*edge].to)))?;
        for index in edges {
            states = self
                .before(frame, *index, &values.get(&(frame, function.model.edges[*index].to))?)
                .join(&states);
            if let Some(entered) = own.callees.get(index) {
                states =
                    self.calling(frame, *index, &values.get(&self.entry(*entered))?).join(&states);
            }
        }
        for (.., goal) in self.goals.iter().filter(|goal| (goal.0, goal.1) == (own.function, node))
        {
            states = self.restrict(frame, node, |step| step.assume(goal)).join(&states);
        }
        Ok(states)
    }

    fn hints(&self, (frame, _): &(usize, Node)) -> &Thresholds {
        &self.thresholds[self.reach.frames[*frame].function]
    }
}

impl<'a, D: Domain> Coreach<'a, D> {
    pub fn new(
        functions: &'a [Function],
        reach: &'a Reach<D>,
        goals: Vec<Goal>,
        solver: LocalSolver,
    ) -> Self {
        let system = Equations {
            functions,
            reach,
            goals,
            thresholds: functions.iter().map(thresholds).collect(),
        };
        Self { system, values: Values::new(solver, BACKWARD_FUEL) }
    }

    pub fn with_fuel(mut self, fuel: usize) -> Self {
        self.values.fuel = fuel;
        self
    }

    /// Out of fuel, all that is reached.
    pub fn on_entry(&mut self, frame: usize) -> States<D> {
        let entry = self.system.entry(frame);
        let solved = if self.values.fuel == 0 {
            Err(OutOfFuel)
        } else {
            self.values.solve_checked(&mut self.system, &entry)
        };
        solved.unwrap_or_else(|OutOfFuel| self.system.reach.frames[frame].states[entry.1].clone())
    }

    /// The states before an open call inside which a goal can be reached.
    pub fn through(&mut self, frame: usize, edge: usize) -> States<D> {
        let entry = self.on_entry(self.system.reach.frames[frame].callees[&edge]);
        self.system.calling(frame, edge, &entry)
    }
}
