//! Replays the same typing on holds and on clangd, and times their answers.
//!
//! In each of some evenly spaced functions, an assert is typed key by key, and then a number in the
//! function is changed. The last key and the change are timed. Both are then undone.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use regex_lite::Regex;
use serde_json::Value;

use crate::client::Client;
use crate::{header, holds, percentile, row, seconds};

const TYPED: &str = " for (int n = 0; n < 9; n++) assert(n >= 0);";
const KEY_INTERVAL: Duration = Duration::from_millis(40);
/// Before the last key, so that neither server is timed on the keys before it.
const PAUSE: Duration = Duration::from_millis(500);
const HOVER_INTERVAL: Duration = Duration::from_millis(10);
const VERDICTS: &str = "holds/verdicts";
const DIAGNOSTICS: &str = "textDocument/publishDiagnostics";

#[derive(clap::Args)]
pub struct Typing {
    /// ASCII C files below the current folder, whose functions end with a `}` in the first column
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// How many functions of each file to type in
    #[arg(long, default_value = "12")]
    functions: usize,
}

/// A line and a column.
type Position = (usize, usize);

struct Site {
    /// After the brace that opens the function.
    start: Position,
    digit: (Position, u32),
}

#[derive(Default)]
struct Times {
    first: Vec<Duration>,
    settled: Vec<Duration>,
    hovers: Vec<Duration>,
}

impl Typing {
    pub fn run(self) -> Result<()> {
        header(&[
            "file",
            "first verdicts",
            "clangd",
            "settled",
            "cold",
            "settled / cold",
            "reopened",
            "hover p99",
        ]);
        for file in &self.files {
            let text = std::fs::read_to_string(file)?;
            let sites = sites(&text)?;
            ensure!(!sites.is_empty(), "{} has no function with a number in it", file.display());
            let step = sites.len().div_ceil(self.functions.max(1));
            measure(file, &text, &Vec::from_iter(sites.into_iter().step_by(step)))?;
        }
        Ok(())
    }
}

fn measure(file: &Path, text: &str, sites: &[Site]) -> Result<()> {
    let (cache, mut times, words) = (tempfile::tempdir()?, Times::default(), words(text)?);
    let open = || {
        let mut server = holds();
        server.arg("lsp").env("HOLDS_CACHE_DIR", cache.path());
        anyhow::Ok((Instant::now(), Client::open(server, file, text)?))
    };
    let is_done = |params: &Value| params["state"] == "done";
    let (start, mut client) = open()?;
    let cold = client.wait(VERDICTS, is_done)? - start;
    drop(client);
    let (start, mut client) = open()?;
    let reopened = client.wait(VERDICTS, is_done)? - start;
    // A prime step spreads the hovers over the file.
    let mut hovered = words.iter().copied().cycle().step_by(7919);
    replay(&mut client, sites, |client, site, sent| {
        let Some(sent) = sent else {
            client.wait(VERDICTS, |_| true)?;
            while client.heard(VERDICTS, is_done)?.is_none() {
                times.hovers.push(client.hover(hovered.next().unwrap_or_default())?);
                sleep(HOVER_INTERVAL);
            }
            return Ok(());
        };
        let is_typed = |check: &Value| {
            check["range"]["start"]["line"] == site.start.0 && check["verdict"] != "pending"
        };
        let has_verdict = |it: &Value| {
            is_done(it) || it["checks"].as_array().is_some_and(|it| it.iter().any(is_typed))
        };
        times.first.push(client.wait(VERDICTS, has_verdict)? - sent);
        times.settled.push(client.wait(VERDICTS, is_done)? - sent);
        Ok(())
    })?;
    drop(client);
    times.hovers.extend(hovers_under_load(file, text, hovered)?);
    let settled = percentile(&times.settled, 50);
    row(&[
        file.display().to_string(),
        seconds(percentile(&times.first, 50)),
        seconds(percentile(&clangd(file, text, sites)?, 50)),
        seconds(settled),
        seconds(cold),
        format!("{:.1}%", 100.0 * settled.div_duration_f64(cold)),
        seconds(reopened),
        seconds(percentile(&times.hovers, 99)),
    ]);
    Ok(())
}

/// While a cold server, having read the files, has every core solving.
fn hovers_under_load(
    file: &Path,
    text: &str,
    places: impl Iterator<Item = Position>,
) -> Result<Vec<Duration>> {
    let mut server = holds();
    server.args(["lsp"]).env("HOLDS_CACHE_DIR", "");
    let (mut client, mut times) = (Client::open(server, file, text)?, Vec::new());
    client.wait(VERDICTS, |_| true)?;
    for place in places {
        times.push(client.hover(place)?);
        if client.heard(VERDICTS, |it| it["state"] == "done")?.is_some() {
            break;
        }
        sleep(HOVER_INTERVAL);
    }
    Ok(times)
}

fn clangd(file: &Path, text: &str, sites: &[Site]) -> Result<Vec<Duration>> {
    let mut server = Command::new("clangd");
    server.arg("--background-index=false");
    let (mut client, mut times) = (Client::open(server, file, text)?, Vec::new());
    client.wait(DIAGNOSTICS, |_| true)?;
    replay(&mut client, sites, |client, _, sent| {
        let heard = client.wait(DIAGNOSTICS, |_| true)?;
        times.extend(sent.map(|sent| heard - sent));
        Ok(())
    })?;
    Ok(times)
}

/// `settle` gets when the edit was sent, if it is one that is timed.
fn replay(
    client: &mut Client,
    sites: &[Site],
    mut settle: impl FnMut(&mut Client, &Site, Option<Instant>) -> Result<()>,
) -> Result<()> {
    for site @ &Site { start: (line, column), digit: (place, digit) } in sites {
        for index in 0..TYPED.len() {
            let is_last = index + 1 == TYPED.len();
            sleep(if is_last { PAUSE } else { KEY_INTERVAL });
            let sent = client.edit((line, column + index), 0, &TYPED[index..=index])?;
            if is_last {
                settle(client, site, Some(sent))?;
            }
        }
        sleep(PAUSE);
        let sent = client.edit(place, 1, &(digit % 9 + 1).to_string())?;
        settle(client, site, Some(sent))?;
        client.edit(place, 1, &digit.to_string())?;
        client.edit((line, column), TYPED.len(), "")?;
        settle(client, site, None)?;
    }
    Ok(())
}

fn sites(text: &str) -> Result<Vec<Site>> {
    let (opening, number) =
        (Regex::new(r"^\S.*\) *\{$|^\{$")?, Regex::new(r"^[^#/*]*[ (\[](\d)[;)\],]")?);
    let (mut sites, mut start) = (Vec::new(), None);
    for (index, line) in text.lines().enumerate() {
        if opening.is_match(line) || line.starts_with('}') {
            start = line.ends_with('{').then_some((index, line.len()));
        } else if let Some(digit) = number.captures(line).and_then(|it| it.get(1))
            && let Some(start) = start.take()
        {
            sites.push(Site { start, digit: ((index, digit.start()), digit.as_str().parse()?) });
        }
    }
    Ok(sites)
}

fn words(text: &str) -> Result<Vec<Position>> {
    let word = Regex::new(r"\b[a-z_]\w*")?;
    let lines = text.lines().enumerate();
    Ok(lines
        .flat_map(|(index, line)| word.find_iter(line).map(move |it| (index, it.start())))
        .collect())
}
