//! Declaration specifiers, and telling a declaration from an expression.

use super::attribute::Attributes;
use super::scope::Binding;
use super::{Parsed, Parser};
use crate::token::{Atom, Kind};
use crate::types::{Floating, Integer, Rank, Shape, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Automatic,
    Typedef,
    Extern,
    Static,
}

pub struct Specifiers {
    pub ty: Type,
    pub storage: Storage,
    pub inline: bool,
    pub constexpr: bool,
    /// `__auto_type`, or `auto` alone: the initialiser gives the type.
    pub inferred: bool,
    pub attributes: Attributes,
}

/// The type specifiers read so far.
#[derive(Default)]
struct Words {
    base: Option<Atom>,
    named: Option<Type>,
    short: bool,
    longs: u8,
    signed: Option<bool>,
    complex: bool,
    /// An undeclared name stood among them, which may be a type or a macro for anything.
    unknown: Option<Atom>,
}

impl Words {
    fn any(&self) -> bool {
        self.base.is_some()
            || self.named.is_some()
            || self.short
            || self.longs > 0
            || self.signed.is_some()
            || self.complex
    }
}

pub fn qualifier(keyword: Atom) -> Option<u8> {
    match keyword {
        Atom::CONST => Some(Type::CONST),
        Atom::VOLATILE => Some(Type::VOLATILE),
        Atom::ATOMIC => Some(Type::ATOMIC),
        Atom::RESTRICT => Some(0),
        _ => None,
    }
}

impl Parser<'_> {
    pub(super) fn is_undeclared(&self, index: usize) -> bool {
        let token = self.token_at(index);
        token.is_identifier()
            && self.binding(token.atom).is_none()
            && self.keyword_at(index) == token.atom
            && self.typedef_at(index).is_none()
    }

    pub(super) fn typedef_at(&self, index: usize) -> Option<Type> {
        let name = self.token_at(index).atom;
        match self.binding(name) {
            Some(Binding::Typedef(ty)) => Some(Type { typedef: Some(name), ..ty.clone() }),
            None if name == Atom::PLAIN_BOOL && !self.is_incomplete() => Some(Integer::BOOL.into()),
            _ => None,
        }
    }

    /// Whether a type name starts there, inside the parentheses of a cast or `sizeof`.
    pub(super) fn starts_type_name(&self, index: usize) -> bool {
        if self.keyword_at(index).starts_type() || self.typedef_at(index).is_some() {
            return true;
        }
        let after = self.past_stars(index + 1);
        self.is_undeclared(index)
            && (self.token_at(index + 1).atom.starts_type()
                || after > index + 1 && self.token_at(after).atom == Atom::CLOSE_PAREN)
    }

    pub(super) fn starts_declaration(&self) -> bool {
        let index = (self.at..).find(|&index| self.token_at(index).atom != Atom::EXTENSION);
        let index = index.unwrap_or(self.at);
        if self.keyword_at(index).starts_declaration() || self.typedef_at(index).is_some() {
            return true;
        }
        // `name word` is no expression, and `name * word;` is a useless one.
        let after = self.past_stars(index + 1);
        let word = self.token_at(after);
        let ends = [Atom::SEMICOLON, Atom::COMMA, Atom::ASSIGN, Atom::OPEN_BRACKET];
        self.at_attribute()
            || self.is_undeclared(index)
                && (word.is_identifier() || word.atom.starts_declaration())
                && (after == index + 1 || ends.contains(&self.token_at(after + 1).atom))
    }

    fn past_stars(&self, mut index: usize) -> usize {
        while self.token_at(index).atom == Atom::STAR {
            index += 1;
            while qualifier(self.token_at(index).atom).is_some() {
                index += 1;
            }
        }
        index
    }

    /// Where `needs_type`, an undeclared name cannot be a declarator with implicit `int`.
    pub(super) fn specifiers(&mut self, needs_type: bool) -> Parsed<Specifiers> {
        let (mut words, mut qualifiers) = (Words::default(), 0);
        let mut result = Specifiers {
            ty: Type::void(),
            storage: Storage::Automatic,
            inline: false,
            constexpr: false,
            inferred: false,
            attributes: Attributes::default(),
        };
        loop {
            self.attributes(&mut result.attributes)?;
            let keyword = self.keyword();
            if self.compound_specifier(keyword, &mut words, &mut result.attributes)? {
                continue;
            }
            match keyword {
                Atom::TYPEDEF => result.storage = Storage::Typedef,
                Atom::EXTERN => result.storage = Storage::Extern,
                Atom::STATIC => result.storage = Storage::Static,
                Atom::AUTO | Atom::AUTO_TYPE => result.inferred = true,
                Atom::REGISTER | Atom::EXTENSION => {}
                Atom::THREAD_LOCAL if !words.any() || self.peek() == keyword => {}
                Atom::INLINE => result.inline = true,
                Atom::NORETURN => result.attributes.traits.noreturn = true,
                Atom::SHORT => words.short = true,
                Atom::LONG => words.longs = words.longs.saturating_add(1),
                Atom::SIGNED | Atom::UNSIGNED => words.signed = Some(keyword == Atom::SIGNED),
                Atom::COMPLEX => words.complex = true,
                Atom::VOID
                | Atom::CHAR
                | Atom::INT
                | Atom::FLOAT
                | Atom::DOUBLE
                | Atom::BOOL
                | Atom::INT128 => {
                    if words.base.replace(keyword).is_some() || words.named.is_some() {
                        return self.expected("a name");
                    }
                }
                _ if let Some(qualifier) = qualifier(keyword) => qualifiers |= qualifier,
                Atom::CONSTEXPR if !words.any() && self.is_undeclared(self.at) => {
                    result.constexpr = true;
                    qualifiers |= Type::CONST;
                }
                _ if self.names_type(&mut words, needs_type) => {}
                _ => break,
            }
            self.at += 1;
        }
        if needs_type && !words.any() && words.unknown.is_none() && qualifiers == 0 {
            return self.expected("a type");
        }
        result.inferred &= !words.any() && words.unknown.is_none();
        result.ty = self.combine(words)?.qualified(qualifiers);
        Ok(result)
    }

    /// Reads a specifier of several tokens, if one is here.
    fn compound_specifier(
        &mut self,
        keyword: Atom,
        words: &mut Words,
        attributes: &mut Attributes,
    ) -> Parsed<bool> {
        let named = match keyword {
            Atom::STRUCT | Atom::UNION | Atom::ENUM if words.any() => {
                return self.expected("a name");
            }
            Atom::STRUCT | Atom::UNION => self.nested(Self::record)?,
            Atom::ENUM => self.nested(Self::enumeration)?,
            Atom::TYPEOF | Atom::TYPEOF_UNQUAL if !words.any() => {
                self.at += 1;
                let ty = self.parenthesised(Self::type_or_expression)?;
                if keyword == Atom::TYPEOF { ty } else { ty.unqualified() }
            }
            Atom::ATOMIC if self.ahead(1) == Atom::OPEN_PAREN => {
                self.at += 1;
                self.parenthesised(Self::type_name)?.qualified(Type::ATOMIC)
            }
            Atom::BIT_INT => {
                self.at += 1;
                self.skip_brackets()?;
                words.unknown = Some(keyword);
                return Ok(true);
            }
            Atom::ALIGNAS => {
                self.at += 1;
                let bytes =
                    self.parenthesised(|parser| match parser.starts_type_name(parser.at) {
                        true => parser
                            .type_name()
                            .map(|ty| parser.typing.types.alignment(&ty).map(i128::from)),
                        false => parser.constant(),
                    })?;
                return attributes.align(bytes).map(|()| true);
            }
            _ => return Ok(false),
        };
        words.named = Some(named);
        Ok(true)
    }

    /// Takes the identifier here for a type if it is one, or can be nothing else.
    fn names_type(&self, words: &mut Words, needs_type: bool) -> bool {
        let next = self.token_at(self.at + 1);
        if let Some(ty) = self.typedef_at(self.at) {
            // glibc writes `_Complex _Float32`.
            let fits =
                !words.any() || words.complex && self.text(self.peek()).starts_with("_Float");
            if fits {
                words.named = Some(ty);
            }
            return fits;
        }
        let ends_declarator = matches!(self.keyword_at(self.at + 1), Atom::ATTRIBUTE | Atom::ASM);
        let first = !words.any() && words.unknown.is_none();
        let returns_pointer = next.atom == Atom::OPEN_PAREN && self.ahead(2) == Atom::STAR;
        let before_declarator = next.kind == Kind::Word && (first || !ends_declarator);
        let unknown = self.is_undeclared(self.at)
            && (before_declarator && !self.starts_item(self.at + 1, words.any())
                || next.atom == Atom::STAR
                || first && (needs_type || returns_pointer));
        if unknown {
            words.unknown = Some(self.peek());
        }
        unknown
    }

    /// Whether the word there opens a line in a way that an unfinished declaration cannot go on.
    fn starts_item(&self, index: usize, has_type: bool) -> bool {
        let token = self.token_at(index);
        has_type && token.has(crate::token::Token::MARGIN) && token.atom.starts_declaration()
    }

    fn combine(&self, words: Words) -> Parsed<Type> {
        let types = &self.typing.types;
        if let Some(name) = words.unknown {
            return Ok(Type { typedef: Some(name), ..Type::opaque() });
        }
        let integer = |rank| types.integer(rank, words.signed.unwrap_or(true)).into();
        let plain = !words.short && words.longs == 0 && words.signed.is_none();
        let real: Type = match (words.named, words.base, words.short, words.longs) {
            (Some(named), None, ..) if plain => named,
            (Some(_), ..) => return Err("its type specifiers do not go together".into()),
            (_, Some(Atom::VOID), ..) if plain => Type::void(),
            (_, Some(Atom::BOOL), ..) if plain => Integer::BOOL.into(),
            (_, Some(Atom::FLOAT), ..) if plain => Shape::Float(Floating::Float).into(),
            (_, Some(Atom::DOUBLE), false, 1) => Shape::Float(Floating::LongDouble).into(),
            (_, Some(Atom::DOUBLE), ..) if plain => Shape::Float(Floating::Double).into(),
            (_, None, ..) if plain && words.complex => Shape::Float(Floating::Double).into(),
            (_, Some(Atom::CHAR), ..) if plain => types.char().into(),
            (_, Some(Atom::CHAR), false, 0) => integer(Rank::Char),
            (_, Some(Atom::INT128), false, 0) => integer(Rank::Int128),
            (_, None | Some(Atom::INT), true, 0) => integer(Rank::Short),
            (_, None | Some(Atom::INT), false, longs @ 0..=2) => {
                integer([Rank::Int, Rank::Long, Rank::LongLong][usize::from(longs)])
            }
            _ => return Err("its type specifiers do not go together".into()),
        };
        if !words.complex {
            return Ok(real);
        }
        let size = types.size(&real).and_then(|size| u32::try_from(2 * size).ok());
        Ok(Shape::Opaque(size.zip(types.alignment(&real))).into())
    }

    /// The operand of `typeof`.
    fn type_or_expression(&mut self) -> Parsed<Type> {
        if self.starts_type_name(self.at) {
            return self.type_name();
        }
        let operand = self.expression()?;
        let mut pointee = &operand.ty;
        while let Some(inner) = pointee.pointee() {
            pointee = inner;
        }
        let ty = operand.ty.clone();
        if pointee.has_variable_size() {
            self.lengths.push(self.typing.value(operand)?);
        }
        Ok(ty)
    }
}
