//! What a unit declares and defines at file scope.

use std::sync::Arc;

use holds_ir::Name;

use super::{Body, EntityId, Initializer};
use crate::token::Atom;
use crate::types::Type;
use crate::{CheckSource, Span};

/// A function, or an object of static storage.
#[derive(Clone, Debug, PartialEq)]
pub struct Entity {
    pub name: Name,
    pub linkage: Linkage,
    pub ty: Type,
    /// How many items came before its first declaration at file scope.
    pub visible_from: Option<usize>,
    pub definition: Defined,
    /// Its name is another name for this one.
    pub alias: Option<Atom>,
    /// The name that `asm("name")` gives it.
    pub link_name: Option<Name>,
    pub traits: Traits,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Linkage {
    External,
    Internal,
    /// It belongs to a function or to an initialiser, which this names.
    Within(Name),
}

#[derive(Clone, Debug)]
pub enum Defined {
    Elsewhere,
    /// An object without an initialiser.
    Zeroed,
    Initialized(Arc<Initializer>),
    /// An object whose initialiser is not understood.
    Unknown,
    Function,
}

/// Initialisers are told apart by their addresses.
impl PartialEq for Defined {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Initialized(own), Self::Initialized(other)) => Arc::ptr_eq(own, other),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Traits {
    pub noreturn: bool,
    pub returns_twice: bool,
    pub weak: bool,
    pub constructor: bool,
    pub exported: bool,
    /// Declared by its call alone.
    pub implicit: bool,
    /// A declaration rules out that its definition is only an inline one.
    pub emitted: bool,
}

/// A function definition, or other text that names functions and globals and is not understood.
#[derive(Debug)]
pub struct Item {
    pub function: Option<Function>,
    /// How many items came before it.
    pub position: usize,
    /// Each identifier in it once, and whether `(` ever follows it.
    pub names: Vec<(Atom, bool)>,
}

#[derive(Debug)]
pub struct Function {
    pub entity: EntityId,
    pub name: Span,
    pub definition: Span,
    pub braces: Span,
    pub signature: String,
    /// The checks that its text shows.
    pub checks: Vec<CheckSource>,
    pub body: Result<Body, String>,
}
