//! Holds the verdicts of the opt-in checks against the interpreter's runs.
//!
//! With all of them on, a run never meets a kind of undefined behaviour that has a check: that check
//! fails first, and is not `proved`. Without them the same run is undefined, so none fails in vain.

use std::collections::BTreeSet;

use holds_ir::interpreter::{Interpreter, Limits, Observer, Program, Stop, Undefined, View};
use holds_ir::{CheckId, CheckKind, Symbol};
use holds_syntax::Translation;

use crate::claims::Claims;
use crate::interpret::{FIRST_FUEL, Script, position, translate_subject};
use crate::report::{Fault, Report};
use crate::subject::Subject;

pub const KINDS: [CheckKind; 5] = [
    CheckKind::Bounds,
    CheckKind::Division,
    CheckKind::Overflow,
    CheckKind::Shift,
    CheckKind::Null,
];
const COVERED: [Undefined; 5] = [
    Undefined::OutOfBounds,
    Undefined::DivisionByZero,
    Undefined::SignedOverflow,
    Undefined::BadShift,
    Undefined::NullAccess,
];

pub fn compare(subjects: &[Subject]) -> Report {
    let (folder, mut report) = (tempfile::tempdir().unwrap(), Report::default());
    match Claims::about(&Vec::from_iter(subjects), &["--checks", "all"], folder.path()) {
        Err(cause) => {
            report.disagree(Fault::Unusable, &subjects[0], format!("in its batch, {cause}"))
        }
        Ok(claims) => subjects.iter().zip(&claims).for_each(|(subject, claims)| {
            if let Err((fault, message)) = judge(subject, claims, &mut report) {
                report.disagree(fault, subject, format!("with `--checks all`, {message}"));
            }
        }),
    }
    report
}

/// Each check that a run meets, and whether it passes.
#[derive(Default)]
struct Outcomes(BTreeSet<(Symbol, CheckId, bool)>);

impl Observer for Outcomes {
    fn check(&mut self, view: View<'_, '_>, check: CheckId, passed: bool) {
        self.0.insert((view.procedure().symbol.clone(), check, passed));
    }
}

fn run(subject: &Subject, unit: &Translation, inputs: &[i32], observer: &mut dyn Observer) -> Stop {
    let program = Program::link([&unit.unit]);
    let driver = Symbol::external(&subject.driver_name());
    let mut run = Interpreter::new(&program, Limits { fuel: FIRST_FUEL, ..Limits::default() });
    run.call(&driver, &[], &mut Script(inputs.iter().cycle()), observer)
}

fn judge(subject: &Subject, claims: &Claims, report: &mut Report) -> Result<(), (Fault, String)> {
    let lower = |kinds| translate_subject(subject, kinds).map_err(|it| (Fault::Unusable, it));
    let (plain, checked) = (lower(&[])?, lower(&KINDS)?);
    let mut outcomes = Outcomes::default();
    for inputs in subject.inputs() {
        let stop = run(subject, &checked, &inputs, &mut outcomes);
        let is_wrong = match &stop {
            Stop::Undefined(behaviour) => COVERED.contains(behaviour),
            Stop::CheckFailed { procedure, check } => {
                let failed = checked.unit.procedures.iter().find(|it| it.symbol == *procedure);
                let kind = failed.expect("it ran").checks[check.index()].kind;
                report.count(&format!("runs that fail a check of {kind:?}"), 1);
                KINDS.contains(&kind)
                    && !matches!(run(subject, &plain, &inputs, &mut ()), Stop::Undefined(_))
            }
            _ => false,
        };
        if is_wrong {
            return Err((Fault::Interpreter, format!("{inputs:?} wrongly ends with {stop:?}")));
        }
    }
    for check in claims.checks.iter().filter(|it| !["assert", "call"].contains(&&*it.kind)) {
        report.count(&format!("opt-in checks {}", check.verdict), 1);
    }
    for (function, check, passed) in outcomes.0 {
        let function = checked.functions.iter().find(|it| it.symbol == function).expect("it ran");
        let source = &function.checks[check.index()];
        let (line, column) = position(&checked, source.span);
        if line > subject.text.lines().count() {
            continue;
        }
        let (text, mut on_line) = (&source.text, claims.checks_on(line, false));
        let claimed = on_line.find(|it| it.column == column && it.text == *text);
        let problem = match claimed.map(|it| &*it.verdict) {
            None => "is not reported",
            Some("unreachable") => "is unreachable but is reached",
            Some("proved") if !passed => "is proved but fails",
            Some(_) => continue,
        };
        return Err((Fault::Verdict, format!("line {line}: `{text}` {problem}")));
    }
    Ok(())
}
