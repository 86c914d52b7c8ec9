//! The tokens of a function, kept so that a part of its tree can be located and quoted.

use std::ops::Range;
use std::sync::Arc;

use crate::Span;
use crate::token::{Atom, Dialect, Interner, Token, on_one_line, spell};

/// A stretch of the unit's expanded tokens. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub start: u32,
    pub end: u32,
}

impl Extent {
    pub fn new(tokens: Range<usize>) -> Self {
        Self { start: tokens.start as u32, end: tokens.end as u32 }
    }
}

#[derive(Debug)]
pub struct Wording {
    /// The index in the unit of the first of `tokens`.
    pub first: usize,
    pub tokens: Vec<Token>,
    /// That of the file in which the function starts.
    pub text: Arc<str>,
}

impl Wording {
    fn range(&self, extent: Extent) -> Range<usize> {
        extent.start as usize - self.first..extent.end as usize - self.first
    }

    /// For a part of a macro's replacement, the whole use.
    pub fn span(&self, extent: Extent) -> Span {
        Token::span_of(&self.tokens[self.range(extent)])
    }

    /// The text that stands for these tokens and no others, but for a macro's own parentheses.
    pub fn exact_span(&self, extent: Extent) -> Option<Span> {
        let Range { mut start, mut end } = self.range(extent);
        while self.splits_macro(start) && self.splits_macro(end) {
            let around = [start - 1, end].map(|index| self.tokens[index].atom);
            (around == [Atom::OPEN_PAREN, Atom::CLOSE_PAREN]).then_some(())?;
            (start, end) = (start - 1, end + 1);
        }
        let is_exact = !self.splits_macro(start) && !self.splits_macro(end);
        (is_exact && self.tokens[start].file == self.tokens[end - 1].file)
            .then(|| Token::span_of(&self.tokens[start..end]))
    }

    /// Whether it starts where some text of the user's does, rather than inside a macro use.
    pub fn starts_in_text(&self, extent: Extent) -> bool {
        !self.splits_macro(self.range(extent).start)
    }

    /// Whether one macro use gives both this token and the one before.
    fn splits_macro(&self, index: usize) -> bool {
        let pair = self.tokens.get(index.saturating_sub(1)..=index);
        matches!(pair, Some([before, after]) if before.span() == after.span())
    }

    /// On one line: as written, or as expanded where it is only a part of a macro use.
    pub fn quote(&self, extent: Extent, atoms: &Interner) -> String {
        let span = self.exact_span(extent).filter(|span| span.file == self.tokens[0].span().file);
        match span.and_then(|span| self.text.get(span.range())) {
            Some(text) if !text.contains('#') => on_one_line(text, Dialect::C),
            _ => spell(&self.tokens[self.range(extent)], atoms),
        }
    }

    /// Whether its quotation is one token or one macro use.
    pub fn is_one_word(&self, extent: Extent) -> bool {
        self.exact_span(extent) == Some(self.tokens[self.range(extent).start].span())
    }
}
