//! Convex sets of states, each with the reason why a run leads from them to the goal.

use std::collections::BTreeSet;
use std::rc::Rc;

use holds_logic::{Formula, Shape, Solver};

use super::graph::{Kind, Point, Step};

pub struct Piece {
    pub point: Point,
    /// Without fresh symbols.
    pub states: Formula,
    pub reason: Reason,
    /// These three speak of all the way to the goal.
    pub is_plain: bool,
    pub has_draws: bool,
    pub has_laps: bool,
}

#[derive(Clone)]
pub enum Reason {
    Goal,
    /// From each state the step leads into the other piece.
    Step(Rc<Step>, Rc<Piece>),
    /// Each state is in one of these.
    Union(Vec<Rc<Piece>>),
}

impl Piece {
    pub fn new(point: Point, states: Formula, reason: Reason) -> Rc<Self> {
        let (step, parts) = match &reason {
            Reason::Goal => (None, Vec::new()),
            Reason::Step(step, next) => {
                (Some(step), step.inner().into_iter().chain([next]).collect())
            }
            Reason::Union(parts) => (None, parts.iter().collect()),
        };
        let is_plain = step.is_none_or(|it| it.is_plain) && parts.iter().all(|it| it.is_plain);
        let has_draws =
            step.is_some_and(|it| !it.draws.is_empty()) || parts.iter().any(|it| it.has_draws);
        let is_laps = step.is_some_and(|it| matches!(it.kind, Kind::Laps { .. }));
        let has_laps = is_laps || parts.iter().any(|it| it.has_laps);
        Self { point, states, reason, is_plain, has_draws, has_laps }.into()
    }

    pub fn next(&self) -> Option<(&Rc<Step>, &Rc<Self>)> {
        if let Reason::Step(step, next) = &self.reason { Some((step, next)) } else { None }
    }

    /// A larger piece within the union of `all`, which has this one, made of their literals.
    pub fn grown(&self, all: &[Rc<Self>], solver: &mut Solver) -> Option<Rc<Self>> {
        let halves = |literal: &Formula| match literal.shape() {
            Shape::Zero(term) if term.monomials().all(|it| it.as_symbol().is_some()) => {
                vec![Formula::non_positive(term), Formula::non_positive(&-term)]
            }
            _ => vec![literal.clone()],
        };
        let pool = all.iter().flat_map(|piece| piece.states.conjuncts()).flat_map(halves);
        let mut kept = Vec::from_iter(BTreeSet::from_iter(pool));
        let mut implied =
            solver.assuming(&self.states, |solver| solver.entailed(&kept)).into_iter();
        kept.retain(|_| implied.next() == Some(true));
        // The last go first: those that say most, and of parallel bounds the tightest.
        kept.sort_by_cached_key(|it| {
            (it.walk().size(), it.literal_term().map(|term| term.constant().clone()))
        });
        let outside = Formula::any(all.iter().map(|piece| piece.states.clone())).negated();
        let mut is_inside = |literals: &[Formula]| {
            solver.entails(&Formula::all(literals.iter().cloned()).and(&outside).negated()).holds()
        };
        is_inside(&kept).then_some(())?;
        for index in (0..kept.len()).rev() {
            let literal = kept.remove(index);
            if !is_inside(&kept) {
                kept.insert(index, literal);
            }
        }
        let states = Formula::all(holds_logic::Cube::new(kept).literals);
        let is_same = solver.entails(&states.implies(&self.states)).holds();
        (!is_same).then(|| Self::new(self.point, states, Reason::Union(all.to_vec())))
    }
}
