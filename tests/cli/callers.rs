//! What callers have to do with a function: chains, needs, "called with" and call stacks.

use serde_json::{Value, json};

use crate::{PROVERS, Scratch, column};

const PUSH: &str = "\
static int push(int top) {
    int next = top + 1;
    assert(next <= 8);
    return next;
}
static int parse(int depth) {
    return push(depth);
}
static int reset(void) {
    return push(0);
}
int main(void) {
    reset();
    return parse(8);
}
";

fn has(facts: &Value, fact: &str) -> bool {
    facts.as_array().unwrap().contains(&fact.into())
}

#[test]
fn a_check_that_one_caller_breaks_names_the_chain() {
    let scratch = Scratch::with(&[("a.c", PUSH)]);
    let check = &scratch.json(&format!("{PROVERS} a.c"))["checks"][0];
    let reason = check["reason"].as_str().unwrap();
    assert!(reason.starts_with("on the call chain `main → parse → push`, "), "{reason}");
    let calls = json!([
        { "file": "a.c", "line": 14, "column": 12, "caller": "main", "callee": "parse" },
        { "file": "a.c", "line": 7, "column": 12, "caller": "parse", "callee": "push" },
    ]);
    assert_eq!(
        check["chains"],
        json!([{ "functions": ["main", "parse", "push"], "calls": calls }])
    );
    assert!(scratch.run(&format!("{PROVERS} a.c")).stdout.contains("`parse` calls `push` here"));
}

#[test]
fn every_chain_that_may_be_to_blame_is_named() {
    let report = Scratch::with(&[("a.c", &PUSH.replace("reset();", "push(1);"))])
        .json(&format!("{PROVERS} a.c"));
    let start = "on the call chain `main → push` or `main → parse → push`, ";
    assert!(column(&report["checks"], "reason")[0].starts_with(start), "{report}");
}

#[test]
fn a_function_is_called_with_what_its_callers_pass() {
    let scratch = Scratch::with(&[("a.c", &PUSH.replace("parse(8)", "parse(5)"))]);
    let report = scratch.json("a.c");
    let calls = &report["functions"][0]["called_with"];
    assert_eq!(column(calls, "caller"), ["parse", "reset"]);
    assert_eq!(
        json!([calls[0]["file"], calls[0]["line"], calls[0]["column"]]),
        json!(["a.c", 7, 12])
    );
    assert!(has(&calls[0]["facts"], "top == 5") && has(&calls[1]["facts"], "top == 0"), "{calls}");
    assert!(report["functions"][3].get("called_with").is_none());
    let text = scratch.run("--facts a.c").stdout;
    for part in ["called from `reset` (a.c:10) with top == 0\n", "    called with depth == 5\n"] {
        assert!(text.contains(part), "no {part:?} in {text}");
    }
}

#[test]
fn calls_in_sight_are_not_taken_for_all_calls() {
    let text = "int twice(int x) { return 2 * x; }\nint user(void) { return twice(3); }\n";
    let text = Scratch::with(&[("a.c", text)]).run("--facts a.c").stdout;
    assert!(text.contains("called from `user` (a.c:2) with x == 3\n"), "{text}");
}

#[test]
fn an_unknown_check_says_what_it_needs() {
    let text = "int f(int n) {\n    int m = n - 3;\n    assert(m >= 0);\n    return m;\n}\n";
    let scratch = Scratch::with(&[("a.c", text)]);
    let check = &scratch.json("a.c")["checks"][0];
    assert_eq!(json!([check["needs"], check["needs_in"]]), json!(["n >= 3", "f"]));
    assert!(scratch.run("a.c").stdout.contains("= needs: `n >= 3` on entry to `f`\n"));
}

#[test]
fn stacks_list_the_calls_and_the_values() {
    let scratch = Scratch::with(&[("a.c", &PUSH.replace("parse(8)", "parse(5)"))]);
    let ask = |arguments: &str| -> Value {
        let run = scratch.subcommand("stacks", &format!("--format json {arguments}"));
        assert_eq!((run.status, &*run.stderr), (0, ""));
        serde_json::from_str(&run.stdout).unwrap()
    };
    let all = ask("a.c:4");
    assert_eq!(json!([all["function"], all["line"], all["complete"]]), json!(["push", 4, true]));
    assert_eq!(all["stacks"].as_array().unwrap().len(), 2);
    let stacks = &ask("a.c:4 --via main,parse")["stacks"];
    assert_eq!(stacks.as_array().unwrap().len(), 1);
    assert_eq!(column(&stacks[0]["calls"], "callee"), ["parse", "push"]);
    assert!(has(&stacks[0]["facts"], "next == 6"), "{stacks}");
    assert_eq!(ask("a.c:4 --via parse,main")["stacks"], json!([]));

    let text = scratch.subcommand("stacks", "a.c:4 --via reset").stdout;
    let start = "1 call stack through reset may reach a.c:4 in push\n\nmain → reset → push\n    \
                 a.c:13: main calls reset";
    assert!(text.starts_with(start), "{text}");
}

#[test]
fn stacks_cross_files_and_leave_out_calls_that_cannot_reach_the_line() {
    let library = "int sign(int x) {\n    if (x < 0)\n        return -1;\n    return 1;\n}\n";
    let user =
        "int sign(int);\nint up(void) { return sign(2); }\nint down(void) { return sign(-2); }\n";
    let scratch = Scratch::with(&[("a.c", library), ("b.c", user)]);
    let text = scratch.subcommand("stacks", "a.c:3 b.c").stdout;
    assert!(text.contains("b.c:3: down calls sign") && !text.contains("up"), "{text}");
}

#[test]
fn a_question_without_an_answer_says_why() {
    let broken = "int g;\nvoid f(void) {\n\n    g = 1;\n}\nvoid h(void) { g = ; }\n";
    let scratch = Scratch::with(&[("a.c", broken)]);
    for (arguments, cause) in [
        ("a.c", "expected FILE:LINE"),
        ("a.c:0", "count from 1"),
        ("gone.c:1", "gone.c: cannot be read"),
        ("a.c:1", "a.c:1: no function's body is on this line"),
        ("a.c:3", "no reachable statement starts on this line"),
        ("a.c:6", "`h` is skipped"),
        ("a.c:99", "the file ends before this line"),
        ("a.c:4 --via nobody", "no function `nobody` is defined"),
        ("a.c:4 --engines cra", "need the `fixpoint` engine"),
    ] {
        let run = scratch.subcommand("stacks", arguments);
        assert_eq!((run.status, &*run.stdout), (2, ""), "{arguments}");
        assert!(run.stderr.contains(cause), "{arguments}: {}", run.stderr);
    }
}

#[test]
fn calls_that_a_survey_has_no_room_for_are_listed_with_nothing_known() {
    let callers = (0..80).map(|it| format!("int c{it}(void) {{ return f(1); }}\n"));
    let text = format!("static int f(int n) {{ return n; }}\n{}", String::from_iter(callers));
    let scratch = Scratch::with(&[("a.c", &text)]);
    let report = scratch.json("--engines fixpoint a.c");
    let calls = report["functions"][0]["called_with"].as_array().unwrap();
    assert!(calls.iter().map(|it| it["line"].as_u64().unwrap()).eq(2..82), "{calls:?}");
    assert!(has(&calls[0]["facts"], "n == 1") && calls[79]["facts"] == json!([]), "{calls:?}");
    let text = scratch.run("--facts --engines fixpoint a.c").stdout;
    assert!(text.contains("more with nothing known") && !text.contains("called with"), "{text}");
}

#[test]
fn called_with_covers_every_depth_of_a_double_recursion() {
    let text = "int level;
static int f(int n, int m) {
    int before = level;
    if (n >= 6) {
        return 2;
    }
    level++;
    int left = f(n + 1, m);
    assert((long)left - (long)before <= 511);
    int right = f(n + 1, m + n);
    level--;
    return left + right + 2;
}
void tick(int);
void g(unsigned long n) { tick(1); f(n, 0); }
";
    // Both calls are made with any `n` down to -1 at least, and with a negative `m`.
    let report = Scratch::with(&[("a.c", text)]).json("--engines fixpoint a.c");
    for call in &report["functions"][0]["called_with"].as_array().unwrap()[..2] {
        assert!(has(&call["facts"], "n <= 6"), "{call}");
        assert!(!call["facts"].to_string().contains("m >= "), "{call}");
    }
}
