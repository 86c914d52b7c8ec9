//! `--reproducers`: a C file for each check that fails.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use anyhow::Context;
use holds_workspace::Results;

use crate::reproducer::{MARK, Reproducer};

/// Each check's file, in their order. Only a file that holds wrote is overwritten.
pub fn write(results: &Results, folder: &Path) -> anyhow::Result<Vec<Option<String>>> {
    let mut taken = HashSet::new();
    let files = results.checks.iter().map(|check| {
        let Some(reproducer) = Reproducer::of(check) else { return Ok(None) };
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        let is_free = |name: &String| {
            let path = folder.join(name);
            let is_own = || fs::read(&path).is_ok_and(|it| it.starts_with(MARK.as_bytes()));
            (path.symlink_metadata().is_err() || is_own()) && taken.insert(name.clone())
        };
        let name = reproducer.names().find(is_free).expect("the names never end");
        let path = folder.join(&name);
        fs::write(&path, reproducer.text(&name))
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Some(path.display().to_string()))
    });
    files.collect()
}
