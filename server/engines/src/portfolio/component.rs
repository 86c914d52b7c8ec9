//! Solves one SCC of the call graph.
//!
//! A small recursive SCC is first summarised as a whole. In a larger one, members are analysed callees
//! first as far as the cycles allow, and a call of one that is still to come forgets what it may write.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_ir::Symbol;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;

use super::function::analyse;
use super::recursion::Recursion;
use crate::clauses::plain_job;
use crate::herbrand::summarise_cycle;
use crate::interface::summary::Effects;
use crate::memory::{Callees, Footprint};
use crate::model::call_graph;
use crate::{Callers, Job, Member, Outcome, Report, Shortfall, Summary};

/// Solves a job. Calls `checkpoint` with each sound intermediate outcome, for use should the
/// process have to be killed. Needs a new thread with [`STACK_BYTES`](crate::STACK_BYTES) of stack.
pub fn solve(job: &Job, checkpoint: &mut dyn FnMut(&Outcome)) -> Outcome {
    let _effort = holds_logic::Effort::set(job.settings.effort);
    let calls = call_graph(&Vec::from_iter(&job.members));
    if calls.edge_count() == 0 {
        let (member, callees) =
            (&job.members[0], Callees { job, members: &BTreeMap::new(), open: &BTreeSet::new() });
        let alone = |report| Outcome { reports: vec![report] };
        return alone(analyse(&member.procedure, member.callers, callees, &mut |report| {
            checkpoint(&alone(report))
        }));
    }
    // No member's report stands before the end, so a checkpoint shows only that work goes on.
    let unfinished = Outcome::abandoned(job, &Shortfall::Time);
    let mut heartbeat = || checkpoint(&unfinished);
    match Recursion::new(&plain_job(job), &mut heartbeat) {
        Some(recursion) => together(job, recursion, &mut heartbeat),
        None => in_order(job, &calls, checkpoint),
    }
}

/// Analyses each member with the summaries that were found for all of them at once.
fn together(job: &Job, mut recursion: Recursion, heartbeat: &mut dyn FnMut()) -> Outcome {
    let mut alone = vec![None; job.members.len()];
    let mut analyse_all =
        |wanted: &dyn Fn(&Member) -> bool, recursion: &mut Recursion, alone: &[_]| {
            let members = job.members.iter().enumerate();
            let mut assumed = members
                .map(|(index, member)| {
                    (member.procedure.symbol.clone(), recursion.summary(index, alone))
                })
                .collect();
            summarise_cycle(job, &mut assumed);
            let callees = Callees { job, members: &assumed, open: &BTreeSet::new() };
            Vec::from_iter(job.members.iter().map(|member| {
                wanted(member).then(|| {
                    heartbeat();
                    analyse(&member.procedure, member.callers, callees, &mut |_| heartbeat())
                })
            }))
        };
    // Preconditions come first, since a call of one may be deferred, and then all that is deferred.
    let mut reports = vec![None; job.members.len()];
    for defers in [false, true] {
        let is_due =
            |it: &Member| (it.callers == Callers::Known) == defers || !defers && may_require(it);
        for (index, report) in analyse_all(&is_due, &mut recursion, &alone).into_iter().enumerate()
        {
            alone[index] =
                report.as_ref().map(|report| Arc::clone(&report.summary)).or(alone[index].take());
            reports[index] = report.or(reports[index].take());
        }
    }
    if alone
        .iter()
        .flatten()
        .any(|summary| !summary.requirements.is_empty() || !summary.deferred.is_empty())
    {
        reports = analyse_all(&|_| true, &mut recursion, &alone);
    }
    let shortfall = recursion.starved.then_some(Shortfall::Budget);
    let reports = reports
        .into_iter()
        .flatten()
        .map(|report| Report { shortfall: report.shortfall.or(shortfall.clone()), ..report });
    Outcome { reports: reports.collect() }
}

/// Analyses each member with the summaries of those before it, and the effects of the rest.
fn in_order(
    job: &Job,
    calls: &DiGraphMap<usize, ()>,
    checkpoint: &mut dyn FnMut(&Outcome),
) -> Outcome {
    let order = callees_first(job, calls);
    let position: BTreeMap<usize, usize> =
        order.iter().enumerate().map(|(position, member)| (*member, position)).collect();
    let is_called_early = |member: usize| {
        calls
            .neighbors_directed(member, petgraph::Incoming)
            .any(|caller| position[&caller] <= position[&member])
    };

    let mut assumed = effects_of_members(job, calls);
    let mut open: BTreeSet<Symbol> = assumed.keys().cloned().collect();
    let unfinished = job.members.iter().map(|member| {
        let effects = assumed
            .get(&member.procedure.symbol)
            .map_or_else(Effects::any, |summary| summary.effects.clone());
        Report::unfinished(
            &member.procedure,
            effects,
            Callees { job, members: &assumed, open: &open },
            &Shortfall::Time,
        )
    });
    let mut outcome = Outcome { reports: unfinished.collect() };

    // A precondition must be known before the first call that has to meet it.
    for member in
        order.iter().filter(|member| is_called_early(**member)).map(|member| &job.members[*member])
    {
        if may_require(member) {
            let report = analyse(
                &member.procedure,
                if member.callers == Callers::Known { Callers::Restart } else { member.callers },
                Callees { job, members: &assumed, open: &open },
                &mut drop,
            );
            assumed.insert(member.procedure.symbol.clone(), report.summary);
            checkpoint(&outcome);
        }
    }
    for (done, index) in order.iter().copied().enumerate() {
        let member = &job.members[index];
        // Nothing can be left to a caller that has been analysed already.
        let callers = if member.callers == Callers::Known && is_called_early(index) {
            Callers::Restart
        } else {
            member.callers
        };
        let callees = Callees { job, members: &assumed, open: &open };
        let report =
            analyse(&member.procedure, callers, callees, &mut |report| match job.members.len() {
                1 => checkpoint(&Outcome { reports: vec![report] }),
                _ => checkpoint(&outcome),
            });
        assumed.insert(member.procedure.symbol.clone(), Arc::clone(&report.summary));
        open.remove(&member.procedure.symbol);
        outcome.reports[index] = report;
        if done + 1 < order.len() {
            // Those still to come cannot answer for what this one left to them.
            for caller in calls
                .neighbors_directed(index, petgraph::Incoming)
                .filter(|caller| position[caller] > done)
            {
                let (effects, callees) = (
                    outcome.reports[caller].summary.effects.clone(),
                    Callees { job, members: &assumed, open: &open },
                );
                outcome.reports[caller] = Report::unfinished(
                    &job.members[caller].procedure,
                    effects,
                    callees,
                    &Shortfall::Time,
                );
            }
            checkpoint(&outcome);
        }
    }
    outcome
}

fn may_require(member: &Member) -> bool {
    member.procedure.checks.iter().any(|it| it.is_precondition(member.callers == Callers::Any))
}

/// A depth-first postorder, from a member that is judged for every input if there is one.
fn callees_first(job: &Job, calls: &DiGraphMap<usize, ()>) -> Vec<usize> {
    let mut starts: Vec<usize> = calls.nodes().collect();
    starts.sort_by_key(|member| job.members[*member].callers == Callers::Known);
    let (mut search, mut order) = (DfsPostOrder::empty(calls), Vec::new());
    for start in starts {
        search.move_to(start);
        order.extend(std::iter::from_fn(|| search.next(calls)));
    }
    order
}

/// The least effects that the members of a recursive SCC have, given those of each other.
fn effects_of_members(job: &Job, calls: &DiGraphMap<usize, ()>) -> BTreeMap<Symbol, Arc<Summary>> {
    let harmless = job.members.iter().map(|member| {
        let effects = Effects::none(&member.procedure);
        (member.procedure.symbol.clone(), Arc::new(Summary::of_effects(effects)))
    });
    let mut assumed: BTreeMap<_, _> = harmless.collect();
    let mut pending: BTreeSet<usize> = calls.nodes().collect();
    while let Some(index) = pending.pop_first() {
        let procedure = &job.members[index].procedure;
        let found =
            Footprint::new(procedure, Callees { job, members: &assumed, open: &BTreeSet::new() })
                .effects(|_| false);
        let known = &assumed[&procedure.symbol].effects;
        let effects = known.join(&found);
        if effects != *known {
            assumed.insert(procedure.symbol.clone(), Arc::new(Summary::of_effects(effects)));
            pending.extend(calls.neighbors_directed(index, petgraph::Incoming));
        }
    }
    assumed
}
