//! Runs `holds annotate` on a copy of a program, and then Frama-C's WP on the result.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

const MARK: &str = "// holds";

pub const KINDS: [&str; 5] =
    ["loop invariant", "loop assigns", "loop variant", "ensures", "assigns"];

pub struct Clause {
    pub kind: &'static str,
    pub text: String,
    /// Its own goals are, given the other annotations.
    pub is_proved: bool,
}

pub struct Outcome {
    /// Those that were inserted, except preconditions, which are the callers' to prove.
    pub clauses: Vec<Clause>,
    pub refusal: Option<Refusal>,
}

/// Frama-C gave no answer.
pub struct Refusal {
    pub message: String,
    /// It does read the program as it was.
    pub is_of_annotations: bool,
}

pub struct Verifier {
    folder: TempDir,
    /// For one goal.
    seconds: u32,
    proves_postconditions: bool,
}

fn run(command: &mut Command) -> Result<String, String> {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() { Ok(text) } else { Err(text) }
}

impl Verifier {
    pub fn new(seconds: u32, proves_postconditions: bool) -> Self {
        let verifier = Self { folder: TempDir::new().unwrap(), seconds, proves_postconditions };
        fs::write(verifier.path("verifier.h"), include_str!("verifier.h")).unwrap();
        let mut detect = Command::new("why3");
        run(detect.args(["config", "detect", "-C"]).arg(verifier.path("why3.conf"))).unwrap();
        verifier
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn check(&self, program: &Path) -> Outcome {
        let copy = TempDir::new_in(self.folder.path()).unwrap();
        let neighbours =
            fs::read_dir(program.parent().unwrap()).unwrap().map(|it| it.unwrap().path());
        for header in neighbours.filter(|it| it.extension().is_some_and(|it| it == "h")) {
            fs::copy(&header, copy.path().join(header.file_name().unwrap())).unwrap();
        }
        for name in ["plain.c", "annotated.c"] {
            fs::write(copy.path().join(name), fs::read(program).unwrap()).unwrap();
        }
        let mut holds = Command::new(env!("CARGO_BIN_EXE_holds"));
        holds.args(["annotate", "--write", "--time-limit", "120", "--jobs", "1", "annotated.c"]);
        run(holds.current_dir(&copy)).unwrap_or_else(|it| panic!("{}: {it}", program.display()));

        let (clauses, log) = self.prove(copy.path());
        let refusal = log.map(|log| {
            let lines = log.lines().skip_while(|it| !it.to_lowercase().contains("error"));
            Refusal {
                message: Vec::from_iter(lines.take(2).map(str::trim)).join(" "),
                is_of_annotations: run(&mut self.frama_c(copy.path(), "plain.c")).is_ok(),
            }
        });
        Outcome { clauses, refusal }
    }

    /// Of a program that is annotated already.
    pub fn judge(&self, text: &str) -> Vec<Clause> {
        let copy = TempDir::new_in(self.folder.path()).unwrap();
        fs::write(copy.path().join("annotated.c"), text).unwrap();
        let (clauses, log) = self.prove(copy.path());
        assert_eq!(log, None);
        clauses
    }

    fn frama_c(&self, folder: &Path, name: &str) -> Command {
        let mut command = Command::new("frama-c");
        // It takes the current folder from PWD.
        command.current_dir(folder).env("PWD", folder).env("WHY3CONFIG", self.path("why3.conf"));
        command.args(["-machdep", "gcc_x86_64", "-c11", name]);
        command.arg("-cpp-extra-args=-include ../verifier.h");
        command
    }

    /// Also gives what Frama-C printed, if it failed.
    fn prove(&self, folder: &Path) -> (Vec<Clause>, Option<String>) {
        // Frama-C counts a CRLF in an annotation as two lines.
        let path = folder.join("annotated.c");
        let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).replace("\r\n", "\n");
        fs::write(path, &text).unwrap();
        let mut wp = self.frama_c(folder, "annotated.c");
        wp.args(["-wp", "-wp-prover", "z3", "-wp-par", "1", "-wp-cache", "none"]);
        let more = if self.proves_postconditions { ",@ensures" } else { "" };
        wp.args([&format!("-wp-prop=@invariant,@assigns,@variant{more}"), "-wp-timeout"]);
        let answer = run(wp.arg(self.seconds.to_string()).args(["-then", "-report"]));
        let mut clauses = inserted(&text, answer.as_deref().unwrap_or(""));
        clauses.retain(|it| self.proves_postconditions || it.kind != "ensures");
        (clauses, answer.err())
    }
}

/// The report has a line for each property, such as
/// `[ Partial ] Invariant (file annotated.c, line 7)`. A clause that it lacks is not proved.
fn inserted(text: &str, report: &str) -> Vec<Clause> {
    let lines = Vec::from_iter(text.lines().map(str::trim));
    let clauses = (1..).zip(&lines).filter_map(|(line, text)| {
        let text = text.strip_suffix(MARK)?.trim_end();
        let kind = KINDS.into_iter().find(|it| text.starts_with(it))?;
        let subject = line + lines[line..].iter().position(|it| it.ends_with("*/"))? + 1;
        let at = |heading, line| format!("{heading} (file annotated.c, line {line})");
        let is_empty = text.ends_with("\\nothing;");
        // An empty frame is reported without a line. That of a loop counts only if all such do.
        let (property, section) = match kind {
            "loop invariant" => (at("Invariant", line), report),
            "loop variant" => (at("Loop variant at loop", subject + 1), report),
            "ensures" => (at("Post-condition", line), report),
            "loop assigns" if is_empty => ("Loop assigns nothing".into(), report),
            "loop assigns" => (at("Loop assigns", line), report),
            _ if is_empty => ("Assigns nothing".into(), section(report, &lines[subject..])),
            _ => (at("Assigns", line), report),
        };
        let statuses = Vec::from_iter(section.lines().filter_map(|it| {
            let (status, rest) = it.strip_prefix('[')?.split_once("] ")?;
            rest.starts_with(&property).then_some(status.trim())
        }));
        let is_proved =
            !statuses.is_empty() && statuses.iter().all(|it| matches!(*it, "Valid" | "Partial"));
        Some(Clause { kind, text: text.into(), is_proved })
    });
    clauses.collect()
}

/// The part of the report about the function whose definition opens these lines.
fn section<'a>(report: &'a str, definition: &[&str]) -> &'a str {
    let text = definition.join(" ");
    let signature = text.split('{').next().unwrap_or_default();
    let mut names = signature.split('(').filter_map(|it| {
        it.trim_end().rsplit(|it: char| !it.is_alphanumeric() && it != '_').next()
    });
    let sections = Vec::from_iter(report.split("--- Properties of Function "));
    let of = |name| sections.iter().copied().find(|it| it.starts_with(&format!("'{name}'")));
    names.find_map(of).unwrap_or_default()
}
