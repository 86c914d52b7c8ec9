//! Diagnostics, hovers, inlay hints and the code action.

use serde_json::json;

use crate::NONE;
use crate::editor::Editor;

const COUNT: &str = "\
int count(int n) {
    assert(n >= 0);
    int i = 0;
    while (i < n) {
        i++;
    }
    assert(i == n);
    return i;
}
void user(int k) {
    int three = count(3);
    assert(three == 4 - k);
    if (three < 0) assert(k);
}
";

#[test]
fn diagnostics_carry_the_verdict_and_clear_after_a_fix() {
    let mut editor = Editor::with(&[("a.c", COUNT)]);
    let unreachable = "hint unreachable: assert(k)";
    assert_eq!(editor.diagnostics("a.c"), ["error fails: assert(three == 4 - k)", unreachable]);
    assert_eq!(editor.raw_diagnostics("a.c")[1]["tags"], json!([1]));
    editor.replace("a.c", "4 - k", "3");
    assert_eq!(editor.diagnostics("a.c"), [unreachable]);
    editor.close("a.c");
    editor.settle();
    assert_eq!(editor.client.published[&editor.uri("a.c")]["diagnostics"], json!([]));
}

#[test]
fn a_call_that_may_break_a_precondition_points_at_it() {
    let mut editor = Editor::with(&[("a.c", &COUNT.replace("count(3)", "count(k)"))]);
    assert_eq!(editor.diagnostics("a.c")[0], "error fails: count(k)");
    let related = &editor.raw_diagnostics("a.c")[0]["relatedInformation"][1];
    assert_eq!(related["location"]["range"]["start"], json!({ "line": 1, "character": 4 }));
}

#[test]
fn hovers_describe_functions_calls_loops_and_asserts() {
    let mut editor = Editor::with(&[("a.c", COUNT)]);
    let summary = editor.hover("a.c", "count(int");
    assert!(summary.contains("requires n >= 0\nensures \\result == n\n"), "{summary}");
    assert_eq!(
        editor.hover("a.c", "count(3"),
        summary + "\n\n✓ proved `n >= 0`, which `count` requires"
    );
    assert!(editor.hover("a.c", "while").starts_with("```c\nloop invariant "));
    assert_eq!(editor.hover("a.c", "assert(i == n"), "✓ proved `i == n`");
    assert!(editor.hover("a.c", "assert(three").starts_with("✗ `three == 4 - k` fails for k "));
    editor.configure(json!({ "engines": ["fixpoint", "cra"] }));
    editor.settle();
    assert!(editor.hover("a.c", "assert(three").starts_with("cannot prove `three == 4 - k`: "));
    assert_eq!(editor.hover("a.c", "return"), "");
}

#[test]
fn a_client_without_markdown_gets_plain_text() {
    let plain = json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } });
    let mut editor = Editor::custom(&[("a.c", COUNT)], &[], plain);
    assert!(editor.hover("a.c", "count").starts_with("int count(int n)\n\nrequires n >= 0\n"));
}

#[test]
fn hints_mark_preconditions_loops_and_proofs() {
    let refreshing = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let mut editor = Editor::custom(&[("a.c", COUNT)], &[], refreshing);
    let text = editor.with_hints("a.c");
    for part in ["assert(n >= 0);«requires n >= 0»", "while (i < n) {«", "assert(i == n);«✓»"]
    {
        assert!(text.contains(part), "no {part} in {text}");
    }
    assert_eq!(text.matches('«').count(), 3);
    assert!(!editor.client.all("workspace/inlayHint/refresh").is_empty());
}

#[test]
fn the_action_inserts_invariants_and_later_replaces_them() {
    let saved = COUNT.replace("    ", "\t").replace('\n', "\r\n");
    let mut editor = Editor::with(&[("a.c", &saved)]);
    assert_eq!(editor.apply_titled("a.c", "return", "loop"), None);
    assert_eq!(editor.apply_action("a.c", "i++").unwrap(), "Insert loop invariants as ACSL");
    let text = editor.text("a.c");
    assert!(text.contains("0;\r\n\t/*@\r\n\t  loop invariant "), "{text:?}");
    assert!(text.contains("; // holds\r\n\t*/\r\n\twhile"), "{text:?}");
    editor.settle();
    assert_eq!(editor.apply_titled("a.c", "while", "invariants as ACSL"), None);

    editor.replace("a.c", "i = 0", "i = -5");
    editor.settle();
    assert_eq!(
        editor.apply_titled("a.c", "while", "loop").unwrap(),
        "Update loop invariants as ACSL"
    );
    let mut fresh = Editor::with(&[("a.c", &saved.replace("i = 0", "i = -5"))]);
    fresh.apply_action("a.c", "while");
    assert_eq!(editor.text("a.c"), fresh.text("a.c"));
}

#[test]
fn positions_are_right_in_both_encodings() {
    let text = "void f(void) {\r\n\tint é = 1; /* 😀€ */ assert(é == 2);\r\n}\r\n";
    for encoding in ["utf-16", "utf-8"] {
        let capabilities = json!({ "general": { "positionEncodings": [encoding] } });
        let mut editor = Editor::custom(&[("a b.c", text)], &[], capabilities);
        assert_eq!(editor.diagnostics("a b.c"), ["error fails: assert(é == 2)"]);
        let start = &editor.raw_diagnostics("a b.c")[0]["range"]["start"];
        assert_eq!(start["character"], if encoding == "utf-8" { 27 } else { 22 });
        editor.replace("a b.c", "2", "1");
        assert_eq!(editor.diagnostics("a b.c"), NONE);
        assert!(editor.with_hints("a b.c").contains("assert(é == 1);«✓»\r\n"));
    }
}

#[test]
fn settings_apply_at_once() {
    let text = "#ifndef N\n#define N 0\n#endif\nvoid f(void) { assert(N); }\n";
    let mut editor = Editor::with(&[("a.c", text)]);
    let mut configure = |settings| {
        editor.configure(settings);
        (editor.diagnostics("a.c"), editor.with_hints("a.c").contains('✓'))
    };
    let warned =
        configure(json!({ "unknownSeverity": "warning", "engines": ["cra"], "target": "pdp11" }));
    assert_eq!(warned.0, ["warning unknown: assert(N)"]);
    assert_eq!(configure(json!({ "defines": ["N=1"], "target": null })), (vec![], true));
    assert_eq!(configure(json!({ "defines": ["N=1"], "inlayHints": false })), (vec![], false));
    let messages = editor.client.all("window/showMessage");
    assert!(messages.len() == 1 && messages[0].to_string().contains("holds.target"));
}
