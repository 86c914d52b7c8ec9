//! Runs the engines in turn, cheapest first, each on what the others left open.
//!
//! A job starts in [`component`], which takes each member through [`function`]. What stays unknown
//! there is heard again in [`appeal`].

pub mod appeal;
pub mod checks;
pub mod component;
pub mod conclusions;
pub mod export;
mod function;
mod recursion;
