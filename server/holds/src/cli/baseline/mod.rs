//! The checks that fail or are unknown and have been accepted, so that only new ones stop a build.
//!
//! An entry accepts one check with its signature, and no worse a verdict than its own. No verdict
//! changes.

mod format;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use holds_workspace::{Check, Identity, Results, Verdict, resolve};

use self::format::{Entry, Standing};
use super::finding::{self, Signature};
use crate::wording::is_outstanding;

#[derive(Args)]
pub struct BaselineFlags {
    /// Accept the checks that this file lists, so that only new ones are errors
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Accept every check that fails or is unknown now, and list them in this file
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    write_baseline: Option<PathBuf>,
}

pub struct Baseline {
    /// As the user wrote it.
    name: String,
    /// Absolute, and through no link.
    path: PathBuf,
    entries: Vec<Entry>,
    is_rewritten: bool,
}

pub struct Acceptance {
    /// Indexed like the checks.
    pub accepted: Vec<bool>,
    /// How many entries for the checked files accept nothing.
    pub stale: usize,
    pub baseline: String,
}

impl BaselineFlags {
    /// Called before the analysis, so that a bad file costs no wait.
    pub fn open(&self) -> Result<Option<Baseline>> {
        let Some(written) = self.baseline.as_ref().or(self.write_baseline.as_ref()) else {
            return Ok(None);
        };
        let name = written.display().to_string();
        let absolute = std::path::absolute(written).context("cannot find the baseline")?;
        let path = Identity::of(&absolute).path().to_owned();
        let is_rewritten = self.write_baseline.is_some();
        let is_blank = || path.metadata().map_or(true, |it| it.is_file() && it.len() == 0);
        let entries = if !is_rewritten {
            format::read(&path).with_context(|| format!("--baseline {name}"))?
        } else if is_blank() {
            let has_folder = path.parent().is_some_and(Path::is_dir);
            ensure!(has_folder, "--write-baseline {name}: its folder does not exist");
            Vec::new()
        } else {
            format::read(&path)
                .with_context(|| format!("--write-baseline leaves {name} as it is"))?
        };
        Ok(Some(Baseline { name, path, entries, is_rewritten }))
    }
}

impl Baseline {
    /// `files` are those that were asked for. The entries of files that were not checked are
    /// neither stale nor dropped.
    pub fn apply(mut self, results: &Results, files: &[Identity]) -> Result<Acceptance> {
        let with_functions = results.functions.iter().map(|it| it.locate(it.source().name).file);
        let with_checks = results.checks.iter().map(|it| it.location.file);
        let checked: BTreeSet<_> = files.iter().chain(with_functions).chain(with_checks).collect();
        let entries = std::mem::take(&mut self.entries).into_iter();
        let (own, others): (Vec<_>, Vec<_>) = entries
            .map(|entry| (Identity::of(&resolve(self.folder(), &entry.file)), entry))
            .partition(|(file, _)| checked.contains(file) || !file.path().exists());
        if !self.is_rewritten {
            let (accepted, stale) = matched(own, &results.checks);
            return Ok(Acceptance { accepted, stale, baseline: self.name });
        }
        let current = results.checks.iter().filter_map(|check| self.entry(check));
        format::write(&self.path, others.into_iter().map(|it| it.1).chain(current).collect())
            .with_context(|| format!("--write-baseline {}: cannot be written", self.name))?;
        let accepted = results.checks.iter().map(is_outstanding).collect();
        Ok(Acceptance { accepted, stale: 0, baseline: self.name })
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    fn entry(&self, check: &Check) -> Option<Entry> {
        let (kind, callee) = finding::kind(check);
        Some(Entry {
            verdict: standing(check)?,
            file: relative(self.folder(), check.location.file.path()).display().to_string(),
            function: check.function.into(),
            kind: kind.into(),
            callee: callee.map(String::from),
            text: check.text.into(),
        })
    }
}

fn standing(check: &Check) -> Option<Standing> {
    is_outstanding(check).then_some(match check.verdict {
        Verdict::Fails(_) => Standing::Fails,
        _ => Standing::Unknown,
    })
}

/// Which checks the entries accept, and how many entries are left over.
fn matched(entries: Vec<(Identity, Entry)>, checks: &[Check]) -> (Vec<bool>, usize) {
    let mut unused: BTreeMap<_, usize> = BTreeMap::new();
    for (file, it) in entries {
        let signature = Signature::new(&it.function, &it.kind, it.callee.as_deref(), &it.text);
        *unused.entry((file, signature, it.verdict)).or_default() += 1;
    }
    let mut accepted = vec![false; checks.len()];
    // An entry for a failure is spent on an unknown check only if no failure needs it.
    let (unknown, fails) = (Standing::Unknown, Standing::Fails);
    for (now, listed) in [(fails, fails), (unknown, unknown), (unknown, fails)] {
        for (check, is_accepted) in checks.iter().zip(&mut accepted) {
            if !*is_accepted && standing(check) == Some(now) {
                let key = (check.location.file.clone(), Signature::of(check), listed);
                if let Some(left @ 1..) = unused.get_mut(&key) {
                    *left -= 1;
                    *is_accepted = true;
                }
            }
        }
    }
    (accepted, unused.values().sum())
}

fn relative(folder: &Path, file: &Path) -> PathBuf {
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| std::path::Component::ParentDir);
    up.chain(file.components().skip(shared)).collect()
}

impl Acceptance {
    /// The line that follows the tally.
    pub fn summary(&self, results: &Results) -> String {
        let accepted = self.accepted.iter().filter(|&&it| it).count();
        let new = results.checks.iter().filter(|it| is_outstanding(it)).count() - accepted;
        let stale = match self.stale {
            0 => String::new(),
            1 => "; --write-baseline would drop 1 entry that is no longer needed".into(),
            many => {
                format!("; --write-baseline would drop {many} entries that are no longer needed")
            }
        };
        format!("{accepted} accepted by {}, {new} new{stale}\n", self.baseline)
    }
}
