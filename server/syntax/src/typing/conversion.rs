//! Reading lvalues, promotions, the usual arithmetic conversions and casts.

use holds_ir::BitField;

use super::{Typed, Typing, UNKNOWN_TYPE, constant};
use crate::ast::{Expr, ExprKind};
use crate::types::{Floating, Integer, Rank, Shape, Type};

impl Typing<'_> {
    /// The value of an expression: an lvalue is read, and an array or function decays.
    pub fn value(&mut self, expr: Expr) -> Typed {
        match &expr.ty.shape {
            _ if !expr.is_lvalue() => Ok(expr),
            Shape::Array(..) => {
                let first = self.element(expr, Expr::truth(false))?;
                self.address(first)
            }
            Shape::Function(_) => self.address(expr),
            Shape::Void => Ok(expr.discarded()),
            _ if self.is_opaque(&expr) => {
                let (ty, writes) = (expr.ty.unqualified(), expr.ty.has(Type::ATOMIC));
                Ok(Expr::new(
                    ExprKind::Unmodelled { what: UNKNOWN_TYPE, operands: vec![expr], writes },
                    ty,
                ))
            }
            _ => {
                let (ty, bit_field, extent) =
                    (expr.ty.unqualified(), expr.bit_field(), expr.extent);
                let load = Expr { extent, ..Expr::new(ExprKind::Load(expr.into()), ty) };
                self.as_bit_field(load, bit_field)
            }
        }
    }

    /// Gives the value of a bit-field the type that gcc computes with.
    pub(super) fn as_bit_field(&mut self, value: Expr, bit_field: Option<BitField>) -> Typed {
        let (Some(BitField { width, .. }), Some(declared)) = (bit_field, value.ty.integer()) else {
            return Ok(value);
        };
        let ty = match width {
            ..32 => Integer::INT,
            32 => Integer::new(Rank::Int, 32, declared.signed),
            _ => Integer { bits: width, ..declared },
        };
        self.convert(value, &ty.into())
    }

    pub fn promoted(&mut self, expr: Expr) -> Typed {
        let value = self.value(expr)?;
        let ty = match value.ty.shape {
            Shape::Int(Integer { bits: 128, signed: false, .. }) | Shape::Float(_)
                if self.mathematical =>
            {
                return Err(format!(
                    "values of type `{}` are not supported",
                    self.spell(&value.ty)
                ));
            }
            Shape::Int(_) if self.mathematical => Integer::INT128,
            Shape::Int(integer) if integer.rank < Rank::Int => Integer::INT,
            Shape::Int(integer) => Integer { enumeration: 0, ..integer },
            _ => return Ok(value),
        };
        self.convert(value, &ty.into())
    }

    /// An argument for which no parameter is declared.
    pub fn default_promoted(&mut self, expr: Expr) -> Typed {
        let value = self.promoted(expr)?;
        match value.ty.shape {
            Shape::Float(Floating::Float) => {
                self.convert(value, &Shape::Float(Floating::Double).into())
            }
            Shape::Int(ty) => self.convert(value, &self.types.integer(ty.rank, ty.signed).into()),
            Shape::Void => Err("a `void` value is used".into()),
            _ => Ok(value),
        }
    }

    /// The common type of two promoted arithmetic types.
    pub(super) fn common_type(&self, left: &Type, right: &Type) -> Option<Type> {
        Some(match (&left.shape, &right.shape) {
            (Shape::Float(a), Shape::Float(b)) => Shape::Float(*a.max(b)).into(),
            (Shape::Float(a), Shape::Int(_)) | (Shape::Int(_), Shape::Float(a)) => {
                Shape::Float(*a).into()
            }
            (&Shape::Int(a), &Shape::Int(b)) if a.bits == b.bits => {
                Integer::new(a.rank.max(b.rank), a.bits, a.signed && b.signed).into()
            }
            (&Shape::Int(a), &Shape::Int(b)) => (if a.bits > b.bits { a } else { b }).into(),
            _ => return None,
        })
    }

    /// A scalar to be tested against zero.
    pub fn condition(&mut self, expr: Expr) -> Typed {
        let value = self.value(expr)?;
        if value.ty.is_scalar() { Ok(value) } else { self.convert(value, &Integer::BOOL.into()) }
    }

    /// Converts as an assignment or a cast does.
    pub fn convert(&mut self, expr: Expr, to: &Type) -> Typed {
        let mut value = self.value(expr)?;
        let to = to.unqualified();
        if to.is_void() {
            return Ok(value.discarded());
        }
        if self.is_opaque(&value) || self.types.is_opaque(&to) {
            if to.is_array() || to.signature().is_some() {
                return Err("a value is converted to an array or function".into());
            }
            return Ok(Expr::unmodelled(UNKNOWN_TYPE, vec![value], to));
        }
        let floats_and_pointers = |a: &Type, b: &Type| {
            matches!((&a.shape, &b.shape), (Shape::Float(_), Shape::Pointer(_)))
        };
        let possible = match to.shape {
            Shape::Record(_) => value.ty.same_shape(&to, 0),
            _ if floats_and_pointers(&value.ty, &to) || floats_and_pointers(&to, &value.ty) => {
                false
            }
            _ => value.ty.is_scalar() && to.is_scalar(),
        };
        if !possible {
            let (from, to) = (self.spell(&value.ty), self.spell(&to));
            return Err(format!("`{from}` cannot be converted to `{to}`"));
        }
        if to.pointee().is_none() && value.ty.same_shape(&to, 0) {
            value.ty = to;
            return Ok(value);
        }
        // Deeper types can be compatible and still differ, as in the length of an array.
        if to.depth == 1 && value.ty.same_shape(&to, u8::MAX) {
            return Ok(value);
        }
        let kind =
            constant::convert(&value, &to).unwrap_or_else(|| ExprKind::Convert(value.into()));
        Ok(Expr::new(kind, to))
    }
}
