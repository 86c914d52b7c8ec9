//! Where a value is stored, kept in the shape that the source gave it.

use serde::{Deserialize, Serialize};

use crate::{Expr, LocalId, Name, Scalar, Symbol};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Base {
    Local(LocalId),
    Global(Symbol),
    /// `*pointer`. For a pointer `p`, `p[i]` is the pointee of an [`Expr::Offset`].
    Pointee(Expr),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Field {
    /// Empty for an anonymous struct or union.
    pub name: Name,
    /// Bytes from the start of the record.
    pub offset: u64,
    /// It may overlap storage of any type: it lies in a union, is packed, or is `may_alias`.
    pub punned: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Step {
    Field(Field),
    /// An element of an array. `index` has any integer type; `length` is absent for `T a[]`.
    Index {
        index: Expr,
        stride: u64,
        length: Option<u64>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    pub base: Base,
    pub path: Vec<Step>,
}

impl Place {
    pub fn whole(base: Base) -> Self {
        Self { base, path: Vec::new() }
    }

    /// The expressions that decide the address.
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        let pointer = match &self.base {
            Base::Pointee(pointer) => Some(pointer),
            Base::Local(_) | Base::Global(_) => None,
        };
        pointer.into_iter().chain(self.path.iter().filter_map(|step| match step {
            Step::Index { index, .. } => Some(index),
            Step::Field(_) => None,
        }))
    }
}

/// Bits `offset..offset + width` from the place's first byte, least significant first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct BitField {
    pub offset: u8,
    pub width: u8,
}

impl BitField {
    /// How many bytes it touches.
    pub(crate) fn size(self) -> u64 {
        (u64::from(self.offset) + u64::from(self.width)).div_ceil(8)
    }
}

/// A place read or written as a scalar.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Access {
    pub place: Place,
    pub ty: Scalar,
    /// A store keeps the low bits; a load extends them by the sign of `ty`.
    pub bit_field: Option<BitField>,
    /// `volatile` or `_Atomic`: a load may give any value.
    pub volatile: bool,
    /// Its type has that attribute.
    pub may_alias: bool,
}

impl Access {
    /// Whether it may meet bytes that belong to no member, with no undefined behaviour.
    pub fn may_meet_padding(&self) -> bool {
        let is_member = self.place.path.iter().any(|step| matches!(step, Step::Field(_)));
        let is_indirect = matches!(self.place.base, Base::Pointee(_));
        self.is_punned() || is_indirect && self.ty.size() == 1 && !is_member
    }

    pub fn plain(place: Place, ty: Scalar) -> Self {
        Self { place, ty, bit_field: None, volatile: false, may_alias: false }
    }

    /// Whether it may overlap storage of any type.
    pub fn is_punned(&self) -> bool {
        let is_punned = |step: &Step| matches!(step, Step::Field(field) if field.punned);
        self.may_alias || self.place.path.iter().any(is_punned)
    }

    /// How many bytes it touches.
    pub fn size(&self) -> u64 {
        self.bit_field.map_or(self.ty.size(), BitField::size)
    }
}
