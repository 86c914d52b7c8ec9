//! The `holds` binary: the command line, the language server, and how results are worded.

mod cli;
mod editing;
mod limits;
mod lsp;
mod reproducer;
mod wording;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// The command could not run.
const REFUSED: u8 = 2;

/// Terms are small and short-lived, and the system's allocator is slow at those.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Shows what holds in C code: function summaries, loop invariants and a verdict on every assert.
#[derive(Parser)]
#[command(name = "holds", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Check the asserts in C files, folders or a compilation database
    #[command(after_help = "Exit status: 0 every check holds or is in the baseline, 1 some other \
        check fails or is unknown, 2 the command could not run.")]
    Check(Box<cli::CheckCommand>),
    /// Explain the verdicts on a line: what is known, where precision was lost, what would help
    Explain(Box<cli::ExplainCommand>),
    /// Add contracts and loop annotations in ACSL to C files, as a diff or with --write
    Annotate(Box<cli::AnnotateCommand>),
    /// Show which call stacks reach a line, and with what values
    Stacks(Box<cli::StacksCommand>),
    /// Show the Z3 in use, and the flags and headers with which files are read
    #[command(after_help = "Exit status: 0 all is in place, 1 a header is missing, \
        2 `holds check` could not run.")]
    Doctor(Box<cli::DoctorCommand>),
    /// Print a shell's completion script
    Completions(cli::CompletionsCommand),
    /// Serve the Language Server Protocol on stdin and stdout
    Lsp {
        /// Some clients pass this to every server.
        #[arg(long, hide = true)]
        stdio: bool,
        #[command(flatten)]
        solving: cli::SolvingFlags,
    },
    #[command(name = holds_workspace::WORKER_SUBCOMMAND, hide = true)]
    Worker,
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let run = move || match command {
        Command::Check(check) => check.run(),
        Command::Explain(explain) => explain.run(),
        Command::Annotate(annotate) => annotate.run(),
        Command::Stacks(stacks) => stacks.run(),
        Command::Doctor(doctor) => doctor.run(),
        Command::Completions(completions) => completions.run(&Arguments::command()),
        Command::Lsp { solving, .. } => lsp::serve(solving.solving(), solving.analysis()?),
        Command::Worker => Ok(holds_workspace::serve_jobs().map(|()| ExitCode::SUCCESS)?),
    };
    let thread = holds_workspace::spawn("main", run).map_err(anyhow::Error::from);
    match thread.and_then(|thread| thread.join().unwrap_or(Ok(REFUSED.into()))) {
        Ok(status) => status,
        Err(error) => {
            cli::report_error(&format!("{error:#}"));
            REFUSED.into()
        }
    }
}
