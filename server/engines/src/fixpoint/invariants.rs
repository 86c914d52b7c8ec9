//! What forward analysis of one function gives the other engines.
//!
//! Its invariants are assumed at loop heads. They also remove the wrap-around and the sign cases that
//! cannot happen, without which most unsigned loops would have no recurrence.

use std::cell::RefCell;
use std::collections::BTreeMap;

use holds_logic::{Arithmetic, Compound, Formula, Operator, Substitution, Term};

use super::domain::{Constraint, Domain, Intervals, Product, States};
use super::forward::{Precision, Reach};
use super::transfer::Step;
use crate::budget::{MAX_HEAD_RELATIONS, MAX_RELATIONAL_EDGES};
use crate::model::{Function, Model, Obligation, Transition};
use crate::paths::{Cycle, Node};
use crate::{Engine, Settings};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Decision {
    Unreachable,
    Proved,
    Open,
}

pub struct Invariants {
    /// The model's transitions and obligations, each simplified for the states that it meets.
    pub edges: Vec<Transition>,
    pub obligations: Vec<(Obligation, Decision)>,
    /// Of the variables that each loop mentions.
    pub at_heads: BTreeMap<Node, Vec<Formula>>,
    /// Absent if it never returns.
    pub at_exit: Option<Vec<Constraint>>,
    /// Absent if only intervals were used.
    pub reach: Option<Reach<Product>>,
}

impl Invariants {
    pub fn new(function: &Function, settings: &Settings) -> Self {
        let is_relational = settings.engines.contains(&Engine::Fixpoint)
            && function.model.edges.len() <= MAX_RELATIONAL_EDGES;
        if let Some(reach) =
            is_relational.then(|| Reach::alone(function, Product::default(), settings)).flatten()
        {
            let found = Self::of_states(function, &reach.frames[0].states);
            return Self { reach: Some(reach), ..found };
        }
        match Reach::alone(function, Intervals::default(), settings) {
            Some(reach) => Self::of_states(function, &reach.frames[0].states),
            None => Self::of_states(
                function,
                &vec![Some(Intervals::default().into()); function.model.node_count],
            ),
        }
    }

    pub fn head_formulas(&self) -> BTreeMap<Node, Formula> {
        self.at_heads
            .iter()
            .map(|(head, known)| (*head, Formula::all(known.iter().cloned())))
            .collect()
    }

    pub fn of_states<D: Domain>(function: &Function, states: &[States<D>]) -> Self {
        let model = &function.model;
        let step = |node: Node| Some(Step::new(D::clone(states[node].as_ref()?), model));
        let edges = model.edges.iter().map(|edge| {
            let is_plain = edge.transition.guard.is_true() && edge.transition.updates.is_empty();
            if is_plain {
                Some(edge.transition.clone())
            } else {
                specialised(&edge.transition, step(edge.from)?)
            }
        });
        let obligations = model.obligations.iter().map(|obligation| {
            let mut simpler = obligation.clone();
            let is_plain =
                obligation.fails.is_true() && obligation.reached.iter().all(Formula::is_true);
            if is_plain && states[obligation.node].is_some() {
                return (simpler, Decision::Open);
            }
            if let Some(step) = step(obligation.node).map(RefCell::new) {
                let mut simplifier = simplifier(&step);
                simpler.fails = simplifier.formula(&obligation.fails);
                simpler.reached =
                    obligation.reached.as_ref().map(|reached| simplifier.formula(reached));
            }
            (simpler, Decision::of(obligation, &states[obligation.node], model))
        });
        let at_heads = model.paths.cycles.iter().map(|(head, cycle)| {
            let known = states[*head].as_ref().map_or_else(Vec::new, |state| state.constraints());
            (*head, of_use_to_loop(known, model, cycle))
        });
        Self {
            edges: edges.map(|edge| edge.unwrap_or_else(Transition::impossible)).collect(),
            obligations: obligations.collect(),
            at_heads: at_heads.collect(),
            at_exit: states[model.exit].as_ref().map(|state| state.constraints()),
            reach: None,
        }
    }
}

impl<D: Domain> Reach<D> {
    /// Of one function whose calls are all summarised.
    pub fn alone(function: &Function, entry: D, settings: &Settings) -> Option<Self> {
        let precision = Precision::new(None, settings.solver);
        Self::new(std::slice::from_ref(function), &BTreeMap::new(), vec![(0, entry)], precision)
            .ok()
    }
}

impl Decision {
    pub fn of<D: Domain>(obligation: &Obligation, states: &States<D>, model: &Model) -> Self {
        let allows = |formula: &Formula| {
            states.as_ref().is_some_and(|state| {
                let mut step = Step::new(D::clone(state), model);
                // The second time gains from what the first found.
                step.assume(formula)
                    .and_then(|()| step.assume_types(obligation.is_of_overflow))
                    .and_then(|()| step.assume(formula))
                    .is_ok()
            })
        };
        if allows(&obligation.fails) {
            Self::Open
        } else if obligation.reached.as_ref().is_none_or(allows) {
            Self::Proved
        } else {
            Self::Unreachable
        }
    }
}

/// Of the constraints on what the loop mentions: each on one variable, and a few relations.
fn of_use_to_loop(mut known: Vec<Constraint>, model: &Model, cycle: &Cycle) -> Vec<Formula> {
    let written = model.written_in(cycle);
    let mut mentioned = written.clone();
    mentioned
        .extend(model.edges_within(&cycle.members).flat_map(|it| it.transition.walk().symbols));
    known.retain(|it| {
        it.symbols().all(|symbol| mentioned.contains(&symbol)) && !it.is_near_limits()
    });
    known.sort_by_key(|it| {
        (it.symbols().count() > 1, !it.symbols().any(|symbol| written.contains(&symbol)))
    });
    known.truncate(known.partition_point(|it| it.symbols().count() == 1) + MAX_HEAD_RELATIONS);
    known.iter().map(Constraint::formula).collect()
}

/// A transition that is equal to this one from the state. Nothing if it cannot be taken.
fn specialised<D: Domain>(transition: &Transition, step: Step<D>) -> Option<Transition> {
    let step = RefCell::new(step);
    let guard = simplifier(&step).formula(&transition.guard);
    step.borrow_mut().assume(&guard).ok()?;
    let mut simplifier = simplifier(&step);
    let updates =
        transition.updates.iter().map(|(variable, term)| (*variable, simplifier.term(term)));
    Some(Transition { guard, updates: updates.collect() })
}

fn simplifier<'a, D: Domain>(step: &'a RefCell<Step<D>>) -> Substitution<'a> {
    let constants = Substitution::new(|symbol| {
        step.borrow()
            .state
            .residue(&symbol.into())
            .as_constant()
            .filter(|_| !symbol.is_fresh())
            .map(Term::int)
    });
    constants.rewriting(|compound| {
        let Compound::Apply(
            operator @ (Operator::Modulo | Operator::Remainder | Operator::Divide),
            left,
            right,
        ) = compound
        else {
            return None;
        };
        let divisor = right.as_constant().filter(|divisor| divisor.positive())?;
        let range = step.borrow_mut().typed_range(left);
        let quotient = range.map_monotone(|bound| bound.floor_divide(divisor)).as_point().cloned();
        match operator {
            Operator::Divide | Operator::Remainder if !range.is_natural() => None,
            Operator::Divide => Some(left.floor_divide(divisor)),
            _ => {
                Some(quotient.map_or_else(
                    || left.modulo(divisor),
                    |quotient| left.plus(-quotient * divisor),
                ))
            }
        }
    })
}
