//! A second look at what one function left unknown, with the bodies of what it calls.

use serde::{Deserialize, Serialize};

use crate::arrays::refine;
use crate::bounded_index::{proofs, witnesses};
use crate::budget::{CONTEXT_FUEL, MAX_APPEALED_CHECKS, MAX_BACKWARD_APPEALS, MAX_CONTEXT_EDGES};
use crate::execution::{replay, search};
use crate::fixpoint::{Coreach, Decision, Precision, Product, Reach};
use crate::model::Program;
use crate::{Callers, CheckRef, Code, Engine, Fact, Finding, Job, Member, horn};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Appeal {
    /// The first member found the checks unknown. The others are some of the functions that it
    /// reaches. Every callee has a summary, also if it is a member.
    pub job: Job,
    pub checks: Vec<CheckRef>,
    /// Absent unless a real run can start in the first member.
    pub code: Option<Code>,
}

/// Each finding replaces the first member's. Checks that stay unknown are absent.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ruling {
    pub findings: Vec<(CheckRef, Finding)>,
    /// What a proof found out on its way. It holds in the runs of the first member.
    pub lemmas: Vec<(CheckRef, Vec<Lemma>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lemma {
    pub function: holds_ir::Symbol,
    /// Indexes the function's loops. Without one, the fact is a postcondition.
    pub of_loop: Option<usize>,
    pub fact: Fact,
}

/// Like [`solve`](crate::solve), it calls `checkpoint` with each intermediate result.
pub fn hear(appeal: &Appeal, checkpoint: &mut dyn FnMut(&Ruling)) -> Ruling {
    let _effort = holds_logic::Effort::set(appeal.job.settings.effort);
    let mut ruling = Ruling::default();
    for part in crate::clauses::apart(appeal) {
        let so_far = |more: &Ruling| Ruling {
            findings: [&ruling.findings[..], &more.findings].concat(),
            lemmas: [&ruling.lemmas[..], &more.lemmas].concat(),
        };
        ruling = so_far(&hear_part(&part, &mut |more| checkpoint(&so_far(more))));
        checkpoint(&ruling);
    }
    ruling
}

fn hear_part(appeal: &Appeal, checkpoint: &mut dyn FnMut(&Ruling)) -> Ruling {
    let mut ruling = Ruling::default();
    let engines = &appeal.job.settings.engines;
    if engines.contains(&Engine::Fixpoint) && !appeal.job.callees.is_empty() {
        ruling.findings.extend(in_context(appeal).unwrap_or_default());
        checkpoint(&ruling);
    }
    if engines.contains(&Engine::Herbrand) {
        ruling.findings.extend(crate::herbrand::hear(&appeal.job, &ruling.open(appeal)));
    }
    if engines.contains(&Engine::Execution) {
        ruling.findings.extend(search(appeal, &ruling.open(appeal)));
        checkpoint(&ruling);
    }
    if engines.contains(&Engine::BoundedIndex) {
        ruling.findings.extend(proofs(&appeal.job, &ruling.open(appeal)));
        checkpoint(&ruling);
        let open = if appeal.code.is_some() { ruling.open(appeal) } else { Vec::new() };
        for (check, witness) in witnesses(&appeal.job, &open) {
            let failure = replay(appeal, &check, &witness, Engine::BoundedIndex);
            ruling.findings.extend(failure.map(|failure| (check, failure)));
        }
        checkpoint(&ruling);
    }
    if engines.contains(&Engine::Arrays) {
        ruling.findings.extend(refine(appeal, &ruling.open(appeal)));
        checkpoint(&ruling);
    }
    if engines.contains(&Engine::Horn) {
        ruling.lemmas = horn::proofs(appeal, &ruling.open(appeal));
        let proved =
            ruling.lemmas.iter().map(|(check, _)| (check.clone(), Finding::Proved(Engine::Horn)));
        ruling.findings.extend(Vec::from_iter(proved));
    }
    ruling
}

impl Ruling {
    /// The appeal's checks that it has no finding for.
    fn open(&self, appeal: &Appeal) -> Vec<CheckRef> {
        let is_open = |check: &&CheckRef| self.findings.iter().all(|(of, _)| of != *check);
        appeal.checks.iter().filter(is_open).cloned().collect()
    }
}

/// What is decided once each callee is analysed in the states in which it is really called.
fn in_context(Appeal { job, checks, .. }: &Appeal) -> Option<Vec<(CheckRef, Finding)>> {
    let (root, others) = job.members.split_first()?;
    let mut edges = 0;
    let nearest = others.iter().filter(|it| it.callers == Callers::Known).take_while(|it| {
        edges += it.procedure.edges.len() as u64;
        edges <= holds_logic::Effort::scale(MAX_CONTEXT_EDGES)
    });
    let members: Vec<&Member> = [root].into_iter().chain(nearest).collect();
    let program = Program::new(job, &members, false)?;
    let precision = Precision {
        call_depth: Some(job.settings.call_depth),
        solver: job.settings.solver,
        fuel: CONTEXT_FUEL,
    };
    let reach =
        Reach::new(&program.functions, &program.indices, vec![(0, Product::default())], precision)
            .ok()?;
    // With many checks open, a few more tries would seldom be the ones that succeed.
    let mut backward_runs =
        if checks.len() > MAX_APPEALED_CHECKS { 0 } else { MAX_BACKWARD_APPEALS };
    let findings = checks.iter().filter_map(|check| {
        let (mut decision, mut goals) = (None, Vec::new());
        for (index, function) in program.functions.iter().enumerate() {
            for obligation in
                function.model.obligations.iter().filter(|obligation| obligation.check == *check)
            {
                let frames = reach.frames.iter().filter(|frame| frame.function == index);
                let mut worst = None;
                for frame in frames {
                    let state = &frame.states[obligation.node];
                    worst = worst.max(Some(Decision::of(obligation, state, &function.model)));
                    if worst == Some(Decision::Open) {
                        break;
                    }
                }
                if worst == Some(Decision::Open) && backward_runs == 0 {
                    return None;
                }
                goals.extend(
                    (worst == Some(Decision::Open))
                        .then(|| (index, obligation.node, obligation.fails.clone())),
                );
                decision = decision.max(worst.or(Some(Decision::Unreachable)));
            }
        }
        // A precondition of an open callee has no obligation in the caller's own model.
        let own =
            program.indices.get(&check.function).map(|index| &program.functions[*index].model);
        if own.is_some_and(|model| {
            model.obligations.iter().all(|obligation| obligation.check != *check)
        }) {
            return None;
        }
        let finding = match decision? {
            Decision::Unreachable => Finding::Unreachable(Engine::Fixpoint),
            Decision::Open => {
                backward_runs -= 1;
                let mut back = Coreach::new(&program.functions, &reach, goals, job.settings.solver);
                back.on_entry(0).is_none().then_some(Finding::Proved(Engine::Fixpoint))?
            }
            Decision::Proved => Finding::Proved(Engine::Fixpoint),
        };
        Some((check.clone(), finding))
    });
    Some(findings.collect())
}
