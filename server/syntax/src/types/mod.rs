//! C's types, with the sizes that gcc gives them on the target.
//!
//! A type that cannot be known, or that is not modelled, is *opaque*: nothing is assumed about it.

mod layout;
mod spelling;
mod table;

use std::sync::Arc;

use holds_ir::IntType;

pub use layout::{MemberDeclaration, Packing};
pub use table::{Layout, Member, Record, Types};

use crate::ast::VariableId;
use crate::token::Atom;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Bool,
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
    Int128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer {
    pub rank: Rank,
    /// Less than its rank has only for the value of a wide bit-field.
    pub bits: u8,
    pub signed: bool,
    /// Tells enumerated types apart; 0 for any other.
    pub enumeration: u32,
}

impl Integer {
    pub const BOOL: Self = Self::new(Rank::Bool, 1, false);
    pub const INT: Self = Self::new(Rank::Int, 32, true);
    pub const INT128: Self = Self::new(Rank::Int128, 128, true);

    pub const fn new(rank: Rank, bits: u8, signed: bool) -> Self {
        Self { rank, bits, signed, enumeration: 0 }
    }

    pub fn ir(self) -> IntType {
        IntType { bits: self.bits, signed: self.signed }
    }

    pub fn holds(self, value: i128) -> bool {
        self.ir().wrap(value) == value && (self.signed || value >= 0)
    }
}

/// In the order in which the usual conversions prefer them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Floating {
    Float,
    Float32,
    Float32x,
    Double,
    Float64,
    Float64x,
    LongDouble,
    Quad,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Fixed(u64),
    /// A temporary holds it.
    Variable(VariableId),
    Incomplete,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Signature {
    pub result: Type,
    /// Absent without a prototype.
    pub parameters: Option<Vec<Type>>,
    pub variadic: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Void,
    Int(Integer),
    Float(Floating),
    Pointer(Arc<Type>),
    Array(Arc<Type>, Length),
    Function(Arc<Signature>),
    Record(RecordId),
    /// Unknown, or a complex or vector type. Its size and alignment may be known.
    Opaque(Option<(u32, u32)>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub shape: Shape,
    /// Those of an array stand on its elements.
    pub qualifiers: u8,
    /// Set by an attribute; 0 for the natural alignment.
    pub alignment: u32,
    pub typedef: Option<Atom>,
    pub depth: u16,
}

impl From<Shape> for Type {
    fn from(shape: Shape) -> Self {
        let depth = match &shape {
            Shape::Pointer(inner) | Shape::Array(inner, _) => inner.depth.saturating_add(1),
            Shape::Function(signature) => {
                let parameters = signature.parameters.iter().flatten();
                parameters.fold(signature.result.depth, |depth, it| depth.max(it.depth)) + 1
            }
            _ => 0,
        };
        Self { shape, qualifiers: 0, alignment: 0, typedef: None, depth }
    }
}

impl From<Integer> for Type {
    fn from(integer: Integer) -> Self {
        Shape::Int(integer).into()
    }
}

impl Type {
    pub const CONST: u8 = 1;
    pub const VOLATILE: u8 = 2;
    pub const ATOMIC: u8 = 4;
    pub const MAY_ALIAS: u8 = 8;

    pub fn void() -> Self {
        Shape::Void.into()
    }

    pub fn opaque() -> Self {
        Shape::Opaque(None).into()
    }

    pub fn pointer(self) -> Self {
        Shape::Pointer(Arc::new(self)).into()
    }

    pub fn array(self, length: Length) -> Self {
        Shape::Array(Arc::new(self), length).into()
    }

    pub fn qualified(mut self, qualifiers: u8) -> Self {
        match &mut self.shape {
            _ if qualifiers == 0 => {}
            Shape::Array(element, _) => {
                *element = Type::clone(element).qualified(qualifiers).into()
            }
            _ => self.qualifiers |= qualifiers,
        }
        self
    }

    pub fn unqualified(&self) -> Self {
        Self { qualifiers: 0, ..self.clone() }
    }

    /// What is left when all array dimensions are taken off.
    pub fn innermost(&self) -> &Self {
        match &self.shape {
            Shape::Array(element, _) => element.innermost(),
            _ => self,
        }
    }

    pub fn has(&self, qualifiers: u8) -> bool {
        self.innermost().qualifiers & qualifiers != 0
    }

    pub fn is_volatile(&self) -> bool {
        self.has(Self::VOLATILE | Self::ATOMIC)
    }

    pub fn integer(&self) -> Option<Integer> {
        if let Shape::Int(integer) = self.shape { Some(integer) } else { None }
    }

    pub fn pointee(&self) -> Option<&Self> {
        if let Shape::Pointer(pointee) = &self.shape { Some(pointee) } else { None }
    }

    pub fn signature(&self) -> Option<&Arc<Signature>> {
        if let Shape::Function(signature) = &self.shape { Some(signature) } else { None }
    }

    pub fn is_void(&self) -> bool {
        matches!(self.shape, Shape::Void)
    }

    pub fn is_array(&self) -> bool {
        matches!(self.shape, Shape::Array(..))
    }

    pub fn is_arithmetic(&self) -> bool {
        matches!(self.shape, Shape::Int(_) | Shape::Float(_))
    }

    pub fn is_scalar(&self) -> bool {
        self.is_arithmetic() || self.pointee().is_some()
    }

    pub fn has_variable_size(&self) -> bool {
        matches!(&self.shape, Shape::Array(element, length)
            if matches!(length, Length::Variable(_)) || element.has_variable_size())
    }

    pub fn mentions_opaque(&self) -> bool {
        match &self.shape {
            Shape::Pointer(inner) | Shape::Array(inner, _) => inner.mentions_opaque(),
            Shape::Function(signature) => signature.result.mentions_opaque(),
            shape => matches!(shape, Shape::Opaque(_)),
        }
    }

    /// Whether no part is opaque, not even a parameter.
    pub fn is_fully_known(&self) -> bool {
        match &self.shape {
            Shape::Pointer(inner) | Shape::Array(inner, _) => inner.is_fully_known(),
            Shape::Function(it) => {
                it.parameters.iter().flatten().chain([&it.result]).all(Self::is_fully_known)
            }
            shape => !matches!(shape, Shape::Opaque(_)),
        }
    }

    /// Whether a call without a prototype passes it as another type.
    fn is_promoted(&self) -> bool {
        matches!(self.shape, Shape::Float(Floating::Float))
            || self.integer().is_some_and(|it| it.rank < Rank::Int)
    }

    /// C's compatibility of types, in which only the given qualifiers count.
    pub fn compatible(&self, other: &Self, qualifiers: u8) -> bool {
        (self.qualifiers ^ other.qualifiers) & qualifiers == 0 && self.same_shape(other, qualifiers)
    }

    /// Like [`Self::compatible`], whatever the outermost qualifiers are.
    pub fn same_shape(&self, other: &Self, qualifiers: u8) -> bool {
        match (&self.shape, &other.shape) {
            (Shape::Void, Shape::Void) | (Shape::Opaque(_), Shape::Opaque(_)) => true,
            (Shape::Int(a), Shape::Int(b)) => {
                (a.rank, a.ir()) == (b.rank, b.ir())
                    && (a.enumeration == b.enumeration || a.enumeration == 0 || b.enumeration == 0)
            }
            (Shape::Float(a), Shape::Float(b)) => a == b,
            (Shape::Record(a), Shape::Record(b)) => a == b,
            (Shape::Pointer(a), Shape::Pointer(b)) => a.compatible(b, qualifiers),
            (Shape::Array(a, m), Shape::Array(b, n)) => {
                !matches!((m, n), (Length::Fixed(m), Length::Fixed(n)) if m != n)
                    && a.compatible(b, qualifiers)
            }
            (Shape::Function(a), Shape::Function(b)) => {
                let same = |(a, b): (&Type, &Type)| a.same_shape(b, qualifiers);
                Arc::ptr_eq(a, b)
                    || same((&a.result, &b.result))
                        && a.variadic == b.variadic
                        && match (&a.parameters, &b.parameters) {
                            (Some(a), Some(b)) => a.len() == b.len() && a.iter().zip(b).all(same),
                            (Some(only), None) | (None, Some(only)) => {
                                !only.iter().any(Self::is_promoted)
                            }
                            (None, None) => true,
                        }
            }
            _ => false,
        }
    }
}
