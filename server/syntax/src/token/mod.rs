//! Preprocessing tokens, and the values of literals.

mod atom;
mod lexer;
pub mod literal;

pub use atom::{Atom, Interner};
pub use lexer::{Dialect, lex, on_one_line};

use crate::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An identifier or keyword.
    Word,
    Number,
    Character,
    String,
    Punctuator,
    /// `<stdio.h>`
    HeaderName,
    /// An ACSL comment that may hold a clause.
    Annotation,
    /// A string literal whose text depends on when the program is compiled.
    Timestamp,
    /// A stray character, or an unterminated literal or comment.
    Invalid,
    /// Stands for a macro use or directive that could not be carried out.
    Refused,
    End,
}

/// What the build does with the condition of an assert.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evaluation {
    /// No macro has the name, so it is an argument.
    Argument,
    Once,
    /// A macro of the user's takes it.
    Unknown,
    Never,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub atom: Atom,
    pub flags: u8,
    pub file: u16,
    pub start: u32,
    pub end: u32,
}

impl Token {
    pub const SPACE_BEFORE: u8 = 1;
    pub const LINE_START: u8 = 2;
    /// It stands in the first column.
    pub const MARGIN: u8 = 4;
    pub const LAYOUT: u8 = Self::SPACE_BEFORE | Self::LINE_START | Self::MARGIN;
    /// It is never expanded again.
    pub const PAINTED: u8 = 8;
    /// It comes out of a macro, and its position is that of the outermost use.
    pub const EXPANDED: u8 = 16;
    const EVALUATION_SHIFT: u8 = 5;

    pub fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    pub fn is_identifier(self) -> bool {
        self.kind == Kind::Word && !self.atom.is_keyword()
    }

    pub fn span(self) -> Span {
        Span { file: FileId(self.file.into()), start: self.start, end: self.end }
    }

    /// That of all the tokens, or of the first alone if they end in another file.
    pub fn span_of(tokens: &[Self]) -> Span {
        tokens[0].span_to(tokens[tokens.len() - 1])
    }

    pub fn span_to(self, last: Self) -> Span {
        let end = if last.file == self.file { last.end.max(self.end) } else { self.end };
        Span { end, ..self.span() }
    }

    /// Another token in the same place.
    pub fn respelled(self, kind: Kind, atom: Atom) -> Self {
        Self { kind, atom, flags: self.flags & (Self::LAYOUT | Self::EXPANDED), ..self }
    }

    pub fn with_evaluation(self, evaluation: Evaluation) -> Self {
        let flags = self.flags | Self::PAINTED | (evaluation as u8) << Self::EVALUATION_SHIFT;
        Self { flags, ..self }
    }

    pub fn evaluation(self) -> Evaluation {
        [Evaluation::Argument, Evaluation::Once, Evaluation::Unknown, Evaluation::Never]
            [usize::from(self.flags >> Self::EVALUATION_SHIFT & 3)]
    }
}

/// The tokens as text, with a space wherever the source had any.
pub fn spell(tokens: &[Token], atoms: &Interner) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.has(Token::SPACE_BEFORE) && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&atoms[token.atom]);
    }
    text
}

/// The index of the bracket that closes the one at `open`, counting only brackets of its kind.
pub fn closing(tokens: &[Token], open: usize) -> Option<usize> {
    let opener = tokens.get(open)?.atom;
    let closer = match opener {
        Atom::OPEN_PAREN => Atom::CLOSE_PAREN,
        Atom::OPEN_BRACKET => Atom::CLOSE_BRACKET,
        Atom::OPEN_BRACE => Atom::CLOSE_BRACE,
        _ => return None,
    };
    let mut depth = 0;
    (open..tokens.len()).find(|&index| {
        depth += i32::from(tokens[index].atom == opener) - i32::from(tokens[index].atom == closer);
        depth == 0
    })
}
