//! From C text to the IR: tree-sitter, preprocessor, C types, lowering and source map.
//!
//! The crate does no IO. Broken input is normal: what cannot be read exactly is left out with a
//! reason, and is never guessed.

mod buffer;
mod frontend;
mod limits;
mod options;
mod translation;

pub use buffer::{Buffer, Identifier, Item};
pub use frontend::{Files, Frontend};
pub use limits::STACK_SIZE;
pub use options::{DataModel, Definition, Options, Target};
pub use translation::{
    CallSource, CheckSource, FileId, FunctionSource, LoopSource, Note, NoteKind, SourceFile, Span,
    Translation,
};
