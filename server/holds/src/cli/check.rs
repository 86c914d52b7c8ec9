//! `holds check`: a verdict on every check, and each function's facts.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};

use super::baseline::BaselineFlags;
use super::program::{ProgramFlags, current_folder};
use super::{Format, json, print, reproducers, sarif, text};
use crate::wording::is_outstanding;

#[derive(Clone, Copy, ValueEnum)]
enum Report {
    Text,
    Json,
    Sarif,
}

#[derive(Args)]
pub struct CheckCommand {
    /// C files, folders, or a compile_commands.json
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value = "text")]
    format: Report,
    /// Also print each function's facts, its loop invariants and the checks that hold
    #[arg(long)]
    facts: bool,
    /// Write a C file into this folder for each check that fails, which repeats the failure
    #[arg(long, value_name = "DIR")]
    reproducers: Option<PathBuf>,
    #[command(flatten)]
    baseline: BaselineFlags,
    #[command(flatten)]
    program: ProgramFlags,
}

impl CheckCommand {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let baseline = self.baseline.open()?;
        let Some((snapshot, files, places)) = self.program.analyse(&self.paths, true)? else {
            return Ok(crate::REFUSED.into());
        };
        let results = snapshot.with_headers(&files);
        let written = match &self.reproducers {
            Some(folder) => reproducers::write(&results, folder)?,
            None => vec![None; results.checks.len()],
        };
        let solving = self.program.solving.solving();
        let called_with = || holds_workspace::called_with(&results.functions, &solving);
        let acceptance = baseline.map(|it| it.apply(&results, &files)).transpose()?;
        let none = vec![false; results.checks.len()];
        let accepted = acceptance.as_ref().map_or(&none, |it| &it.accepted);
        match self.format {
            Report::Text => {
                let called = self.facts.then(called_with);
                let mut report = text::render(
                    &snapshot,
                    &results,
                    &written,
                    accepted,
                    &places,
                    called.as_deref(),
                );
                report.extend(acceptance.as_ref().map(|it| text::printable(&it.summary(&results))));
                print(Format::Text, &report)?;
            }
            Report::Json => {
                let report =
                    json::render(&snapshot, &results, &called_with(), &written, accepted, &places);
                print(Format::Json, &(report + "\n"))?;
            }
            Report::Sarif => {
                let root = current_folder()?;
                let report = sarif::render(&snapshot, &results, acceptance.as_ref(), &root);
                print(Format::Json, &report)?;
            }
        }
        let mut checks = results.checks.iter().zip(accepted);
        Ok(u8::from(checks.any(|(it, accepted)| is_outstanding(it) && !accepted)).into())
    }
}
