//! Scalar values and their little-endian representation.

use super::stop::{Step, Stop, Undefined, require, unmodelled};
use crate::{FloatType, IntType, Scalar};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// As [`IntType::wrap`] leaves it.
    Int(i128),
    /// A `float` is held exactly, widened.
    Float(f64),
    /// An address, which [`super::Memory::locate`] reads as an object and an offset.
    Pointer(u64),
}

impl Value {
    pub const NULL: Self = Self::Pointer(0);

    pub fn zero(ty: Scalar) -> Self {
        Self::Int(0).fitted(ty)
    }

    pub fn is_true(self) -> bool {
        match self {
            Self::Int(value) => value != 0,
            Self::Float(value) => value != 0.0,
            Self::Pointer(address) => address != 0,
        }
    }

    /// A value of type `ty`, whatever a caller supplied.
    pub(super) fn fitted(self, ty: Scalar) -> Self {
        let (whole, real) = match self {
            Self::Int(value) => (value, value as f64),
            Self::Float(value) => (value as i128, value),
            Self::Pointer(address) => (address.into(), address as f64),
        };
        match ty {
            Scalar::Int(ty) => Self::Int(ty.wrap(whole)),
            Scalar::Float(FloatType::Single) => Self::Float((real as f32).into()),
            Scalar::Float(_) => Self::Float(real),
            Scalar::Pointer(ty) => {
                Self::Pointer(IntType { bits: ty.bits, signed: false }.wrap(whole) as u64)
            }
        }
    }

    pub(super) fn int(self) -> Step<i128> {
        match self {
            Self::Int(value) => Ok(value),
            _ => Err(ill_typed()),
        }
    }

    pub(super) fn address(self) -> Step<u64> {
        match self {
            Self::Pointer(address) => Ok(address),
            _ => Err(ill_typed()),
        }
    }

    pub(super) fn to_bits(self, ty: Scalar) -> Step<u128> {
        match (self, ty) {
            (Self::Int(value), Scalar::Int(_)) => Ok(value as u128),
            (Self::Float(value), Scalar::Float(FloatType::Single)) => {
                Ok((value as f32).to_bits().into())
            }
            (Self::Float(value), Scalar::Float(FloatType::Double)) => Ok(value.to_bits().into()),
            (Self::Float(_), Scalar::Float(_)) => Err(other_float()),
            // Addresses are never reused, so a long run can outgrow a 32-bit target.
            (Self::Pointer(address), Scalar::Pointer(ty)) => match u128::from(address) {
                bits if bits >> ty.bits == 0 => Ok(bits),
                _ => Err(Stop::OutOfMemory.into()),
            },
            _ => Err(ill_typed()),
        }
    }

    pub(super) fn from_bits(bits: u128, ty: Scalar) -> Step<Self> {
        Ok(match ty {
            Scalar::Int(ty) => {
                require(ty != IntType::BOOL || bits <= 1, Undefined::InvalidBool)?;
                Self::Int(ty.wrap(bits as i128))
            }
            Scalar::Float(FloatType::Single) => Self::Float(f32::from_bits(bits as u32).into()),
            Scalar::Float(FloatType::Double) => Self::Float(f64::from_bits(bits as u64)),
            Scalar::Float(FloatType::Other { .. }) => return Err(other_float()),
            Scalar::Pointer(_) => Self::Pointer(bits as u64),
        })
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Int(truth.into())
    }
}

pub(super) fn ill_typed() -> Box<Stop> {
    unmodelled("an operand of the wrong type")
}

pub(super) fn other_float() -> Box<Stop> {
    unmodelled("a floating type other than float and double")
}
