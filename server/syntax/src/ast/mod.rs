//! The typed tree between the parser and lowering.
//!
//! Names are resolved, conversions are explicit, and integer constant expressions are folded.
//! Whatever it holds can be lowered.

mod clause;
mod entity;
mod expression;
mod statement;
mod wording;

pub use clause::*;
pub use entity::*;
pub use expression::*;
pub use statement::*;
pub use wording::*;

/// Indexes [`Body::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariableId(pub usize);

/// Indexes the unit's entities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EntityId(pub usize);

/// Indexes [`Body::labels`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LabelId(pub usize);
