//! Exact acceleration: one step that has any number of laps of a cycle, and nothing else.

mod affine;
mod octagonal;

use std::collections::{BTreeMap, BTreeSet};

use holds_logic::{Conjunction, Domain, Formula, Literal, Substitution, Symbol, Term};

use super::graph::{Graph, Kind, Lap, Point, Step};
use super::query::Means;
use crate::budget::{ACCELERATION_WORK, MAX_PROJECTED, projection_work};
use crate::model::Transition;

/// No model has so many variables, with those that are expected.
const FIRST_PRIMED: usize = 1 << 26;

/// Stands for the variable's value after a lap. Equal laps so get equal relations.
fn primed(variable: Symbol) -> Symbol {
    Symbol::variable(variable.index() + FIRST_PRIMED, variable.domain())
}

/// One convex way round a cycle.
pub struct ConvexLap {
    /// Over the variables, and the [primed] ones of those that change.
    pub relation: Conjunction,
    changed: BTreeSet<Symbol>,
    /// The values of those after one such lap that another can follow.
    sample: BTreeMap<Symbol, Term>,
    draws: Vec<(Point, Vec<Term>)>,
    is_plain: bool,
    lap: Lap,
}

pub struct Accelerator<'a> {
    pub graph: &'a Graph<'a>,
    pub point: Point,
    pub means: &'a mut Means,
}

impl Accelerator<'_> {
    /// A way round that can be taken twice before one of the `ends`, and after which another lap can follow.
    /// Each step comes with where it leads.
    pub fn lap(&mut self, cycle: &[(&Step, Point)], ends: [&Formula; 2]) -> Option<ConvexLap> {
        let (graph, point) = (self.graph, self.point);
        let Means { solver, symbols } = &mut *self.means;
        let (mut round, mut draws) = (Transition::identity(), Vec::new());
        let (mut lap, mut is_plain) = (Lap { returns_to_start: 0, descents: 0 }, true);
        for (step, to) in cycle {
            // A witness must give the same draws for every lap, and know how many laps there are.
            let is_uncounted = matches!(&step.kind, Kind::Laps { lap, .. }
                if *to == point || lap.descents > 0 || !step.draws.is_empty());
            if graph.hunts() && (is_uncounted || step.inner().is_some_and(|it| it.has_draws)) {
                return None;
            }
            lap.returns_to_start += u64::from(*to == point);
            lap.descents += u64::from(matches!(step.kind, Kind::Descending(_)));
            is_plain &= step.is_plain;
            let mut afterwards = round.afterwards(symbols);
            let guard = round.guard.and(&afterwards.formula(&step.transition.guard));
            let mut updates = round.updates.clone();
            updates
                .extend(step.transition.updates.iter().map(|(it, to)| (*it, afterwards.term(to))));
            for (point, values) in &step.draws {
                draws.push((*point, Vec::from_iter(values.iter().map(|it| afterwards.term(it)))));
            }
            drop(afterwards);
            round = Transition { guard, updates };
        }
        round.updates.retain(|it, to| graph.has(point, *it) && to.as_symbol() != Some(*it));
        if round.updates.is_empty() || round.walk().size() > MAX_PROJECTED {
            return None;
        }
        // What callers cannot see is chosen anew in each lap.
        let outside = |symbol: Symbol| !graph.has(point, symbol);
        let next = round.hiding(outside, symbols);
        let invariant = Formula::all(graph.invariants.get(&point).cloned());
        let first = round.guard.and(&invariant);
        let (again, mut solution) = ends.iter().find_map(|end| {
            let mut afterwards = round.afterwards(symbols);
            let [again, end] = [&next.guard, &next.after(end)].map(|it| afterwards.formula(it));
            Some((again.clone(), solver.solve(&Formula::all([first.clone(), again, end])).found()?))
        })?;

        let mut parts = vec![round.guard.clone()];
        let is_open = |value: &Term| value.symbols().into_iter().any(outside);
        parts.extend(round.updates.values().any(is_open).then_some(again));
        for value in draws.iter_mut().flat_map(|(_, values)| values) {
            let constant = Term::int(solution.value(value)?);
            let pinned = Formula::equal(&std::mem::replace(value, constant.clone()), &constant);
            parts.extend(graph.hunts().then_some(pinned));
        }
        let mut sample = BTreeMap::new();
        for (variable, value) in &round.updates {
            let after = solution.value(value)?;
            solution.define(primed(*variable), after.clone());
            sample.insert(*variable, Term::int(after));
            parts.push(Formula::equal(&primed(*variable).into(), value));
        }
        let hidden = |it: Symbol| outside(it) && (it.is_fresh() || it.index() < FIRST_PRIMED);
        let whole = Formula::all(parts);
        solver.charge(ACCELERATION_WORK + projection_work(whole.walk().size()));
        let relation =
            Conjunction::convex_projection(&whole, &hidden, &|_| true, &mut solution, symbols)?;
        let changed = round.updates.into_keys().collect();
        Some(ConvexLap { relation, changed, sample, draws, is_plain, lap })
    }

    /// Nothing unless the lap, or a part of it, is octagonal or affine with a finite monoid.
    pub fn closure(&mut self, lap: ConvexLap) -> Option<Step> {
        let count = self.means.symbols.fresh(Domain::Natural);
        let (transition, count) = match lap.solved(false) {
            Some((guard, updates)) => affine::closure(&guard, &updates, count),
            None => {
                octagonal::closure(&lap.relation, &lap.changed, count, self.means).or_else(|| {
                    let (guard, updates) = lap.solved(true)?;
                    affine::closure(&guard, &updates, count)
                })
            }
        }?;
        let kind = Kind::Laps { count, lap: lap.lap };
        Some(Step { transition, draws: lap.draws, is_plain: lap.is_plain, kind })
    }
}

impl ConvexLap {
    /// Equal for laps with the same closure.
    pub fn key(&self) -> Conjunction {
        let mut key = self.relation.clone();
        if let Some((_, updates)) = self.solved(true) {
            let equation =
                |(it, value): (&Symbol, &Term)| Literal::Zero(value - &primed(*it).into());
            key.literals.extend(updates.iter().map(equation));
        }
        key
    }

    /// As a guard and a function. With `pins`, a variable that has a choice takes its sample.
    fn solved(&self, pins: bool) -> Option<(Conjunction, BTreeMap<Symbol, Term>)> {
        let (mut guard, mut updates) = (self.relation.clone(), BTreeMap::<Symbol, Term>::new());
        let mut open = self.changed.clone();
        while let Some(first) = open.first().copied() {
            let defined = open.iter().find_map(|variable| {
                let values =
                    guard.literals.iter().filter_map(|it| it.definition(primed(*variable)));
                Some((*variable, values.min_by_key(|value| value.summands().len())?))
            });
            let (variable, value) =
                defined.or(pins.then(|| (first, self.sample[&first].clone())))?;
            open.remove(&variable);
            guard.literals.extend(Literal::domain(variable, &primed(variable).into()));
            guard.substitute(primed(variable), &value);
            let mut solved = Substitution::of(primed(variable), &value);
            updates.values_mut().for_each(|earlier| *earlier = solved.term(earlier));
            drop(solved);
            updates.insert(variable, value);
        }
        Some((guard, updates))
    }
}
