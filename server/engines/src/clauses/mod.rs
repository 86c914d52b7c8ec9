//! ACSL clauses, which are checked like asserts but used only once they are proved.
//!
//! A real run goes on past a false clause, so the model lets every run pass one. Only a function's
//! own preconditions are assumed, and only for its own findings and facts: its summary also covers
//! the calls that break them.

mod appeal;
mod hints;

use std::sync::Arc;

use holds_ir::Procedure;
use holds_logic::{Formula, Symbols, Term};

pub use self::appeal::apart;
pub use self::hints::{Hints, add_lemmas, invariants};
use crate::conclusions::Conclusions;
use crate::model::Model;
use crate::transition::Transition;
use crate::{Job, Member};

/// The procedure with no clause as a precondition. Absent if that is what it is.
pub fn unconditional(procedure: &Procedure) -> Option<Procedure> {
    procedure.checks.iter().find(|check| check.opening && check.clause.is_some())?;
    let mut procedure = procedure.clone();
    procedure.checks.iter_mut().for_each(|check| check.opening &= check.clause.is_none());
    Some(procedure)
}

pub fn unconditional_job(job: &Job) -> Job {
    let member = |member: &Member| Member {
        procedure: unconditional(&member.procedure).map_or(member.procedure.clone(), Arc::new),
        ..*member
    };
    Job { members: job.members.iter().map(member).collect(), ..job.clone() }
}

/// When a call may break a precondition and still run, over the state on entry.
pub fn breach(procedure: &Procedure, conclusions: &Conclusions) -> Formula {
    let clauses = conclusions.requirements.iter().filter(|(id, _)| procedure.clause(*id).is_some());
    clauses.fold(Formula::constant(false), |any, (_, broken)| any.or(&broken.claim))
}

/// The paths to the exit, and any outputs at all in case of a `breach`.
pub fn waived(
    returned: &Transition,
    breach: &Formula,
    model: &Model,
    symbols: &mut Symbols,
) -> Transition {
    if breach.is_false() {
        return returned.clone();
    }
    let updates = model.outputs.iter().map(|output| {
        let any = symbols.fresh(output.variable.domain()).into();
        (output.variable, Term::choice(breach, &any, &returned.value(output.variable)))
    });
    let guard = Formula::all(returned.guard.conjuncts().iter().map(|part| breach.or(part)));
    Transition { guard, updates: updates.collect() }
}
