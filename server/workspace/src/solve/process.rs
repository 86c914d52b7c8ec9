//! The parent's side of one worker process. No call waits for the worker: threads do the piping.

use std::io::{self, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, mpsc};

use super::protocol::{Reply, Work, receive, send};
use super::worker::WORKER_SUBCOMMAND;
use crate::threads::spawn;

pub struct Message {
    pub process: u64,
    /// Absent when the process has ended, or has sent something else.
    pub reply: Option<Reply>,
}

pub type Inbox = Arc<dyn Fn(Message) + Send + Sync>;

/// Dropping it kills the process.
pub struct Process {
    pub id: u64,
    child: Child,
    jobs: mpsc::Sender<Arc<Work>>,
}

impl Process {
    pub fn start(id: u64, inbox: Inbox) -> io::Result<Self> {
        let mut command = Command::new(own_binary()?);
        command.arg(WORKER_SUBCOMMAND).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn()?;
        let mut input = child.stdin.take().expect("it is piped");
        let mut output = BufReader::new(child.stdout.take().expect("it is piped"));
        let (jobs, queued) = mpsc::channel();
        let process = Self { id, child, jobs };
        spawn("to worker", move || queued.iter().try_for_each(|job| send(&mut input, &job)))?;
        spawn("from worker", move || {
            while let Ok(reply) = receive(&mut output) {
                inbox(Message { process: id, reply: Some(reply) });
            }
            inbox(Message { process: id, reply: None });
        })?;
        Ok(process)
    }

    /// A process that is dead is reported by its inbox.
    pub fn send(&self, job: Arc<Work>) {
        self.jobs.send(job).ok();
    }

    /// Kills the process if it lives, and says how it ended.
    pub fn end(&mut self) -> String {
        self.child.kill().ok();
        self.child.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

/// On Linux this stays the running version, even once an upgrade has replaced the file.
fn own_binary() -> io::Result<PathBuf> {
    let path = std::env::current_exe()?;
    Ok(if cfg!(target_os = "linux") && !path.exists() { "/proc/self/exe".into() } else { path })
}
