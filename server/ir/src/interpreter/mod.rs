//! Runs the IR on concrete values, exactly as the compiled program would.
//!
//! A run that reports no [`Undefined`] behaviour is a run of the C program, given the choices of
//! its [`Inputs`]. What is not modelled stops the run; it is never guessed. Calls use an explicit
//! stack, so only the nesting of one expression uses the host's.
//!
//! Only a [strict](Interpreter::strict) run watches the effective-type rules, and the use of a local
//! after its block has ended but before its function returns.

mod arithmetic;
mod calls;
mod control;
mod environment;
mod evaluate;
mod libc;
mod limits;
mod machine;
mod memory;
mod program;
mod stop;
mod storage;
mod strict;
#[cfg(test)]
mod tests;
mod value;

pub use control::{Activation, Interpreter};
pub use environment::{Inputs, NoInputs, Observer, Question, Source, View};
pub use limits::Limits;
pub use memory::{Memory, Origin};
pub use program::Program;
pub use stop::{Stop, Undefined};
pub use value::Value;
