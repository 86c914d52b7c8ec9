//! The baseline as it is stored. A file is read in full or refused, and replaced in one step.

use std::io::{self, Write};
use std::path::Path;
use std::{fs, process};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value;

const VERSION: u64 = 1;

#[derive(Deserialize, Serialize)]
struct Stored {
    version: u64,
    findings: Vec<Entry>,
}

/// One check. The order of the fields is that of the entries in a file.
#[derive(PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    /// Relative to the baseline's folder.
    pub file: String,
    pub function: String,
    pub kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub callee: Option<String>,
    pub text: String,
    pub verdict: Standing,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    Unknown,
    Fails,
}

pub fn read(path: &Path) -> Result<Vec<Entry>> {
    ensure!(fs::metadata(path).context("cannot be read")?.is_file(), "is not a regular file");
    let bytes = fs::read(path).context("cannot be read")?;
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let damaged = "is damaged, or is not a baseline";
    // Another version may have another shape, which is no damage.
    let value: Value = serde_json::from_slice(bytes).context(damaged)?;
    if let Some(version) = value["version"].as_u64().filter(|&it| it != VERSION) {
        bail!("has version {version}, and this holds reads version {VERSION}");
    }
    Ok(serde_json::from_slice::<Stored>(bytes).context(damaged)?.findings)
}

pub fn write(path: &Path, mut findings: Vec<Entry>) -> io::Result<()> {
    findings.sort();
    let text = serde_json::to_string_pretty(&Stored { version: VERSION, findings })? + "\n";
    let mut partial = path.as_os_str().to_owned();
    partial.push(format!(".{}.partial", process::id()));
    let mut file = fs::File::create_new(&partial)?;
    let written = file.write_all(text.as_bytes()).and_then(|()| fs::rename(&partial, path));
    written.inspect_err(|_| drop(fs::remove_file(&partial)))
}
