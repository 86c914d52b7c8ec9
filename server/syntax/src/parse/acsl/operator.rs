//! The connectives of ACSL, and its chains of comparisons.

use holds_ir::Comparison;

use crate::ast::Expr;
use crate::limits;
use crate::parse::expression::comparison;
use crate::parse::{Parsed, Parser};
use crate::token::Atom;

/// Continues [`Atom::precedence`] for the operators that only ACSL has.
pub fn precedence(operator: Atom) -> Option<u8> {
    match operator {
        Atom::IFF => Some(2),
        Atom::IMPLIES => Some(3),
        Atom::XOR => Some(5),
        _ => None,
    }
}

impl Parser<'_> {
    /// Reads a comparison or a logical connective, and its right operand.
    pub(in crate::parse) fn acsl_operator(&mut self, left: Expr, level: u8) -> Parsed<Expr> {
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
            if chained && self.tokens[start + 1..self.at].len() > limits::COMPARISON_CHAIN_TOKENS {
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
