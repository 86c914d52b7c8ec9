//! Values, "called with", call chains, the quick fix for what a check needs, and call stacks.

use serde_json::{Value, json};

use crate::NONE;
use crate::client::wait_until;
use crate::editor::Editor;

const PUSH: &str = "\
static int push(int top) {
    int next = top + 1;
    assert(next <= 8);
    return next;
}
static int parse(int depth) {
    return push(depth);
}
int reset(void) {
    return push(0);
}
int run(void) {
    return parse(5);
}
";

#[test]
fn a_hover_gives_the_value_in_the_states_that_callers_bring() {
    let mut editor = Editor::with(&[("a.c", PUSH)]);
    editor.expect_in_hover("a.c", "next;", "next <= 6");
    editor.expect_in_hover("a.c", "+ 1", "(top + 1) <= 6");
    editor.expect_in_hover("a.c", "next <=", "```\n\n✓ proved `next <= 8`");
    editor.replace("a.c", "parse(5)", "parse(7)");
    editor.expect_in_hover("a.c", "next;", "next <= 8");
    editor.replace("a.c", "static int parse", "int parse");
    editor.expect_in_hover("a.c", "depth);", "nothing is known of `depth` beyond its type");
}

#[test]
fn a_condition_has_a_hover_only_if_it_is_decided() {
    let text = "int f(int n) {\n int s;\n s = 7;\n if (s > 3) s = n;\n return s < 5;\n}\n";
    let mut editor = Editor::with(&[("a.c", text)]);
    assert_eq!(editor.hover("a.c", "> 3"), "`(s > 3)` is always true here");
    assert_eq!(editor.hover("a.c", "< 5"), "");
    assert_eq!(editor.hover("a.c", "s = 7"), "```c\ns == 7\n```");
}

#[test]
fn a_value_in_a_header_holds_for_every_file_that_includes_it() {
    let header = "static int id(int x) { int k = K; return k + x; }\n";
    let user = |name: &str, n: u8| {
        format!("#define K {n}\n#include \"a.h\"\nint {name}(void) {{ return id({n}); }}\n")
    };
    let mut editor = Editor::with(&[("a.h", header), ("a.c", &user("a", 1))]);
    editor.expect_in_hover("a.h", "x;", "nothing is known of `x`");
    editor.expect_in_hover("a.h", "k + x", "k == 1");
    editor.change_on_disk("b.c", Some(&user("b", 2)));
    editor.expect_in_hover("a.h", "id(int", "different facts");
    assert_eq!(editor.hover("a.h", "k + x"), "");
}

#[test]
fn called_with_names_the_calls_only_where_they_differ() {
    let mut editor = Editor::with(&[("a.c", PUSH)]);
    editor.expect_in_hover(
        "a.c",
        "push(int",
        "called from `reset` \\(a\\.c:10\\) with\n\n```c\ntop == 0\n",
    );
    editor.replace("a.c", "push(0)", "push(5)");
    editor.expect_in_hover("a.c", "push(int", "called with\n\n```c\ntop == 5\n");
}

#[test]
fn a_diagnostic_points_at_the_calls_of_the_chain() {
    let mut editor = Editor::with(&[("a.c", &PUSH.replace("parse(5)", "parse(8)"))]);
    editor.configure(json!({ "engines": ["fixpoint", "cra"] }));
    assert_eq!(editor.diagnostics("a.c"), ["error unknown: assert(next <= 8)"]);
    let diagnostic = &editor.raw_diagnostics("a.c")[0];
    assert!(diagnostic["message"].as_str().unwrap().contains("`run → parse → push`"));
    let related = diagnostic["relatedInformation"].as_array().unwrap().iter();
    let related =
        related.map(|it| json!([it["location"]["range"]["start"]["line"], it["message"]]));
    let expected = json!([[12, "`run` calls `parse` here"], [6, "`parse` calls `push` here"]]);
    assert_eq!(Value::from_iter(related), expected);
}

#[test]
fn the_quick_fix_inserts_the_need_where_it_becomes_a_precondition() {
    let text = PUSH.replace("run(void)", "run(int n)").replace("parse(5)", "parse(n)");
    let text = text.replace("    ", "\t").replace('\n', "\r\n");
    let mut editor = Editor::with(&[("a.c", &text)]);
    assert!(editor.hover("a.c", "assert").ends_with("needs `n < 8` on entry to `run`"));
    assert!(
        editor.raw_diagnostics("a.c")[0]["message"].as_str().unwrap().contains("\nneeds: `n < 8`")
    );
    let title = editor.apply_action("a.c", "assert").unwrap();
    assert_eq!(title, "Insert assert(n < 8) at the start of run");
    let fixed = text.replace("\treturn parse", "\tassert(n < 8);\r\n\treturn parse");
    assert_eq!(editor.text("a.c"), format!("#include <assert.h>\r\n\r\n{fixed}"));
    assert_eq!(editor.diagnostics("a.c"), NONE);
}

#[test]
fn the_quick_fix_of_an_optional_check_is_c() {
    let text = "#include <assert.h>\nint t[4];\nint get(unsigned i) {\n  return t[i];\n}\n\
                int first(int *p) {\n  return *p;\n}\n";
    let mut editor = Editor::with(&[("a.c", text)]);
    assert_eq!(editor.diagnostics("a.c"), NONE);
    editor.configure(json!({ "checks": ["bounds", "null"] }));
    assert_eq!(editor.diagnostics("a.c"), ["error fails: t[i]", "error fails: *p"]);
    editor.apply_action("a.c", "t[i]").unwrap();
    editor.settle();
    editor.apply_action("a.c", "*p;").unwrap();
    assert_eq!(editor.diagnostics("a.c"), NONE);
    let text = editor.with_hints("a.c");
    assert!(text.starts_with("#include <assert.h>\n#include <stddef.h>\nint t"), "{text}");
    assert!(text.contains("{\n  assert(p != NULL);") && text.contains("{\n  assert(i <"), "{text}");
    assert!(!text.contains('✓'), "{text}");
}

#[test]
fn a_code_action_runs_the_command_for_call_stacks() {
    let mut editor = Editor::with(&[("a.c", PUSH)]);
    let mut command = editor.actions("a.c", "return next").pop().unwrap()["command"].take();
    let answer = editor.client.request("workspace/executeCommand", command.clone());
    assert_eq!(answer["headline"], "2 call stacks may reach a.c:4 in push");
    let client = &mut editor.client;
    wait_until(|| client.status().is_object() && !client.all("window/showMessage").is_empty());
    assert!(client.all("window/showMessage")[0].to_string().contains("reset → push"));

    command["arguments"][0]["via"] = json!(["parse"]);
    let answer = editor.client.request("workspace/executeCommand", command.clone());
    assert_eq!(answer["stacks"][0]["title"], "run → parse → push");
    let frames = answer["stacks"][0]["frames"].as_array().unwrap();
    let lines = frames.iter().map(|it| it["location"]["range"]["start"]["line"].clone());
    assert_eq!(Value::from_iter(lines), json!([12, 6, 3]));
    assert!(frames[2]["facts"].as_array().unwrap().contains(&"next == 6".into()));

    command["arguments"][0]["via"] = json!(["nobody"]);
    let refusal = editor.client.exchange("workspace/executeCommand", command.clone());
    assert_eq!(refusal["error"]["message"], "no function `nobody` is defined");
    command["arguments"] = json!([7]);
    assert_eq!(
        editor.client.exchange("workspace/executeCommand", command)["error"]["code"],
        -32602
    );
}
