//! A failing run in the editor.

use serde_json::{Value, json};

use crate::editor::Editor;

const SUM: &str = "int sum(int n) {
    int s = 0;
    for (int i = 1; i <= n; i++)
        s += i;
    assert(s != 10);
    return s;
}
";

fn reproducer_action(editor: &mut Editor) -> Value {
    let mut actions = editor.actions("a.c", "assert").into_iter();
    actions.find(|it| it["title"] == "Write a reproducer for the failure of s != 10").unwrap()
}

#[test]
fn the_diagnostic_and_the_hover_give_the_run() {
    let mut editor = Editor::with(&[("a.c", SUM)]);
    assert_eq!(editor.diagnostics("a.c"), ["error fails: assert(s != 10)"]);
    let diagnostic = &editor.raw_diagnostics("a.c")[0];
    let message = diagnostic["message"].as_str().unwrap();
    assert!(message.starts_with("`s != 10` fails for n = 4\nin that run: s == 10"), "{message}");
    let step = &diagnostic["relatedInformation"][0];
    assert_eq!(step["message"], "after 4 iterations");
    assert_eq!(step["location"]["range"]["start"]["line"], 2);
    editor.expect_in_hover("a.c", "assert", "s == 10");
}

#[test]
fn a_client_that_can_create_files_gets_the_reproducer_as_an_edit() {
    let edits = json!({ "documentChanges": true, "resourceOperations": ["create"] });
    let abilities = json!({ "workspace": { "workspaceEdit": edits } });
    let mut editor = Editor::custom(&[("a.c", SUM)], &["--time-limit", "120"], abilities);
    let changes = &reproducer_action(&mut editor)["edit"]["documentChanges"];
    assert_eq!(changes[0], json!({ "kind": "create", "uri": editor.uri(".holds/a-5.c") }));
    assert!(changes[1]["edits"][0]["newText"].as_str().unwrap().contains("(sum)(4);"));
}

#[test]
fn for_another_client_a_command_writes_a_new_file() {
    let mut editor = Editor::with(&[("a.c", SUM)]);
    let command = reproducer_action(&mut editor)["command"].take();
    for name in [".holds/a-5.c", ".holds/a-5-2.c"] {
        assert_eq!(
            editor.client.request("workspace/executeCommand", command.clone()),
            editor.uri(name)
        );
        assert!(std::fs::read_to_string(editor.folder.path(name)).unwrap().contains("(sum)(4);"));
    }
}
