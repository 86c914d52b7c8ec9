use holds_ir::Symbol;
use serde::{Deserialize, Serialize};

/// All that callers learn of a function.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary;

impl Summary {
    /// The globals that it mentions.
    pub fn globals(&self) -> Vec<Symbol> {
        Vec::new()
    }
}
