//! Failing runs: how they are worded, and their reproducers.

use serde_json::json;

use crate::reproduce::reproduce;
use crate::{Scratch, column};

const SUM: &str = "#include <assert.h>
int sum(int n) {
    int s = 0;
    for (int i = 1; i <= n; i++)
        s += i;
    assert(s != 10);
    return s;
}
";

fn first_line(text: &str) -> String {
    let run = Scratch::with(&[("a.c", text)]).run("a.c");
    assert_eq!(run.status, 1, "{}", run.stdout);
    run.stdout.lines().next().unwrap().trim_start_matches("error: ").into()
}

#[test]
fn a_failure_has_inputs_values_and_a_folded_path() {
    let folder = Scratch::with(&[("a.c", SUM)]);
    let check = &folder.json("--engines execution a.c")["checks"][0];
    assert_eq!([&check["verdict"], &check["by"]], ["fails", "execution"]);
    assert_eq!((&check["inputs"], &check["values"]), (&json!({ "n": "4" }), &json!(["s == 10"])));
    assert_eq!(column(&check["trace"], "message"), ["after 4 iterations", "`i <= n` is false"]);
    let text = folder.run("a.c").stdout;
    for part in [
        "`s != 10` fails for n = 4",
        "in that run: s == 10",
        "a.c:4: after 4 iterations",
        ": 1 fails",
    ] {
        assert!(text.contains(part), "{text}");
    }
    assert_eq!(folder.verdicts("--engines fixpoint,cra a.c"), "unknown");
}

#[test]
fn inputs_are_small_and_named_as_c_names_them() {
    assert_eq!(
        first_line("void f(int n) { int m = n; assert(m < 1234); }"),
        "`m < 1234` fails for n = 1234"
    );
    let list = "struct n { int k[2]; struct n *next; };
        void f(struct n *l) { if (l->next) assert(l->next->k[1] != 3); }";
    assert_eq!(first_line(list), "`l->next->k[1] != 3` fails for l->next->k[1] = 3");
    let unset = "void f(void) { int x; assert(x != 2); }";
    assert_eq!(first_line(unset), "`x != 2` fails for x = 2 (uninitialised)");
}

#[test]
fn the_result_of_a_function_without_a_body_is_named() {
    let text = "int sensor(void); void f(void) { int t = sensor(); assert(t != 40); }";
    assert_eq!(first_line(text), "`t != 40` fails if `sensor` returns 40");
}

#[test]
fn a_function_without_a_body_is_named_even_if_its_result_is_not_read() {
    let text = "void fatal(void); void f(int n) { if (n < 0) fatal(); assert(n >= 0); }";
    assert_eq!(first_line(text), "`n >= 0` fails for n = -1 if `fatal` does nothing");
}

#[test]
fn what_a_missing_header_may_define_is_not_chosen() {
    let text = "#include <absent.h>\nvoid f(int n) { int m = MIN(n, 3); assert(m <= 3); }";
    assert_eq!(Scratch::with(&[("a.c", text)]).verdicts("a.c"), "unknown");
}

#[test]
fn a_recursion_is_folded_and_one_failing_caller_decides() {
    let text = "static void down(int n) { assert(n != 0); if (n > 0) down(n - 1); }
        int qsort(); void a(void) { down(qsort()); }
        void b(void) { down(500); }";
    let check = &Scratch::with(&[("a.c", text)]).json("a.c")["checks"][0];
    let deeper = "`down` calls `down`, and the recursion goes 499 calls deeper";
    assert_eq!(column(&check["trace"], "message"), ["`b` calls `down`", "`n > 0` is true", deeper]);
}

#[test]
fn a_reproducer_links_the_other_files_and_takes_the_flags() {
    let folder = Scratch::with(&[
        (
            "a.c",
            "#include <assert.h>\nint g(int);\nvoid f(int n) { int r = g(n); assert(r != K); }",
        ),
        (
            "b.c",
            "extern int bias; int other(void); int g(int n) { return n == 2 ? bias + other() : 0; }",
        ),
    ]);
    let check = &folder.json("-DNDEBUG -DK=7 --reproducers out a.c b.c")["checks"][0];
    assert_eq!(check["reproducer"], "out/a-3.c");
    let complaint = reproduce(&folder.path("out/a-3.c")).unwrap().unwrap();
    assert!(complaint.contains("r != K"), "{complaint}");
}

#[test]
fn a_reproducer_says_what_it_cannot_force() {
    let folder = Scratch::with(&[("a.c", "void f(void) { int x; assert(x != 2); }")]);
    folder.run("--reproducers out a.c");
    let text = std::fs::read_to_string(folder.path("out/a-1.c")).unwrap();
    assert!(text.contains("It cannot force what uninitialised storage holds: x = 2."), "{text}");
}

#[test]
fn a_reproducer_warns_of_a_long_run() {
    let program = "void f(void) { long i = 0; while (i < 1L << 60) i++; assert(i == 0); }";
    let folder = Scratch::with(&[("a.c", program)]);
    folder.run("--reproducers out a.c");
    let text = std::fs::read_to_string(folder.path("out/a-1.c")).unwrap();
    assert!(text.contains("It may run for very long"), "{text}");
}

#[test]
fn a_reproducer_replaces_only_another_one() {
    let folder = Scratch::with(&[("a.c", SUM), ("out/a-6.c", "mine"), ("file", "")]);
    for _ in 0..2 {
        assert_eq!(folder.json("--reproducers out a.c")["checks"][0]["reproducer"], "out/a-6-2.c");
    }
    assert_eq!(std::fs::read_to_string(folder.path("out/a-6.c")).unwrap(), "mine");
    let refused = folder.run("--reproducers file a.c");
    assert!(refused.status == 2 && refused.stderr.contains("cannot make the folder file"));
}
