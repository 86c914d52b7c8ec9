//! Calls that are known by name: checks, assumptions and inputs.

use holds_ir::CheckKind;

use super::builtin::builtin;
use super::scope::Binding;
use super::{Mode, Parsed, Parser};
use crate::NoteKind;
use crate::ast::{Check, Defined, Expr, ExprKind};
use crate::token::{Atom, Evaluation, Interner, Token, closing};
use crate::types::{Floating, Integer, Rank, Shape, Signature, Type};

const INPUT_PREFIX: &str = "__VERIFIER_nondet_";

/// Whether calls of this function have a meaning of their own, so that its body does not count.
pub fn is_known_by_name(name: &str) -> bool {
    matches!(name, "assert" | "__VERIFIER_assert" | "__VERIFIER_error" | "reach_error")
}

/// Whether calls of this function have a meaning of their own unless the unit defines it.
fn is_known_if_undefined(name: &str) -> bool {
    name == "__VERIFIER_assume" || name.starts_with(INPUT_PREFIX)
}

/// Those of such functions that the tokens appear to define.
pub fn overridden(tokens: &[Token], atoms: &Interner) -> Vec<Atom> {
    let has_body = |name: usize| {
        let after = closing(tokens, name + 1).and_then(|close| tokens.get(close + 1));
        after.is_some_and(|it| it.atom == Atom::OPEN_BRACE)
    };
    let defined = tokens.windows(2).enumerate().filter(|&(index, pair)| {
        pair[1].atom == Atom::OPEN_PAREN
            && is_known_if_undefined(&atoms[pair[0].atom])
            && has_body(index)
    });
    defined.map(|(_, pair)| pair[0].atom).collect()
}

impl Parser<'_> {
    pub(super) fn check_kind(&self, name: Atom) -> Option<CheckKind> {
        match name {
            Atom::VERIFIER_ERROR | Atom::REACH_ERROR => Some(CheckKind::Error),
            _ => self.context.asserts.contains(&name).then_some(CheckKind::Assert),
        }
    }

    /// Reads the call that starts here if it is not an ordinary one.
    pub(super) fn special_call(&mut self) -> Parsed<Option<Expr>> {
        let token = self.token();
        let name = self.text(token.atom);
        let ty = match self.binding(token.atom) {
            _ if token.evaluation() != Evaluation::Argument => {
                return self.assert_macro().map(Some);
            }
            Some(Binding::Entity(id)) => Some(&self.program.entities[id.0].ty),
            Some(_) => return Ok(None),
            None => None,
        };
        let signature = ty.and_then(Type::signature).cloned();
        if ty.is_some() && signature.is_none() {
            return Ok(None);
        }
        if is_known_if_undefined(name) {
            let entity = self.program.linked.get(name).map(|id| &self.program.entities[id.0]);
            if entity.is_some_and(|it| matches!(it.definition, Defined::Function))
                || self.overridden.contains(&token.atom)
            {
                return Ok(None);
            }
            self.program.taken_as_undefined.insert((self.program.item_count, token.atom));
        }
        let signature = signature.as_deref();
        Ok(Some(if let Some(kind) = self.check_kind(token.atom) {
            self.check_call(kind, signature)?
        } else if matches!(name, "__VERIFIER_assume" | "__builtin_assume") {
            self.at += 1;
            let condition = self.parenthesised(|parser| parser.condition_argument(signature))?;
            // The operand of `__builtin_assume` is not evaluated.
            match name == "__builtin_assume" && condition.has_effects {
                true => Expr::nothing(),
                false => Expr::new(ExprKind::Assume(condition.into()), Type::void()),
            }
        } else if let Some(suffix) = name.strip_prefix(INPUT_PREFIX) {
            let ty =
                signature.map_or_else(|| self.input_type(suffix), |it| it.result.unqualified());
            let input = match ty.is_scalar() {
                true => Expr::new(ExprKind::Input, ty),
                false => Expr::unmodelled("an input of this type", Vec::new(), ty),
            };
            self.at += 1;
            self.arguments()?.into_iter().fold(input, |rest, argument| argument.then(rest))
        } else if let Some(builtin) = builtin(name).filter(|_| ty.is_none()) {
            self.at += 1;
            self.builtin_call(name, builtin)?
        } else {
            return Ok(None);
        }))
    }

    /// A function that takes the condition converts it first.
    fn condition_argument(&mut self, signature: Option<&Signature>) -> Parsed<Expr> {
        let mut condition = self.assignment()?;
        if let Some(ty) = signature.and_then(|it| it.parameters.as_ref()?.first()) {
            condition = self.typing.convert(condition, ty)?;
        }
        self.typing.condition(condition)
    }

    fn check_call(&mut self, kind: CheckKind, signature: Option<&Signature>) -> Parsed<Expr> {
        let start = self.at;
        self.at += 2;
        let mut condition = match kind {
            CheckKind::Error => Expr::truth(false),
            _ => self.condition_argument(signature)?,
        };
        let mut first = kind == CheckKind::Error && self.peek() != Atom::CLOSE_PAREN;
        while std::mem::take(&mut first) || self.eat(Atom::COMMA) {
            let other = self.assignment()?;
            if other.has_effects {
                condition = other.then(condition);
                self.within_nesting(condition.depth)?;
            }
        }
        self.expect(Atom::CLOSE_PAREN)?;
        Ok(self.check(start, kind, condition))
    }

    fn assert_macro(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let Some(close) = closing(self.tokens, start + 1) else {
            return Err(format!("`{}(` is not closed", self.text(self.peek())));
        };
        let compiled_away = self.token().evaluation() == Evaluation::Never;
        let (labels, lengths) = (self.function.labels.len(), self.lengths.len());
        self.at += 2;
        let mode = Mode { strict: compiled_away || self.mode.strict, ..self.mode };
        let condition = self.in_mode(mode, |parser| {
            let condition = parser.condition_argument(None)?;
            if parser.at == close || parser.peek() == Atom::COMMA {
                Ok(condition)
            } else {
                parser.expected("`)`")
            }
        });
        self.at = close + 1;
        match condition {
            Ok(condition) => Ok(self.check(start, CheckKind::Assert, condition)),
            Err(reason) if compiled_away && labels == self.function.labels.len() => {
                self.lengths.truncate(lengths);
                let message = format!("this assert is compiled away, and is not checked: {reason}");
                self.note(NoteKind::DroppedCheck, self.span(start..self.at), message);
                Ok(Expr::nothing())
            }
            Err(reason) => Err(reason),
        }
    }

    /// The check whose text runs from `start` to here.
    fn check(&self, start: usize, kind: CheckKind, condition: Expr) -> Expr {
        let evaluation = self.tokens[start].evaluation();
        let source = self.check_source(kind, start..self.at);
        Expr::new(
            ExprKind::Check(Check { kind, condition, evaluation, source }.into()),
            Type::void(),
        )
    }

    fn input_type(&self, suffix: &str) -> Type {
        let types = &self.typing.types;
        let integer = |rank| types.integer(rank, !suffix.starts_with('u')).into();
        match suffix {
            "bool" | "_Bool" => Integer::BOOL.into(),
            "char" => types.char().into(),
            "schar" | "uchar" | "u8" => integer(Rank::Char),
            "short" | "ushort" | "u16" => integer(Rank::Short),
            "int" | "uint" | "unsigned" | "u32" => integer(Rank::Int),
            "long" | "ulong" => integer(Rank::Long),
            "longlong" | "ulonglong" | "u64" | "loff_t" => integer(Rank::LongLong),
            "int128" | "uint128" => integer(Rank::Int128),
            "size_t" => types.size_t().into(),
            "float" => Shape::Float(Floating::Float).into(),
            "double" => Shape::Float(Floating::Double).into(),
            "pointer" => Type::void().pointer(),
            "pchar" | "charp" => Type::from(types.char()).pointer(),
            _ => Type::opaque(),
        }
    }
}
