//! Results in a C programmer's words, the same in the terminal and in the editor.

mod acsl;
mod bounds;
mod c;
mod calls;
mod contract;
mod explanation;
mod failure;
mod prose;
mod reason;
mod verdict;

pub use self::acsl::{acsl, as_operand};
pub use self::bounds::{
    bound_clauses, bounds_headline, bounds_of, growth, loop_bound, missing_bounds, obstacle,
    obstacle_span, repeats, variant_clause,
};
pub use self::c::c_condition;
pub use self::calls::{called_with, no_stacks, stack_title, stacks_headline, stacks_text};
pub use self::contract::{Contract, EXACT, facts, loop_clauses};
pub use self::explanation::{
    lemma_clause, lemma_heading, loss_label, related_places, remedy, wants_effort,
};
pub use self::failure::{failing_inputs, failing_values, waypoint_label};
pub use self::prose::{Prose, code_block, counted};
pub use self::reason::{VARIES, need, reason, shortfall, skipped};
pub use self::verdict::{headline, is_open, is_outstanding, note_name, verdict_name};
