//! Holds the interpreter's runs, the verdicts and the facts against the runs of gcc's build.

use std::path::Path;

use crate::claims::Claims;
use crate::compiled::{self, Run};
use crate::instrument::{Claim, instrument};
use crate::interpret::Lowered;
use crate::report::{Fault, Report};
use crate::subject::Subject;
use crate::trace::{Ending, Event, difference};

pub fn compare(subjects: &[Subject]) -> Report {
    let folder = tempfile::tempdir().unwrap();
    let mut report = Report::default();
    compare_in(&subjects.iter().collect::<Vec<_>>(), folder.path(), &mut report);
    report
}

/// A batch that cannot be analysed or compiled is halved until the program to blame stands alone.
fn compare_in(subjects: &[&Subject], folder: &Path, report: &mut Report) {
    match (compare_together(subjects, folder, report), subjects) {
        (Ok(()), _) => {}
        (Err(cause), [subject]) => report.disagree(Fault::Unusable, subject, cause),
        (Err(cause), _) => {
            let before = report.disagreements.len();
            for half in subjects.chunks(subjects.len().div_ceil(2)) {
                compare_in(half, folder, report);
            }
            if report.disagreements.len() == before {
                report.disagree(
                    Fault::Unusable,
                    subjects[0],
                    format!("in the batch that it opens, {cause}"),
                );
            }
        }
    }
}

fn compare_together(
    subjects: &[&Subject],
    folder: &Path,
    report: &mut Report,
) -> Result<(), String> {
    let lowered = subjects.iter().map(|it| Lowered::of(it)).collect::<Result<Vec<_>, _>>()?;
    let mut claims = Claims::about(subjects, &[], folder)?;
    crate::editor::ask(subjects, folder, &mut claims);
    let programs =
        subjects.iter().zip(&claims).map(|(&it, claims)| Ok((it, instrument(it, claims)?)));
    let programs = programs.collect::<Result<Vec<_>, String>>()?;
    for (index, runs) in compiled::run(&programs, folder)?.iter().enumerate() {
        let (subject, instrumented) = &programs[index];
        let judge = Judge { subject, claims: &claims[index], facts: &instrumented.facts };
        judge.program(&lowered[index], runs, report);
        crate::failures::confirm(subject, &claims[index], folder, report);
    }
    Ok(())
}

struct Judge<'a> {
    subject: &'a Subject,
    claims: &'a Claims,
    facts: &'a [Claim],
}

impl Judge<'_> {
    fn program(&self, lowered: &Lowered, runs: &[Run], report: &mut Report) {
        report.count("programs", 1);
        report.count("facts shown", self.facts.len());
        for check in &self.claims.checks {
            report.count(&format!("checks {}", check.verdict), 1);
        }
        for (inputs, run) in self.subject.inputs().iter().zip(runs) {
            let interpreted = lowered.run(inputs);
            let undefined = |ending: &Ending| matches!(ending, Ending::Undefined(_));
            report.count("runs", 1);
            report.count(
                "runs that end in undefined behaviour",
                undefined(&interpreted.ending).into(),
            );
            let unseen = undefined(&interpreted.ending) && !undefined(&run.trace.ending);
            report.count("runs whose undefined behaviour gcc missed", unseen.into());
            for &(fact, tests) in &run.facts_tested {
                report.count(&format!("tests of {}", self.facts[fact].kind), tests);
            }
            report.count("fact tests without a value", run.facts_without_value);
            // The behaviour lies somewhere after the last event, so what follows that is not judged.
            let events = interpreted.events.len();
            let judged = |after: usize| !unseen || after < events;
            let mut faults = Vec::from_iter(
                difference(&run.trace, &interpreted).map(|it| (Fault::Interpreter, it)),
            );
            for (_, fact) in run.false_facts.iter().filter(|(after, _)| judged(*after)) {
                report.count(&format!("false facts of {}", self.facts[*fact].kind), 1);
                faults.push((Fault::Fact, format!("{} is false", self.facts[*fact].description)));
            }
            faults.extend(self.wrong_verdict(run, judged).map(|it| (Fault::Verdict, it)));
            for (fault, message) in faults {
                report.disagree(
                    fault,
                    self.subject,
                    format!("{message}, on the inputs {inputs:?}"),
                );
            }
        }
    }

    fn wrong_verdict(&self, run: &Run, judged: impl Fn(usize) -> bool) -> Option<String> {
        let with_verdict = |line, calls, verdicts: &[&str], but: &str| {
            let check =
                self.claims.checks_on(line, calls).find(|it| verdicts.contains(&&*it.verdict))?;
            Some(format!("line {line}: `{}` is {} but {but}", check.text, check.verdict))
        };
        let mut calls = run.calls.iter().filter(|(after, _)| judged(*after));
        let mut events = run.trace.events.iter().enumerate().filter(|(after, _)| judged(*after));
        let wrong_call =
            calls.find_map(|&(_, line)| with_verdict(line, true, &["unreachable"], "is reached"));
        wrong_call.or_else(|| {
            events.find_map(|(_, event)| match *event {
                Event::Passed(line) => with_verdict(line, false, &["unreachable"], "is reached"),
                Event::Failed(line) => {
                    with_verdict(line, false, &["unreachable", "proved"], "fails")
                        .or_else(|| self.broken_precondition(run, line))
                }
                Event::Entered(_) | Event::LoopHead(_) => None,
            })
        })
    }

    /// The run ended at the assert on `line`. If that is a precondition, its caller is to blame.
    fn broken_precondition(&self, run: &Run, line: usize) -> Option<String> {
        self.claims.checks_on(line, false).find(|check| check.verdict == "precondition")?;
        let entry =
            run.trace.events.iter().rposition(|event| matches!(event, Event::Entered(_)))?;
        let &(_, call) = run.calls.last().filter(|(after, _)| *after == entry)?;
        (self.claims.checks_on(call, true).all(|check| check.verdict == "proved")).then(|| {
            format!("line {call}: the call is proved but breaks the assert on line {line}")
        })
    }
}
