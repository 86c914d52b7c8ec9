//! Files and positions as a terminal shows them: counted from 1, with columns in characters.

use std::path::{Path, PathBuf};

use holds_workspace::{Columns, Location};

pub struct Places {
    /// Names are relative to it, unless the user wrote only absolute paths.
    base: Option<PathBuf>,
}

impl Places {
    pub fn new(here: &Path, written: &[PathBuf]) -> Self {
        let base = written.iter().any(|path| path.is_relative()).then(|| here.into());
        Self { base }
    }

    pub fn name(&self, path: &Path) -> String {
        match self.base.as_ref().and_then(|base| path.strip_prefix(base).ok()) {
            Some(relative) if relative.as_os_str().is_empty() => ".".into(),
            relative => relative.unwrap_or(path).display().to_string(),
        }
    }

    /// As `file:line`.
    pub fn short(&self, location: &Location) -> String {
        format!("{}:{}", self.name(location.path), location.line())
    }
}

pub fn line_and_column(location: &Location) -> (usize, usize) {
    let position = location.lines().position(location.range.start, Columns::Characters);
    (position.line + 1, position.column + 1)
}
