//! The analysis of one function, cheapest stage first.

use std::collections::BTreeMap;
use std::sync::Arc;

use holds_ir::{CheckId, Procedure};
use holds_logic::{Formula, Satisfiability, Solver, Symbols};

use super::checks::{Answer, Checks};
use super::conclusions::{Conclusions, Judge};
use super::export::{Exporter, returning};
use crate::arrays::Quantified;
use crate::bounds::{self, Costs, Flow};
use crate::budget::{
    BOUNDS_WORK, CHECKS_WORK, DESCRIPTIONS_WORK, INVARIANTS_WORK, LOOPS_WORK, MAX_EDGES,
    MAX_LEMMA_ROUNDS, MAX_PATH_EDGES, MAX_PATH_OBLIGATIONS, MAX_RETRIED_EDGES, MAX_SUMMARY_FORMULA,
};
use crate::clauses;
use crate::cra::{Iteration, Transitions};
use crate::facts::{LoopInvariants, Namer, assigns, describe, ensures, observed_variables};
use crate::fixpoint::Invariants;
use crate::herbrand::Herbrand;
use crate::memory::{Callees, Footprint, Stability};
use crate::model::{Detail, Function, Purpose, Transition};
use crate::paths::{Evaluation, Node};
use crate::{Bounds, Callers, Engine, Facts, Report, Shortfall, Summary};

/// Calls `checkpoint` with a report that lacks only what is shown.
pub fn analyse(
    procedure: &Procedure,
    callers: Callers,
    callees: Callees,
    checkpoint: &mut dyn FnMut(Report),
) -> Report {
    let is_given =
        |id: CheckId| procedure.checks[id.index()].is_precondition(callers == Callers::Any);
    let plain = clauses::plain(procedure, is_given).filter(|_| !procedure.is_stand_in());
    let mut report = once(procedure, callers, callees, plain.is_none(), checkpoint);
    if let Some(plain) = plain {
        checkpoint(report.clone());
        clauses::combine(procedure, &mut report, once(&plain, callers, callees, true, &mut drop));
    }
    // A call that breaks a clause still runs, so what callers are charged may not rest on one.
    if report.facts.requires.iter().any(|(id, _)| procedure.clause(*id).is_some())
        && callees.job.settings.engines.contains(&Engine::Cra)
        && !procedure.is_stand_in()
        && let Some(plain) = clauses::plain(procedure, |_| false)
    {
        Arc::make_mut(&mut report.summary).costs = Arc::default();
        checkpoint(report.clone());
        let unconditional = once(&plain, callers, callees, true, &mut drop);
        clauses::take_costs(Arc::make_mut(&mut report.summary), &unconditional.summary);
    }
    report
}

/// One analysis of the procedure, with just the clauses that it has.
fn once(
    procedure: &Procedure,
    callers: Callers,
    callees: Callees,
    wants_bounds: bool,
    checkpoint: &mut dyn FnMut(Report),
) -> Report {
    let (job, footprint) = (callees.job, Footprint::new(procedure, callees));
    if procedure.edges.len() > MAX_EDGES {
        return Report::unfinished(
            procedure,
            footprint.effects(|_| false),
            callees,
            &Shortfall::Size,
        );
    }
    let stability = Stability::new(&footprint);
    let own = callees.members.get(&procedure.symbol).filter(|_| callees.open.is_empty());
    let detail = Detail {
        keeps_charges: wants_bounds && job.settings.engines.contains(&Engine::Cra),
        ..Detail::default()
    };
    let purpose = Purpose { callers, is_recursive: own.is_some(), detail };
    let mut herbrand = Herbrand::new(&footprint, callers);
    let mut function = Function::new(&footprint, &stability, purpose, |model| {
        let shown = observed_variables(Namer { job, procedure, model, stability: &stability });
        shown.into_iter().chain(herbrand.iter().flat_map(|it| it.observed(model))).collect()
    });
    herbrand.iter().for_each(|herbrand| herbrand.assume(&mut function.model));
    let namer = Namer { job, procedure, model: &function.model, stability: &stability };
    let forward = Invariants::new(&function, &job.settings);
    let mut analysis = Analysis {
        namer,
        footprint: &footprint,
        purpose,
        function: &function,
        forward: &forward,
        edges: forward.edges.clone(),
        invariants: forward.head_formulas(),
        own: own.map(Arc::as_ref),
        stars: BTreeMap::new(),
        solver: Solver::new(0),
        symbols: Symbols::after([&function.symbols]),
        starved: false,
    };
    let mut checks = Checks::new(
        &function.model,
        callers,
        &forward,
        job.settings.engines.contains(&Engine::Fixpoint),
    );
    herbrand.iter_mut().for_each(|herbrand| herbrand.decide(&mut checks));
    let facts = Facts {
        invariants: vec![Vec::new(); procedure.loops.len()],
        ..assigns(namer, &footprint, &function, &forward)
    };
    let is_large =
        procedure.edges.len() > MAX_PATH_EDGES || checks.answers.len() > MAX_PATH_OBLIGATIONS;
    let mut report = match job.settings.engines.contains(&Engine::Cra) {
        true if is_large => {
            Report { shortfall: Some(Shortfall::Size), ..analysis.by_states(checks, facts) }
        }
        true => analysis.by_paths(checks, facts, checkpoint),
        false => analysis.by_states(checks, facts),
    };
    herbrand.into_iter().for_each(|herbrand| herbrand.complete(namer, &mut report));
    report
}

struct Analysis<'a> {
    namer: Namer<'a>,
    footprint: &'a Footprint<'a>,
    purpose: Purpose,
    function: &'a Function,
    forward: &'a Invariants,
    /// Those of `forward`, with the clauses that serve as lemmas.
    edges: Vec<Transition>,
    /// What was found of a recursive function together with its SCC.
    own: Option<&'a Summary>,
    invariants: BTreeMap<Node, Formula>,
    stars: BTreeMap<Node, Transition>,
    solver: Solver,
    symbols: Symbols,
    /// Whether a budget that bears on verdicts or on the summary ran out.
    starved: bool,
}

impl<'a> Analysis<'a> {
    fn algebra(&mut self) -> Transitions<'_> {
        Transitions {
            edges: &self.edges,
            liveness: &self.function.liveness,
            invariants: &self.invariants,
            iteration: Iteration::Summarised(&mut self.stars),
            solver: &mut self.solver,
            symbols: &mut self.symbols,
        }
    }

    fn judge(&mut self, has_solver: bool) -> Judge<'a, '_> {
        let (namer, function, reach) = (self.namer, self.function, self.forward.reach.as_ref());
        Judge { namer, function, reach, solver: has_solver.then_some(&mut self.solver) }
    }

    /// With the fixpoint engine alone.
    fn by_states(&mut self, mut checks: Checks, mut facts: Facts) -> Report {
        let model = self.namer.model;
        checks.state_preconditions(&mut Evaluation::new(&model.paths), &mut self.algebra());
        facts.never_returns = self.forward.at_exit.is_none();
        if let Some(exit) = self
            .forward
            .reach
            .as_ref()
            .and_then(|reach| reach.frames[0].states[model.exit].as_ref())
        {
            facts.ensures = describe(
                exit,
                |symbol| model.outputs.iter().any(|output| output.variable == symbol),
                &self.namer.on_return(),
            );
        }
        let mut returned = returning(model, self.forward.at_exit.as_deref(), &mut self.symbols);
        if self.namer.job.settings.engines.contains(&Engine::BoundedIndex)
            && let Some(own) = self.own.and_then(|own| own.returning(model, &mut self.symbols))
        {
            returned = own;
            self.describe(&returned, &mut facts);
        }
        self.quantify(&BTreeMap::new(), &mut checks, &mut facts);
        let conclusions = self.judge(false).conclude(&checks);
        self.report(&returned, &Formula::constant(true), conclusions, facts)
    }

    /// Summarises the loops and tries the open checks. Also gives the paths to the exit.
    fn pass(&mut self, checks: &mut Checks) -> (Evaluation<'a, Transition>, Transition) {
        let model = self.namer.model;
        let mut paths = Evaluation::new(&model.paths);
        self.solver.renew(LOOPS_WORK);
        for head in model.paths.cycles.keys() {
            paths.to(*head, &mut self.algebra());
        }
        let returned = Transition::clone(&paths.to(model.exit, &mut self.algebra()));
        self.starved |= self.solver.starved();
        self.solver.renew(CHECKS_WORK);
        checks.decide(&mut paths, &mut self.algebra());
        self.starved |= self.solver.starved();
        (paths, returned)
    }

    /// With the formulas of the paths, in which CRA has summarised the loops.
    fn by_paths(
        &mut self,
        mut checks: Checks,
        mut facts: Facts,
        checkpoint: &mut dyn FnMut(Report),
    ) -> Report {
        let (namer, forward) = (self.namer, self.forward);
        let (mut paths, mut returned) = self.pass(&mut checks);
        let mut shown = BTreeMap::new();
        if !namer.model.paths.cycles.is_empty() {
            let conclusions = Judge { reach: None, ..self.judge(false) }.conclude(&checks);
            let so_far =
                self.report(&returned, &Formula::constant(true), conclusions, facts.clone());
            checkpoint(so_far.clone());
            shown = self.strengthen(&mut paths, &mut returned, &mut checks, &mut facts);
            checkpoint(so_far);
        }
        for _ in 0..MAX_LEMMA_ROUNDS {
            if checks.has_doubts() && clauses::add_lemmas(namer.procedure, &checks, &mut self.edges)
            {
                self.pass(&mut checks);
            }
        }
        returned = self
            .own
            .and_then(|own| own.returning(namer.model, &mut self.symbols))
            .unwrap_or(returned);
        self.solver.renew(DESCRIPTIONS_WORK);
        let is_small =
            !returned.guard.is_true() && returned.guard.walk().size() <= MAX_SUMMARY_FORMULA;
        if forward.at_exit.is_none()
            || is_small
                && matches!(self.solver.satisfy(&returned.guard), Satisfiability::Unsatisfiable)
        {
            returned = Transition::impossible();
        }
        facts.never_returns = returned.guard.is_false();
        let ensured = self.describe(&returned, &mut facts);
        self.quantify(&shown, &mut checks, &mut facts);
        self.solver.renew(DESCRIPTIONS_WORK);
        let conclusions = self.judge(true).conclude(&checks);
        if !self.purpose.detail.keeps_charges {
            return self.report(&returned, &ensured, conclusions, facts);
        }
        let costs;
        (costs, facts.bounds) = self.bounds();
        let mut report = self.report(&returned, &ensured, conclusions, facts);
        Arc::make_mut(&mut report.summary).costs = costs.into();
        report
    }

    /// Finds the loops' invariants, and makes another pass with them if that is worth it. Returns
    /// what those that are shown mean.
    fn strengthen(
        &mut self,
        paths: &mut Evaluation<Transition>,
        returned: &mut Transition,
        checks: &mut Checks,
        facts: &mut Facts,
    ) -> BTreeMap<Node, Formula> {
        let (namer, forward) = (self.namer, self.forward);
        self.solver.renew(INVARIANTS_WORK);
        let for_proof = checks.has_doubts();
        let invariants = LoopInvariants::new(
            namer,
            &forward.at_heads,
            paths,
            &mut self.algebra(),
            for_proof.then(|| checks.hints(namer.procedure)).as_ref(),
        );
        checks.confirm(namer.procedure, &invariants.hints);
        facts.invariants = invariants.shown;
        let has_learnt = invariants.confirmed.values().any(|it| !it.is_true());
        for (head, confirmed) in invariants.confirmed {
            self.invariants.entry(head).and_modify(|known| *known = known.and(&confirmed));
        }
        let is_worth_it = namer.procedure.edges.len() <= MAX_RETRIED_EDGES
            || !self.starved && checks.has_own_doubts();
        if has_learnt && is_worth_it {
            // The invariants can make for stronger recurrences, but only an open check is worth the cost.
            if for_proof {
                self.stars.clear();
            }
            *returned = self.pass(checks).1;
        }
        invariants.meanings
    }

    /// The last stage, which uses up the loops' invariants and stars.
    fn bounds(&mut self) -> (Costs, Bounds) {
        let (namer, forward) = (self.namer, self.forward);
        self.solver.renew(BOUNDS_WORK);
        let mut flow = Flow {
            procedure: namer.procedure,
            function: self.function,
            edges: forward.edges.clone(),
            invariants: std::mem::take(&mut self.invariants),
            stars: std::mem::take(&mut self.stars),
            inputs: Default::default(),
            solver: &mut self.solver,
            symbols: &mut self.symbols,
        };
        bounds::analyse(&mut flow, namer, self.footprint, self.own.map(|it| &*it.costs))
    }

    /// Adds what holds of whole ranges of arrays, given the invariants that are `shown`.
    fn quantify(&self, shown: &BTreeMap<Node, Formula>, checks: &mut Checks, facts: &mut Facts) {
        let open = checks.answers.iter().filter(|(_, answer)| matches!(answer, Answer::Open(_)));
        let open = Vec::from_iter(open.map(|(obligation, _)| &obligation.check));
        let is_wanted = self.namer.job.settings.engines.contains(&Engine::Arrays);
        let found = is_wanted.then(|| {
            Quantified::new(
                self.footprint,
                self.namer.model,
                Purpose { detail: Detail::default(), ..self.purpose },
                [&self.invariants, shown],
                &open,
            )
        });
        let Some(found) = found.flatten() else { return };
        facts.invariants.iter_mut().zip(found.invariants).for_each(|(all, more)| all.extend(more));
        facts.ensures.extend(found.ensures);
        for (_, answer) in checks.answers.iter_mut().filter(|it| found.proved.contains(&it.0.check))
        {
            *answer = Answer::Proved(Engine::Arrays);
        }
    }

    /// Sets the postconditions, and returns what they mean.
    fn describe(&mut self, returned: &Transition, facts: &mut Facts) -> Formula {
        let (model, vocabulary) = (self.namer.model, self.namer.on_return());
        self.solver.renew(DESCRIPTIONS_WORK);
        let found = ensures(model, returned, &vocabulary, &mut self.solver);
        facts.ensures = found.facts;
        facts.is_exact = found.is_exact && !facts.never_returns;
        found.meaning
    }

    fn report(
        &mut self,
        returned: &Transition,
        ensured: &Formula,
        conclusions: Conclusions,
        facts: Facts,
    ) -> Report {
        let Namer { procedure, model, .. } = self.namer;
        let breach = clauses::breach(procedure, &conclusions);
        let returned = clauses::waived(returned, &breach, model, &mut self.symbols);
        let summary = Exporter { model, symbols: &mut self.symbols }.summary(
            &returned,
            &breach.or(ensured),
            &conclusions.requirements,
            &conclusions.deferred,
        );
        Report {
            summary: Arc::new(Summary { is_of_stand_in: procedure.is_stand_in(), ..summary }),
            findings: conclusions.findings,
            facts: Facts { requires: conclusions.requires, ..facts },
            shortfall: self.starved.then_some(Shortfall::Budget),
        }
    }
}
