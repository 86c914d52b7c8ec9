//! The loop of the paper: check the abstract program, test its error trace, track more cells.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::{Access, Action, Expr, NodeId, Step};
use holds_logic::{Solver, Symbol, Term};

use super::abstraction::{Abstraction, Cell, Original};
use super::ghost::is_ghost;
use super::site::Site;
use super::trace::{Event, Trace, Visited};
use crate::bounded_index::{Exploration, explore, open_members};
use crate::budget::{
    ARRAYS_WORK, MAX_ARRAY_SITES, MAX_SYMBOLIC_CELLS, MAX_TRACKED_CELLS, MODEL_WORK_PER_NODE,
};
use crate::execution::{Draw, Repeat, Witness, replay};
use crate::memory::{Callees, Footprint, Stability};
use crate::model::{Model, Program};
use crate::{Appeal, CheckRef, CheckSite, Engine, Finding, Job};

/// Added to a witness's pointers that are read through.
const FAR_FROM_NULL: u32 = 1 << 30;

/// The checks that are proved, or whose error trace the interpreter has replayed.
pub fn refine(appeal: &Appeal, checks: &[CheckRef]) -> Vec<(CheckRef, Finding)> {
    let mut solver = Solver::new(ARRAYS_WORK);
    let found = with_original(&appeal.job, |original| {
        let is_own = |check: &&CheckRef| {
            matches!(check.site, CheckSite::Own(_))
                && original.members.iter().any(|it| it.procedure.symbol == check.function)
        };
        let checks = checks.iter().filter(is_own);
        checks
            .filter_map(|it| Some((it.clone(), decide(appeal, original, it, &mut solver).0?)))
            .collect()
    });
    found.unwrap_or_default()
}

/// Nothing for a program that reads no array, or too many.
pub(super) fn with_original<R>(job: &Job, work: impl FnOnce(&Original) -> R) -> Option<R> {
    let members = &open_members(job);
    let callees = Callees { job, members: &BTreeMap::new(), open: &BTreeSet::new() };
    let footprints =
        &Vec::from_iter(members.iter().map(|it| Footprint::new(&it.procedure, callees)));
    let sites =
        &Vec::from_iter(footprints.iter().enumerate().flat_map(|(at, it)| Site::all(at, it)));
    // A pointer to a member of a union hides from its user that other types reach the cell too.
    let places = members.iter().flat_map(|it| it.procedure.actions()).flat_map(Action::expressions);
    let mut addressed =
        places.filter(|it| matches!(it, Expr::Address { .. })).filter_map(Expr::place);
    let has_puns = addressed
        .any(|it| it.path.iter().any(|step| matches!(step, Step::Field(field) if field.punned)));
    (!has_puns && sites.len() <= MAX_ARRAY_SITES && sites.iter().any(|site| !site.is_write)).then(
        || {
            work(&Original {
                job,
                members,
                footprints,
                sites,
                stability: &Stability::new(&footprints[0]),
            })
        },
    )
}

/// Also gives the cells that were tracked in the end.
pub(super) fn decide(
    appeal: &Appeal,
    original: &Original,
    check: &CheckRef,
    solver: &mut Solver,
) -> (Option<Finding>, Vec<Cell>) {
    let mut cells = Vec::new();
    while cells.len() <= MAX_TRACKED_CELLS && !solver.starved() {
        let abstraction = original.abstraction(&cells, check);
        let run = match abstraction.explore(original, check, solver) {
            Exploration::Safe => return (Some(Finding::Proved(Engine::Arrays)), cells),
            Exploration::Unknown => break,
            Exploration::Run(run) => run,
        };
        let (trace, witness) = abstraction.read(original, run);
        if let Some(failure) = replay(appeal, check, &witness, Engine::Arrays) {
            return (Some(failure), cells);
        }
        let is_symbolic = |cell: &Cell| matches!(cell, Cell::Last { .. });
        let has_room = cells.iter().filter(|it| is_symbolic(it)).count() < MAX_SYMBOLIC_CELLS;
        let mut culprits = trace.culprits().into_iter();
        let Some(cell) = culprits.find(|it| !cells.contains(it) && (has_room || !is_symbolic(it)))
        else {
            break;
        };
        cells.push(cell);
    }
    (None, cells)
}

fn variable(model: &Model, access: &Access) -> Option<Symbol> {
    model.named(&Expr::Load(access.clone().into())).map(|variable| variable.symbol)
}

impl Abstraction {
    fn explore(&self, original: &Original, check: &CheckRef, solver: &mut Solver) -> Exploration {
        let members = Vec::from_iter(&self.job.members);
        let shown = |function: usize, model: &Model| {
            let own =
                original.sites.iter().zip(&self.probes).filter(|it| it.0.function == function);
            let shown = own.flat_map(|(_, probe)| {
                let accesses = [&probe.address, &probe.index].into_iter().chain(&probe.written);
                accesses.filter_map(|access| Some((probe.node.index(), variable(model, access)?)))
            });
            shown.collect()
        };
        let Some(program) = Program::observing(&self.job, &members, &shown) else {
            return Exploration::Unknown;
        };
        let size = |model: &Model| model.size() + model.obligations.len();
        let nodes: usize = program.functions.iter().map(|it| size(&it.model)).sum();
        solver.charge(MODEL_WORK_PER_NODE * nodes);
        let probes = original.sites.iter().zip(&self.probes).map(|(site, probe)| {
            let (function, node) = (&program.functions[site.function], probe.node.index());
            let accesses =
                [&probe.address, &probe.index, probe.written.as_ref().unwrap_or(&site.access)];
            let variables = accesses.into_iter().filter_map(|it| variable(&function.model, it));
            let live = variables.filter(|it| function.liveness.is_live(node, *it));
            ((site.function, node), live.map(Term::from).collect())
        });
        explore(&self.job, &members, &program, probes.collect(), check, solver)
    }

    /// The accesses of a run of the abstract program, and that run as one of the original.
    fn read<'a>(&self, original: &'a Original<'a>, run: Witness) -> (Trace<'a>, Witness) {
        let (mut events, mut draws) = (Vec::new(), Vec::new());
        for Repeat { lap: steps, times } in run.draws {
            let mut lap = Vec::new();
            for Draw { function: symbol, node, values } in steps {
                let mut members = original.members.iter();
                let Some(function) = members.position(|it| it.procedure.symbol == symbol) else {
                    continue;
                };
                let mut probes = original.sites.iter().zip(&self.probes);
                if let Some(site) =
                    probes.position(|(site, it)| (site.function, it.node) == (function, node))
                {
                    let mut values = values.into_iter();
                    let cell = values.next().zip(values.next()).filter(|_| times == 1);
                    let cell = cell.map(|(address, index)| Visited {
                        address,
                        index,
                        value: values.next(),
                    });
                    events.push(Event { site, cell });
                } else if let Some(node) = self.origin(function, node) {
                    lap.push(Draw { function: symbol, node, values });
                }
            }
            draws.extend((!lap.is_empty()).then_some(Repeat { lap, times }));
        }
        let trace = Trace { original, events };
        let mut inputs = run.inputs;
        inputs.retain(|(input, _)| !is_ghost(input));
        // The model lets null be read through, and a run does not.
        let operands = original.sites.iter().flat_map(|site| site.access.place.operands());
        let followed =
            Vec::from_iter(operands.flat_map(Expr::descendants).filter(|it| it.ty().is_pointer()));
        inputs
            .iter_mut()
            .filter(|(input, _)| followed.contains(&input))
            .for_each(|(_, value)| *value += FAR_FROM_NULL);
        inputs.extend(trace.inputs());
        (trace, Witness { inputs, draws, leaps: Vec::new() })
    }

    fn origin(&self, function: usize, node: NodeId) -> Option<NodeId> {
        self.origins[function].get(&node).copied()
    }
}
