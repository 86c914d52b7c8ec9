//! The one function body in which two versions of a unit's text differ.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Files;
use crate::{FileId, SourceFile, Translation};

pub struct Hole {
    /// Absent for the main file.
    pub header: Option<PathBuf>,
    /// The file with nothing in that body but its line ends, which `__LINE__` counts.
    pub text: Arc<str>,
    /// The offsets in it of the function, of its `{` and of its `}`.
    pub start: u32,
    pub open: u32,
    pub close: u32,
}

impl Hole {
    pub fn find(earlier: &Translation, main: &Arc<str>, files: &dyn Files) -> Option<Self> {
        let now = |(id, file): (FileId, &SourceFile)| {
            let text = if id == FileId::MAIN { Some(main.clone()) } else { files.read(&file.path) };
            (text.as_ref() != Some(&file.text)).then_some((id, text))
        };
        let all = (0..).map(FileId).zip(&earlier.files).filter(|(_, file)| !file.built_in);
        let [(id, Some(new))] = &Vec::from_iter(all.filter_map(now))[..] else { return None };
        let SourceFile { path, text: old, .. } = earlier.file(*id);
        let same = |(old, new): &(u8, u8)| old == new;
        let head = old.bytes().zip(new.bytes()).take_while(same).count();
        let tail = old.bytes().rev().zip(new.bytes().rev()).take_while(same).count();
        let function = earlier.functions.iter().find(|it| {
            let body = it.body.range();
            it.body.file == *id && body.start < head && old.len() - tail < body.end
        })?;
        let body = function.body.range();
        let (before, after) = (old.get(..=body.start)?, old.get(body.end - 1..)?);
        let inside = new.strip_prefix(before)?.strip_suffix(after)?;
        let line_ends = "\n".repeat(inside.matches('\n').count());
        (before.ends_with('{') && after.starts_with('}')).then(|| Self {
            header: (*id != FileId::MAIN).then(|| path.clone()),
            text: [before, &line_ends, after].concat().into(),
            start: function.definition.start,
            open: function.body.start,
            close: (before.len() + line_ends.len()) as u32,
        })
    }

    /// The file's real text and the offset of the `}` in it, if it differs only in the body.
    pub fn filling(&self, main: &Arc<str>, files: &dyn Files) -> Option<(Arc<str>, u32)> {
        let text = self.header.as_ref().map_or(Some(main.clone()), |path| files.read(path))?;
        let (first, close) = (self.open as usize + 1, self.close as usize);
        let inside = text.strip_prefix(&self.text[..first])?.strip_suffix(&self.text[close..])?;
        let end = u32::try_from(first + inside.len()).ok()?;
        (inside.matches('\n').count() == close - first).then_some((text, end))
    }

    pub fn main<'a>(&'a self, real: &'a Arc<str>) -> &'a Arc<str> {
        if self.header.is_some() { real } else { &self.text }
    }
}

/// The files as they are with the body left out.
pub struct Emptied<'a>(pub &'a Hole, pub &'a dyn Files);

impl Files for Emptied<'_> {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        let Self(hole, files) = self;
        if hole.header.as_deref() == Some(path) {
            Some(hole.text.clone())
        } else {
            files.read(path)
        }
    }
}
