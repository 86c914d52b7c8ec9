//! The opt-in checks: what they say, and that each fails exactly where its operation is undefined.

use holds_ir::CheckKind::{self, Bounds, Division, Null, Overflow, Shift};
use holds_syntax::{Options, Translation};

use crate::{function, outcome, text, translate, translate_with};

const DECLARATIONS: &str = "#define N 10\n#define HALF(x) (100 / (x))
    struct s { int x, a[4], bits : 5; struct s *next; int tail[1]; } one;
    int a[N], m[2][3], g; unsigned u; unsigned char byte;
    int reset(void) { g = 0; return 1; }\n";

fn with_checks(program: &str, kinds: &[CheckKind]) -> Translation {
    let options = Options { extra_checks: kinds.iter().copied().collect(), ..Options::default() };
    translate_with(program, &options, &[])
}

pub fn with_all_checks(program: &str) -> Translation {
    with_checks(program, &[Bounds, Division, Overflow, Shift, Null])
}

/// `p` is null where `j` is 0.
fn program(ty: &str, body: &str) -> String {
    format!(
        "{DECLARATIONS}int f({ty} i, {ty} j) {{ struct s *p = j ? &one : 0; {body}; return 0; }}"
    )
}

#[track_caller]
fn check_texts(kind: CheckKind, body: &str, expected: &[&str]) {
    let translation = with_checks(&program("int", body), &[kind]);
    let source = function(&translation, "f");
    assert!(source.procedure.is_ok(), "{:?}", source.procedure);
    assert_eq!(Vec::from_iter(source.checks.iter().map(|it| &*it.text)), expected);
}

/// On edge values, a check fails where the plain run is undefined, and nothing else changes.
#[track_caller]
fn check_exact(ty: &str, bits: u32, body: &str) {
    let program = program(ty, body);
    let (plain, checked) = (translate(&program), with_all_checks(&program));
    let (most, root) = (i128::MAX >> (128 - bits), 1 << (bits / 2));
    let sizes =
        [0, 1, 2, 3, 4, 9, 10, 30, 31, 32, 63, 64, root / 2, root, most / 2, most - 1, most];
    let values = Vec::from_iter(sizes.into_iter().flat_map(|it| [it, !it]));
    let mut failures = 0;
    for inputs in values.iter().flat_map(|&i| values.iter().map(move |&j| [i, j])) {
        let (plain, checked) = (outcome(&plain, &inputs), outcome(&checked, &inputs));
        let is_undefined = plain.starts_with("Undefined");
        let agrees = if is_undefined { checked.starts_with("fails") } else { checked == plain };
        assert!(agrees, "{ty}: {body} on {inputs:?}: {plain}, but with checks {checked}");
        failures += usize::from(is_undefined);
    }
    assert!(failures > 0, "{body} is always defined");
}

#[test]
fn arithmetic_fails_exactly_where_it_is_undefined() {
    for (ty, bits) in [("int", 32), ("long", 64), ("__int128", 128)] {
        for operator in ["+", "-", "*", "/", "%", "<<", ">>"] {
            check_exact(ty, bits, &format!("return i {operator} j"));
            check_exact(ty, bits, &format!("i {operator}= j"));
        }
        for body in ["return -i", "i++", "return --i", "return i << 3", "return 5 << j"] {
            check_exact(ty, bits, body);
        }
    }
    check_exact("int", 32, "one.bits = 3; one.bits += i");
    check_exact("int", 32, "byte = 2; byte *= i");
}

#[test]
fn accesses_fail_exactly_where_they_are_undefined() {
    for body in [
        "a[i] = 1",
        "a[(unsigned)i]++",
        "a[i & 10] = a[j & ~1] + a[i ? 1 : j]",
        "return m[i][j]",
        "return &a[i] != 0",
        "return &m[i][j] != 0",
        "return p->a[i]",
        "return *(p->a + 1)",
        "struct s copy = *p",
        "*p = one",
        "one.next = i ? p : 0; return p->next->x",
        "int (*call)(void) = j ? reset : 0; (*call)()",
        "int pair[2] = {a[i], a[j]}",
        "switch (a[i]) { case 1: return 1; }",
    ] {
        check_exact("int", 32, body);
    }
}

#[test]
fn an_operand_is_checked_only_when_it_is_evaluated() {
    for body in [
        "return j && i / j",
        "return !p || p->a[i]",
        "return i < 0 ? a[j] : i < N ? a[i] : 0",
        "if (i >= 0 && (i >= N || a[i] / j)) return 1",
        "return i / j + (i ? reset() : 0)",
        "return i / j + (0 ? reset() : 1)",
        "while (j > 0 && j < 5 && i / --j) {}",
        "g = 1; return (j ? reset() : 0), i / g",
    ] {
        check_exact("int", 32, body);
    }
}

#[test]
fn a_check_comes_after_the_calls_that_come_before_its_operation() {
    let translation = with_all_checks(&program("int", "p->x = (assert(j), 1)"));
    assert_eq!(outcome(&translation, &[0, 0]), "fails j");
}

#[test]
fn checks_are_worded_in_the_source_s_terms() {
    check_texts(
        Bounds,
        "a[i] = m[u][j | 1]",
        &["0 <= i && i < 10", "u < 2", "0 <= (j | 1) && (j | 1) < 3"],
    );
    check_texts(Bounds, "int *end = &a[i + 1]; g = a[N]", &["0 <= i + 1 && i + 1 <= 10", "N < 10"]);
    check_texts(
        Division,
        "g = i % (j - 1); g /= byte; g = HALF(i)",
        &["j - 1 != 0", "byte != 0", "i != 0"],
    );
    check_texts(Shift, "g = i << j; g = 1L >> u", &["0 <= j && j < 32", "u < 64"]);
    check_texts(Null, "p->next->x = (g, p)[1].x", &["p != NULL", "p->next != NULL"]);
    let overflows = ["i + j does not overflow", "g -= (i + j) does not overflow"];
    check_texts(Overflow, "g -= (i + j)", &overflows);
}

#[test]
fn a_check_stands_on_its_operation() {
    let translation = with_all_checks(&program("int", "g = (p->a[i]) ^ HALF(j)"));
    let spans = function(&translation, "f").checks.iter().map(|it| text(&translation, it.span));
    assert_eq!(Vec::from_iter(spans), ["p->a[i]", "p->a[i]", "HALF(j)"]);
}

#[test]
fn nothing_is_checked_that_is_not_evaluated_or_cannot_fail() {
    check_texts(Bounds, "g = a[9] + *a + sizeof a[i] + p->tail[i] + m[i < j][0] + !&a[N]", &[]);
    check_texts(Division, "g = i / 2 + sizeof(i / j) + 1.0 / j", &[]);
    check_texts(Overflow, "u = u * i; g = byte * byte; g = i / 2; byte++; g = (long)i * j", &[]);
    check_texts(Shift, "g = i >> 31 >> (j & 31) >> (j ? 1 : 2)", &[]);
    check_texts(Null, "int *q = &p->x; q = p->a; q = &p[i].a[j]; g = sizeof *p + *(a + 1)", &[]);
    check_texts(Null, "extern int *__errno_location(void); *__errno_location() = 0", &[]);
    check_texts(Overflow, "\n//@ assert i + j > 0;\n", &["i + j > 0"]);
}

#[test]
fn an_opening_assert_stays_one() {
    let translation =
        with_all_checks("void f(int *p, int n) { int k = n + 1; assert(*p > 0); assert(9 / n); }");
    let checks = translation.unit.procedures[0].checks.iter().map(|it| (it.kind, it.opening));
    let assert = (CheckKind::Assert, true);
    let expected = [(Overflow, false), (Null, false), assert, (Division, false), assert];
    assert_eq!(Vec::from_iter(checks), expected);
}
