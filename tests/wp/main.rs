//! An independent check: Frama-C's WP proves the annotations that `holds annotate` inserts.

mod verifier;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, thread};

use verifier::{KINDS, Outcome, Verifier};

/// Every goal of the fixtures is proved far sooner, so the load of the machine does not matter.
const PATIENT_SECONDS: u32 = 60;
const MEASURING_SECONDS: u32 = 2;

fn check_all(programs: &[PathBuf], seconds: u32) -> Vec<(&Path, Outcome)> {
    let (verifier, pending) = (Verifier::new(seconds), Mutex::new(programs.iter()));
    let next = || pending.lock().unwrap().next();
    let work = || Vec::from_iter(std::iter::from_fn(next).map(|it| (&**it, verifier.check(it))));
    let mut outcomes = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers = Vec::from_iter((0..cores).map(|_| scope.spawn(work)));
        Vec::from_iter(workers.into_iter().flat_map(|it| it.join().unwrap()))
    });
    outcomes.sort_by_key(|it| it.0);
    outcomes
}

/// A line for each program that Frama-C refuses, and for each other clause that stays open.
fn shortfalls(outcomes: &[(&Path, Outcome)]) -> String {
    let mut text = String::new();
    for (program, outcome) in outcomes {
        let name = program.display();
        match &outcome.refusal {
            Some(it) if it.is_of_annotations => writeln!(text, "{name}: refused: {}", it.message),
            Some(it) => writeln!(text, "{name}: refused even unannotated: {}", it.message),
            None => (outcome.clauses.iter().filter(|it| !it.is_proved))
                .try_for_each(|it| writeln!(text, "{name}: open: {}", it.text)),
        }
        .unwrap();
    }
    text
}

#[test]
fn wp_proves_every_clause_in_the_listed_fixtures() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
    let names = include_str!("fixtures.txt").lines().filter(|it| !it.starts_with('#'));
    let programs = Vec::from_iter(names.map(|it| root.join(it)));
    assert!(programs.len() >= 30);
    let outcomes = check_all(&programs, PATIENT_SECONDS);
    assert_eq!(shortfalls(&outcomes), "");
    for (program, outcome) in &outcomes {
        assert!(!outcome.clauses.is_empty(), "nothing is inserted in {}", program.display());
    }
    for kind in KINDS {
        let clauses = outcomes.iter().flat_map(|it| &it.1.clauses);
        assert!(clauses.filter(|it| it.kind == kind).count() >= 10, "few of `{kind}`");
    }
}

#[test]
fn a_false_clause_stays_open() {
    let program = "/*@\n  assigns \\nothing; // holds\n*/\nvoid f(int *p) {\n  int i = 0;\n  /*@\n\
        loop invariant i >= 0; // holds\nloop invariant i < 5; // holds\n\
        loop assigns \\nothing; // holds\nloop variant i; // holds\n*/\n  while (i < 9) *p = i++;\n}\n";
    let verifier = Verifier::new(MEASURING_SECONDS);
    let open = verifier.judge(program).into_iter().filter(|it| !it.is_proved);
    let kinds = Vec::from_iter(open.map(|it| it.kind));
    assert!(kinds.contains(&"loop assigns"), "{kinds:?}");
    let program = program.replace("loop assigns \\nothing", "loop assigns i, *p");
    let proved = Vec::from_iter(verifier.judge(&program).into_iter().map(|it| it.is_proved));
    assert_eq!(proved, [false, true, false, true, false]);
}

/// `cargo xtask wp` runs this.
#[test]
#[ignore = "it measures the programs in HOLDS_PROGRAMS, a list like PATH"]
fn share_that_wp_proves() {
    let paths = env::var_os("HOLDS_PROGRAMS").expect("HOLDS_PROGRAMS is not set");
    let files = env::split_paths(&paths).flat_map(walkdir::WalkDir::new);
    let files = files.map(|it| it.unwrap().into_path());
    let programs = Vec::from_iter(files.filter(|it| it.extension().is_some_and(|it| it == "c")));
    let mut outcomes = check_all(&programs, MEASURING_SECONDS);
    println!("{}", shortfalls(&outcomes));
    outcomes.retain(|it| it.1.refusal.as_ref().is_none_or(|it| it.is_of_annotations));
    println!("{} programs, of which Frama-C reads {}\n", programs.len(), outcomes.len());
    println!("| clause | inserted | proved | share | proved with all that it may rest on |");
    println!("|---|---|---|---|---|");
    for kind in KINDS {
        let (mut inserted, mut proved, mut closed) = (0, 0, 0);
        for Outcome { clauses, .. } in outcomes.iter().map(|it| &it.1) {
            // Nothing rests on a variant.
            let is_closed = clauses.iter().all(|it| it.is_proved || it.kind == "loop variant");
            for clause in clauses.iter().filter(|it| it.kind == kind) {
                inserted += 1;
                proved += u32::from(clause.is_proved);
                closed += u32::from(clause.is_proved && is_closed);
            }
        }
        let share = 100.0 * f64::from(proved) / f64::from(inserted.max(1));
        println!("| `{kind}` | {inserted} | {proved} | {share:.1}% | {closed} |");
    }
}
