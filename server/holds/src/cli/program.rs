//! The flags that say what the program is, and the analysis that every command starts with.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use clap::{Args, ValueEnum};
use holds_syntax::Definition;
use holds_workspace::{Identity, Overrides, Refusal, Request, Snapshot, TargetName, resolve};

use super::places::Places;
use super::progress::Progress;
use super::{SolvingFlags, report_error};

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// 64-bit long and pointers
    Lp64,
    /// 32-bit long and pointers
    Ilp32,
}

#[derive(Args)]
pub struct ProgramFlags {
    /// Judge only what this function reaches, as a whole program
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,

    /// Search this folder for headers
    #[arg(short = 'I', value_name = "DIR", help_heading = "Compilation")]
    includes: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]", help_heading = "Compilation")]
    defines: Vec<String>,
    /// Undefine a macro, after every -D
    #[arg(short = 'U', value_name = "NAME", help_heading = "Compilation")]
    undefines: Vec<String>,
    /// The sizes of long and pointers [default: the project's, else lp64]
    #[arg(long, value_enum, ignore_case = true, help_heading = "Compilation")]
    target: Option<Target>,
    /// Plain char is unsigned
    #[arg(long, help_heading = "Compilation")]
    unsigned_char: bool,
    /// Check this macro like assert, however the build defines it
    #[arg(long = "assert-macro", value_name = "NAME", value_delimiter = ',')]
    #[arg(help_heading = "Compilation")]
    assert_macros: Vec<String>,

    #[command(flatten)]
    pub solving: SolvingFlags,
}

pub fn current_folder() -> anyhow::Result<PathBuf> {
    std::env::current_dir().context("cannot find the current folder")
}

impl ProgramFlags {
    /// The results, and the files that `paths` stand for. None once problems have been reported.
    pub fn analyse(
        &self,
        paths: &[PathBuf],
        wants_verdicts: bool,
    ) -> anyhow::Result<Option<(Snapshot, Vec<Identity>, Places)>> {
        let here = current_folder()?;
        let places = Places::new(&here, paths);
        let request = self.request(&here, paths, wants_verdicts)?;
        let progress = Progress::start();
        let outcome =
            holds_workspace::check(request, move |done, known| progress.show(done, known));
        match outcome {
            Ok((snapshot, files)) => Ok(Some((snapshot, files, places))),
            Err(Refusal::UnknownEntry(name)) => bail!("--entry: no function `{name}` is defined"),
            Err(Refusal::Problems(problems)) => {
                for problem in problems {
                    report_error(&format!("{}: {}", places.name(&problem.path), problem.message));
                }
                Ok(None)
            }
        }
    }

    pub fn request(
        &self,
        here: &Path,
        paths: &[PathBuf],
        wants_verdicts: bool,
    ) -> anyhow::Result<Request> {
        let absolute = |paths: &[PathBuf]| paths.iter().map(|path| resolve(here, path)).collect();
        let defines = self.defines.iter().cloned().map(Definition::Define);
        let undefines = self.undefines.iter().cloned().map(Definition::Undefine);
        let solving = self.solving.solving();
        let overrides = Overrides {
            includes: absolute(&self.includes),
            definitions: defines.chain(undefines).collect(),
            target: self.target.map(|target| match target {
                Target::Lp64 => TargetName::Lp64,
                Target::Ilp32 => TargetName::Ilp32,
            }),
            unsigned_char: self.unsigned_char.then_some(true),
            assert_macros: self.assert_macros.clone(),
            analysis: self.solving.analysis()?,
        };
        Ok(Request {
            paths: absolute(paths),
            overrides,
            entry: self.entry.clone(),
            solving,
            wants_verdicts,
        })
    }
}
