//! What only the language server says: values on hover, and the stacks that reach a line.
//!
//! It is asked about a sample of the places at which an instrumented program can test the answer.

use std::path::Path;

use fastrand::Rng;
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::claims::{Call, Claims, Hover, Stack, Stacks};
use crate::client::{Client, wait_until};
use crate::subject::Subject;

/// The server solves each program again, so it is asked about only one in this many.
const PROGRAMS_PER_ASKED: u64 = 2;
const HOVERS_PER_PROGRAM: usize = 24;
const STACK_QUESTIONS_PER_PROGRAM: usize = 4;

/// Adds the answers to the claims about the subjects that it asks about.
pub fn ask(subjects: &[&Subject], folder: &Path, claims: &mut [Claims]) {
    let mut client = Client::start(&["--engines", "fixpoint", "--jobs", "1"]);
    let hover = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    client.request("initialize", json!({ "capabilities": hover }));
    client.notify("initialized", json!({}));
    let uri = |subject: &Subject| Url::from_file_path(folder.join(subject.file_name())).unwrap();
    let is_asked = |subject: &Subject| subject.seed.is_multiple_of(PROGRAMS_PER_ASKED);
    for subject in subjects.iter().filter(|it| is_asked(it)) {
        let (uri, text) = (uri(subject), &subject.analysed);
        let document = json!({ "uri": uri, "languageId": "c", "version": 1, "text": text });
        client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }
    wait_until(|| client.status()["idle"] == true);
    for (subject, claims) in subjects.iter().zip(claims).filter(|it| is_asked(it.0)) {
        let mut document = Document { client: &mut client, uri: uri(subject) };
        let mut random = Rng::with_seed(subject.seed);
        let lines = Vec::from_iter((1..).zip(subject.analysed.lines()).filter(|it| is_plain(it.1)));
        let columns = lines.iter().flat_map(|&(number, line)| {
            testable_columns(line).map(move |column| (number, line, column))
        });
        for (number, line, column) in random.choose_multiple(columns, HOVERS_PER_PROGRAM) {
            claims.hovers.extend(document.hover(number, line, column));
        }
        for (number, _) in random.choose_multiple(lines, STACK_QUESTIONS_PER_PROGRAM) {
            claims.stacks.extend(document.stacks(number));
        }
    }
}

/// A statement that starts its line, and that a run can enter only from the top.
fn is_plain(line: &str) -> bool {
    let statement = line.trim_start();
    let is_simple = statement.ends_with(';') && !statement.contains('{');
    statement.len() < line.len()
        && !statement.starts_with("static ")
        && !statement.starts_with('}')
        && if statement.starts_with("if (") { statement.ends_with('{') } else { is_simple }
}

/// Where words and operators start in what is evaluated without a condition, a call or a pun.
fn testable_columns(line: &str) -> impl Iterator<Item = usize> {
    let bytes = line.as_bytes();
    let is_word = |at: usize| bytes[at].is_ascii_alphanumeric() || bytes[at] == b'_';
    let is_call =
        |at: &usize| bytes[*at] == b'(' && is_word(at - 1) && !line[..*at].ends_with("assert");
    let is_simple = !["?", "&&", "||", "*)", "*&"].iter().any(|it| line.contains(it))
        && !(1..line.len()).any(|at| is_call(&at));
    let end = if is_simple { line.len() } else { line.find(" = ").unwrap_or(0) };
    let end = if line[..end].contains(['*', '[']) && !is_simple { 0 } else { end };
    (1..end).filter(move |&at| match bytes[at] {
        b'+' | b'-' | b'*' | b'/' | b'%' | b'<' | b'>' | b'&' | b'|' | b'^' => {
            bytes[at - 1] == b' '
        }
        b'[' | b'.' => true,
        other => other.is_ascii_alphabetic() && !is_word(at - 1),
    })
}

struct Document<'a> {
    client: &'a mut Client,
    uri: Url,
}

impl Document<'_> {
    fn hover(&mut self, number: usize, line: &str, column: usize) -> Option<Hover> {
        let position = json!({ "line": number - 1, "character": column });
        let question = json!({ "textDocument": { "uri": self.uri }, "position": position });
        let mut answer = Value::Null;
        wait_until(|| {
            answer = self.client.request("textDocument/hover", question.clone());
            !answer.to_string().contains("still working out")
        });
        let facts = match answer["contents"]["value"].as_str()? {
            "no run gets here" => "\\false",
            text => text.strip_prefix("```c\n")?.split_once("\n```")?.0,
        };
        let column = |end: &str| answer["range"][end]["character"].as_u64().unwrap() as usize;
        let text = &line[column("start")..column("end")];
        let rest = line[column("end")..].trim_start_matches(')');
        let operator = rest.split_whitespace().next().unwrap_or("");
        let is_target = matches!(operator, "++;" | "--;")
            || operator.ends_with('=') && !["==", "!=", "<=", ">="].contains(&operator);
        // After the store, a computed index may name another element.
        let has_moved = is_target && text.contains('[') && text.contains(' ');
        let facts = facts.lines().map(str::to_owned).collect();
        (!has_moved).then(|| Hover { line: number, text: text.to_owned(), is_target, facts })
    }

    /// Absent for a statement that the graph has no node for.
    fn stacks(&mut self, line: usize) -> Option<Stacks> {
        let position = json!({ "line": line - 1, "character": 0 });
        let argument = json!({ "uri": self.uri, "position": position, "quiet": true });
        let command = json!({ "command": "holds.stacks", "arguments": [argument] });
        let response = self.client.exchange("workspace/executeCommand", command);
        if let Some(refusal) = response["error"]["message"].as_str() {
            assert!(refusal.contains("no reachable statement"), "{}:{line}: {refusal}", self.uri);
            return None;
        }
        let frame = |frame: &Value| Call {
            line: frame["location"]["range"]["start"]["line"].as_u64().unwrap() as usize + 1,
            facts: serde_json::from_value(frame["facts"].clone()).unwrap(),
        };
        let stack = |stack: &Value| {
            let mut calls = Vec::from_iter(stack["frames"].as_array().unwrap().iter().map(frame));
            let facts = calls.pop().expect("the statement").facts;
            Stack { calls, facts, repeats: stack["repeats"] == true }
        };
        let found = response["result"]["stacks"].as_array().unwrap().iter().map(stack).collect();
        Some(Stacks { line, found, is_complete: response["result"]["complete"] == true })
    }
}
