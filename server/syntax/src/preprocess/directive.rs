//! Reading directives, and skipping the groups that conditionals leave out.

use std::sync::Arc;

use super::definition::Macro;
use super::include::Lookup;
use super::{Preprocessor, starts_directive};
use crate::token::{Atom, Kind, Token, literal, spell};
use crate::{FileId, Span, limits};

pub struct Conditional {
    pub span: Span,
    /// One of its groups has been read.
    taken: bool,
}

impl Preprocessor<'_> {
    /// Carries out the directive that is next in the file. Fails if code may be missing for it.
    pub(super) fn directive(&mut self) -> Option<()> {
        let (line, span) = self.take_line();
        if self.frame.file == FileId::MAIN {
            self.main_directive = span;
        }
        let [_, name, operands @ ..] = line.as_slice() else { return Some(()) };
        match &*self.env.atoms[name.atom].clone() {
            "define" => self.define(operands, span),
            "undef" => drop(operands.first().and_then(|it| self.state.macros.remove(&it.atom))),
            "if" | "ifdef" | "ifndef" => {
                self.frame.conditionals.push(Conditional { span, taken: false });
                self.open_group(&line, span);
            }
            "elif" | "elifdef" | "elifndef" | "else" => self.open_group(&line, span),
            "endif" => {
                if self.frame.conditionals.pop().is_none() {
                    self.complain(span, "this `#endif` has no `#if`".into());
                }
            }
            "include" | "include_next" if self.in_arguments => {
                self.complain(span, "`#include` stands inside a macro's arguments".into());
                return None;
            }
            "include" | "include_next" => {
                let Some((header, lookup)) = self.header_name(operands) else {
                    self.state.sources.incomplete = true;
                    self.complain(span, "`#include` needs \"name\" or <name>".into());
                    return self.between_items();
                };
                let next = name.atom == Atom::INCLUDE_NEXT && self.frame.depth > 0;
                if !self.include(&header, if next { Lookup::Next } else { lookup }, span) {
                    return self.between_items();
                }
            }
            "pragma" => self.pragma(operands),
            "error" => self.complain(span, spell(&line, self.env.atoms)),
            "line" => self.renumber(operands, span),
            _ if name.kind == Kind::Number => self.renumber(&line[1..], span),
            "warning" | "ident" | "sccs" | "assert" | "unassert" => {}
            unknown => {
                self.complain(span, format!("`#{unknown}` is not a known directive"));
                return self.between_items();
            }
        }
        Some(())
    }

    /// Succeeds if the output so far leaves no function or declaration open.
    fn between_items(&mut self) -> Option<()> {
        let tokens = &self.output.tokens;
        self.state.steps += tokens.len();
        (self.state.steps <= limits::TOKEN_STEPS).then_some(())?;
        let count = |brace| tokens.iter().filter(|token| token.atom == brace).count();
        let ended = |last: &Token| matches!(last.atom, Atom::SEMICOLON | Atom::CLOSE_BRACE);
        (tokens.last().is_none_or(ended) && count(Atom::OPEN_BRACE) <= count(Atom::CLOSE_BRACE))
            .then_some(())
    }

    fn take_line(&mut self) -> (Vec<Token>, Span) {
        let mut line = Vec::new();
        while let Some(token) = self.frame.peek()
            && (line.is_empty() || !token.has(Token::LINE_START))
        {
            line.push(token);
            self.frame.unread.start += 1;
        }
        let span = Span { end: line[line.len() - 1].end, ..line[0].span() };
        (line, span)
    }

    fn define(&mut self, operands: &[Token], span: Span) {
        let Some((name, rest)) = operands.split_first().filter(|(it, _)| it.kind == Kind::Word)
        else {
            return self.complain(span, "`#define` needs a name".into());
        };
        let system = self.state.sources.files[self.frame.file.index()].system;
        match Macro::parse(rest, system && !self.is_defined(Atom::NDEBUG)) {
            Ok(definition) => drop(self.state.macros.insert(name.atom, Arc::new(definition))),
            Err(reason) => {
                self.state.sources.incomplete = true;
                let name = &self.env.atoms[name.atom];
                self.complain(span, format!("the macro `{name}` is left undefined: {reason}"));
            }
        }
    }

    /// Goes on in the group that `line` opens if that is the one to read, and skips it if not.
    fn open_group(&mut self, line: &[Token], span: Span) {
        let name = self.env.atoms[line[1].atom].clone();
        let Some(&Conditional { taken, .. }) = self.frame.conditionals.last() else {
            return self.complain(span, format!("this `#{name}` has no `#if`"));
        };
        let defined = line.get(2).is_some_and(|operand| self.is_defined(operand.atom));
        let holds = !taken
            && match &*name {
                "else" => true,
                "ifdef" | "elifdef" => defined,
                "ifndef" | "elifndef" => !defined,
                _ => self.condition(&line[2..], span),
            };
        match self.frame.conditionals.last_mut() {
            Some(conditional) if holds => conditional.taken = true,
            _ => self.skip_group(),
        }
    }

    fn skip_group(&mut self) {
        let tokens = &self.frame.lexed.tokens[self.frame.unread.clone()];
        let mut depth = 0;
        let length = tokens.windows(2).position(|pair| {
            if !starts_directive(pair[0]) || pair[1].has(Token::LINE_START) {
                return false;
            }
            match &*self.env.atoms[pair[1].atom] {
                "if" | "ifdef" | "ifndef" => depth += 1,
                "elif" | "elifdef" | "elifndef" | "else" | "endif" if depth == 0 => return true,
                "endif" => depth -= 1,
                _ => {}
            }
            false
        });
        self.frame.unread.start += length.unwrap_or(tokens.len());
    }

    fn renumber(&mut self, operands: &[Token], span: Span) {
        let operands = self.expand_line(operands);
        let number = operands.first().and_then(|it| literal::integer(&self.env.atoms[it.atom]));
        let Some(number) = number.and_then(|it| u32::try_from(it.value).ok()) else {
            return self.complain(span, "`#line` needs a line number".into());
        };
        let renumbering = &mut self.state.renumbering;
        renumbering.shift = i64::from(number) - self.frame.lexed.line(span.end) - 1;
        if let Some(name) = operands.get(1).filter(|name| name.kind == Kind::String) {
            renumbering.name = Some(name.atom);
        }
    }
}
