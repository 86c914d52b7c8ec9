//! Measures holds beside a peer in the same run, and prints Markdown. docs/measurements.md has the
//! methods. `HOLDS_BINARY` names another build to measure.

mod client;
mod cost;
mod edits;
mod project;
mod scale;
mod tasks;
mod typing;

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
enum Benchmark {
    /// Count answers to labelled programs, beside Frama-C Eva
    Tasks(tasks::Tasks),
    /// Check a code base cold, and again from the cache
    Project(project::Project),
    /// Type in a file over LSP, beside clangd
    Typing(typing::Typing),
    /// Check generated code of two sizes
    Scale(scale::Scale),
    /// Watch memory over many edits
    Edits(edits::Edits),
}

fn main() -> anyhow::Result<()> {
    // Cargo adds this flag, and starts a benchmark in its package's folder.
    let benchmark = Benchmark::parse_from(std::env::args_os().filter(|it| it != "--bench"));
    if let Some(folder) = std::env::var_os("HOLDS_BENCH_FOLDER") {
        std::env::set_current_dir(folder)?;
    }
    match benchmark {
        Benchmark::Tasks(it) => it.run(),
        Benchmark::Project(it) => it.run(),
        Benchmark::Typing(it) => it.run(),
        Benchmark::Scale(it) => it.run(),
        Benchmark::Edits(it) => it.run(),
    }
}

fn holds() -> Command {
    let other = std::env::var_os("HOLDS_BINARY").map(PathBuf::from);
    Command::new(other.unwrap_or(env!("CARGO_BIN_EXE_holds").into()))
}

/// The least of the times that `percent` of them do not exceed.
fn percentile(times: &[Duration], percent: usize) -> Duration {
    let mut times = times.to_vec();
    times.sort();
    times.get((times.len() * percent).div_ceil(100).saturating_sub(1)).copied().unwrap_or_default()
}

fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

fn header(names: &[&str]) {
    println!("\n| {} |\n|{}", names.join(" | "), "---|".repeat(names.len()));
}

fn seconds(time: Duration) -> String {
    match time.as_secs_f64() {
        time if time < 0.01 => format!("{:.1} ms", 1e3 * time),
        time if time < 1.0 => format!("{:.0} ms", 1e3 * time),
        time => format!("{time:.1} s"),
    }
}
