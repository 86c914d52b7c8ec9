//! The paths through one lap of each cycle, and their ranking functions, from the innermost out.

use std::collections::BTreeMap;
use std::rc::Rc;

use holds_logic::{Domain, Formula, Term};

use super::cost::{Cost, Factor};
use super::counting::{Counting, Laws};
use super::extent::Extent;
use super::flow::{Flow, Ghost, is_variable};
use super::ranking::{Ranker, distances};
use crate::budget::{MAX_RANKED_BODY, RANKING_WORK};
use crate::model::Transition;
use crate::paths::{Evaluation, Node, PathExpressions};

/// A place whose visits are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spot {
    /// The head of a cycle, on arrival from outside.
    Arrival(Node),
    /// A node, after any laps if it is a head.
    At(Node),
}

pub type Paths = BTreeMap<Spot, Rc<Transition>>;

pub struct Lap {
    /// From the head back to it, where the invariants hold.
    pub body: Transition,
    /// From the head, without coming back to it.
    pub paths: Paths,
    pub distances: Vec<Term>,
    pub halved: Option<Term>,
}

/// A call whose steps depend on its arguments.
pub struct Work {
    /// Over the state before it.
    pub cost: Cost,
    /// What else is known of `gain` once it returns.
    pub law: Formula,
    pub gain: Term,
}

pub struct Laps {
    /// Absent for a cycle that is too large, or that is entered elsewhere than at its head.
    pub laps: BTreeMap<Node, Lap>,
    pub laws: BTreeMap<Node, Laws>,
    /// From the entry.
    pub paths: Paths,
}

impl Laps {
    pub fn new(flow: &mut Flow, works: &BTreeMap<usize, Work>) -> Self {
        let model = flow.model();
        let mut edges = flow.edges.clone();
        for (edge, counted) in model.edges.iter().zip(&mut edges) {
            if model.paths.cycles.get(&edge.to).is_some_and(|cycle| edge.lies_in(cycle)) {
                Ghost::Laps(edge.to).add(&Term::int(1), counted);
            }
        }
        for (edge, work) in works {
            edges[*edge].guard = Formula::all([
                edges[*edge].guard.clone(),
                work.law.clone(),
                work.cost.bounding(&work.gain, false),
            ]);
            Ghost::Work(*edge).add(&work.gain, &mut edges[*edge]);
        }
        let mut found = Self { laps: BTreeMap::new(), laws: BTreeMap::new(), paths: Paths::new() };
        let mut heads = Vec::from_iter(model.paths.cycles.keys().copied());
        heads.sort_by_key(|head| model.paths.cycles[head].members.len());
        for head in heads {
            found.add(flow, &edges, works, head);
        }
        found.paths = found.evaluate(flow, &edges, &model.paths, None);
        found
    }

    /// The paths to each head, to each charged edge, and to the end of a lap or else the exit.
    fn evaluate(
        &self,
        flow: &mut Flow,
        edges: &[Transition],
        paths: &PathExpressions,
        end: Option<(Node, Node)>,
    ) -> Paths {
        let charged =
            flow.model().edges.iter().filter(|edge| edge.charge.is_some()).map(|edge| edge.from);
        let nodes =
            charged.chain(paths.cycles.keys().copied()).filter(|node| paths.to(*node).is_some());
        let nodes = Vec::from_iter(nodes.chain([end.map_or(flow.model().exit, |it| it.0)]));
        let (mut evaluation, mut found) = (Evaluation::new(paths), Paths::new());
        let algebra = &mut Counting { transitions: flow.algebra(edges), laws: &self.laws, end };
        found.extend(nodes.into_iter().map(|node| (Spot::At(node), evaluation.to(node, algebra))));
        found.extend(
            paths
                .cycles
                .iter()
                .map(|(head, it)| (Spot::Arrival(*head), evaluation.of(it.arrival, algebra))),
        );
        found
    }

    /// Ranks a cycle whose inner ones are done. Nothing if it gets no [`Lap`].
    fn add(
        &mut self,
        flow: &mut Flow,
        edges: &[Transition],
        works: &BTreeMap<usize, Work>,
        head: Node,
    ) -> Option<()> {
        let (model, cycles) = (flow.model(), &flow.model().paths.cycles);
        let (members, again) = (&cycles[&head].members, model.node_count);
        let mut entries = model
            .edges
            .iter()
            .filter(|edge| !members.contains(&edge.from) && members.contains(&edge.to));
        entries.all(|edge| edge.to == head || model.paths.to(edge.from).is_none()).then_some(())?;
        // The lap ends at a node of its own. The edges outside it lead where nothing does.
        let ends =
            Vec::from_iter(model.edges.iter().map(|edge| match edge.lies_in(&cycles[&head]) {
                true => (edge.from, if edge.to == head { again } else { edge.to }),
                false => (again + 1, again + 2),
            }));
        let inner = PathExpressions::new(head, &ends, &cycles.keys().copied().collect());
        inner.cycles.keys().all(|it| self.laps.contains_key(it)).then_some(())?;
        let mut paths = self.evaluate(flow, edges, &inner, Some((again, head)));
        let invariant = Formula::all(flow.invariants.get(&head).cloned());
        let mut body = Transition::clone(&*paths.remove(&Spot::At(again))?);
        body.updates.retain(|variable, _| flow.function.liveness.is_live(head, *variable));
        let tests = body.guard.clone();
        body.guard = tests.and(&invariant);
        (body.walk().size() <= MAX_RANKED_BODY).then_some(())?;
        paths.values_mut().for_each(|path| {
            *path = Transition::assume(invariant.clone()).then(path, flow.symbols).into()
        });

        let more = self.inner_distances(flow, works, head, &inner, &paths);
        let distances = distances(&body, &tests, &more);
        let symbols = &mut *flow.symbols;
        let (laws, halved) = flow.solver.attempting(RANKING_WORK, |solver| {
            solver.assuming(&body.guard, |solver| {
                let mut ranker = Ranker { lap: &body, distances: &distances, solver, symbols };
                let own = (Ghost::Laps(head), ranker.potentials(&Term::int(1)));
                let (halved, paces) = (ranker.halved(), ranker.paces());
                let ghosts = inner
                    .cycles
                    .keys()
                    .map(|it| Ghost::Laps(*it))
                    .chain(works.keys().map(|it| Ghost::Work(*it)));
                let gains = ghosts
                    .map(|ghost| (ghost, ghost.gain(&body)))
                    .filter(|(_, gain)| !gain.is_zero());
                let others = gains.map(|(ghost, gain)| (ghost, ranker.potentials(&gain)));
                (Laws { potentials: others.chain([own]).collect(), paces }, halved)
            })
        });
        self.laws.insert(head, laws);
        self.laps.insert(head, Lap { body, paths, distances, halved });
        Some(())
    }

    /// The terms in the costs of a lap's inner cycles and calls. What pays for those in one lap may
    /// pay for them in all laps at once.
    fn inner_distances(
        &self,
        flow: &mut Flow,
        works: &BTreeMap<usize, Work>,
        head: Node,
        inner: &PathExpressions,
        paths: &Paths,
    ) -> Vec<Term> {
        let model = flow.model();
        let inner_costs = inner.cycles.keys().filter_map(|it| {
            Some((
                Spot::Arrival(*it),
                self.laws[it].potentials.get(&Ghost::Laps(*it))?.first()?.cost(),
            ))
        });
        let own_works =
            works.iter().map(|(edge, work)| (Spot::At(model.edges[*edge].from), work.cost.clone()));
        let mut more = Vec::new();
        for (spot, cost) in inner_costs.chain(own_works) {
            let Some(path) = paths.get(&spot) else { continue };
            let mut extent =
                Extent { given: &path.guard, is_base: &is_variable, solver: flow.solver };
            let lifted =
                cost.lifted(&mut |term, _| extent.share(&path.term_after(term), &1.into()));
            for cost in [lifted, Some(cost)].iter().flatten() {
                let atoms = cost.0.numerator().walk().monomials;
                more.extend(atoms.iter().filter_map(|it| match Factor::of(it.as_atom()?) {
                    Factor::Positive(term, _) => Some(term.clone()),
                    _ => None,
                }));
            }
        }
        more.retain(|term| {
            term.symbols().iter().all(|it| flow.function.liveness.is_live(head, *it))
        });
        more
    }
}

impl Work {
    pub fn new(cost: Cost, flow: &mut Flow, law: impl FnOnce(&Term) -> Formula) -> Self {
        let gain = Term::from(flow.symbols.fresh(Domain::Natural));
        Self { cost, law: law(&gain), gain }
    }
}
