//! The analysis of one function, cheapest stage first.

use std::collections::BTreeMap;
use std::sync::Arc;

use holds_ir::Procedure;
use holds_logic::{Formula, Satisfiability, Solver, Symbols};

use crate::budget::{
    CHECKS_WORK, DESCRIPTIONS_WORK, INVARIANTS_WORK, LOOPS_WORK, MAX_EDGES, MAX_SUMMARY_FORMULA,
};
use crate::checks::{Checks, Conclusions};
use crate::cra::{Iteration, Transitions};
use crate::export::Exporter;
use crate::facts::{Invariants, Namer, assigns, ensures, observed_variables};
use crate::memory::{Callees, Footprint, Stability};
use crate::model::{Liveness, Model};
use crate::paths::{Evaluation, Node};
use crate::ranges::Ranges;
use crate::transition::Transition;
use crate::{Callers, Engine, Facts, Report, Shortfall};

/// Calls `checkpoint` with a report that lacks only what is shown.
pub fn analyse(
    procedure: &Procedure,
    callers: Callers,
    callees: Callees,
    checkpoint: &mut dyn FnMut(Report),
) -> Report {
    let footprint = Footprint::new(procedure, callees);
    if procedure.edges.len() > MAX_EDGES || !callees.job.settings.engines.contains(&Engine::Cra) {
        return Report::unfinished(
            procedure,
            footprint.effects(|_| false),
            callees,
            &Shortfall::Size,
        );
    }
    let stability = Stability::new(&footprint);
    let mut symbols = Symbols::default();
    let mut model = Model::new(&footprint, &stability, callers, &mut symbols);
    let job = callees.job;
    let liveness = Liveness::new(
        &model,
        observed_variables(Namer { job, procedure, model: &model, stability: &stability }),
    );
    model.slice(&liveness);
    let ranges = Ranges::new(&model, &liveness);
    let namer = Namer { job, procedure, model: &model, stability: &stability };
    let mut analysis = Analysis {
        namer,
        edges: ranges.transitions(&model),
        invariants: ranges.at_heads(&model),
        stars: BTreeMap::new(),
        liveness: &liveness,
        ranges: &ranges,
        solver: Solver::new(0),
        symbols,
        starved: false,
    };
    let facts = Facts {
        assigns: assigns(namer, &footprint),
        invariants: vec![Vec::new(); procedure.loops.len()],
        ..Facts::default()
    };
    analysis.run(Checks::new(namer, callers), facts, checkpoint)
}

struct Analysis<'a> {
    namer: Namer<'a>,
    edges: Vec<Transition>,
    invariants: BTreeMap<Node, Formula>,
    stars: BTreeMap<Node, Transition>,
    liveness: &'a Liveness,
    ranges: &'a Ranges,
    solver: Solver,
    symbols: Symbols,
    /// Whether a budget that bears on verdicts or on the summary ran out.
    starved: bool,
}

impl<'a> Analysis<'a> {
    fn algebra(&mut self) -> Transitions<'_> {
        Transitions {
            edges: &self.edges,
            liveness: self.liveness,
            invariants: &self.invariants,
            iteration: Iteration::Summarised(&mut self.stars),
            solver: &mut self.solver,
            symbols: &mut self.symbols,
        }
    }

    /// Summarises the loops and tries the open checks. Also gives the paths to the exit.
    fn pass(&mut self, checks: &mut Checks) -> (Evaluation<'a, Transition>, Transition) {
        let (model, ranges) = (self.namer.model, self.ranges);
        let mut paths = Evaluation::new(&model.paths);
        self.solver.renew(LOOPS_WORK);
        for head in model.paths.cycles.keys() {
            paths.to(*head, &mut self.algebra());
        }
        let returned = Transition::clone(&paths.to(model.exit, &mut self.algebra()));
        self.starved |= self.solver.starved();
        self.solver.renew(CHECKS_WORK);
        checks.decide(ranges, &mut paths, &mut self.algebra());
        self.starved |= self.solver.starved();
        (paths, returned)
    }

    fn run(
        &mut self,
        mut checks: Checks,
        mut facts: Facts,
        checkpoint: &mut dyn FnMut(Report),
    ) -> Report {
        let (namer, ranges) = (self.namer, self.ranges);
        let (mut paths, mut returned) = self.pass(&mut checks);
        if !namer.model.paths.cycles.is_empty() {
            checkpoint(self.report(
                &returned,
                &Formula::constant(true),
                checks.conclude(None),
                facts.clone(),
            ));
            self.solver.renew(INVARIANTS_WORK);
            let for_proof = checks.has_doubts();
            let invariants =
                Invariants::new(namer, ranges, &mut paths, &mut self.algebra(), for_proof);
            facts.invariants = invariants.shown;
            for (head, confirmed) in invariants.confirmed {
                self.invariants.entry(head).and_modify(|known| *known = known.and(&confirmed));
            }
            // The invariants can make for stronger recurrences, but only an open check is worth the cost.
            if checks.has_doubts() {
                self.stars.clear();
            }
            returned = self.pass(&mut checks).1;
        }
        self.solver.renew(DESCRIPTIONS_WORK);
        if !returned.guard.is_true()
            && returned.guard.walk().size() <= MAX_SUMMARY_FORMULA
            && matches!(self.solver.satisfy(&returned.guard), Satisfiability::Unsatisfiable)
        {
            returned = Transition::impossible();
        }
        facts.never_returns = returned.guard.is_false();
        let (shown, ensured) =
            ensures(namer.model, &returned, &namer.on_return(), &mut self.solver);
        facts.ensures = shown;
        self.solver.renew(DESCRIPTIONS_WORK);
        let conclusions = checks.conclude(Some(&mut self.solver));
        self.report(&returned, &ensured, conclusions, facts)
    }

    fn report(
        &mut self,
        returned: &Transition,
        ensured: &Formula,
        conclusions: Conclusions,
        facts: Facts,
    ) -> Report {
        let mut exporter = Exporter { model: self.namer.model, symbols: &mut self.symbols };
        Report {
            summary: Arc::new(exporter.summary(
                returned,
                ensured,
                &conclusions.requirements,
                &conclusions.deferred,
            )),
            findings: conclusions.findings,
            facts: Facts { requires: conclusions.requires, ..facts },
            shortfall: self.starved.then_some(Shortfall::Budget),
        }
    }
}
