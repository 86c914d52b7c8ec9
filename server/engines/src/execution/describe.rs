//! The last replay of a failing run, which alone makes a [`Counterexample`].

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::interpreter::{Inputs, Interpreter, Memory, NoInputs, Question, Source, Stop, Value};
use holds_ir::{Action, Expr, NodeId, Symbol};

use super::chooser::Chooser;
use super::picks::{Pick, Tape};
use super::shrink::Shrinker;
use super::stage::Stage;
use super::trace::Tracer;
use super::{Counterexample, FailingRun, names};
use crate::CheckRef;
use crate::budget::{LEAST_FUEL, MAX_EDGES, MAX_VALUES_SHOWN};
use crate::memory::{Callees, Footprint};

/// From the picks of a run of that many steps, shrunk within the budget.
pub fn counterexample(
    stage: &Stage,
    check: &CheckRef,
    tape: Vec<Pick>,
    steps: u64,
    budget: u64,
) -> Option<Counterexample> {
    let fuel = 2 * steps + LEAST_FUEL;
    let tape = Shrinker { stage, check, tape, fuel, budget }.shrink();
    let (mut chooser, mut tracer) =
        (Chooser::new(stage, Tape(tape.iter()), true), Tracer::default());
    let (process, stop) = stage.run(&mut chooser, &mut tracer, fuel);
    describe(stage, check, (process, stop), chooser, tracer)
}

/// Absent unless the run has failed the check, and counts.
pub fn describe<'p, P>(
    stage: &Stage<'p>,
    check: &CheckRef,
    (mut process, stop): (Interpreter<'p>, Stop),
    chooser: Chooser<P>,
    tracer: Tracer,
) -> Option<Counterexample> {
    stage.failed(&process, &stop, std::slice::from_ref(check))?;
    if process.may_rest_on_order()
        && tracer.visited().any(|(function, nodes)| races(stage, function, nodes))
    {
        return None;
    }
    let run = FailingRun {
        calls: chooser.call,
        choices: chooser.choices?,
        laps: chooser.laps,
        objects: chooser.objects.iter().map(|it| it.size).collect(),
        values: values(&mut process)?,
        has_leaps: tracer.has_leaps,
        path: tracer.path(),
    };
    Some(Counterexample(run.into()))
}

/// Whether another order of evaluation could change what happens at a visited node.
fn races(stage: &Stage, function: &Symbol, visited: &[bool]) -> bool {
    let Some(procedure) = stage.procedure(function).filter(|it| !it.unsequenced.is_empty()) else {
        return false;
    };
    let job = stage.job;
    if procedure.edges.len() > MAX_EDGES
        || job.members.iter().all(|it| it.procedure.symbol != *function)
    {
        return true;
    }
    let (members, open) = (BTreeMap::new(), BTreeSet::new());
    let footprint = Footprint::new(procedure, Callees { job, members: &members, open: &open });
    let is_visited = |node: NodeId| visited[node.index()];
    (procedure.edges.iter().zip(&footprint.races))
        .any(|(edge, races)| is_visited(edge.from) && !races.left.is_empty())
}

/// What the failed condition reads.
fn values(process: &mut Interpreter) -> Option<Vec<(String, String)>> {
    let innermost = process.activations().next()?;
    let procedure = innermost.procedure;
    let edge = procedure.edges.iter().find(|it| it.from == innermost.node)?;
    let Action::Check { condition, .. } = &edge.action else { return None };
    // That a pointer is not null goes without saying where it is read through.
    let places = condition.descendants().filter_map(Expr::place);
    let followed = Vec::from_iter(
        places
            .flat_map(|it| it.operands())
            .flat_map(Expr::descendants)
            .filter(|it| it.ty().is_pointer()),
    );
    let mut values: Vec<(String, String)> = Vec::new();
    for load in
        condition.descendants().filter(|it| matches!(it, Expr::Load(_)) && !followed.contains(it))
    {
        if let Some(name) = names::expression(load, procedure)
            && let Ok(value) = process.evaluate(load, &mut Refusal)
        {
            let entry = (name, names::value(value, load.ty()));
            values.extend((!values.contains(&entry)).then_some(entry));
        }
    }
    values.truncate(MAX_VALUES_SHOWN);
    Some(values)
}

/// Leaves unread what the run has not read.
struct Refusal;

impl Inputs for Refusal {
    fn choose(&mut self, question: Question<'_>, memory: &mut Memory<'_>) -> Option<Value> {
        let is_volatile = matches!(question.source, Source::Volatile { .. });
        is_volatile.then(|| NoInputs.choose(question, memory))?
    }
}
