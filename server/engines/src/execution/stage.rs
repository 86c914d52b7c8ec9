//! One appeal's code, ready to run, and what a run of it amounts to.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::interpreter::{Activation, Interpreter, Limits, Observer, Program, Stop, View};
use holds_ir::{Callee, CheckId, Expr, Global, NodeId, Procedure, Symbol};

use super::chooser::Chooser;
use super::picks::Picks;
use super::{Code, Start};
use crate::budget::{MAX_ALIASED_GLOBALS, MAX_REPEATED_CALLS, RUN_BYTES, RUN_STACK_SLOTS};
use crate::memory::library;
use crate::{Appeal, Callers, CheckRef, CheckSite, Job};

pub struct Stage<'p> {
    pub job: &'p Job,
    pub code: &'p Code,
    pub root: &'p Procedure,
    program: &'p Program<'p>,
    procedures: BTreeMap<&'p Symbol, &'p Procedure>,
    pub free_functions: BTreeSet<&'p Symbol>,
    /// The globals that an input may point to.
    pub targets: Vec<&'p Global>,
    /// Loads that are made on entry, so that their values are picked first and in this order.
    pub prologue: &'p [Expr],
}

impl<'p> Stage<'p> {
    /// `program` is that of the appeal's code.
    pub fn new(appeal: &'p Appeal, program: &'p Program<'p>) -> Option<Self> {
        let code = appeal.code.as_ref()?;
        let procedures =
            BTreeMap::from_iter(code.unit.procedures.iter().map(|it| (&it.symbol, &**it)));
        let mut free_functions = BTreeSet::from_iter(&code.free_functions);
        for call in procedures.values().flat_map(|it| it.calls()) {
            if let Callee::Direct(callee) = &call.callee
                && library::lookup(&callee.name, call).is_some()
            {
                free_functions.remove(callee);
            }
        }
        let globals = code.unit.globals.iter().map(|it| &**it);
        let targets =
            globals.filter(|it| it.scalar.is_some() && code.free_globals.contains(&it.symbol));
        Some(Self {
            job: &appeal.job,
            root: procedures.get(&appeal.job.members.first()?.procedure.symbol)?,
            targets: targets.take(MAX_ALIASED_GLOBALS).collect(),
            prologue: &[],
            code,
            program,
            procedures,
            free_functions,
        })
    }

    pub fn procedure(&self, symbol: &Symbol) -> Option<&'p Procedure> {
        self.procedures.get(symbol).copied()
    }

    pub fn process(&self, fuel: u64) -> Interpreter<'p> {
        let limits = Limits { fuel, stack_slots: RUN_STACK_SLOTS, bytes: RUN_BYTES };
        let mut process = Interpreter::strict(self.program, limits);
        for global in &self.targets {
            process.global_address(&global.symbol);
        }
        process
    }

    /// Calls the first function, and again if the picks say so.
    pub fn run<P: Picks>(
        &self,
        chooser: &mut Chooser<P>,
        observer: &mut dyn Observer,
        fuel: u64,
    ) -> (Interpreter<'p>, Stop) {
        let mut process = self.process(fuel);
        loop {
            let stop = if chooser.call == 0 && !self.prologue.is_empty() {
                self.call_with_prologue(&mut process, chooser, observer)
            } else {
                process.call(&self.root.symbol, &[], chooser, observer)
            };
            chooser.call += 1;
            let may_repeat = matches!(stop, Stop::Returned(_))
                && self.code.start == Start::Call
                && chooser.call < MAX_REPEATED_CALLS
                && process.has_used_mutable_globals();
            if !(may_repeat && chooser.mishap(1)) {
                return (process, stop);
            }
        }
    }

    fn call_with_prologue<P: Picks>(
        &self,
        process: &mut Interpreter<'p>,
        chooser: &mut Chooser<P>,
        observer: &mut dyn Observer,
    ) -> Stop {
        let stop = process.call(&self.root.symbol, &[], chooser, &mut OnEntry(observer));
        if stop != Stop::Paused {
            return stop;
        }
        for load in self.prologue {
            // What cannot be read here is no input.
            process.evaluate(load, chooser).ok();
        }
        process.resume(chooser, observer)
    }

    /// Which of the `wanted` checks the run has failed.
    pub fn failed<'c>(
        &self,
        process: &Interpreter<'p>,
        stop: &Stop,
        wanted: &'c [CheckRef],
    ) -> Option<&'c CheckRef> {
        let (&Stop::CheckFailed { check, .. }, false) = (stop, process.rests_on_layout()) else {
            return None;
        };
        let mut activations = process.activations();
        let procedure = activations.next()?.procedure;
        let caller = activations.next();
        wanted.iter().find(|it| self.is(it, procedure, check, caller))
    }

    /// Whether `wanted` is this check of `procedure`, or that of its call.
    pub fn is(
        &self,
        wanted: &CheckRef,
        procedure: &Procedure,
        check: CheckId,
        caller: Option<Activation>,
    ) -> bool {
        match (wanted.site, caller) {
            (CheckSite::Own(own), _) => {
                own == check
                    && wanted.function == procedure.symbol
                    && !(procedure.checks[check.index()].opening
                        && procedure.symbol == self.root.symbol
                        && self.job.members[0].callers == Callers::Any)
            }
            (
                CheckSite::Call { call: id, requirement },
                Some(Activation { procedure: caller, call: Some(call), .. }),
            ) => (id, requirement) == (call.id, check) && wanted.function == caller.symbol,
            (CheckSite::Call { .. }, _) => false,
        }
    }
}

/// Pauses at the first node.
struct OnEntry<'a>(&'a mut dyn Observer);

impl Observer for OnEntry<'_> {
    fn node(&mut self, view: View<'_, '_>, node: NodeId) {
        self.0.node(view, node);
    }

    fn pauses(&self) -> bool {
        true
    }
}
