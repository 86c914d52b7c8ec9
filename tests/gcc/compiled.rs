//! Compiles instrumented programs with gcc, many to a process, and runs them.

use std::fs::File;
use std::path::Path;
use std::process::Command;

use crate::instrument::{Instrumented, RUNTIME};
use crate::subject::{INPUTS_PER_RUN, Subject};
use crate::trace::{Ending, Event, MOST_EVENTS, Trace};

/// A run, with what it saw of the claims. Each sighting has the number of events before it.
#[derive(Default)]
pub struct Run {
    pub trace: Trace,
    /// Lines that have a check of a precondition.
    pub calls: Vec<(usize, usize)>,
    pub false_facts: Vec<(usize, usize)>,
    /// How often each fact was tested.
    pub facts_tested: Vec<(usize, usize)>,
    pub facts_without_value: usize,
}

/// The standard output of a command that must succeed.
pub fn output_of(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().display().to_string();
    let output = command.output().unwrap_or_else(|error| panic!("cannot start {program}: {error}"));
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{program} ended with {}: {complaint}", output.status));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Gives the command that runs the compiled text.
pub fn compile(text: &str, flags: &[&str], folder: &Path) -> Result<Command, String> {
    std::fs::write(folder.join("compiled.c"), text).unwrap();
    let fixed = ["-O0", "-w", "-pipe", "compiled.c", "-o", "compiled"];
    let terse = ["-fmax-errors=1", "-ftrack-macro-expansion=0", "-fno-diagnostics-show-caret"];
    output_of(Command::new("gcc").args(fixed).args(terse).args(flags).current_dir(folder))?;
    Ok(Command::new(folder.join("compiled")))
}

/// For each program, its runs in the order of [`Subject::inputs`].
pub fn run(programs: &[(&Subject, Instrumented)], folder: &Path) -> Result<Vec<Vec<Run>>, String> {
    let facts = programs.iter().map(|(_, it)| it.facts.len()).max().unwrap_or(0);
    let mut text = format!(
        "#define MOST_FACTS {facts}\n#define INPUTS_PER_RUN {INPUTS_PER_RUN}\n#define MOST_EVENTS {MOST_EVENTS}\n{RUNTIME}"
    );
    let (mut drivers, mut script, mut counts) = (Vec::new(), String::new(), Vec::new());
    for (index, (subject, instrumented)) in programs.iter().enumerate() {
        text += &instrumented.text;
        drivers.push(subject.driver_name());
        let runs = subject.inputs();
        counts.push(runs.len());
        for inputs in runs {
            let words: Vec<_> = inputs.iter().map(i32::to_string).collect();
            script += &format!("{index} {}\n", words.join(" "));
        }
    }
    text += &format!("void (*const drivers[])(void) = {{{}}};\n", drivers.join(", "));
    std::fs::write(folder.join("inputs"), script).unwrap();
    let mut command =
        compile(&text, &["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"], folder)?;
    let output = output_of(command.stdin(File::open(folder.join("inputs")).unwrap()))?;
    let mut lines = output.lines();
    Ok(counts.into_iter().map(|count| (0..count).map(|_| read_run(&mut lines)).collect()).collect())
}

fn read_run(lines: &mut std::str::Lines) -> Run {
    let mut run = Run::default();
    loop {
        let line = lines.next().expect("every run reports its ending");
        let (kind, rest) = line.split_once(' ').expect("a kind and a value");
        let (number, events) = (|| rest.parse().expect("a number"), &mut run.trace.events);
        match kind {
            "E" => events.push(Event::Entered(number())),
            "H" => events.push(Event::LoopHead(number())),
            "P" => events.push(Event::Passed(number())),
            "F" => events.push(Event::Failed(number())),
            "C" => run.calls.push((events.len(), number())),
            "X" => run.false_facts.push((events.len(), number())),
            "T" => {
                let (fact, tests) = rest.split_once(' ').expect("a fact and a count");
                run.facts_tested.push((fact.parse().unwrap(), tests.parse().unwrap()));
            }
            "V" => run.facts_without_value = number(),
            "." => {
                run.trace.ending = match rest {
                    "finished" => Ending::Finished,
                    "failed" => Ending::AssertFailed,
                    "cut" => Ending::Cut,
                    _ => Ending::Undefined("trapped".to_owned()),
                };
                return run;
            }
            _ => run.trace.printed.push(line.to_owned()),
        }
    }
}
