//! `holds check`: a verdict on every check, and each function's facts.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::program::ProgramFlags;
use super::{Format, json, print, reproducers, text};
use crate::wording::is_open;

#[derive(Args)]
pub struct CheckCommand {
    /// C files, folders, or a compile_commands.json
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Also print each function's facts, its loop invariants and the checks that hold
    #[arg(long)]
    facts: bool,
    /// Write a C file into this folder for each check that fails, which repeats the failure
    #[arg(long, value_name = "DIR")]
    reproducers: Option<PathBuf>,
    #[command(flatten)]
    program: ProgramFlags,
}

impl CheckCommand {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let Some((snapshot, files, places)) = self.program.analyse(&self.paths, true)? else {
            return Ok(crate::REFUSED.into());
        };
        let results = snapshot.with_headers(&files);
        let written = match &self.reproducers {
            Some(folder) => reproducers::write(&results, folder)?,
            None => vec![None; results.checks.len()],
        };
        let threads = self.program.solving.solving().workers;
        let called_with = || holds_workspace::called_with(&results.functions, threads);
        print(
            self.format,
            &match self.format {
                Format::Json => {
                    json::render(&snapshot, &results, &called_with(), &written, &places) + "\n"
                }
                Format::Text => text::render(
                    &snapshot,
                    &results,
                    &written,
                    &places,
                    self.facts.then(called_with).as_deref(),
                ),
            },
        )?;
        Ok(u8::from(results.checks.iter().any(|it| is_open(&it.verdict))).into())
    }
}
