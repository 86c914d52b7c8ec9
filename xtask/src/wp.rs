//! Measures how much of what `holds annotate` inserts Frama-C's WP proves.

use anyhow::{Context, Result};
use xshell::cmd;

use crate::project::Project;
use crate::{system, z3};

/// `paths` are C files and folders, as seen from the caller's folder.
pub fn measure(project: &Project, paths: &[&str]) -> Result<()> {
    system::require(&system::FOR_WP)?;
    z3::obtain(project)?;
    let found = |path| std::fs::canonicalize(path).with_context(|| format!("cannot find {path}"));
    let paths = paths.iter().map(found).collect::<Result<Vec<_>>>()?;
    cmd!(project.shell, "cargo test --workspace --test wp -- --ignored --nocapture")
        .env("HOLDS_PROGRAMS", std::env::join_paths(paths)?)
        .run()?;
    Ok(())
}
