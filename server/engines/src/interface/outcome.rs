//! What an analysis finds.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_ir::{CallId, CheckId, Name, NodeId, Procedure, Symbol};
use serde::{Deserialize, Serialize};

use crate::interface::summary::Effects;
use crate::memory::{Callees, Target};
use crate::{Bounds, Counterexample, Engine, Fact, Job, Summary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum CheckSite {
    Own(CheckId),
    /// That a direct call meets the callee's precondition, which is its check `requirement`.
    Call {
        call: CallId,
        requirement: CheckId,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CheckRef {
    pub function: Symbol,
    pub site: CheckSite,
}

/// Why an analysis did not finish.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shortfall {
    /// The solver's repeatable work budget ran out.
    Budget,
    /// The function is too large to follow in full.
    Size,
    /// The clock ran out. Unlike the others, this depends on the machine.
    Time,
    /// The worker failed, with this message.
    Crash(String),
}

/// A step at which the analysis forgot a value that a check depends on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Loss {
    /// A call of a function without a usable body.
    UnknownCallee(Symbol),
    IndirectCall,
    RecursiveCall(Symbol),
    /// A call whose summary does not say what it leaves in some memory.
    CalleeWrites(Symbol),
    /// A call whose summary does not say enough of its result.
    CalleeResult(Symbol),
    /// A library function, whose model does not say what it returns or writes.
    Library(Symbol),
    /// A write that may or may not reach the value.
    AliasingWrite,
    /// A read of memory whose contents are not followed.
    UntrackedRead,
    Volatile,
    FloatingPoint,
    /// Operands that affect each other in an order that C leaves open.
    EvaluationOrder,
    Unmodelled(Name),
    /// A loop, whose summary is approximate.
    Loop,
}

/// Where a [`Loss`] happens in the function that reports it. It never enters a summary, which would
/// then change with edits that mean nothing to the callers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LossSite {
    /// Indexes [`Procedure::edges`].
    Edge(usize),
    /// In the function that this edge calls, whose own finding says where.
    InCallee(usize),
    /// The cycle with this head.
    Loop(NodeId),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reason {
    /// Some state that the analysis could not rule out breaks the check.
    NotImplied(Option<Loss>),
    /// The solver could not decide, as is usual in non-linear arithmetic.
    Undecided,
    Unfinished(Shortfall),
}

/// What one function's analysis says of a check: its own, or one deferred to it by a callee.
///
/// A check fails if any function finds that it `Fails`. Otherwise it is unknown if any function
/// finds it `Unknown`. Otherwise it is a precondition if its own function says so, proved if any
/// function finds it `Proved`, and else unreachable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Finding {
    Proved(Engine),
    Unreachable(Engine),
    Precondition,
    /// Only an appeal finds this.
    Fails(Engine, Counterexample),
    /// Left to the callers. `known` holds at the check whoever calls; only its own function gives it.
    Deferred {
        known: Vec<Fact>,
        lost_at: Option<LossSite>,
    },
    Unknown {
        reason: Reason,
        known: Vec<Fact>,
        /// If this holds on entry to the function that reports it, the check passes.
        needs: Option<Fact>,
        lost_at: Option<LossSite>,
    },
}

/// What is shown of a function, for any caller that meets its preconditions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Facts {
    /// Its preconditions, each with its ACSL form where it has one.
    pub requires: Vec<(CheckId, Option<Fact>)>,
    /// True at every return.
    pub ensures: Vec<Fact>,
    /// The postconditions give the value of all that it returns and writes, for every input.
    pub is_exact: bool,
    /// The places that it may write, other than its locals.
    pub assigns: Vec<Fact>,
    /// None of them is a stretch of unknown extent, such as `p[..]` for a pointer.
    pub assigns_are_definite: bool,
    /// What each loop may write on its way round, if that is definite. It may be empty, and is
    /// otherwise indexed like `Procedure::loops`.
    pub loop_assigns: Vec<Option<Vec<Fact>>>,
    /// No call of it returns.
    pub never_returns: bool,
    /// Indexed like `Procedure::loops`. Together they are inductive.
    pub invariants: Vec<Vec<Fact>>,
    pub bounds: Bounds,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    pub summary: Arc<Summary>,
    /// Covers the function's own checks, its calls' preconditions, and what its callees deferred.
    pub findings: Vec<(CheckRef, Finding)>,
    pub facts: Facts,
    pub shortfall: Option<Shortfall>,
}

/// Indexed like [`Job::members`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcome {
    pub reports: Vec<Report>,
}

impl Report {
    /// Says nothing of values: every check that the function answers for is unknown.
    pub(crate) fn unfinished(
        procedure: &Procedure,
        effects: Effects,
        callees: Callees,
        shortfall: &Shortfall,
    ) -> Self {
        let here = |site| CheckRef { function: procedure.symbol.clone(), site };
        let mut checks: BTreeSet<CheckRef> = (0..procedure.checks.len() as u32)
            .map(|id| here(CheckSite::Own(CheckId(id))))
            .collect();
        for call in procedure.calls() {
            if let Target::Summarised { summary, .. } = callees.target(call) {
                checks.extend(summary.requirements.iter().map(|(requirement, _)| {
                    here(CheckSite::Call { call: call.id, requirement: *requirement })
                }));
                checks.extend(summary.deferred.iter().map(|deferred| deferred.check.clone()));
            }
        }
        let unknown = Finding::Unknown {
            reason: Reason::Unfinished(shortfall.clone()),
            known: Vec::new(),
            needs: None,
            lost_at: None,
        };
        let assigns = if effects.regions.is_empty() { Vec::new() } else { vec![Fact::Everything] };
        Self {
            summary: Arc::new(Summary::of_effects(effects)),
            findings: checks.into_iter().map(|check| (check, unknown.clone())).collect(),
            facts: Facts {
                assigns,
                invariants: vec![Vec::new(); procedure.loops.len()],
                ..Facts::default()
            },
            shortfall: Some(shortfall.clone()),
        }
    }
}

impl Outcome {
    /// A sound outcome that needs no analysis: every effect is possible and every check unknown.
    pub fn abandoned(job: &Job, shortfall: &Shortfall) -> Self {
        let callees = Callees { job, members: &BTreeMap::new(), open: &BTreeSet::new() };
        let reports = job.members.iter().map(|member| {
            Report::unfinished(&member.procedure, Effects::any(), callees, shortfall)
        });
        Self { reports: reports.collect() }
    }
}
