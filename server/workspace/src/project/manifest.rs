//! `holds.toml`, and the same choices made on the command line or in the editor.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use holds_syntax::{DataModel, Definition, Options};
use serde::Deserialize;

use super::{Analysis, CallDepth, Effort, Engines, OptionalChecks, Problem, SolverName, folder_of};
use crate::files::{Columns, Files, Lines, resolve};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub enum TargetName {
    Lp64,
    Ilp32,
}

impl TryFrom<String> for TargetName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        match &*name.trim().to_ascii_lowercase() {
            "lp64" => Ok(Self::Lp64),
            "ilp32" => Ok(Self::Ilp32),
            _ => Err(format!("unknown target `{name}`, expected `lp64` or `ilp32`")),
        }
    }
}

/// Choices that are laid over a build's own flags.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Overrides {
    /// Absolute, and searched before the build's.
    pub includes: Vec<PathBuf>,
    pub definitions: Vec<Definition>,
    pub target: Option<TargetName>,
    pub unsigned_char: Option<bool>,
    pub assert_macros: Vec<String>,
    pub analysis: Analysis,
}

impl Overrides {
    pub(super) fn apply(&self, options: &mut Options) {
        options.include_dirs.splice(0..0, self.includes.iter().cloned());
        options.definitions.extend(self.definitions.iter().cloned());
        options.assert_macros.extend(self.assert_macros.iter().cloned());
        if let Some(checks) = &self.analysis.checks {
            options.extra_checks.clone_from(&checks.0);
        }
        let target = &mut options.target;
        target.unsigned_char = self.unsigned_char.unwrap_or(target.unsigned_char);
        target.model = match self.target {
            Some(TargetName::Lp64) => DataModel::Lp64,
            Some(TargetName::Ilp32) => DataModel::Ilp32,
            None => target.model,
        };
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Fields {
    includes: Vec<PathBuf>,
    defines: Vec<String>,
    target: Option<TargetName>,
    unsigned_char: Option<bool>,
    assert_macros: Vec<String>,
    excludes: Vec<String>,
    database: Option<PathBuf>,
    engines: Option<Engines>,
    call_depth: Option<CallDepth>,
    effort: Option<Effort>,
    solver: Option<SolverName>,
    checks: Option<OptionalChecks>,
}

pub struct Manifest {
    pub path: PathBuf,
    pub overrides: Overrides,
    pub database: Option<PathBuf>,
    excludes: Vec<Exclude>,
}

struct Exclude {
    pattern: Pattern,
    /// As in `.gitignore`, a pattern without an inner slash matches a name at any depth.
    anywhere: bool,
}

impl Manifest {
    pub fn read(path: &Path, files: &Files) -> Result<Self, Problem> {
        let text = files.text(path).map_err(|error| Problem::unreadable(path, &error))?;
        let fields: Fields = toml::from_str(&text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line = Lines::new(text.clone()).position(offset, Columns::Characters).line + 1;
            Problem::error(path, format!("line {line}: {}", error.message().trim_end()))
        })?;
        let exclude = |written: &String| {
            let text = written.trim_end_matches('/');
            let pattern = Pattern::new(text.trim_start_matches("./").trim_start_matches('/'))
                .map_err(|error| format!("`{written}` in `excludes`: {}", error.msg))?;
            Ok(Exclude { pattern, anywhere: !text.contains('/') })
        };
        let excludes: Result<_, String> = fields.excludes.iter().map(exclude).collect();
        let absolute = |relative| resolve(folder_of(path), relative);
        Ok(Self {
            path: path.into(),
            excludes: excludes.map_err(|message| Problem::error(path, message))?,
            database: fields.database.map(absolute),
            overrides: Overrides {
                includes: fields.includes.into_iter().map(absolute).collect(),
                definitions: fields.defines.into_iter().map(Definition::Define).collect(),
                target: fields.target,
                unsigned_char: fields.unsigned_char,
                assert_macros: fields.assert_macros,
                analysis: Analysis {
                    engines: fields.engines,
                    call_depth: fields.call_depth,
                    effort: fields.effort,
                    solver: fields.solver,
                    checks: fields.checks,
                },
            },
        })
    }

    /// A note for each include folder that is not there, as after a slip or a wrong code page.
    pub fn missing_folders(&self) -> impl Iterator<Item = Problem> {
        self.overrides.includes.iter().filter(|folder| !folder.is_dir()).map(|folder| {
            let name = folder.strip_prefix(folder_of(&self.path)).unwrap_or(folder).display();
            Problem::note(&self.path, format!("`{name}` in `includes` is not a folder"))
        })
    }

    /// Whether a pattern matches `path` or a folder that holds it.
    pub fn excludes(&self, path: &Path) -> bool {
        let Ok(relative) = path.strip_prefix(folder_of(&self.path)) else { return false };
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        relative.ancestors().filter_map(|it| Some((it, it.file_name()?))).any(|(whole, name)| {
            self.excludes.iter().any(|Exclude { pattern, anywhere }| {
                pattern.matches_path_with(if *anywhere { name.as_ref() } else { whole }, options)
            })
        })
    }
}
