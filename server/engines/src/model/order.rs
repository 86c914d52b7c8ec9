//! Keeps an operand's checks from relying on an operand that may run after it.
//!
//! The graph has the operands in one order, and an earlier one may never return. So a later operand
//! with checks or costs in or below it is copied to the start of its group, and is judged there.
//! The copy leads nowhere.

use std::collections::BTreeMap;

use holds_ir::{Action, Procedure};

use super::{Edge, Obligation};
use crate::paths::Node;

/// `edges` are the procedure's. New nodes are numbered from `node_count`. Returns the
/// procedure's edge that each edge is, or is a copy of.
pub fn add_copies(
    procedure: &Procedure,
    edges: &mut Vec<Edge>,
    obligations: &mut [Obligation],
    node_count: &mut usize,
) -> Vec<usize> {
    // Inner groups come first, so their copies are copied too.
    let mut origins = Vec::from_iter(0..edges.len());
    let is_charged = edges.iter().any(|edge| edge.charge.is_some());
    for group in &procedure.unsequenced {
        let ranges = Vec::from_iter(
            group
                .operands
                .iter()
                .map(|operand| operand.edges.clone())
                .filter(|range| !range.is_empty()),
        );
        let may_block = |index: usize| {
            matches!(procedure.edges[index].action, Action::Call(_) | Action::Assume(_))
        };
        let Some(first) = ranges.iter().position(|range| range.clone().any(may_block)) else {
            continue;
        };
        for range in &ranges[first + 1..] {
            let own =
                Vec::from_iter((0..edges.len()).filter(|index| range.contains(&origins[*index])));
            let mut judged = obligations
                .iter_mut()
                .filter(|obligation| range.contains(&obligation.edge))
                .peekable();
            let goes_back = |index: &usize| {
                own.iter().any(|it| it <= index && edges[*it].from == edges[*index].to)
            };
            let costs =
                |index: &usize| edges[*index].charge.is_some() || is_charged && goes_back(index);
            if judged.peek().is_none()
                && !own.iter().any(|index| edges[*index].call.is_some() || costs(index))
            {
                continue;
            }
            let mut nodes =
                BTreeMap::from([(edges[range.start].from, edges[ranges[first].start].from)]);
            let mut copy_of = |node: Node| {
                *nodes.entry(node).or_insert_with(|| std::mem::replace(node_count, *node_count + 1))
            };
            judged.for_each(|obligation| obligation.node = copy_of(obligation.node));
            for index in own {
                edges.push(Edge {
                    from: copy_of(edges[index].from),
                    to: copy_of(edges[index].to),
                    ..edges[index].clone()
                });
                origins.push(origins[index]);
                edges[index].call.iter_mut().for_each(|call| call.has_copy = true);
            }
        }
    }
    origins
}
