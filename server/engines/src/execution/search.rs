//! Runs the first function again and again, within a budget of steps.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::interpreter::{Interpreter, Observer, Program, Stop, View};
use holds_ir::{Action, Call, Callee, CheckId, Expr, Scalar};
use rustc_hash::FxHashSet;

use super::Start;
use super::chooser::Chooser;
use super::describe::counterexample;
use super::picks::{Pick, Tape};
use super::random::{Constants, Random};
use super::stage::Stage;
use crate::budget::{
    CALL_FUEL, CALL_SEARCH_STEPS, FIRST_RUN_FUEL, LEAST_FUEL, LONG_RUN_FUEL, LONG_RUNS,
    MAX_MODEL_PICKS, OBJECT_BYTES_PER_STEP, PICK_STEPS, PROGRAM_FUEL, PROGRAM_SEARCH_STEPS,
    RUN_OVERHEAD, SHRINK_STEPS,
};
use crate::{Appeal, Callers, CheckRef, Engine, Finding};

/// The picks and the length of a run for each check that has been made to fail.
type Failures<'c> = BTreeMap<&'c CheckRef, (Vec<Pick>, u64)>;

/// What running says of the `wanted` checks. Those that it leaves open are absent.
pub fn search(appeal: &Appeal, wanted: &[CheckRef]) -> Vec<(CheckRef, Finding)> {
    let program = Program::link(appeal.code.iter().map(|it| &it.unit));
    let Some(stage) = Stage::new(appeal, &program).filter(|_| !wanted.is_empty()) else {
        return Vec::new();
    };
    let mut failures = BTreeMap::new();
    let (mut passed, mut fuel) = (
        Passed { stage: &stage, wanted, seen: FxHashSet::default(), checks: BTreeSet::new() },
        FIRST_RUN_FUEL,
    );
    // A run that has chosen nothing is the only one, and so gets more fuel.
    let (is_only_run, is_long) = loop {
        let mut chooser = Chooser::new(&stage, Tape([].iter()), false);
        let (process, stop) = stage.run(&mut chooser, &mut passed, fuel);
        let long_fuel = if stage.code.start == Start::Program { PROGRAM_FUEL } else { CALL_FUEL };
        let long_fuel = holds_logic::Effort::scale(long_fuel);
        if stop == Stop::OutOfFuel && chooser.tape.is_empty() && fuel < long_fuel {
            fuel = long_fuel;
            continue;
        }
        if decides(&stage, &process, &stop) {
            return passed.findings();
        }
        let is_only_run = chooser.tape.is_empty();
        failures.extend(
            stage.failed(&process, &stop, wanted).map(|it| (it, (chooser.tape, process.steps()))),
        );
        break (is_only_run, stop == Stop::OutOfFuel);
    };
    if !is_only_run {
        explore(&stage, wanted, &mut failures);
        if is_long && stage.code.start == Start::Program {
            run_long(&stage, wanted, &mut failures);
        }
    }
    let budget = SHRINK_STEPS / failures.len().max(1) as u64;
    let found = failures.into_iter().filter_map(|(check, (tape, steps))| {
        let run = counterexample(&stage, check, tape, steps, budget)?;
        Some((check.clone(), Finding::Fails(Engine::Execution, run)))
    });
    found.collect()
}

/// Runs in which every input is the simplest, but for at most one of the first.
fn run_long<'c>(stage: &Stage, wanted: &'c [CheckRef], failures: &mut Failures<'c>) {
    for length in 0..LONG_RUNS {
        if failures.len() == wanted.len() {
            break;
        }
        let start = Vec::from_iter((1..=length).map(|it| Pick::Number((it == length).into())));
        let mut chooser = Chooser::new(stage, Tape(start.iter()), false);
        let fuel = holds_logic::Effort::scale(LONG_RUN_FUEL);
        let (process, stop) = stage.run(&mut chooser, &mut (), fuel);
        if let Some(check) = stage.failed(&process, &stop, wanted) {
            failures.entry(check).or_insert((chooser.tape, process.steps()));
        }
    }
}

/// Runs on uniform and random inputs, and on variations of those that ended somewhere new.
fn explore<'c>(stage: &Stage, wanted: &'c [CheckRef], failures: &mut Failures<'c>) {
    let constants = Constants::of(&stage.code.unit);
    let budget =
        if stage.code.start == Start::Program { PROGRAM_SEARCH_STEPS } else { CALL_SEARCH_STEPS };
    let budget = holds_logic::Effort::scale(budget);
    // The runs that were the first to end where they did.
    let (mut models, mut ends) = (Vec::<Vec<Pick>>::new(), FxHashSet::default());
    let (mut spent, mut number) = (0, 0);
    while spent < budget && failures.len() < wanted.len() {
        number += 1;
        let is_early = spent < budget / 4;
        let (picks, fuel) = match constants.integers.get(number) {
            Some(&value) if is_early => (Random::uniform(&constants, value), budget / 32),
            _ => {
                let follows = number % 3 == 0 && !models.is_empty();
                let model = if follows { &models[number / 3 % models.len()][..] } else { &[] };
                // Four times the fuel goes to an eighth of the runs.
                let fuel = (LEAST_FUEL << (number.trailing_zeros() * 2 / 3)).min(budget / 4);
                (Random::new(&constants, number as u64, model), fuel)
            }
        };
        let mut chooser = Chooser::new(stage, picks, false);
        let (process, stop) = stage.run(&mut chooser, &mut (), fuel);
        let (tape, objects) = (chooser.tape, chooser.objects);
        let bytes: u64 = objects.iter().map(|it| it.size).sum();
        spent += process.steps()
            + RUN_OVERHEAD
            + tape.len() as u64 * PICK_STEPS
            + bytes / OBJECT_BYTES_PER_STEP;
        let end = process.activations().next().map(|it| (&it.procedure.symbol, it.node));
        if stop != Stop::OutOfFuel && tape.len() <= MAX_MODEL_PICKS && ends.insert(end) {
            models.push(tape.clone());
        }
        if let Some(check) = stage.failed(&process, &stop, wanted) {
            failures.entry(check).or_insert((tape, process.steps()));
        }
    }
}

/// Whether every run of the first function is this one, and it has ended.
fn decides(stage: &Stage, process: &Interpreter, stop: &Stop) -> bool {
    // A compiler may fuse these, or keep more digits.
    let rounds = |expr: &Expr| {
        matches!(
            expr,
            Expr::Binary { ty: Scalar::Float(_), .. } | Expr::Convert { to: Scalar::Float(_), .. }
        )
    };
    let actions = || stage.code.unit.procedures.iter().flat_map(|it| it.actions());
    let pads = |it: &Action| {
        matches!(it, Action::Zero { is_padded: true, .. } | Action::Copy { is_padded: true, .. })
    };
    matches!(stop, Stop::Returned(_) | Stop::Exited(_))
        && process.is_determined()
        && !process.may_rest_on_order()
        && (stage.job.members[0].callers == Callers::Start || !process.has_used_mutable_globals())
        && !actions().flat_map(|it| it.expressions()).any(rounds)
        && !(actions().any(pads) && actions().any(may_read_padding))
}

fn may_read_padding(action: &Action) -> bool {
    let reads_bytes = |name: &str| name.trim_start_matches("__builtin_").starts_with("mem");
    matches!(action, Action::Call(Call { callee: Callee::Direct(it), .. }) if reads_bytes(&it.name))
        || action.expressions().any(|it| matches!(it, Expr::Load(it) if it.may_meet_padding()))
}

/// Which of the wanted checks a run has passed.
struct Passed<'a, 'p> {
    stage: &'a Stage<'p>,
    wanted: &'a [CheckRef],
    /// Each check with the call that led to it, by their addresses.
    seen: FxHashSet<(usize, CheckId, usize)>,
    checks: BTreeSet<&'a CheckRef>,
}

impl Passed<'_, '_> {
    fn findings(&self) -> Vec<(CheckRef, Finding)> {
        let finding = |check| match self.checks.contains(check) {
            true => Finding::Proved(Engine::Execution),
            false => Finding::Unreachable(Engine::Execution),
        };
        self.wanted.iter().map(|check| (check.clone(), finding(check))).collect()
    }
}

impl Observer for Passed<'_, '_> {
    fn check(&mut self, view: View<'_, '_>, check: CheckId, _: bool) {
        let (procedure, caller) = (view.procedure(), view.caller());
        let call = caller.and_then(|it| it.call).map_or(0, |it| std::ptr::from_ref(it).addr());
        if self.seen.insert((std::ptr::from_ref(procedure).addr(), check, call)) {
            let is_own = |it: &CheckRef| {
                it.function == procedure.symbol && it.site == crate::CheckSite::Own(check)
            };
            let wanted = self.wanted.iter();
            self.checks.extend(
                wanted.filter(|it| is_own(it) || self.stage.is(it, procedure, check, caller)),
            );
        }
    }
}
