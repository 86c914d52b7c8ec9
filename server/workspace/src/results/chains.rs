//! The call chains along which a check was left to a caller.
//!
//! A function that settles the check itself is on none of them. At least one of those that there
//! are is to blame, but a finding does not say which.

use std::collections::VecDeque;

use crate::limits::{CHAIN_STEPS, NAMED_CHAINS};
use crate::link::{FunctionId, Plan};

/// From `judge` down to `owner` through functions that `defer`, shortest first and then by name,
/// and whether there may be more.
pub fn chains(
    plan: &Plan,
    judge: FunctionId,
    owner: FunctionId,
    defers: impl Fn(FunctionId) -> bool,
) -> (Vec<Vec<FunctionId>>, bool) {
    let mut found = Vec::new();
    let mut partial = VecDeque::from_iter((judge != owner).then(|| vec![judge]));
    for _ in 0..CHAIN_STEPS {
        let Some(chain) = partial.pop_front() else { break };
        let last = chain[chain.len() - 1];
        if last == owner && found.len() == NAMED_CHAINS {
            return (found, true);
        } else if last == owner {
            found.push(chain);
            continue;
        }
        let mut callees = plan.calls[last].resolved.clone();
        callees.retain(|callee| !chain.contains(callee) && defers(*callee));
        callees.sort_by_key(|&callee| &plan.symbols.definitions[callee].symbol);
        partial.extend(callees.into_iter().map(|callee| [&chain[..], &[callee]].concat()));
    }
    (found, !partial.is_empty())
}
