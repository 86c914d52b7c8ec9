//! Solves a query procedure: for each point, the states from which some run of steps meets a goal.
//!
//! The sets grow backwards by exact convex pieces. Where the steps behind a new piece have gone
//! round a cycle, that cycle is accelerated into one more step.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use holds_logic::{Conjunction, Formula, Solution, Solver, Symbol, Symbols};

use super::acceleration::Accelerator;
use super::graph::{Graph, Kind, Point, Step};
use super::piece::{Piece, Reason};
use crate::budget::{MAX_CYCLE_ROUNDS, MAX_PROJECTED, MAX_STEP_PIECES, projection_work};

pub struct Means {
    pub solver: Solver,
    pub symbols: Symbols,
}

#[derive(Default)]
struct Site {
    /// The steps that lead here, each with the point that it leaves.
    incoming: Vec<(Point, Rc<Step>)>,
    pieces: Vec<Entry>,
    /// How many pieces there were when it was last simplified.
    simplified: usize,
}

struct Entry {
    piece: Rc<Piece>,
    /// How many of the incoming steps have been taken back from it.
    followed: usize,
    /// The other pieces cover it.
    is_spare: bool,
}

pub struct Query<'a> {
    graph: &'a Graph<'a>,
    /// The work ends with the first piece there.
    start: Option<Point>,
    sites: BTreeMap<Point, Site>,
    pending: VecDeque<(Point, usize)>,
    /// Whether each lap that was tried gave new states.
    accelerated: BTreeMap<(Point, Conjunction), bool>,
    count: usize,
    /// Some states may have been passed over.
    has_gaps: bool,
}

impl<'a> Query<'a> {
    pub fn new(graph: &'a Graph<'a>, start: Option<Point>) -> Self {
        let (sites, pending, accelerated) = Default::default();
        Self { graph, start, sites, pending, accelerated, count: 0, has_gaps: false }
    }

    pub fn add_step(&mut self, from: Point, to: Point, step: Rc<Step>) {
        let site = self.sites.entry(to).or_default();
        let done = site.pieces.iter().enumerate();
        let done = done.filter(|(_, entry)| entry.followed == site.incoming.len());
        self.pending.extend(done.map(|(index, _)| (to, index)));
        site.incoming.push((from, step));
    }

    pub fn add_goal(&mut self, point: Point, goal: &Formula, means: &mut Means) {
        self.cover(point, goal, &Reason::Goal, means);
    }

    pub fn pieces(&self, point: Point) -> impl Iterator<Item = &Rc<Piece>> {
        let entries = self.sites.get(&point).into_iter().flat_map(|site| &site.pieces);
        entries.filter(|entry| !entry.is_spare).map(|entry| &entry.piece)
    }

    /// Whether every state within the invariants from which a run meets a goal is in a piece.
    pub fn is_saturated(&self) -> bool {
        self.pending.is_empty() && !self.has_gaps
    }

    pub fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    /// Adds about `room` pieces at most.
    pub fn saturate(&mut self, room: usize, means: &mut Means) {
        let limit = self.count + room;
        while self.count < limit
            && !(self.has_gaps && self.graph.only_proves())
            && !means.solver.starved()
            && self.start.is_none_or(|start| self.pieces(start).next().is_none())
            && let Some((point, index)) = self.pending.pop_front()
        {
            if self.retire(point, index, means) {
                continue;
            }
            while let site = self.sites.get_mut(&point).expect("it has a piece")
                && let Some((from, step)) = site.incoming.get(site.pieces[index].followed).cloned()
            {
                site.pieces[index].followed += 1;
                let piece = site.pieces[index].piece.clone();
                if piece.next().is_some_and(|(last, _)| {
                    Rc::ptr_eq(last, &step) && matches!(step.kind, Kind::Laps { .. })
                }) {
                    // Where the laps do not add up, the cycle's own steps make up for it.
                    continue;
                }
                let is_laps = matches!(step.kind, Kind::Laps { .. });
                for (new, sample) in
                    self.step_back(from, step, &piece, means).iter().filter(|_| !is_laps)
                {
                    self.accelerate(new, sample, means);
                }
            }
        }
    }

    /// Covers the same states at a point with fewer pieces.
    pub fn simplify(&mut self, point: Point, means: &mut Means) {
        let Some(site) = self.sites.get(&point) else { return };
        let (simplified, count) = (site.simplified, site.pieces.len());
        for index in (simplified..count).rev() {
            let all = Vec::from_iter(self.pieces(point).cloned());
            let entry = &self.sites[&point].pieces[index];
            if !entry.is_spare
                && all.len() > 1
                && let Some(grown) = entry.piece.grown(&all, &mut means.solver)
            {
                for entry in
                    self.sites.entry(point).or_default().pieces.iter_mut().filter(|it| !it.is_spare)
                {
                    entry.is_spare =
                        means.solver.entails(&entry.piece.states.implies(&grown.states)).holds();
                }
                self.insert(grown);
            }
        }
        for index in 0..if simplified < count { count } else { 0 } {
            self.retire(point, index, means);
        }
        let site = self.sites.entry(point).or_default();
        site.simplified = site.pieces.len();
    }

    fn retire(&mut self, point: Point, index: usize, means: &mut Means) -> bool {
        let entries = &self.sites[&point].pieces;
        if !entries[index].is_spare && index + 1 < entries.len() {
            let own = &entries[index].piece;
            let others = self.pieces(point).filter(|other| !Rc::ptr_eq(other, own));
            let others = Formula::any(others.map(|other| other.states.clone()));
            let is_spare = means.solver.entails(&own.states.implies(&others)).holds();
            self.sites.entry(point).or_default().pieces[index].is_spare = is_spare;
        }
        self.sites[&point].pieces[index].is_spare
    }

    fn step_back(
        &mut self,
        from: Point,
        step: Rc<Step>,
        piece: &Rc<Piece>,
        means: &mut Means,
    ) -> Vec<(Rc<Piece>, Formula)> {
        let before = step.transition.guard.and(&step.transition.after(&piece.states));
        self.cover(from, &before, &Reason::Step(step, piece.clone()), means)
    }

    /// Adds pieces until they cover the projection of `states`, and returns each with a new state.
    fn cover(
        &mut self,
        point: Point,
        states: &Formula,
        reason: &Reason,
        means: &mut Means,
    ) -> Vec<(Rc<Piece>, Formula)> {
        let (graph, mut added) = (self.graph, Vec::new());
        let wanted = Formula::all(graph.invariants.get(&point).cloned()).and(states);
        let size = states.walk().size();
        means.solver.charge(size);
        if size > MAX_PROJECTED {
            self.has_gaps = true;
            return added;
        }
        loop {
            let known = Formula::any(self.pieces(point).map(|piece| piece.states.clone()));
            let solution = match means.solver.solve(&wanted.and(&known.negated())) {
                Solution::None => return added,
                solution => solution.found().filter(|_| added.len() < MAX_STEP_PIECES),
            };
            let hidden = |symbol: Symbol| !graph.has(point, symbol);
            let part = solution.and_then(|mut solution| {
                let part =
                    Conjunction::projection(states, &hidden, &mut solution, &mut means.symbols)?;
                Some((part.formula(), solution.fixing(part.symbols())))
            });
            let Some((part, sample)) = part else {
                self.has_gaps = true;
                return added;
            };
            means.solver.charge(projection_work(size));
            added.push((self.insert(Piece::new(point, part, reason.clone())), sample));
            if self.start == Some(point) {
                return added;
            }
        }
    }

    fn insert(&mut self, piece: Rc<Piece>) -> Rc<Piece> {
        let pieces = &mut self.sites.entry(piece.point).or_default().pieces;
        self.pending.push_back((piece.point, pieces.len()));
        pieces.push(Entry { piece: piece.clone(), followed: 0, is_spare: false });
        self.count += 1;
        piece
    }

    /// Tries the cycles from a piece to the later ones at its point, shortest first. `sample` is a
    /// state that it was the first to have.
    fn accelerate(&mut self, first: &Rc<Piece>, sample: &Formula, means: &mut Means) {
        let (point, mut piece, mut cycle) = (first.point, first, Vec::new());
        let mut rounds = 0..MAX_CYCLE_ROUNDS;
        while self.graph.is_head(point)
            && let Some((step, next)) = piece.next()
        {
            cycle.push((&**step, next.point));
            piece = next;
            if next.point != point {
                continue;
            }
            let mut accelerator = Accelerator { graph: self.graph, point, means };
            if let Some(lap) = accelerator.lap(&cycle, [sample, &first.states]) {
                let key = (point, lap.key());
                if !self.accelerated.contains_key(&key) {
                    let laps = accelerator.closure(lap).map(Rc::new);
                    let laps = laps
                        .filter(|it| !self.step_back(point, it.clone(), first, means).is_empty());
                    self.accelerated.insert(key.clone(), laps.is_some());
                    laps.into_iter().for_each(|laps| self.add_step(point, point, laps));
                }
                if self.accelerated[&key] {
                    return;
                }
            }
            if rounds.next().is_none() {
                return;
            }
        }
    }
}
