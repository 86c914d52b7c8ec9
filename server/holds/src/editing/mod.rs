//! Changes that write results into the user's text, the same for the editor and the command.
//!
//! Each keeps the file's indentation and line endings. What is written bears a mark, and nothing
//! without the mark is ever taken out.

mod annotation;
mod assertion;
mod clauses;
mod layout;
mod loop_asserts;
mod needs;
mod suppression;

use std::cell::OnceCell;
use std::ops::Range;

use holds_syntax::Buffer;
use holds_workspace::{Function, Lines, Location};

use self::annotation::Subject;
use self::clauses::Names;

const MARK: &str = "// holds";

/// For a body that shows no indentation of its own.
const INDENT: &str = "    ";

pub struct Change {
    pub range: Range<usize>,
    pub text: String,
}

pub struct Edit {
    /// In order, and apart.
    pub changes: Vec<Change>,
    pub replaces_own: bool,
}

/// The text of one file, as it was analysed. Its methods give nothing if nothing would change.
pub struct Text {
    pub lines: Lines,
    comments: Vec<Range<usize>>,
    names: OnceCell<Names>,
}

impl Text {
    pub fn new(lines: Lines, buffer: &Buffer) -> Self {
        Self { comments: buffer.comments(0..lines.text().len()), lines, names: OnceCell::new() }
    }

    pub fn around(location: &Location) -> Self {
        Self::new(location.lines().clone(), &Buffer::new(location.text.clone()))
    }

    /// The invariants, frame and variant of the loop at this index of the function's.
    pub fn loop_annotation(&self, function: &Function, index: usize) -> Option<Edit> {
        let keyword = written_loop(function, index)?;
        let clauses = clauses::of_loop(function, index, self.names(function))?;
        annotation::annotate(&self.lines, &self.comments, Subject::Loop, keyword, &clauses)
    }

    pub fn contract(&self, function: &Function) -> Option<Edit> {
        let source = function.source();
        let is_written = source.name.file == source.definition.file
            && self.lines.text().get(source.name.range()) == Some(function.name());
        // The edit would be out of date as soon as the better facts arrive.
        if !is_written || function.is_provisional() {
            return None;
        }
        let clauses = clauses::of_function(function, &self.lines, self.names(function))?;
        let start = source.definition.range().start;
        annotation::annotate(&self.lines, &self.comments, Subject::Function, start, &clauses)
    }

    /// The contract and the loop annotations of each of these functions of the file.
    pub fn all_annotations(&self, functions: &[Function]) -> Option<Edit> {
        if functions.iter().any(Function::is_provisional) {
            return None;
        }
        let edits = functions.iter().flat_map(|function| {
            let loops = 0..function.source().loops.len();
            loops.map(|it| self.loop_annotation(function, it)).chain([self.contract(function)])
        });
        let edits = Vec::from_iter(edits.flatten());
        let replaces_own = edits.iter().any(|it| it.replaces_own);
        let mut changes = Vec::from_iter(edits.into_iter().flat_map(|it| it.changes));
        changes.sort_by_key(|it| it.range.start);
        // A file that includes itself has the same text in several functions.
        changes.dedup_by(|later, earlier| {
            later.range.start < earlier.range.end || later.range == earlier.range
        });
        (!changes.is_empty()).then_some(Edit { changes, replaces_own })
    }

    fn names(&self, function: &Function) -> &Names {
        self.names.get_or_init(|| Names::new(self.lines.text(), &self.comments, function))
    }

    fn indent_at(&self, offset: usize) -> &str {
        layout::indent_at(&self.lines, offset)
    }
}

impl From<assertion::Insertion> for Change {
    fn from((offset, text): assertion::Insertion) -> Self {
        Self { range: offset..offset, text }
    }
}

/// Where its keyword is, if that stands in the function's own text and its facts are final.
fn written_loop(function: &Function, index: usize) -> Option<usize> {
    let (source, found) = (function.source(), &function.source().loops[index]);
    let is_written = !found.from_macro && found.keyword.file == source.name.file;
    (is_written && !function.is_provisional()).then_some(found.keyword.range().start)
}
