//! The protocol's handlers. None computes for long, and none waits for the client.

use std::time::Duration;

use holds_workspace::{Change, Inquiry, PROJECT_FILES, Purpose};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::diagnostics::is_reported;
use super::document::{Document, file_path};
use super::edits::Editing;
use super::hover::Outline;
use super::settings::{Abilities, Run, Settings, encoding_name};
use super::state::Shared;
use super::{actions, facts, fixes, hints, lenses, reproducers, solving, stacks};
use crate::limits::{HOVER_WAIT, SETTLING_WAIT};

pub struct Server {
    pub client: Client,
    pub shared: Shared,
}

impl Server {
    pub async fn status(&self) -> Result<Value> {
        let state = self.shared.lock();
        let counters = self.shared.snapshots.borrow().counters;
        let idle = state.published == state.session.revision();
        Ok(json!({ "idle": idle, "analysed": counters.analysed, "reused": counters.reused }))
    }

    pub async fn facts(&self, at: TextDocumentPositionParams) -> Result<Value> {
        facts::answer(&self.shared, at).await
    }

    pub async fn cancel_progress(&self, _: WorkDoneProgressCancelParams) {
        self.shared.lock().set_paused(true);
    }

    fn configure(&self, value: &Value) {
        let Some((settings, messages)) = Settings::read(value) else { return };
        let mut state = self.shared.lock();
        state.settings = settings;
        let is_manual = state.settings.run == Run::Manual;
        state.set_paused(is_manual);
        state.apply_settings();
        let client = self.client.clone();
        tokio::spawn(async move {
            for message in messages {
                client.show_message(MessageType::WARNING, message).await;
            }
        });
    }

    fn change_folders(&self, added: &[Url], removed: &[Url]) {
        let mut state = self.shared.lock();
        state.folders.retain(|it| removed.iter().all(|uri| file_path(uri).as_ref() != Some(it)));
        state.folders.extend(added.iter().filter_map(file_path));
        let folders = state.folders.clone();
        state.session.send(Change::Folders(folders));
        state.apply_settings();
    }
}

fn uris(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

fn capabilities(abilities: Abilities) -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let actions = CodeActionOptions {
        code_action_kinds: Some(vec![fixes::KIND, actions::KIND, actions::FILE_KIND, stacks::KIND]),
        ..Default::default()
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    ServerCapabilities {
        position_encoding: Some(encoding_name(abilities.columns)),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        code_action_provider: Some(actions.into()),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: vec![
                stacks::COMMAND.into(),
                reproducers::COMMAND.into(),
                solving::START.into(),
                solving::PAUSE.into(),
                solving::RAISE_EFFORT.into(),
            ],
            ..Default::default()
        }),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: None,
        }),
        ..Default::default()
    }
}

fn file_watchers() -> Registration {
    let patterns = ["*.{c,h,inc,def}"].into_iter().chain(PROJECT_FILES);
    let watchers: Vec<_> =
        patterns.map(|it| json!({ "globPattern": format!("**/{it}") })).collect();
    Registration {
        id: "files".into(),
        method: "workspace/didChangeWatchedFiles".into(),
        register_options: Some(json!({ "watchers": watchers })),
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params.capabilities);
        self.shared.lock().abilities = abilities;
        let folders = params.workspace_folders.map(uris);
        self.change_folders(&folders.unwrap_or_else(|| Vec::from_iter(params.root_uri)), &[]);
        self.configure(&params.initialization_options.unwrap_or_default());
        let version = Some(env!("CARGO_PKG_VERSION").into());
        let server_info = Some(ServerInfo { name: "holds".into(), version });
        Ok(InitializeResult { capabilities: capabilities(abilities), server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.shared.lock().abilities.watches_files {
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(vec![file_watchers()]).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        let mut state = self.shared.lock();
        let document = Document::new(uri, version, &text, state.abilities.columns);
        if !PROJECT_FILES.iter().any(|name| document.path.ends_with(name)) {
            // A client that watches no files tells of changes on disk by nothing else.
            state.session.send(Change::Disk(vec![document.path.clone()]));
            state.store(document, None);
        }
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let mut state = self.shared.lock();
        let Some(mut document) = state.documents.get(&params.text_document.uri).cloned() else {
            return;
        };
        let mut edited_at = None;
        for change in &params.content_changes {
            edited_at = Some(document.apply(change));
        }
        document.version = params.text_document.version;
        state.store(document, edited_at);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        let touched = Vec::from_iter(file_path(&params.text_document.uri));
        let mut state = self.shared.lock();
        state.session.send(Change::Disk(touched));
        state.resume_if_automatic();
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        let mut state = self.shared.lock();
        if let Some(document) = state.documents.remove(&params.text_document.uri) {
            state.session.send(Change::Close(document.path));
        }
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        let touched = params.changes.iter().filter_map(|change| file_path(&change.uri));
        self.shared.lock().session.send(Change::Disk(touched.collect()));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.configure(&params.settings);
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.change_folders(&uris(params.event.added), &uris(params.event.removed));
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        let Some((document, snapshot)) = self.shared.current(&at.text_document.uri).await? else {
            return Ok(None);
        };
        let mut results = snapshot.in_file(&document.identity);
        if self.shared.lock().abilities.hovers_diagnostics {
            results.checks.retain(|check| !is_reported(check));
        }
        let Some(outline) = Outline::at(&document, &results, at.position) else { return Ok(None) };
        let inquiry = outline.subject().and_then(|it| Inquiry::new(it, Purpose::Values));
        let patience = if snapshot.done { HOVER_WAIT } else { Duration::ZERO };
        let survey = self.shared.survey(inquiry, patience).await;
        let markdown = self.shared.lock().abilities.markdown;
        Ok(outline.finish(&document, &survey, markdown))
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        // No other standard message says what is on the screen.
        self.shared.lock().show(&params.text_document.uri, params.range);
        if !self.shared.lock().settings.shows_hints() {
            return Ok(Some(Vec::new()));
        }
        let density = self.shared.lock().settings.hint_density;
        self.shared.settle(SETTLING_WAIT).await;
        Ok(self.shared.current(&params.text_document.uri).await?.map(|(document, snapshot)| {
            hints::hints(&document, &snapshot.in_file(&document.identity), params.range, density)
        }))
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        if !self.shared.lock().settings.shows_lenses() {
            return Ok(Some(Vec::new()));
        }
        self.shared.settle(SETTLING_WAIT).await;
        Ok(self.shared.current(&params.text_document.uri).await?.map(|(document, snapshot)| {
            lenses::lenses(&document, &snapshot.in_file(&document.identity))
        }))
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let Some((document, snapshot)) = self.shared.current(&params.text_document.uri).await?
        else {
            return Ok(None);
        };
        // Editors ask for actions wherever the cursor comes to rest.
        self.shared
            .warm(snapshot.function_at(&document.identity, document.offset(params.range.start)));
        let editing = {
            let state = self.shared.lock();
            let open = [&document].into_iter().chain(state.documents.values()).cloned().collect();
            Editing { open, versioned: state.abilities.versioned_edits }
        };
        let results = snapshot.in_file(&document.identity);
        let mut found = fixes::fixes(&document, &results, &params, &editing);
        let can_create = self.shared.lock().abilities.creates_files;
        found.extend(reproducers::actions(&document, &results, &params, can_create));
        found.extend(actions::actions(&document, &results, params.range, &editing));
        found.extend(solving::action(&document, &snapshot, &results, params.range.start));
        found.extend(stacks::action(&document, &snapshot, params.range.start));
        if let Some(wanted) = &params.context.only {
            let is_wanted = |kind: &CodeActionKind| {
                wanted.iter().any(|it| kind.as_str().starts_with(it.as_str()))
            };
            found.retain(|action| action.kind.as_ref().is_some_and(is_wanted));
        }
        Ok(Some(found.into_iter().map(Into::into).collect()))
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let Self { client, shared } = self;
        match &*params.command {
            stacks::COMMAND => stacks::run(client, shared, params.arguments).await.map(Some),
            reproducers::COMMAND => {
                reproducers::run(client, shared, params.arguments).await.map(Some)
            }
            command @ (solving::START | solving::PAUSE) => {
                shared.lock().set_paused(command == solving::PAUSE);
                Ok(None)
            }
            solving::RAISE_EFFORT => {
                solving::raise_effort(shared, params.arguments).await.map(Some)
            }
            other => Err(Error::invalid_params(format!("no such command: {other}"))),
        }
    }
}
