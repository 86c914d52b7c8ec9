//! Statements and labels.

use super::{FunctionState, Parsed, Parser};
use crate::ast::{Expr, Extent, Label, LabelId, Loop, Stmt, Switch, SwitchLabels};
use crate::token::{Atom, Evaluation, Token};
use crate::{LoopSource, Span};

impl FunctionState {
    pub(super) fn forget_labels_from(&mut self, first: usize) {
        self.labels.truncate(first);
        self.label_names.retain(|_, label| label.0 < first);
    }

    fn new_label(&mut self, name: Atom) -> LabelId {
        self.labels.push(Label { name, placed: false, address_taken: false, cleanups: Vec::new() });
        LabelId(self.labels.len() - 1)
    }
}

impl Parser<'_> {
    /// Reads from `{` to `}` in the current scope.
    pub(super) fn block(&mut self) -> Parsed<Vec<Stmt>> {
        self.expect(Atom::OPEN_BRACE)?;
        let hidden_labels = self.local_labels()?;
        let mut statements = Vec::new();
        loop {
            self.labels(&mut statements)?;
            if self.eat(Atom::CLOSE_BRACE) {
                break;
            }
            if self.at >= self.tokens.len() {
                return self.expected("`}`");
            }
            if self.starts_declaration() {
                self.located(&mut statements, Self::local_declaration)?;
            } else if !self.static_assert()? {
                self.nested(|parser| parser.located(&mut statements, Self::statement))?;
            }
            if !self.lengths.is_empty() {
                return Err("an array of variable size stands where it is not modelled".into());
            }
        }
        for (name, hidden) in hidden_labels {
            self.function.label_names.remove(&name);
            self.function.label_names.extend(hidden.map(|label| (name, label)));
        }
        Ok(statements)
    }

    /// Reads `__label__` declarations, and gives what their names meant before.
    fn local_labels(&mut self) -> Parsed<Vec<(Atom, Option<LabelId>)>> {
        let mut hidden = Vec::new();
        while self.eat(Atom::LABEL) {
            while !self.eat(Atom::SEMICOLON) {
                let name = self.identifier()?;
                let label = self.function.new_label(name);
                hidden.push((name, self.function.label_names.insert(name, label)));
                self.eat(Atom::COMMA);
            }
        }
        Ok(hidden)
    }

    /// The statement that an `if`, a loop or a `switch` governs.
    fn substatement(&mut self) -> Parsed<Vec<Stmt>> {
        let mut statements = Vec::new();
        self.implicit_block(|parser| {
            parser.labels(&mut statements)?;
            if parser.peek() == Atom::ATTRIBUTE {
                parser.skip_attributes()?;
            }
            parser.nested(|parser| parser.located(&mut statements, Self::statement))
        })?;
        Ok(statements)
    }

    /// Since C99, a selection or a loop is a block, and so is each statement that it governs.
    fn implicit_block<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.context.is_c89 { read(self) } else { self.scoped(read) }
    }

    /// Puts a [`Stmt::Start`] before what `read` adds, if it adds anything.
    fn located(
        &mut self,
        into: &mut Vec<Stmt>,
        read: fn(&mut Self, &mut Vec<Stmt>) -> Parsed<()>,
    ) -> Parsed<()> {
        let (start, first) = (self.at, into.len());
        read(self, into)?;
        if into.len() > first {
            into.insert(first, Stmt::Start(Extent::new(start..self.at)));
        }
        Ok(())
    }

    fn statement(&mut self, into: &mut Vec<Stmt>) -> Parsed<()> {
        let statement = match self.keyword() {
            Atom::SEMICOLON => return self.expect(Atom::SEMICOLON),
            Atom::ASM => return self.asm_statement(into),
            Atom::OPEN_BRACE => self.scoped(Self::block).map(Stmt::Block),
            Atom::IF => self.implicit_block(Self::if_statement),
            Atom::SWITCH => self.implicit_block(Self::switch_statement),
            Atom::WHILE => self.implicit_block(Self::loop_statement),
            Atom::FOR => self.scoped(Self::loop_statement),
            Atom::DO => self.implicit_block(Self::do_statement),
            Atom::GOTO | Atom::BREAK | Atom::CONTINUE | Atom::RETURN => self.jump_statement(),
            _ => self.expression_statement(),
        };
        into.push(statement?);
        Ok(())
    }

    fn expression_statement(&mut self) -> Parsed<Stmt> {
        // An assert macro may expand to a whole statement.
        let is_macro = self.token().evaluation() != Evaluation::Argument;
        let expr = self.expression()?;
        if !self.eat(Atom::SEMICOLON) && !is_macro {
            return self.expected("`;`");
        }
        self.typing.value(expr).map(Stmt::Expr)
    }

    fn test(&mut self) -> Parsed<Expr> {
        let expr = self.expression()?;
        self.typing.condition(expr)
    }

    fn if_statement(&mut self) -> Parsed<Stmt> {
        self.at += 1;
        let condition = self.parenthesised(Self::test)?;
        let then = self.substatement()?;
        let otherwise = if self.eat(Atom::ELSE) { self.substatement()? } else { Vec::new() };
        Ok(Stmt::If(condition, then, otherwise))
    }

    fn loop_body(&mut self) -> Parsed<Vec<Stmt>> {
        self.function.loops += 1;
        let body = self.substatement();
        self.function.loops -= 1;
        body
    }

    fn loop_source(&self, start: usize, header: Span) -> LoopSource {
        let keyword = self.tokens[start];
        let statement = self.span(start..self.at);
        LoopSource {
            keyword: keyword.span(),
            header,
            statement,
            from_macro: keyword.has(Token::EXPANDED),
        }
    }

    /// `while` and `for`.
    fn loop_statement(&mut self) -> Parsed<Stmt> {
        let start = self.at;
        let is_for = self.advance().atom == Atom::FOR;
        self.expect(Atom::OPEN_PAREN)?;
        let mut statements = Vec::new();
        if is_for && self.starts_declaration() {
            self.local_declaration(&mut statements)?;
        } else if is_for && !self.eat(Atom::SEMICOLON) {
            statements.push(self.expression_statement()?);
        }
        let endless = is_for && self.peek() == Atom::SEMICOLON;
        let condition = if endless { Expr::truth(true) } else { self.test()? };
        let mut step = None;
        if is_for && self.expect(Atom::SEMICOLON).map(|()| self.peek() != Atom::CLOSE_PAREN)? {
            step = Some(self.expression().and_then(|step| self.typing.value(step))?);
        }
        self.expect(Atom::CLOSE_PAREN)?;
        let header = self.span(start..self.at);
        let scope = self.program.scopes.denotations();
        let clauses = self.loop_clauses(start);
        let body = self.loop_body()?;
        let source = self.loop_source(start, header);
        statements.push(Stmt::Loop(
            Loop { condition, step, body, tests_first: true, scope, source, clauses }.into(),
        ));
        Ok(Stmt::Block(statements))
    }

    fn do_statement(&mut self) -> Parsed<Stmt> {
        let start = self.at;
        let header = self.advance().span();
        let body = self.loop_body()?;
        self.expect(Atom::WHILE)?;
        let condition = self.parenthesised(Self::test)?;
        self.expect(Atom::SEMICOLON)?;
        let (scope, source) = (self.program.scopes.denotations(), self.loop_source(start, header));
        let repeats = condition.constant() != Some(0);
        let clauses = if repeats { self.loop_clauses(start) } else { Vec::new() };
        Ok(Stmt::Loop(
            Loop { condition, step: None, body, tests_first: false, scope, source, clauses }.into(),
        ))
    }

    fn switch_statement(&mut self) -> Parsed<Stmt> {
        self.at += 1;
        let value = self.parenthesised(Self::expression)?;
        let mut value = self.typing.promoted(value)?;
        if self.typing.is_opaque(&value) {
            value = self.typing.convert(value, &crate::types::Integer::INT128.into())?;
        }
        let ty = value.ty.integer().ok_or("a `switch` is not on an integer")?;
        self.function.switches.push((ty, SwitchLabels::default()));
        let body = self.substatement();
        let (_, labels) = self.function.switches.pop().ok_or_else(String::new)?;
        let mut ranges: Vec<_> = labels.cases.iter().map(|&(low, high, _)| (low, high)).collect();
        ranges.sort_unstable();
        if ranges.windows(2).any(|pair| pair[0].1 >= pair[1].0) {
            return Err("two cases of a `switch` have the same value".into());
        }
        Ok(Stmt::Switch(Switch { value, labels, body: body? }.into()))
    }

    fn jump_statement(&mut self) -> Parsed<Stmt> {
        let (in_loop, in_switch) = (self.function.loops > 0, !self.function.switches.is_empty());
        let statement = match self.advance().atom {
            Atom::GOTO if self.eat(Atom::STAR) => {
                Stmt::Block(vec![Stmt::Expr(self.test()?), Stmt::ComputedGoto])
            }
            Atom::GOTO => Stmt::Goto(self.label_use()?),
            Atom::BREAK if in_loop || in_switch => Stmt::Break,
            Atom::CONTINUE if in_loop => Stmt::Continue,
            Atom::RETURN if self.peek() == Atom::SEMICOLON => Stmt::Return(None),
            Atom::RETURN => {
                let value = self.expression()?;
                let result = self.function.result.clone().ok_or_else(String::new)?;
                Stmt::Return(Some(self.typing.convert(value, &result)?))
            }
            keyword => return Err(format!("`{}` stands outside a loop", self.text(keyword))),
        };
        self.expect(Atom::SEMICOLON).map(|()| statement)
    }

    pub(super) fn label_use(&mut self) -> Parsed<LabelId> {
        let name = self.identifier()?;
        let known = self.function.label_names.get(&name).copied();
        let label = known.unwrap_or_else(|| self.function.new_label(name));
        self.function.label_names.insert(name, label);
        Ok(label)
    }

    /// Reads the labels and annotations before a statement.
    fn labels(&mut self, into: &mut Vec<Stmt>) -> Parsed<()> {
        loop {
            self.annotations(into);
            if self.peek() == Atom::OPEN_BRACKET && !self.attributes_start_declaration()? {
                self.skip_attributes()?;
            }
            let label = match self.peek() {
                Atom::CASE | Atom::DEFAULT => self.switch_label()?,
                _ if self.token().is_identifier() && self.ahead(1) == Atom::COLON => {
                    self.label_use()?
                }
                _ => return Ok(()),
            };
            self.expect(Atom::COLON)?;
            let placed = &mut self.function.labels[label.0];
            if std::mem::replace(&mut placed.placed, true) {
                return Err(format!(
                    "the label `{}` is defined twice",
                    &self.context.atoms[placed.name]
                ));
            }
            placed.cleanups.clone_from(&self.function.cleanups);
            into.push(Stmt::Label(label));
        }
    }

    fn attributes_start_declaration(&mut self) -> Parsed<bool> {
        let start = self.at;
        self.skip_attributes()?;
        let declares = self.starts_declaration();
        self.at = start;
        Ok(declares)
    }

    fn switch_label(&mut self) -> Parsed<LabelId> {
        let keyword = self.advance().atom;
        let mut range = None;
        if keyword == Atom::CASE {
            let low = self.constant()?;
            range = low.zip(if self.eat(Atom::ELLIPSIS) { self.constant()? } else { low });
        }
        let label = self.function.new_label(keyword);
        let (ty, labels) =
            self.function.switches.last_mut().ok_or("a case stands outside a `switch`")?;
        match range.map(|(low, high)| (ty.ir().wrap(low), ty.ir().wrap(high))) {
            _ if keyword == Atom::DEFAULT => labels.default = Some(label),
            Some((low, high)) if low > high => {}
            Some((low, high)) => labels.cases.push((low, high, label)),
            None => labels.unknown.push(label),
        }
        Ok(label)
    }
}
