//! Where an item that does not parse ends, so that the next is read as if nothing were wrong.
//!
//! Brackets cannot be trusted in half-typed text, so the layout decides too: items start in the
//! first column, and the bodies of functions are indented.

use std::ops::Range;

use super::Parser;
use crate::token::{Atom, Kind, Token, closing};

impl Parser<'_> {
    pub(super) fn has_surplus_brace(&self) -> bool {
        let count = |atom| self.tokens.iter().filter(|token| token.atom == atom).count();
        count(Atom::CLOSE_BRACE) > count(Atom::OPEN_BRACE)
    }

    /// Whether the function from `start` to here is followed by more of its body.
    pub(super) fn ends_early(&self, start: usize) -> bool {
        let next = self.token();
        self.tokens[start].has(Token::MARGIN)
            && next.kind != Kind::End
            && (next.atom == Atom::CLOSE_BRACE
                || !next.has(Token::MARGIN) && !self.starts_definition(self.at))
    }

    /// The index after the item. `body` is that of its `{`, if it was read so far.
    pub(super) fn end_of_broken_item(&self, start: usize, body: Option<usize>) -> usize {
        let first = self.tokens[start];
        let balanced = self.balanced_end(start).filter(|&end| self.may_start_item(first, end));
        let after = body.unwrap_or(start) + 1;
        let mut later = after..balanced.unwrap_or(self.tokens.len());
        let (mut opened, mut indented) = (body.is_some(), None);
        let last_in_file = self.tokens.iter().rposition(|token| token.file == first.file);
        let by_layout = later.find_map(|index| {
            let (token, previous) = (self.tokens[index], self.tokens[index - 1]);
            // What is never closed ends with its file.
            if balanced.is_none() && Some(index) > last_in_file {
                return Some(index);
            }
            opened |= previous.atom == Atom::OPEN_BRACE;
            if !token.has(Token::LINE_START) || token.file != first.file && opened {
                return None;
            }
            let at_margin = token.has(Token::MARGIN);
            let is_nested = opened && balanced.is_some();
            let indented =
                opened && *indented.get_or_insert(!at_margin || previous.atom != Atom::OPEN_BRACE);
            if is_nested || !at_margin && first.has(Token::MARGIN) {
                None
            } else if indented && at_margin && token.atom == Atom::CLOSE_BRACE {
                Some(self.end_after_brace(index))
            } else {
                let declares = token.atom.starts_declaration() || self.typedef_at(index).is_some();
                let ends = indented && at_margin && declares
                    || (opened || declares) && self.starts_definition(index);
                ends.then_some(index)
            }
        });
        by_layout.or(balanced).unwrap_or(self.tokens.len())
    }

    /// Takes in the rest of the line of a `}`, as in `} name;`.
    fn end_after_brace(&self, brace: usize) -> usize {
        let mut later = brace + 1..self.tokens.len();
        later.find(|&index| self.tokens[index].has(Token::LINE_START)).unwrap_or(self.tokens.len())
    }

    /// After the first `;` outside braces, or the `}` of a function's body.
    fn balanced_end(&self, start: usize) -> Option<usize> {
        let mut index = start;
        loop {
            match self.tokens.get(index)?.atom {
                Atom::SEMICOLON | Atom::CLOSE_BRACE if self.ends_declaration(start, index) => {
                    return Some(index + 1);
                }
                Atom::OPEN_BRACE => {
                    let is_body = self.apparent_function(start..index + 1).is_some();
                    index = closing(self.tokens, index)?;
                    if is_body || self.token_at(index + 1).has(Token::MARGIN) {
                        return Some(index + 1);
                    }
                }
                _ => {}
            }
            index += 1;
        }
    }

    /// An old-style definition goes on after the `;` of each parameter.
    fn ends_declaration(&self, start: usize, semicolon: usize) -> bool {
        self.token_at(semicolon + 1).atom != Atom::OPEN_BRACE
            && self.may_start_item(self.tokens[start], semicolon + 1)
    }

    fn may_start_item(&self, previous_item: Token, index: usize) -> bool {
        let token = self.token_at(index);
        token.kind == Kind::End
            || token.atom != Atom::CLOSE_BRACE
                && (token.has(Token::MARGIN) || !previous_item.has(Token::MARGIN))
            || self.starts_definition(index)
    }

    /// Whether specifiers, a name, parentheses and `{` follow each other there.
    fn starts_definition(&self, start: usize) -> bool {
        let Some(name) = self.apparent_name(start..self.tokens.len()) else { return false };
        let Some(close) = self.end_of_parameters(name + 1) else { return false };
        let next = self.token_at(close + 1);
        let old_style = next.atom.starts_declaration() && next.atom != Atom::ATTRIBUTE
            || self.typedef_at(close + 1).is_some();
        (name > start || self.tokens[start].has(Token::MARGIN))
            && (next.atom == Atom::OPEN_BRACE || name > start && old_style)
    }

    fn end_of_parameters(&self, open: usize) -> Option<usize> {
        let stop = |token: &Token| matches!(token.atom, Atom::SEMICOLON | Atom::OPEN_BRACE);
        let length = self.tokens[open..].iter().position(stop)?;
        closing(&self.tokens[..open + length], open)
    }

    /// The first identifier that `(` follows, with only specifiers and `*` before it.
    fn apparent_name(&self, tokens: Range<usize>) -> Option<usize> {
        let mut index = tokens.start;
        while index < tokens.end {
            let token = self.tokens[index];
            match token.atom {
                Atom::TYPEDEF => return None,
                Atom::ATTRIBUTE => index = self.end_of_parameters(index + 1)?,
                _ if token.is_identifier() && self.token_at(index + 1).atom == Atom::OPEN_PAREN => {
                    let is_type = self.typedef_at(index).is_some();
                    return (!is_type).then_some(index);
                }
                Atom::STAR | Atom::EXTENSION => {}
                _ if token.is_identifier() || token.atom.starts_declaration() => {}
                _ => return None,
            }
            index += 1;
        }
        None
    }

    /// The indexes of the name and the `{` of the function that these tokens appear to define.
    pub(super) fn apparent_function(&self, tokens: Range<usize>) -> Option<(usize, usize)> {
        let name = self.apparent_name(tokens.clone())?;
        let open = (name..tokens.end).find(|&index| self.tokens[index].atom == Atom::OPEN_BRACE);
        let is_prototype = self.tokens[tokens.end - 1].atom == Atom::SEMICOLON && open.is_none();
        (!is_prototype && name + 1 < tokens.end).then(|| (name, open.unwrap_or(tokens.end)))
    }
}
