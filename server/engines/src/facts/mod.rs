//! The few short facts that are shown. Each is a guess from the full formulas that the solver has
//! then confirmed, so a bad guess costs only time.

mod arithmetic;
mod assigns;
mod bounds;
mod cases;
mod comparison;
mod ensures;
mod guesses;
mod invariants;
mod known;
mod lines;
mod names;
mod phrase;
mod selection;
mod slicing;

pub use assigns::assigns;
pub use ensures::ensures;
pub use invariants::{Invariants, observed_variables};
pub use known::known;
pub use names::{Namer, Vocabulary};
