//! Finding macro uses and rescanning their replacements.
//!
//! A macro is inactive while its replacement is on the stack of contexts, and its name, if read
//! then, is painted and never expands.

use super::definition::Macro;
use super::{Preprocessor, starts_directive};
use crate::token::{Atom, Kind, Token};
use crate::{NoteKind, limits};

pub struct Context {
    tokens: std::vec::IntoIter<Token>,
    /// The macro that it replaces. Without one it is a list on its own, and reading ends with it.
    replaces: Option<Atom>,
}

impl Preprocessor<'_> {
    pub(super) fn next_expanded(&mut self) -> Option<Token> {
        loop {
            let mut token = self.next_raw()?;
            token.flags |= std::mem::take(&mut self.inherited);
            if token.kind != Kind::Word || token.has(Token::PAINTED) {
                return Some(token);
            }
            if self.in_condition && token.atom == Atom::DEFINED {
                return Some(self.defined(token));
            }
            let Some(definition) = self.state.macros.get(&token.atom).cloned() else {
                return Some(if token.atom.is_dynamic_macro() {
                    self.dynamic(token)
                } else {
                    token
                });
            };
            if self.state.sources.refusal.is_some() {
                return Some(token);
            }
            if let Some(evaluation) = self.assert_evaluation(token, &definition) {
                return Some(token.with_evaluation(evaluation));
            }
            if definition.parameters.is_some() && !self.at_open_paren() {
                return Some(token);
            }
            if self.nesting == 0 && !token.has(Token::EXPANDED) {
                self.site = (token.span(), self.state.steps);
            }
            if self.replace(token, &definition).is_none() {
                return Some(token.respelled(Kind::Refused, token.atom));
            }
        }
    }

    /// Expands tokens on their own, as an argument or the rest of a directive.
    pub(super) fn expand_list(&mut self, tokens: Vec<Token>) -> Vec<Token> {
        let inherited = std::mem::take(&mut self.inherited);
        let mut expanded = Vec::with_capacity(tokens.len());
        self.contexts.push(Context { tokens: tokens.into_iter(), replaces: None });
        self.nesting += 1;
        expanded.extend(std::iter::from_fn(|| self.next_expanded()));
        self.nesting -= 1;
        self.contexts.pop();
        self.inherited = inherited;
        expanded
    }

    /// Like [`Self::expand_list`], for tokens that are no part of a macro use.
    pub(super) fn expand_line(&mut self, tokens: &[Token]) -> Vec<Token> {
        let Some(first) = tokens.first() else { return Vec::new() };
        let site = std::mem::replace(&mut self.site, (first.span(), self.state.steps));
        let expanded = self.expand_list(tokens.to_vec());
        self.site = site;
        expanded
    }

    pub(super) fn next_raw(&mut self) -> Option<Token> {
        self.leave_finished_contexts();
        if let Some(context) = self.contexts.last_mut() {
            let mut token = context.tokens.next()?;
            if self.active.get(token.atom.index()) == Some(&true) {
                token.flags |= Token::PAINTED;
            }
            return Some(token);
        }
        loop {
            let token = self.frame.peek()?;
            if !starts_directive(token) {
                self.frame.unread.start += 1;
                return Some(token);
            }
            if self.directive().is_none() {
                return Some(token.respelled(Kind::Refused, Atom::EMPTY));
            }
        }
    }

    fn leave_finished_contexts(&mut self) {
        while let Some(Context { tokens, replaces: Some(name) }) = self.contexts.last()
            && tokens.len() == 0
        {
            self.active[name.index()] = false;
            self.contexts.pop();
        }
    }

    pub(super) fn at_open_paren(&mut self) -> bool {
        self.leave_finished_contexts();
        let next = match self.contexts.last() {
            Some(context) => context.tokens.as_slice().first(),
            None => (self.frame.lexed.tokens[self.frame.unread.clone()].iter())
                .find(|token| token.kind != Kind::Annotation),
        };
        next.is_some_and(|token| token.atom == Atom::OPEN_PAREN)
    }

    fn replace(&mut self, name: Token, definition: &Macro) -> Option<()> {
        let arguments = match definition.parameters {
            Some(count) => self.arguments(name, count, definition.variadic)?,
            None => Vec::new(),
        };
        let tokens = self.substitute(name, definition, &arguments)?;
        if self.active.len() <= name.atom.index() {
            self.active.resize(self.env.atoms.count(), false);
        }
        self.active[name.atom.index()] = true;
        self.contexts.push(Context { tokens: tokens.into_iter(), replaces: Some(name.atom) });
        self.inherited = name.flags & Token::LAYOUT;
        Some(())
    }

    /// Accounts for moving `tokens` tokens, unless that passes a limit.
    pub(super) fn spend(&mut self, tokens: usize) -> Option<()> {
        self.state.steps += tokens + 1;
        let (site, steps_before) = self.site;
        if self.state.steps > limits::TOKEN_STEPS || self.state.made_bytes > limits::MADE_BYTES {
            self.refuse(site, "the file's macros take too long to expand".into());
            return None;
        }
        let excess = if self.state.steps - steps_before > limits::TOKENS_PER_USE {
            format!("takes more than {} tokens to expand", limits::TOKENS_PER_USE)
        } else if self.nesting > limits::MACRO_NESTING {
            format!("nests more than {} deep", limits::MACRO_NESTING)
        } else {
            return Some(());
        };
        self.note(NoteKind::Limit, site, format!("this macro use {excess}"));
        None
    }

    /// Reads from `(` to `)`. An omitted variadic argument is left out of the result.
    pub(super) fn arguments(
        &mut self,
        name: Token,
        count: usize,
        variadic: bool,
    ) -> Option<Vec<Vec<Token>>> {
        let outer = std::mem::replace(&mut self.in_arguments, true);
        let arguments = self.split_arguments(if variadic { count } else { usize::MAX });
        self.in_arguments = outer;
        let spelling = self.env.atoms[name.atom].clone();
        let Some(mut arguments) = arguments else {
            self.complain(self.site.0, format!("this use of the macro `{spelling}` has no `)`"));
            return None;
        };
        self.spend(arguments.iter().map(Vec::len).sum())?;
        if count == usize::from(variadic)
            && matches!(arguments.as_slice(), [only] if only.is_empty())
        {
            arguments.clear();
        }
        let given = arguments.len();
        if given != count && !(variadic && given + 1 == count) {
            let plural = if count == 1 { "" } else { "s" };
            let message = format!("`{spelling}` takes {count} argument{plural}, not {given}");
            self.complain(self.site.0, message);
            return None;
        }
        Some(arguments)
    }

    fn split_arguments(&mut self, most: usize) -> Option<Vec<Vec<Token>>> {
        let (mut arguments, mut current) = (Vec::new(), Vec::new());
        let (mut depth, mut in_file) = (0, false);
        loop {
            self.leave_finished_contexts();
            if self.contexts.is_empty() && !in_file {
                in_file = true;
                self.file_closes_parens(depth).then_some(())?;
            }
            let mut token = self.next_raw()?;
            if in_file && self.site.0.file == self.frame.file {
                self.site.0.end = token.end.max(self.site.0.end);
            }
            token.flags &= !(Token::LINE_START | Token::MARGIN);
            depth += i32::from(token.atom == Atom::OPEN_PAREN);
            depth -= i32::from(token.atom == Atom::CLOSE_PAREN);
            match token.atom {
                _ if token.kind == Kind::Annotation => {
                    let message = "an ACSL assert inside a macro's arguments is not checked";
                    self.note(NoteKind::DroppedCheck, token.span(), message.into());
                }
                Atom::OPEN_PAREN if depth == 1 => {}
                Atom::CLOSE_PAREN if depth == 0 => {
                    arguments.push(current);
                    return Some(arguments);
                }
                Atom::COMMA if depth == 1 && arguments.len() + 1 < most => {
                    arguments.push(std::mem::take(&mut current));
                }
                _ => current.push(token),
            }
        }
    }

    /// Looks ahead, so that a half-typed use does not swallow the rest of the file.
    fn file_closes_parens(&mut self, mut depth: i32) -> bool {
        let mut in_directive = false;
        let unread = &self.frame.lexed.tokens[self.frame.unread.clone()];
        let close = unread.iter().find(|&&token| {
            if token.has(Token::LINE_START) {
                in_directive = starts_directive(token);
            }
            let closes = !in_directive && token.atom == Atom::CLOSE_PAREN;
            depth += i32::from(!in_directive && token.atom == Atom::OPEN_PAREN) - i32::from(closes);
            closes && depth == 0
        });
        let (start, end) = (unread.first().map(|it| it.start), close.map(|it| it.end));
        if end.is_none() {
            self.state.steps += unread.len();
        }
        self.watch_look_ahead(start.unwrap_or(u32::MAX)..end.unwrap_or(u32::MAX));
        end.is_some()
    }
}
