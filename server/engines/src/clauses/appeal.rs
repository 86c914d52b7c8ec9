//! Splits an appeal, so that no run is stopped by a clause that it is not about.
//!
//! The checks of the code are heard in the program without clauses. Each clause is heard in that
//! program with itself put back. Nodes and edges keep their numbers.

use std::borrow::Cow;
use std::sync::Arc;

use holds_ir::{Action, Callee, CheckId, Procedure, Symbol};

use crate::budget::MAX_CLAUSE_APPEALS;
use crate::{Appeal, Callers, CheckRef, CheckSite};

type ClauseRef<'a> = (&'a Symbol, CheckId);

pub fn apart(appeal: &Appeal) -> Vec<Cow<'_, Appeal>> {
    if procedures(appeal).all(|it| it.clauses().next().is_none()) {
        return vec![Cow::Borrowed(appeal)];
    }
    let (mut of_code, mut of_clauses) = (Vec::new(), Vec::new());
    for check in &appeal.checks {
        match clause_behind(appeal, check) {
            None => of_code.push(check.clone()),
            // No engine of an appeal follows what is written.
            Some((_, clause)) if clause.frame.is_some() => {}
            Some((kept, _)) => of_clauses.push((vec![check.clone()], Some(kept))),
        }
    }
    of_clauses.truncate(MAX_CLAUSE_APPEALS);
    let parts = [(of_code, None)].into_iter().chain(of_clauses).filter(|it| !it.0.is_empty());
    parts.map(|(checks, kept)| Cow::Owned(part(appeal, checks, kept))).collect()
}

fn procedures(appeal: &Appeal) -> impl Iterator<Item = &Arc<Procedure>> {
    let members = appeal.job.members.iter().map(|member| &member.procedure);
    members.chain(appeal.code.iter().flat_map(|code| &code.unit.procedures))
}

/// The clause that the check is, or that it asks a call to meet.
fn clause_behind<'a>(
    appeal: &'a Appeal,
    check: &CheckRef,
) -> Option<(ClauseRef<'a>, &'a holds_ir::Clause)> {
    let find = |symbol: &Symbol| procedures(appeal).find(|it| it.symbol == *symbol);
    let own = find(&check.function)?;
    let (owner, id) = match check.site {
        CheckSite::Own(id) => (own, id),
        CheckSite::Call { call, requirement } => {
            let Callee::Direct(callee) = &own.calls().find(|it| it.id == call)?.callee else {
                return None;
            };
            (find(callee)?, requirement)
        }
    };
    Some(((&owner.symbol, id), owner.checks.get(id.index())?.clause.as_ref()?))
}

fn part(appeal: &Appeal, checks: Vec<CheckRef>, wanted: Option<ClauseRef>) -> Appeal {
    let root = &appeal.job.members[0];
    let is_wanted = |it: &Procedure, id| wanted == Some((&it.symbol, id));
    let is_given = |it: &Procedure, id: CheckId| {
        it.symbol == root.procedure.symbol
            && it.checks[id.index()].is_precondition(root.callers == Callers::Any)
    };
    // A proof may not take an inner activation of the first member to meet its preconditions.
    let is_reentered = (appeal.job.members.iter().flat_map(|it| it.procedure.calls()))
        .any(|call| matches!(&call.callee, Callee::Direct(it) if *it == root.procedure.symbol));
    let mut part = Appeal { checks, ..appeal.clone() };
    for member in &mut part.job.members {
        let given = |it: &Procedure, id| is_given(it, id) && !is_reentered;
        member.procedure = keeping(&member.procedure, is_wanted, given);
    }
    for procedure in part.code.iter_mut().flat_map(|code| &mut code.unit.procedures) {
        *procedure = keeping(procedure, is_wanted, is_given);
    }
    part
}

/// The procedure with only the clauses that are wanted or given. Only the latter are assumed.
fn keeping(
    procedure: &Arc<Procedure>,
    is_wanted: impl Fn(&Procedure, CheckId) -> bool,
    is_given: impl Fn(&Procedure, CheckId) -> bool,
) -> Arc<Procedure> {
    let (kept, erased): (Vec<_>, Vec<_>) = (procedure.clause_ids())
        .partition(|&id| is_wanted(procedure, id) || is_given(procedure, id));
    if kept.is_empty() && erased.is_empty() {
        return procedure.clone();
    }
    let mut changed = Procedure::clone(procedure);
    for edge in &mut changed.edges {
        let serves = |ids: &[CheckId]| ids.iter().any(|id| procedure.serves(&edge.action, *id));
        if serves(&erased) && !serves(&kept) {
            edge.action = Action::Skip;
        }
    }
    for id in procedure.clause_ids() {
        changed.checks[id.index()].opening &= is_given(procedure, id);
    }
    changed.into()
}
