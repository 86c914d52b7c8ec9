//! Keeps an operand's checks from relying on an operand that may run after it.
//!
//! The graph has the operands in one order, and an earlier one may never return.

use holds_ir::Action;
use holds_logic::Formula;

use super::cells::Cells;
use super::updates::{Store, forgotten};
use super::{Edge, Obligation};
use crate::transition::Transition;

impl Cells<'_> {
    /// The obligations of an operand that is one call move to the start of its group. For any other
    /// operand with obligations, these edges go round the operands before it.
    pub fn detours(&mut self, obligations: &mut [Obligation]) -> Vec<Edge> {
        let (procedure, mut detours) = (self.footprint.procedure, Vec::new());
        for group in &procedure.unsequenced {
            let ranges = Vec::from_iter(
                group
                    .operands
                    .iter()
                    .map(|operand| operand.edges.clone())
                    .filter(|edges| !edges.is_empty()),
            );
            let may_block = |index: usize| {
                matches!(procedure.edges[index].action, Action::Call(_) | Action::Assume(_))
            };
            let Some(first) = ranges.iter().position(|edges| edges.clone().any(may_block)) else {
                continue;
            };
            let start = ranges[first].start;
            for edges in &ranges[first + 1..] {
                let from = procedure.edges[start].from.index();
                let mut own = obligations
                    .iter_mut()
                    .filter(|obligation| edges.contains(&obligation.edge))
                    .peekable();
                if edges.len() == 1 {
                    own.for_each(|obligation| obligation.node = from);
                } else if own.peek().is_some() {
                    let writes = self.footprint.writes[start..edges.start].iter().flatten();
                    let stores: Vec<Store> = writes.map(|write| forgotten(&write.region)).collect();
                    let transition = Transition {
                        guard: Formula::constant(true),
                        updates: self.updates(&stores),
                    };
                    detours.push(Edge {
                        from,
                        to: procedure.edges[edges.start].from.index(),
                        transition,
                        call: None,
                    });
                }
            }
        }
        detours
    }
}
