//! What the client can do, and what the user has chosen.

use std::path::{Path, PathBuf};

use holds_syntax::Definition;
use holds_workspace::{
    Analysis, CallDepth, Columns, Effort, Engines, OptionalChecks, Overrides, SolverName,
    TargetName, resolve,
};
use serde::Deserialize;
use serde_json::{Map, Value};
use tower_lsp::lsp_types::{
    ClientCapabilities, DiagnosticSeverity, MarkupKind, PositionEncodingKind,
};

#[derive(Clone, Copy, Default)]
pub struct Abilities {
    pub columns: Columns,
    pub markdown: bool,
    pub versioned_edits: bool,
    pub creates_files: bool,
    pub refreshes_hints: bool,
    pub refreshes_lenses: bool,
    pub watches_files: bool,
    pub shows_progress: bool,
    pub shows_related: bool,
    pub shows_tags: bool,
    pub wants_verdicts: bool,
    /// It shows the diagnostics under the pointer in its hover, which need not repeat them.
    pub hovers_diagnostics: bool,
}

impl Abilities {
    pub fn of(client: &ClientCapabilities) -> Self {
        let encodings = client.general.as_ref().and_then(|it| it.position_encodings.as_ref());
        let supported = encodings.into_iter().flatten().find_map(|encoding| {
            let mut known = [Columns::Utf8, Columns::Utf16, Columns::Characters].into_iter();
            known.find(|&columns| encoding_name(columns) == *encoding)
        });
        let hover = client.text_document.as_ref().and_then(|it| it.hover.as_ref());
        let formats = hover.and_then(|it| it.content_format.as_ref());
        let workspace = client.workspace.clone().unwrap_or_default();
        let watching = workspace.did_change_watched_files;
        let operations =
            workspace.workspace_edit.as_ref().and_then(|it| it.resource_operations.as_ref());
        let diagnostics =
            client.text_document.as_ref().and_then(|it| it.publish_diagnostics.as_ref());
        let has = |name: &str| client.experimental.as_ref().is_some_and(|it| it[name] == true);
        Self {
            shows_progress: client.window.as_ref().and_then(|it| it.work_done_progress)
                == Some(true),
            shows_related: diagnostics.and_then(|it| it.related_information) == Some(true),
            shows_tags: diagnostics.is_some_and(|it| it.tag_support.is_some()),
            wants_verdicts: has("holdsVerdicts"),
            hovers_diagnostics: has("holdsDiagnosticsInHover"),
            creates_files: operations.is_some_and(|it| {
                it.contains(&tower_lsp::lsp_types::ResourceOperationKind::Create)
            }),
            columns: supported.unwrap_or_default(),
            markdown: formats.is_none_or(|it| it.contains(&MarkupKind::Markdown)),
            versioned_edits: workspace.workspace_edit.and_then(|it| it.document_changes)
                == Some(true),
            refreshes_hints: workspace.inlay_hint.and_then(|it| it.refresh_support) == Some(true),
            refreshes_lenses: workspace.code_lens.and_then(|it| it.refresh_support) == Some(true),
            watches_files: watching.and_then(|it| it.dynamic_registration) == Some(true),
        }
    }
}

pub fn encoding_name(columns: Columns) -> PositionEncodingKind {
    match columns {
        Columns::Utf8 => PositionEncodingKind::UTF8,
        Columns::Utf16 => PositionEncodingKind::UTF16,
        Columns::Characters => PositionEncodingKind::UTF32,
    }
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Severity {
    #[default]
    Error,
    Warning,
    Information,
    Hint,
}

impl From<Severity> for DiagnosticSeverity {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Error => Self::ERROR,
            Severity::Warning => Self::WARNING,
            Severity::Information => Self::INFORMATION,
            Severity::Hint => Self::HINT,
        }
    }
}

/// When solving starts.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Run {
    #[default]
    OnChange,
    OnSave,
    Manual,
}

/// How much a loop's inlay hint says.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Density {
    /// Only checks get hints.
    Verdicts,
    #[default]
    Brief,
    Full,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Settings {
    pub run: Run,
    pub hint_density: Density,
    fails_severity: Severity,
    unknown_severity: Severity,
    effort: Option<Effort>,
    inlay_hints: Option<bool>,
    code_lens: Option<bool>,
    includes: Vec<PathBuf>,
    defines: Vec<String>,
    assert_macros: Vec<String>,
    target: Option<TargetName>,
    unsigned_char: Option<bool>,
    engines: Option<Engines>,
    call_depth: Option<CallDepth>,
    solver: Option<SolverName>,
    checks: Option<OptionalChecks>,
}

impl Settings {
    /// Reads settings that stand alone or under `holds`. One that is invalid keeps its default,
    /// and has a message.
    pub fn read(value: &Value) -> Option<(Self, Vec<String>)> {
        let mut fields = value.get("holds").unwrap_or(value).as_object()?.clone();
        let parse = |fields: Map<_, _>| serde_json::from_value::<Self>(fields.into());
        let mut messages = Vec::new();
        fields.retain(|key, value| {
            let error = parse(Map::from_iter([(key.clone(), value.clone())])).err();
            let error = error.filter(|_| !value.is_null());
            messages
                .extend(error.iter().map(|it| format!("the setting holds.{key} is ignored: {it}")));
            error.is_none() && !value.is_null()
        });
        Some((parse(fields).ok()?, messages))
    }

    pub fn unknown_severity(&self) -> DiagnosticSeverity {
        self.unknown_severity.into()
    }

    pub fn fails_severity(&self) -> DiagnosticSeverity {
        self.fails_severity.into()
    }

    pub fn shows_hints(&self) -> bool {
        self.inlay_hints != Some(false)
    }

    pub fn shows_lenses(&self) -> bool {
        self.code_lens != Some(false)
    }

    /// A relative include folder is looked for in each of `folders`.
    pub fn overrides(&self, folders: &[PathBuf], flags: &Analysis) -> Overrides {
        let includes = self.includes.iter().flat_map(|include| match include.is_absolute() {
            true => vec![resolve(Path::new(""), include)],
            false => folders.iter().map(|folder| resolve(folder, include)).collect(),
        });
        let analysis = Analysis {
            engines: self.engines.clone(),
            call_depth: self.call_depth,
            solver: self.solver,
            effort: self.effort,
            checks: self.checks.clone(),
        };
        Overrides {
            analysis: analysis.over(flags),
            includes: includes.collect(),
            definitions: self.defines.iter().cloned().map(Definition::Define).collect(),
            target: self.target,
            unsigned_char: self.unsigned_char,
            assert_macros: self.assert_macros.clone(),
        }
    }
}
