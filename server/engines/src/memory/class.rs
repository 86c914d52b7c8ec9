//! Which accesses C's effective-type rules let touch the same storage.

use holds_ir::{Access, Base, Scalar, Step};
use serde::{Deserialize, Serialize};

/// Signedness and the types that pointers point to make no difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Kind {
    Integer { bytes: u8 },
    Float,
    Pointer,
}

/// What is known of the declaration of the storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Position {
    Unknown,
    /// A whole scalar variable.
    Variable,
    /// A member, or an element of one, at this offset in its innermost record. Records are not told
    /// apart, since C code often reads one through another that starts alike.
    Member(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Class {
    /// Whole records, unions and library calls: any storage.
    Bytes,
    Typed(Kind, Position),
}

const CHARACTER: Class = Class::Typed(Kind::Integer { bytes: 1 }, Position::Unknown);

impl Class {
    pub fn of(access: &Access) -> Self {
        if access.is_punned() {
            return Self::Bytes;
        }
        let kind = match access.ty {
            Scalar::Int(_) => Kind::Integer { bytes: access.ty.size() as u8 },
            Scalar::Float(_) => Kind::Float,
            Scalar::Pointer(_) => Kind::Pointer,
        };
        let path = &access.place.path;
        let member = path.iter().rev().find_map(|step| match step {
            Step::Field(field) => Some(field.offset),
            Step::Index { .. } => None,
        });
        // Arrays of characters serve as raw storage for anything.
        let raw = access.ty.size() == 1 && matches!(path.last(), Some(Step::Index { .. }));
        let position = match (member, &access.place.base) {
            (Some(offset), _) if !raw => Position::Member(offset),
            (None, Base::Local(_) | Base::Global(_)) if path.is_empty() => Position::Variable,
            _ => Position::Unknown,
        };
        Self::Typed(kind, position)
    }

    pub fn may_meet(self, other: Self) -> bool {
        self.covers(other) || other.covers(self)
    }

    /// Whether every access that may meet `other` may meet this too.
    pub fn covers(self, other: Self) -> bool {
        match (self, other) {
            (Self::Bytes | CHARACTER, _) => true,
            (Self::Typed(kind, position), Self::Typed(other_kind, other_position)) => {
                kind == other_kind && (position == other_position || position == Position::Unknown)
            }
            (Self::Typed(..), Self::Bytes) => false,
        }
    }

    pub fn is_member(self) -> bool {
        matches!(self, Self::Typed(_, Position::Member(_)))
    }
}
