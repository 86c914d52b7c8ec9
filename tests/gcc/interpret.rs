//! Runs C text through the front end and the interpreter.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use holds_ir::interpreter::{
    Inputs, Interpreter, Limits, Memory, Observer, Program, Question, Source, Stop, Value, View,
};
use holds_ir::{CheckId, CheckKind, NodeId, Procedure, Symbol};
use holds_syntax::{Buffer, Files, Frontend, Options, Span, Translation};

use crate::subject::Subject;
use crate::trace::{Ending, Event, MOST_EVENTS, Trace};

/// More than any generated program needs to reach [`MOST_EVENTS`].
const FUEL: u64 = 400 * MOST_EVENTS as u64;
/// Enough for nearly every run, and far quicker where one does not end.
pub const FIRST_FUEL: u64 = 12 * MOST_EVENTS as u64;

struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        std::fs::read_to_string(path).ok().map(Arc::from)
    }
}

/// Fails unless every function of the text is lowered.
pub fn translate(text: &str, options: &Options) -> Result<Translation, String> {
    let path = Path::new("/program.c");
    let translation = Frontend::default().translate(path, &Buffer::new(text), options, &Disk);
    for function in &translation.functions {
        if let Err(reason) = &function.procedure {
            return Err(format!("{} is not lowered: {reason}", function.symbol.name));
        }
    }
    match translation.notes.first() {
        Some(note) => Err(format!("the front end notes: {}", note.message)),
        None => Ok(translation),
    }
}

/// The program with its driver. No line moves, and only the second one's columns do.
pub fn translate_subject(subject: &Subject, checks: &[CheckKind]) -> Result<Translation, String> {
    let program = subject.text.replacen("\n", "\nint printf(const char *, ...); ", 1);
    let extra_checks = checks.iter().copied().collect();
    let options = Options { ignore_host_headers: true, extra_checks, ..Options::default() };
    translate(&(program + &subject.driver), &options)
}

/// Its line and column, counted from 1.
pub fn position(translation: &Translation, span: Span) -> (usize, usize) {
    let before = &translation.file(span.file).text[..span.start as usize];
    (before.matches('\n').count() + 1, before.len() - before.rfind('\n').map_or(0, |it| it + 1) + 1)
}

/// The lines of a function's events.
struct Lines {
    entry: usize,
    heads: Vec<(NodeId, usize)>,
    checks: Vec<usize>,
}

pub struct Lowered {
    translation: Translation,
    driver: Symbol,
    /// Leaves out the functions of the driver.
    lines: HashMap<Symbol, Lines>,
}

impl Lowered {
    pub fn of(subject: &Subject) -> Result<Self, String> {
        let translation = translate_subject(subject, &[])?;
        let driver = Symbol::external(&subject.driver_name());
        let line = |span: Span| position(&translation, span).0;
        let last_line = subject.text.lines().count();
        let functions = translation.functions.iter().filter(|it| line(it.name) <= last_line);
        let lines = functions.filter_map(|function| {
            let procedure = &translation.unit.procedures[*function.procedure.as_ref().ok()?];
            let loops = procedure.loops.iter().zip(&function.loops);
            let lines = Lines {
                entry: line(function.name),
                heads: loops.map(|(it, source)| (it.head, line(source.keyword))).collect(),
                checks: function.checks.iter().map(|check| line(check.span)).collect(),
            };
            Some((function.symbol.clone(), lines))
        });
        let lines = lines.collect();
        Ok(Self { translation, driver, lines })
    }

    pub fn run(&self, inputs: &[i32]) -> Trace {
        let trace = self.run_on_fuel(inputs, FIRST_FUEL);
        match trace.ending {
            Ending::Unexpected(_) => self.run_on_fuel(inputs, FUEL),
            _ => trace,
        }
    }

    fn run_on_fuel(&self, inputs: &[i32], fuel: u64) -> Trace {
        let program = Program::link([&self.translation.unit]);
        let mut run = Interpreter::new(&program, Limits { fuel, ..Limits::default() });
        let mut recorder = Recorder { lines: &self.lines, events: Vec::new() };
        let stop = run.call(&self.driver, &[], &mut Script(inputs.iter().cycle()), &mut recorder);
        let ending = match stop {
            _ if recorder.events.len() == MOST_EVENTS => Ending::Cut,
            Stop::Returned(_) => Ending::Finished,
            Stop::CheckFailed { .. } => Ending::AssertFailed,
            Stop::Undefined(behaviour) => Ending::Undefined(format!("{behaviour:?}")),
            stop => Ending::Unexpected(format!("{stop:?}")),
        };
        let printed = String::from_utf8_lossy(run.output()).lines().map(str::to_owned).collect();
        Trace { events: recorder.events, printed, ending }
    }
}

pub struct Script<'a>(pub std::iter::Cycle<std::slice::Iter<'a, i32>>);

impl Inputs for Script<'_> {
    fn choose(&mut self, question: Question<'_>, memory: &mut Memory<'_>) -> Option<Value> {
        match question.source {
            Source::Input => self.0.next().map(|&input| Value::Int(input.into())),
            _ => holds_ir::interpreter::NoInputs.choose(question, memory),
        }
    }

    fn may_pass_over(&mut self, _: &Symbol, _: bool) -> bool {
        false
    }
}

struct Recorder<'a> {
    lines: &'a HashMap<Symbol, Lines>,
    events: Vec<Event>,
}

impl Recorder<'_> {
    fn record(&mut self, event: Event) {
        if self.events.len() < MOST_EVENTS {
            self.events.push(event);
        }
    }
}

impl Observer for Recorder<'_> {
    fn node(&mut self, view: View<'_, '_>, node: NodeId) {
        let procedure = view.procedure();
        if node != Procedure::ENTRY && procedure.loops.iter().all(|it| it.head != node) {
            return;
        }
        let Some(lines) = self.lines.get(&procedure.symbol) else { return };
        let head = lines.heads.iter().find(|(head, _)| *head == node);
        self.record(head.map_or(Event::Entered(lines.entry), |&(_, line)| Event::LoopHead(line)));
    }

    fn check(&mut self, view: View<'_, '_>, check: CheckId, passed: bool) {
        let line = self.lines[&view.procedure().symbol].checks[check.index()];
        self.record(if passed { Event::Passed(line) } else { Event::Failed(line) });
    }
}
