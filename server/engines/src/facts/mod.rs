//! The few short facts that are shown. Most are guesses from the full formulas that the solver has
//! then confirmed, so a bad guess costs only time. [`describe`] and [`assigns()`] need no solver: they
//! read theirs off abstract states and the footprint.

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
mod products;
mod selection;
mod slicing;
mod states;

pub use assigns::assigns;
pub use ensures::ensures;
pub use invariants::{LoopInvariants, observed_variables};
pub use known::known;
pub use names::{Namer, Vocabulary, owner};
pub use selection::mentions_type_limit;
pub use states::describe;
