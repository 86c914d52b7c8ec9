//! The flags that say how to solve, for the command and the server alike.

use std::num::NonZero;
use std::time::Duration;

use anyhow::anyhow;
use clap::Args;
use holds_workspace::{Analysis, CallDepth, Effort, SolverName, Solving};

use crate::limits::MOST_TIME_LIMIT_SECONDS;

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub struct SolvingFlags {
    /// Also check for undefined behaviour: bounds, division, overflow, shift, null, all or none
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    checks: Option<Vec<String>>,
    /// The analyses to run, separated by commas: fixpoint, cra, herbrand, execution, bounded-index, arrays, horn [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    engines: Option<Vec<String>>,
    /// How many calls of a stack the fixpoint engine tells apart [default: 2]
    #[arg(long, value_name = "N")]
    call_depth: Option<CallDepth>,
    /// The fixpoint engine's solver [default: tsmp]
    #[arg(long, value_name = "tsmp|tstp")]
    solver: Option<SolverName>,
    /// Try harder: multiply the work budgets and the time limit, by up to 64 [default: 1]
    #[arg(long, value_name = "N")]
    effort: Option<Effort>,
    /// Reuse no earlier result, and keep none
    #[arg(long)]
    no_cache: bool,
    /// How many functions to solve at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Stop solving a function after this long without progress [default: 8]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&it: &f64| it > 0.0);
    let seconds = seconds.ok_or("expected a positive number of seconds")?;
    Ok(Duration::from_secs_f64(seconds.min(MOST_TIME_LIMIT_SECONDS)))
}

impl SolvingFlags {
    pub fn solving(&self) -> Solving {
        let mut solving = Solving { cache: !self.no_cache, ..Solving::default() };
        solving.workers = self.jobs.unwrap_or(solving.workers);
        solving.time_limit = self.time_limit.unwrap_or(solving.time_limit);
        solving
    }

    pub fn analysis(&self) -> anyhow::Result<Analysis> {
        let engines = self.engines.clone().map(TryInto::try_into).transpose();
        let checks = self.checks.clone().map(TryInto::try_into).transpose();
        Ok(Analysis {
            engines: engines.map_err(|cause| anyhow!("--engines: {cause}"))?,
            checks: checks.map_err(|cause| anyhow!("--checks: {cause}"))?,
            call_depth: self.call_depth,
            solver: self.solver,
            effort: self.effort,
        })
    }
}
