//! Where an unknown check lost precision, what would help, and `holds explain`.

use serde_json::Value;

use crate::{PROVERS, Scratch, column};

/// The text's only check must point at the line that is marked `// lost`.
#[track_caller]
fn assert_lost(text: &str, message: &str, help: &str) {
    let line = text.lines().position(|line| line.ends_with("// lost")).unwrap() + 1;
    let report = Scratch::with(&[("a.c", text)]).json(&format!("{PROVERS} a.c"));
    let check = &report["checks"][0];
    assert_eq!(check["lost_at"]["line"], line, "{check:#}");
    assert!(check["lost_at"]["message"].as_str().unwrap().contains(message), "{check:#}");
    assert!(check["help"].as_str().unwrap().contains(help), "{check:#}");
}

const UNSEEN: &str = "int sensor(void);
void f(void) {
    int other = sensor();
    int x = sensor(); // lost
    int y = x + 1;
    assert(y > 0);
}";

#[test]
fn a_call_without_a_body_is_pointed_at() {
    assert_lost(UNSEEN, "the body of `sensor`", "give `sensor` a contract");
}

#[test]
fn an_aliasing_write_is_pointed_at() {
    let text = "void f(int *p, int *q) {
        *p = 1;
        *q = 2; // lost
        assert(*p == 1);
    }";
    assert_lost(text, "this write", "precondition");
}

#[test]
fn the_loop_that_writes_the_value_is_pointed_at() {
    let text = "void f(int n) {
        unsigned h = 1;
        for (int i = 0; i < n; i++) // lost
            h = h * h * h + 2;
        for (int i = 0; i < n; i++) {}
        assert(h != 4);
    }";
    assert_lost(text, "this loop", "loop invariant");
}

#[test]
fn a_loss_is_followed_from_the_caller_that_judges_down_to_its_function() {
    let text = "volatile int port;
    static void inner(int k) {
        int v = port; // lost
        assert(v > k);
    }
    static void middle(int k) { inner(k + 1); }
    void outer(void) { middle(3); }";
    assert_lost(text, "any value", "local variable");
}

#[test]
fn explain_prints_what_check_does_and_speaks_of_any_verdict() {
    let scratch = Scratch::with(&[
        ("a.c", UNSEEN),
        ("b.c", "void f(int x) { x = 1;\nassert(x); assert(!x); }"),
    ]);
    let explain = |arguments: &str| scratch.subcommand("explain", arguments);
    let unknown = explain(&format!("{PROVERS} a.c:6"));
    assert!(unknown.status == 0 && unknown.stdout.contains("::: a.c:4:13"), "{}", unknown.stdout);
    assert!(scratch.run(&format!("{PROVERS} a.c")).stdout.starts_with(&unknown.stdout));

    assert!(explain("b.c:2").stdout.starts_with("note: proved `x`"));
    let verdicts = |place: &str| {
        let answer: Value =
            serde_json::from_str(&explain(&format!("--format json {place}")).stdout).unwrap();
        column(&answer["checks"], "verdict").join(" ")
    };
    assert_eq!([verdicts("b.c:2"), verdicts("b.c:2:14")], ["proved fails", "fails"]);
    let elsewhere = explain("a.c:2");
    assert!(elsewhere.status == 2 && elsewhere.stderr.contains("the nearest is on line 6"));
}

#[test]
fn a_proof_shows_its_lemmas() {
    let text = "static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
    void grows(int n) { int f = fib(n); assert(f >= n - 1); }";
    let scratch = Scratch::with(&[("a.c", text)]);
    let report = scratch.json("--engines horn a.c");
    let lemma = &report["checks"][0]["lemmas"][0];
    assert_eq!([&lemma["function"], &lemma["under"]], ["fib", "grows"], "{report:#}");
    let explained = scratch.subcommand("explain", "--engines horn a.c:2").stdout;
    assert!(explained.contains(lemma["clause"].as_str().unwrap()), "{explained}");
}

#[test]
fn more_effort_finishes_a_longer_run() {
    let text = "void f(void) {
        unsigned h = 1;
        for (int i = 0; i < 2000000; i++) h = h * h * h + i;
        assert(h == 4);
    }";
    let scratch = Scratch::with(&[("a.c", text)]);
    assert_eq!([scratch.verdicts("a.c"), scratch.verdicts("--effort 8 a.c")], ["unknown", "fails"]);
    assert!(scratch.run("--effort 0 a.c").stderr.contains("from 1 to 64"));
}
