//! Tests of the front end through its public interface. Lowering is judged by running the IR.

mod checks;
mod editing;
mod fuzz;
mod programs;
mod recovery;
mod source_map;
mod undefined;

use std::path::Path;
use std::sync::Arc;

use holds_ir::Symbol;
use holds_ir::interpreter::{Interpreter, Limits, NoInputs, Observer, Program, Stop, Value};
use holds_syntax::{Buffer, Files, Frontend, FunctionSource, Options, Span, Translation};

/// Paths and their texts.
struct Headers<'a>(&'a [(&'a str, &'a str)]);

impl Files for Headers<'_> {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        self.0.iter().find(|(name, _)| Path::new(name) == path).map(|&(_, text)| text.into())
    }
}

fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(holds_syntax::STACK_SIZE);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

fn translate_with(text: &str, options: &Options, headers: &[(&str, &str)]) -> Translation {
    let (path, buffer) = (Path::new("/main.c"), Buffer::new(text));
    on_large_stack(move || Frontend::default().translate(path, &buffer, options, &Headers(headers)))
}

fn translate(text: &str) -> Translation {
    translate_with(text, &Options::default(), &[])
}

fn function<'t>(translation: &'t Translation, name: &str) -> &'t FunctionSource {
    translation.functions.iter().find(|it| &*it.symbol.name == name).expect(name)
}

fn text(translation: &Translation, span: Span) -> &str {
    &translation.file(span.file).text[span.range()]
}

fn run(
    translation: &Translation,
    name: &str,
    inputs: &[i128],
    observer: &mut dyn Observer,
) -> Stop {
    function(translation, name).procedure.as_ref().expect(name);
    let arguments: Vec<_> = inputs.iter().copied().map(Value::Int).collect();
    let program = Program::link([&translation.unit]);
    let mut interpreter = Interpreter::new(&program, Limits::default());
    interpreter.call(&Symbol::external(name), &arguments, &mut NoInputs, observer)
}

/// How a call of `f` ends: its result, the text of the check that fails, or another stop.
fn outcome(translation: &Translation, inputs: &[i128]) -> String {
    match run(translation, "f", inputs, &mut ()) {
        Stop::Returned(Some(Value::Int(value))) => value.to_string(),
        Stop::CheckFailed { procedure, check } => {
            format!("fails {}", function(translation, &procedure.name).checks[check.index()].text)
        }
        stop => format!("{stop:?}"),
    }
}
