//! What one run of a command costs, with the processes that it starts. It reads Linux's /proc.

use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

const SAMPLE_INTERVAL: Duration = Duration::from_millis(50);
const CLOCK_TICK: Duration = Duration::from_millis(10);

pub struct Cost {
    pub wall: Duration,
    pub cpu: Duration,
    /// The most that the command and its children had resident together, in any sample.
    pub megabytes: u64,
    /// Absent if it was killed.
    pub status: Option<i32>,
    pub output: String,
}

pub fn of(command: &mut Command, limit: Duration) -> Result<Cost> {
    let (cpu_before, start) = (children_cpu()?, Instant::now());
    let started = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
    let mut child = started.with_context(|| format!("cannot run {:?}", command.get_program()))?;
    let (mut pipe, (sender, closed)) = (child.stdout.take().expect("it is piped"), mpsc::channel());
    thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe.read_to_end(&mut bytes).ok();
        sender.send(String::from_utf8_lossy(&bytes).into_owned())
    });
    let mut kilobytes = 0;
    let output = loop {
        match closed.recv_timeout(SAMPLE_INTERVAL) {
            Err(RecvTimeoutError::Timeout) if start.elapsed() > limit => child.kill()?,
            Err(RecvTimeoutError::Timeout) => kilobytes = kilobytes.max(resident(child.id())),
            received => break received?,
        }
    };
    let (status, wall) = (child.wait()?.code(), start.elapsed());
    Ok(Cost { wall, cpu: children_cpu()? - cpu_before, megabytes: kilobytes >> 10, status, output })
}

fn children_cpu() -> Result<Duration> {
    let stat = fs::read_to_string("/proc/self/stat")?;
    let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
    Ok(CLOCK_TICK * fields.skip(13).take(2).flat_map(str::parse::<u32>).sum())
}

/// In kilobytes.
pub fn resident(process: u32) -> u64 {
    let read = |path: String| fs::read_to_string(path).unwrap_or_default();
    let status = read(format!("/proc/{process}/status"));
    let own = status.lines().find_map(|it| it.strip_prefix("VmRSS:")?.split_whitespace().next());
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let children: String =
        threads.map(|it| read(format!("{}/children", it.path().display()))).collect();
    let theirs: u64 = children.split_whitespace().flat_map(str::parse).map(resident).sum();
    own.and_then(|it| it.parse().ok()).unwrap_or(0) + theirs
}
