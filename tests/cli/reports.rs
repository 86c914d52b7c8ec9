//! What is printed, and the exit status.

use std::process::Stdio;

use serde_json::json;

use crate::{PROVERS, Scratch, column};

const SUM: &str = "\
#include <assert.h>
int sum(int n) {
    int s = 0;
    for (int i = 1; i <= n; i++)
        s += i;
    assert(n > 0 || s == 0);
    assert(s != 10);
    return s;
}
";

const HALF: &str = "\
int half(int n) {
    assert(n >= 0);
    return n / 2;
}
int good(void) { return half(4); }
int bad(int n) { return half(n); }
";

#[test]
fn json_has_the_documented_shape() {
    let report = Scratch::with(&[("sum.c", SUM)]).json("--engines cra sum.c");
    let proved = json!({
        "file": "sum.c", "line": 6, "column": 5, "function": "sum", "kind": "assert",
        "text": "n > 0 || s == 0", "verdict": "proved", "by": "cra", "reason": null, "known": [],
        "needs": null, "inputs": null,
    });
    assert_eq!(report["version"], 1);
    assert_eq!(report["checks"][0], proved);
    assert_eq!(report["checks"][1]["verdict"], "unknown");
    assert!(report["checks"][1]["reason"].is_string());
    let function = &report["functions"][0];
    let fields = ["file", "line", "name", "status", "exact", "assigns"].map(|it| &function[it]);
    assert_eq!(json!(fields), json!(["sum.c", 2, "sum", "analysed", true, []]));
    assert!(function["ensures"][0].is_string());
    assert_eq!(function["loops"][0]["line"], 4);
    assert!(function["loops"][0]["invariants"][0].is_string());
    assert_eq!(report["stats"], json!({ "analysed": 1, "reused": 0 }));
}

#[test]
fn text_shows_each_unknown_check_and_a_tally() {
    let run = Scratch::with(&[("sum.c", SUM)]).run(&format!("{PROVERS} sum.c"));
    let start = "\
error: cannot prove `s != 10`
 --> sum.c:7:5
  |
7 |     assert(s != 10);
  |     ^^^^^^^^^^^^^^^
";
    assert!(run.stdout.starts_with(start), "{}", run.stdout);
    assert!(run.stdout.contains("= reason: "));
    assert!(run.stdout.ends_with("\n2 checks in 1 function: 1 proved, 1 unknown\n"));
    assert_eq!(run.status, 1);
}

#[test]
fn facts_are_printed_on_request() {
    let scratch = Scratch::with(&[("sum.c", &SUM.replace("assert(s != 10);", ""))]);
    assert_eq!(scratch.run("sum.c").stdout, "1 check in 1 function: 1 proved\n");
    let run = scratch.run("--facts sum.c");
    for part in
        ["sum.c:2: int sum(int n)\n", "ensures ", "line 4: loop invariant ", "line 6: proved"]
    {
        assert!(run.stdout.contains(part), "no {part:?} in {}", run.stdout);
    }
    assert_eq!(run.status, 0);
}

#[test]
fn a_precondition_is_checked_at_each_call() {
    let scratch = Scratch::with(&[("a.c", HALF)]);
    let report = scratch.json("a.c");
    assert_eq!(column(&report["checks"], "kind"), ["assert", "call", "call"]);
    assert_eq!(column(&report["checks"], "verdict"), ["precondition", "proved", "fails"]);
    assert_eq!(report["checks"][2]["line"], 6);
    assert_eq!(report["functions"][0]["requires"], json!(["n >= 0"]));
    let text = scratch.run("a.c").stdout;
    assert!(text.contains("`n >= 0`, which `half` requires") && text.contains("required here"));
}

#[test]
fn an_entry_point_closes_the_world() {
    let text = "int g = 1; void outside(void); void reach_error(void);
                void dead(int x) { x++; assert(x); }
                int main(void) { outside(); if (g != 1) reach_error(); }";
    let scratch = Scratch::with(&[("a.c", text)]);
    assert_eq!(scratch.verdicts("a.c"), "fails unknown");
    let report = scratch.json("--entry main a.c");
    assert_eq!(column(&report["checks"], "kind"), ["assert", "error"]);
    assert_eq!(report["checks"][0]["verdict"], "unreachable");
    assert_eq!(column(&report["functions"], "name"), ["main"]);
    assert_eq!(scratch.run("--entry main a.c").status, 0);
}

#[test]
fn a_reason_names_the_caller_that_breaks_a_check() {
    let text = "static void f(int x) { assert(x); } void a(void) { f(1); } void b(void) { f(0); }";
    let report = Scratch::with(&[("a.c", text)]).json(&format!("{PROVERS} a.c"));
    assert!(column(&report["checks"], "reason")[0].starts_with("on the call chain `b → f`, "));
}

#[test]
fn the_checks_of_a_function_that_does_not_parse_are_unknown() {
    let text = "void broken(int x) { assert(1); x = ; }\nvoid whole(void) { assert(1); }\n";
    let report = Scratch::with(&[("a.c", text)]).json("a.c");
    assert_eq!(column(&report["checks"], "verdict"), ["unknown", "proved"]);
    assert_eq!(column(&report["functions"], "status"), ["skipped", "analysed"]);
}

#[test]
fn results_do_not_depend_on_workers_or_the_cache() {
    let scratch = Scratch::with(&[("a.c", HALF), ("b.c", SUM)]);
    assert_eq!(scratch.json(". --jobs 1"), scratch.json(". --jobs 4 --no-cache"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = Scratch::with(&[("sum.c", SUM)]);
    for format in ["text", "json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = scratch.command("check", &format!("--format {format} sum.c"));
        let output = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
    }
}

#[test]
fn a_pointer_that_is_read_at_two_types_keeps_its_own_stride_in_facts() {
    let program = "union U { int *a; char *b; };
        int *f(union U *u, int n) {
            int *r;
            { union U *v = u; r = v->a; }
            for (int i = 0; i < n && u->b; i++) r++;
            return r;
        }";
    let report = Scratch::with(&[("a.c", program)]).json("a.c");
    let invariants = report["functions"][0]["loops"][0]["invariants"].to_string();
    assert!(invariants.contains("i >= 0") && !invariants.contains("u->b + i"), "{invariants}");
}
