//! The k-index summaries, for growing k (the paper's algorithm 2).
//!
//! At each index, a call either takes the callee's summary of the index before and goes on in the
//! caller, or takes that of the rest of the caller and goes on in the callee. So each index is a
//! query without recursion, and each contains the one before.

use std::collections::BTreeMap;
use std::rc::Rc;

use holds_logic::Formula;
use petgraph::algo::kosaraju_scc;

use super::graph::{Graph, Point, expected};
use super::piece::Piece;
use super::query::{Means, Query};
use crate::budget::{INDEX_PIECES, MAX_INDEX};
use crate::model::call_graph;

pub struct Summaries {
    /// For each function that is called, states on entry with outputs that it can return from them.
    at_entry: BTreeMap<usize, Vec<Rc<Piece>>>,
    /// They have every such pair that a run from a root meets.
    pub are_exact: bool,
}

impl Summaries {
    pub fn new(graph: &Graph, means: &mut Means) -> Self {
        let mut summaries = Self { at_entry: BTreeMap::new(), are_exact: true };
        for component in kosaraju_scc(&call_graph(&graph.members)) {
            let is_called = graph.calls.iter().any(|call| component.contains(&call.callee));
            // An exact answer needs all of them, but a search for a run can do with less.
            if is_called && (summaries.are_exact || !graph.only_proves()) {
                summaries.solve(graph, &component, means);
            }
        }
        summaries
    }

    pub fn of(&self, function: usize) -> &[Rc<Piece>] {
        self.at_entry.get(&function).map_or(&[], Vec::as_slice)
    }

    fn solve(&mut self, graph: &Graph, component: &[usize], means: &mut Means) {
        let mut query = Query::new(graph, None);
        for rule in graph.rules.iter().filter(|rule| component.contains(&rule.from.0)) {
            query.add_step(rule.from, rule.to, rule.step.clone());
        }
        let calls = graph.calls.iter().filter(|call| component.contains(&call.from.0));
        let (recursive, others): (Vec<_>, Vec<_>) =
            calls.partition(|call| component.contains(&call.callee));
        for (call, piece) in
            others.iter().flat_map(|it| self.of(it.callee).iter().map(move |piece| (it, piece)))
        {
            query.add_step(call.from, call.to, call.returning(piece));
        }
        for function in component {
            let model = graph.model(*function);
            let outputs = model.outputs.iter().zip(expected(model));
            let met =
                outputs.map(|(output, it)| Formula::equal(&output.variable.into(), &it.into()));
            query.add_goal((*function, model.exit), &Formula::all(met), means);
        }
        // For each call, the pieces of its callee and of its continuation that are in a step.
        let mut used: Vec<[Vec<Rc<Piece>>; 2]> = vec![Default::default(); recursive.len()];
        for round in 0..2 * MAX_INDEX {
            query.saturate(INDEX_PIECES, means);
            if query.has_gaps() && graph.only_proves() || means.solver.starved() {
                break;
            }
            let is_swapped = round % 2 == 1;
            let is_closed = recursive.iter().zip(&used).all(|(call, [callee, _])| {
                unused(&query, graph.entry(call.callee), callee).is_empty()
            });
            if is_closed && query.is_saturated() {
                return self.keep(graph, component, &mut query, means);
            }
            for (call, used) in recursive.iter().zip(&mut used) {
                let lower = if is_swapped { call.to } else { graph.entry(call.callee) };
                let used = &mut used[usize::from(is_swapped)];
                query.simplify(lower, means);
                for piece in unused(&query, lower, used) {
                    let (to, step) = match is_swapped {
                        false => (call.to, call.returning(&piece)),
                        true => (graph.entry(call.callee), call.descending(Some(&piece))),
                    };
                    query.add_step(call.from, to, step);
                    used.push(piece);
                }
            }
        }
        self.are_exact = false;
        if !graph.only_proves() {
            self.keep(graph, component, &mut query, means);
        }
    }

    fn keep(&mut self, graph: &Graph, component: &[usize], query: &mut Query, means: &mut Means) {
        for entry in component.iter().map(|function| graph.entry(*function)) {
            query.simplify(entry, means);
            self.at_entry.insert(entry.0, query.pieces(entry).cloned().collect());
        }
    }
}

fn unused(query: &Query, point: Point, used: &[Rc<Piece>]) -> Vec<Rc<Piece>> {
    query.pieces(point).filter(|it| !used.iter().any(|old| Rc::ptr_eq(old, it))).cloned().collect()
}
