//! An independent check: Frama-C's WP proves the annotations that `holds annotate` inserts.

#[path = "../parallel.rs"]
mod parallel;
mod verifier;

use std::env;
use std::path::{Path, PathBuf};

use verifier::{KINDS, Outcome, Verifier};

/// Every goal of the fixtures is proved far sooner, so the load of the machine does not matter.
const PATIENT_SECONDS: u32 = 60;
const MEASURING_SECONDS: u32 = 1;

fn c_files(paths: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
    let entries = paths.into_iter().flat_map(|it| walkdir::WalkDir::new(it).sort_by_file_name());
    let files = entries.map(|it| it.unwrap().into_path());
    files.filter(|it| it.extension().is_some_and(|it| it == "c")).collect()
}

/// Prints each outcome as it comes.
fn check_all<'a>(programs: &'a [PathBuf], verifier: &Verifier) -> Vec<(&'a PathBuf, Outcome)> {
    parallel::on_every_core(programs, |program| {
        let outcome = verifier.check(program);
        let proved = outcome.clauses.iter().filter(|it| it.is_proved).count();
        let tally = format!("{}: {proved} of {} proved", program.display(), outcome.clauses.len());
        print!("{tally}\n{}", shortfalls(&outcome));
        outcome
    })
}

/// Why Frama-C refused the program, or else a line for each clause that stays open.
fn shortfalls(outcome: &Outcome) -> String {
    match &outcome.refusal {
        Some(it) if it.is_of_annotations => format!("    refused: {}\n", it.message),
        Some(it) => format!("    refused even without annotations: {}\n", it.message),
        None => {
            let open = outcome.clauses.iter().filter(|it| !it.is_proved);
            open.map(|it| format!("    open: {}\n", it.text)).collect()
        }
    }
}

#[test]
fn wp_proves_every_clause_in_the_fixtures() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/wp/fixtures");
    let [whole, loops] = ["whole", "loops"].map(|it| c_files([root.join(it)]));
    let mut outcomes = check_all(&whole, &Verifier::new(PATIENT_SECONDS, true));
    // The postconditions of these are true, and do not follow from the invariants that are shown.
    outcomes.extend(check_all(&loops, &Verifier::new(PATIENT_SECONDS, false)));
    assert!(outcomes.len() >= 30);
    for (program, outcome) in &outcomes {
        assert_eq!(shortfalls(outcome), "", "in {}", program.display());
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
    let verifier = Verifier::new(MEASURING_SECONDS, true);
    let open = verifier.judge(program).into_iter().filter(|it| !it.is_proved);
    let kinds = Vec::from_iter(open.map(|it| it.kind));
    assert!(kinds.contains(&"loop assigns"), "{kinds:?}");
    let program = program.replace("loop assigns \\nothing", "loop assigns i, *p");
    let proved = Vec::from_iter(verifier.judge(&program).into_iter().map(|it| it.is_proved));
    assert_eq!(proved, [false, true, false, true, false]);
}

/// `cargo xtask wp` runs this. Postconditions are assumed at calls, and are not measured.
#[test]
#[ignore = "it measures the programs in HOLDS_PROGRAMS, a list like PATH"]
fn share_that_wp_proves() {
    let paths = env::var_os("HOLDS_PROGRAMS").expect("HOLDS_PROGRAMS is not set");
    let programs = c_files(env::split_paths(&paths));
    let mut outcomes = check_all(&programs, &Verifier::new(MEASURING_SECONDS, false));
    outcomes.retain(|it| it.1.refusal.as_ref().is_none_or(|it| it.is_of_annotations));
    println!("\n{} programs, of which Frama-C reads {}\n", programs.len(), outcomes.len());
    println!("| clause | inserted | proved | share | proved where every invariant and frame is |");
    println!("|---|---|---|---|---|");
    for kind in KINDS.into_iter().filter(|&it| it != "ensures") {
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
