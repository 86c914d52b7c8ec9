//! What globals hold before anything writes them.

use holds_ir::{Access, Base, Datum, Expr, Global, Place, Scalar, Step};
use holds_logic::Term;

use super::cells::stored_type;
use super::values::{constant, wrapped};
use crate::Job;

/// The value of an access to a global that nothing can change.
pub fn constant_value(job: &Job, access: &Access) -> Option<Term> {
    let global = global_of(job, &access.place)?;
    if global.constant { initial_value(job, access) } else { None }
}

/// The value that an access to a fixed part of a global gives when the program starts.
pub fn initial_value(job: &Job, access: &Access) -> Option<Term> {
    let global = global_of(job, &access.place).filter(|_| !access.volatile)?;
    let start = access.place.path.iter().try_fold(0u64, |offset, step| match step {
        Step::Field(field) => offset.checked_add(field.offset),
        Step::Index { index: Expr::Int { value, .. }, stride, .. } => {
            offset.checked_add(u64::try_from(*value).ok()?.checked_mul(*stride)?)
        }
        Step::Index { .. } => None,
    })?;
    let end = start.checked_add(access.size()).filter(|end| Some(*end) <= global.size)?;
    let bits = |start: u64, end: u64, field: Option<holds_ir::BitField>| match field {
        Some(field) => {
            (start * 8 + u64::from(field.offset))
                ..(start * 8 + u64::from(field.offset) + u64::from(field.width))
        }
        None => start * 8..end * 8,
    };
    let wanted = bits(start, end, access.bit_field);
    let stored = |value: Term| match stored_type(access) {
        Scalar::Int(ty) => Some(wrapped(&value, ty)),
        Scalar::Pointer(_) => value.is_zero().then_some(value),
        Scalar::Float(_) => None,
    };
    for initializer in global.initializers.as_ref()?.iter().rev() {
        let offset = initializer.offset;
        let given = match &initializer.datum {
            Datum::Scalar { value, bit_field } => {
                bits(offset, offset + value.ty().size(), *bit_field)
            }
            Datum::Bytes(bytes) => bits(offset, offset + bytes.len() as u64, None),
        };
        if given.start < wanted.end && wanted.start < given.end {
            return match &initializer.datum {
                Datum::Scalar { value: Expr::Int { value, ty }, .. } if given == wanted => {
                    stored(constant(*value, *ty))
                }
                Datum::Scalar { value: Expr::Null(_), .. } if given == wanted => {
                    stored(Term::zero())
                }
                Datum::Bytes(bytes) if access.bit_field.is_none() && access.size() == 1 => {
                    stored(Term::int(bytes[(start - offset) as usize]))
                }
                _ => None,
            };
        }
    }
    stored(Term::zero())
}

fn global_of<'a>(job: &'a Job, place: &Place) -> Option<&'a Global> {
    let Base::Global(symbol) = &place.base else { return None };
    Some(&job.globals.get(symbol)?.global)
}
