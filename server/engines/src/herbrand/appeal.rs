//! With the callees' bodies: checks inside callees, and equalities with several variables.
//!
//! The members' graphs are joined by an edge from each call to its callee's entry, so a precondition
//! travels up through the callers to the first member's entry.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::{Action, Base, CheckKind, Expr, Procedure};

use super::calculus::{Bodies, Calculus, Call, Graph, Interface, Statement, Variable};
use super::claims::{Proof, Prover};
use super::group::Group;
use crate::budget::{HERBRAND_APPEAL_WORK, MAX_EDGES, MAX_HERBRAND_OUTPUTS};
use crate::memory::{Callees, Footprint, Target};
use crate::{Callers, CheckRef, CheckSite, Engine, Finding, Job};

/// A check by its member and edge.
type Site = (usize, usize);

/// Findings for those of the first member's open `checks` that it decides.
pub fn hear(job: &Job, checks: &[CheckRef]) -> Vec<(CheckRef, Finding)> {
    let mut sites =
        Vec::from_iter(checks.iter().filter_map(|check| Some((check, site(job, check)?))));
    let edges: usize = job.members.iter().map(|member| member.procedure.edges.len()).sum();
    if sites.is_empty() || job.members.len() == 1 && job.callees.is_empty() || edges > MAX_EDGES {
        return Vec::new();
    }
    let callees = Callees { job, members: &BTreeMap::new(), open: &BTreeSet::new() };
    let footprints =
        Vec::from_iter(job.members.iter().map(|it| Footprint::new(&it.procedure, callees)));
    sites.retain(|(check, _)| are_all_ways_seen(&footprints, check));
    let calculus = &mut Calculus::default();
    let group = Group::new(&footprints, &[], calculus);

    // A procedure that returns its arguments passes them to a callee's parameters all at once.
    let ports = Vec::from_iter((0..MAX_HERBRAND_OUTPUTS as u8).map(Variable));
    let passing = Interface { inputs: ports.clone(), outputs: ports };
    let nothing = Graph { incoming: vec![Vec::new(), vec![(Graph::ENTRY, Vec::new())]] };
    let procedures = &[group.procedures(), vec![(&nothing, &passing)]].concat();
    calculus.refuel(HERBRAND_APPEAL_WORK);
    calculus.summarise(procedures, true);

    let (graph, offsets) = joined(job, &group);
    let counts = group.members.iter().map(|member| member.scalars.accesses.len());
    let variable_count = counts.fold(MAX_HERBRAND_OUTPUTS, usize::max);
    let (scalars, constants) = (&group.members[0].scalars, group.constants);
    let start = &scalars.start(job.members[0].callers, &mut calculus.trees);
    let bodies = Some(Bodies { first: group.first, procedures, variable_count });
    calculus.refuel(HERBRAND_APPEAL_WORK);
    let mut prover = Prover { calculus, graph: &graph, start, scalars, constants, bodies };
    let findings = sites.into_iter().filter_map(|(check, (member, edge))| {
        let (procedure, lowered) = (&job.members[member].procedure, &group.members[member].lowered);
        let node = offsets[member] + procedure.edges[edge].from.index();
        let is_error = matches!(check.site, CheckSite::Own(id)
            if procedure.checks[id.index()].kind == CheckKind::Error);
        let finding = match prover.prove(node, lowered.claims.get(&edge)?)? {
            Proof::Dead if !is_error => Finding::Unreachable(Engine::Herbrand),
            Proof::Dead | Proof::Holds => Finding::Proved(Engine::Herbrand),
        };
        Some((check.clone(), finding))
    });
    findings.collect()
}

/// Whether the first member answers for what happens inside this one.
fn is_entered(job: &Job, member: usize) -> bool {
    member == 0 || job.members[member].callers == Callers::Known
}

/// Whether another operand may run before or after the edge, which the graph does not show.
fn is_unordered(procedure: &Procedure, edge: usize) -> bool {
    procedure.unsequenced.iter().any(|group| {
        let active = Vec::from_iter(group.operands.iter().filter(|it| !it.edges.is_empty()));
        active.len() > 1 && active.iter().any(|operand| operand.edges.contains(&edge))
    })
}

/// Nothing for a check that this engine cannot speak of.
fn site(job: &Job, check: &CheckRef) -> Option<Site> {
    let member = job.members.iter().position(|it| it.procedure.symbol == check.function)?;
    let procedure = &job.members[member].procedure;
    let edge = procedure.actions().position(|action| {
        let Action::Check { id, condition } = action else { return false };
        let is_whole = |place: &holds_ir::Place| {
            place.path.is_empty() && !matches!(place.base, Base::Pointee(_))
        };
        check.site == CheckSite::Own(*id)
            && !(CheckKind::Bounds..=CheckKind::Null).contains(&procedure.checks[id.index()].kind)
            && condition.descendants().filter_map(Expr::place).all(is_whole)
    })?;
    (is_entered(job, member) && !is_unordered(procedure, edge)).then_some((member, edge))
}

/// Whether each call that may lead to the check has an edge in the joined graph.
fn are_all_ways_seen(footprints: &[Footprint], check: &CheckRef) -> bool {
    let job = footprints[0].job();
    let entered =
        || footprints.iter().enumerate().filter(|it| is_entered(job, it.0)).map(|it| it.1);
    entered().all(|footprint| {
        footprint.procedure.actions().enumerate().all(|(edge, action)| {
            let Action::Call(call) = action else { return true };
            let Target::Summarised { symbol, summary, .. } = footprint.callees.target(call) else {
                return true;
            };
            summary.deferred.iter().all(|deferred| deferred.check != *check)
                || entered().any(|callee| callee.procedure.symbol == *symbol)
                    && !is_unordered(footprint.procedure, edge)
        })
    })
}

/// Also gives where each member's nodes start. The first member is judged for every state in which
/// it may be called again, so no edge leads back to it.
fn joined(job: &Job, group: &Group) -> (Graph, Vec<usize>) {
    let (mut graph, mut offsets) = (Graph::default(), Vec::new());
    for member in &group.members {
        let offset = graph.incoming.len();
        offsets.push(offset);
        graph.incoming.extend(member.lowered.graph.incoming.iter().map(|edges| {
            Vec::from_iter(
                edges.iter().map(|(from, statements)| (offset + from, statements.clone())),
            )
        }));
    }
    for (caller, member) in group.members.iter().enumerate().filter(|it| is_entered(job, it.0)) {
        for (edge, call) in &member.lowered.calls {
            let callee = call.callee.checked_sub(group.first);
            let Some(callee) = callee.filter(|it| *it > 0 && is_entered(job, *it)) else {
                continue;
            };
            let (globals, inputs) =
                (member.scalars.global_variables(), &group.members[callee].interface.inputs);
            let parameters =
                inputs.iter().zip(&call.arguments).filter(|it| it.0.bit() & globals == 0);
            let (mut results, mut arguments): (Vec<_>, Vec<_>) =
                parameters.map(|(parameter, argument)| (Some(*parameter), *argument)).unzip();
            results.resize(MAX_HERBRAND_OUTPUTS, None);
            arguments.resize(MAX_HERBRAND_OUTPUTS, None);
            let passing = Statement::Call(Call {
                callee: group.first + group.members.len(),
                arguments,
                results,
            });
            let all = (1 << group.members[callee].scalars.accesses.len()) - 1;
            let rest = Statement::Forget(all & !globals & !passing.written());
            let from = offsets[caller] + job.members[caller].procedure.edges[*edge].from.index();
            graph.incoming[offsets[callee] + Graph::ENTRY].push((from, vec![passing, rest]));
        }
    }
    (graph, offsets)
}
