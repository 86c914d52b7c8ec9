//! No message stops the server, and `exit` always does.

use serde_json::{Value, json};

use crate::client::wait_until;
use crate::editor::Editor;

const TEXT: &str = "void f(void) { assert(0); }\n";
const FAILS: [&str; 1] = ["error fails: assert(0)"];

#[test]
fn exit_ends_the_server_while_its_input_is_open() {
    for (shut_down, status) in [(true, 0), (false, 1)] {
        let client = &mut Editor::with(&[("a.c", TEXT)]).client;
        if shut_down {
            client.request("shutdown", Value::Null);
        }
        client.notify("exit", Value::Null);
        wait_until(|| client.server.try_wait().unwrap().is_some());
        assert_eq!(client.server.wait().unwrap().code(), Some(status));
    }
}

#[test]
fn malformed_messages_get_errors() {
    let mut editor = Editor::with(&[("a.c", TEXT)]);
    for body in [&b"{"[..], b"\xff\xfe", b"", b"[1]", br#"{"jsonrpc":"2.0","method":7}"#] {
        editor.client.send_raw(body);
    }
    editor.client.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    editor.client.send_raw(br#"{"jsonrpc":"2.0","id":"never sent","result":null}"#);
    assert_eq!(editor.client.exchange("textDocument/hover", json!({}))["error"]["code"], -32602);
    assert_eq!(editor.client.exchange("no/such", json!({}))["error"]["code"], -32601);
    let codes = editor.client.received.iter().filter_map(|it| it["error"]["code"].as_i64());
    assert_eq!(Vec::from_iter(codes), [-32700, -32700, -32700, -32600, -32600]);
    assert_eq!(editor.diagnostics("a.c"), FAILS);
}

#[test]
fn an_edit_with_a_lone_surrogate_or_a_wild_range_is_kept() {
    let mut editor = Editor::with(&[("a.c", TEXT)]);
    let at = |line: u32, character: u32| json!({ "line": line, "character": character });
    let changes = json!([
        { "range": { "start": at(0, 0), "end": at(0, 0) }, "text": "/*LONE*/" },
        { "range": { "start": at(99, 5), "end": at(7, 99) }, "text": "void g(void) { assert(0); }" },
    ]);
    let document = json!({ "uri": editor.uri("a.c"), "version": 2 });
    let params = json!({ "textDocument": document, "contentChanges": changes });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params });
    editor.client.send_raw(message.to_string().replace("LONE", r"\ud800").as_bytes());
    editor.settle();
    let diagnostics = &editor.client.published[&editor.uri("a.c")]["diagnostics"];
    assert_eq!([0, 1].map(|it| diagnostics[it]["range"]["start"].clone()), [at(0, 20), at(1, 15)]);
}

#[test]
fn a_closed_document_has_no_results() {
    let mut editor = Editor::with(&[("a.c", TEXT)]);
    editor.close("a.c");
    editor.replace("a.c", "0", "1");
    assert_eq!(editor.hover("a.c", "assert"), "");
    assert_eq!(editor.settle(), 0);
}
