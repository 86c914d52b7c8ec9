//! ACSL clauses, which are checked like asserts but used only once they are proved.
//!
//! A real run goes on past a false clause, so the model lets every run pass one. Only a function's
//! own preconditions are assumed, and only for its own findings and facts: its summary also covers
//! the calls that break them. Facts and bounds come from the code without the other clauses, so
//! inserting them changes none.

mod appeal;
mod hints;
mod plain;

use std::sync::Arc;

use holds_ir::{CheckKind, Procedure};
use holds_logic::{Formula, Symbols, Term};

pub use self::appeal::apart;
pub use self::hints::{Hints, add_lemmas, invariants};
pub use self::plain::plain;
use crate::bounds::Measure;
use crate::model::{Model, Transition};
use crate::portfolio::conclusions::Conclusions;
use crate::{Facts, Finding, Job, Member, Report, Summary};

pub fn plain_job(job: &Job) -> Job {
    let member = |member: &Member| Member {
        procedure: plain(&member.procedure, |_| false).map_or(member.procedure.clone(), Arc::new),
        ..*member
    };
    Job { members: job.members.iter().map(member).collect(), ..job.clone() }
}

/// Takes the facts and costs from the analysis of the code alone, and whatever more that proves.
/// Callers get its summary too, unless the clauses promise them or leave to them something more.
pub fn combine(procedure: &Procedure, annotated: &mut Report, plain: Report) {
    let summary = Arc::make_mut(&mut annotated.summary);
    for (check, finding) in &mut annotated.findings {
        let is_open = matches!(finding, Finding::Unknown { .. } | Finding::Deferred { .. });
        if let Some((_, settled @ (Finding::Proved(_) | Finding::Unreachable(_)))) =
            plain.findings.iter().find(|(of, _)| is_open && of == check)
        {
            *finding = settled.clone();
            summary.deferred.retain(|deferred| deferred.check != *check);
        }
    }
    let owed = |it: &Summary| {
        let deferred = Vec::from_iter(it.deferred.iter().map(|it| it.check.clone()));
        (deferred, Vec::from_iter(it.requirements.iter().map(|it| it.0)))
    };
    let promises = procedure.checks.iter().any(|check| check.kind == CheckKind::Ensures);
    if promises || owed(summary) != owed(&plain.summary) {
        take_costs(summary, &plain.summary);
    } else {
        annotated.summary = plain.summary;
    }
    let requires = std::mem::take(&mut annotated.facts.requires);
    annotated.facts = Facts { requires, ..plain.facts };
    annotated.shortfall = annotated.shortfall.take().or(plain.shortfall);
}

/// Costs name outputs by their index, and a clause can change which outputs there are.
pub fn take_costs(summary: &mut Summary, other: &Summary) {
    let fits = other.costs.measures.iter().all(|measure| match measure {
        Measure::Output(index) => summary.outputs.get(*index) == other.outputs.get(*index),
        Measure::Value(_) | Measure::Length(_) => true,
    });
    summary.costs = if fits { other.costs.clone() } else { Arc::default() };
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
