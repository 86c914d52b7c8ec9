//! The unsaved text of an open file.

use std::ops::Range;
use std::sync::Arc;

use holds_syntax::Buffer;

use super::Lines;
use super::decode::without_lone_returns;

/// The editor's exact text, and a buffer with the same offsets for the front end. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Draft {
    lines: Lines,
    buffer: Buffer,
}

impl Draft {
    pub fn new(text: &str) -> Self {
        let text: Arc<str> = text.into();
        let buffer = Buffer::new(without_lone_returns(&text).unwrap_or_else(|| text.clone()));
        Self { lines: Lines::new(text), buffer }
    }

    pub fn lines(&self) -> &Lines {
        &self.lines
    }

    pub fn buffer(&self) -> &Buffer {
        &self.buffer
    }

    /// `range` comes from [`Lines::offset`], and does not run backwards.
    pub fn edit(&mut self, range: Range<usize>, replacement: &str) {
        let old = self.lines.text();
        let new = [&old[..range.start], replacement, &old[range.end..]].concat();
        if Arc::ptr_eq(old, self.buffer.text()) && without_lone_returns(&new).is_none() {
            self.buffer.edit(range, replacement);
            self.lines = Lines::new(self.buffer.text().clone());
        } else {
            *self = Self::new(&new);
        }
    }
}
