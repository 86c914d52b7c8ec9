//! An editor on a scratch folder. Tests name places by their text, and it counts positions itself.

use std::collections::HashMap;
use std::ops::Range;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::client::{Client, wait_until};
use crate::scratch::Scratch;

pub struct Editor {
    pub client: Client,
    pub folder: Scratch,
    documents: HashMap<String, (i64, String)>,
    utf8: bool,
    analysed: u64,
}

impl Editor {
    /// Writes the files, opens the first, and waits for its results.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let diagnostics = json!({ "relatedInformation": true, "tagSupport": { "valueSet": [1] } });
        let capabilities = json!({ "textDocument": { "publishDiagnostics": diagnostics } });
        Self::custom(files, &["--time-limit", "120"], capabilities)
    }

    pub fn custom(files: &[(&str, &str)], arguments: &[&str], capabilities: Value) -> Self {
        let (folder, mut client) = (Scratch::with(files), Client::start(arguments));
        let root = Url::from_file_path(folder.path("")).unwrap();
        let result =
            client.request("initialize", json!({ "rootUri": root, "capabilities": capabilities }));
        client.notify("initialized", json!({}));
        let utf8 = result["capabilities"]["positionEncoding"] == "utf-8";
        let mut editor = Self { client, folder, documents: HashMap::new(), utf8, analysed: 0 };
        if let Some((name, text)) = files.first() {
            editor.open(name, text);
        }
        editor.settle();
        editor
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        Url::parse(name)
            .unwrap_or_else(|_| Url::from_file_path(self.folder.path(name)).unwrap())
            .into()
    }

    pub fn text(&self, name: &str) -> &str {
        &self.documents[name].1
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.documents.insert(name.into(), (1, text.into()));
        let document =
            json!({ "uri": self.uri(name), "languageId": "c", "version": 1, "text": text });
        self.client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn close(&mut self, name: &str) {
        let params = json!({ "textDocument": { "uri": self.uri(name) } });
        self.client.notify("textDocument/didClose", params);
    }

    /// Writes a file on disk, or deletes it, and tells the server as a watcher would.
    pub fn change_on_disk(&mut self, name: &str, text: Option<&str>) {
        match text {
            Some(text) => self.folder.write(name, text),
            None => std::fs::remove_file(self.folder.path(name)).unwrap(),
        }
        let change = json!({ "uri": self.uri(name), "type": if text.is_some() { 2 } else { 3 } });
        self.client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [change] }));
    }

    pub fn splice(&mut self, name: &str, range: Range<usize>, new: &str) {
        let change = json!({ "range": self.range(name, range.clone()), "text": new });
        let uri = self.uri(name);
        let (version, text) = self.documents.get_mut(name).unwrap();
        *version += 1;
        text.replace_range(range, new);
        let document = json!({ "uri": uri, "version": version });
        let params = json!({ "textDocument": document, "contentChanges": [change] });
        self.client.notify("textDocument/didChange", params);
    }

    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.text(name).find(old).unwrap();
        self.splice(name, start..start + old.len(), new);
    }

    /// Waits for all work, and returns how many functions were solved since the last time.
    pub fn settle(&mut self) -> u64 {
        wait_until(|| self.client.status()["idle"] == true);
        let analysed = self.client.status()["analysed"].as_u64().unwrap();
        analysed - std::mem::replace(&mut self.analysed, analysed)
    }

    /// Those of the document's present version.
    pub fn raw_diagnostics(&self, name: &str) -> Vec<Value> {
        let published = &self.client.published[&self.uri(name)];
        assert_eq!(published["version"], self.documents[name].0);
        published["diagnostics"].as_array().unwrap().clone()
    }

    /// Once settled, each as `severity code: the text under it`.
    pub fn diagnostics(&mut self, name: &str) -> Vec<String> {
        wait_until(|| self.client.status()["idle"] == true);
        let describe = |diagnostic: &Value| {
            let severity = diagnostic["severity"].as_u64().unwrap() as usize;
            let severity = ["error", "warning", "information", "hint"][severity - 1];
            let text = &self.text(name)[self.offsets(name, &diagnostic["range"])];
            format!("{severity} {}: {text}", diagnostic["code"].as_str().unwrap())
        };
        self.raw_diagnostics(name).iter().map(describe).collect()
    }

    /// The hover at the start of `place`; empty if there is none. It is asked again while it lacks
    /// its survey.
    pub fn hover(&mut self, name: &str, place: &str) -> String {
        let position = self.position(name, self.text(name).find(place).unwrap());
        let params = json!({ "textDocument": { "uri": self.uri(name) }, "position": position });
        let mut text = String::new();
        wait_until(|| {
            let hover = self.client.request("textDocument/hover", params.clone());
            text = hover["contents"]["value"].as_str().unwrap_or_default().into();
            !text.contains("still working out")
        });
        text
    }

    /// The document with its inlay hints in it, between `«` and `»`.
    pub fn with_hints(&mut self, name: &str) -> String {
        let mut text = self.text(name).to_owned();
        let hints = self.in_range("textDocument/inlayHint", name, 0..text.len());
        for hint in hints.iter().rev() {
            let label = format!("«{}»", hint["label"].as_str().unwrap());
            text.insert_str(self.offset(name, &hint["position"]), &label);
        }
        text
    }

    #[track_caller]
    pub fn expect_in_hover(&mut self, name: &str, place: &str, part: &str) {
        self.settle();
        let hover = self.hover(name, place);
        assert!(hover.contains(part), "no {part:?} in {hover:?}");
    }

    pub fn configure(&mut self, settings: Value) {
        let params = json!({ "settings": { "holds": settings } });
        self.client.notify("workspace/didChangeConfiguration", params);
    }

    pub fn actions(&mut self, name: &str, place: &str) -> Vec<Value> {
        let offset = self.text(name).find(place).unwrap();
        self.in_range("textDocument/codeAction", name, offset..offset)
    }

    /// Applies the first code action at `place` that edits, if there is one, and returns its title.
    pub fn apply_action(&mut self, name: &str, place: &str) -> Option<String> {
        self.apply_titled(name, place, "")
    }

    /// The same, among those whose title contains `words`.
    pub fn apply_titled(&mut self, name: &str, place: &str, words: &str) -> Option<String> {
        let mut edits = self.actions(name, place).into_iter().filter(|it| it["edit"].is_object());
        let action = edits.find(|it| it["title"].as_str().unwrap().contains(words))?;
        for edit in action["edit"]["changes"][self.uri(name)].as_array().unwrap().iter().rev() {
            self.splice(
                name,
                self.offsets(name, &edit["range"]),
                edit["newText"].as_str().unwrap(),
            );
        }
        Some(action["title"].as_str().unwrap().into())
    }

    fn in_range(&mut self, method: &str, name: &str, range: Range<usize>) -> Vec<Value> {
        let (document, range) = (json!({ "uri": self.uri(name) }), self.range(name, range));
        let params =
            json!({ "textDocument": document, "range": range, "context": { "diagnostics": [] } });
        self.client.request(method, params).as_array().cloned().unwrap_or_default()
    }

    fn range(&self, name: &str, range: Range<usize>) -> Value {
        json!({ "start": self.position(name, range.start), "end": self.position(name, range.end) })
    }

    fn position(&self, name: &str, offset: usize) -> Value {
        let before = &self.text(name)[..offset];
        let line = before.rsplit('\n').next().unwrap();
        let character = if self.utf8 { line.len() } else { line.encode_utf16().count() };
        json!({ "line": before.matches('\n').count(), "character": character })
    }

    fn offsets(&self, name: &str, range: &Value) -> Range<usize> {
        self.offset(name, &range["start"])..self.offset(name, &range["end"])
    }

    fn offset(&self, name: &str, position: &Value) -> usize {
        let text = self.text(name);
        let mut offsets = (0..=text.len()).filter(|&offset| text.is_char_boundary(offset));
        offsets.find(|&offset| self.position(name, offset) == *position).expect("a real position")
    }
}
