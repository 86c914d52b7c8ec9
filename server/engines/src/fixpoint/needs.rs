//! What a function needs of its inputs so that a check passes.
//!
//! Backward analysis bounds the inputs on which the check can fail. The negation of a bound is
//! offered if, run forward from it, the check is still reached.

use holds_logic::Formula;

use super::domain::{Constraint, Domain, Product};
use super::forward::Reach;
use super::invariants::Decision;
use crate::Settings;
use crate::budget::{MAX_NEEDS_SHOWN, MAX_NEEDS_TRIED};
use crate::model::{Function, Obligation};

pub struct Need {
    pub condition: Formula,
    /// Forward analysis from the condition has proved the obligation.
    pub is_verified: bool,
}

/// `failing` contains the inputs on which the obligation fails.
pub fn needs(
    function: &Function,
    obligation: &Obligation,
    failing: &Product,
    settings: &Settings,
    can_say: impl Fn(&Formula) -> bool,
) -> Option<Need> {
    let decision = |entry: Constraint| {
        let mut inputs = Product::default();
        inputs.assume(&entry).and_then(|()| inputs.reduce()).ok()?;
        Some(Decision::of(
            obligation,
            &Reach::alone(function, inputs, settings)?.frames[0].states[obligation.node],
            &function.model,
        ))
    };
    let bounds = failing.essentials(|constraint| {
        !constraint.is_near_limits() && can_say(&constraint.formula().negated())
    });
    let useful = bounds.into_iter().take(MAX_NEEDS_TRIED).filter_map(|bound| {
        let sides = match &bound {
            Constraint::NonPositive(form) => vec![form.negated().plus(1)],
            Constraint::Zero(form) => vec![form.plus(1), form.negated().plus(1)],
            Constraint::Multiple(..) => return None,
        };
        let worst =
            sides.into_iter().filter_map(|side| decision(Constraint::NonPositive(side))).max()?;
        (worst != Decision::Unreachable).then(|| Need {
            condition: bound.formula().negated(),
            is_verified: worst == Decision::Proved,
        })
    });
    useful.take(MAX_NEEDS_SHOWN).reduce(|a, b| Need {
        condition: a.condition.or(&b.condition),
        is_verified: a.is_verified && b.is_verified,
    })
}
