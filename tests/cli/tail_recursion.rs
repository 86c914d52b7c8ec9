//! A loop and its tail-recursive form give the same facts.
//!
//! The two may word them differently, so each fact that is shown of one must be proved of the other.

use fastrand::Rng;

use crate::Scratch;

const PROGRAMS: u64 = 12;
const ARGUMENTS: &str = "--engines fixpoint,cra a.c";

/// A test and a body. Each of `x`, `y` and `z` moves by a constant or by an earlier variable.
fn random_loop(rng: &mut Rng) -> (&'static str, String) {
    let test = rng.choice(["x < n", "x <= n", "x != n", "x + y < n", "x < n && y < m"]).unwrap();
    let mut step = |variable: &str, earlier: &[&str]| match rng.u8(..3) {
        0 => format!("{variable} += {};", rng.u8(1..4)),
        1 => format!("{variable} -= {};", rng.u8(1..4)),
        _ => format!("{variable} += {};", rng.choice(earlier).unwrap()),
    };
    let second = step("y", &["m", "x"]);
    let [third, other] = [(); 2].map(|()| step("z", &["m", "x", "y"]));
    let third = match rng.u8(..3) {
        0 => third,
        1 => format!("if (x > m) {third}"),
        _ => format!("if (__VERIFIER_nondet_int()) {third} else {other}"),
    };
    (test, format!("x += {}; {second} {third}", rng.u8(1..3)))
}

/// A function that asserts a postcondition after a call.
fn trial(number: usize, callee: &str, fact: &str) -> String {
    let fact = fact.replace("\\old(", "(old_");
    format!(
        "void {callee}_{number}(void) {{
            int old_x = x, old_y = y, old_z = z;
            {callee}();
            //@ assert {fact};
        }}\n"
    )
}

#[test]
fn each_proves_what_is_shown_of_the_other() {
    for seed in 0..PROGRAMS {
        let (test, body) = random_loop(&mut Rng::with_seed(seed));
        let mut text = format!(
            "int x, y, z, n, m, __VERIFIER_nondet_int(void);
            void loop(void) {{ while ({test}) {{ {body} }} }}
            void tail(void) {{ if ({test}) {{ {body} tail(); }} }}\n"
        );
        let scratch = Scratch::with(&[("a.c", &text)]);
        let (report, mut count) = (scratch.json(ARGUMENTS), 0);
        for (shown, other) in [(0, "tail"), (1, "loop")] {
            let facts = report["functions"][shown]["ensures"].as_array().unwrap();
            assert!(!facts.is_empty(), "{text}");
            for fact in facts {
                text += &trial(count, other, fact.as_str().unwrap());
                count += 1;
            }
        }
        scratch.write("a.c", &text);
        assert_eq!(scratch.verdicts(ARGUMENTS), vec!["proved"; count].join(" "), "{text}");
    }
}
