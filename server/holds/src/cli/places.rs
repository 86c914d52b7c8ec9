//! Files and positions as a terminal shows them: counted from 1, with columns in characters.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use holds_workspace::{Columns, Identity, Lines, Location};

pub struct Places {
    /// Names are relative to it, unless the user wrote only absolute paths.
    base: Option<PathBuf>,
    lines: RefCell<HashMap<Identity, Lines>>,
}

impl Places {
    pub fn new(here: &Path, written: &[PathBuf]) -> Self {
        let base = written.iter().any(|path| path.is_relative()).then(|| here.into());
        Self { base, lines: RefCell::default() }
    }

    pub fn name(&self, path: &Path) -> String {
        match self.base.as_ref().and_then(|base| path.strip_prefix(base).ok()) {
            Some(relative) if relative.as_os_str().is_empty() => ".".into(),
            relative => relative.unwrap_or(path).display().to_string(),
        }
    }

    pub fn lines(&self, location: &Location) -> Lines {
        let mut known = self.lines.borrow_mut();
        let entry = known.entry(location.file.clone());
        entry.or_insert_with(|| Lines::new(location.text.clone())).clone()
    }

    /// As `file:line`.
    pub fn short(&self, location: &Location) -> String {
        format!("{}:{}", self.name(location.path), self.line_and_column(location).0)
    }

    pub fn line_and_column(&self, location: &Location) -> (usize, usize) {
        let position = self.lines(location).position(location.range.start, Columns::Characters);
        (position.line + 1, position.column + 1)
    }
}
