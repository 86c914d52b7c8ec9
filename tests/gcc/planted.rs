//! Shows that the comparison catches an unsound rule.
//!
//! The product has no switch for being wrong. Instead holds analyses a text that means what the
//! rule would make of the compiled one, so its answers are those that the rule would give.

use crate::compare::compare;
use crate::report::Fault;
use crate::subject::Subject;
use crate::{generate, on_large_stack, undefined};

const DRIVER: &str = "void drive_0(void) { f(__VERIFIER_nondet_int()); }\n";

fn faults(functions: &str, rule: Option<(&str, &str)>) -> Vec<Fault> {
    let subject = planted(functions, rule);
    on_large_stack(|| compare(&[subject])).disagreements.iter().map(|it| it.fault).collect()
}

fn planted(functions: &str, rule: Option<(&str, &str)>) -> Subject {
    let text = format!("#include <assert.h>\nint __VERIFIER_nondet_int(void);\n{functions}");
    let mut subject = Subject::new(0, &text, DRIVER);
    if let Some((real, believed)) = rule {
        subject.analysed = text.replace(real, believed);
    }
    subject
}

#[track_caller]
fn check(functions: &str, real: &str, believed: &str, caught_as: Fault) {
    assert_eq!(faults(functions, None), []);
    assert!(faults(functions, Some((real, believed))).contains(&caught_as));
}

#[test]
fn a_write_through_an_alias_that_is_ignored_gives_a_wrong_proof() {
    let functions = "\
void f(int n) {
    int x = 0, other = 0;
    int *p = &x;
    *p = n;
    assert(x == 0);
}
";
    check(functions, "&x", "&other", Fault::Verdict);
}

#[test]
fn a_conversion_that_keeps_the_sign_gives_a_wrong_unreachable() {
    let functions = "\
void f(int n) {
    if (n < 0 && (unsigned)n > 5) {
        assert(n != 1);
    }
}
";
    check(functions, "(unsigned)", "", Fault::Verdict);
}

#[test]
fn a_char_that_never_wraps_gives_a_wrong_summary() {
    let functions = "\
int f(int n) {
    unsigned char c = n + 250;
    return c;
}
";
    check(functions, "unsigned char", "int", Fault::Fact);
}

#[test]
fn a_char_that_never_wraps_gives_a_wrong_invariant() {
    let functions = "\
void f(int n) {
    unsigned char c = 250;
    for (int i = 0; i < n; i++) {
        c++;
    }
}
";
    check(functions, "unsigned char", "int", Fault::Fact);
}

#[test]
fn a_precondition_proved_by_a_wrong_rule_is_blamed_on_the_call() {
    let functions = "\
void positive(int m) {
    assert(m > 0);
}
void f(int n) {
    unsigned char c = 256;
    positive(c);
}
";
    check(functions, "unsigned char", "int", Fault::Verdict);
}

#[test]
fn a_wrong_argument_shows_in_each_fact_that_depends_on_the_caller() {
    let functions = "\
static int g(int m) {
    return m;
}
void f(int n) {
    g(3);
}
";
    let subject = planted(functions, Some(("g(3)", "g(4)")));
    let report = on_large_stack(|| compare(&[subject]));
    for kind in ["called with", "value", "stack"] {
        assert!(report.total(&format!("false facts of {kind}")) > 0, "no {kind}:\n{report}");
    }
}

#[test]
fn a_loop_that_is_taken_to_be_shorter_or_longer_gives_wrong_bounds() {
    let functions = "\
void f(int n) {
    for (int i = 0; i < n; i += 2) {
    }
}
";
    assert_eq!(faults(functions, None), []);
    let wrong = [("+= 3", "upper bound"), ("+= 3", "iterations"), ("+= 1", "lower bound")];
    for (believed, kind) in wrong {
        let report = on_large_stack(|| compare(&[planted(functions, Some(("+= 2", believed)))]));
        assert!(report.total(&format!("false facts of {kind}")) > 0, "no {kind}:\n{report}");
    }
}

#[test]
fn an_allocation_that_is_taken_to_be_smaller_gives_a_wrong_bound() {
    let functions = "\
void f(int n) {
    void *block = __builtin_malloc(32);
    __builtin_free(block);
}
";
    check(functions, "32", "31", Fault::Fact);
}

#[test]
fn a_need_that_is_too_weak_is_a_false_fact() {
    let functions = "\
void f(int n) {
    if (n > 0) {
        assert(n > 4);
    }
}
";
    let subject = planted(functions, Some(("n > 4", "n > 1")));
    assert!(on_large_stack(|| compare(&[subject])).total("false facts of need") > 0);
}

#[test]
fn a_divisor_that_is_taken_to_be_positive_gives_a_wrong_proof() {
    let functions = "\
void f(int n) {
    if (n > -1) {
        n = 6 / n;
    }
}
";
    let faults = |rule| {
        let report = on_large_stack(|| undefined::compare(&[planted(functions, rule)]));
        Vec::from_iter(report.disagreements.iter().map(|it| it.fault))
    };
    assert_eq!(faults(None), []);
    assert_eq!(faults(Some(("-1", "+1"))), [Fault::Verdict]);
}

#[test]
fn the_generated_programs_expose_types_that_never_wrap() {
    let caught = on_large_stack(|| {
        let narrow = [
            "unsigned char",
            "signed char",
            "unsigned short",
            "unsigned long",
            "unsigned ",
            "_Bool",
        ];
        let mut planted = (0..200).map(generate::generate).filter_map(|mut subject| {
            subject.analysed =
                narrow.iter().fold(subject.analysed, |text, ty| text.replace(ty, "int "));
            (subject.analysed.matches("int  ").count() > 3).then_some(subject)
        });
        planted.any(|subject| {
            let report = compare(&[subject]);
            report.disagreements.iter().any(|it| matches!(it.fault, Fault::Fact | Fault::Verdict))
        })
    });
    assert!(caught);
}
