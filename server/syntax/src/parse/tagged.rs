//! Structs, unions and enumerations.

use std::sync::Arc;

use super::attribute::Attributes;
use super::declarator::Naming;
use super::scope::Binding;
use super::{Parsed, Parser};
use crate::limits;
use crate::token::Atom;
use crate::types::{Integer, MemberDeclaration, Packing, Record, RecordId, Shape, Type};

impl Parser<'_> {
    /// Reads the keyword, attributes and tag.
    fn tag(&mut self) -> Parsed<(Option<Atom>, Attributes)> {
        self.at += 1;
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let tag = match self.peek() {
            Atom::OPEN_BRACE | Atom::COLON => None,
            _ => Some(self.identifier()?),
        };
        Ok((tag, attributes))
    }

    pub(super) fn record(&mut self) -> Parsed<Type> {
        let is_union = self.peek() == Atom::UNION;
        let (tag, mut attributes) = self.tag()?;
        let defines = self.peek() == Atom::OPEN_BRACE;
        let tags = &mut self.program.scopes.tags;
        let declares =
            defines || self.tokens.get(self.at).is_some_and(|it| it.atom == Atom::SEMICOLON);
        let known =
            tag.and_then(|tag| if declares { tags.get_in_block(tag) } else { tags.get(tag) });
        let records = &mut self.typing.types.records;
        let id = match known.map(|ty| &ty.shape) {
            Some(&Shape::Record(id)) if !(defines && records[id.0 as usize].defined) => id,
            Some(_) => return Err("a tag is defined twice".into()),
            None => {
                records.push(Record { tag, is_union, defined: false, layout: None });
                let id = RecordId(records.len() as u32 - 1);
                tag.inspect(|&tag| tags.declare(tag, Shape::Record(id).into()));
                id
            }
        };
        if !self.eat(Atom::OPEN_BRACE) {
            return Ok(Shape::Record(id).into());
        }
        self.record_mut(id).defined = true;
        let mut members = Vec::new();
        while !self.eat(Atom::CLOSE_BRACE) {
            attributes.opaque |= !self.members(&mut members)?;
        }
        let packs = &self.output.packs;
        let pack = packs[..packs.partition_point(|&(from, _)| from < self.at)].last();
        let most_alignment = pack.map_or(0, |&(_, bytes)| bytes.into());
        self.attributes(&mut attributes)?;
        let Attributes { packed, may_alias, alignment, opaque, .. } = attributes;
        let packing = Packing { is_union, packed, may_alias, alignment, most_alignment };
        let layout = self.typing.types.lay_out(members, &packing);
        let layout = layout.filter(|layout| !opaque && layout.depth <= limits::TYPE_DEPTH);
        self.record_mut(id).layout = layout.map(Arc::new);
        Ok(Shape::Record(id).into())
    }

    fn record_mut(&mut self, id: RecordId) -> &mut Record {
        &mut self.typing.types.records[id.0 as usize]
    }

    /// Reads one member declaration, and tells whether all that decides the layout is known.
    fn members(&mut self, members: &mut Vec<MemberDeclaration>) -> Parsed<bool> {
        while self.eat(Atom::EXTENSION) {}
        if self.eat(Atom::SEMICOLON) || self.static_assert()? {
            return Ok(true);
        }
        let specifiers = self.specifiers(true)?;
        let mut known = true;
        loop {
            let bare = self.peek() == Atom::SEMICOLON;
            let mut declarator = self.declarator(&specifiers, Naming::Optional)?;
            let mut width = None;
            if self.eat(Atom::COLON) {
                let bits = declarator.ty.integer().map(|integer| i128::from(integer.bits));
                match self.constant()?.zip(bits) {
                    Some((0, _)) if declarator.name.is_some() => {
                        return Err("a bit-field with a name has no bits".into());
                    }
                    Some((asked, bits)) if (0..=bits).contains(&asked) => width = Some(asked as u8),
                    Some(_) => return Err("a bit-field does not fit its type".into()),
                    None => known = false,
                }
                self.attributes(&mut declarator.attributes)?;
            }
            let ty = declarator.ty;
            if ty.has_variable_size() {
                return Err("a member has a variable size".into());
            }
            let is_anonymous = ty.typedef.is_none()
                && matches!(ty.shape, Shape::Record(id) if self.typing.types.record(id).tag.is_none());
            if !bare || is_anonymous || matches!(ty.shape, Shape::Opaque(_)) {
                let Attributes { alignment, packed, .. } = declarator.attributes;
                let name = declarator.name.map_or(Atom::EMPTY, |name| name.atom);
                members.push(MemberDeclaration { name, ty, width, alignment, packed });
            }
            if !self.eat(Atom::COMMA) {
                break;
            }
        }
        if self.peek() != Atom::CLOSE_BRACE {
            self.expect(Atom::SEMICOLON)?;
        }
        Ok(known)
    }

    pub(super) fn enumeration(&mut self) -> Parsed<Type> {
        let (tag, mut attributes) = self.tag()?;
        let has_base = self.peek() == Atom::COLON && self.starts_type_name(self.at + 1);
        let base = if has_base && self.eat(Atom::COLON) { Some(self.type_name()?) } else { None };
        let ty = if self.eat(Atom::OPEN_BRACE) {
            let values = self.enumerators()?;
            self.attributes(&mut attributes)?;
            self.complete_enumeration(&values, base, &attributes)
        } else if let Some(known) = tag.and_then(|tag| self.program.scopes.tags.get(tag)) {
            return Ok(known.clone());
        } else {
            base.unwrap_or_else(Type::opaque)
        };
        tag.inspect(|&tag| self.program.scopes.tags.declare(tag, ty.clone()));
        Ok(ty)
    }

    fn enumerators(&mut self) -> Parsed<Vec<(Atom, Option<i128>)>> {
        let mut values = Vec::new();
        let mut next = Some((0, Integer::INT));
        while !self.eat(Atom::CLOSE_BRACE) {
            let name = self.identifier()?;
            self.skip_attributes()?;
            if self.eat(Atom::ASSIGN) {
                let value = self.constant_expression()?;
                next = value.constant().zip(value.ty.integer());
            }
            next = next.filter(|&(value, ty)| ty.holds(value) && ty.bits <= 64);
            next = next.map(|(value, ty)| {
                (value, if Integer::INT.holds(value) { Integer::INT } else { ty })
            });
            self.bind(
                name,
                next.map_or(Binding::Unknown, |(value, ty)| Binding::Constant(value, ty)),
            );
            values.push((name, next.map(|(value, _)| value)));
            next = next.map(|(value, ty)| (value + 1, ty));
            if self.peek() != Atom::CLOSE_BRACE {
                self.expect(Atom::COMMA)?;
            }
        }
        Ok(values)
    }

    /// Chooses the underlying type as gcc does, and gives it to the constants that `int` cannot hold.
    fn complete_enumeration(
        &mut self,
        values: &[(Atom, Option<i128>)],
        base: Option<Type>,
        attributes: &Attributes,
    ) -> Type {
        let known: Option<Vec<_>> = values.iter().map(|&(_, value)| value).collect();
        let fitting = known.and_then(|known| {
            let signed = known.iter().any(|&value| value < 0);
            let widths =
                [8, 16, 32, 64].into_iter().filter(|&bits| attributes.packed || bits >= 32);
            let mut candidates = widths.map(|bits| self.typing.types.integer_of(bits, signed));
            candidates.find(|ty| known.iter().all(|&value| ty.holds(value)))
        });
        let fixed = base.is_some();
        let ty = base.or(fitting.map(Type::from)).unwrap_or_else(Type::opaque);
        let ty = self.with_attributes(ty, attributes);
        self.program.enumerations += 1;
        let enumeration = self.program.enumerations;
        let integer = ty.integer().map(|integer| Integer { enumeration, ..integer });
        for &(name, value) in values {
            if let Some(value) = value.filter(|&value| fixed || !Integer::INT.holds(value)) {
                let constant = |ty: Integer| Binding::Constant(ty.ir().wrap(value), ty);
                self.bind(name, integer.map_or(Binding::Unknown, constant));
            }
        }
        integer.filter(|_| attributes.alignment == 0).map_or_else(Type::opaque, Type::from)
    }
}
