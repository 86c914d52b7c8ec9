//! Builds, tests and packages holds. Each task obtains what it needs, and can be run again.

mod checks;
mod installed;
mod neovim;
mod notices;
mod npm;
mod package;
mod project;
mod system;
mod wp;
mod z3;

use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail};
use xshell::cmd;

use checks::Screenshot;
use project::{Profile, Project};

const USAGE: &str = "\
Usage: cargo xtask TASK

  run ARGS...            Build holds and run it, as in `cargo xtask run check FILE`
  build                  Build target/release/holds
  package                Build the VS Code extension and the tarball, in target/
  test                   Run the tests, with those in editors and those of the packages
  vscode [--screenshot]  Run the test in VS Code alone; --screenshot refreshes docs/screenshot.png
  neovim                 Run the test in Neovim alone
  test-packages          Run the tests of the extension's server and the tarball alone
  test-install           Test `cargo install --git` of the last commit, against the system's Z3
  gcc [PROGRAMS [SEED]]  Compare with gcc on generated programs (10000 of them, from seed 0)
  wp PATH...             Measure how many inserted annotations Frama-C proves, in C files or folders
  bench NAME ARGS...     Run a benchmark; `cargo xtask bench --help` lists them
  lint                   Run rustfmt, clippy, ESLint, Prettier and tsc
  z3                     Only obtain the pinned Z3, after which plain `cargo` commands work
  missing-packages       List the Debian packages that the tests need and this machine lacks";

/// `holds check` keeps 1 for a check that does not hold.
const COULD_NOT_RUN: u8 = 2;

const CACHE_VARIABLE: &str = "HOLDS_CACHE_DIR";

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let outcome = Project::open().and_then(|project| match arguments.split_first() {
        Some((task, rest)) if task == "run" => run(&project, rest),
        Some((task, rest)) if task == "bench" => bench(&project, rest).map(|()| ExitCode::SUCCESS),
        _ => {
            let words: Vec<_> = arguments.iter().map(|word| word.to_str().unwrap_or("?")).collect();
            perform(&project, &words).map(|()| ExitCode::SUCCESS)
        }
    });
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(COULD_NOT_RUN)
    })
}

fn perform(project: &Project, words: &[&str]) -> Result<()> {
    match words {
        [] | ["help" | "--help" | "-h"] => println!("{USAGE}"),
        ["build"] => println!("{}", project.build(Profile::Release)?.display()),
        ["package"] => {
            let built = package::both(project, &project.build(Profile::Release)?, &project.target)?;
            println!("For VS Code:   code --install-extension {}", built.vsix.display());
            println!("For a command: tar -xf {}", built.tarball.display());
        }
        ["test"] => checks::all_tests(project)?,
        ["vscode"] => checks::vscode_alone(project, Screenshot::Keep)?,
        ["vscode", "--screenshot"] => checks::vscode_alone(project, Screenshot::Refresh)?,
        ["neovim"] => neovim::test(project, &project.build(Profile::Debug)?)?,
        ["test-packages"] => drop(checks::packages(project, &project.build(Profile::Debug)?)?),
        ["test-install"] => installed::by_cargo(project)?,
        ["gcc", numbers @ ..] if numbers.len() <= 2 => {
            let number = |index: usize, default: u64| {
                numbers.get(index).map_or(Ok(default), |word| {
                    word.parse().with_context(|| format!("`{word}` is not a whole number"))
                })
            };
            checks::compare_with_gcc(project, number(0, 10_000)?, number(1, 0)?)?;
        }
        ["wp", paths @ ..] if !paths.is_empty() => wp::measure(project, paths)?,
        ["lint"] => checks::lint(project)?,
        ["z3"] => z3::obtain(project)?,
        ["missing-packages"] => println!("{}", system::missing(&system::FOR_TESTS).join(" ")),
        _ => bail!("`{}` is not a task\n\n{USAGE}", words.join(" ")),
    }
    Ok(())
}

/// Runs in the caller's folder, and ends with the status of holds.
fn run(project: &Project, arguments: &[std::ffi::OsString]) -> Result<ExitCode> {
    let arguments = arguments.strip_prefix(&["--".into()]).unwrap_or(arguments);
    let mut command = Command::new(project.build(Profile::Release)?);
    // .cargo/config.toml empties it, for the tests.
    if std::env::var_os(CACHE_VARIABLE).is_some_and(|it| it.is_empty()) {
        command.env_remove(CACHE_VARIABLE);
    }
    let status = command.args(arguments).status()?;
    Ok(ExitCode::from(status.code().with_context(|| format!("holds ended with {status}"))? as u8))
}

fn bench(project: &Project, arguments: &[std::ffi::OsString]) -> Result<()> {
    z3::obtain(project)?;
    let bench = cmd!(project.shell, "cargo bench --quiet --package holds --bench bench --");
    Ok(bench.args(arguments).env("HOLDS_BENCH_FOLDER", std::env::current_dir()?).quiet().run()?)
}
