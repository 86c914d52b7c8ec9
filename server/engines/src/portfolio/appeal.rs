//! A second look at what one function left unknown, with the bodies of what it calls.

use serde::{Deserialize, Serialize};

use crate::arrays::refine;
use crate::bounded_index::{proofs, witnesses};
use crate::execution::{replay, search};
use crate::{CheckRef, Code, Engine, Fact, Finding, Job, fixpoint, horn};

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
        ruling.findings.extend(fixpoint::hear(&appeal.job, &appeal.checks).unwrap_or_default());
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
