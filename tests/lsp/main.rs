//! `holds lsp`, end to end.

mod bounds;
mod callers;
mod client;
mod editor;
mod explanations;
mod failures;
mod features;
mod incremental;
mod insertions;
mod projects;
mod protocol;
#[path = "../scratch.rs"]
mod scratch;
mod solving;
#[cfg(target_os = "linux")]
mod workers;

/// No diagnostics.
const NONE: [&str; 0] = [];
