//! Entering and leaving activations.

use smallvec::SmallVec;

use super::environment::Source;
use super::machine::{Frame, Machine, Slot};
use super::memory::{Location, Origin};
use super::program::{Code, Definition};
use super::stop::{Step, Stop, Undefined, require, unmodelled};
use super::value::Value;
use crate::{Argument, Call, Callee, FloatType, LocalId, NodeId, Scalar, Symbol};

/// An argument or a result on its way between activations.
#[derive(Clone, Copy)]
pub(super) enum Passed {
    Scalar(Value, Scalar),
    Record(Location, u64),
}

impl<'p> Machine<'_, 'p> {
    /// Drops the frames that an earlier stop left.
    pub fn unwind(&mut self) {
        self.release_slots(0);
        self.state.frames.clear();
        self.state.memory.fence = 0;
    }

    pub fn start(&mut self, function: &Symbol, arguments: &[Value]) -> Step<()> {
        let Some(Definition::Lowered(code)) = self.state.program.functions.get(function) else {
            return Err(Stop::Unmodelled(function.name.clone()).into());
        };
        let parameters = code.procedure.parameters().iter().zip(arguments);
        let passed = parameters.map(|(parameter, value)| match parameter.scalar {
            Some(ty) => Ok(Passed::Scalar(value.fitted(ty), ty)),
            None => Ok(Passed::Record(self.state.memory.find(value.address()?)?, parameter.size)),
        });
        let passed = passed.collect::<Step<Vec<_>>>()?;
        self.enter(code, &passed, None)
    }

    pub fn call(&mut self, call: &'p Call, resume: NodeId) -> Step<()> {
        let callee = match &call.callee {
            Callee::Direct(symbol) => symbol,
            Callee::Indirect(pointer) => {
                let address = self.evaluate(pointer)?.address()?;
                match self.state.memory.locate(address) {
                    Some((Origin::Function(symbol), _)) => symbol,
                    _ => return Err(Undefined::BadCall.into()),
                }
            }
        };
        let mut arguments = SmallVec::<[Passed; 4]>::new();
        for argument in &call.arguments {
            arguments.push(match argument {
                Argument::Scalar(value) => Passed::Scalar(self.evaluate(value)?, value.ty()),
                Argument::Record { place, size } => Passed::Record(self.locate(place)?, *size),
            });
        }
        match self.state.program.functions.get(callee) {
            Some(Definition::Lowered(code)) => {
                require(arguments.len() >= code.procedure.parameter_count, Undefined::BadCall)?;
                self.frame().node = resume;
                self.enter(code, &arguments, call.result)
            }
            Some(Definition::Unknown) => Err(Stop::Unmodelled(callee.name.clone()).into()),
            None => {
                self.call_without_body(callee, &arguments, call.result)?;
                self.frame().node = resume;
                Ok(())
            }
        }
    }

    fn call_without_body(
        &mut self,
        callee: &'p Symbol,
        arguments: &[Passed],
        receiver: Option<LocalId>,
    ) -> Step<()> {
        let caller = *self.frame();
        let modelled = self.library_call(&callee.name, arguments, receiver.is_some())?;
        if modelled.is_none() {
            self.state.determined = false;
            if !self.inputs.may_pass_over(callee, receiver.is_some()) {
                return Err(Stop::Unmodelled(callee.name.clone()).into());
            }
        }
        let Some(receiver) = receiver else { return Ok(()) };
        let Some(ty) = caller.procedure.locals[receiver.index()].scalar else {
            return Err(unmodelled("a record returned by a function without a body"));
        };
        let value = match modelled {
            Some(value) => value.fitted(ty),
            None => self.choose(Source::Result(callee), ty)?,
        };
        self.receive(caller, receiver, Passed::Scalar(value, ty))
    }

    fn enter(
        &mut self,
        code: &'p Code<'p>,
        arguments: &[Passed],
        receiver: Option<LocalId>,
    ) -> Step<()> {
        let (procedure, layout, base) = (code.procedure, code.layout(), self.state.slots.len());
        if base + self.state.frames.len() >= self.state.limits.stack_slots {
            return Err(Stop::OutOfMemory.into());
        }
        let fence = self.state.memory.fence_for_call();
        let frame = Frame {
            procedure,
            layout,
            node: crate::Procedure::ENTRY,
            base,
            receiver,
            edge: 0,
            fence,
        };
        self.state.frames.push(frame);
        self.state.base = base;
        self.state.memory.fence = fence;
        for (index, local) in procedure.locals.iter().enumerate() {
            let slot = if layout.in_memory[index] {
                let origin =
                    Origin::Local { procedure: &procedure.symbol, local: LocalId(index as u32) };
                self.spend_on_bytes(local.size)?;
                let object = self.state.memory.create(origin, local.size)?;
                self.state.memory.objects[object].frame = self.state.frames.len() - 1;
                Slot::Object(object)
            } else {
                Slot::Unset
            };
            self.state.slots.push(slot);
        }
        let mut parameters = (0..procedure.parameter_count as u32).zip(arguments);
        parameters.try_for_each(|(index, passed)| self.receive(frame, LocalId(index), *passed))
    }

    /// Ends the run where the outermost activation returns.
    pub fn leave(&mut self) -> Step<()> {
        let callee = *self.frame();
        let result = callee.procedure.result.and_then(|local| {
            let declared = &callee.procedure.locals[local.index()];
            match (self.state.slot(local), declared.scalar) {
                (Slot::Value(value), Some(ty)) => Some(Passed::Scalar(value, ty)),
                (Slot::Object(object), ty) => {
                    let at = Location { object, offset: 0 };
                    match ty {
                        Some(ty) => Some(Passed::Scalar(self.state.memory.peek(at, ty)?, ty)),
                        None => Some(Passed::Record(at, declared.size)),
                    }
                }
                _ => None,
            }
        });
        self.state.frames.pop();
        let Some(&caller) = self.state.frames.last() else {
            self.release_slots(callee.base);
            let value = match result {
                Some(Passed::Scalar(value, _)) => Some(value),
                _ => None,
            };
            return Err(Stop::Returned(value).into());
        };
        self.state.base = caller.base;
        // No other operand can see the temporary that receives the result.
        self.state.memory.fence = 0;
        match (callee.receiver, result) {
            (Some(receiver), Some(result)) => self.receive(caller, receiver, result)?,
            (Some(receiver), None) => self.declare(receiver)?,
            (None, _) => {}
        }
        self.release_slots(callee.base);
        Ok(())
    }

    fn release_slots(&mut self, base: usize) {
        for slot in self.state.slots.drain(base..) {
            if let Slot::Object(object) = slot {
                self.state.memory.release(object);
            }
        }
    }

    fn receive(&mut self, frame: Frame<'p>, local: LocalId, passed: Passed) -> Step<()> {
        let declared = &frame.procedure.locals[local.index()];
        let slot = &mut self.state.slots[frame.base + local.index()];
        match (passed, declared.scalar, *slot) {
            (Passed::Scalar(value, from), Some(to), held) => {
                require(is_passable(from, to), Undefined::BadCall)?;
                let value = if from == to || to.is_pointer() { value } else { value.fitted(to) };
                let Slot::Object(object) = held else {
                    *slot = Slot::Value(value);
                    return Ok(());
                };
                let extent = self.state.memory.extent(Location { object, offset: 0 }, to.size())?;
                self.state.memory.encode(&extent, to, None, value)
            }
            (Passed::Record(source, size), None, Slot::Object(object)) if size == declared.size => {
                self.copy(Location { object, offset: 0 }, source, size)
            }
            _ => Err(Undefined::BadCall.into()),
        }
    }
}

/// Without a prototype, an argument arrives promoted and the callee narrows it.
fn is_passable(from: Scalar, to: Scalar) -> bool {
    match (from, to) {
        (Scalar::Int(from), Scalar::Int(to)) => {
            from.bits == to.bits || (from.bits == 32 && to.bits < 32)
        }
        (Scalar::Float(from), Scalar::Float(to)) => {
            from == to || (from, to) == (FloatType::Double, FloatType::Single)
        }
        (from, to) => from.is_pointer() && to.is_pointer(),
    }
}
