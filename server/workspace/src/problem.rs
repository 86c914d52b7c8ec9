//! What went wrong with a file as a whole.

use std::path::{Path, PathBuf};

use crate::files::ReadError;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Problem {
    pub path: PathBuf,
    /// Plain text that does not repeat the path.
    pub message: String,
    /// What was asked for cannot be analysed as it was meant to be.
    pub is_error: bool,
}

impl Problem {
    pub(crate) fn error(path: &Path, message: String) -> Self {
        Self { path: path.into(), message, is_error: true }
    }

    pub(crate) fn note(path: &Path, message: String) -> Self {
        Self { is_error: false, ..Self::error(path, message) }
    }

    pub(crate) fn unreadable(path: &Path, error: &ReadError) -> Self {
        Self::error(path, format!("cannot be read: {error}"))
    }
}
