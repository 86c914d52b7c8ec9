//! The flags that say how to solve, for the command and the server alike.

use std::num::NonZero;
use std::time::Duration;

use clap::Args;
use holds_engines::Engine;
use holds_workspace::Solving;

/// Above any useful limit, and low enough to add to the clock.
const MOST_SECONDS: f64 = 1e6;

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub struct SolvingFlags {
    /// The analyses to run, separated by commas [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = engine)]
    engines: Vec<Engine>,
    /// Reuse no earlier result
    #[arg(long)]
    no_cache: bool,
    /// How many functions to solve at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Stop solving a function after this long without progress [default: 8]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
}

fn engine(name: &str) -> Result<Engine, String> {
    Engine::ALL.into_iter().find(|engine| engine.name() == name.trim()).ok_or_else(|| {
        format!("no such engine; this version has: {}", Engine::ALL.map(Engine::name).join(", "))
    })
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&it: &f64| it > 0.0);
    let seconds = seconds.ok_or("expected a positive number of seconds")?;
    Ok(Duration::from_secs_f64(seconds.min(MOST_SECONDS)))
}

impl SolvingFlags {
    pub fn solving(&self) -> Solving {
        let mut solving = Solving { cache: !self.no_cache, ..Solving::default() };
        solving.workers = self.jobs.unwrap_or(solving.workers);
        solving.time_limit = self.time_limit.unwrap_or(solving.time_limit);
        if !self.engines.is_empty() {
            solving.engines = self.engines.iter().copied().collect();
        }
        solving
    }
}
