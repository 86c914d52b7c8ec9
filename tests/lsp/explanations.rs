//! What an unknown check says of its cause, and the facts at the cursor.

use serde_json::json;

use crate::client::wait_until;
use crate::editor::Editor;

const TEXT: &str = "int half(int n) {
    if (n < 0) return 0;
    int h = n * 0.5;
    assert(h <= n);
    for (int i = 0; i < n; i++)
        h = i;
    return h;
}
";

#[test]
fn an_unknown_check_links_to_where_precision_was_lost() {
    let mut editor = Editor::with(&[("a.c", TEXT)]);
    let diagnostic = &editor.raw_diagnostics("a.c")[0];
    assert!(diagnostic["message"].as_str().unwrap().contains("\nhelp: "));
    let related = &diagnostic["relatedInformation"][0];
    assert_eq!(related["location"]["range"]["start"]["line"], 2);
    assert_eq!(related["message"], "floating point is used here");
    let link = format!("](<{}#L3>): floating point", editor.uri("a.c"));
    editor.expect_in_hover("a.c", "assert", &link);
}

#[test]
fn a_plain_client_gets_the_place_as_text_and_nothing_that_it_did_not_ask_for() {
    let hover = json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } });
    let mut editor = Editor::custom(&[("a.c", TEXT)], &["--time-limit", "120"], hover);
    let diagnostic = &editor.raw_diagnostics("a.c")[0];
    assert!(diagnostic["relatedInformation"].is_null());
    assert!(
        diagnostic["message"].as_str().unwrap().ends_with("\na.c:3: floating point is used here")
    );
    editor.expect_in_hover("a.c", "assert", "\na.c:3: floating point");
    assert!(
        editor.client.received.iter().all(|it| it["method"] == "textDocument/publishDiagnostics")
    );
}

#[test]
fn the_facts_at_the_cursor_go_from_the_line_outwards() {
    let mut editor = Editor::with(&[("a.c", TEXT)]);
    let position = json!({ "line": 5, "character": 8 });
    let params = json!({ "textDocument": { "uri": editor.uri("a.c") }, "position": position });
    let mut facts = json!({});
    wait_until(|| {
        facts = editor.client.request("holds/facts", params.clone());
        facts["complete"] == true
    });
    let titles =
        Vec::from_iter(facts["sections"].as_array().unwrap().iter().map(|it| &it["title"]));
    assert_eq!(titles, ["Values on line 6", "Loop on line 5", "Function"]);
    assert!(facts["sections"][0].to_string().contains("i < n"), "{facts:#}");
    assert_eq!(facts["sections"][0]["blocks"][1]["text"], "once `h` is assigned:");
}

#[test]
fn severities_and_the_density_of_hints_apply_at_once() {
    let text =
        "int f(int n) { int i = 0; while (i < n) i++; assert(i >= 0); assert(i != 3); return i; }";
    let mut editor = Editor::with(&[("a.c", text)]);
    assert_eq!(editor.with_hints("a.c").matches('«').count(), 2);
    editor.configure(json!({ "failsSeverity": "warning", "hintDensity": "verdicts" }));
    assert_eq!(editor.diagnostics("a.c"), ["warning fails: assert(i != 3)"]);
    assert_eq!(editor.with_hints("a.c"), text.replace("0);", "0);«✓»"));
}
