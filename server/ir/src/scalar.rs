//! The types of values that fit in a register.

use serde::{Deserialize, Serialize};

/// A two's-complement integer. `_Bool` is unsigned with one bit, and takes a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct IntType {
    pub bits: u8,
    pub signed: bool,
}

impl IntType {
    pub const BOOL: Self = Self { bits: 1, signed: false };
    pub const INT: Self = Self { bits: 32, signed: true };

    /// `value` reduced modulo 2^bits into this type. Unsigned 128-bit values keep their bit pattern.
    pub fn wrap(self, value: i128) -> i128 {
        let spare = 128 - u32::from(self.bits);
        if self.signed {
            (value << spare) >> spare
        } else {
            ((value << spare) as u128 >> spare) as i128
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum FloatType {
    Single,
    Double,
    /// Any other format, such as `long double` or a complex type. Its arithmetic is not modelled.
    Other {
        bytes: u8,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PointerType {
    pub bits: u8,
    /// The size of what it points to; 0 for `void`, functions and types of no constant size.
    pub stride: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Scalar {
    Int(IntType),
    Float(FloatType),
    Pointer(PointerType),
}

impl Scalar {
    pub const INT: Self = Self::Int(IntType::INT);

    /// Size in bytes.
    pub fn size(self) -> u64 {
        match self {
            Self::Int(IntType { bits, .. }) | Self::Pointer(PointerType { bits, .. }) => {
                u64::from(bits).div_ceil(8)
            }
            Self::Float(FloatType::Single) => 4,
            Self::Float(FloatType::Double) => 8,
            Self::Float(FloatType::Other { bytes }) => bytes.into(),
        }
    }

    pub fn is_pointer(self) -> bool {
        matches!(self, Self::Pointer(_))
    }
}
