//! The analysis in a terminal or a script.

mod annotate;
mod baseline;
mod check;
mod completions;
mod doctor;
mod explain;
mod finding;
mod json;
mod line;
mod places;
mod program;
mod progress;
mod reproducers;
mod sarif;
mod solving;
mod stacks;
mod text;

use std::io::{self, Write};

use anyhow::Context;
use clap::ValueEnum;

pub use self::annotate::AnnotateCommand;
pub use self::check::CheckCommand;
pub use self::completions::CompletionsCommand;
pub use self::doctor::DoctorCommand;
pub use self::explain::ExplainCommand;
pub use self::solving::SolvingFlags;
pub use self::stacks::StacksCommand;

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

/// A reader that has gone away is no error.
fn print(format: Format, text: &str) -> anyhow::Result<()> {
    let written = match format {
        Format::Text => anstream::stdout().write_all(text.as_bytes()),
        Format::Json => io::stdout().write_all(text.as_bytes()),
    };
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the results"),
    }
}

pub fn report_error(message: &str) {
    anstream::stderr().write_all(text::error(message).as_bytes()).ok();
}
