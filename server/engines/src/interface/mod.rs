//! What goes into the engines and what comes out. All of it can be serialised.

pub mod fact;
pub mod job;
pub mod outcome;
pub mod summary;
