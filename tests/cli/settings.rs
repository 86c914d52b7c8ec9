//! The choice of checks and engines, by flag and in `holds.toml`.

use crate::{PROVERS, Scratch, column};

const RISKY: &str = "\
int table[4];
int element(int i) { return table[i]; }
unsigned ratio(unsigned a, unsigned b) { return a / b; }
int next(int a) { return a + 1; }
unsigned bit(int n) { return 1u << n; }
int first(int *p) { return *p; }
int safe(unsigned i) { if (i > 3) return 0; return table[i]; }
";

const RECURSIVE: &str = "\
static int down(int n) { return n <= 0 ? n : down(n - 1); }
void user(void) { int left = down(1000); assert(left == 0); }
";

#[test]
fn each_optional_check_has_its_kind_and_its_words() {
    let scratch = Scratch::with(&[("a.c", RISKY)]);
    assert_eq!(scratch.verdicts("a.c"), "");
    let report = scratch.json("--checks all a.c");
    let kinds = ["bounds", "division", "overflow", "shift", "null", "bounds"];
    assert_eq!(column(&report["checks"], "kind"), kinds);
    assert_eq!(scratch.verdicts("--checks null,bounds a.c"), "fails fails proved");
    let text = scratch.run("--checks all a.c").stdout;
    assert!(
        text.contains("division by zero: `b != 0` fails for ")
            && text.contains("`a + 1` overflows"),
        "{text}"
    );
    let text = scratch.run(&format!("--checks all {PROVERS} a.c")).stdout;
    for claim in [
        "`0 <= i && i < 4`, which keeps the index in bounds",
        "`b != 0`, which rules out a division by zero",
        "cannot prove that `a + 1` does not overflow",
        "`0 <= n && n < 32`, which keeps the shift count in range",
        "which rules out a null dereference",
    ] {
        assert!(text.contains(claim), "no {claim} in {text}");
    }
}

#[test]
fn a_flag_overrides_the_project_file() {
    let manifest = "checks = ['bounds']\nengines = ['cra']\ncall-depth = 1\nsolver = 'tstp'\n";
    let scratch = Scratch::with(&[("a.c", RISKY), ("holds.toml", manifest)]);
    assert_eq!(scratch.json("a.c")["checks"][1]["by"], "cra");
    assert_eq!(scratch.json("--engines fixpoint a.c")["checks"][1]["by"], "fixpoint");
    assert_eq!(column(&scratch.json("--checks shift a.c")["checks"], "kind"), ["shift"]);
    assert_eq!(scratch.verdicts("--checks none a.c"), "");
}

#[test]
fn an_appeal_decides_what_a_summary_cannot_and_is_not_counted() {
    let scratch = Scratch::with(&[("a.c", RECURSIVE)]);
    for solver in ["tsmp", "tstp"] {
        let report = scratch.json(&format!("--engines fixpoint --solver {solver} a.c"));
        assert_eq!(column(&report["checks"], "verdict"), ["proved"]);
        assert_eq!(report["stats"], serde_json::json!({ "analysed": 2, "reused": 0 }));
    }
}
