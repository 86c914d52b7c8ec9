//! `holds check` and `holds stacks`, end to end.

mod acsl;
mod annotate;
mod baseline;
mod bounds;
mod cache;
mod callers;
mod doctor;
mod encodings;
mod errors;
mod explain;
mod failures;
mod limits;
mod projects;
mod reports;
#[path = "../reproduce.rs"]
#[allow(dead_code, reason = "other tests use the rest")]
mod reproduce;
mod sarif;
#[path = "../scratch.rs"]
mod scratch;
mod settings;
mod states;
mod tail_recursion;
mod terminal;

use std::process::Command;

use scratch::Scratch;
use serde_json::Value;

/// With these engines, a false check is unknown.
const PROVERS: &str = "--engines fixpoint,cra";

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Scratch {
    fn command(&self, name: &str, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_holds"));
        command.args([name, "--time-limit", "120"]).args(arguments.split_whitespace());
        command.current_dir(self.path("")).env_remove("CLICOLOR_FORCE");
        command
    }

    fn run(&self, arguments: &str) -> Run {
        self.subcommand("check", arguments)
    }

    fn subcommand(&self, name: &str, arguments: &str) -> Run {
        let output = self.command(name, arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().unwrap();
        Run { status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        let run = self.run(&format!("--format json {arguments}"));
        assert!(run.status < 2 && run.stderr.is_empty(), "{}", run.stderr);
        serde_json::from_str(&run.stdout).unwrap()
    }

    /// The verdicts in order, with spaces between them.
    #[track_caller]
    fn verdicts(&self, arguments: &str) -> String {
        column(&self.json(arguments)["checks"], "verdict").join(" ")
    }
}

/// One text field of each entry of a list.
fn column<'a>(entries: &'a Value, field: &str) -> Vec<&'a str> {
    entries.as_array().unwrap().iter().map(|entry| entry[field].as_str().unwrap()).collect()
}
