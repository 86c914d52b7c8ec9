//! Forward invariants: an interval for each variable at each node.
//!
//! They are assumed at loop heads, and they remove the wrap-around and the sign cases that cannot
//! happen, without which most unsigned loops would have no recurrence.

use std::collections::BTreeMap;

use holds_logic::{
    Arithmetic, Atom, Compound, Formula, Int, Operator, Range, Shape, Substitution, Symbol, Term,
};
use rustc_hash::FxHashMap;

use crate::budget::MAX_REFINED_FORMULA;
use crate::model::{Liveness, Model};
use crate::paths::Node;
use crate::transition::Transition;

/// Rounds before widening starts, and rounds of narrowing after it ends.
const PLAIN_ROUNDS: usize = 2;
const NARROWING_ROUNDS: usize = 2;

/// A symbol that is absent ranges over its domain.
#[derive(Clone, Debug, Default, PartialEq)]
struct State(BTreeMap<Symbol, Range>);

pub struct Ranges {
    /// Absent where no run gets.
    states: Vec<Option<State>>,
}

/// Evaluates terms in one state.
struct Bounds<'a> {
    state: &'a State,
    /// With it, variables are also taken to fit their types.
    model: Option<&'a Model>,
    known: FxHashMap<Atom, Range>,
}

impl Bounds<'_> {
    fn of(&mut self, term: &Term) -> Range {
        term.range_given(&mut |atom| self.of_atom(atom))
    }

    fn of_atom(&mut self, atom: &Atom) -> Range {
        if let Atom::Symbol(symbol) = atom {
            let range = self.state.get(*symbol);
            let typed = self
                .model
                .filter(|_| !symbol.is_fresh())
                .map(|model| range.meet(&model.variable(*symbol).capacity));
            return typed.filter(|typed| !typed.is_empty()).unwrap_or(range);
        }
        if let Some(known) = self.known.get(atom) {
            return known.clone();
        }
        let range = match atom.as_compound().expect("it is no symbol") {
            Compound::Apply(operator, left, right) => {
                operator.range(&self.of(left), &self.of(right))
            }
            Compound::Choice(_, then, otherwise) => self.of(then).join(&self.of(otherwise)),
        };
        self.known.insert(atom.clone(), range.clone());
        range
    }

    /// The compound in a simpler form that is equal to it in this state.
    fn simplify(&mut self, compound: &Compound) -> Option<Term> {
        let Compound::Apply(operator, left, right) = compound else { return None };
        let divisor = right.as_constant().filter(|divisor| divisor.positive())?;
        let range = self.of(left);
        let quotient = range.map_monotone(|bound| bound.floor_divide(divisor)).as_point().cloned();
        match operator {
            Operator::Divide | Operator::Remainder if !range.is_natural() => None,
            Operator::Modulo | Operator::Remainder => quotient
                .map(|quotient| left.plus(-quotient * divisor))
                .or_else(|| Some(left.modulo(divisor))),
            Operator::Divide => Some(left.floor_divide(divisor)),
            _ => None,
        }
    }
}

impl State {
    fn get(&self, symbol: Symbol) -> Range {
        self.0.get(&symbol).cloned().unwrap_or_else(|| symbol.domain().range())
    }

    fn set(&mut self, symbol: Symbol, range: &Range) {
        let domain = symbol.domain().range();
        match range.meet(&domain) {
            // A value outside its domain comes from undefined behaviour, which must not end the path.
            range if range == domain || range.is_empty() => self.0.remove(&symbol),
            range => self.0.insert(symbol, range),
        };
    }

    fn bounds<'a>(&'a self, model: Option<&'a Model>) -> Bounds<'a> {
        Bounds { state: self, model, known: FxHashMap::default() }
    }

    fn combine(&self, other: &Self, combine: impl Fn(&Range, &Range) -> Range) -> Self {
        let mut combined = Self::default();
        for (symbol, range) in &self.0 {
            combined.set(*symbol, &combine(range, &other.get(*symbol)));
        }
        combined
    }

    /// Nothing if no member of the state satisfies the formula, or its negation if `wanted` is false.
    fn refined(mut self, formula: &Formula, wanted: bool) -> Option<Self> {
        match (formula.shape(), wanted) {
            (Shape::Not(inner), _) => self.refined(inner, !wanted),
            (Shape::All(parts), true) | (Shape::Any(parts), false) => {
                // Literals first, since the others gain from them.
                let (literals, others): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|part| part.literal_term().is_some());
                let again = literals.iter().filter(|_| literals.len() > 1 || !others.is_empty());
                literals
                    .iter()
                    .chain(&others)
                    .chain(again)
                    .try_fold(self, |state, part| state.refined(part, wanted))
            }
            (Shape::All(parts) | Shape::Any(parts), _) => parts
                .iter()
                .filter_map(|part| self.clone().refined(part, wanted))
                .reduce(|a, b| a.combine(&b, Range::join)),
            (Shape::NonPositive(term), true) => self.bound(term).then_some(self),
            (Shape::NonPositive(term), false) => self.bound(&(-term).plus(1)).then_some(self),
            (Shape::Zero(term), true) => (self.bound(term) && self.bound(&-term)).then_some(self),
            (Shape::Zero(term), false) => {
                let range = self.bounds(None).of(term);
                let above = !range.is_natural() || self.bound(&(-term).plus(1));
                (above && (!range.at_most(&Int::ZERO) || self.bound(&term.plus(1)))).then_some(self)
            }
        }
    }

    /// Narrows the state to `term <= 0`, and says whether anything is left.
    fn bound(&mut self, term: &Term) -> bool {
        if self.bounds(None).of(term).at_least(&Int::ONE) {
            return false;
        }
        for (monomial, coefficient) in term.summands() {
            let Some(symbol) = monomial.as_symbol() else { continue };
            let rest = term - &Term::from(symbol).scaled(coefficient);
            let Some(least) = self.bounds(None).of(&rest).low else { continue };
            let limit = (-least).floor_divide(&coefficient.magnitude());
            let allowed = if coefficient.positive() {
                Range { low: None, high: Some(limit) }
            } else {
                Range { low: Some(-limit), high: None }
            };
            let range = self.get(symbol).meet(&allowed);
            if range.is_empty() {
                return false;
            }
            self.set(symbol, &range);
        }
        true
    }

    fn simplifier<'a>(&'a self, model: &'a Model) -> Substitution<'a> {
        let mut bounds = self.bounds(Some(model));
        Substitution::new(|symbol| {
            Some(Term::int(self.0.get(&symbol).filter(|_| !symbol.is_fresh())?.as_point()?.clone()))
        })
        .rewriting(move |compound| bounds.simplify(compound))
    }

    /// A transition that is equal to `transition` from this state, and the states where it can be taken.
    fn specialise(&self, transition: &Transition, model: &Model) -> Option<(Transition, Self)> {
        let guard = self.simplifier(model).formula(&transition.guard);
        let mut enabled = self.clone();
        let mut parts: Vec<_> = guard
            .conjuncts()
            .iter()
            .filter(|part| unfolds_within(part, &mut { MAX_REFINED_FORMULA }))
            .collect();
        parts.sort_by_key(|part| part.literal_term().is_none());
        for part in parts {
            enabled = enabled.refined(part, true)?;
        }
        let mut simplifier = enabled.simplifier(model);
        let updates = transition
            .updates
            .iter()
            .map(|(variable, term)| (*variable, simplifier.term(term)))
            .collect();
        drop(simplifier);
        Some((Transition { guard, updates }, enabled))
    }

    fn after(&self, transition: &Transition, model: &Model) -> Option<Self> {
        let (transition, enabled) = self.specialise(transition, model)?;
        let mut bounds = enabled.bounds(None);
        let mut after = enabled.clone();
        after.0.retain(|symbol, _| !symbol.is_fresh());
        for (variable, term) in &transition.updates {
            after.set(*variable, &bounds.of(term));
        }
        Some(after)
    }
}

/// Whether the formula, read as a tree, has at most `room` nodes.
fn unfolds_within(formula: &Formula, room: &mut usize) -> bool {
    let Some(left) = room.checked_sub(1) else { return false };
    *room = left;
    match formula.shape() {
        Shape::NonPositive(_) | Shape::Zero(_) => true,
        Shape::Not(inner) => unfolds_within(inner, room),
        Shape::All(parts) | Shape::Any(parts) => {
            parts.iter().all(|part| unfolds_within(part, room))
        }
    }
}

/// A bound that moves goes to zero, if it has not passed it, and else to infinity.
fn widen(old: &Range, new: &Range) -> Range {
    let joined = old.join(new);
    Range {
        low: if joined.low == old.low {
            joined.low.clone()
        } else {
            joined.is_natural().then_some(Int::ZERO)
        },
        high: if joined.high == old.high {
            joined.high.clone()
        } else {
            joined.at_most(&Int::ZERO).then_some(Int::ZERO)
        },
    }
}

impl Ranges {
    pub fn new(model: &Model, liveness: &Liveness) -> Self {
        let mut incoming = vec![Vec::new(); model.node_count];
        model.edges.iter().for_each(|edge| incoming[edge.to].push(edge));
        let written: BTreeMap<Node, Vec<Symbol>> = (model.paths.cycles.iter())
            .map(|(head, cycle)| {
                (
                    *head,
                    model
                        .edges_within(&cycle.members)
                        .flat_map(|edge| edge.transition.updates.keys().copied())
                        .collect(),
                )
            })
            .collect();
        let mut states: Vec<Option<State>> = vec![None; model.node_count];
        states[model.entry] = Some(State::default());
        // What each edge last gave, to be reused while its source stays the same.
        let mut versions = vec![0usize; model.node_count];
        let mut seen: Vec<Vec<(usize, Option<State>)>> =
            incoming.iter().map(|edges| vec![(usize::MAX, None); edges.len()]).collect();
        let mut sweep = |states: &mut Vec<Option<State>>, visits: &mut Option<Vec<usize>>| {
            let mut changed = false;
            for node in model.paths.order.iter().copied().filter(|node| *node != model.entry) {
                for (edge, last) in incoming[node].iter().zip(&mut seen[node]) {
                    if last.0 != versions[edge.from] {
                        *last = (
                            versions[edge.from],
                            states[edge.from]
                                .as_ref()
                                .and_then(|state| state.after(&edge.transition, model)),
                        );
                    }
                }
                let mut state = seen[node]
                    .iter()
                    .filter_map(|(_, state)| state.clone())
                    .reduce(|a, b| a.combine(&b, Range::join));
                state.iter_mut().for_each(|state| {
                    state.0.retain(|variable, _| liveness.is_live(node, *variable))
                });
                if let (Some(visits), Some(written), Some(old)) =
                    (visits.as_mut(), written.get(&node), &states[node])
                {
                    let new = state.unwrap_or_else(|| old.clone());
                    let mut grown = old.combine(&new, Range::join);
                    visits[node] += usize::from(grown != *old);
                    // What the loop does not write settles once the loops around it have.
                    let patience = |variable: &Symbol| {
                        if written.contains(variable) { PLAIN_ROUNDS } else { 8 * PLAIN_ROUNDS }
                    };
                    for (variable, range) in
                        old.0.iter().filter(|(variable, _)| visits[node] > patience(variable))
                    {
                        grown.set(*variable, &widen(range, &new.get(*variable)));
                    }
                    state = Some(grown);
                }
                if state != states[node] {
                    (states[node], changed) = (state, true);
                    versions[node] += 1;
                }
            }
            changed
        };
        let mut visits = Some(vec![0; model.node_count]);
        while sweep(&mut states, &mut visits) {}
        for _ in 0..NARROWING_ROUNDS {
            sweep(&mut states, &mut None);
        }
        Self { states }
    }

    /// What holds of a variable whenever a run is at `node`.
    pub fn at(&self, node: Node, variable: Symbol) -> Range {
        self.states[node].as_ref().map_or(Range::ALL, |state| state.get(variable))
    }

    /// What holds at each loop head of the variables that the loop mentions.
    pub fn at_heads(&self, model: &Model) -> BTreeMap<Node, Formula> {
        let invariants = model.paths.cycles.iter().map(|(head, cycle)| {
            let mentioned = model.edges_within(&cycle.members).flat_map(|edge| {
                edge.transition
                    .walk()
                    .symbols
                    .into_iter()
                    .chain(edge.transition.updates.keys().copied())
            });
            let bounds = mentioned
                .filter(|symbol| !symbol.is_fresh())
                .map(|variable| Formula::within(&variable.into(), &self.at(*head, variable)));
            (*head, Formula::all(bounds))
        });
        invariants.collect()
    }

    /// The model's transitions, each simplified for the states in which it is taken.
    pub fn transitions(&self, model: &Model) -> Vec<Transition> {
        let simplified = model.edges.iter().map(|edge| {
            Some(self.states[edge.from].as_ref()?.specialise(&edge.transition, model)?.0)
        });
        simplified.map(|transition| transition.unwrap_or_else(Transition::impossible)).collect()
    }

    /// A formula that is equal to `formula` whenever a run is at `node`.
    pub fn simplify(&self, node: Node, formula: &Formula, model: &Model) -> Formula {
        self.states[node]
            .as_ref()
            .map_or_else(|| formula.clone(), |state| state.simplifier(model).formula(formula))
    }
}
