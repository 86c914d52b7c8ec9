//! Spans and texts for the user, from ranges of tokens.

use std::ops::Range;

use holds_ir::CheckKind;

use super::Parser;
use crate::ast::{Expr, Extent, Wording};
use crate::token::{Atom, Dialect, Token, closing, on_one_line, spell};
use crate::{CheckSource, NoteKind, Span};

impl Parser<'_> {
    /// The tokens, which must not be empty, or the first alone if they end in another file.
    pub(super) fn span(&self, tokens: Range<usize>) -> Span {
        let last = self.token_at(tokens.end.min(self.tokens.len()).saturating_sub(1));
        self.token_at(tokens.start).span_to(last)
    }

    /// `expr` is written from `start` to here. An ACSL clause is no part of the code.
    pub(super) fn since(&self, start: usize, expr: Expr) -> Expr {
        if self.typing.mathematical { expr } else { expr.written_at(Extent::new(start..self.at)) }
    }

    /// The tokens from `start` to here, unless they are those of a system header.
    pub(super) fn wording(&self, start: usize) -> Option<Wording> {
        let file = &self.context.sources.files[self.tokens[start].span().file.index()];
        let tokens = (!file.system).then(|| self.tokens[start..self.at].to_vec())?;
        Some(Wording { first: start, tokens, text: file.text.clone() })
    }

    pub(super) fn note(&mut self, kind: NoteKind, span: Span, message: String) {
        self.program.notes.push(self.context.sources.note(kind, span, message));
    }

    /// The text of `span` on one line, unless a directive stands in it.
    fn written(&self, span: Span) -> Option<String> {
        let text = self.context.sources.text(span);
        let has_directive = text.lines().skip(1).any(|line| line.trim_start().starts_with('#'));
        (!has_directive && !text.is_empty()).then(|| on_one_line(text, Dialect::C))
    }

    /// The text before the `{` that ends `tokens`.
    pub(super) fn signature(&self, tokens: Range<usize>) -> String {
        let brace = self.token_at(tokens.end);
        let written =
            self.written(self.span(tokens.clone())).filter(|_| !brace.has(Token::EXPANDED));
        written.unwrap_or_else(|| spell(&self.tokens[tokens], self.context.atoms))
    }

    /// `tokens` run from the name to the `)`.
    pub(super) fn check_source(&self, kind: CheckKind, tokens: Range<usize>) -> CheckSource {
        let span = self.span(tokens.clone());
        let all = &self.tokens[tokens];
        if kind == CheckKind::Error {
            return CheckSource { span, text: spell(all, self.context.atoms) };
        }
        let mut depth = 0;
        let end = all.iter().position(|token| {
            depth += i32::from(matches!(token.atom, Atom::OPEN_PAREN | Atom::OPEN_BRACE));
            let ends = depth == 1 && matches!(token.atom, Atom::COMMA | Atom::CLOSE_PAREN);
            depth -= i32::from(matches!(token.atom, Atom::CLOSE_PAREN | Atom::CLOSE_BRACE));
            ends
        });
        let end = end.unwrap_or(all.len() - 1).max(2);
        let (open, close) = (all[1], all[end]);
        let inside = Span { start: open.end, end: close.start, ..open.span() };
        let by_hand = !open.has(Token::EXPANDED) && !close.has(Token::EXPANDED);
        let text = self.written(inside).filter(|_| by_hand).unwrap_or_else(|| {
            let mut condition = &all[2..end];
            while condition.first().is_some_and(|first| first.atom == Atom::OPEN_PAREN)
                && closing(condition, 0) == Some(condition.len() - 1)
            {
                condition = &condition[1..condition.len() - 1];
            }
            spell(condition, self.context.atoms)
        });
        CheckSource { span, text }
    }

    /// The checks that these tokens show, whether they parse or not.
    pub(super) fn apparent_checks(&self, tokens: Range<usize>) -> Vec<CheckSource> {
        let within = &self.tokens[..tokens.end];
        let calls = tokens.clone().filter_map(|index| {
            let kind = self.check_kind(self.tokens[index].atom)?;
            (self.token_at(index + 1).atom == Atom::OPEN_PAREN).then_some(())?;
            Some(self.check_source(kind, index..closing(within, index + 1)? + 1))
        });
        let clauses =
            self.output.clauses.iter().filter(|it| {
                it.kind.is_some() && it.before > tokens.start && it.before < tokens.end
            });
        let mut checks: Vec<_> = calls
            .chain(clauses.map(|it| CheckSource { span: it.span, text: it.text.clone() }))
            .collect();
        checks.sort_by_key(|check| check.span);
        checks
    }
}
