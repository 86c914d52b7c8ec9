//! `asm` statements, which may write their outputs and whatever their pointers reach.

use super::{Parsed, Parser};
use crate::ast::{Expr, Linkage, Stmt, StringLiteral};
use crate::token::{Atom, Kind};
use crate::types::Type;

/// What could be a symbol's name in assembler text.
pub fn words(template: &StringLiteral) -> Vec<String> {
    let text: String = template.units.iter().map(|&unit| char::from(unit as u8)).collect();
    text.split(|it: char| !it.is_ascii_alphanumeric() && it != '_').map(String::from).collect()
}

impl Parser<'_> {
    pub(super) fn asm_statement(&mut self, into: &mut Vec<Stmt>) -> Parsed<()> {
        self.at += 1;
        while matches!(self.peek(), Atom::VOLATILE | Atom::INLINE | Atom::GOTO) {
            self.at += 1;
        }
        self.expect(Atom::OPEN_PAREN)?;
        let template = self.string_literal()?;
        let (mut operands, mut labels) = (Vec::new(), Vec::new());
        for section in 0..4 {
            if !self.eat(Atom::COLON) {
                break;
            }
            while !matches!(self.peek(), Atom::COLON | Atom::CLOSE_PAREN) {
                match section {
                    0 | 1 => operands.push(self.asm_operand(section == 0)?),
                    2 => drop(self.string_literal()?),
                    _ => labels.push(self.label_use()?),
                }
                self.eat(Atom::COMMA);
            }
        }
        self.expect(Atom::CLOSE_PAREN)?;
        self.expect(Atom::SEMICOLON)?;
        for word in words(&template) {
            // The assembler can reach a static function or object by its name.
            if let Some(&id) = self.program.linked.get(word.as_str())
                && self.entity(id).linkage == Linkage::Internal
            {
                operands.push(self.typing.address(self.designate(id))?);
            }
        }
        into.push(Stmt::Expr(Expr::unmodelled_write("asm", operands, Type::void())));
        into.push(Stmt::MayGoto(labels));
        Ok(())
    }

    fn asm_operand(&mut self, is_output: bool) -> Parsed<Expr> {
        if self.token().kind != Kind::String {
            self.skip_brackets()?;
        }
        let in_memory = self.string_literal()?.units.contains(&u32::from('m'));
        let operand = self.parenthesised(Self::expression)?;
        if is_output || in_memory && operand.is_lvalue() {
            return self.typing.address(operand);
        }
        self.typing.value(operand)
    }
}
