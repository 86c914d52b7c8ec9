//! Input past a limit is refused by name, within a cap on memory, and nothing in it is proved.

use std::process::Command;

use serde_json::Value;

use crate::{Scratch, column};

/// In kilobytes, for each process. It counts the threads' stacks, which are mostly never touched.
const MEMORY: u32 = 2 << 20;

#[track_caller]
fn assert_refused(text: &str, cause: &str) {
    let scratch = Scratch::with(&[("a.c", text)]);
    let mut capped = Command::new("sh");
    capped.args(["-c", &format!("ulimit -d {MEMORY}; exec \"$0\" check --format json -j 1 a.c")]);
    let output = capped.arg(env!("CARGO_BIN_EXE_holds")).current_dir(scratch.path("")).output();
    let output = output.unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(report.to_string().contains(cause), "{report}");
    assert!(column(&report["checks"], "verdict").iter().all(|it| *it == "unknown"), "{report}");
}

fn function(body: &str) -> String {
    format!("void f(int x) {{\n    {body};\n    assert(1);\n}}\n")
}

#[test]
fn a_file_that_is_too_large() {
    assert_refused(&(function("") + &" ".repeat(64 << 20)), "larger than 64 MB");
}

#[test]
fn a_file_that_includes_itself() {
    let text = format!("#include \"a.c\"\n#include \"a.c\"\n{}", function(""));
    assert_refused(&text, "includes nest more than 200 deep");
}

#[test]
fn macros_that_double_at_each_level() {
    let levels = (1..=60).map(|it| format!("#define M{it} M{0} + M{0}\n", it - 1));
    let text = format!("#define M0 x\n{}{}", String::from_iter(levels), function("M60"));
    assert_refused(&text, "takes more than 2000000 tokens to expand");
}

#[test]
fn macro_uses_inside_each_other() {
    let uses = format!("{}x{}", "M(".repeat(1_100), ")".repeat(1_100));
    assert_refused(&format!("#define M(a) a\n{}", function(&uses)), "`M` cannot be expanded");
}

#[test]
fn nesting_without_end() {
    for (open, close) in [("(", ")"), ("{", ";}"), ("if (x) ", "")] {
        let body = format!("{}x{}", open.repeat(20_000), close.repeat(20_000));
        assert_refused(&function(&body), "nests more than 10000 deep");
    }
    assert_refused(&function(&format!("int {}p", "*".repeat(300))), "nests more than 256 deep");
}
