//! GNU and C23 attributes. Those that only advise the compiler are passed over.

use super::{Parsed, Parser};
use crate::ast::Traits;
use crate::token::{Atom, Kind, literal};
use crate::types::{Floating, Shape, Type};

#[derive(Clone, Default)]
pub struct Attributes {
    /// 0 where none is asked for.
    pub alignment: u32,
    pub packed: bool,
    pub may_alias: bool,
    pub gnu_inline: bool,
    /// The type or its layout is not modelled.
    pub opaque: bool,
    pub traits: Traits,
    /// The index of the token that names the function.
    pub cleanup: Option<usize>,
    /// The symbol that `alias` or `weakref` names.
    pub alias: Option<String>,
    pub link_name: Option<String>,
    mode: Option<Atom>,
    vector_bytes: Option<u32>,
}

impl Parser<'_> {
    pub(super) fn at_attribute(&self) -> bool {
        self.peek() == Atom::ATTRIBUTE
            || self.peek() == Atom::OPEN_BRACKET && self.ahead(1) == Atom::OPEN_BRACKET
    }

    pub(super) fn attributes(&mut self, into: &mut Attributes) -> Parsed<()> {
        while self.at_attribute() {
            let (open, close) = match self.eat(Atom::ATTRIBUTE) {
                true => (Atom::OPEN_PAREN, Atom::CLOSE_PAREN),
                false => (Atom::OPEN_BRACKET, Atom::CLOSE_BRACKET),
            };
            self.expect(open)?;
            self.expect(open)?;
            loop {
                if self.token().kind == Kind::Word {
                    self.attribute(into)?;
                }
                if !self.eat(Atom::COMMA) {
                    break;
                }
            }
            self.expect(close)?;
            self.expect(close)?;
        }
        Ok(())
    }

    pub(super) fn skip_attributes(&mut self) -> Parsed<()> {
        self.attributes(&mut Attributes::default())
    }

    fn attribute(&mut self, into: &mut Attributes) -> Parsed<()> {
        if self.ahead(1) == Atom::COLON && self.ahead(2) == Atom::COLON {
            self.at += 3;
        }
        let name = self.advance().atom;
        let has_arguments = self.peek() == Atom::OPEN_PAREN;
        let first = self.token_at(self.at + 1);
        match self.text(name).trim_matches('_') {
            "aligned" if has_arguments && first.atom != Atom::CLOSE_PAREN => {
                let alignment = self.parenthesised(Self::constant)?;
                return into.align(alignment);
            }
            "vector_size" => {
                let bytes = self.parenthesised(Self::constant)?;
                into.vector_bytes = bytes.and_then(|bytes| u32::try_from(bytes).ok());
                into.opaque = true;
                return Ok(());
            }
            "aligned" => into.align(Some(16))?,
            "packed" => into.packed = true,
            "may_alias" => into.may_alias = true,
            "gnu_inline" => into.gnu_inline = true,
            "mode" => into.mode = Some(first.atom),
            "cleanup" => into.cleanup = Some(self.at + 1),
            "noreturn" | "Noreturn" => into.traits.noreturn = true,
            "returns_twice" => into.traits.returns_twice = true,
            "constructor" => into.traits.constructor = true,
            "destructor" | "used" | "retain" | "section" | "interrupt" | "signal" => {
                into.traits.exported = true;
            }
            kind @ ("alias" | "weakref" | "weak" | "ifunc" | "common" | "noinit") => {
                into.traits.weak |= kind != "alias";
                // The loader runs the resolver.
                into.traits.constructor |= kind == "ifunc";
                if has_arguments {
                    into.alias = Some(literal::contents(self.text(first.atom)).into());
                }
            }
            "ms_struct" | "scalar_storage_order" | "ext_vector_type" | "copy" => into.opaque = true,
            _ => {}
        }
        if has_arguments { self.skip_brackets() } else { Ok(()) }
    }

    /// Applies the attributes that make another type of a declared one.
    pub(super) fn with_attributes(&self, ty: Type, attributes: &Attributes) -> Type {
        let may_alias = if attributes.may_alias { Type::MAY_ALIAS } else { 0 };
        let qualifiers = ty.qualifiers | may_alias;
        let changed: Type = match (attributes.mode, attributes.vector_bytes) {
            (_, Some(bytes)) if ty.is_arithmetic() && bytes.is_power_of_two() && bytes <= 16 => {
                Shape::Opaque(Some((bytes, bytes))).into()
            }
            _ if attributes.opaque => match ty.signature() {
                Some(_) => super::entity::unknown_function(),
                None => Type::opaque(),
            },
            (Some(mode), _) => self.in_machine_mode(&ty, self.text(mode).trim_matches('_')),
            (None, _) => ty,
        };
        changed.qualified(qualifiers)
    }

    fn in_machine_mode(&self, ty: &Type, mode: &str) -> Type {
        let types = &self.typing.types;
        let sized = |bits| match ty.integer() {
            Some(integer) => types.integer_of(bits, integer.signed).into(),
            None => Type::opaque(),
        };
        match mode {
            "QI" | "byte" => sized(8),
            "HI" => sized(16),
            "SI" => sized(32),
            "DI" => sized(64),
            "TI" => sized(128),
            "word" | "pointer" | "unwind_word" => sized(types.word_bits()),
            "HF" => Shape::Opaque(Some((2, 2))).into(),
            "SF" => Shape::Float(Floating::Float).into(),
            "DF" => Shape::Float(Floating::Double).into(),
            "XF" => Shape::Float(Floating::LongDouble).into(),
            "TF" => Shape::Float(Floating::Quad).into(),
            // gcc has no such modes. The predefined header makes these types with them.
            "Float32" => Shape::Float(Floating::Float32).into(),
            "Float32x" => Shape::Float(Floating::Float32x).into(),
            "Float64" => Shape::Float(Floating::Float64).into(),
            "Float64x" => Shape::Float(Floating::Float64x).into(),
            _ => Type::opaque(),
        }
    }
}

impl Attributes {
    /// Asks for an alignment, whose value may be unknown.
    pub fn align(&mut self, bytes: Option<i128>) -> Parsed<()> {
        match bytes.map(u32::try_from) {
            None => self.opaque = true,
            Some(Ok(bytes)) if bytes.count_ones() <= 1 => {
                self.alignment = self.alignment.max(bytes)
            }
            Some(_) => return Err("an alignment is not a power of two".into()),
        }
        Ok(())
    }
}
