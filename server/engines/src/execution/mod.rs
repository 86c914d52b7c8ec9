//! The `execution` engine: it looks for failing runs, replays those that other engines propose, and
//! decides the checks of a function that has just one run.
//!
//! A failure counts only if the run starts where a real caller can, meets the first function's
//! preconditions, is free of undefined behaviour, and rests neither on where objects lie nor on an
//! order of evaluation that C leaves open.

mod chooser;
mod code;
mod counterexample;
mod describe;
mod guide;
mod names;
mod picks;
mod random;
mod replay;
mod search;
mod shrink;
mod stage;
#[cfg(test)]
mod tests;
mod trace;
mod witness;

pub use code::{Code, Start};
pub use counterexample::{Choice, Chosen, Counterexample, Event, FailingRun, Lap, Role};
pub use replay::replay;
pub use search::search;
pub use witness::{Crossing, Draw, Leap, Repeat, Witness};
