//! What a caller supplies to a run, and what it can see of it.

use super::machine::{Slot, State};
use super::memory::{Location, Memory, Origin};
use super::value::Value;
use crate::{Access, CheckId, LocalId, NodeId, Procedure, Scalar, Symbol};

/// Why a value is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source<'a> {
    /// [`crate::Expr::Input`].
    Input,
    /// Storage that was never written, or a global whose contents are open. Asked once for each
    /// byte: as the type read where all of it is unset, and otherwise as single bytes.
    Uninitialised { origin: Origin<'a>, offset: u64 },
    /// `stored` is what an ordinary read would give.
    Volatile { stored: Value },
    /// The result of a function that has neither a body nor a model here.
    Result(&'a Symbol),
}

#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub source: Source<'a>,
    pub ty: Scalar,
    /// Where the innermost activation stands, and how many there are.
    pub procedure: &'a Procedure,
    pub node: NodeId,
    pub depth: usize,
    /// The load that asks, if it reads just the bytes asked for.
    pub access: Option<&'a Access>,
}

/// Makes the choices that the program leaves open.
pub trait Inputs {
    /// The answer is converted to `ty`; `None` ends the run with [`super::Stop::NoInput`].
    /// A pointer can be given an object of its own in `memory`.
    fn choose(&mut self, question: Question<'_>, memory: &mut Memory<'_>) -> Option<Value>;

    /// Whether a function with neither a body nor a model here may be taken to return and write
    /// nothing. That is no real run for one whose meaning is fixed elsewhere, such as `qsort`.
    fn may_pass_over(&mut self, _function: &Symbol, _is_result_used: bool) -> bool {
        true
    }

    /// Whether this call of `malloc`, `calloc` or `realloc` returns null.
    fn fails_allocation(&mut self, _function: &str) -> bool {
        false
    }
}

/// For closed programs: volatile storage keeps what was stored, and nothing else is chosen.
pub struct NoInputs;

impl Inputs for NoInputs {
    fn choose(
        &mut self,
        Question { source, ty, .. }: Question<'_>,
        _: &mut Memory<'_>,
    ) -> Option<Value> {
        match source {
            Source::Volatile { stored } => Some(stored),
            // Copying a record asks for its padding.
            Source::Uninitialised { origin: Origin::Local { .. } | Origin::Heap, .. }
                if ty.size() == 1 =>
            {
                Some(Value::zero(ty))
            }
            _ => None,
        }
    }

    fn may_pass_over(&mut self, _: &Symbol, _: bool) -> bool {
        false
    }
}

/// Watches a run. `()` watches nothing.
pub trait Observer {
    /// The run stands at `node`. Every activation shows its entry, and its exit if it returns.
    fn node(&mut self, _view: View<'_, '_>, _node: NodeId) {}

    fn check(&mut self, _view: View<'_, '_>, _check: CheckId, _passed: bool) {}

    /// Whether to stop at the node just shown, with [`super::Stop::Paused`].
    fn pauses(&self) -> bool {
        false
    }
}

impl Observer for () {}

/// The innermost activation. Reading through it chooses nothing: what is unset is absent.
#[derive(Clone, Copy)]
pub struct View<'a, 'p> {
    pub(super) state: &'a State<'p>,
    pub(super) procedure: &'p Procedure,
}

impl<'a, 'p> View<'a, 'p> {
    pub fn procedure(self) -> &'p Procedure {
        self.procedure
    }

    /// The number of activations, this one included.
    pub fn depth(self) -> usize {
        self.state.frames.len()
    }

    /// The activation that called this one.
    pub fn caller(self) -> Option<super::Activation<'p>> {
        self.state.frames.iter().rev().nth(1).map(super::Activation::of)
    }

    pub fn memory(self) -> &'a Memory<'p> {
        &self.state.memory
    }

    /// The value of a scalar local.
    pub fn local(self, local: LocalId) -> Option<Value> {
        let ty = self.procedure.locals[local.index()].scalar?;
        match self.state.slot(local) {
            Slot::Unset => None,
            Slot::Value(value) => Some(value),
            Slot::Object(object) => self.memory().peek(Location { object, offset: 0 }, ty),
        }
    }

    /// Absent until the run, or [`super::Interpreter::global_address`], first uses the global.
    pub fn global_address(self, symbol: &Symbol) -> Option<u64> {
        self.state.statics.get(symbol).map(|&object| self.memory().objects[object].base)
    }
}
