//! The code actions that write asserts, contracts and suppressions.

use std::process::Command;

use crate::NONE;
use crate::editor::Editor;
use crate::scratch::Scratch;

const SUM: &str = "\
int sum(int n) {
    int s = 0;
    for (int i = 0; i < n; i++)
        s += 3;
    return s;
}
int drain(int n) {
    int k = 0;
    while (k++ < n) {
        n--;
    }
    return k;
}
";

fn apply(editor: &mut Editor, place: &str, title: &str) -> bool {
    editor.settle();
    editor.apply_titled("a.c", place, title).is_some()
}

#[test]
fn invariants_become_asserts_that_compile_and_hold() {
    let mut editor = Editor::with(&[("a.c", SUM)]);
    assert!(apply(&mut editor, "for", "Insert loop invariants as asserts"));
    // Its condition changes `k`, so what holds of `k` at the head does not in the body.
    apply(&mut editor, "while", "Insert loop invariants as asserts");
    let text = editor.text("a.c").to_owned();
    assert!(text.starts_with("#include <assert.h>\n"), "{text}");
    assert!(text.contains("        assert((long long)3 * i == s); // holds\n"), "{text}");
    assert!(text.contains("// holds\n        s += 3;\n    }\n"), "{text}");
    assert!(!text.lines().any(|it| it.contains("assert(") && it.contains('k')), "{text}");
    assert_eq!(editor.diagnostics("a.c"), NONE);
    let scratch = Scratch::with(&[("a.c", &text)]);
    let gcc =
        Command::new("gcc").args(["-fsyntax-only", "-Werror"]).arg(scratch.path("a.c")).status();
    assert!(gcc.unwrap().success());

    editor.replace("a.c", "s += 3", "s += 4");
    assert!(apply(&mut editor, "for", "Update loop invariants as asserts"));
    assert!(!editor.text("a.c").contains("3 * i"), "{}", editor.text("a.c"));
}

#[test]
fn a_contract_and_the_whole_file_are_annotated_once() {
    let mut editor = Editor::with(&[("a.c", SUM)]);
    assert!(!apply(&mut editor, "return s", "Insert the contract"));
    assert!(apply(&mut editor, "sum", "Insert the contract of sum as ACSL"));
    let text = editor.text("a.c");
    assert!(text.starts_with("/*@\n  ensures "), "{text}");
    assert!(text.contains("  assigns \\nothing; // holds\n*/\nint sum"), "{text}");
    assert!(apply(&mut editor, "return s", "Annotate this file with ACSL"));
    assert_eq!(editor.text("a.c").matches("/*@").count(), 4);
    assert!(!apply(&mut editor, "return s", "Annotate this file"));
    assert_eq!(editor.diagnostics("a.c"), NONE);
}

#[test]
fn a_suppressed_finding_loses_its_squiggle() {
    let mut editor = Editor::with(&[("a.c", "void f(void) {\r\n\tassert(1 > 2);\r\n}\r\n")]);
    assert!(apply(&mut editor, "assert", "Suppress this finding with a reason"));
    assert!(editor.text("a.c").contains("{\r\n\t// holds: ignore: TODO say why\r\n\tassert"));
    assert_eq!(editor.diagnostics("a.c"), NONE);
    assert!(!apply(&mut editor, "assert", "Suppress"));
}
