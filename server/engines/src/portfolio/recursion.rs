//! Summaries for the members of a small recursive SCC, found together, before any is analysed alone.

use std::sync::Arc;

use holds_logic::{Formula, Packed, Solver, Symbol, Symbols};

use super::export::{Exporter, OpenCheck, Situation};
use crate::bounded_index::{exact_relations, is_small};
use crate::bounds::{Costs, of_recursion};
use crate::budget::{
    MAX_RECURSIVE_EDGES, MAX_RECURSIVE_MEMBERS, MAX_THOROUGH_RECURSION_EDGES,
    MAX_THOROUGH_RECURSION_NODES, RECURSION_THRIFT, RECURSION_WORK, RECURSIVE_BOUNDS_WORK,
};
use crate::cra::{Newton, called};
use crate::fixpoint::{Constraint, Coreach, Domain, Invariants, Precision, Product, Reach};
use crate::interface::summary::Deferred;
use crate::model::{Function, Program, Transition};
use crate::{Callers, Engine, Job, Member, Summary};

pub struct Recursion<'a> {
    job: &'a Job,
    program: Program,
    /// Each member's frame has its index.
    reach: Option<Reach<Product>>,
    /// For each member, a relation between its inputs and outputs.
    relations: Vec<Formula>,
    /// From the inputs of each member to those of each, through any calls. Empty if it is not known.
    descents: Vec<Vec<Transition>>,
    /// For each member, if bounds are looked for.
    costs: Vec<Arc<Costs>>,
    symbols: Symbols,
    /// Whether the solver's budget ran out.
    pub starved: bool,
}

impl<'a> Recursion<'a> {
    /// Starts from the fixpoint engine's relations. Those of the bounded-index engine replace them
    /// if they are exact, and else those of NPA-TP-GJ. Calls `heartbeat` between the stages.
    pub fn new(job: &'a Job, heartbeat: &mut dyn FnMut()) -> Option<Self> {
        let edges: usize = job.members.iter().map(|member| member.procedure.edges.len()).sum();
        if job.members.len() > MAX_RECURSIVE_MEMBERS || edges > MAX_RECURSIVE_EDGES {
            return None;
        }
        let program = Program::with_charges(job, &Vec::from_iter(&job.members))?;
        let mut symbols =
            Symbols::after(program.functions.iter().map(|function| &function.symbols));
        let roots = (0..job.members.len()).map(|index| (index, Product::default())).collect();
        let precision = Precision::new(None, job.settings.solver);
        let reach = (job.settings.engines.contains(&Engine::Fixpoint))
            .then(|| Reach::new(&program.functions, &program.indices, roots, precision).ok())
            .flatten();
        let forward = Vec::from_iter(program.functions.iter().enumerate().map(
            |(index, function)| match &reach {
                Some(reach) => Invariants::of_states(function, &reach.frames[index].states),
                None => Invariants::new(function, &job.settings),
            },
        ));
        let mut relations = Vec::from_iter(forward.iter().zip(&program.functions).map(at_exit));
        heartbeat();
        let nodes: usize = program.functions.iter().map(|it| it.model.size()).sum();
        let is_large = edges > MAX_THOROUGH_RECURSION_EDGES || nodes > MAX_THOROUGH_RECURSION_NODES;
        let thrift = if is_large { RECURSION_THRIFT } else { 1 };
        let (mut descents, mut solver) = (Vec::new(), Solver::new(RECURSION_WORK / thrift));
        let exact = (job.settings.engines.contains(&Engine::BoundedIndex)
            && is_small(&Vec::from_iter(&job.members)))
        .then(|| exact_relations(job, &program))
        .flatten();
        let has_checks = may_defer(job, &program);
        if job.settings.engines.contains(&Engine::Cra) && (exact.is_none() || has_checks) {
            let mut newton =
                Newton::solve(&program, &forward, relations, &mut solver, &mut symbols);
            relations = newton.summaries.clone();
            if has_checks {
                descents = newton.descents();
            }
        }
        heartbeat();
        let relations = exact.unwrap_or(relations);
        let (starved, mut costs) = (solver.starved() && thrift == 1, Vec::new());
        if job.settings.engines.contains(&Engine::Cra) {
            let closed = Vec::from_iter(forward.iter().enumerate().map(|(member, forward)| {
                let edges = with_calls(&program, member, forward, &relations, &mut symbols);
                (edges, forward.head_formulas())
            }));
            solver.renew(RECURSIVE_BOUNDS_WORK / thrift);
            let found = of_recursion(
                job,
                &program,
                &|member| closed[member].clone(),
                &mut solver,
                &mut symbols,
            );
            costs.extend(found.into_iter().map(Arc::new));
        }
        heartbeat();
        Some(Self { job, program, reach, relations, descents, costs, symbols, starved })
    }

    /// What the members may assume of a call of one of them. `alone` has what an analysis of each
    /// found without regard to the checks in the frames below it.
    pub fn summary(&mut self, member: usize, alone: &[Option<Arc<Summary>>]) -> Arc<Summary> {
        let requirements = alone[member].iter().flat_map(|summary| {
            summary.requirements.iter().map(move |(id, broken)| (summary, id, broken))
        });
        let requirements = Vec::from_iter(requirements.map(|(summary, id, broken)| {
            (*id, Situation::anywhere(self.imported(member, summary, broken)))
        }));
        let mut open: Vec<OpenCheck> = Vec::new();
        let is_deferring = self.job.members[member].callers == Callers::Known;
        for (owner, summary) in alone
            .iter()
            .enumerate()
            .filter(|_| is_deferring)
            .filter_map(|(owner, summary)| Some((owner, summary.as_ref()?)))
        {
            for Deferred { check, fails, loss, .. } in &summary.deferred {
                let fails = self.imported(owner, summary, fails);
                let (fails, reached) = (
                    self.leading_to(member, owner, fails),
                    Situation::anywhere(Formula::constant(true)),
                );
                open.push(OpenCheck { check: check.clone(), reached, fails, loss: loss.clone() });
            }
        }
        let model = &self.program.functions[member].model;
        let mut returned = Transition::havoc(
            model.outputs.iter().map(|output| output.variable),
            &mut self.symbols,
        );
        returned.guard = returned.after(&self.relations[member]);
        let mut exporter = Exporter { model, symbols: &mut self.symbols };
        let summary = exporter.summary(
            &returned.solved_for(Symbol::is_fresh),
            &Formula::constant(true),
            &requirements,
            &open,
        );
        Summary { costs: self.costs.get(member).cloned().unwrap_or_default(), ..summary }.into()
    }

    fn imported(&mut self, member: usize, summary: &Summary, condition: &Packed) -> Formula {
        summary.in_own_model(condition, &self.program.functions[member].model, &mut self.symbols).0
    }

    /// Contains the inputs of `member` on which it, or a frame below it, starts `owner` in `goal`.
    fn leading_to(&mut self, member: usize, owner: usize, goal: Formula) -> Situation {
        let functions = &self.program.functions;
        let goal = Transition::assume(goal)
            .hiding(|symbol| !functions[owner].inputs.contains(&symbol), &mut self.symbols)
            .guard;
        let mut found = match self.descents.get(member) {
            Some(descents) => Situation::after(&descents[owner], &goal, &mut self.symbols),
            None => Situation::anywhere(Formula::constant(true)),
        };
        if let Some(reach) = &self.reach {
            let entry = Coreach::new(
                functions,
                reach,
                vec![(owner, functions[owner].model.entry, goal)],
                self.job.settings.solver,
            )
            .on_entry(member);
            found.claim = entry.map_or(Formula::constant(false), |entry| {
                Formula::all(entry.constraints().iter().map(Constraint::formula)).and(&found.claim)
            });
        }
        found
    }
}

/// What forward analysis knows of a function's inputs and outputs when it returns.
fn at_exit((forward, function): (&Invariants, &Function)) -> Formula {
    let Some(known) = &forward.at_exit else { return Formula::constant(false) };
    let is_shared = |symbol| function.interface().any(|own| own == symbol);
    let shared = known.iter().filter(|it| !it.is_near_limits() && it.symbols().all(is_shared));
    Formula::all(shared.map(Constraint::formula))
}

/// Whether a member may have a check to leave to its callers.
fn may_defer(job: &Job, program: &Program) -> bool {
    let opens = |member: &Member| member.procedure.checks.iter().any(|check| check.opening);
    job.members.iter().zip(&program.functions).any(|(member, function)| {
        member.callers == Callers::Known
            && (!function.model.obligations.is_empty()
                || !member.procedure.checks.is_empty()
                || job.members.iter().any(opens))
    })
}

/// A member's edges, on which each open call keeps to its callee's relation.
fn with_calls(
    program: &Program,
    member: usize,
    forward: &Invariants,
    relations: &[Formula],
    symbols: &mut Symbols,
) -> Vec<Transition> {
    let (mut edges, functions) = (forward.edges.clone(), &program.functions);
    for (edge, callee) in program.calls(member) {
        let call = &functions[member].model.edges[edge];
        let returns = called(call, &functions[callee], &relations[callee], symbols);
        edges[edge].guard = edges[edge].guard.and(&returns);
    }
    edges
}
