//! A unit's IR, and where each part of it stands in the user's text.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use holds_ir::{Expr, NodeId, Symbol, Unit};

/// Indexes [`Translation::files`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

impl FileId {
    /// The file that was translated.
    pub const MAIN: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Bytes of a file's text. For what a macro produced, those of the outermost macro use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    pub path: PathBuf,
    /// The text that spans point into.
    pub text: Arc<str>,
    /// It is built in, or was found in a system directory.
    pub system: bool,
    /// It is part of this crate, and `path` names no real file.
    pub built_in: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CheckSource {
    /// The whole use, such as `assert(x > 0)`, or the clause of an ACSL comment.
    pub span: Span,
    /// The condition on one line: as written, or as expanded where a wrapper macro supplies it.
    /// For a call that must be unreachable, the call.
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoopSource {
    /// `for`, `while` or `do`.
    pub keyword: Span,
    /// From the keyword to the closing parenthesis; for a `do`, the keyword alone.
    pub header: Span,
    /// The whole statement.
    pub statement: Span,
    /// A macro supplies the keyword, so no annotation can be put before it.
    pub from_macro: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallSource {
    pub callee: Span,
    pub call: Span,
}

/// An integer variable, place or expression of the user's text. Spans nest, and none repeats.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueSource {
    pub span: Span,
    /// Where it is evaluated. For what is declared or assigned to, just after the store.
    pub node: NodeId,
    pub expr: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FunctionSource {
    pub symbol: Symbol,
    pub name: Span,
    pub definition: Span,
    /// From `{` to `}`.
    pub body: Span,
    /// The text before the body, on one line.
    pub signature: String,
    /// Its index in [`Unit::procedures`], or why it is skipped.
    pub procedure: Result<usize, String>,
    /// Indexed by [`holds_ir::CheckId`]. For a skipped function, the checks that its text shows.
    pub checks: Vec<CheckSource>,
    /// In the order of [`holds_ir::Procedure::loops`].
    pub loops: Vec<LoopSource>,
    /// Indexed by [`holds_ir::CallId`].
    pub calls: Vec<CallSource>,
    /// In the order of their spans. Empty in a system header.
    pub values: Arc<[ValueSource]>,
    /// The node at which each statement starts, in the order of the text, so the outer one first.
    /// Empty in a system header.
    pub statements: Arc<[(Span, NodeId)]>,
}

impl FunctionSource {
    pub(crate) fn move_spans(&mut self, moved: impl Fn(Span) -> Span) {
        let Self { name, definition, body, checks, loops, calls, values, statements, .. } = self;
        let spans = [name, definition, body].into_iter();
        let spans = spans.chain(checks.iter_mut().map(|it| &mut it.span));
        let spans = spans.chain(calls.iter_mut().flat_map(|it| [&mut it.callee, &mut it.call]));
        let of_loops =
            loops.iter_mut().flat_map(|it| [&mut it.keyword, &mut it.header, &mut it.statement]);
        spans.chain(of_loops).for_each(|span| *span = moved(*span));
        if values.iter().any(|it| moved(it.span) != it.span) {
            Arc::make_mut(values).iter_mut().for_each(|it| it.span = moved(it.span));
        }
        if statements.iter().any(|it| moved(it.0) != it.0) {
            Arc::make_mut(statements).iter_mut().for_each(|it| it.0 = moved(it.0));
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NoteKind {
    MissingHeader,
    /// `#error`, or a directive or macro use that is malformed.
    Preprocessor,
    /// Text outside any function that does not parse.
    Syntax,
    /// A check or ACSL clause that is left out.
    DroppedCheck,
    Limit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub kind: NoteKind,
    pub span: Span,
    /// Where the main file includes the file of `span`; `span` itself in the main file.
    pub in_main: Span,
    /// Plain text.
    pub message: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Translation {
    pub unit: Unit,
    /// Lowered and skipped functions, in the order of the text.
    pub functions: Vec<FunctionSource>,
    /// Every file that was read.
    pub files: Vec<SourceFile>,
    /// Paths that were tried and not found. The translation may change if one appears.
    pub missing: Vec<PathBuf>,
    pub notes: Vec<Note>,
}

impl Translation {
    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.index()]
    }
}
