//! Moving through the tokens, and saying what was expected.

use super::{Parsed, Parser};
use crate::limits;
use crate::token::{Atom, Kind, Token, closing};

impl<'a> Parser<'a> {
    pub(super) fn token_at(&self, index: usize) -> Token {
        const END: Token =
            Token { kind: Kind::End, atom: Atom::EMPTY, flags: 0, file: 0, start: 0, end: 0 };
        self.tokens.get(index).copied().unwrap_or(END)
    }

    pub(super) fn token(&self) -> Token {
        self.token_at(self.at)
    }

    pub(super) fn peek(&self) -> Atom {
        self.ahead(0)
    }

    pub(super) fn ahead(&self, distance: usize) -> Atom {
        self.token_at(self.at + distance).atom
    }

    /// The token there, as a keyword if some dialect makes it one and the program does not use it.
    pub(super) fn keyword_at(&self, index: usize) -> Atom {
        let atom = self.token_at(index).atom;
        let Some(keyword) = atom.dialect_keyword() else { return atom };
        let next = self.token_at(index + 1).atom;
        let fits = next == Atom::OPEN_PAREN || next.is_keyword() || keyword == Atom::THREAD_LOCAL;
        if fits && self.binding(atom).is_none() { keyword } else { atom }
    }

    pub(super) fn keyword(&self) -> Atom {
        self.keyword_at(self.at)
    }

    pub(super) fn text(&self, atom: Atom) -> &'a str {
        &self.context.atoms[atom]
    }

    pub(super) fn advance(&mut self) -> Token {
        self.at += 1;
        self.token_at(self.at - 1)
    }

    pub(super) fn eat(&mut self, atom: Atom) -> bool {
        let found = self.peek() == atom;
        self.at += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, atom: Atom) -> Parsed<()> {
        if self.eat(atom) { Ok(()) } else { self.expected(&format!("`{}`", self.text(atom))) }
    }

    pub(super) fn identifier(&mut self) -> Parsed<Atom> {
        if self.token().is_identifier() { Ok(self.advance().atom) } else { self.expected("a name") }
    }

    pub(super) fn expected<T>(&self, what: &str) -> Parsed<T> {
        let token = self.token();
        let text = self.text(token.atom);
        Err(match token.kind {
            Kind::End => format!("expected {what} before the end of the text"),
            Kind::Refused if text.is_empty() => "a directive in it cannot be carried out".into(),
            Kind::Refused => format!("`{text}` cannot be expanded"),
            Kind::Invalid if text == "/*" => "a comment is not closed".into(),
            Kind::Invalid if text.contains(['"', '\'']) => "a quote is not closed".into(),
            Kind::String => format!("expected {what} before a string"),
            _ => format!("expected {what} before `{text}`"),
        })
    }

    pub(super) fn parenthesised<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.expect(Atom::OPEN_PAREN)?;
        let inside = read(self)?;
        self.expect(Atom::CLOSE_PAREN)?;
        Ok(inside)
    }

    /// Moves past the brackets that open here.
    pub(super) fn skip_brackets(&mut self) -> Parsed<()> {
        self.at = closing(self.tokens, self.at).ok_or("a bracket is not closed")? + 1;
        Ok(())
    }

    /// Every recursion of the parser passes through here.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.within_nesting(1)?;
        self.nesting += 1;
        let result = read(self);
        self.nesting -= 1;
        result
    }

    pub(super) fn within_nesting(&mut self, depth: u32) -> Parsed<()> {
        self.deepest = self.deepest.max(self.nesting + depth);
        if self.nesting + depth > limits::NESTING {
            return Err(format!("it nests more than {} deep", limits::NESTING));
        }
        Ok(())
    }
}
