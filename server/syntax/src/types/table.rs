//! What depends on the target or on a unit's records: sizes, alignments and members.

use std::sync::Arc;

use holds_ir::{BitField, FloatType, PointerType, Scalar};

use super::{Floating, Integer, Length, Rank, RecordId, Shape, Type};
use crate::token::Atom;
use crate::{DataModel, Target, limits};

#[derive(Clone, Debug)]
pub struct Member {
    /// [`Atom::EMPTY`] for an anonymous struct or union.
    pub name: Atom,
    pub ty: Type,
    pub offset: u64,
    pub bit_field: Option<BitField>,
    /// It lies in a union or a `may_alias` record, or is packed.
    pub punned: bool,
}

#[derive(Debug)]
pub struct Layout {
    /// Without unnamed bit-fields.
    pub members: Vec<Member>,
    pub size: u64,
    pub alignment: u32,
    pub has_volatile: bool,
    /// Some bit is in no member, or not in every member of a union.
    pub has_padding: bool,
    pub may_alias: bool,
    pub depth: u16,
}

#[derive(Clone, Debug)]
pub struct Record {
    pub tag: Option<Atom>,
    pub is_union: bool,
    pub defined: bool,
    /// Absent until it is defined, and for good if a member's size is unknown.
    pub layout: Option<Arc<Layout>>,
}

/// The target, and the records that a unit declares.
#[derive(Clone)]
pub struct Types {
    pub target: Target,
    pub records: Vec<Record>,
}

impl Types {
    pub fn word_bits(&self) -> u8 {
        if self.target.model == DataModel::Lp64 { 64 } else { 32 }
    }

    pub fn integer(&self, rank: Rank, signed: bool) -> Integer {
        let bits = match rank {
            Rank::Bool => 1,
            Rank::PlainChar | Rank::Char => 8,
            Rank::Short => 16,
            Rank::Int => 32,
            Rank::Long => self.word_bits(),
            Rank::LongLong => 64,
            Rank::Int128 => 128,
        };
        Integer::new(rank, bits, signed)
    }

    /// The integer type of least rank with at least this many bits.
    pub fn integer_of(&self, bits: u8, signed: bool) -> Integer {
        let ranks = [Rank::Char, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong];
        let rank = ranks.into_iter().find(|&rank| self.integer(rank, signed).bits >= bits);
        self.integer(rank.unwrap_or(Rank::Int128), signed)
    }

    pub fn char(&self) -> Integer {
        self.integer(Rank::PlainChar, !self.target.unsigned_char)
    }

    pub fn size_t(&self) -> Integer {
        self.integer_of(self.word_bits(), false)
    }

    pub fn ptrdiff_t(&self) -> Integer {
        self.integer_of(self.word_bits(), true)
    }

    pub fn record(&self, id: RecordId) -> &Record {
        &self.records[id.0 as usize]
    }

    pub fn layout(&self, ty: &Type) -> Option<&Arc<Layout>> {
        if let Shape::Record(id) = ty.shape { self.record(id).layout.as_ref() } else { None }
    }

    /// Nothing is known of its values: it is opaque, or a record without a layout.
    pub fn is_opaque(&self, ty: &Type) -> bool {
        matches!(ty.shape, Shape::Opaque(_) | Shape::Record(_)) && self.layout(ty).is_none()
    }

    pub fn has_volatile(&self, ty: &Type) -> bool {
        ty.is_volatile() || self.layout(ty.innermost()).is_some_and(|layout| layout.has_volatile)
    }

    pub fn has_padding(&self, ty: &Type) -> bool {
        self.layout(ty.innermost()).is_some_and(|layout| layout.has_padding)
    }

    pub fn size(&self, ty: &Type) -> Option<u64> {
        match &ty.shape {
            Shape::Array(element, Length::Fixed(length)) => (self.size(element)?)
                .checked_mul(*length)
                .filter(|&size| size <= limits::OBJECT_BYTES),
            Shape::Record(_) => self.layout(ty).map(|layout| layout.size),
            Shape::Opaque(known) => known.map(|(size, _)| size.into()),
            _ => self.scalar(ty).map(Scalar::size),
        }
    }

    /// As `_Alignof` gives it.
    pub fn alignment(&self, ty: &Type) -> Option<u32> {
        let natural = match &ty.shape {
            _ if ty.alignment != 0 => return Some(ty.alignment),
            Shape::Array(element, _) => return self.alignment(element),
            Shape::Void | Shape::Function(_) => 1,
            Shape::Record(_) => self.layout(ty)?.alignment,
            Shape::Opaque(known) => known.as_ref()?.1,
            _ => match self.size(ty)? as u32 {
                8 | 12 if self.target.model == DataModel::Ilp32 => 4,
                size => size,
            },
        };
        let atomic_size = self.size(ty).filter(|_| ty.has(Type::ATOMIC));
        let atomic_size = atomic_size.filter(|size| size.is_power_of_two() && *size <= 16);
        Some(natural.max(atomic_size.unwrap_or(0) as u32))
    }

    pub fn pointer_to(&self, pointee: &Type) -> PointerType {
        PointerType { bits: self.word_bits(), stride: self.size(pointee).unwrap_or(0) }
    }

    pub fn scalar(&self, ty: &Type) -> Option<Scalar> {
        Some(match &ty.shape {
            Shape::Int(integer) => Scalar::Int(integer.ir()),
            Shape::Float(Floating::Float | Floating::Float32) => Scalar::Float(FloatType::Single),
            Shape::Float(Floating::Double | Floating::Float32x | Floating::Float64) => {
                Scalar::Float(FloatType::Double)
            }
            Shape::Float(Floating::LongDouble | Floating::Float64x)
                if self.target.model == DataModel::Ilp32 =>
            {
                Scalar::Float(FloatType::Other { bytes: 12 })
            }
            Shape::Float(_) => Scalar::Float(FloatType::Other { bytes: 16 }),
            Shape::Pointer(pointee) => Scalar::Pointer(self.pointer_to(pointee)),
            _ => return None,
        })
    }

    /// The indexes of the members that lead to `name`, through anonymous ones.
    pub fn find_member(&self, record: &Type, name: Atom) -> Option<Vec<usize>> {
        self.layout(record)?.members.iter().enumerate().find_map(|(index, member)| {
            let mut path = match member.name {
                Atom::EMPTY => self.find_member(&member.ty, name)?,
                own => (own == name).then(Vec::new)?,
            };
            path.insert(0, index);
            Some(path)
        })
    }
}
