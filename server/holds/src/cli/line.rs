//! An argument of the form `FILE:LINE[:COLUMN]`.

use std::path::PathBuf;

use holds_workspace::Position;

#[derive(Clone)]
pub struct Line {
    pub file: PathBuf,
    /// From 0.
    pub position: Position,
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
