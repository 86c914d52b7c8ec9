//! Combines what each function found of a check into its verdict.
//!
//! A check holds only once every function that it was deferred to has answered for it.

use holds_engines::{
    Callers, CheckRef, CheckSite, Counterexample, Engine, Fact, Finding, LossSite, Reason, Report,
    Ruling, Shortfall,
};
use rustc_hash::FxHashSet;

use super::chains::chains;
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
    Fails(Refutation<'a>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refutation<'a> {
    pub by: Engine,
    pub(super) run: &'a Counterexample,
    /// Where the run starts.
    pub(super) entry: FunctionId,
    /// A condition on the entry to that function under which the check passes.
    pub(super) needs: Option<&'a Fact>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt<'a> {
    pub cause: Cause<'a>,
    /// The caller for which it could not be shown, if it depends on the caller.
    pub caller: Option<&'a str>,
    /// True at the check.
    pub known: &'a [Fact],
    /// The ways from that caller down to the check's function, shortest first.
    pub(super) chains: Vec<Vec<FunctionId>>,
    /// There may be more ways than those.
    pub has_more_chains: bool,
    /// A function, and a condition on its entry state under which the check passes.
    pub(super) needs: Option<(FunctionId, &'a Fact)>,
    /// The function that found it unknown, and where that one lost precision.
    pub(super) judge: Option<(FunctionId, Option<LossSite>)>,
}

impl<'a> Doubt<'a> {
    pub(super) fn new(cause: Cause<'a>, known: &'a [Fact]) -> Self {
        Self {
            cause,
            caller: None,
            known,
            chains: Vec::new(),
            has_more_chains: false,
            needs: None,
            judge: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause<'a> {
    Found(&'a Reason),
    /// A function that had to answer for it did not.
    Unanswered(Option<&'a Shortfall>),
    /// The bound that was found is not within the budget, or none was found.
    Bound,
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
            Self::Fails(_) => 5,
        }
    }
}

/// The verdict of a check of `function`, given each function's report once it is solved.
///
/// `ruling` is absent for a function that has not appealed, and holds nothing until it is heard.
pub fn verdict<'a>(
    plan: &'a Plan,
    report: impl Fn(FunctionId) -> Option<&'a Report>,
    ruling: impl Fn(FunctionId) -> Option<Option<&'a Ruling>>,
    function: FunctionId,
    site: CheckSite,
) -> Verdict<'a> {
    if !plan.reach.live[function] {
        return Verdict::Unreachable(None);
    }
    let check = CheckRef { function: plan.symbols.definitions[function].symbol.clone(), site };
    let slot = |function: FunctionId| plan.slots[function].expect("a live, lowered function");
    let defers = |it: FunctionId| {
        let mut findings = report(it).into_iter().flat_map(|report| &report.findings);
        findings.any(|(of, finding)| *of == check && matches!(finding, Finding::Deferred { .. }))
    };
    let mut combined = Verdict::Unreachable(None);
    // Another caller may yet have a failing run.
    let mut first_doubt = None;
    let mut known_anywhere: &[Fact] = &[];
    // Members of a component are solved together, so any of them may answer for the one asked.
    let mut asked = vec![function];
    let mut seen = FxHashSet::from_iter([slot(function).component]);
    while let Some(judge) = asked.pop() {
        let Some(own_report) = report(judge) else {
            combined = worse(combined, Verdict::Pending);
            continue;
        };
        let doubt = |by: FunctionId, cause, known, needs: Option<&'a Fact>, lost_at| {
            let caller = (by != function).then(|| &*plan.symbols.definitions[by].symbol.name);
            let (chains, has_more_chains) = chains(plan, by, function, defers);
            let needs = needs.map(|fact| (by, fact));
            Verdict::Unknown(Doubt {
                cause,
                caller,
                known,
                chains,
                has_more_chains,
                needs,
                judge: Some((by, lost_at)),
            })
        };
        let unanswered = Cause::Unanswered(own_report.shortfall.as_ref());
        let members = plan.components[slot(judge).component].members.iter();
        let findings = Vec::from_iter(members.flat_map(|&member| {
            let findings = report(member).into_iter().flat_map(|report| &report.findings);
            findings.filter(|(of, _)| *of == check).map(move |(_, finding)| (member, finding))
        }));
        if findings.is_empty() {
            first_doubt.get_or_insert_with(|| doubt(judge, unanswered, known_anywhere, None, None));
        }
        for (by, finding) in findings {
            let needs =
                if let Finding::Unknown { needs, .. } = finding { needs.as_ref() } else { None };
            let finding = match (finding, ruling(by)) {
                (Finding::Unknown { .. }, Some(None)) => {
                    combined = worse(combined, Verdict::Pending);
                    continue;
                }
                (Finding::Unknown { .. }, Some(Some(ruling))) => {
                    ruling.findings.iter().find(|(of, _)| *of == check).map_or(finding, |it| &it.1)
                }
                _ => finding,
            };
            let found = match finding {
                Finding::Unreachable(engine) => Verdict::Unreachable(Some(*engine)),
                Finding::Proved(engine) => Verdict::Proved(*engine),
                Finding::Fails(engine, run) => {
                    return Verdict::Fails(Refutation { by: *engine, run, entry: by, needs });
                }
                Finding::Precondition if by == function => Verdict::Precondition,
                Finding::Deferred { known, .. } if plan.reach.callers[by] == Callers::Known => {
                    known_anywhere = if by == function { known } else { known_anywhere };
                    let mut callers = plan.reach.called_by[by].clone();
                    // By name, so that the reason shown does not depend on the order of the text.
                    callers.sort_by_key(|&it| &plan.symbols.definitions[it].symbol);
                    asked.extend(
                        callers.iter().rev().filter(|&&it| seen.insert(slot(it).component)),
                    );
                    continue;
                }
                Finding::Unknown { reason, known, needs, lost_at } => {
                    let known = if by == function { known } else { known_anywhere };
                    first_doubt.get_or_insert_with(|| {
                        doubt(by, Cause::Found(reason), known, needs.as_ref(), *lost_at)
                    });
                    continue;
                }
                Finding::Precondition | Finding::Deferred { .. } => {
                    first_doubt
                        .get_or_insert_with(|| doubt(by, unanswered, known_anywhere, None, None));
                    continue;
                }
            };
            combined = worse(combined, found);
        }
    }
    first_doubt.unwrap_or(combined)
}

fn worse<'a>(earlier: Verdict<'a>, later: Verdict<'a>) -> Verdict<'a> {
    if later.rank() >= earlier.rank() { later } else { earlier }
}

#[cfg(test)]
mod tests {
    use holds_engines::{Job, Member, Outcome};
    use holds_ir::CheckId;

    use super::*;
    use crate::link::tests::link;

    const SITE: CheckSite = CheckSite::Own(CheckId(0));

    /// The verdict of `s`'s check, given what `s`, `a` and `b` say: `?` for no outcome yet, `-` for
    /// no finding, or a finding's initial; `w` waits for an appeal, and `r` has won one.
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
                settings: crate::Analysis::default().settings(plan.world),
            };
            let finding = match answer {
                '?' => return None,
                'p' => Some(Finding::Proved(Engine::Cra)),
                'u' => Some(Finding::Unreachable(Engine::Cra)),
                'd' => Some(Finding::Deferred { known: Vec::new(), lost_at: None }),
                'k' | 'w' | 'r' => Some(Finding::Unknown {
                    reason: Reason::Undecided,
                    known: Vec::new(),
                    needs: None,
                    lost_at: None,
                }),
                _ => None,
            };
            let findings = Vec::from_iter(finding.map(|finding| (check.clone(), finding)));
            Some(Report { findings, ..Outcome::abandoned(&job, &Shortfall::Budget).reports.pop()? })
        }));
        let won = Ruling {
            findings: vec![(check, Finding::Proved(Engine::Fixpoint))],
            ..Ruling::default()
        };
        let ruling = |function: FunctionId| match answers.as_bytes()[function] {
            b'w' => Some(None),
            b'r' => Some(Some(&won)),
            _ => None,
        };
        match verdict(&plan, |function| reports[function].as_ref(), ruling, 0, SITE) {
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
    fn an_appeal_keeps_a_check_pending_and_its_ruling_replaces_the_finding() {
        assert_eq!(["dpw", "dpr", "drk"].map(combine), ["pending", "proved", "unknown in b"]);
    }

    #[test]
    fn a_check_that_nobody_answers_for_is_unknown() {
        assert_eq!(
            ["-pp", "dp-", "ddp"].map(combine),
            ["unknown in s", "unknown in b", "unknown in a"]
        );
    }
}
