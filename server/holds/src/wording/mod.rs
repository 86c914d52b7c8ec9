//! Results in a C programmer's words, the same in the terminal and in the editor.

mod acsl;
mod contract;
mod prose;
mod reason;

pub use self::contract::{Contract, facts, loop_clauses};
pub use self::prose::{Prose, code_block};
pub use self::reason::{headline, is_unknown, note_name, reason, shortfall, skipped, verdict_name};
