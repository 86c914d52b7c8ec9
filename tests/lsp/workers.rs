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

fn stop_worker(editor: &Editor) -> String {
    let worker = worker(editor);
    signal(&worker, "STOP");
    wait_until(|| stat(&worker).unwrap().0 == "T");
    worker
}

#[track_caller]
fn assert_never_red(editor: &Editor) {
    let published = editor.client.all("textDocument/publishDiagnostics");
    assert!(published.iter().all(|it| it["diagnostics"] == json!([])), "{published:?}");
}

/// An editor whose worker is stuck on an edit of `f`.
fn stuck(time_limit: &str) -> (Editor, String) {
    // With one engine there is no quick wave, so the edit makes one job.
    let arguments = ["--jobs", "1", "--engines", "cra", "--time-limit", time_limit];
    let mut editor = Editor::custom(&[("a.c", TEXT)], &arguments, json!({}));
    let worker = stop_worker(&editor);
    editor.replace("a.c", "x == 1", "x >= 1");
    (editor, worker)
}

#[test]
fn a_pending_check_is_not_red_and_a_killed_worker_is_replaced() {
    let (mut editor, worker) = stuck("120");
    assert_eq!(editor.hover("a.c", "assert"), "no verdict yet on `x >= 1`");
    assert!(editor.hover("a.c", "g(").contains("\\result == 7"));
    assert_eq!(editor.with_hints("a.c"), editor.text("a.c").replace("1); }", "1);«…» }"));
    assert_eq!(editor.client.status()["idle"], false);
    signal(&worker, "KILL");
    assert_eq!(editor.settle(), 1);
    assert_eq!(editor.hover("a.c", "assert"), "✓ proved `x >= 1`");
    assert_never_red(&editor);
}

#[test]
fn quick_results_come_first_and_what_they_leave_open_is_pending() {
    let text = "void f(int n) {\n int s = 0, i = 0;\n while (i < n) s += ++i;\n\
                assert(i >= 0);\n assert(2 * s == i * (i + 1));\n}\n";
    // The first results leave the quick wave's job in the cache, so only the full one is stuck.
    let arguments = ["--jobs", "1", "--engines", "fixpoint", "--time-limit", "120"];
    let mut editor = Editor::custom(&[("a.c", text)], &arguments, json!({}));
    assert_eq!(editor.diagnostics("a.c").len(), 1);
    let worker = stop_worker(&editor);
    editor.client.received.clear();
    editor.configure(json!({ "engines": ["fixpoint", "cra"] }));
    let hints = editor.with_hints("a.c");
    assert!(hints.contains(">= 0);«✓»") && hints.contains("1));«…»"), "{hints}");
    assert!(editor.hover("a.c", "f(").ends_with("still refining these facts"));
    assert_eq!(editor.client.status(), json!({ "idle": false, "analysed": 1, "reused": 0 }));
    signal(&worker, "CONT");
    assert_eq!(editor.settle(), 1);
    assert!(editor.with_hints("a.c").contains("1));«✓»"));
    assert_never_red(&editor);
}

#[test]
fn a_check_is_pending_until_its_appeal_is_heard() {
    let down = "static int down(int n) { return n <= 0 ? n : down(n - 1); }\n";
    let other_down = down.replace("n <= 0", "0 >= n");
    let user = "void user(void) { int left = down(1000); assert(left == 0); }\n";
    let arguments = ["--jobs", "1", "--engines", "fixpoint", "--time-limit", "120"];
    let start = format!("{other_down}void user(void) {{ down(1); }}\n");
    let mut editor = Editor::custom(&[("a.c", &start)], &arguments, json!({}));
    editor.replace("a.c", &start, &format!("{down}{user}"));
    assert_eq!(editor.diagnostics("a.c"), NONE);
    editor.settle();

    // Both jobs are in the cache now, but no appeal with this body of the callee.
    let worker = stop_worker(&editor);
    editor.replace("a.c", down, &other_down);
    assert_eq!(editor.hover("a.c", "assert"), "no verdict yet on `left == 0`");
    // The earlier appeal is in the cache, and the one that is stuck is cancelled.
    editor.replace("a.c", &other_down, down);
    assert_eq!(editor.settle(), 0);
    assert_eq!(editor.hover("a.c", "assert"), "✓ proved `left == 0`");
    assert!(has_ended(&worker));
    assert_never_red(&editor);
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
    assert!(editor.hover("a.c", "assert").contains("the analysis ran out of time"));
    editor.expect_in_hover("a.c", "assert", "help: try harder");
    let titles =
        Vec::from_iter(editor.actions("a.c", "assert").into_iter().map(|it| it["title"].clone()));
    assert!(titles.contains(&json!("Try harder on `f`, with 8 times the work")), "{titles:?}");
    assert!(has_ended(&worker));
}

#[test]
fn no_worker_outlives_the_server() {
    let mut editor = Editor::custom(&[("a.c", TEXT)], &["--jobs", "1"], json!({}));
    let worker = worker(&editor);
    editor.client.server.kill().unwrap();
    wait_until(|| has_ended(&worker));
}

#[test]
fn no_process_outlives_the_client() {
    let (mut editor, worker) = stuck("120");
    editor.hover("a.c", "assert");
    signal(&worker, "CONT");
    drop(editor.client.server.stdin.take());
    wait_until(|| editor.client.server.try_wait().unwrap().is_some() && has_ended(&worker));
}

#[test]
fn long_solving_shows_progress_and_cancelling_it_ends_the_worker() {
    let arguments = ["--jobs", "1", "--engines", "cra", "--time-limit", "600"];
    let capabilities = json!({ "window": { "workDoneProgress": true } });
    let mut editor = Editor::custom(&[("a.c", TEXT)], &arguments, capabilities);
    let worker = stop_worker(&editor);
    editor.replace("a.c", "x == 1", "x >= 1");
    let wait_for = |editor: &mut Editor, kinds: &[&str]| {
        wait_until(|| {
            editor.client.status();
            let last = editor.client.all("$/progress").pop();
            last.is_some_and(|it| kinds.iter().any(|kind| it["value"]["kind"] == *kind))
        });
    };
    wait_for(&mut editor, &["begin", "report"]);
    let token = editor.client.all("$/progress").pop().unwrap()["token"].clone();
    editor.client.notify("window/workDoneProgress/cancel", json!({ "token": token }));
    wait_for(&mut editor, &["end"]);
    wait_until(|| has_ended(&worker));
    assert!(!editor.with_hints("a.c").contains('✓'));
    editor.replace("a.c", "return 7", "return 8");
    editor.settle();
    assert!(editor.with_hints("a.c").contains('✓'));
}
