//! An editor with one open file, on any language server. It notes when each message arrives.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

const PATIENCE: Duration = Duration::from_secs(600);

pub struct Client {
    server: Child,
    incoming: Receiver<(Instant, Value)>,
    /// The notifications since the last edit.
    unread: VecDeque<(Instant, Value)>,
    uri: Url,
    version: u64,
    requests: u64,
}

impl Client {
    /// The workspace is the current folder.
    pub fn open(mut command: Command, file: &Path, text: &str) -> Result<Self> {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = piped.spawn().with_context(|| format!("cannot run {command:?}"))?;
        let mut output = BufReader::new(server.stdout.take().expect("it is piped"));
        let (sender, incoming) = mpsc::channel();
        thread::spawn(move || {
            while read(&mut output).is_some_and(|it| sender.send((Instant::now(), it)).is_ok()) {}
        });
        let uri = |path: &Path| {
            Url::from_file_path(path.canonicalize()?).map_err(|()| anyhow!("it has no URI"))
        };
        let (root, uri) = (uri(Path::new("."))?, uri(file)?);
        let unread = VecDeque::new();
        let mut client = Self { server, incoming, unread, uri, version: 1, requests: 0 };
        let capabilities = json!({
            "experimental": { "holdsVerdicts": true },
            "textDocument": { "publishDiagnostics": { "versionSupport": true } },
        });
        client.request("initialize", json!({ "rootUri": root, "capabilities": capabilities }))?;
        client.send(json!({ "method": "initialized", "params": {} }))?;
        let document = json!({ "uri": client.uri, "languageId": "c", "version": 1, "text": text });
        let params = json!({ "textDocument": document });
        client.send(json!({ "method": "textDocument/didOpen", "params": params }))?;
        Ok(client)
    }

    /// Replaces `length` characters, and returns when that was sent.
    pub fn edit(
        &mut self,
        (line, column): (usize, usize),
        length: usize,
        text: &str,
    ) -> Result<Instant> {
        self.version += 1;
        self.unread.clear();
        let position = |column: usize| json!({ "line": line, "character": column });
        let range = json!({ "start": position(column), "end": position(column + length) });
        let params = json!({
            "textDocument": { "uri": self.uri, "version": self.version },
            "contentChanges": [{ "range": range, "text": text }],
        });
        let now = Instant::now();
        self.send(json!({ "method": "textDocument/didChange", "params": params })).map(|()| now)
    }

    /// With the server's children.
    pub fn megabytes(&self) -> u64 {
        crate::cost::resident(self.server.id()) >> 10
    }

    /// How long the answer took.
    pub fn hover(&mut self, (line, column): (usize, usize)) -> Result<Duration> {
        let position = json!({ "line": line, "character": column });
        let params = json!({ "textDocument": { "uri": self.uri }, "position": position });
        let start = Instant::now();
        Ok(self.request("textDocument/hover", params)? - start)
    }

    /// When the first such notification about the current text arrived, if one has.
    pub fn heard(
        &mut self,
        method: &str,
        test: impl Fn(&Value) -> bool,
    ) -> Result<Option<Instant>> {
        while let Ok(message) = self.incoming.try_recv() {
            self.file(message)?;
        }
        let found = self.unread.iter().find(|(_, it)| {
            it["method"] == method && it["params"]["version"] == self.version && test(&it["params"])
        });
        Ok(found.map(|it| it.0))
    }

    pub fn wait(&mut self, method: &str, test: impl Fn(&Value) -> bool) -> Result<Instant> {
        loop {
            match self.heard(method, &test)? {
                Some(time) => return Ok(time),
                None => self.file(self.next()?)?,
            }
        }
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Instant> {
        self.requests += 1;
        self.send(json!({ "id": self.requests, "method": method, "params": params }))?;
        loop {
            match self.next()? {
                (time, it) if it["id"] == self.requests && it["method"].is_null() => {
                    return Ok(time);
                }
                other => self.file(other)?,
            }
        }
    }

    fn next(&self) -> Result<(Instant, Value)> {
        self.incoming.recv_timeout(PATIENCE).context("the server has gone silent")
    }

    fn file(&mut self, (time, message): (Instant, Value)) -> Result<()> {
        match message.get("id") {
            Some(id) => self.send(json!({ "id": id, "result": null }))?,
            None => self.unread.push_back((time, message)),
        }
        Ok(())
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let (body, pipe) = (message.to_string(), self.server.stdin.as_mut().expect("it is piped"));
        Ok(pipe.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.kill().ok();
        self.server.wait().ok();
    }
}

fn read(output: &mut BufReader<impl Read>) -> Option<Value> {
    let headers = output.by_ref().lines().map_while(Result::ok).take_while(|it| !it.is_empty());
    let length =
        headers.filter_map(|it| it.strip_prefix("Content-Length: ")?.parse().ok()).last()?;
    serde_json::from_reader(output.take(length)).ok()
}
