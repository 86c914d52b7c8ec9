//! `compile_commands.json`. Its commands are read for their flags, and never run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::flags::Flags;
use super::sweep::{is_c_source, nearness};
use super::{Problem, folder_of};
use crate::files::{Files, resolve};

#[derive(Deserialize)]
#[serde(expecting = "an object with `directory`, `file`, and `command` or `arguments`")]
struct Entry {
    #[serde(default)]
    directory: PathBuf,
    file: PathBuf,
    command: Option<String>,
    arguments: Option<Vec<String>>,
}

struct Command {
    directory: PathBuf,
    arguments: Vec<String>,
}

/// The first command for each C file.
pub struct Database {
    pub path: PathBuf,
    commands: BTreeMap<PathBuf, Command>,
}

impl Database {
    pub fn read(path: &Path, files: &Files) -> Result<Self, Problem> {
        let invalid = |cause| Problem::error(path, format!("not a compilation database: {cause}"));
        let text = files.text(path).map_err(|error| Problem::unreadable(path, &error))?;
        let entries: Vec<Entry> =
            serde_json::from_str(&text).map_err(|error| invalid(error.to_string()))?;
        let mut commands = BTreeMap::new();
        for entry in entries.into_iter().filter(|entry| is_c_source(&entry.file)) {
            let file = entry.file.display();
            let arguments = match (entry.arguments, entry.command) {
                (Some(arguments), _) => arguments,
                (None, Some(command)) => shlex::split(&command)
                    .ok_or_else(|| invalid(format!("the command for {file} has an open quote")))?,
                (None, None) => {
                    return Err(invalid(format!("{file} has neither `command` nor `arguments`")));
                }
            };
            let directory = resolve(folder_of(path), &entry.directory);
            let file = resolve(&directory, &entry.file);
            commands.entry(file).or_insert(Command { directory, arguments });
        }
        Ok(Self { path: path.into(), commands })
    }

    pub fn sources(&self) -> impl Iterator<Item = &PathBuf> {
        self.commands.keys()
    }

    pub fn lists(&self, file: &Path, files: &Files) -> bool {
        self.command(file, files).is_some()
    }

    /// A file that is not listed, such as a header, borrows the flags of the nearest one that is.
    pub fn flags(&self, file: &Path, files: &Files) -> Option<Flags> {
        let nearest = || self.commands.iter().rev().max_by_key(|(path, _)| nearness(path, file));
        let command = self.command(file, files).or_else(|| Some(nearest()?.1))?;
        Some(Flags::parse(&command.arguments, &command.directory, files))
    }

    fn command(&self, file: &Path, files: &Files) -> Option<&Command> {
        let is_link = |path: &Path| {
            path.file_name() == file.file_name() && files.identity(path) == files.identity(file)
        };
        self.commands.get(file).or_else(|| Some(self.commands.iter().find(|it| is_link(it.0))?.1))
    }
}
