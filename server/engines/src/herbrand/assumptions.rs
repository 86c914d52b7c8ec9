//! Hands equalities between integer variables to the other engines, as assumptions in the model.
//!
//! They are made where those engines lose track, after loops and calls, and at checks. None is made
//! on the way to a loop, whose shown invariants must be inductive without it.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::Action;
use holds_logic::{Formula, Symbol};

use super::Herbrand;
use super::calculus::{Statement, Variable};
use crate::budget::{HERBRAND_WORK, MAX_HERBRAND_SUBJECTS};
use crate::memory::Target;
use crate::model::{Model, Origin};
use crate::paths::Node;

impl Herbrand<'_> {
    pub(super) fn find_assumptions(&mut self) {
        let is_named = |it: &Variable| !self.scalars.is_temporary(*it);
        let subjects =
            Vec::from_iter(self.opaque_integers().filter(is_named).take(MAX_HERBRAND_SUBJECTS));
        if subjects.len() < 2 {
            return;
        }
        self.calculus.refuel(HERBRAND_WORK);
        for node in self.points() {
            let mut rest = subjects.clone();
            while let Some(one) = rest.pop() {
                rest.retain(|other| {
                    let is_equal = self.are_equal(node, [one, *other]);
                    self.assumptions.extend(is_equal.then_some((node, [one, *other])));
                    !is_equal
                });
            }
        }
    }

    fn are_equal(&mut self, node: Node, pair: [Variable; 2]) -> bool {
        let (calculus, graph) = (&mut self.calculus, &self.lowered.graph);
        let sides = pair.map(|variable| calculus.plain(variable));
        self.scalars.access(pair[0]).ty == self.scalars.access(pair[1]).ty
            && (calculus.verify(
                graph,
                &self.start,
                (node, sides.map(|it| it.base)),
                &BTreeMap::new(),
            ) || !calculus.transformers.is_empty()
                && calculus.holds(graph, &self.start, node, sides))
    }

    /// The nodes that can be reached after a call or a loop, and before a check.
    fn points(&self) -> BTreeSet<Node> {
        let (footprint, incoming) = (self.scalars.footprint, &self.lowered.graph.incoming);
        let mut points = BTreeSet::new();
        for edge in &footprint.procedure.edges {
            let is_checked = match &edge.action {
                Action::Call(call) => matches!(footprint.callees.target(call),
                    Target::Summarised { summary, .. }
                        if !summary.requirements.is_empty() || !summary.deferred.is_empty()),
                action => matches!(action, Action::Check { .. }),
            };
            points.extend(is_checked.then_some(edge.from.index()));
        }
        let mut graph = petgraph::graphmap::DiGraphMap::<Node, ()>::new();
        for (node, edges) in incoming.iter().enumerate() {
            for (from, statements) in edges {
                graph.add_edge(*from, node, ());
                points.extend(
                    statements.iter().any(|it| matches!(it, Statement::Call(_))).then_some(node),
                );
            }
        }
        for cycle in petgraph::algo::kosaraju_scc(&graph).into_iter().filter(|it| it.len() > 1) {
            let cycle = BTreeSet::from_iter(cycle);
            let next = cycle.iter().flat_map(|node| graph.neighbors(*node));
            points.extend(next.filter(|node| !cycle.contains(node)));
        }
        points.retain(|node| !incoming[*node].is_empty());
        points
    }

    fn assumed(&self, model: &Model) -> Vec<(Node, [Symbol; 2])> {
        let known = self.assumptions.iter().filter_map(|(node, [one, other])| {
            Some((*node, [self.in_model(*one, model)?, self.in_model(*other, model)?]))
        });
        known.collect()
    }

    /// The variables that slicing must keep for [`Self::assume`].
    pub fn observed(&self, model: &Model) -> Vec<(Node, Symbol)> {
        self.assumed(model).into_iter().flat_map(|(node, pair)| pair.map(|it| (node, it))).collect()
    }

    pub fn assume(&self, model: &mut Model) {
        let assumed = self.assumed(model);
        let heads = model.paths.cycles.keys().filter(|_| !assumed.is_empty());
        let before_loops = BTreeSet::from_iter(heads.flat_map(|head| model.leading_to(*head)));
        for (node, [one, other]) in assumed {
            let equal = Formula::equal(&one.into(), &other.into());
            for edge in model.edges.iter_mut().filter(|it| it.from == node) {
                if !before_loops.contains(&edge.to) {
                    edge.transition.guard = edge.transition.guard.and(&equal);
                }
            }
            for obligation in &mut model.obligations {
                if obligation.node == node
                    && matches!(obligation.origin, Origin::Own | Origin::Inherited)
                {
                    obligation.fails = obligation.fails.and(&equal);
                }
            }
        }
    }
}
