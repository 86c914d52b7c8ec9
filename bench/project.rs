//! What holds finds in a code base, what that costs cold, and what it costs from the cache.

use std::ffi::OsString;
use std::time::Duration;

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::{cost, header, holds, row, seconds};

const VERDICTS: [&str; 5] = ["proved", "unreachable", "precondition", "unknown", "fails"];

#[derive(clap::Args)]
pub struct Project {
    /// The arguments of `holds check`
    #[arg(required = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

impl Project {
    pub fn run(self) -> Result<()> {
        let cache = tempfile::tempdir()?;
        let check = |format: &str| {
            let mut command = holds();
            command.args(["check", "--format", format]).args(&self.arguments);
            let cost = cost::of(command.env("HOLDS_CACHE_DIR", cache.path()), Duration::MAX)?;
            ensure!(matches!(cost.status, Some(0 | 1)), "holds ended with {:?}", cost.status);
            Ok(cost)
        };
        let (cold, warm) = (check("text")?, check("text")?);
        let sources = self.arguments.iter().flat_map(std::fs::read);
        let lines: usize = sources.map(|it| it.iter().filter(|&&it| it == b'\n').count()).sum();
        header(&["lines", "cold", "CPU", "lines a second", "memory", "from the cache", "ratio"]);
        row(&[
            lines.to_string(),
            seconds(cold.wall),
            seconds(cold.cpu),
            format!("{:.0}", lines as f64 / cold.wall.as_secs_f64()),
            format!("{} MB", cold.megabytes),
            seconds(warm.wall),
            format!("{:.0}", cold.wall.div_duration_f64(warm.wall)),
        ]);
        // Only this format has "called with", which the runs above did not work out.
        let json = check("json")?;
        header(&["then as JSON", "memory"]);
        row(&[seconds(json.wall), format!("{} MB", json.megabytes)]);
        findings(&serde_json::from_str(&json.output)?);
        Ok(())
    }
}

fn findings(report: &Value) {
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let shares = |all: &[Value], tests: &[&dyn Fn(&Value) -> bool]| {
        let share = |test: &&dyn Fn(&Value) -> bool| {
            let count = all.iter().filter(|it| test(it)).count();
            format!("{:.1}%", 100.0 * count as f64 / all.len().max(1) as f64)
        };
        row(&Vec::from_iter([all.len().to_string()].into_iter().chain(tests.iter().map(share))));
    };
    let has_fact = |function: &Value| {
        let loops = list(&function["loops"]);
        let lists = [&function["requires"], &function["ensures"]].into_iter();
        lists.chain(loops.iter().map(|it| &it["invariants"])).any(|it| !list(it).is_empty())
    };
    header(&["functions", "lowered", "analysed", "with a fact"]);
    shares(
        &list(&report["functions"]),
        &[&|it| it["status"] != "skipped", &|it| it["status"] == "analysed", &has_fact],
    );
    header(&[&["checks"], &VERDICTS[..]].concat());
    let tests = VERDICTS.map(|verdict| move |it: &Value| it["verdict"] == verdict);
    shares(&list(&report["checks"]), &Vec::from_iter(tests.iter().map(|it| it as _)));
}
