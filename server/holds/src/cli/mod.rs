//! `holds check`: the analysis in a terminal or a script.

mod json;
mod places;
mod solving;
mod text;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail};
use clap::{Args, ValueEnum};
use holds_syntax::Definition;
use holds_workspace::{Overrides, Refusal, Request, TargetName, resolve};

use self::places::Places;
pub use self::solving::SolvingFlags;
use crate::wording::is_unknown;

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// 64-bit long and pointers
    Lp64,
    /// 32-bit long and pointers
    Ilp32,
}

#[derive(Args)]
pub struct Check {
    /// C files, folders, or a compile_commands.json
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Also print each function's facts, its loop invariants and the checks that hold
    #[arg(long)]
    facts: bool,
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
    solving: SolvingFlags,
}

impl Check {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let here = std::env::current_dir().context("cannot find the current folder")?;
        let places = Places::new(&here, &self.paths);
        let (snapshot, files) = match holds_workspace::check(self.request(&here)) {
            Ok(found) => found,
            Err(Refusal::UnknownEntry(name)) => bail!("--entry: no function `{name}` is defined"),
            Err(Refusal::Problems(problems)) => {
                for problem in problems {
                    report_error(&format!("{}: {}", places.name(&problem.path), problem.message));
                }
                return Ok(crate::REFUSED.into());
            }
        };
        let results = snapshot.with_headers(&files);
        let written = match self.format {
            Format::Json => {
                writeln!(io::stdout(), "{}", json::render(&snapshot, &results, &places))
            }
            Format::Text => {
                let text = text::render(&snapshot, &results, &places, self.facts);
                anstream::stdout().write_all(text.as_bytes())
            }
        };
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(error).context("cannot write the results")
            }
            _ => Ok(u8::from(results.checks.iter().any(|it| is_unknown(&it.verdict))).into()),
        }
    }

    fn request(&self, here: &Path) -> Request {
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
        };
        Request { paths: absolute(&self.paths), overrides, entry: self.entry.clone(), solving }
    }
}

pub fn report_error(message: &str) {
    anstream::stderr().write_all(text::error(message).as_bytes()).ok();
}
