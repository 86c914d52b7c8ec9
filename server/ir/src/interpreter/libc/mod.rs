//! The C library functions that a run can call: allocation, memory, strings, output and exit.
//!
//! Each gives one result that the standard allows. The inputs say when allocation fails.

mod format;
mod strings;

use super::calls::Passed;
use super::machine::{Machine, Slot};
use super::memory::{Handle, Location, Origin};
use super::stop::{Step, Stop, Undefined, require, unmodelled};
use super::value::Value;
use crate::IntType;

/// Returning from these in the ordinary way would be no run of the program.
const UNUSUAL_CONTROL: [&str; 9] = [
    "longjmp",
    "_longjmp",
    "siglongjmp",
    "atexit",
    "raise",
    "fork",
    "vfork",
    "pthread_create",
    "pthread_exit",
];

/// Hands out a call's arguments in order. One that is missing or of the wrong kind is undefined.
struct Arguments<'a>(std::slice::Iter<'a, Passed>);

impl Arguments<'_> {
    fn next(&mut self) -> Step<Value> {
        match self.0.next() {
            Some(Passed::Scalar(value, _)) => Ok(*value),
            _ => Err(Undefined::BadCall.into()),
        }
    }

    fn int(&mut self) -> Step<i128> {
        Ok(self.next()?.int().map_err(|_| Undefined::BadCall)?)
    }

    fn size(&mut self) -> Step<u64> {
        self.int().map(|size| size as u64)
    }

    fn pointer(&mut self) -> Step<u64> {
        Ok(self.next()?.address().map_err(|_| Undefined::BadCall)?)
    }
}

impl Machine<'_, '_> {
    /// The result, which for a `void` function is 0. Absent where `name` has no model.
    pub fn library_call(
        &mut self,
        name: &str,
        passed: &[Passed],
        result_is_used: bool,
    ) -> Step<Option<Value>> {
        let arguments = &mut Arguments(passed.iter());
        let name = name.strip_prefix("__builtin_").filter(|it| *it != "trap").unwrap_or(name);
        Ok(Some(match name {
            "exit" | "_Exit" | "_exit" => return Err(Stop::Exited(arguments.int()? as i32).into()),
            "abort" | "__builtin_trap" | "__assert_fail" => return Err(Stop::Aborted.into()),
            _ if UNUSUAL_CONTROL.contains(&name) => return Err(unmodelled(name)),
            "abs" | "labs" | "llabs" => {
                let value = arguments.int()?;
                let bits = match passed[0] {
                    Passed::Scalar(_, ty) => ty.size() * 8,
                    Passed::Record(_, size) => size * 8,
                };
                let ty = IntType { bits: bits as u8, signed: true };
                require(ty.wrap(value.wrapping_abs()) >= 0, Undefined::SignedOverflow)?;
                Value::Int(value.abs())
            }
            "fabs" | "fabsf" => match arguments.next()? {
                Value::Float(value) => Value::Float(value.abs()),
                _ => return Err(Undefined::BadCall.into()),
            },
            "malloc" | "calloc" | "realloc" if self.inputs.fails_allocation(name) => {
                self.state.determined = false;
                Value::NULL
            }
            "malloc" => {
                let object = self.allocate(Origin::Heap, arguments.size()?)?;
                self.pointer_to(object)
            }
            "calloc" => {
                let size = arguments.size()?.saturating_mul(arguments.size()?);
                let object = self.allocate(Origin::Heap, size)?;
                self.fill(Location { object, offset: 0 }, size, 0)?;
                self.pointer_to(object)
            }
            "realloc" => self.reallocate(arguments.pointer()?, arguments.size()?)?,
            "free" => {
                if let Some(object) = self.heap_object(arguments.pointer()?)? {
                    self.state.memory.release(object);
                }
                Value::Int(0)
            }
            "alloca" => {
                // A variable-length array is made by this call.
                let size = arguments.size()?;
                require(size > 0 || !self.state.is_strict, Undefined::EmptyArray)?;
                let object = self.allocate(Origin::Alloca, size)?;
                self.state.slots.push(Slot::Object(object));
                self.pointer_to(object)
            }
            _ => match self.string_call(name, arguments)? {
                Some(value) => value,
                None => return self.output_call(name, arguments, result_is_used),
            },
        }))
    }

    fn pointer_to(&self, object: Handle) -> Value {
        Value::Pointer(self.state.memory.objects[object].base)
    }

    fn allocate(&mut self, origin: Origin<'static>, size: u64) -> Step<Handle> {
        self.state.determined &= origin == Origin::Alloca;
        let object = self.state.memory.create(origin, size)?;
        self.spend_on_bytes(size)?;
        Ok(object)
    }

    /// Absent for a null pointer.
    fn heap_object(&self, address: u64) -> Step<Option<Handle>> {
        if address == 0 {
            return Ok(None);
        }
        let at = self.state.memory.find(address).map_err(|_| Undefined::BadFree)?;
        let origin = self.state.memory.objects[at.object].origin;
        let is_allocated = matches!(origin, Origin::Heap | Origin::Provided(_));
        require(is_allocated && at.offset == 0, Undefined::BadFree)?;
        self.state.memory.note_change(at.object);
        Ok(Some(at.object))
    }

    fn reallocate(&mut self, address: u64, size: u64) -> Step<Value> {
        let old = self.heap_object(address)?;
        if old.is_some() && size == 0 {
            return Err(unmodelled("realloc to size 0"));
        }
        let new = self.allocate(Origin::Heap, size)?;
        if let Some(old) = old {
            let memory = &mut self.state.memory;
            let kept = size.min(memory.objects[old].bytes.len() as u64);
            let start = |object| memory.extent(Location { object, offset: 0 }, kept);
            let (target, source) = (start(new)?, start(old)?);
            memory.copy(&target, &source);
            memory.release(old);
        }
        Ok(self.pointer_to(new))
    }
}
