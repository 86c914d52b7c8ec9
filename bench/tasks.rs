//! How many labelled programs holds and Frama-C Eva each decide, and in what time.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};
use regex_lite::Regex;
use serde_json::Value;

use crate::{cost, header, holds, percentile, row, seconds};

const TIME_LIMIT: Duration = Duration::from_secs(20);
const EVA_FLAGS: &str = "-machdep gcc_x86_64 -eva -eva-precision 5 -eva-initialized-locals \
                         -eva-unroll-recursive-calls 30 -eva-no-print";

#[derive(clap::Args)]
pub struct Tasks {
    /// On each line a program's path from this file's folder, a tab, and `safe` or `unsafe`
    list: PathBuf,
    /// Keep to the programs in these folders
    suites: Vec<String>,
    /// One row for each: `all`, a value of `holds check --engines`, or `eva`
    #[arg(long = "tool", default_values = ["all", "eva"])]
    tools: Vec<String>,
}

/// Whether the program is safe, if the tool says.
type Answer = (Option<bool>, Duration);

impl Tasks {
    pub fn run(self) -> Result<()> {
        let list = fs::read_to_string(&self.list).context("cannot read the list")?;
        let is_wanted = |name: &str| {
            self.suites.is_empty() || self.suites.iter().any(|it| Path::new(name).starts_with(it))
        };
        let tasks = list.lines().filter_map(|it| it.split_once('\t')).filter(|it| is_wanted(it.0));
        let tasks = tasks.map(|(name, label)| (self.list.with_file_name(name), label == "safe"));
        let tasks = Vec::from_iter(tasks);
        header(&["tool", "proved", "refuted", "wrong", "median time", "total time"]);
        for tool in &self.tools {
            let ask = |task| if tool == "eva" { by_eva(task) } else { by_holds(task, tool) };
            let answers = tasks.iter().map(|it| ask(&it.0)).collect::<Result<Vec<_>>>()?;
            let count = |label: bool, answer: bool| {
                let pairs = tasks.iter().zip(&answers);
                pairs.filter(|(task, it)| task.1 == label && it.0 == Some(answer)).count()
            };
            let right = |label| {
                format!(
                    "{} of {}",
                    count(label, label),
                    tasks.iter().filter(|it| it.1 == label).count()
                )
            };
            let times = Vec::from_iter(answers.iter().map(|it| it.1));
            row(&[
                tool.clone(),
                right(true),
                right(false),
                (count(true, false) + count(false, true)).to_string(),
                seconds(percentile(&times, 50)),
                seconds(times.iter().sum()),
            ]);
        }
        Ok(())
    }
}

fn by_holds(task: &Path, engines: &str) -> Result<Answer> {
    let mut command = holds();
    command.args(["check", "--format", "json", "--no-cache", "--entry", "main"]).arg(task);
    command.args((engines != "all").then(|| format!("--engines={engines}")));
    let cost = cost::of(&mut command, TIME_LIMIT)?;
    let report: Value = serde_json::from_str(&cost.output).unwrap_or_default();
    let checks = report["checks"].as_array().map_or(&[][..], |it| it);
    let answer = match checks.iter().any(|it| it["verdict"] == "fails") {
        true => Some(false),
        false => (cost.status == Some(0) && !checks.is_empty()).then_some(true),
    };
    Ok((answer, cost.wall))
}

/// Eva refutes nothing. It proves a program if it finds that no run gets to the error.
fn by_eva(task: &Path) -> Result<Answer> {
    let folder = tempfile::tempdir()?;
    // With this in place of the system's header, `assert` stays a call.
    fs::write(folder.path().join("assert.h"), "")?;
    let mut expand = Command::new("gcc");
    expand.args(["-E", "-P", "-w", "-I"]).arg(folder.path()).arg(task);
    let expanded = folder.path().join("task.i");
    fs::write(&expanded, with_definitions(&cost::of(&mut expand, TIME_LIMIT)?.output)?)?;
    let mut eva = Command::new("frama-c");
    let cost = cost::of(eva.args(EVA_FLAGS.split(' ')).arg(expanded), TIME_LIMIT)?;
    let is_proved = cost.status == Some(0) && !cost.output.contains("Frama_C_show_each_failure:");
    Ok((is_proved.then_some(true), cost.wall))
}

/// Gives the checks that the program only declares a meaning that Eva understands.
fn with_definitions(program: &str) -> Result<String> {
    let prototypes = Regex::new(r"(extern\s+)?void\s+__VERIFIER_(assert|assume|error)\b[^;{]*;")?;
    let mut text =
        "void __VERIFIER_error(void) { Frama_C_show_each_failure(1); while (1); }\n".to_owned();
    let (stop, fail) = ("while (1);", "__VERIFIER_error();");
    for (name, otherwise) in
        [("__VERIFIER_assume", stop), ("__VERIFIER_assert", fail), ("assert", fail)]
    {
        if !Regex::new(&format!(r"\b{name}\s*\(\s*int\b[^()]*\)\s*\{{"))?.is_match(program) {
            text += &format!("void {name}(int holds) {{ if (!holds) {otherwise} }}\n");
        }
    }
    Ok(text + &prototypes.replace_all(program, ""))
}
