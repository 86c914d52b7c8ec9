//! What a run needs of the program.

use std::collections::BTreeSet;

use holds_ir::{Symbol, Unit};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Start {
    /// The program starts here.
    Program,
    /// Code out of sight can call it, again and again, after setting the globals that it can name.
    Call,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Code {
    pub start: Start,
    /// A function that the program defines, and whose body is not here, is listed as unlowered.
    /// A global has initialisers only if the run is sure to find it so.
    pub unit: Unit,
    /// The globals that the caller sets.
    pub free_globals: BTreeSet<Symbol>,
    /// The functions without a body that belong to no library, and so may return anything.
    pub free_functions: BTreeSet<Symbol>,
    /// False if the text may forbid it, by `restrict`.
    pub may_alias: bool,
    /// False if the text may forbid it, by `nonnull` or `[static n]`.
    pub may_pass_null: bool,
    /// The text mentions `bool`, and a pointer to one. The IR does not say which bytes are one.
    pub has_bools: bool,
    pub has_bool_pointers: bool,
}
