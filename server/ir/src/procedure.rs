//! Control-flow graphs with actions on their edges.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Access, Base, Clause, Expr, Location, Name, Place, Scalar, Symbol};

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type!(
    /// A point between actions, below [`Procedure::node_count`].
    NodeId
);
index_type!(
    /// Indexes [`Procedure::locals`].
    LocalId
);
index_type!(
    /// Indexes [`Procedure::checks`]. Each stands on exactly one edge.
    CheckId
);
index_type!(
    /// Numbers a procedure's calls from 0. Each stands on exactly one edge.
    CallId
);

/// Storage that lives as long as one activation.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Local {
    /// Absent for temporaries and the result.
    pub name: Option<Name>,
    pub size: u64,
    /// Absent for arrays and records.
    pub scalar: Option<Scalar>,
    /// Indexes the edges from its declaration to the end of its block. Empty without a name.
    pub scope: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Callee {
    Direct(Symbol),
    Indirect(Expr),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Argument {
    Scalar(Expr),
    Record { place: Place, size: u64 },
}

/// Arguments follow the declaration in sight, which may disagree with the callee's definition.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Call {
    pub id: CallId,
    pub callee: Callee,
    pub arguments: Vec<Argument>,
    /// A temporary that receives the returned value.
    pub result: Option<LocalId>,
    /// All that the callee writes, if a contract that is trusted says so.
    pub frame: Option<Vec<Location>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Action {
    Skip,
    /// The edge can be taken only where the condition is true.
    Assume(Expr),
    /// The local's declaration is reached: it holds any one value.
    Declare(LocalId),
    /// `value` has the type of `target`.
    Store {
        target: Access,
        value: Expr,
    },
    Zero {
        target: Place,
        size: u64,
        /// The object has padding, which a compiler may leave as it was.
        is_padded: bool,
    },
    Copy {
        target: Place,
        source: Place,
        size: u64,
        is_padded: bool,
    },
    Call(Call),
    /// A run goes on only where the condition is true, unless the check is a [`Clause`].
    Check {
        id: CheckId,
        condition: Expr,
    },
    /// Code that is not modelled, such as `asm`. It acts like a call of a function without a body
    /// on `arguments`, so what it may write is passed by address.
    Unmodelled {
        what: Name,
        arguments: Vec<Expr>,
    },
}

impl Action {
    /// Names the [`Action::Unmodelled`] that stands for other threads at an atomic access.
    pub const SYNCHRONISATION: &str = "an atomic access";

    /// The places that the action itself names, outside its expressions.
    pub fn places(&self) -> Vec<&Place> {
        match self {
            Self::Store { target, .. } => vec![&target.place],
            Self::Zero { target, .. } => vec![target],
            Self::Copy { target, source, .. } => vec![target, source],
            Self::Call(call) => (call.arguments.iter())
                .filter_map(|argument| match argument {
                    Argument::Record { place, .. } => Some(place),
                    Argument::Scalar(_) => None,
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The place that the action writes directly.
    pub fn target(&self) -> Option<&Place> {
        match self {
            Self::Store { target, .. } => Some(&target.place),
            Self::Zero { target, .. } | Self::Copy { target, .. } => Some(target),
            _ => None,
        }
    }

    /// The outermost expressions that the action evaluates, those inside its places included.
    pub fn operands(&self) -> Vec<&Expr> {
        let mut operands: Vec<_> = self.places().into_iter().flat_map(Place::operands).collect();
        match self {
            Self::Assume(value)
            | Self::Store { value, .. }
            | Self::Check { condition: value, .. } => {
                operands.push(value);
            }
            Self::Call(call) => {
                if let Callee::Indirect(pointer) = &call.callee {
                    operands.push(pointer);
                }
                operands.extend(call.arguments.iter().filter_map(|argument| match argument {
                    Argument::Scalar(value) => Some(value),
                    Argument::Record { .. } => None,
                }));
            }
            Self::Unmodelled { arguments, .. } => operands.extend(arguments),
            Self::Skip | Self::Declare(_) | Self::Zero { .. } | Self::Copy { .. } => {}
        }
        operands
    }

    /// Every expression in the action, at any depth.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.operands().into_iter().flat_map(Expr::descendants)
    }
}

/// A node with several outgoing edges has only [`Action::Assume`] on them, and at most one is true
/// for given values of what they read. A node with none, other than the exit, ends the run.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Edge {
    pub from: NodeId,
    pub to: NodeId,
    pub action: Action,
}

/// The kinds from `Bounds` to `Null` are made only on request. Each stands before an operation, and
/// its condition says that the operation is defined. The later ones are the ACSL clauses so named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum CheckKind {
    Assert,
    /// A call that must be unreachable, such as `reach_error()`. Its condition is 0.
    Error,
    /// An index lies inside an array of known length.
    Bounds,
    /// An integer divisor is not zero.
    Division,
    /// The result of signed arithmetic fits its type.
    Overflow,
    /// A shift count is not negative, and is less than the width of what is shifted.
    Shift,
    /// A pointer that is read, written or called through is not null.
    Null,
    Requires,
    Ensures,
    Assigns,
    LoopInvariant,
    LoopVariant,
    LoopAssigns,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Check {
    pub kind: CheckKind,
    /// An unconditional assert with only other asserts and declarations without side effects before
    /// it, which mentions a parameter or global and no other local. It may be a precondition.
    /// A `requires` is opening too.
    pub opening: bool,
    /// Present if it stands in a comment.
    pub clause: Option<Clause>,
}

impl Check {
    /// Whether it is left to the callers, unless it can be proved.
    pub fn is_precondition(&self, is_for_every_input: bool) -> bool {
        self.opening && (is_for_every_input || self.kind == CheckKind::Requires)
    }
}

/// A `while`, `for` or `do` statement.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Loop {
    /// Where an ACSL loop invariant holds: before the condition, or before the body of a `do`.
    /// Every iteration returns to it, and it heads no other loop.
    pub head: NodeId,
    /// The named locals in scope at the head that no other declaration hides.
    pub visible: Vec<LocalId>,
    /// The globals that the procedure mentions and that their names denote at the head.
    pub visible_globals: Vec<Symbol>,
}

/// One of several subexpressions whose order C leaves open.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Operand {
    /// Indexes the edges that carry its effects.
    pub edges: Range<usize>,
    /// What it leaves to be evaluated after all operands' edges.
    pub values: Vec<Expr>,
}

/// Operands of which at least one has effects. The graph holds just one of their possible orders.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Unsequenced {
    pub operands: Vec<Operand>,
    /// No edge from this index on evaluates what they leave: their statement or condition is over.
    pub end: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Procedure {
    pub symbol: Symbol,
    /// The parameters come first, in order.
    pub locals: Vec<Local>,
    pub parameter_count: usize,
    /// `return e` stores here and goes to the exit.
    pub result: Option<LocalId>,
    pub node_count: usize,
    pub edges: Vec<Edge>,
    pub checks: Vec<Check>,
    pub loops: Vec<Loop>,
    pub unsequenced: Vec<Unsequenced>,
}

impl Procedure {
    /// No edge leads to it.
    pub const ENTRY: NodeId = NodeId(0);
    /// No edge leaves it.
    pub const EXIT: NodeId = NodeId(1);

    pub fn parameters(&self) -> &[Local] {
        &self.locals[..self.parameter_count]
    }

    /// The locals that their names denote at a node. Where a block ends there, one must be neither
    /// declared nor hidden in that block.
    pub fn visible_at(&self, node: NodeId) -> Vec<LocalId> {
        let edges = |end: fn(&Edge) -> NodeId| {
            Vec::from_iter((0..self.edges.len()).filter(|&index| end(&self.edges[index]) == node))
        };
        let (before, after) = (edges(|edge| edge.to), edges(|edge| edge.from));
        let touches = |it: &&Local| before.iter().chain(&after).any(|edge| it.scope.contains(edge));
        let around = Vec::from_iter(self.locals.iter().filter(touches));
        let is_visible = |local: &Local| {
            let hides = |it: &&Local| it.name == local.name && it.scope.start >= local.scope.start;
            touches(&local)
                && after.iter().all(|edge| local.scope.contains(edge))
                && !around.iter().any(|it| hides(it) && !std::ptr::eq(*it, local))
        };
        (0..).map(LocalId).zip(&self.locals).filter(|it| is_visible(it.1)).map(|it| it.0).collect()
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.edges.iter().map(|edge| &edge.action)
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.actions().filter_map(|action| match action {
            Action::Call(call) => Some(call),
            _ => None,
        })
    }

    /// Every global that it reads, writes, takes the address of or lists in a frame, with repeats.
    pub fn globals(&self) -> impl Iterator<Item = &Symbol> {
        let frames = self.clauses().map(|it| &it.frame).chain(self.calls().map(|it| &it.frame));
        self.actions()
            .flat_map(|action| {
                action.places().into_iter().chain(action.expressions().filter_map(Expr::place))
            })
            .chain(frames.flatten().flatten().flat_map(Location::places))
            .filter_map(|place| match &place.base {
                Base::Global(symbol) => Some(symbol),
                Base::Local(_) | Base::Pointee(_) => None,
            })
    }
}
