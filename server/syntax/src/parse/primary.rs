//! Names, literals, parentheses, statement expressions and `_Generic`.

use std::sync::Arc;

use super::scope::Binding;
use super::{Parsed, Parser};
use crate::ast::{Expr, ExprKind, Stmt, StringLiteral};
use crate::token::literal::{self, Encoding};
use crate::token::{Atom, Kind};
use crate::types::{Floating, Integer, Length, Rank, Shape, Type};

/// Whether the name has a value without a declaration.
pub fn is_predefined(name: &str) -> bool {
    matches!(name, "true" | "false" | "nullptr" | "\\true" | "\\false" | "\\null")
        || names_function(name)
}

fn names_function(name: &str) -> bool {
    matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__")
}

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Parsed<Expr> {
        if self.typing.mathematical
            && let Some(term) = self.acsl_primary()?
        {
            return Ok(term);
        }
        match (self.token().kind, self.peek()) {
            (_, Atom::OPEN_PAREN) if self.ahead(1) == Atom::OPEN_BRACE => {
                self.parenthesised(|parser| parser.scoped(Self::statement_expression))
            }
            (_, Atom::OPEN_PAREN) => self.parenthesised(Self::expression),
            (_, Atom::GENERIC) => self.generic_selection(),
            (Kind::Number, _) => self.number(),
            (Kind::Character, _) => self.character(),
            (Kind::String | Kind::Timestamp, _) => self.string_literal().map(|it| self.string(it)),
            _ if self.token().is_identifier() => self.named(),
            _ => self.expected("an expression"),
        }
    }

    fn named(&mut self) -> Parsed<Expr> {
        if self.ahead(1) == Atom::OPEN_PAREN
            && let Some(special) = self.special_call()?
        {
            return Ok(special);
        }
        let name = self.advance().atom;
        if self.peek() == Atom::OPEN_PAREN && self.binding(name).is_none() {
            return self.implicit_function(name);
        }
        self.name(name)
    }

    pub(super) fn name(&mut self, name: Atom) -> Parsed<Expr> {
        let text = self.text(name);
        match self.binding(name).cloned() {
            Some(Binding::Variable(id)) => Ok(self.typing.variable(id)),
            Some(Binding::Allocated(id, ty)) => {
                Ok(Expr::new(ExprKind::Deref(self.typing.read(id).into()), ty))
            }
            Some(Binding::Entity(id)) => Ok(self.designate(id)),
            Some(Binding::Constant(value, ty)) => Ok(Expr::int(value, ty)),
            Some(Binding::Typedef(_)) => Err(format!("the type `{text}` is used as a value")),
            None if let Some(value) = self.predefined(text) => Ok(value),
            None if self.mode.strict => Err(format!("`{text}` is not declared")),
            None | Some(Binding::Unknown) => {
                // A declaration that is out of sight may give the name of a function defined later.
                self.function.undeclared.push(name);
                Ok(Expr::unmodelled("an undeclared name", Vec::new(), Type::opaque()))
            }
        }
    }

    fn predefined(&self, name: &str) -> Option<Expr> {
        let null = || Expr::new(ExprKind::Int(0), Type::void().pointer());
        let complete = !self.is_incomplete();
        match name {
            "\\true" | "\\false" => Some(Expr::truth(name == "\\true")),
            "true" | "false" if complete => Some(Expr::int((name == "true").into(), Integer::BOOL)),
            "nullptr" | "\\null" => Some(null()),
            _ if names_function(name) => {
                let units = self.text(self.function.owner?).bytes().map(u32::from).collect();
                Some(self.string(StringLiteral { units, encoding: Encoding::Narrow, known: true }))
            }
            _ => None,
        }
    }

    fn number(&mut self) -> Parsed<Expr> {
        let token = self.advance();
        let text = self.text(token.atom);
        if let Some(number) = literal::integer(text) {
            let types = &self.typing.types;
            let (may_be_signed, may_be_unsigned) =
                (!number.unsigned, number.unsigned || !number.decimal);
            let mut candidates = [Rank::Int, Rank::Long, Rank::LongLong][number.longs..]
                .iter()
                .flat_map(|&rank| [types.integer(rank, true), types.integer(rank, false)])
                .filter(|ty| if ty.signed { may_be_signed } else { may_be_unsigned });
            // gcc gives a decimal constant that is too large for `long long` its widest signed type.
            let widest = types.integer_of(2 * types.word_bits(), true);
            let ty = candidates.find(|ty| ty.holds(number.value.into())).unwrap_or(widest);
            return Ok(Expr::int(number.value.into(), ty));
        }
        let number = literal::float(text).ok_or_else(|| format!("`{text}` is not a number"))?;
        let ty: Type = match number.suffix.as_str() {
            "f32" => Shape::Float(Floating::Float32).into(),
            "f32x" => Shape::Float(Floating::Float32x).into(),
            "f64" => Shape::Float(Floating::Float64).into(),
            "f64x" => Shape::Float(Floating::Float64x).into(),
            "" => Shape::Float(Floating::Double).into(),
            "f" => Shape::Float(Floating::Float).into(),
            "l" | "w" => Shape::Float(Floating::LongDouble).into(),
            "q" | "f128" => Shape::Float(Floating::Quad).into(),
            _ => Type::opaque(),
        };
        Ok(match number.value {
            Some(value) => Expr::new(ExprKind::Float(value), ty),
            None => Expr::unmodelled("a floating constant", Vec::new(), ty),
        })
    }

    fn character(&mut self) -> Parsed<Expr> {
        let token = self.advance();
        let text = self.text(token.atom);
        let value = literal::character(text, self.typing.types.target.unsigned_char);
        let ty = match Encoding::of(text) {
            Encoding::Narrow if text.starts_with('u') => Integer::new(Rank::Char, 8, false),
            Encoding::Narrow => Integer::INT,
            wide => self.code_unit(wide),
        };
        Ok(Expr::int(value.ok_or_else(|| format!("{text} is not a character"))?.into(), ty))
    }

    fn code_unit(&self, encoding: Encoding) -> Integer {
        match encoding {
            Encoding::Narrow => self.typing.types.char(),
            Encoding::Utf16 => Integer::new(Rank::Short, 16, false),
            Encoding::Utf32 => Integer::new(Rank::Int, 32, false),
            Encoding::Wide => Integer::INT,
        }
    }

    /// Reads adjacent string literals as one.
    pub(super) fn string_literal(&mut self) -> Parsed<StringLiteral> {
        let start = self.at;
        while matches!(self.token().kind, Kind::String | Kind::Timestamp) {
            self.at += 1;
        }
        if self.at == start {
            return self.expected("a string");
        }
        let parts = &self.tokens[start..self.at];
        let mut encodings = parts.iter().map(|part| Encoding::of(self.text(part.atom)));
        let encoding = encodings.find(|&it| it != Encoding::Narrow).unwrap_or(Encoding::Narrow);
        let mut units = Vec::new();
        for part in parts {
            let more = literal::units(self.text(part.atom), encoding);
            units.extend(more.ok_or("a string has a malformed escape")?);
        }
        Ok(StringLiteral { units, encoding, known: parts.iter().all(|it| it.kind == Kind::String) })
    }

    fn string(&self, literal: StringLiteral) -> Expr {
        let length = Length::Fixed(literal.units.len() as u64 + 1);
        let ty = Type::from(self.code_unit(literal.encoding)).array(length);
        Expr::new(ExprKind::String(Arc::new(literal)), ty)
    }

    fn statement_expression(&mut self) -> Parsed<Expr> {
        if self.function.result.is_none() {
            return Err("a statement expression stands outside a function".into());
        }
        let lengths = std::mem::take(&mut self.lengths);
        let deepest = std::mem::take(&mut self.deepest);
        let mut statements = self.block()?;
        let depth = self.deepest.saturating_sub(self.nesting);
        self.deepest = self.deepest.max(deepest);
        self.lengths = lengths;
        let last = match statements.pop_if(|last| matches!(last, Stmt::Expr(_))) {
            Some(Stmt::Expr(last)) => Some(Box::new(last)),
            _ => None,
        };
        let ty = last.as_ref().map_or_else(Type::void, |last| last.ty.clone());
        let expr = Expr::new(ExprKind::Statements(statements, last), ty);
        Ok(Expr { depth: depth.max(expr.depth), ..expr })
    }

    fn generic_selection(&mut self) -> Parsed<Expr> {
        self.at += 1;
        self.expect(Atom::OPEN_PAREN)?;
        let control = self.assignment()?;
        let is_bit_field = control.bit_field().is_some();
        let control = self.typing.value(control)?.ty;
        let (mut chosen, mut default) = (None, None);
        let mut known = control.is_fully_known() && !is_bit_field;
        while self.eat(Atom::COMMA) {
            let ty = if self.eat(Atom::DEFAULT) { None } else { Some(self.type_name()?) };
            self.expect(Atom::COLON)?;
            let branch = Some(self.assignment()?);
            match ty {
                None => default = branch,
                Some(ty) if ty.compatible(&control, !Type::MAY_ALIAS) => chosen = branch,
                Some(ty) => known &= chosen.is_some() || ty.is_fully_known(),
            }
        }
        self.expect(Atom::CLOSE_PAREN)?;
        let selected = chosen.or(default).filter(|_| known);
        selected.ok_or_else(|| "it is not known what a `_Generic` selects".into())
    }
}
