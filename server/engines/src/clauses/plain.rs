//! A procedure as its text would give it without ACSL.

use std::collections::BTreeMap;

use holds_ir::{Action, CheckId, Clause, NodeId, Procedure};

/// The procedure with only the `kept` clauses. Absent if it has no others. Its checks and calls keep
/// their numbers.
pub fn plain(procedure: &Procedure, kept: impl Fn(CheckId) -> bool) -> Option<Procedure> {
    let (kept, erased): (Vec<_>, Vec<_>) = procedure.clause_ids().partition(|id| kept(*id));
    erased.first()?;
    let mut plain = procedure.clone();
    erased.iter().for_each(|id| plain.checks[id.index()].clause = Some(Clause::default()));
    let mut arrivals = vec![0; procedure.node_count];
    procedure.edges.iter().for_each(|edge| arrivals[edge.to.index()] += 1);
    let is_fixed = |node: NodeId| {
        [Procedure::ENTRY, Procedure::EXIT].contains(&node)
            || procedure.loops.iter().any(|it| it.head == node)
    };
    let mut merged = BTreeMap::new();
    let last = |merged: &BTreeMap<_, _>, node: NodeId| {
        std::iter::successors(Some(node), |it| merged.get(it).copied()).last().unwrap_or(node)
    };
    let mut moved = Vec::new();
    for mut edge in std::mem::take(&mut plain.edges) {
        moved.push(plain.edges.len());
        let serves = |ids: &[CheckId]| ids.iter().any(|id| procedure.serves(&edge.action, *id));
        if serves(&erased) && !serves(&kept) {
            // No other edge leaves where this one does.
            let (from, to) = (last(&merged, edge.from), last(&merged, edge.to));
            if from != to && arrivals[to.index()] == 1 && !is_fixed(to) {
                merged.insert(to, from);
                continue;
            }
            if from != to && !is_fixed(from) {
                arrivals[to.index()] += arrivals[from.index()];
                merged.insert(from, to);
                continue;
            }
            edge.action = Action::Skip;
        }
        plain.edges.push(edge);
    }
    moved.push(plain.edges.len());
    for edge in &mut plain.edges {
        (edge.from, edge.to) = (last(&merged, edge.from), last(&merged, edge.to));
    }
    let scopes = plain.locals.iter_mut().map(|local| &mut local.scope);
    let operands = plain.unsequenced.iter_mut().flat_map(|group| {
        group.end = moved[group.end];
        group.operands.iter_mut().map(|operand| &mut operand.edges)
    });
    scopes.chain(operands).for_each(|range| *range = moved[range.start]..moved[range.end]);
    Some(plain)
}
