//! SARIF messages in which the user's text stays text: no placeholder, link or markup comes of it.

use serde_json::{Value, json};

use crate::wording::Prose;

pub fn plain(text: &str) -> Value {
    json!({ "text": without_placeholders(&without_links(text)) })
}

pub fn formatted(prose: &Prose) -> Value {
    let mut message = plain(&prose.to_string());
    message["markdown"] = without_placeholders(&prose.markdown()).into();
    message
}

/// `{0}` stands for an argument.
fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

/// Even in plain text, `table[i](0)` is a link. Viewers show the backslashes of other brackets,
/// so text that can hold no link is left alone.
fn without_links(text: &str) -> String {
    match text.contains("](") {
        true => text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]"),
        false => text.into(),
    }
}
