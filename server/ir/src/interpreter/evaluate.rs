//! Expressions and places. Operands are evaluated from left to right.

use super::arithmetic;
use super::environment::Source;
use super::machine::{Machine, Slot};
use super::memory::{Location, Origin};
use super::stop::{Step, Undefined, require, unmodelled};
use super::value::{Value, other_float};
use crate::{Access, Base, Comparison, Expr, FloatType, LocalId, Place, Scalar};

/// No target here asks more of a scalar than this, so a worse alignment is wrong on all of them.
const LEAST_WORD_ALIGNMENT: u64 = 4;

impl<'p> Machine<'_, 'p> {
    /// The commonest leaves, without a call.
    #[inline]
    pub fn evaluate(&mut self, expr: &'p Expr) -> Step<Value> {
        match expr {
            Expr::Int { value, .. } => Ok(Value::Int(*value)),
            Expr::Load(access) => match access.place.base {
                Base::Local(local) => match self.state.slot(local) {
                    Slot::Value(value) => Ok(value),
                    Slot::Unset => self.choose_local(local, access.ty),
                    Slot::Object(_) => self.load(access),
                },
                _ => self.load(access),
            },
            _ => self.compute(expr),
        }
    }

    fn compute(&mut self, expr: &'p Expr) -> Step<Value> {
        Ok(match expr {
            Expr::Int { .. } | Expr::Load(_) => self.evaluate(expr)?,
            Expr::Float { ty: FloatType::Other { .. }, .. } => return Err(other_float()),
            Expr::Float { bits, .. } => Value::Float(f64::from_bits(*bits)).fitted(expr.ty()),
            Expr::Null(_) => Value::NULL,
            Expr::Input(ty) => self.input(*ty)?,
            Expr::Unmodelled(_) => return Err(unmodelled("a value that is not modelled")),
            Expr::Address { place, .. } => Value::Pointer(self.address(place)?),
            Expr::Function { symbol, .. } => Value::Pointer(self.function_address(symbol)?),
            Expr::Unary { op, ty, operand } => {
                arithmetic::unary(*op, *ty, self.evaluate(operand)?)?
            }
            Expr::Binary { op, ty, left, right } => {
                arithmetic::binary(*op, *ty, self.evaluate(left)?, self.evaluate(right)?)?
            }
            Expr::Compare { op, left, right } => {
                let values = (self.evaluate(left)?, self.evaluate(right)?);
                if let (Value::Pointer(left), Value::Pointer(right)) = values {
                    self.vet_pointer_comparison(*op, left, right)?;
                }
                arithmetic::compare(*op, values.0, values.1, || left.ty())?.into()
            }
            Expr::Not(operand) => (!self.test(operand)?).into(),
            Expr::And(left, right) => (self.test(left)? && self.test(right)?).into(),
            Expr::Or(left, right) => (self.test(left)? || self.test(right)?).into(),
            Expr::Select { condition, then, otherwise } => {
                let branch = if self.test(condition)? { then } else { otherwise };
                self.evaluate(branch)?
            }
            Expr::Convert { to, operand } => {
                let value = self.evaluate(operand)?;
                let is_address = matches!(value, Value::Pointer(_)) || to.is_pointer();
                self.state.rests_on_layout |=
                    is_address && value.is_true() && *to != Scalar::Int(crate::IntType::BOOL);
                arithmetic::convert(value, || operand.ty(), *to)?
            }
            Expr::Cast { operand, .. } => self.evaluate(operand)?,
            Expr::Offset { pointer, index, stride } => {
                let address = self.evaluate(pointer)?.address()?;
                Value::Pointer(match scaled(self.index(index)?, *stride)? {
                    0 => address,
                    bytes => self
                        .state
                        .memory
                        .address(moved(self.state.memory.find(address)?, bytes)?)?,
                })
            }
            Expr::Distance { ty, left, right, stride } => {
                let (left, right) =
                    (self.evaluate(left)?.address()?, self.evaluate(right)?.address()?);
                self.require_related(left, right)?;
                let (bytes, stride) = (i128::from(left) - i128::from(right), i128::from(*stride));
                require(bytes.checked_rem(stride) == Some(0), Undefined::UnrelatedPointers)?;
                Value::Int(ty.wrap(bytes / stride))
            }
        })
    }

    fn test(&mut self, condition: &'p Expr) -> Step<bool> {
        self.evaluate(condition).map(Value::is_true)
    }

    fn index(&mut self, index: &'p Expr) -> Step<i64> {
        arithmetic::index(self.evaluate(index)?, || index.ty())
    }

    fn require_related(&self, left: u64, right: u64) -> Step<()> {
        let memory = &self.state.memory;
        let related = left == right || memory.find(left)?.object == memory.find(right)?.object;
        require(related, Undefined::UnrelatedPointers)
    }

    fn vet_pointer_comparison(&mut self, op: Comparison, left: u64, right: u64) -> Step<()> {
        if !matches!(op, Comparison::Equal | Comparison::NotEqual) {
            return self.require_related(left, right);
        }
        if !self.state.rests_on_layout && left != right && left != 0 && right != 0 {
            // Elsewhere an end may touch the next object, a freed address may be used again, and
            // literals may share storage.
            let memory = &self.state.memory;
            self.state.rests_on_layout = !match (memory.find(left), memory.find(right)) {
                (Ok(left), Ok(right)) => {
                    let inside = |at| memory.extent(at, 1).is_ok();
                    let constant = |at: Location| memory.objects[at.object].constant;
                    left.object == right.object
                        || (inside(left) && inside(right) && !(constant(left) && constant(right)))
                }
                _ => false,
            };
        }
        Ok(())
    }

    fn choose_local(&mut self, local: LocalId, ty: Scalar) -> Step<Value> {
        let origin = Origin::Local { procedure: &self.frame().procedure.symbol, local };
        let value = self.choose(Source::Uninitialised { origin, offset: 0 }, ty)?;
        self.state.determined = false;
        self.state.slots[self.state.base + local.index()] = Slot::Value(value);
        Ok(value)
    }

    fn load(&mut self, access: &'p Access) -> Step<Value> {
        let at = self.locate_scalar(access)?;
        self.loading = Some(access);
        let stored = self.read(at, access.size(), access.ty, access.bit_field);
        self.loading = None;
        let stored = stored?;
        self.vet_type(access, at, false)?;
        if access.volatile { self.volatile(at, access, stored) } else { Ok(stored) }
    }

    pub fn store(&mut self, access: &'p Access, value: Value) -> Step<()> {
        if let Base::Local(local) = access.place.base {
            let slot = &mut self.state.slots[self.state.base + local.index()];
            if !matches!(slot, Slot::Object(_)) {
                *slot = Slot::Value(value);
                return Ok(());
            }
        }
        let at = self.locate_scalar(access)?;
        let extent = self.state.memory.writable(at, access.size())?;
        self.vet_type(access, at, true)?;
        if access.bit_field.is_some() {
            self.settle_bytes(&extent)?;
        }
        self.state.memory.encode(&extent, access.ty, access.bit_field, value)
    }

    fn locate_scalar(&mut self, access: &'p Access) -> Step<Location> {
        let at = self.locate(&access.place)?;
        if matches!(access.place.base, Base::Pointee(_))
            && !access.is_punned()
            && access.bit_field.is_none()
        {
            let alignment = access.ty.size().min(LEAST_WORD_ALIGNMENT);
            require(at.offset as u64 & (alignment - 1) == 0, Undefined::MisalignedAccess)?;
        }
        Ok(at)
    }

    /// Where a place that will be read or written starts. Its size is the caller's to check.
    pub fn locate(&mut self, place: &'p Place) -> Step<Location> {
        let start = self.base_location(&place.base)?;
        moved(start, self.path_offset(place, false)?)
    }

    fn base_location(&mut self, base: &'p Base) -> Step<Location> {
        let object = match base {
            Base::Local(local) => match self.state.slot(*local) {
                Slot::Object(object) => object,
                _ => unreachable!("a local that is used as a place has bytes"),
            },
            Base::Global(symbol) => self.global(symbol)?,
            Base::Pointee(pointer) => {
                let address = self.evaluate(pointer)?.address()?;
                let at = self.state.memory.find(address)?;
                return self.vet_lifetime(at).map(|()| at);
            }
        };
        Ok(Location { object, offset: 0 })
    }

    fn address(&mut self, place: &'p Place) -> Step<u64> {
        let start = match &place.base {
            Base::Pointee(pointer) => match self.evaluate(pointer)?.address()? {
                address if place.path.is_empty() => return Ok(address),
                // The traditional `offsetof`.
                0 if is_null_constant(pointer) => return Ok(self.path_offset(place, true)? as u64),
                address => self.state.memory.find(address)?,
            },
            base => self.base_location(base)?,
        };
        let offset = self.path_offset(place, true)?;
        self.state.memory.address(moved(start, offset)?)
    }

    /// `may_pass_end` allows the last step to name the element just past its array.
    fn path_offset(&mut self, place: &'p Place, may_pass_end: bool) -> Step<i64> {
        let mut offset = 0i64;
        for (position, step) in place.path.iter().enumerate() {
            let bytes = match step {
                crate::Step::Field(field) => field.offset as i64,
                crate::Step::Index { index, stride, length } => {
                    let index = self.index(index)?;
                    let spare = u64::from(may_pass_end && position + 1 == place.path.len());
                    let inside = length.is_none_or(|length| (index as u64) < length + spare);
                    require(index >= 0 && inside, Undefined::OutOfBounds)?;
                    scaled(index, *stride as i64)?
                }
            };
            offset = offset.checked_add(bytes).ok_or(Undefined::OutOfBounds)?;
        }
        Ok(offset)
    }
}

fn is_null_constant(pointer: &Expr) -> bool {
    match pointer {
        Expr::Cast { operand, .. } | Expr::Convert { operand, .. } => is_null_constant(operand),
        _ => matches!(pointer, Expr::Null(_) | Expr::Int { value: 0, .. }),
    }
}

fn scaled(index: i64, stride: i64) -> Step<i64> {
    Ok(index.checked_mul(stride).ok_or(Undefined::OutOfBounds)?)
}

pub(super) fn moved(at: Location, bytes: i64) -> Step<Location> {
    Ok(Location { offset: at.offset.checked_add(bytes).ok_or(Undefined::OutOfBounds)?, ..at })
}
