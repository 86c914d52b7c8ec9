//! Starting, pausing and inspecting a run.

use rustc_hash::FxHashMap;

use super::environment::{Inputs, Observer};
use super::limits::Limits;
use super::machine::{Frame, Machine, State};
use super::memory::{Memory, Origin};
use super::program::Program;
use super::stop::Stop;
use super::value::Value;
use crate::{Access, Action, Call, Expr, NodeId, Procedure, Symbol};

#[derive(Clone, Copy)]
pub struct Activation<'p> {
    pub procedure: &'p Procedure,
    /// The innermost stands before the edge that stopped it, and the others after their calls.
    pub node: NodeId,
    /// The call that it made last, unless it has moved on.
    pub call: Option<&'p Call>,
}

impl<'p> Activation<'p> {
    pub(super) fn of(frame: &Frame<'p>) -> Self {
        let call = match frame.procedure.edges.get(frame.edge).map(|edge| &edge.action) {
            Some(Action::Call(call)) => Some(call),
            _ => None,
        };
        Self { procedure: frame.procedure, node: frame.node, call }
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
            is_strict: false,
            rests_on_layout: false,
            output: Vec::new(),
            steps: 0,
            determined: true,
        };
        Self { state }
    }

    /// Also stops at what compilers mostly let pass, and at a pointer made of chosen bytes.
    pub fn strict(program: &'p Program<'p>, limits: Limits) -> Self {
        let mut interpreter = Self::new(program, limits);
        interpreter.state.is_strict = true;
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
        let Err(stop) =
            machine.start(function, arguments).and_then(|()| machine.run(observer, false));
        *stop
    }

    /// Goes on after [`Stop::Paused`]. The node at which it stands is not shown again.
    pub fn resume(&mut self, inputs: &mut dyn Inputs, observer: &mut dyn Observer) -> Stop {
        let Err(stop) = Machine::new(&mut self.state, inputs).run(observer, true);
        *stop
    }

    /// In the innermost activation of a run that has paused, or failed a check.
    pub fn evaluate(&mut self, expr: &'p Expr, inputs: &mut dyn Inputs) -> Result<Value, Stop> {
        Machine::new(&mut self.state, inputs).evaluate(expr).map_err(|stop| *stop)
    }

    /// In the innermost activation of a paused run.
    pub fn store(&mut self, access: &'p Access, value: Value) -> Result<(), Stop> {
        let mut inputs = super::NoInputs;
        let stored =
            Machine::new(&mut self.state, &mut inputs).store(access, value.fitted(access.ty));
        stored.map_err(|stop| *stop)
    }

    /// Moves the innermost activation of a paused run.
    pub fn go_to(&mut self, node: NodeId) {
        self.state.frames.last_mut().expect("the run is paused").node = node;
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

    /// The same, innermost first.
    pub fn activations(&self) -> impl ExactSizeIterator<Item = Activation<'p>> {
        self.state.frames.iter().rev().map(Activation::of)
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
        self.state.determined && !self.state.rests_on_layout
    }

    /// Whether a value so far depended on where objects lie.
    pub fn rests_on_layout(&self) -> bool {
        self.state.rests_on_layout
    }

    /// Whether one of several unsequenced operands has written memory that the others could see,
    /// or the run has stopped inside one. If not, every order gives the same run.
    pub fn may_rest_on_order(&self) -> bool {
        let memory = &self.state.memory;
        memory.has_crossed_fence.get() || (memory.fence != 0 && !self.state.frames.is_empty())
    }

    pub fn has_used_mutable_globals(&self) -> bool {
        let mut objects = self.state.memory.objects.iter();
        objects.any(|object| matches!(object.origin, Origin::Global(_)) && !object.constant)
    }
}
