//! What the definition of an assert macro does with its condition.

use super::Preprocessor;
use super::definition::{Macro, Part, Piece};
use crate::NoteKind;
use crate::token::{Atom, Evaluation, Token};

impl Preprocessor<'_> {
    /// Absent where the macro is to be expanded like any other.
    pub(super) fn assert_evaluation(
        &mut self,
        name: Token,
        definition: &Macro,
    ) -> Option<Evaluation> {
        let is_assert = |name| self.env.asserts.contains(&name);
        let body = &definition.body;
        let first = body.first().map(|piece| piece.token.atom);
        if !is_assert(name.atom) || first.is_some_and(|it| it != name.atom && is_assert(it)) {
            return None;
        }
        let is_condition = |piece: &Piece| match piece.part {
            Part::Parameter(index) => index == 0 && !piece.stringified,
            Part::Optional(_) => true,
            Part::Token => false,
        };
        let counts = [Atom::INCREMENT, Atom::DECREMENT, Atom::PLUS_ASSIGN, Atom::MINUS_ASSIGN];
        if body.iter().any(|piece| counts.contains(&piece.token.atom)) {
            let text = &self.env.atoms[name.atom];
            let message =
                format!("`{text}` is read as ordinary code, because it changes a variable");
            self.note(NoteKind::DroppedCheck, body[0].token.span(), message);
            return None;
        }
        let leads_in = |piece: &&Piece| {
            let text = &*self.env.atoms[piece.token.atom];
            matches!(text, "do" | "{" | "(" | ")" | "if" | "!" | "void" | "__builtin_expect")
        };
        let starts_with_it = body.iter().find(|piece| !leads_in(piece)).is_some_and(is_condition);
        Some(match body.iter().filter(|piece| is_condition(piece)).count() {
            0 if definition.parameters.is_some() => Evaluation::Never,
            1.. if definition.standard => Evaluation::Once,
            1 if starts_with_it => Evaluation::Once,
            _ => Evaluation::Unknown,
        })
    }
}
