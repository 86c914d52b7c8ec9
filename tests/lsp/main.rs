//! `holds lsp`, end to end.

mod bounds;
mod callers;
mod client;
mod editor;
mod failures;
mod features;
mod incremental;
mod projects;
mod protocol;
#[path = "../scratch.rs"]
mod scratch;
#[cfg(target_os = "linux")]
mod workers;

/// No diagnostics.
const NONE: [&str; 0] = [];
