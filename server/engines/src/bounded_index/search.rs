//! Whether a run from the entry of a job's first member breaks a check.
//!
//! It is a query whose goal is the broken check. A call on the way either returns, by the callee's
//! summary, or is entered and never left.

use std::collections::BTreeMap;

use holds_logic::{Formula, Solver, Term};

use super::graph::{Aim, Graph, Point};
use super::query::{Means, Query};
use super::summaries::Summaries;
use super::{is_small, means, unfolding};
use crate::budget::{INDEX_PIECES, SEARCH_WORK};
use crate::execution::Witness;
use crate::model::{Obligation, Program};
use crate::{CheckRef, Engine, Finding, Job, Member};

/// The checks for which an inductive underapproximation has no failing run.
pub fn proofs(job: &Job, checks: &[CheckRef]) -> Vec<(CheckRef, Finding)> {
    each(job, checks, Aim::Proof, |search, check| {
        let mut rules_out = |goal: fn(&Obligation) -> Option<&Formula>| {
            let entry = search.graph.entry(0);
            let query = search.run(check, goal)?;
            (query.is_saturated() && query.pieces(entry).next().is_none()).then_some(())
        };
        rules_out(|obligation| Some(&obligation.fails))?;
        Some(match rules_out(|obligation| obligation.reached.as_ref()) {
            Some(()) => Finding::Unreachable(Engine::BoundedIndex),
            None => Finding::Proved(Engine::BoundedIndex),
        })
    })
}

pub fn witnesses(job: &Job, checks: &[CheckRef]) -> Vec<(CheckRef, Witness)> {
    each(job, checks, Aim::Hunt, |search, check| {
        let entry = search.graph.entry(0);
        let piece = search.run(check, |it| Some(&it.fails))?.pieces(entry).next()?.clone();
        unfolding::witness(&search.graph, &piece)
    })
}

pub enum Exploration {
    Safe,
    /// Of the models, with the probes' values among its draws.
    Run(Witness),
    Unknown,
}

pub fn explore(
    job: &Job,
    members: &[&Member],
    program: &Program,
    probes: BTreeMap<Point, Vec<Term>>,
    check: &CheckRef,
    solver: &mut Solver,
) -> Exploration {
    let means = Means { solver: std::mem::take(solver), ..means(program) };
    let mut search = Search::new(job, members, program, Aim::Exploration(probes), means);
    let (entry, are_exact) = (search.graph.entry(0), search.summaries.are_exact);
    let query = search.run(check, |it| Some(&it.fails));
    let found = query.map(|query| (query.pieces(entry).next().cloned(), query.is_saturated()));
    *solver = search.means.solver;
    match found {
        Some((Some(piece), _)) => {
            unfolding::witness(&search.graph, &piece).map_or(Exploration::Unknown, Exploration::Run)
        }
        Some((None, true)) if are_exact => Exploration::Safe,
        _ => Exploration::Unknown,
    }
}

/// The first member, and those that are followed into. None if even the first is too large.
pub fn open_members(job: &Job) -> Vec<&Member> {
    // A callee's preconditions are checks of its caller only while it is summarised.
    let asks_nothing = |member: &&Member| {
        job.callees.get(&member.procedure.symbol).is_some_and(|it| it.requirements.is_empty())
    };
    let (root, others) = job.members.split_at(1);
    let all = Vec::from_iter(root.iter().chain(others.iter().filter(asks_nothing)));
    [&all[..], &all[..1]].into_iter().find(|it| is_small(it)).unwrap_or_default().to_vec()
}

fn each<T>(
    job: &Job,
    checks: &[CheckRef],
    aim: Aim,
    mut answer: impl FnMut(&mut Search, &CheckRef) -> Option<T>,
) -> Vec<(CheckRef, T)> {
    let members = &open_members(job);
    let program = match aim {
        _ if checks.is_empty() || members.is_empty() => None,
        Aim::Hunt => Program::strict(job, members),
        _ => Program::new(job, members, false),
    };
    let Some(program) = program else { return Vec::new() };
    let mut search = Search::new(job, members, &program, aim, means(&program));
    search.means.solver.renew(SEARCH_WORK);
    checks.iter().filter_map(|it| Some((it.clone(), answer(&mut search, it)?))).collect()
}

struct Search<'a> {
    graph: Graph<'a>,
    summaries: Summaries,
    means: Means,
}

impl<'a> Search<'a> {
    fn new(
        job: &Job,
        members: &[&'a Member],
        program: &'a Program,
        aim: Aim,
        mut means: Means,
    ) -> Self {
        let mut graph = Graph::new(job, members, program, 1, aim, &mut means.symbols);
        if graph.hunts() || graph.calls.iter().all(|call| call.callee != 0) {
            let inputs = program.functions[0].inputs.iter().copied().collect();
            graph.invariants.insert(graph.entry(0), graph.model(0).typed_inputs(&inputs));
        }
        Self { summaries: Summaries::new(&graph, &mut means), graph, means }
    }

    /// The states from which a run comes to the check in its goal. Nothing where that cannot settle it.
    fn run(
        &mut self,
        check: &CheckRef,
        goal: fn(&Obligation) -> Option<&Formula>,
    ) -> Option<Query<'_>> {
        let (graph, obligations) = (&self.graph, self.graph.obligations(check));
        if !graph.places(check) || graph.only_proves() && !self.summaries.are_exact {
            return None;
        }
        let mut query = Query::new(graph, Some(graph.entry(0)));
        for rule in &graph.rules {
            query.add_step(rule.from, rule.to, rule.step.clone());
        }
        for call in &graph.calls {
            query.add_step(call.from, graph.entry(call.callee), call.descending(None));
            for piece in self.summaries.of(call.callee) {
                query.add_step(call.from, call.to, call.returning(piece));
            }
        }
        for (point, obligation) in obligations {
            query.add_goal(point, goal(obligation)?, &mut self.means);
        }
        query.saturate(INDEX_PIECES, &mut self.means);
        Some(query)
    }
}
