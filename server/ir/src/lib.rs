//! Procedures as control-flow graphs, and their concrete interpreter.
//!
//! The IR holds no positions, comments or layout, so equal code has equal IR wherever it stands.
//! Every conversion is explicit, expressions have no effects, and all storage is reached through a
//! [`Place`]. Names are kept only so that facts can be worded.

mod clause;
mod expr;
pub mod interpreter;
mod place;
mod procedure;
mod scalar;
mod unit;

pub use clause::{Clause, Extent, Location};
pub use expr::{BinaryOp, Comparison, Expr, UnaryOp};
pub use place::{Access, Base, BitField, Field, Place, Step};
pub use procedure::{
    Action, Argument, Call, CallId, Callee, Check, CheckId, CheckKind, Edge, Local, LocalId, Loop,
    NodeId, Operand, Procedure, Unsequenced,
};
pub use scalar::{FloatType, IntType, PointerType, Scalar};
pub use unit::{Datum, Global, Initializer, Name, Symbol, Unit, Unlowered};
