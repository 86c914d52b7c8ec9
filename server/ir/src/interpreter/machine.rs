//! The state of a run, and the loop that follows edges.

use rustc_hash::FxHashMap;

use super::environment::{Inputs, Observer, Question, Source, View};
use super::limits::{BYTES_PER_STEP, Limits};
use super::memory::{ByteState, Handle, Location, Memory, Origin};
use super::program::{Layout, Program};
use super::stop::{Step, Stop};
use super::value::Value;
use crate::{Action, Edge, LocalId, NodeId, Procedure, Scalar, Symbol};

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
    /// Indexes the edge that it is following.
    pub edge: usize,
    /// The [`Memory::fence`] that its callers impose.
    pub fence: u64,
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
    pub is_strict: bool,
    pub rests_on_layout: bool,
    pub output: Vec<u8>,
    pub steps: u64,
    pub determined: bool,
}

impl State<'_> {
    pub fn slot(&self, local: LocalId) -> Slot {
        self.slots[self.base + local.index()]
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
    /// The load that is reading.
    pub loading: Option<&'p crate::Access>,
}

#[derive(Clone, Copy, PartialEq)]
enum Draw {
    Input(usize),
    Volatile(u64, Option<crate::BitField>),
}

impl<'m, 'p> Machine<'m, 'p> {
    pub fn new(state: &'m mut State<'p>, inputs: &'m mut dyn Inputs) -> Self {
        Self {
            state,
            inputs,
            draws: Vec::new(),
            inputs_in_edge: 0,
            branching: false,
            loading: None,
        }
    }

    pub fn run(
        &mut self,
        observer: &mut dyn Observer,
        mut resumes: bool,
    ) -> Step<std::convert::Infallible> {
        loop {
            let Frame { procedure, layout, node, fence, .. } = *self.frame();
            if !std::mem::take(&mut resumes) {
                observer.node(View { state: self.state, procedure }, node);
                if observer.pauses() {
                    return Err(Stop::Paused.into());
                }
            }
            if node == Procedure::EXIT {
                self.leave()?;
                continue;
            }
            self.spend(1)?;
            let (index, is_unsequenced) = layout.first_edges[node.index()];
            self.frame().edge = index;
            self.state.memory.fence = if is_unsequenced { u64::MAX } else { fence };
            if let (true, Some(local)) = (self.state.is_strict, layout.declared[node.index()]) {
                self.renew(local, procedure.locals[local.index()].size)?;
            }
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
                Action::Zero { target, size, .. } => {
                    let target = self.locate(target)?;
                    self.fill(target, *size, 0)?;
                }
                Action::Copy { target, source, size, .. } => {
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
        self.state.memory.objects[object].types.clear();
        let states = &mut self.state.memory.objects[object].states;
        states.fill(ByteState::Uninitialised);
        let size = states.len() as u64;
        self.spend_on_bytes(size)
    }

    /// Gives a local a new object, so that pointers to its last one dangle.
    fn renew(&mut self, local: LocalId, bytes: u64) -> Step<()> {
        let Slot::Object(old) = self.state.slot(local) else { return Ok(()) };
        self.spend_on_bytes(bytes)?;
        let origin = Origin::Local { procedure: &self.frame().procedure.symbol, local };
        let object = self.state.memory.create(origin, bytes)?;
        self.state.memory.objects[object].frame = self.state.frames.len() - 1;
        self.state.memory.release(old);
        self.state.slots[self.state.base + local.index()] = Slot::Object(object);
        Ok(())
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
        let (Frame { procedure, node, .. }, depth) = (*self.frame(), self.state.frames.len());
        let question = Question { source, ty, procedure, node, depth, access: self.loading };
        let value = self.inputs.choose(question, &mut self.state.memory).ok_or(Stop::NoInput)?;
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
