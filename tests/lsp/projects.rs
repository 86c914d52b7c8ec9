//! Several files: summaries across them, headers, and changes on disk.

use serde_json::json;

use crate::NONE;
use crate::editor::Editor;

const CALLER: &str = "int one(void); void f(void) { int x = one(); assert(x == 1); }\n";
const CALLEE: &str = "int one(void) { return 1; }\n";
const FAILS: [&str; 1] = ["error fails: assert(x == 1)"];

const HEADER: &str = "#define ONE 1\n#define TWO 2\n";
const USES_HEADER: &str = "\
#include \"a.h\"
void f(void) { int x = ONE; assert(x == 1); }
int two(void) { return TWO; }
";

#[test]
fn a_call_uses_the_summary_from_another_file() {
    let mut editor = Editor::with(&[("a.c", CALLER), ("lib/b.c", CALLEE)]);
    assert_eq!(editor.diagnostics("a.c"), NONE);
    assert!(editor.hover("a.c", "one();").contains("\\result == 1"));
    editor.open("lib/b.c", &CALLEE.replace('1', "2"));
    assert_eq!(editor.diagnostics("a.c"), FAILS);
    editor.close("lib/b.c");
    assert_eq!(editor.diagnostics("a.c"), NONE);
}

#[test]
fn files_that_appear_change_and_go_are_followed() {
    let watching =
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut editor = Editor::custom(&[("a.c", CALLER)], &[], watching);
    assert_eq!(editor.diagnostics("a.c"), FAILS);
    assert!(editor.client.all("client/registerCapability")[0].to_string().contains("holds.toml"));
    editor.change_on_disk("b.c", Some(CALLEE));
    assert_eq!(editor.diagnostics("a.c"), NONE);
    editor.change_on_disk("b.c", Some(&CALLEE.replace('1', "2")));
    assert_eq!(editor.diagnostics("a.c"), FAILS);
    editor.change_on_disk("b.c", None);
    editor.change_on_disk("renamed.c", Some(CALLEE));
    assert_eq!(editor.diagnostics("a.c"), NONE);
}

#[test]
fn an_unsaved_header_counts_and_dirties_only_what_it_changes() {
    let mut editor = Editor::with(&[("a.c", USES_HEADER), ("a.h", HEADER)]);
    editor.open("a.h", HEADER);
    editor.splice("a.h", 0..0, "/* new */\n#define UNUSED 3\nint declared(void);\n");
    assert_eq!(editor.settle(), 0);
    editor.replace("a.h", "ONE 1", "ONE 5");
    assert_eq!(editor.settle(), 1);
    assert_eq!(editor.diagnostics("a.c"), FAILS);
    editor.close("a.h");
    assert_eq!(editor.diagnostics("a.c"), NONE);
}

#[test]
fn a_header_is_judged_by_the_files_that_include_it() {
    let header = "static void g(int x) { assert(x == ONE); }\n";
    let user = "#define ONE 1\n#include \"a.h\"\nvoid f(void) { g(1); }\n";
    let mut editor = Editor::with(&[("a.h", header), ("a.c", user)]);
    assert!(editor.with_hints("a.h").contains("ONE);«✓»"));
}

#[test]
fn a_missing_header_is_one_note_until_it_appears() {
    let text = "#include \"a.h\"\nvoid f(void) { assert(1); }\n";
    let mut editor = Editor::with(&[("a.c", text)]);
    let diagnostics = editor.diagnostics("a.c");
    assert!(diagnostics.len() == 1 && diagnostics[0].starts_with("information missing-header"));
    assert!(editor.with_hints("a.c").contains('✓'));
    editor.change_on_disk("a.h", Some(""));
    assert_eq!(editor.diagnostics("a.c"), NONE);
}

#[test]
fn project_files_apply_at_once_and_a_bad_one_is_reported_once() {
    let mut editor = Editor::with(&[("a.c", CALLER), ("b.c", CALLEE)]);
    editor.change_on_disk("holds.toml", Some("excludes = ['b.c']"));
    assert_eq!(editor.diagnostics("a.c"), FAILS);
    editor.change_on_disk("holds.toml", Some("excludes = ["));
    assert_eq!(editor.diagnostics("a.c"), NONE);
    editor.splice("a.c", 0..0, "\n");
    editor.settle();
    let messages = editor.client.all("window/showMessage");
    assert!(messages.len() == 1 && messages[0].to_string().contains("holds.toml: line 1"));
}

#[test]
fn a_document_that_is_no_file_is_analysed_alone() {
    let mut editor = Editor::with(&[("b.c", CALLEE)]);
    editor.open("untitled:Untitled-1", CALLER);
    assert_eq!(editor.diagnostics("untitled:Untitled-1"), FAILS);
}

#[cfg(unix)]
#[test]
fn a_file_opened_through_a_link_is_the_same_file() {
    let mut editor = Editor::with(&[("a.c", CALLER), ("lib/b.c", &CALLEE.replace('1', "2"))]);
    std::os::unix::fs::symlink("lib", editor.folder.path("link")).unwrap();
    editor.open("link/b.c", CALLEE);
    assert_eq!(editor.diagnostics("a.c"), NONE);
}

#[test]
fn an_open_file_that_is_renamed_or_deleted_keeps_right_results() {
    let mut editor = Editor::with(&[("a.c", CALLER), ("b.c", CALLEE)]);
    editor.change_on_disk("a.c", None);
    assert_eq!(editor.diagnostics("a.c"), NONE);
    editor.change_on_disk("moved/a.c", Some(CALLER));
    editor.close("a.c");
    editor.open("moved/a.c", CALLER);
    assert_eq!(editor.diagnostics("moved/a.c"), NONE);
    editor.change_on_disk("b.c", None);
    assert_eq!(editor.diagnostics("moved/a.c"), FAILS);
}

#[test]
fn a_switch_of_branch_is_followed_and_switching_back_solves_nothing() {
    let text = format!("#include \"a.h\"\n{}", CALLER.replace("== 1", "== ONE"));
    let mut editor = Editor::with(&[("a.c", &text), ("a.h", HEADER), ("b.c", CALLEE)]);
    editor.change_on_disk("a.h", Some("#define ONE FLAG\n"));
    editor.change_on_disk("holds.toml", Some("defines = ['FLAG=2']"));
    editor.change_on_disk("b.c", None);
    editor.change_on_disk("lib/c.c", Some("int one(void) { return 3; }"));
    assert_eq!(editor.diagnostics("a.c"), ["error fails: assert(x == ONE)"]);
    editor.settle();
    editor.client.request("workspace/executeCommand", json!({ "command": "holds.pause" }));
    editor.change_on_disk("a.h", Some(HEADER));
    editor.change_on_disk("holds.toml", None);
    editor.change_on_disk("b.c", Some(CALLEE));
    editor.change_on_disk("lib/c.c", None);
    assert_eq!(editor.settle(), 0);
    assert_eq!(editor.hover("a.c", "assert"), "✓ proved `x == ONE`");
}
