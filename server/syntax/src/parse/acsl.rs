//! ACSL `assert` clauses, as checks over integers that do not wrap.

use holds_ir::{CheckKind, Comparison};

use super::expression::comparison;
use super::{Mode, Parsed, Parser};
use crate::ast::{Check, Expr, ExprKind, Stmt};
use crate::preprocess::Clause;
use crate::token::{Atom, Evaluation, Kind};
use crate::types::Type;
use crate::{CheckSource, NoteKind};

/// Continues [`Atom::precedence`] for the operators that only ACSL has.
pub fn precedence(operator: Atom) -> Option<u8> {
    match operator {
        Atom::IFF => Some(2),
        Atom::IMPLIES => Some(3),
        Atom::XOR => Some(5),
        _ => None,
    }
}

impl<'a> Parser<'a> {
    /// Adds the checks of the annotations that stand before the next token.
    pub(super) fn annotations(&mut self, into: &mut Vec<Stmt>) {
        let clauses = &self.output.clauses;
        let first = clauses.partition_point(|clause| clause.before < self.at);
        for (index, clause) in clauses.iter().enumerate().skip(first) {
            if clause.before != self.at || self.typing.mathematical {
                break;
            }
            if std::mem::replace(&mut self.clauses_read[index], true) {
                continue;
            }
            match self.clause(clause) {
                Ok(check) => into.push(Stmt::Expr(check)),
                Err(reason) => self.drop_clause(clause, &reason),
            }
        }
    }

    pub(super) fn drop_clause(&mut self, clause: &Clause, reason: &str) {
        let message = format!("this ACSL assert is not checked: {reason}");
        self.note(NoteKind::DroppedCheck, clause.span, message);
    }

    fn clause(&mut self, clause: &'a Clause) -> Parsed<Expr> {
        for token in clause.tokens.iter().filter(|token| token.kind == Kind::Word) {
            let word = self.text(token.atom);
            if word.starts_with('\\') && !super::primary::is_predefined(word) {
                return Err(format!("`{word}` is not supported"));
            }
        }
        if clause.tokens.iter().any(|token| token.atom == Atom::OPEN_BRACE) {
            return Err("`{` is not supported".into());
        }
        let outer = (self.tokens, self.at, self.function.labels.len());
        (self.tokens, self.at, self.typing.mathematical) = (&clause.tokens, 0, true);
        let predicate = self.in_mode(Mode { strict: true, constant: false }, |parser| {
            let predicate = parser.assignment()?;
            parser.expect(Atom::SEMICOLON)?;
            parser.typing.condition(predicate)
        });
        (self.tokens, self.at, self.typing.mathematical) = (outer.0, outer.1, false);
        self.function.forget_labels_from(outer.2);
        self.lengths.clear();
        let condition = predicate?;
        if condition.has_effects {
            return Err("it has a call or another effect, or reads what is not modelled".into());
        }
        let source = CheckSource { span: clause.span, text: clause.text.clone() };
        let check =
            Check { kind: CheckKind::Assert, condition, evaluation: Evaluation::Once, source };
        Ok(Expr::new(ExprKind::Check(check.into()), Type::void()))
    }

    /// Reads a comparison or a logical connective, and its right operand.
    pub(super) fn acsl_operator(&mut self, left: Expr, level: u8) -> Parsed<Expr> {
        if comparison(self.peek()).is_some() {
            return self.chain(left);
        }
        let operator = self.advance().atom;
        let right = self.nested(|it| it.binary(level + u8::from(operator != Atom::IMPLIES)))?;
        let typing = &mut self.typing;
        match operator {
            Atom::AND => typing.and(left, right),
            Atom::OR => typing.or(left, right),
            Atom::IMPLIES => typing.not(left).and_then(|left| typing.or(left, right)),
            _ => {
                let op =
                    if operator == Atom::IFF { Comparison::Equal } else { Comparison::NotEqual };
                let (left, right) = (typing.not(left)?, typing.not(right)?);
                typing.compare(op, left, right)
            }
        }
    }

    /// `a < b <= c` means `a < b && b <= c`.
    fn chain(&mut self, mut left: Expr) -> Parsed<Expr> {
        let mut all: Option<Expr> = None;
        let start = self.at;
        while let Some(op) = comparison(self.peek()) {
            self.at += 1;
            let right = self.binary(Atom::SHIFT_LEFT.precedence().unwrap_or(0))?;
            // The middle operand is copied, so nested chains could grow without bound.
            let chained = comparison(self.peek()).is_some();
            if chained
                && self.tokens[start + 1..self.at].len()
                    > crate::limits::IR_EXPRESSION_DEPTH as usize / 2
            {
                return Err("a chain of comparisons is too long".into());
            }
            let link =
                self.typing.compare(op, std::mem::replace(&mut left, right.clone()), right)?;
            all = Some(match all {
                Some(earlier) => self.typing.and(earlier, link)?,
                None => link,
            });
        }
        Ok(all.unwrap_or(left))
    }
}
