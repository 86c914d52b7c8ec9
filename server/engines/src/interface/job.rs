//! What an analysis is given. The serialised job is the cache key of its outcome.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_ir::{Global, Procedure, Symbol};
use serde::{Deserialize, Serialize};

use crate::Summary;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Engine {
    Fixpoint,
    Cra,
    Herbrand,
    Execution,
    BoundedIndex,
    Arrays,
    Horn,
}

impl Engine {
    pub const ALL: [Self; 7] = [
        Self::Fixpoint,
        Self::Cra,
        Self::Herbrand,
        Self::Execution,
        Self::BoundedIndex,
        Self::Arrays,
        Self::Horn,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Fixpoint => "fixpoint",
            Self::Cra => "cra",
            Self::Herbrand => "herbrand",
            Self::Execution => "execution",
            Self::BoundedIndex => "bounded-index",
            Self::Arrays => "arrays",
            Self::Horn => "horn",
        }
    }
}

/// What code without a body can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum World {
    /// It may write escaped objects and visible globals, and call back.
    Open,
    /// It touches only what its arguments reach.
    Closed,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    pub engines: BTreeSet<Engine>,
    pub world: World,
    /// How many calls tell the frames of one function apart.
    pub call_depth: usize,
    pub solver: LocalSolver,
    /// By how much the work budgets are multiplied.
    pub effort: u32,
}

/// How the fixpoint engine solves its equations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum LocalSolver {
    /// TSMP
    #[default]
    Mixed,
    /// TSTP
    TwoPhase,
}

/// For which entry states a function's checks must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Callers {
    /// Every input and every value of the mutable globals. Opening asserts can be preconditions.
    Any,
    /// As `Any`, without preconditions: a `main` or entry point that may start from changed globals.
    Restart,
    /// Every input, with the globals at their initial values.
    Start,
    /// Only direct calls from other jobs, each of which is given this function's summary.
    /// Checks that depend on the caller are [deferred](crate::Finding::Deferred) to those jobs.
    Known,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Member {
    pub procedure: Arc<Procedure>,
    pub callers: Callers,
}

/// What the whole program does with a global.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GlobalUse {
    /// Its initialisers are read only if it is constant or a member has [`Callers::Start`].
    pub global: Arc<Global>,
    /// A pointer may point to it: its address is taken somewhere, or unseen code can name it.
    pub addressed: bool,
    /// A call through a pointer, or of a function without a body, may write it by name: unseen code
    /// can name it, or it is written by a function that such a call can reach.
    pub written_by_unseen: bool,
}

/// One SCC of the graph of direct calls, or of what is left of it once a large one is cut.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub members: Vec<Member>,
    /// Every function outside the SCC that a member calls directly and whose definition is known.
    pub callees: BTreeMap<Symbol, Arc<Summary>>,
    /// Functions that a member calls directly, which the program defines but whose definition cannot
    /// be used: it does not parse, is replaceable, or is one of several. They act like a call through
    /// a pointer in either world, and never like the library function of their name.
    pub opaque: BTreeSet<Symbol>,
    /// Every global of [`Procedure::globals`] and [`Summary::globals`].
    pub globals: BTreeMap<Symbol, GlobalUse>,
    pub settings: Settings,
}
