//! The `assert` clauses of ACSL comments, kept beside the tokens of the code.

use super::Preprocessor;
use crate::Span;
use crate::token::{Atom, Dialect, Kind, Token, lex, on_one_line};

#[derive(Clone)]
pub struct Clause {
    /// The index of the token that follows its comment.
    pub before: usize,
    /// From `assert` to `;`.
    pub span: Span,
    /// The predicate as written.
    pub text: String,
    /// The predicate with its macros expanded.
    pub tokens: Vec<Token>,
}

impl Preprocessor<'_> {
    pub(super) fn annotation(&mut self, comment: Token) {
        let text = self.state.sources.text(comment.span());
        let text = if text.starts_with("/*") { text.trim_end_matches("*/") } else { text };
        let Some(opening) = text.find('@') else { return };
        let mut tokens = lex(&text[opening..], Dialect::Acsl, self.env.atoms);
        for token in &mut tokens {
            let shift = comment.start + opening as u32;
            (token.file, token.start, token.end) =
                (comment.file, token.start + shift, token.end + shift);
        }
        for clause in tokens.split_inclusive(|token| token.atom == Atom::SEMICOLON) {
            let [keyword, predicate @ ..] = clause else { continue };
            if keyword.atom != Atom::ASSERT {
                continue;
            }
            let span = Span { end: clause[clause.len() - 1].end, ..keyword.span() };
            let mut predicate = predicate;
            while let [Token { kind: Kind::Word, .. }, colon, rest @ ..] = predicate
                && colon.atom == Atom::COLON
            {
                predicate = rest;
            }
            let start = predicate.first().map_or(span.end, |token| token.start);
            let written = self.state.sources.text(Span { start, ..span }).trim_end_matches(';');
            let text = on_one_line(written, Dialect::Acsl);
            let tokens = self.expand_line(predicate);
            self.output.clauses.push(Clause {
                before: self.output.tokens.len(),
                span,
                text,
                tokens,
            });
        }
    }
}
