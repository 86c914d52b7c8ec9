//! `holds annotate`: contracts and loop annotations in ACSL, as a diff or written into the files.
//!
//! A file is replaced whole or not at all, and only if it still has the text that was analysed.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use clap::Args;
use holds_workspace::{Location, Status, rewritten};
use similar::TextDiff;

use super::program::ProgramFlags;
use super::{Format, print, report_error};
use crate::editing::{Change, Text};
use crate::wording;

#[derive(Args)]
pub struct AnnotateCommand {
    /// C files, folders, or a compile_commands.json
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change the files, and print no diff
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    program: ProgramFlags,
}

impl AnnotateCommand {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let Some((snapshot, files, places)) = self.program.analyse(&self.paths, false)? else {
            return Ok(crate::REFUSED.into());
        };
        let mut status = ExitCode::SUCCESS;
        for file in &files {
            let functions = snapshot.in_file(file).functions;
            for function in &functions {
                if let Status::Skipped(reason) = function.status() {
                    let place = places.short(&function.locate(function.source().name));
                    eprintln!("note: {place}: {}", wording::skipped(function.name(), reason));
                }
            }
            let Some(at) = functions.first().map(|it| it.locate(it.source().name)) else {
                continue;
            };
            let Some(edit) = Text::around(&at).all_annotations(&functions) else { continue };
            let name = places.name(at.path);
            if !self.write {
                // Styles would be stripped from the user's own text too, so it goes out as it is.
                print(Format::Json, &diff(&name, at.text, &edit.changes))?;
            } else if let Err(error) = write(&at, &edit.changes) {
                report_error(&format!("{name} is left as it was: {error:#}"));
                status = crate::REFUSED.into();
            } else {
                print(Format::Text, &format!("annotated {name}\n"))?;
            }
        }
        Ok(status)
    }
}

fn diff(name: &str, old: &str, changes: &[Change]) -> String {
    let (mut new, mut end) = (String::new(), 0);
    for change in changes {
        new.extend([&old[end..change.range.start], &change.text]);
        end = change.range.end;
    }
    new += &old[end..];
    TextDiff::from_lines(old, &new).unified_diff().header(name, name).to_string()
}

fn write(at: &Location, changes: &[Change]) -> anyhow::Result<()> {
    let path = at.file.path();
    let permissions = fs::metadata(path)?.permissions();
    ensure!(!permissions.readonly(), "it is read-only");
    let changes = changes.iter().map(|it| (it.range.clone(), &*it.text));
    let bytes = rewritten(&fs::read(path)?, at.text, changes)?;
    let mut new = tempfile::NamedTempFile::new_in(path.parent().context("it has no folder")?)?;
    new.write_all(&bytes)?;
    new.as_file().set_permissions(permissions)?;
    new.as_file().sync_all()?;
    new.persist(path)?;
    Ok(())
}
