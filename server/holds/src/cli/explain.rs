//! `holds explain`: all that is known of the checks on one line, whatever their verdicts.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::bail;
use clap::Args;
use holds_workspace::{Check, Columns};

use super::line::{Line, line};
use super::program::ProgramFlags;
use super::{Format, json, print, text};

#[derive(Args)]
pub struct ExplainCommand {
    /// The line to ask about; a column chooses among its checks
    #[arg(value_name = "FILE:LINE[:COLUMN]", value_parser = line)]
    line: Line,
    /// More C files, folders, or a compile_commands.json, to link with it
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print the answer
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    program: ProgramFlags,
}

impl ExplainCommand {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (asked, position) = (&self.line, self.line.position);
        let Some((snapshot, file, places)) = asked.analyse(&self.program, &self.paths, true)?
        else {
            return Ok(crate::REFUSED.into());
        };
        let checks = snapshot.in_file(&file).checks;
        let Some(first) = checks.first() else { bail!("{asked}: the file has no checks") };
        let lines = first.location.lines();
        let first_line = |check: &Check| lines.line_of(check.location.range.start);
        let mut found = Vec::from_iter(checks.iter().filter(|it| {
            (first_line(it)..=lines.line_of(it.location.range.end)).contains(&position.line)
        }));
        if found.is_empty() {
            let nearest = checks.iter().map(first_line).min_by_key(|it| it.abs_diff(position.line));
            let nearest = nearest.unwrap_or_default() + 1;
            bail!("{asked}: no check is on this line; the nearest is on line {nearest}");
        }
        let offset = lines.offset(position, Columns::Characters);
        let is_at_column = |check: &&Check| check.location.range.contains(&offset);
        if position.column > 0 && found.iter().any(is_at_column) {
            found.retain(is_at_column);
        }
        let answer = match self.format {
            Format::Json => json::render_checks(&found, &places),
            Format::Text => found.iter().map(|it| text::verdict(it, None, &places)).collect(),
        };
        print(self.format, &format!("{}\n", answer.trim_end()))?;
        Ok(ExitCode::SUCCESS)
    }
}
