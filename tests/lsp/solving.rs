//! When solving starts, what is shown until then, and trying harder.

use serde_json::{Value, json};

use crate::NONE;
use crate::editor::Editor;

const TEXT: &str = "void f(int n) { int x = n; assert(x != 1); }
void g(void) { int y = 2; assert(y == 2); }
";

fn editor(run: &str) -> Editor {
    let capabilities = json!({ "experimental": { "holdsVerdicts": true } });
    let mut editor = Editor::custom(&[("a.c", TEXT)], &["--time-limit", "120"], capabilities);
    editor.configure(json!({ "run": run }));
    editor
}

/// The state, and each verdict with the earlier one.
fn verdicts(editor: &mut Editor) -> String {
    editor.settle();
    let last = editor.client.all("holds/verdicts").pop().unwrap();
    let checks = last["checks"].as_array().unwrap().iter();
    let checks = Vec::from_iter(checks.map(|it| format!("{}/{}", it["verdict"], it["earlier"])));
    format!("{}: {}", last["state"], checks.join(" ")).replace('"', "").replace("/null", "")
}

fn save(editor: &mut Editor) {
    let params = json!({ "textDocument": { "uri": editor.uri("a.c") } });
    editor.client.notify("textDocument/didSave", params);
}

fn execute(editor: &mut Editor, command: &str, arguments: Value) -> Value {
    let params = json!({ "command": command, "arguments": arguments });
    editor.client.exchange("workspace/executeCommand", params)
}

#[test]
fn until_a_save_only_what_an_edit_affects_is_out_of_date() {
    let mut editor = editor("onSave");
    editor.replace("a.c", "x = n", "x = 0");
    assert_eq!(verdicts(&mut editor), "paused: pending/fails proved");
    assert_eq!(editor.diagnostics("a.c"), ["hint stale: assert(x != 1)"]);
    save(&mut editor);
    assert_eq!(verdicts(&mut editor), "done: proved proved");
    assert_eq!(editor.diagnostics("a.c"), NONE);
}

#[test]
fn by_hand_an_old_proof_does_not_pass_as_current() {
    let mut editor = editor("manual");
    editor.replace("a.c", "y = 2", "y = 3");
    save(&mut editor);
    assert_eq!(verdicts(&mut editor), "paused: fails pending/proved");
    assert!(!editor.with_hints("a.c").contains('✓'));
    execute(&mut editor, "holds.start", json!([]));
    assert_eq!(verdicts(&mut editor), "done: fails fails");
}

#[test]
fn trying_harder_solves_that_function_alone_again_up_to_a_limit() {
    let mut editor = editor("onChange");
    let at = json!([{ "uri": editor.uri("a.c"), "position": { "line": 1, "character": 20 } }]);
    for effort in [8, 64] {
        let answer = execute(&mut editor, "holds.raiseEffort", at.clone());
        assert_eq!(answer["result"], json!({ "function": "g", "effort": effort }));
        assert_eq!(editor.settle(), 1);
    }
    let refusal = execute(&mut editor, "holds.raiseEffort", at);
    assert_eq!(refusal["error"]["message"], "`g` already has the largest budget");
}
