//! The state of a run, and the loop that follows edges.

use rustc_hash::FxHashMap;

use super::environment::{Inputs, Observer, Source, View};
use super::memory::{ByteState, Handle, Location, Memory};
use super::program::{Layout, Program};
use super::stop::{Step, Stop};
use super::value::Value;
use crate::{Action, Edge, LocalId, NodeId, Procedure, Scalar, Symbol};

/// How many bytes a bulk operation may touch for one step of fuel.
const BYTES_PER_STEP: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Edges followed, over all the calls of one [`Interpreter`].
    pub fuel: u64,
    /// Locals alive at once, counting one more for each activation.
    pub stack_slots: usize,
    /// Bytes of live objects, and separately of output.
    pub bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { fuel: 100_000_000, stack_slots: 1 << 23, bytes: 1 << 28 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Slot {
    Unset,
    Value(Value),
    Object(Handle),
}

#[derive(Clone, Copy)]
pub(super) struct Frame<'p> {
    pub procedure: &'p Procedure,
    pub layout: &'p Layout<'p>,
    /// While a callee runs, where this activation resumes.
    pub node: NodeId,
    /// Its first slot. Objects from `alloca` follow its locals.
    pub base: usize,
    /// The caller's local that receives the result.
    pub receiver: Option<LocalId>,
}

pub(super) struct State<'p> {
    pub program: &'p Program<'p>,
    pub limits: Limits,
    pub memory: Memory<'p>,
    pub frames: Vec<Frame<'p>>,
    pub slots: Vec<Slot>,
    /// The innermost frame's first slot.
    pub base: usize,
    /// The objects of globals and functions, made on first use.
    pub statics: FxHashMap<&'p Symbol, Handle>,
    /// The same, keyed by where the IR holds the symbol, which spares hashing its text.
    pub statics_by_mention: FxHashMap<usize, Handle>,
    pub open_globals: bool,
    pub output: Vec<u8>,
    pub steps: u64,
    pub determined: bool,
}

impl State<'_> {
    pub fn slot(&self, local: LocalId) -> Slot {
        self.slots[self.base + local.index()]
    }
}

/// One process: its globals and heap last from call to call.
pub struct Interpreter<'p> {
    state: State<'p>,
}

impl<'p> Interpreter<'p> {
    /// Globals start from their initialisers.
    pub fn new(program: &'p Program<'p>, limits: Limits) -> Self {
        let state = State {
            program,
            limits,
            memory: Memory::new(limits.bytes),
            frames: Vec::new(),
            slots: Vec::new(),
            base: 0,
            statics: FxHashMap::default(),
            statics_by_mention: FxHashMap::default(),
            open_globals: false,
            output: Vec::new(),
            steps: 0,
            determined: true,
        };
        Self { state }
    }

    /// Mutable globals start with whatever the inputs choose.
    pub fn with_open_globals(program: &'p Program<'p>, limits: Limits) -> Self {
        let mut interpreter = Self::new(program, limits);
        interpreter.state.open_globals = true;
        interpreter
    }

    /// Runs the constructors, then `main` with its parameters uninitialised.
    pub fn run_main(&mut self, inputs: &mut dyn Inputs, observer: &mut dyn Observer) -> Stop {
        let constructors = &self.state.program.constructors;
        self.state.determined &= constructors.len() < 2;
        for constructor in constructors {
            match self.call(constructor, &[], inputs, observer) {
                Stop::Returned(_) => {}
                stop => return stop,
            }
        }
        self.call(&Symbol::external("main"), &[], inputs, observer)
    }

    /// Runs a function that has a body. Arguments are converted to the parameters' types; a record
    /// is given by its address. Parameters beyond them are uninitialised.
    pub fn call(
        &mut self,
        function: &Symbol,
        arguments: &[Value],
        inputs: &mut dyn Inputs,
        observer: &mut dyn Observer,
    ) -> Stop {
        let mut machine = Machine::new(&mut self.state, inputs);
        machine.unwind();
        let Err(stop) = machine.start(function, arguments).and_then(|()| machine.run(observer));
        *stop
    }

    pub fn global_address(&mut self, symbol: &Symbol) -> Option<u64> {
        let global = self.state.program.globals.get(symbol)?;
        let mut inputs = super::NoInputs;
        let object = Machine::new(&mut self.state, &mut inputs).global(&global.symbol).ok()?;
        Some(self.state.memory.objects[object].base)
    }

    pub fn memory(&mut self) -> &mut Memory<'p> {
        &mut self.state.memory
    }

    /// The activations in which the last call stopped, outermost first. The innermost stands
    /// before the edge that stopped it, and the others after their calls.
    pub fn stack(&self) -> impl Iterator<Item = (&'p Procedure, NodeId)> {
        self.state.frames.iter().map(|frame| (frame.procedure, frame.node))
    }

    /// What was written to the standard output.
    pub fn output(&self) -> &[u8] {
        &self.state.output
    }

    /// The fuel spent.
    pub fn steps(&self) -> u64 {
        self.state.steps
    }

    /// Whether nothing so far rested on an input, on where objects lie, or on a library call that
    /// could have gone otherwise. The order of unsequenced operands is not counted.
    pub fn is_determined(&self) -> bool {
        self.state.determined
    }
}

pub(super) struct Machine<'m, 'p> {
    pub state: &'m mut State<'p>,
    pub inputs: &'m mut dyn Inputs,
    /// What the edges out of the current node have drawn: all of them must see the same values.
    /// A volatile read is keyed by its address, and an input by its rank in the edge's condition.
    draws: Vec<(Draw, Scalar, Value)>,
    inputs_in_edge: usize,
    branching: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Draw {
    Input(usize),
    Volatile(u64, Option<crate::BitField>),
}

impl<'m, 'p> Machine<'m, 'p> {
    fn new(state: &'m mut State<'p>, inputs: &'m mut dyn Inputs) -> Self {
        Self { state, inputs, draws: Vec::new(), inputs_in_edge: 0, branching: false }
    }

    fn run(&mut self, observer: &mut dyn Observer) -> Step<std::convert::Infallible> {
        loop {
            let Frame { procedure, layout, node, .. } = *self.frame();
            observer.node(View { state: self.state, procedure }, node);
            if node == Procedure::EXIT {
                self.leave()?;
                continue;
            }
            self.spend(1)?;
            let edge = match layout.outgoing[node.index()][..] {
                [] => return Err(Stop::Aborted.into()),
                [edge] => edge,
                ref edges => {
                    self.frame().node = self.branch(edges)?;
                    continue;
                }
            };
            match &edge.action {
                Action::Call(call) => {
                    self.call(call, edge.to)?;
                    continue;
                }
                Action::Check { id, condition } => {
                    let passed = self.evaluate(condition)?.is_true();
                    observer.check(View { state: self.state, procedure }, *id, passed);
                    if !passed {
                        let procedure = procedure.symbol.clone();
                        return Err(Stop::CheckFailed { procedure, check: *id }.into());
                    }
                }
                Action::Skip => {}
                Action::Assume(condition) => {
                    if !self.evaluate(condition)?.is_true() {
                        return Err(Stop::Blocked.into());
                    }
                }
                Action::Declare(local) => self.declare(*local)?,
                Action::Store { target, value } => {
                    let value = self.evaluate(value)?;
                    self.store(target, value)?;
                }
                Action::Zero { target, size } => {
                    let target = self.locate(target)?;
                    self.fill(target, *size, 0)?;
                }
                Action::Copy { target, source, size } => {
                    let (target, source) = (self.locate(target)?, self.locate(source)?);
                    self.copy(target, source, *size)?;
                }
                // There is one thread.
                Action::Unmodelled { what, .. } if &**what == Action::SYNCHRONISATION => {}
                Action::Unmodelled { what, .. } => {
                    return Err(Stop::Unmodelled(what.clone()).into());
                }
            }
            self.frame().node = edge.to;
        }
    }

    fn branch(&mut self, edges: &[&'p Edge]) -> Step<NodeId> {
        self.branching = true;
        for edge in edges {
            self.inputs_in_edge = 0;
            let Action::Assume(condition) = &edge.action else {
                return Err(super::stop::unmodelled("a branch without a condition"));
            };
            if self.evaluate(condition)?.is_true() {
                self.branching = false;
                self.draws.clear();
                return Ok(edge.to);
            }
        }
        Err(Stop::Blocked.into())
    }

    pub fn declare(&mut self, local: LocalId) -> Step<()> {
        let Slot::Object(object) = self.state.slot(local) else {
            self.state.slots[self.state.base + local.index()] = Slot::Unset;
            return Ok(());
        };
        let states = &mut self.state.memory.objects[object].states;
        states.fill(ByteState::Uninitialised);
        let size = states.len() as u64;
        self.spend_on_bytes(size)
    }

    pub fn frame(&mut self) -> &mut Frame<'p> {
        self.state.frames.last_mut().expect("a run ends when its last frame returns")
    }

    pub fn spend(&mut self, steps: u64) -> Step<()> {
        self.state.steps += steps;
        if self.state.steps > self.state.limits.fuel { Err(Stop::OutOfFuel.into()) } else { Ok(()) }
    }

    pub fn spend_on_bytes(&mut self, bytes: u64) -> Step<()> {
        self.spend(bytes / BYTES_PER_STEP)
    }

    pub fn choose(&mut self, source: Source<'_>, ty: Scalar) -> Step<Value> {
        if let Scalar::Float(crate::FloatType::Other { .. }) = ty {
            return Err(super::value::other_float());
        }
        let value = self.inputs.choose(source, ty, &mut self.state.memory).ok_or(Stop::NoInput)?;
        Ok(value.fitted(ty))
    }

    pub fn input(&mut self, ty: Scalar) -> Step<Value> {
        self.inputs_in_edge += 1;
        self.draw(Draw::Input(self.inputs_in_edge), Source::Input, ty)
    }

    pub fn volatile(&mut self, at: Location, access: &crate::Access, stored: Value) -> Step<Value> {
        let key = Draw::Volatile(self.state.memory.address(at)?, access.bit_field);
        let value = self.draw(key, Source::Volatile { stored }, access.ty)?;
        Ok(match (access.bit_field, access.ty) {
            (Some(field), Scalar::Int(ty)) => {
                value.fitted(Scalar::Int(crate::IntType { bits: field.width, ..ty }))
            }
            _ => value,
        })
    }

    fn draw(&mut self, key: Draw, source: Source<'_>, ty: Scalar) -> Step<Value> {
        self.state.determined = false;
        if let Some((.., value)) = self.draws.iter().find(|draw| (draw.0, draw.1) == (key, ty)) {
            return Ok(*value);
        }
        let value = self.choose(source, ty)?;
        if self.branching {
            self.draws.push((key, ty, value));
        }
        Ok(value)
    }
}
