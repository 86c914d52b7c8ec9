//! The condition of an `#if`, computed in `intmax_t` and `uintmax_t`.

use super::Preprocessor;
use crate::token::{Atom, Interner, Kind, Token, literal};
use crate::{Span, limits};

impl Preprocessor<'_> {
    pub(super) fn condition(&mut self, tokens: &[Token], span: Span) -> bool {
        self.in_condition = true;
        let tokens = self.expand_line(tokens);
        self.in_condition = false;
        let unsigned_char = self.env.options.target.unsigned_char;
        let mut reader = Reader { tokens: &tokens, atoms: self.env.atoms, unsigned_char, depth: 0 };
        let value = reader.expression(0, true).filter(|_| reader.tokens.is_empty());
        if value.is_none() {
            self.complain(span, "this condition has no value, and is taken as false".into());
        }
        value.is_some_and(|value| value.bits != 0)
    }
}

#[derive(Clone, Copy)]
struct Value {
    bits: i64,
    unsigned: bool,
}

impl Value {
    fn signed(bits: impl Into<i64>) -> Self {
        Self { bits: bits.into(), unsigned: false }
    }

    fn widened(self, unsigned: bool) -> i128 {
        if unsigned { (self.bits as u64).into() } else { self.bits.into() }
    }
}

struct Reader<'a> {
    tokens: &'a [Token],
    atoms: &'a Interner,
    unsigned_char: bool,
    depth: usize,
}

impl Reader<'_> {
    fn expect(&mut self, atom: Atom) -> Option<()> {
        (self.tokens.split_off_first()?.atom == atom).then_some(())
    }

    /// Reads operators that bind at least as tightly as `least`. Only `live` ones can fail.
    fn expression(&mut self, least: u8, live: bool) -> Option<Value> {
        self.depth += 1;
        (self.depth <= limits::MACRO_NESTING).then_some(())?;
        let mut left = self.operand(live)?;
        while let Some(operator) = self.tokens.first().map(|token| token.atom)
            && let Some(level) = precedence(operator).filter(|&level| level >= least)
        {
            self.expect(operator)?;
            let holds = left.bits != 0;
            left = if operator == Atom::QUESTION {
                let then = self.expression(0, live && holds)?;
                self.expect(Atom::COLON)?;
                let otherwise = self.expression(level, live && !holds)?;
                let bits = if holds { then.bits } else { otherwise.bits };
                Value { bits, unsigned: then.unsigned || otherwise.unsigned }
            } else {
                let decided = operator == if holds { Atom::OR } else { Atom::AND };
                apply(operator, left, self.expression(level + 1, live && !decided)?, live)?
            };
        }
        self.depth -= 1;
        Some(left)
    }

    fn operand(&mut self, live: bool) -> Option<Value> {
        let token = self.tokens.split_off_first()?;
        let text = &*self.atoms[token.atom];
        match (token.kind, token.atom) {
            (Kind::Word, _) => Some(Value::signed(0)),
            (Kind::Character, _) => literal::character(text, self.unsigned_char).map(|bits| {
                let is_char = text.starts_with('\'') && u8::try_from(bits).is_ok();
                Value {
                    bits,
                    unsigned: text.starts_with(['u', 'U']) || is_char && self.unsigned_char,
                }
            }),
            (Kind::Number, _) => literal::integer(text).map(|number| {
                let bits = number.value as i64;
                Value { bits, unsigned: number.unsigned || bits < 0 }
            }),
            (_, Atom::OPEN_PAREN) => {
                let value = self.expression(0, live)?;
                self.expect(Atom::CLOSE_PAREN).map(|()| value)
            }
            (_, Atom::PLUS | Atom::MINUS | Atom::TILDE | Atom::BANG) => {
                let value = self.expression(u8::MAX, live)?;
                Some(match token.atom {
                    Atom::MINUS => Value { bits: value.bits.wrapping_neg(), ..value },
                    Atom::TILDE => Value { bits: !value.bits, ..value },
                    Atom::BANG => Value::signed(value.bits == 0),
                    _ => value,
                })
            }
            _ => None,
        }
    }
}

fn precedence(operator: Atom) -> Option<u8> {
    match operator {
        Atom::COMMA => Some(0),
        Atom::QUESTION => Some(1),
        _ => operator.precedence(),
    }
}

fn apply(operator: Atom, left: Value, right: Value, live: bool) -> Option<Value> {
    let unsigned = left.unsigned || right.unsigned;
    let (a, b) = (left.widened(unsigned), right.widened(unsigned));
    let truth = |holds: bool| Some(Value::signed(holds));
    let result = match operator {
        Atom::COMMA => return Some(right),
        Atom::OR => return truth(a != 0 || b != 0),
        Atom::AND => return truth(a != 0 && b != 0),
        Atom::EQUAL => return truth(a == b),
        Atom::NOT_EQUAL => return truth(a != b),
        Atom::LESS => return truth(a < b),
        Atom::GREATER => return truth(a > b),
        Atom::LESS_EQUAL => return truth(a <= b),
        Atom::GREATER_EQUAL => return truth(a >= b),
        Atom::SHIFT_LEFT | Atom::SHIFT_RIGHT => {
            let (value, count) = (left.widened(left.unsigned), right.widened(right.unsigned));
            let leftwards = (operator == Atom::SHIFT_LEFT) == (count >= 0);
            let count = count.abs().min(64);
            let bits = if leftwards { value << count } else { value >> count } as i64;
            return Some(Value { bits, ..left });
        }
        Atom::BAR => a | b,
        Atom::CARET => a ^ b,
        Atom::AMPERSAND => a & b,
        Atom::PLUS => a + b,
        Atom::MINUS => a - b,
        Atom::STAR => a.wrapping_mul(b),
        _ if b == 0 => (!live).then_some(0)?,
        Atom::SLASH => a / b,
        _ => a % b,
    };
    Some(Value { bits: result as i64, unsigned })
}
