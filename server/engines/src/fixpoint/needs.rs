//! What a function needs of its inputs so that a check passes.
//!
//! Backward analysis bounds the inputs on which the check can fail. The negation of a bound is
//! offered if, run forward from it, the check is reached and does not fail.

use holds_logic::Formula;

use super::domain::{Constraint, Domain, Product};
use super::forward::Reach;
use super::invariants::Decision;
use crate::Settings;
use crate::model::Obligation;
use crate::program::Function;

const MAX_TRIED: usize = 4;

/// `failing` contains the inputs on which one of the obligations fails. `confirms` may know that a
/// condition on the inputs is enough where forward analysis does not.
pub fn needs(
    function: &Function,
    obligations: &[&Obligation],
    failing: &Product,
    settings: &Settings,
    can_say: impl Fn(&Formula) -> bool,
    mut confirms: impl FnMut(&Formula) -> bool,
) -> Option<Formula> {
    let bounds = failing.essentials(|constraint| can_say(&constraint.formula().negated()));
    let verdict = |entry: Constraint| {
        let mut inputs = Product::default();
        inputs.assume(&entry).and_then(|()| inputs.reduce()).ok()?;
        let reach = Reach::alone(function, inputs, settings)?;
        let states = &reach.frames[0].states;
        obligations
            .iter()
            .map(|obligation| Decision::of(obligation, &states[obligation.node], &function.model))
            .max()
    };
    let mut useful = bounds.into_iter().take(MAX_TRIED).filter(|bound| {
        let sides = match bound {
            Constraint::NonPositive(form) => vec![form.negated().plus(1)],
            Constraint::Zero(form) => vec![form.plus(1), form.negated().plus(1)],
            Constraint::Multiple(..) => return false,
        };
        match sides.into_iter().filter_map(|side| verdict(Constraint::NonPositive(side))).max() {
            Some(Decision::Proved) => true,
            Some(Decision::Open) => confirms(&bound.formula().negated()),
            Some(Decision::Unreachable) | None => false,
        }
    });
    let either =
        [useful.next(), useful.next()].into_iter().flatten().map(|bound| bound.formula().negated());
    Some(Formula::any(either)).filter(|needed| !needed.is_false())
}
