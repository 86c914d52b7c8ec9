//! From C text to the IR: tree-sitter, preprocessor, C types, lowering and source map.
//!
//! The crate does no IO. Broken input is normal: what cannot be read exactly is left out with a
//! reason, and is never guessed.

mod ast;
mod buffer;
mod frontend;
mod limits;
mod lower;
mod options;
mod parse;
mod preprocess;
mod token;
mod translation;
mod types;
mod typing;

pub use buffer::{Buffer, Item};
pub use frontend::{Files, Frontend};
pub use limits::STACK_SIZE;
pub use options::{DataModel, Definition, Options, Target};
pub use preprocess::{Directory, built_in_headers, search_path};
pub use translation::{
    CallSource, CheckSource, FileId, FunctionSource, LoopSource, Note, NoteKind, SourceFile, Span,
    Translation, ValueSource,
};
