//! Bounds and budgets in the editor.

use serde_json::json;

use crate::NONE;
use crate::editor::Editor;

const PROGRAM: &str = "\
// holds: steps in O(n)
void count(unsigned n) {
    for (unsigned i = 0; i < n; i++) {}
}
int leaf(int x) { return x; }
void wait(int i, int n) { while (i != n) i++; }
void outer(int n) { wait(0, n); }
";

fn lenses(editor: &mut Editor) -> Vec<String> {
    let params = json!({ "textDocument": { "uri": editor.uri("a.c") } });
    let found = editor.client.request("textDocument/codeLens", params);
    let titles = found.as_array().unwrap().iter().map(|it| it["command"]["title"].as_str());
    titles.map(|it| it.unwrap().to_owned()).collect()
}

#[test]
fn a_lens_gives_the_cost_or_the_cause() {
    let mut editor = Editor::with(&[("a.c", PROGRAM)]);
    let expected = [
        "O(n) · at most n steps · terminates",
        "no bound found for the loop on line 6",
        "no bound found for the call of wait on line 7",
    ];
    assert_eq!(lenses(&mut editor), expected);
    editor.expect_in_hover("a.c", "count(", "n  // O(n)");
    editor.expect_in_hover("a.c", "outer(", "the call of `wait` on line 7");
    editor.expect_in_hover("a.c", "for (", "repeats at most n times");
    editor.configure(json!({ "codeLens": false }));
    editor.settle();
    assert_eq!(lenses(&mut editor), NONE);
}

#[test]
fn editing_a_budget_changes_its_verdict_and_solves_nothing() {
    let mut editor = Editor::with(&[("a.c", PROGRAM)]);
    assert!(editor.with_hints("a.c").contains("steps in O(n)«✓»"));
    editor.replace("a.c", "O(n)", "O(log n)");
    assert_eq!(editor.settle(), 0);
    assert_eq!(editor.diagnostics("a.c"), ["error unknown: steps in O(log n)"]);
    editor.replace("a.c", "O(log n)", "O(log");
    assert_eq!(editor.diagnostics("a.c"), ["information dropped-check: steps in O(log"]);
}

#[test]
fn the_variant_goes_last_and_never_beside_the_users() {
    let text = PROGRAM.replace("    for", "    //@ loop assigns i;\n    for");
    let mut editor = Editor::with(&[("a.c", &text)]);
    editor.apply_action("a.c", "for (").unwrap();
    let text = editor.text("a.c");
    assert!(text.find("loop variant").unwrap() > text.find("loop assigns").unwrap(), "{text}");
    editor.replace("a.c", "loop assigns i", "loop variant 2*n - i");
    editor.settle();
    editor.apply_titled("a.c", "for (", "invariants as ACSL").unwrap();
    assert_eq!(editor.text("a.c").matches("loop variant").count(), 1);
}
