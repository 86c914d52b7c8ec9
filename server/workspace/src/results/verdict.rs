//! Combines what each function found of a check into its verdict.
//!
//! A check holds only once every function that it was deferred to has answered for it.

use holds_engines::{
    Callers, CheckRef, CheckSite, Engine, Fact, Finding, Reason, Report, Shortfall,
};
use rustc_hash::FxHashSet;

use crate::link::{FunctionId, Plan};

/// In the order in which the verdicts of one check in several units override each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict<'a> {
    /// Without an engine, no call leads from the entry point to its function.
    Unreachable(Option<Engine>),
    Proved(Engine),
    Precondition,
    Pending,
    Unknown(Doubt<'a>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt<'a> {
    pub cause: Cause<'a>,
    /// The caller for which it could not be shown, if it depends on the caller.
    pub caller: Option<&'a str>,
    /// True at the check.
    pub known: &'a [Fact],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause<'a> {
    Found(&'a Reason),
    /// A function that had to answer for it did not.
    Unanswered(Option<&'a Shortfall>),
    /// Its function could not be lowered, for this reason.
    Skipped(&'a str),
}

impl Verdict<'_> {
    pub(super) fn rank(&self) -> u8 {
        match self {
            Self::Unreachable(_) => 0,
            Self::Proved(_) => 1,
            Self::Precondition => 2,
            Self::Pending => 3,
            Self::Unknown(_) => 4,
        }
    }
}

/// The verdict of a check of `function`, given each function's report once it is solved.
pub fn verdict<'a>(
    plan: &'a Plan,
    report: impl Fn(FunctionId) -> Option<&'a Report>,
    function: FunctionId,
    site: CheckSite,
) -> Verdict<'a> {
    if !plan.reach.live[function] {
        return Verdict::Unreachable(None);
    }
    let check = CheckRef { function: plan.symbols.definitions[function].symbol.clone(), site };
    let slot = |function: FunctionId| plan.slots[function].expect("a live, lowered function");
    let mut combined = Verdict::Unreachable(None);
    let mut known_anywhere: &[Fact] = &[];
    // Members of a component are solved together, so any of them may answer for the one asked.
    let mut asked = vec![function];
    let mut seen = FxHashSet::from_iter([slot(function).component]);
    while let Some(judge) = asked.pop() {
        let Some(own_report) = report(judge) else {
            combined = worse(combined, Verdict::Pending);
            continue;
        };
        let doubt = |by: FunctionId, cause, known| {
            let caller = (by != function).then(|| &*plan.symbols.definitions[by].symbol.name);
            Verdict::Unknown(Doubt { cause, caller, known })
        };
        let unanswered = Cause::Unanswered(own_report.shortfall.as_ref());
        let members = plan.components[slot(judge).component].members.iter();
        let findings = Vec::from_iter(members.flat_map(|&member| {
            let findings = report(member).into_iter().flat_map(|report| &report.findings);
            findings.filter(|(of, _)| *of == check).map(move |(_, finding)| (member, finding))
        }));
        if findings.is_empty() {
            return doubt(judge, unanswered, known_anywhere);
        }
        for (by, finding) in findings {
            let found = match finding {
                Finding::Unreachable(engine) => Verdict::Unreachable(Some(*engine)),
                Finding::Proved(engine) => Verdict::Proved(*engine),
                Finding::Precondition if by == function => Verdict::Precondition,
                Finding::Deferred { known } if plan.reach.callers[by] == Callers::Known => {
                    known_anywhere = if by == function { known } else { known_anywhere };
                    let mut callers = plan.reach.called_by[by].clone();
                    // By name, so that the reason shown does not depend on the order of the text.
                    callers.sort_by_key(|&it| &plan.symbols.definitions[it].symbol);
                    asked.extend(
                        callers.iter().rev().filter(|&&it| seen.insert(slot(it).component)),
                    );
                    continue;
                }
                Finding::Unknown { reason, known, .. } => {
                    let known = if by == function { known } else { known_anywhere };
                    return doubt(by, Cause::Found(reason), known);
                }
                Finding::Precondition | Finding::Deferred { .. } => {
                    return doubt(by, unanswered, known_anywhere);
                }
            };
            combined = worse(combined, found);
        }
    }
    combined
}

fn worse<'a>(earlier: Verdict<'a>, later: Verdict<'a>) -> Verdict<'a> {
    if later.rank() >= earlier.rank() { later } else { earlier }
}

#[cfg(test)]
mod tests {
    use holds_engines::{Job, Member, Outcome, Settings};
    use holds_ir::CheckId;

    use super::*;
    use crate::link::tests::link;

    const SITE: CheckSite = CheckSite::Own(CheckId(0));

    /// The verdict of `s`'s check, given what `s`, `a` and `b` say: `?` for no outcome yet, `-` for
    /// no finding, or a finding's initial.
    fn combine(answers: &str) -> String {
        let text =
            "static void s(int x) { assert(x); } void a(void) { s(1); } void b(void) { s(2); }";
        let plan = link(&[text], None);
        let check = CheckRef { function: plan.body(0).procedure.symbol.clone(), site: SITE };
        let reports = Vec::from_iter(answers.chars().enumerate().map(|(function, answer)| {
            let procedure = plan.body(function).procedure.clone();
            let job = Job {
                members: vec![Member { procedure, callers: Callers::Any }],
                callees: Default::default(),
                opaque: Default::default(),
                globals: Default::default(),
                settings: Settings {
                    engines: Engine::ALL.into(),
                    world: plan.world,
                    call_depth: 2,
                    solver: Default::default(),
                },
            };
            let finding = match answer {
                '?' => return None,
                'p' => Some(Finding::Proved(Engine::Cra)),
                'u' => Some(Finding::Unreachable(Engine::Cra)),
                'd' => Some(Finding::Deferred { known: Vec::new() }),
                'k' => Some(Finding::Unknown { reason: Reason::Undecided, known: Vec::new() }),
                _ => None,
            };
            let findings = Vec::from_iter(finding.map(|finding| (check.clone(), finding)));
            Some(Report { findings, ..Outcome::abandoned(&job, &Shortfall::Budget).reports.pop()? })
        }));
        match verdict(&plan, |function| reports[function].as_ref(), 0, SITE) {
            Verdict::Unknown(doubt) => format!("unknown in {}", doubt.caller.unwrap_or("s")),
            Verdict::Proved(_) => "proved".into(),
            Verdict::Unreachable(_) => "unreachable".into(),
            other => format!("{other:?}").to_lowercase(),
        }
    }

    #[test]
    fn a_deferred_check_takes_the_worst_of_its_callers() {
        assert_eq!(["dpu", "duu", "dpk"].map(combine), ["proved", "unreachable", "unknown in b"]);
    }

    #[test]
    fn a_missing_outcome_is_pending() {
        assert_eq!(["???", "dp?", "p??"].map(combine), ["pending", "pending", "proved"]);
    }

    #[test]
    fn a_check_that_nobody_answers_for_is_unknown() {
        assert_eq!(
            ["-pp", "dp-", "ddp"].map(combine),
            ["unknown in s", "unknown in b", "unknown in a"]
        );
    }
}
