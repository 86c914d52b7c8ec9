//! Translation units: procedures and the globals that they use.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{BitField, Expr, Procedure, Scalar};

pub type Name = Arc<str>;

/// Identifies a function or global across the whole program.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Symbol {
    /// As the source spells it. A literal's name is not an identifier.
    pub name: Name,
    /// Absent for external linkage. Otherwise it tells apart symbols of one name: the unit, and for
    /// a static local its function too. It holds no position.
    pub scope: Option<Name>,
}

impl Symbol {
    pub fn external(name: &str) -> Self {
        Self { name: name.into(), scope: None }
    }

    pub fn is_external(&self) -> bool {
        self.scope.is_none()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Datum {
    /// `value` loads nothing. It is [`Expr::Unmodelled`] where the initialiser is not understood.
    Scalar {
        value: Expr,
        bit_field: Option<BitField>,
    },
    Bytes(Vec<u8>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Initializer {
    pub offset: u64,
    pub datum: Datum,
}

/// An object of static storage: a global, a static local, or a string or compound literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Global {
    pub symbol: Symbol,
    /// Absent for an incomplete type.
    pub size: Option<u64>,
    /// Absent for arrays and records.
    pub scalar: Option<Scalar>,
    /// No run changes it: it is `const` and not `volatile`, or a string literal.
    pub constant: bool,
    /// Applied in order to zeroed storage. Absent where the unit does not decide the contents.
    pub initializers: Option<Vec<Initializer>>,
}

/// Text that could not be lowered, and so may do anything with what it names.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Unlowered {
    /// The function that it defines, where that much can be read.
    pub function: Option<Symbol>,
    /// The functions and globals whose names occur in it.
    pub mentions: Vec<Symbol>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unit {
    pub procedures: Vec<Arc<Procedure>>,
    /// Every global that the unit defines, or that its procedures and initialisers mention.
    pub globals: Vec<Arc<Global>>,
    pub unlowered: Vec<Unlowered>,
    /// Functions that run before `main`.
    pub constructors: Vec<Symbol>,
    /// Functions and globals that code out of sight can reach whatever their linkage: destructors,
    /// targets of `alias`, and those marked `used`.
    pub exported: Vec<Symbol>,
    /// Functions whose definition here may be replaced at link time: `weak`, or C99 `inline`.
    pub replaceable: Vec<Symbol>,
}
