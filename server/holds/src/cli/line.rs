//! An argument of the form `FILE:LINE[:COLUMN]`, and the analysis of the file that it names.

use std::fmt;
use std::path::PathBuf;

use anyhow::Context;
use holds_workspace::{Identity, Position, Snapshot};

use super::places::Places;
use super::program::ProgramFlags;

#[derive(Clone)]
pub struct Line {
    file: PathBuf,
    /// From 0.
    pub position: Position,
}

impl Line {
    /// Analyses its file with `others`, and gives that file. None once problems have been reported.
    pub fn analyse(
        &self,
        program: &ProgramFlags,
        others: &[PathBuf],
        wants_verdicts: bool,
    ) -> anyhow::Result<Option<(Snapshot, Identity, Places)>> {
        let paths = [std::slice::from_ref(&self.file), others].concat();
        let Some((snapshot, _, places)) = program.analyse(&paths, wants_verdicts)? else {
            return Ok(None);
        };
        let path = std::path::absolute(&self.file).context("cannot find the file")?;
        Ok(Some((snapshot, Identity::of(&path), places)))
    }
}

/// As `FILE:LINE`.
impl fmt::Display for Line {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.file.display(), self.position.line + 1)
    }
}

pub fn line(text: &str) -> Result<Line, &'static str> {
    fn split(text: &str) -> Option<(&str, usize)> {
        let (before, number) = text.rsplit_once(':')?;
        Some((before, number.parse().ok()?)).filter(|_| !before.is_empty())
    }
    let (before, last) = split(text).ok_or("expected FILE:LINE, such as main.c:12")?;
    let (file, line, column) =
        split(before).map_or((before, last, 1), |(file, line)| (file, line, last));
    let from_zero = |number: usize| number.checked_sub(1).ok_or("lines and columns count from 1");
    let position = Position { line: from_zero(line)?, column: from_zero(column)? };
    Ok(Line { file: file.into(), position })
}
