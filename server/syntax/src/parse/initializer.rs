//! Initialisers: designators, ranges and elided braces, flattened to entries.

use super::filling::{Filling, Level};
use super::{Parsed, Parser};
use crate::ast::{Entry, Expr, ExprKind, Initializer};
use crate::token::Atom;
use crate::types::{Length, Shape, Type};

impl Initializer {
    /// Sets a whole object to a value of its type.
    pub(super) fn of(value: Expr) -> Self {
        let entry = Entry { path: Vec::new(), offset: 0, ty: value.ty.clone(), value: 0 };
        Self { values: vec![value], entries: vec![entry] }
    }
}

/// A designator `[first ... last]`: its depth, and how many elements follow the first.
type Range = (usize, u64);

impl Parser<'_> {
    /// Completes `ty` if it is an array without a length.
    pub(super) fn initializer(&mut self, ty: &mut Type) -> Parsed<Initializer> {
        let mut filling = Filling::default();
        if self.peek() == Atom::OPEN_BRACE {
            self.braced(&mut filling, ty.clone(), 0)?;
        } else {
            let value = self.assignment()?;
            self.set(&mut filling, ty.clone(), 0, value)?;
        }
        if let Shape::Array(element, Length::Incomplete) = &ty.shape {
            *ty = Type::clone(element).array(Length::Fixed(filling.length));
        }
        if ty.is_array() && self.typing.types.size(ty).is_none() {
            return Err("an array cannot have this initialiser".into());
        }
        Ok(filling.finish())
    }

    fn braced(&mut self, filling: &mut Filling, ty: Type, offset: u64) -> Parsed<()> {
        if self.typing.types.is_opaque(&ty) {
            let mut operands = Vec::new();
            self.opaque_list(&mut operands)?;
            let value = Expr::unmodelled("an initialiser of unknown type", operands, ty.clone());
            return self.set(filling, ty, offset, value);
        }
        self.expect(Atom::OPEN_BRACE)?;
        filling.clear_current(&self.typing.types)?;
        let base = filling.levels.len();
        if ty.is_scalar() {
            match self.peek() {
                Atom::OPEN_BRACE => self.nested(|parser| parser.braced(filling, ty, offset))?,
                Atom::CLOSE_BRACE => self.set(filling, ty, offset, Expr::truth(false))?,
                _ => self.assignment().and_then(|value| self.set(filling, ty, offset, value))?,
            }
            self.eat(Atom::COMMA);
            return self.expect(Atom::CLOSE_BRACE);
        }
        filling.levels.push(Level { ty, offset, index: 0 });
        while !self.eat(Atom::CLOSE_BRACE) {
            self.nested(|parser| parser.list_item(filling, base))?;
            if self.peek() != Atom::CLOSE_BRACE {
                self.expect(Atom::COMMA)?;
            }
        }
        filling.levels.truncate(base);
        Ok(())
    }

    /// Reads one item of the list whose aggregate is at depth `base`.
    fn list_item(&mut self, filling: &mut Filling, base: usize) -> Parsed<()> {
        let ranges = self.designation(filling, base)?;
        while filling.levels.len() > base + 1 && filling.current(&self.typing.types).is_none() {
            filling.levels.pop();
            filling.step(&self.typing.types);
        }
        let Some((mut ty, mut offset)) = filling.current(&self.typing.types) else {
            // gcc warns of an excess item, and drops it.
            return self.opaque_item(&mut Vec::new());
        };
        if ranges.len() > 1 && self.peek() == Atom::OPEN_BRACE && !filling.is_empty() {
            return Err("nested ranges follow other items of an initialiser".into());
        }
        filling.count_element();
        let first_value = filling.values.len();
        if self.peek() == Atom::OPEN_BRACE {
            self.braced(filling, ty, offset)?;
        } else {
            let value = self.assignment()?;
            if let Some(whole) =
                filling.levels.pop_if(|it| it.index == 0 && fits_string(&it.ty, &value))
            {
                self.set(filling, whole.ty.clone(), whole.offset, value)?;
                filling.levels.push(Level { ty: Type::void(), ..whole });
                return Ok(());
            }
            while !self.takes_whole(&ty, &value)? {
                filling.levels.push(Level { ty, offset, index: 0 });
                (ty, offset) =
                    filling.current(&self.typing.types).ok_or("an empty aggregate needs braces")?;
            }
            self.set(filling, ty, offset, value)?;
        }
        for &(depth, more) in ranges.iter().rev() {
            filling.repeat(depth, more, first_value, &self.typing.types)?;
        }
        filling.step(&self.typing.types);
        Ok(())
    }

    fn takes_whole(&self, ty: &Type, value: &Expr) -> Parsed<bool> {
        let types = &self.typing.types;
        if types.is_opaque(ty) && !ty.same_shape(&value.ty, 0)
            || types.is_opaque(&value.ty) && types.layout(ty.innermost()).is_some()
        {
            return Err("an initialiser with a part of unknown type leaves out braces".into());
        }
        Ok(ty.is_scalar()
            || fits_string(ty, value)
            || !ty.is_array() && ty.same_shape(&value.ty, 0))
    }

    fn designation(&mut self, filling: &mut Filling, base: usize) -> Parsed<Vec<Range>> {
        let mut ranges = Vec::new();
        let mut first = true;
        loop {
            let old_style = first && self.token().is_identifier() && self.ahead(1) == Atom::COLON;
            if !old_style && !matches!(self.peek(), Atom::DOT | Atom::OPEN_BRACKET) {
                break;
            }
            if std::mem::take(&mut first) {
                filling.levels.truncate(base + 1);
            } else {
                filling.descend(&self.typing.types)?;
            }
            if self.eat(Atom::OPEN_BRACKET) {
                ranges.extend(self.index_designator(filling)?);
                continue;
            }
            self.eat(Atom::DOT);
            let name = self.identifier()?;
            let record = filling.levels.last().map(|level| &level.ty);
            let path = record.and_then(|record| self.typing.types.find_member(record, name));
            let path = path.ok_or_else(|| format!("there is no member `{}`", self.text(name)))?;
            for (depth, index) in path.into_iter().enumerate() {
                if depth > 0 {
                    filling.descend(&self.typing.types)?;
                }
                filling.select(index as u64);
            }
            if old_style {
                return self.expect(Atom::COLON).map(|()| ranges);
            }
        }
        if !first {
            filling.current(&self.typing.types).ok_or("a designator is out of bounds")?;
            self.eat(Atom::ASSIGN);
        }
        Ok(ranges)
    }

    fn index_designator(&mut self, filling: &mut Filling) -> Parsed<Option<Range>> {
        let index = |parser: &mut Self| {
            let index = parser.constant()?.and_then(|index| u64::try_from(index).ok());
            index.ok_or_else(|| String::from("a designator's index is unknown"))
        };
        let first = index(self)?;
        let last = if self.eat(Atom::ELLIPSIS) { index(self)? } else { first };
        self.expect(Atom::CLOSE_BRACKET)?;
        filling.select(last);
        let in_array = filling.levels.last().is_some_and(|level| level.ty.is_array());
        if !in_array || last < first || filling.current(&self.typing.types).is_none() {
            return Err("a designator is out of bounds".into());
        }
        filling.count_element();
        filling.select(first);
        Ok((last > first).then(|| (filling.levels.len() - 1, last - first)))
    }

    fn set(&mut self, filling: &mut Filling, ty: Type, offset: u64, value: Expr) -> Parsed<()> {
        let value = match &value.kind {
            ExprKind::String(literal) if fits_string(&ty, &value) => {
                literal.known.then_some(()).ok_or("an array holds the time of compilation")?;
                if filling.levels.is_empty() {
                    filling.length = literal.units.len() as u64 + 1;
                }
                value
            }
            _ => self.typing.convert(value, &ty)?,
        };
        filling.set(ty, offset, value, &self.typing.types)
    }

    /// Reads a braced list for its expressions alone.
    fn opaque_list(&mut self, operands: &mut Vec<Expr>) -> Parsed<()> {
        self.expect(Atom::OPEN_BRACE)?;
        while !self.eat(Atom::CLOSE_BRACE) {
            while matches!(self.peek(), Atom::DOT | Atom::OPEN_BRACKET) {
                if self.eat(Atom::DOT) {
                    self.identifier().map(drop)
                } else {
                    self.skip_brackets()
                }?;
            }
            self.eat(Atom::ASSIGN);
            self.opaque_item(operands)?;
            if self.peek() != Atom::CLOSE_BRACE {
                self.expect(Atom::COMMA)?;
            }
        }
        Ok(())
    }

    fn opaque_item(&mut self, operands: &mut Vec<Expr>) -> Parsed<()> {
        if self.peek() == Atom::OPEN_BRACE {
            return self.nested(|parser| parser.opaque_list(operands));
        }
        let value = self.assignment()?;
        operands.push(self.typing.value(value)?);
        Ok(())
    }
}

fn fits_string(array: &Type, value: &Expr) -> bool {
    match (&array.shape, &value.kind) {
        (Shape::Array(element, _), ExprKind::String(literal)) => {
            element.integer().is_some_and(|it| usize::from(it.bits) == 8 * literal.encoding.bytes())
        }
        _ => false,
    }
}
