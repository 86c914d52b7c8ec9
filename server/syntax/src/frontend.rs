//! The entry point. Whatever it has cached, its answer equals that of a new [`Frontend`].

use std::path::Path;
use std::sync::Arc;

use crate::{Buffer, Options, Translation};

/// Where headers come from.
pub trait Files {
    /// The decoded text of a regular file, from its unsaved buffer if it has one.
    ///
    /// Every translation asks again for each header, so this should be cached: returning the same
    /// `Arc` for unchanged text is the fast path. `path` is lexically normal unless it climbs
    /// above its start.
    fn read(&self, path: &Path) -> Option<Arc<str>>;
}

/// Translates files, and keeps what speeds up the next translation.
#[derive(Default)]
pub struct Frontend {}

impl Frontend {
    /// Needs [`crate::STACK_SIZE`] bytes of stack. `path` scopes the unit's static symbols.
    pub fn translate(
        &mut self,
        _path: &Path,
        _buffer: &Buffer,
        _options: &Options,
        _files: &dyn Files,
    ) -> Translation {
        Translation::default()
    }
}
