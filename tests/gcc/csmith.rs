//! Csmith's programs, which are free of undefined behaviour and print a checksum of their state.

use std::path::Path;
use std::process::Command;

use holds_ir::interpreter::{Interpreter, Limits, NoInputs, Program, Stop, Undefined};
use holds_syntax::Options;

use crate::compiled::{compile, output_of};
use crate::interpret::translate;
use crate::report::{Fault, Report};
use crate::undefined::KINDS;

const HEADERS: &str = "/usr/include/csmith";
/// Some of the programs never end.
const FUEL: u64 = 3_000_000;

pub fn compare(seed: u64) -> Report {
    let folder = tempfile::tempdir().unwrap();
    let mut csmith = Command::new("csmith");
    csmith.args(["--seed", &seed.to_string(), "--no-argc", "--max-funcs", "4"]);
    // The front end does not model the copy of a volatile record, so few programs get any.
    let has_volatiles = seed % 4 == 3;
    csmith.args((!has_volatiles).then_some("--no-volatiles"));
    let text = output_of(csmith.current_dir(&folder)).unwrap();
    let mut report = Report::default();
    // No opt-in check may fail in them, or change what they print.
    let extra_checks = if seed.is_multiple_of(2) { KINDS.into() } else { Default::default() };
    let options =
        Options { include_dirs: vec![HEADERS.into()], extra_checks, ..Options::default() };
    match compare_checksums(&text, &options, has_volatiles, folder.path()) {
        Ok(outcome) => report.count(outcome, 1),
        Err(message) => {
            report.disagree_on(Fault::Interpreter, format!("csmith_{seed}.c"), text, message)
        }
    }
    report
}

fn compare_checksums(
    text: &str,
    options: &Options,
    has_volatiles: bool,
    folder: &Path,
) -> Result<&'static str, String> {
    let translation = translate(text, options)?;
    let program = Program::link([&translation.unit]);
    let mut run = Interpreter::new(&program, Limits { fuel: FUEL, ..Limits::default() });
    match run.run_main(&mut NoInputs, &mut ()) {
        Stop::Returned(_) => {}
        Stop::OutOfFuel => return Ok("Csmith programs too long to run"),
        Stop::Unmodelled(_) if has_volatiles => return Ok("Csmith programs not modelled"),
        // Csmith takes the addresses of packed members, and x86 forgives it.
        Stop::Undefined(Undefined::MisalignedAccess) if text.contains("#pragma pack(1)") => {
            return Ok("Csmith programs with a misaligned access");
        }
        stop => {
            let stack: Vec<_> = run.stack().map(|(procedure, _)| &procedure.symbol.name).collect();
            return Err(format!("the interpreter ends with {stop:?} in {stack:?}"));
        }
    }
    // A wrong lowering could end a loop that the compiled program never leaves.
    let compiled = compile(text, &["-I", HEADERS], folder)?;
    let expected = output_of(Command::new("timeout").arg("60").arg(compiled.get_program()))?;
    match String::from_utf8_lossy(run.output()) {
        actual if actual == expected => Ok("Csmith checksums equal"),
        actual => Err(format!("gcc prints {expected:?}, the interpreter {actual:?}")),
    }
}
