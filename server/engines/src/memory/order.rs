//! What operands may do to each other where C leaves their order open.

use std::collections::BTreeSet;
use std::ops::Range;

use holds_ir::{Action, Expr, Unsequenced};

use super::{Footprint, Region, Target, at_call};

/// What another order of evaluation could change, as seen from one edge.
#[derive(Clone, Default)]
pub struct Races {
    /// Reading it may give any value.
    pub read: BTreeSet<Region>,
    /// It holds any value afterwards.
    pub left: BTreeSet<Region>,
}

impl<'a> Footprint<'a> {
    pub(super) fn add_races(&mut self, group: &Unsequenced) {
        let written = |edges: Range<usize>| -> BTreeSet<Region> {
            self.writes[edges].iter().flatten().map(|write| write.region.clone()).collect()
        };
        let touched = group.operands.iter().map(|operand| {
            let actions =
                self.procedure.edges[operand.edges.clone()].iter().map(|edge| &edge.action);
            let mut regions = written(operand.edges.clone());
            operand.values.iter().for_each(|value| self.add_reads(value, &mut regions));
            actions.for_each(|action| self.add_reads_of_action(action, &mut regions));
            regions
        });
        let touched: Vec<BTreeSet<Region>> = touched.collect();
        let mut racing = BTreeSet::new();
        for (index, operand) in group.operands.iter().enumerate() {
            let others = || {
                touched
                    .iter()
                    .enumerate()
                    .filter(|(other, _)| *other != index)
                    .flat_map(|(_, regions)| regions)
            };
            let regions = written(operand.edges.clone()).into_iter();
            racing.extend(
                regions.filter(|region| others().any(|other| self.may_meet(region, other))),
            );
        }
        if racing.is_empty() {
            return;
        }
        for edge in group.operands.iter().flat_map(|operand| operand.edges.clone()) {
            self.races[edge].left.extend(racing.iter().cloned());
        }
        for edge in self.extent(group) {
            self.races[edge].read.extend(racing.iter().cloned());
        }
    }

    /// From the group's first edge to the last that may evaluate what its operands left.
    fn extent(&self, group: &Unsequenced) -> Range<usize> {
        let ranges = group.operands.iter().map(|operand| &operand.edges);
        let (start, end) = ranges
            .fold((usize::MAX, 0), |(start, end), own| (start.min(own.start), end.max(own.end)));
        let values =
            group.operands.iter().flat_map(|operand| &operand.values).flat_map(Expr::descendants);
        let loads: BTreeSet<&Expr> =
            values.filter(|value| matches!(value, Expr::Load(_))).collect();
        let last = self.procedure.edges[end..group.end]
            .iter()
            .rposition(|edge| edge.action.expressions().any(|expr| loads.contains(expr)));
        start..last.map_or(end, |last| end + last + 1)
    }

    fn add_reads(&self, value: &Expr, regions: &mut BTreeSet<Region>) {
        regions.extend(value.descendants().filter_map(|part| match part {
            Expr::Load(access) => Some(self.region(access)),
            _ => None,
        }));
    }

    fn add_reads_of_action(&self, action: &'a Action, regions: &mut BTreeSet<Region>) {
        action.operands().into_iter().for_each(|value| self.add_reads(value, regions));
        if !matches!(action, Action::Store { .. }) {
            let whole =
                |place| Region { roots: self.pointers.of_place(place), class: super::Class::Bytes };
            regions.extend(action.places().into_iter().map(whole));
        }
        if let Action::Call(call) = action
            && let Target::Summarised { summary, .. } = self.callees.target(call)
        {
            let inputs = summary
                .inputs
                .iter()
                .chain(summary.costs.inputs())
                .filter_map(|input| at_call(input, call));
            inputs.for_each(|input| self.add_reads(&input, regions));
        }
    }
}
