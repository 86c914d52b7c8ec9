//! A function's facts as ACSL clauses.

use holds_engines::Fact;
use holds_workspace::{Function, Status};

use super::acsl::acsl;

pub const EXACT: &str = "exact: this gives all that it returns and writes";

pub fn facts(facts: &[Fact]) -> Vec<String> {
    facts.iter().map(acsl).collect()
}

pub fn loop_clauses(invariants: &[Fact]) -> Vec<String> {
    invariants.iter().map(|fact| format!("loop invariant {}", acsl(fact))).collect()
}

pub struct Contract {
    pub requires: Vec<String>,
    pub ensures: Vec<String>,
    /// The postconditions give all that it returns and writes.
    pub exact: bool,
    pub assigns: Vec<String>,
    pub never_returns: bool,
    /// The analysis finished, so an empty `assigns` means that it writes nothing.
    complete: bool,
}

impl Contract {
    pub fn of(function: &Function) -> Option<Self> {
        let Status::Solved(report) = function.status() else { return None };
        let requirements = function.requirements().into_iter();
        Some(Self {
            requires: requirements.map(|it| it.fact.map_or_else(|| it.text.into(), acsl)).collect(),
            ensures: facts(&report.facts.ensures),
            exact: report.facts.is_exact,
            assigns: facts(&report.facts.assigns),
            never_returns: report.facts.never_returns,
            complete: report.shortfall.is_none(),
        })
    }

    /// One clause a line, each with its keyword.
    pub fn clauses(&self) -> Vec<String> {
        let requires = self.requires.iter().map(|fact| format!("requires {fact}"));
        let ensures = self.ensures.iter().map(|fact| format!("ensures {fact}"));
        let assigns = match &self.assigns[..] {
            [] => (self.complete && !self.never_returns).then(|| "assigns \\nothing".into()),
            places => Some(format!("assigns {}", places.join(", "))),
        };
        requires.chain(ensures).chain(assigns).collect()
    }
}
