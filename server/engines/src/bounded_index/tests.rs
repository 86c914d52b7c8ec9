use holds_ir::CheckId;

use super::*;
use crate::execution::{Crossing, Witness};
use crate::testing::Source;
use crate::{CheckRef, CheckSite, Finding};

/// About the last check of the last function, from the first function.
fn ask<T>(text: &str, question: impl Fn(&Job, &[CheckRef]) -> Vec<(CheckRef, T)>) -> Option<T> {
    let mut job = Source::new(text).job();
    for member in &job.members {
        let summary = crate::Summary::of_effects(crate::interface::summary::Effects::any());
        job.callees.insert(member.procedure.symbol.clone(), summary.into());
    }
    let last = job.members.iter().rfind(|it| !it.procedure.checks.is_empty()).unwrap();
    let site = CheckSite::Own(CheckId(last.procedure.checks.len() as u32 - 1));
    let check = CheckRef { function: last.procedure.symbol.clone(), site };
    question(&job, &[check]).pop().map(|(_, answer)| answer)
}

fn inputs(witness: &Witness) -> String {
    Vec::from_iter(witness.inputs.iter().map(|(_, value)| value.to_string())).join(" ")
}

#[test]
fn a_failure_a_million_calls_deep_is_found_by_one_leap() {
    let text = "int g(int); void f(int n) { g(n); }
        int g(int n) { if (n <= 0) return 0; int r = g(n - 1) + 2; assert(r != 2000000); return r; }";
    let witness = ask(text, witnesses).unwrap();
    assert_eq!(inputs(&witness), "1000000");
    assert!(matches!(witness.leaps[..], [crate::execution::Leap { crossing: Crossing::Call, .. }]));
}

#[test]
fn a_long_loop_repeats_its_draws() {
    let text =
        "void f(void) { int x = 0; while (__VERIFIER_nondet_int()) x += 3; assert(x != 3000000); }";
    let witness = ask(text, witnesses).unwrap();
    let draws = witness.draws.iter().map(|it| it.times * it.lap.len() as u64);
    assert!(witness.draws.len() < 10 && draws.sum::<u64>() == 1_000_001, "{witness:?}");
}

#[test]
fn a_run_that_overflows_is_no_witness() {
    let text =
        "void f(int n) { int x = 0; for (int i = 0; i < n; i++) x += 2; assert(x < 3000000000); }";
    assert!(ask(text, witnesses).is_none() && ask(text, proofs).is_none());
}

#[test]
fn a_loop_that_rotates_its_variables_is_accelerated() {
    let text = "void f(int n) { int a = 0, b = 0, c = 1;
        for (int i = 0; i < n; i++) { int t = a; a = b; b = c; c = t + 1; }
        assert(n < 0 || a + b + c == n + 1); }";
    assert!(matches!(ask(text, proofs), Some(Finding::Proved(_))));
}

#[test]
fn an_octagonal_loop_with_a_choice_is_accelerated() {
    let text = |most: &str| {
        format!(
            "void f(int n) {{ int x = 0;
            for (int i = 0; i < n; i++) {{
                long d = __VERIFIER_nondet_long(); if (d < 1 || d > 3) return; x = x + (int)d;
            }}
            assert(n < 0 || x <= {most}); }}"
        )
    };
    assert!(matches!(ask(&text("3 * n"), proofs), Some(Finding::Proved(_))));
    assert!(ask(&text("3 * n - n / 1000"), proofs).is_none());
}
