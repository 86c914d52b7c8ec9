//! Results in a C programmer's words, the same in the terminal and in the editor.

mod acsl;
mod contract;
mod prose;
mod reason;

pub use self::contract::{Contract, facts};
pub use self::prose::Prose;
pub use self::reason::{headline, is_unknown, reason, shortfall, verdict_name};
