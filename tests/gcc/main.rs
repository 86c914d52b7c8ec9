//! Compares holds with gcc on generated programs.
//!
//! On every run of gcc's build, up to any undefined behaviour: the interpreter does the same, no
//! `proved` check fails, no `unreachable` one is reached, and every shown fact and bound is true. The
//! reproducer of a check that `fails` stops at it. A disagreement is printed with the saved program,
//! whose name has its seed; `cargo xtask gcc 1 SEED` runs it again.
//! `HOLDS_BINARY` names another build of `holds check` to compare.

mod claims;
#[path = "../lsp/client.rs"]
#[allow(dead_code, reason = "the tests of the server use the rest")]
mod client;
mod compare;
mod compiled;
mod csmith;
mod editor;
mod failures;
mod generate;
mod instrument;
mod interpret;
mod planted;
mod report;
#[path = "../reproduce.rs"]
mod reproduce;
mod subject;
mod trace;
mod undefined;

use std::ops::Range;
use std::sync::Mutex;
use std::thread::{Builder, Scope, ScopedJoinHandle};
use std::time::Instant;

use report::Report;

const QUICK_PROGRAMS: u64 = 40;
const QUICK_RECKLESS_PROGRAMS: u64 = 20;
const QUICK_CSMITH_PROGRAMS: u64 = 8;
/// Programs that share one process of holds and one of gcc.
const BATCH: u64 = 20;
/// In the long comparison, one Csmith program goes with this many of ours.
const PROGRAMS_PER_CSMITH: u64 = 20;
/// And one program for the opt-in checks goes with this many.
const PROGRAMS_PER_RECKLESS: u64 = 20;

#[test]
fn generated_programs_agree_with_gcc() {
    let report = sweep(0..QUICK_PROGRAMS, BATCH, compare_generated);
    assert!(report.disagreements.is_empty(), "{report}");
    let facts = [
        "ensures",
        "invariant",
        "called with",
        "need",
        "value",
        "stack",
        "upper bound",
        "lower bound",
        "iterations",
        "variant",
    ];
    let checks = ["checks proved", "checks unreachable", "failures reproduced"].map(str::to_owned);
    for covered in checks.into_iter().chain(facts.map(|kind| format!("tests of {kind}"))) {
        assert!(report.total(&covered) > 0, "no {covered}:\n{report}");
    }
    let unconfirmed = report.total("runs whose undefined behaviour gcc missed");
    assert!(unconfirmed * 20 < report.total("runs"), "{report}");
}

#[test]
fn undefined_behaviour_meets_a_check_that_is_not_proved() {
    let report = sweep(0..QUICK_RECKLESS_PROGRAMS, BATCH, compare_reckless);
    assert!(report.disagreements.is_empty(), "{report}");
    for covered in ["opt-in checks proved", "runs that fail a check of Overflow"] {
        assert!(report.total(covered) > 0, "no {covered}:\n{report}");
    }
}

#[test]
fn csmith_checksums_agree_with_gcc() {
    let report = sweep(0..QUICK_CSMITH_PROGRAMS, 1, |seeds| csmith::compare(seeds.start));
    assert!(report.disagreements.is_empty(), "{report}");
    assert!(report.total("Csmith checksums equal") > 0, "{report}");
}

#[test]
#[ignore = "long: run it with `cargo xtask gcc`"]
fn many_programs_agree_with_gcc() {
    let setting = |name| -> u64 {
        let value = std::env::var(name).ok().and_then(|value| value.parse().ok());
        value.unwrap_or_else(|| panic!("{name} must be a number; `cargo xtask gcc` sets it"))
    };
    let (first, count) = (setting("HOLDS_SEED"), setting("HOLDS_PROGRAMS"));
    let generated = sweep(first..first + count, BATCH, compare_generated);
    let csmith_seeds = first..first + count.div_ceil(PROGRAMS_PER_CSMITH);
    let csmith = sweep(csmith_seeds, 1, |seeds| csmith::compare(seeds.start));
    let reckless_seeds = first..first + count.div_ceil(PROGRAMS_PER_RECKLESS);
    let reckless = sweep(reckless_seeds, BATCH, compare_reckless);
    let found = [generated, csmith, reckless].map(|report| report.disagreements.len());
    assert_eq!(found, [0; 3], "disagreements");
}

fn compare_generated(seeds: Range<u64>) -> Report {
    compare::compare(&seeds.map(generate::generate).collect::<Vec<_>>())
}

fn compare_reckless(seeds: Range<u64>) -> Report {
    undefined::compare(&seeds.map(generate::generate_reckless).collect::<Vec<_>>())
}

/// Shares batches of seeds among the cores, and reports progress.
fn sweep(seeds: Range<u64>, batch: u64, compare: fn(Range<u64>) -> Report) -> Report {
    let starts = Mutex::new(seeds.clone().step_by(batch as usize));
    let (state, began) = (Mutex::new((0, Report::default())), Instant::now());
    let next = || starts.lock().unwrap().next().map(|start| start..seeds.end.min(start + batch));
    let work = || {
        while let Some(batch) = next() {
            let part = compare(batch.clone());
            let (done, report) = &mut *state.lock().unwrap();
            report.absorb(part);
            *done += batch.end - batch.start;
            if done.is_multiple_of(BATCH) {
                let (found, seconds) = (report.disagreements.len(), began.elapsed().as_secs());
                eprintln!(
                    "{done} of {} programs, {found} disagreements, {seconds} s",
                    seeds.end - seeds.start
                );
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            spawn(scope, work);
        }
    });
    let (_, report) = state.into_inner().unwrap();
    eprintln!("{report}");
    report
}

fn spawn<'s, T: Send + 's>(
    scope: &'s Scope<'s, '_>,
    work: impl FnOnce() -> T + Send + 's,
) -> ScopedJoinHandle<'s, T> {
    Builder::new().stack_size(holds_syntax::STACK_SIZE).spawn_scoped(scope, work).unwrap()
}

/// The front end needs more stack than a test has.
fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| spawn(scope, work).join().unwrap())
}
