//! Declarators, parameter lists and type names.

use std::sync::Arc;

use super::attribute::Attributes;
use super::scope::{Binding, Declared};
use super::specifier::{Specifiers, qualifier};
use super::{Mode, Parsed, Parser};
use crate::ast::{Expr, VariableId};
use crate::limits;
use crate::token::{Atom, Token, closing};
use crate::types::{Length, Shape, Signature, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Required,
    Optional,
    /// Optional, and the outermost array length does not count.
    Parameter,
    Abstract,
}

pub struct Declarator {
    pub name: Option<Token>,
    pub ty: Type,
    /// Its own and those of the specifiers.
    pub attributes: Attributes,
    /// For a function, the list that follows its name.
    pub parameters: Option<Parameters>,
}

#[derive(Default)]
pub struct Parameters {
    pub variables: Vec<VariableId>,
    /// It lists only names, as before C89.
    pub old_style: bool,
    pub declared: Declared,
    /// The array lengths to evaluate on entry.
    pub lengths: Vec<Expr>,
    variadic: bool,
}

enum Derivation {
    Pointer(u8, u32),
    /// With the assignment of a variable length. An unknown constant length is absent.
    Array(Option<Length>, Option<Expr>),
    Function(Parameters),
}

impl Parser<'_> {
    pub(super) fn type_name(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            let specifiers = parser.specifiers(true)?;
            let Declarator { mut ty, attributes, .. } =
                parser.declarator(&specifiers, Naming::Abstract)?;
            if attributes.alignment != 0 {
                ty.alignment = attributes.alignment;
            }
            Ok(ty)
        })
    }

    pub(super) fn declarator(
        &mut self,
        specifiers: &Specifiers,
        naming: Naming,
    ) -> Parsed<Declarator> {
        let mut attributes = specifiers.attributes.clone();
        let mut derivations = Vec::new();
        let name = self.derivations(naming, &mut derivations, &mut attributes)?;
        // Inside a declarator it may be about a function that the result points to.
        attributes.traits.noreturn = specifiers.attributes.traits.noreturn;
        if naming != Naming::Abstract && self.keyword() == Atom::ASM {
            self.at += 1;
            let label = self.parenthesised(Self::string_literal)?;
            attributes.link_name = Some(label.units.iter().map(|&it| it as u8 as char).collect());
        }
        self.attributes(&mut attributes)?;
        let (mut ty, mut parameters) = (specifiers.ty.clone(), None);
        while let Some(derivation) = derivations.pop() {
            let adjusted = naming == Naming::Parameter && derivations.is_empty();
            (ty, parameters) = self.derive(ty, derivation, adjusted)?;
            if ty.depth > limits::TYPE_DEPTH {
                return Err(format!("a type nests more than {} deep", limits::TYPE_DEPTH));
            }
        }
        Ok(Declarator { name, ty: self.with_attributes(ty, &attributes), attributes, parameters })
    }

    fn derive(
        &mut self,
        inner: Type,
        derivation: Derivation,
        adjusted: bool,
    ) -> Parsed<(Type, Option<Parameters>)> {
        let ty = match derivation {
            Derivation::Pointer(qualifiers, alignment) => {
                Type { alignment, ..inner.pointer().qualified(qualifiers) }
            }
            Derivation::Array(..) if inner.is_void() || inner.signature().is_some() => {
                return Err("an array's elements are not objects".into());
            }
            Derivation::Array(length, assignment) => {
                let needed = |assignment: &Expr| match &assignment.kind {
                    crate::ast::ExprKind::Assign(_, length) => !adjusted || length.has_effects,
                    _ => true,
                };
                self.lengths.extend(assignment.filter(needed));
                match length {
                    _ if adjusted => inner.array(Length::Incomplete),
                    Some(length) if !self.typing.types.is_opaque(&inner) => inner.array(length),
                    Some(length) if self.typing.types.size(&inner).is_some() => inner.array(length),
                    _ => Type::opaque(),
                }
            }
            Derivation::Function(_) if inner.is_array() || inner.signature().is_some() => {
                return Err("a function returns an array or a function".into());
            }
            Derivation::Function(list) => {
                let types = list.variables.iter().map(|id| self.typing.variables[id.0].ty.clone());
                let parameters = (!list.old_style).then(|| types.collect());
                let signature = Signature { result: inner, parameters, variadic: list.variadic };
                return Ok((Shape::Function(Arc::new(signature)).into(), Some(list)));
            }
        };
        if let Shape::Array(element, Length::Fixed(_)) = &ty.shape
            && self.typing.types.size(element).is_some()
            && self.typing.types.size(&ty).is_none()
        {
            return Err("an array is too large".into());
        }
        Ok((ty, None))
    }

    /// Adds the derivations from the name outwards.
    fn derivations(
        &mut self,
        naming: Naming,
        into: &mut Vec<Derivation>,
        attributes: &mut Attributes,
    ) -> Parsed<Option<Token>> {
        self.attributes(attributes)?;
        let mut pointers = Vec::new();
        while self.eat(Atom::STAR) {
            pointers.push(self.pointer(attributes)?);
        }
        let name = if self.token().is_identifier() && naming != Naming::Abstract {
            Some(self.advance())
        } else if self.peek() == Atom::OPEN_PAREN && self.opens_declarator(naming) {
            self.parenthesised(|parser| {
                parser.nested(|it| it.derivations(naming, into, attributes))
            })?
        } else if naming == Naming::Required {
            return self.expected("a name");
        } else {
            None
        };
        loop {
            into.push(match self.peek() {
                Atom::OPEN_BRACKET if !self.at_attribute() => self.array_length()?,
                Atom::OPEN_PAREN => Derivation::Function(self.nested(Self::parameter_list)?),
                _ => break,
            });
        }
        into.extend(pointers.into_iter().rev());
        Ok(name)
    }

    fn pointer(&mut self, attributes: &mut Attributes) -> Parsed<Derivation> {
        let outer_alignment = std::mem::take(&mut attributes.alignment);
        let mut qualifiers = 0;
        loop {
            self.attributes(attributes)?;
            let Some(qualifier) = qualifier(self.peek()) else { break };
            qualifiers |= qualifier;
            self.at += 1;
        }
        Ok(Derivation::Pointer(
            qualifiers,
            std::mem::replace(&mut attributes.alignment, outer_alignment),
        ))
    }

    /// Whether the `(` here groups a declarator, and does not open a parameter list.
    fn opens_declarator(&self, naming: Naming) -> bool {
        let mut index = self.at + 1;
        while self.token_at(index).atom == Atom::ATTRIBUTE {
            index = closing(self.tokens, index + 1).unwrap_or(index) + 1;
        }
        let next = self.token_at(index);
        let after = self.token_at(index + 1).atom;
        naming == Naming::Required
            || matches!(next.atom, Atom::STAR | Atom::OPEN_PAREN | Atom::OPEN_BRACKET)
            || naming != Naming::Abstract
                && next.is_identifier()
                && self.typedef_at(index).is_none()
                && matches!(after, Atom::CLOSE_PAREN | Atom::OPEN_PAREN | Atom::OPEN_BRACKET)
    }

    fn array_length(&mut self) -> Parsed<Derivation> {
        self.at += 1;
        while self.peek() == Atom::STATIC || qualifier(self.peek()).is_some() {
            self.at += 1;
        }
        if self.peek() == Atom::STAR && self.ahead(1) == Atom::CLOSE_BRACKET {
            self.at += 1;
        }
        if self.eat(Atom::CLOSE_BRACKET) {
            return Ok(Derivation::Array(Some(Length::Incomplete), None));
        }
        let at_file_scope = self.program.scopes.at_file_scope();
        let mode = Mode { constant: at_file_scope, ..self.mode };
        let length = self.in_mode(mode, Self::assignment)?;
        self.expect(Atom::CLOSE_BRACKET)?;
        let length = self.typing.value(length)?;
        Ok(match length.constant().map(u64::try_from) {
            Some(Ok(length)) => Derivation::Array(Some(Length::Fixed(length)), None),
            Some(Err(_)) => return Err("an array has a negative length".into()),
            None if at_file_scope => Derivation::Array(None, None),
            None if self.typing.is_opaque(&length) => Derivation::Array(None, Some(length)),
            None => {
                let length = self.typing.convert(length, &self.typing.types.size_t().into())?;
                let (variable, assignment) = self.typing.keep(length);
                Derivation::Array(Some(Length::Variable(variable)), Some(assignment))
            }
        })
    }

    fn parameter_list(&mut self) -> Parsed<Parameters> {
        let outer_lengths = std::mem::take(&mut self.lengths);
        let (list, declared) = self.declaring(|parser| parser.parenthesised(Self::parameters))?;
        let lengths = std::mem::replace(&mut self.lengths, outer_lengths);
        Ok(Parameters { declared, lengths, ..list })
    }

    fn parameters(&mut self) -> Parsed<Parameters> {
        let mut list = Parameters { old_style: self.at_identifier_list(), ..Parameters::default() };
        if self.peek() == Atom::CLOSE_PAREN {
            return Ok(list);
        }
        loop {
            if self.eat(Atom::ELLIPSIS) {
                list.variadic = true;
                return Ok(list);
            }
            let (name, ty) = if list.old_style {
                let name = self.token();
                (Some(self.identifier().map(|_| name)?), crate::types::Integer::INT.into())
            } else {
                let specifiers = self.specifiers(self.peek() != Atom::REGISTER)?;
                let declarator = self.declarator(&specifiers, Naming::Parameter)?;
                (declarator.name, adjusted(declarator.ty))
            };
            if ty.is_void() {
                return Ok(list);
            }
            let id = self.typing.temporary(ty);
            if let Some(name) = name {
                self.typing.variables[id.0].set_name(name);
                self.bind(name.atom, Binding::Variable(id));
            }
            list.variables.push(id);
            if !self.eat(Atom::COMMA) {
                return Ok(list);
            }
        }
    }

    fn at_identifier_list(&self) -> bool {
        let mut index = self.at;
        while self.token_at(index).is_identifier() && self.typedef_at(index).is_none() {
            index += 1;
            if self.token_at(index).atom != Atom::COMMA {
                break;
            }
            index += 1;
        }
        self.token_at(index).atom == Atom::CLOSE_PAREN
    }
}

/// The type of a parameter that is declared with `ty`.
pub fn adjusted(ty: Type) -> Type {
    match ty.shape {
        Shape::Array(element, _) => Shape::Pointer(element).into(),
        Shape::Function(_) => ty.pointer(),
        _ => ty,
    }
}
