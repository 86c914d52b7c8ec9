//! An open document, and the conversion of its positions.

use std::ops::Range;
use std::path::{Path, PathBuf};

use holds_workspace::{Columns, Draft, Identity, Lines, Location, Position, resolve};
use tower_lsp::lsp_types::{self as lsp, TextDocumentContentChangeEvent, Url};

/// Where documents that are not files are taken to be, each in a folder of its own.
const UNSAVED_FOLDER: &str = "/holds-unsaved";

/// Cheap to clone.
#[derive(Clone)]
pub struct Document {
    pub uri: Url,
    pub path: PathBuf,
    pub identity: Identity,
    pub version: i32,
    pub draft: Draft,
    columns: Columns,
}

impl Document {
    pub fn new(uri: Url, version: i32, text: &str, columns: Columns) -> Self {
        let path = file_path(&uri).unwrap_or_else(|| {
            let bytes = uri.as_str().bytes().map(|byte| format!("{byte:02x}"));
            [UNSAVED_FOLDER, &bytes.collect::<String>(), "untitled.c"].iter().collect()
        });
        Self { identity: Identity::of(&path), draft: Draft::new(text), uri, path, version, columns }
    }

    pub fn lines(&self) -> &Lines {
        self.draft.lines()
    }

    pub fn text(&self) -> &str {
        self.lines().text()
    }

    /// Returns the offset at which the text starts to differ.
    pub fn apply(&mut self, change: &TextDocumentContentChangeEvent) -> usize {
        if let Some(range) = change.range {
            let range = self.offsets(range);
            self.draft.edit(range.clone(), &change.text);
            return range.start;
        }
        let same = self.text().bytes().zip(change.text.bytes()).take_while(|(old, new)| old == new);
        let start = same.count();
        self.draft = Draft::new(&change.text);
        start
    }

    pub fn offset(&self, position: lsp::Position) -> usize {
        let position =
            Position { line: position.line as usize, column: position.character as usize };
        self.lines().offset(position, self.columns)
    }

    pub fn offsets(&self, range: lsp::Range) -> Range<usize> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    pub fn range(&self, offsets: Range<usize>) -> lsp::Range {
        self.range_in(self.lines(), offsets)
    }

    /// A place in this file or another, as the client names it.
    pub fn locate(&self, at: &Location) -> Option<lsp::Location> {
        if *at.file == self.identity {
            return Some(lsp::Location::new(self.uri.clone(), self.range(at.range.clone())));
        }
        let range = self.range_in(at.lines(), at.range.clone());
        Some(lsp::Location::new(Url::from_file_path(at.path).ok()?, range))
    }

    /// A range of any text, in the client's columns.
    pub fn range_in(&self, lines: &Lines, offsets: Range<usize>) -> lsp::Range {
        let [start, end] = [offsets.start, offsets.end].map(|offset| {
            let Position { line, column } = lines.position(offset, self.columns);
            lsp::Position::new(line as u32, column as u32)
        });
        lsp::Range { start, end }
    }
}

/// As `name:line`, for a person to read.
pub fn short_place(at: &Location) -> String {
    format!("{}:{}", at.path.file_name().unwrap_or_default().display(), at.line())
}

/// Other schemes, such as `git`, have a file's path but not its text.
pub fn file_path(uri: &Url) -> Option<PathBuf> {
    let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file")?;
    Some(resolve(Path::new(""), path))
}
