//! Solves one SCC of the call graph.
//!
//! Members are analysed once each, callees first as far as the cycles allow. A call of a member that
//! is not yet analysed forgets whatever the SCC may write through it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_ir::{Callee, Symbol};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;

use crate::function::analyse;
use crate::memory::{Callees, Footprint};
use crate::summary::Effects;
use crate::{Callers, Job, Outcome, Report, Shortfall, Summary};

/// Solves a job. Calls `checkpoint` with each sound intermediate outcome, for use should the
/// process have to be killed. Needs a new thread with [`STACK_BYTES`](crate::STACK_BYTES) of stack.
pub fn solve(job: &Job, checkpoint: &mut dyn FnMut(&Outcome)) -> Outcome {
    let calls = call_graph(job);
    let order = callees_first(job, &calls);
    let position: BTreeMap<usize, usize> =
        order.iter().enumerate().map(|(position, member)| (*member, position)).collect();
    let is_called_early = |member: usize| {
        calls
            .neighbors_directed(member, petgraph::Incoming)
            .any(|caller| position[&caller] <= position[&member])
    };

    let mut assumed = effects_of_members(job, &calls);
    let mut recursive: BTreeSet<Symbol> = assumed.keys().cloned().collect();
    let unfinished = job.members.iter().map(|member| {
        let effects = assumed
            .get(&member.procedure.symbol)
            .map_or_else(Effects::any, |summary| summary.effects.clone());
        Report::unfinished(
            &member.procedure,
            effects,
            Callees { job, members: &assumed, recursive: &recursive },
            &Shortfall::Time,
        )
    });
    let mut outcome = Outcome { reports: unfinished.collect() };

    // A precondition must be known before the first call that has to meet it.
    for member in
        order.iter().filter(|member| is_called_early(**member)).map(|member| &job.members[*member])
    {
        if member.callers == Callers::Any
            && member.procedure.checks.iter().any(|check| check.opening)
        {
            let report = analyse(
                &member.procedure,
                member.callers,
                Callees { job, members: &assumed, recursive: &recursive },
                &mut drop,
            );
            assumed.insert(member.procedure.symbol.clone(), report.summary);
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
        let callees = Callees { job, members: &assumed, recursive: &recursive };
        let report = analyse(&member.procedure, callers, callees, &mut |report| {
            if job.members.len() == 1 {
                checkpoint(&Outcome { reports: vec![report] });
            }
        });
        assumed.insert(member.procedure.symbol.clone(), Arc::clone(&report.summary));
        recursive.remove(&member.procedure.symbol);
        outcome.reports[index] = report;
        if done + 1 < order.len() {
            // Those still to come cannot answer for what this one left to them.
            for caller in calls
                .neighbors_directed(index, petgraph::Incoming)
                .filter(|caller| position[caller] > done)
            {
                let (effects, callees) = (
                    outcome.reports[caller].summary.effects.clone(),
                    Callees { job, members: &assumed, recursive: &recursive },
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

fn call_graph(job: &Job) -> DiGraphMap<usize, ()> {
    let index: BTreeMap<&Symbol, usize> = job
        .members
        .iter()
        .enumerate()
        .map(|(index, member)| (&member.procedure.symbol, index))
        .collect();
    let mut graph = DiGraphMap::new();
    for (caller, member) in job.members.iter().enumerate() {
        graph.add_node(caller);
        for call in member.procedure.calls() {
            if let Callee::Direct(symbol) = &call.callee
                && let Some(callee) = index.get(symbol)
            {
                graph.add_edge(caller, *callee, ());
            }
        }
    }
    graph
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
    if calls.edge_count() == 0 {
        return BTreeMap::new();
    }
    let harmless = job.members.iter().map(|member| {
        let effects = Effects {
            regions: BTreeSet::new(),
            borrowed: (0..member.procedure.parameter_count).collect(),
        };
        (member.procedure.symbol.clone(), Arc::new(Summary::of_effects(effects)))
    });
    let mut assumed: BTreeMap<_, _> = harmless.collect();
    let mut pending: BTreeSet<usize> = calls.nodes().collect();
    while let Some(index) = pending.pop_first() {
        let procedure = &job.members[index].procedure;
        let found = Footprint::new(
            procedure,
            Callees { job, members: &assumed, recursive: &BTreeSet::new() },
        )
        .effects(|_| false);
        let known = &assumed[&procedure.symbol].effects;
        let effects = Effects {
            regions: &known.regions | &found.regions,
            borrowed: &known.borrowed & &found.borrowed,
        };
        if effects != *known {
            assumed.insert(procedure.symbol.clone(), Arc::new(Summary::of_effects(effects)));
            pending.extend(calls.neighbors_directed(index, petgraph::Incoming));
        }
    }
    assumed
}
