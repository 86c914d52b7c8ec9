//! Budgets: comments such as `// holds: steps in O(n log n)` before a function.
//!
//! They are read from the text and compared with bounds that are known already, so no job depends
//! on one.

mod limit;
mod polynomial;

use holds_engines::{Engine, Estimate, Resource};
use holds_ir::Scalar;

use self::limit::Limit;
pub use self::limit::resource_name;
use super::comments::{comments_before, marked};
use super::{Cause, Check, Demand, Doubt, Function, Location, Status, Verdict};

const MISPLACED: &str =
    "this budget is not checked: it must stand directly before a function's definition";

/// Why the budget with this text is not checked.
pub(super) fn problem(text: &str, is_before_definition: bool) -> Option<&'static str> {
    limit::read(text).err().or((!is_before_definition).then_some(MISPLACED))
}

impl<'a> Function<'a> {
    pub(super) fn budgets(&self) -> Vec<Check<'a>> {
        let definition = self.locate(self.source().definition);
        let all: &'a str = definition.text;
        let budgets = marked(all, comments_before(all, definition.range.start));
        let checks = budgets.filter_map(|range| {
            let text = &all[range.clone()];
            let (resource, limit) = limit::read(text).ok()?;
            Some(Check {
                function: self.name(),
                location: Location { range, ..definition.clone() },
                demand: Demand::Budget { function: *self, resource },
                text,
                verdict: self.judge(resource, &limit),
                chains: Vec::new(),
                need: None,
                failure: None,
                lost_at: None,
                lemmas: Vec::new(),
            })
        });
        checks.collect()
    }

    fn judge(&self, resource: Resource, limit: &Limit) -> Verdict<'a> {
        let unknown = |cause| Verdict::Unknown(Doubt::new(cause, &[]));
        match self.status() {
            Status::Skipped(reason) => unknown(Cause::Skipped(reason)),
            Status::Unreached => Verdict::Unreachable(None),
            Status::Varies => unknown(Cause::Bound),
            Status::Solved(report) if !self.is_provisional() => {
                match report.facts.bounds.resources.get(&resource).map(|it| &it.upper) {
                    Some(Ok(bound)) if self.is_within(bound, limit) => Verdict::Proved(Engine::Cra),
                    _ => unknown(Cause::Bound),
                }
            }
            Status::Solved(_) | Status::Pending => Verdict::Pending,
        }
    }

    fn is_within(&self, bound: &Estimate, limit: &Limit) -> bool {
        match limit {
            Limit::Growth(growth) => bound.growth <= *growth,
            Limit::Value(most) => polynomial::is_at_most(&bound.value, most, &|place| {
                let types = self.types_of(place);
                !types.is_empty()
                    && types.iter().all(|it| matches!(it, Scalar::Int(ty) if !ty.signed))
            }),
        }
    }
}
