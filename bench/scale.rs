//! How time and memory grow with the size of one linked program.

use std::fs;
use std::time::Duration;

use anyhow::{Result, ensure};

use crate::cost::{self, Cost};
use crate::{header, holds, row, seconds};

/// `@` is a module's number and `$` that of an earlier one, so no two modules share a summary.
const MODULE: &str = include_str!("module.c");
const FACTOR: usize = 10;

#[derive(clap::Args)]
pub struct Scale {
    /// How many modules the smaller program has
    #[arg(default_value = "40")]
    modules: usize,
}

impl Scale {
    pub fn run(self) -> Result<()> {
        header(&["layout", "lines", "time", "memory", "ten times the lines", "time", "memory"]);
        for (layout, per_file) in [("10 modules to a file", 10), ("one file", usize::MAX)] {
            let small = check(self.modules, per_file)?;
            let large = check(FACTOR * self.modules, per_file)?;
            let lines = self.modules * MODULE.lines().count();
            row(&[
                layout.into(),
                lines.to_string(),
                seconds(small.wall),
                format!("{} MB", small.megabytes),
                (FACTOR * lines).to_string(),
                format!("× {:.1}", large.wall.div_duration_f64(small.wall)),
                format!("× {:.1}", large.megabytes as f64 / small.megabytes as f64),
            ]);
        }
        Ok(())
    }
}

fn check(modules: usize, per_file: usize) -> Result<Cost> {
    let folder = tempfile::tempdir()?;
    let module =
        |it: usize| MODULE.replace('@', &it.to_string()).replace('$', &(it / 2).to_string());
    for (index, file) in Vec::from_iter((1..=modules).map(module)).chunks(per_file).enumerate() {
        fs::write(folder.path().join(format!("part{index}.c")), file.concat())?;
    }
    let cost = cost::of(holds().args(["check", "--no-cache"]).arg(folder.path()), Duration::MAX)?;
    ensure!(matches!(cost.status, Some(0 | 1)), "holds ended with {:?}", cost.status);
    Ok(cost)
}
