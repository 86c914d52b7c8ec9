//! Workers that hang, die or are no longer wanted. A stopped process stands for a long job.

use std::fs;
use std::process::Command;

use serde_json::json;

use crate::NONE;
use crate::client::wait_until;
use crate::editor::Editor;

const TEXT: &str = "void f(void) { int x = 1; assert(x == 1); }\nint g(void) { return 7; }\n";

/// The state and parent of a process.
fn stat(process: &str) -> Option<(String, String)> {
    let text = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = text.rsplit_once(") ")?.1.split(' ').map(String::from);
    Some((fields.next()?, fields.next()?))
}

fn has_ended(process: &str) -> bool {
    stat(process).is_none_or(|(state, _)| state == "Z")
}

/// The server's only worker.
fn worker(editor: &Editor) -> String {
    let server = editor.client.server.id().to_string();
    let all =
        fs::read_dir("/proc").unwrap().filter_map(|it| it.ok()?.file_name().into_string().ok());
    let mut children = Vec::from_iter(all.filter(|it| stat(it).is_some_and(|it| it.1 == server)));
    assert_eq!(children.len(), 1);
    children.remove(0)
}

fn signal(process: &str, name: &str) {
    let command = format!("kill -{name} {process}");
    assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
}

/// An editor whose worker is stuck on an edit of `f`.
fn stuck(time_limit: &str) -> (Editor, String) {
    let arguments = ["--jobs", "1", "--time-limit", time_limit];
    let mut editor = Editor::custom(&[("a.c", TEXT)], &arguments, json!({}));
    let worker = worker(&editor);
    signal(&worker, "STOP");
    wait_until(|| stat(&worker).unwrap().0 == "T");
    editor.replace("a.c", "x == 1", "x >= 1");
    (editor, worker)
}

#[test]
fn a_pending_check_is_not_red_and_a_killed_worker_is_replaced() {
    let (mut editor, worker) = stuck("120");
    assert_eq!(editor.hover("a.c", "assert"), "still checking `x >= 1`");
    assert!(editor.hover("a.c", "g(").contains("\\result == 7"));
    assert_eq!(editor.with_hints("a.c"), editor.text("a.c"));
    assert_eq!(editor.client.status()["idle"], false);
    signal(&worker, "KILL");
    assert_eq!(editor.settle(), 1);
    assert_eq!(editor.hover("a.c", "assert"), "✓ proved `x >= 1`");
    let published = editor.client.all("textDocument/publishDiagnostics");
    assert!(published.iter().all(|it| it["diagnostics"] == json!([])));
}

#[test]
fn an_edit_cancels_only_the_jobs_that_it_makes_useless() {
    let (mut editor, worker) = stuck("120");
    editor.hover("a.c", "assert");
    editor.replace("a.c", "7", "8");
    wait_until(|| editor.hover("a.c", "g(").contains("\\result == 8"));
    assert!(!has_ended(&worker));
    editor.replace("a.c", "x >= 1", "x >= 0");
    assert_eq!(editor.diagnostics("a.c"), NONE);
    assert!(has_ended(&worker));
}

#[test]
fn a_hung_worker_costs_only_precision() {
    let (mut editor, worker) = stuck("4");
    assert_eq!(editor.diagnostics("a.c"), ["error unknown: assert(x >= 1)"]);
    assert!(editor.hover("a.c", "assert").ends_with("the analysis ran out of time"));
    assert!(has_ended(&worker));
}

#[test]
fn no_worker_outlives_the_server() {
    let mut editor = Editor::custom(&[("a.c", TEXT)], &["--jobs", "1"], json!({}));
    let worker = worker(&editor);
    editor.client.server.kill().unwrap();
    wait_until(|| has_ended(&worker));
}
