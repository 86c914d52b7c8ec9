//! Decides an appeal's checks with each callee analysed in the states in which it is really called.
//!
//! A check that stays open going forward is proved if, going backward, no entry state can break it.

use super::backward::Goal;
use super::{Coreach, Decision, Precision, Product, Reach};
use crate::budget::{CONTEXT_FUEL, MAX_APPEALED_CHECKS, MAX_BACKWARD_APPEALS, MAX_CONTEXT_EDGES};
use crate::model::{Model, Obligation, Program};
use crate::{Callers, CheckRef, Engine, Finding, Job, Member};

/// The checks are the first member's. Nothing if it is too much work.
pub fn hear(job: &Job, checks: &[CheckRef]) -> Option<Vec<(CheckRef, Finding)>> {
    let program = Program::new(job, &nearest(job)?, false)?;
    let Program { functions, indices, .. } = &program;
    let solver = job.settings.solver;
    let precision =
        Precision { call_depth: Some(job.settings.call_depth), solver, fuel: CONTEXT_FUEL };
    let reach = Reach::new(functions, indices, vec![(0, Product::default())], precision).ok()?;
    // With many checks open, a few more tries would seldom be the ones that succeed.
    let mut backward_runs =
        if checks.len() > MAX_APPEALED_CHECKS { 0 } else { MAX_BACKWARD_APPEALS };
    let findings = checks.iter().filter_map(|check| {
        let (mut decision, mut goals) = (None, Vec::<Goal>::new());
        for (index, function) in functions.iter().enumerate() {
            for obligation in function.model.obligations.iter().filter(|it| it.check == *check) {
                let worst = in_every_frame(&reach, index, &function.model, obligation);
                if worst == Decision::Open {
                    if backward_runs == 0 {
                        return None;
                    }
                    goals.push((index, obligation.node, obligation.fails.clone()));
                }
                decision = decision.max(Some(worst));
            }
        }
        // A precondition of an open callee has no obligation in the caller's own model.
        let own = indices.get(&check.function).map(|index| &functions[*index].model);
        if own.is_some_and(|model| model.obligations.iter().all(|it| it.check != *check)) {
            return None;
        }
        let finding = match decision? {
            Decision::Unreachable => Finding::Unreachable(Engine::Fixpoint),
            Decision::Proved => Finding::Proved(Engine::Fixpoint),
            Decision::Open => {
                backward_runs -= 1;
                let failing = Coreach::new(functions, &reach, goals, solver).on_entry(0);
                failing.is_none().then_some(Finding::Proved(Engine::Fixpoint))?
            }
        };
        Some((check.clone(), finding))
    });
    Some(findings.collect())
}

/// The first member, and as many as fit of those that leave checks to their callers.
fn nearest(job: &Job) -> Option<Vec<&Member>> {
    let (root, others) = job.members.split_first()?;
    let mut edges = 0;
    let nearest = others.iter().filter(|it| it.callers == Callers::Known).take_while(|it| {
        edges += it.procedure.edges.len() as u64;
        edges <= holds_logic::Effort::scale(MAX_CONTEXT_EDGES)
    });
    Some([root].into_iter().chain(nearest).collect())
}

/// The weakest decision among the frames of the obligation's function.
fn in_every_frame(
    reach: &Reach<Product>,
    function: usize,
    model: &Model,
    obligation: &Obligation,
) -> Decision {
    let mut worst = Decision::Unreachable;
    for frame in reach.frames.iter().filter(|frame| frame.function == function) {
        worst = worst.max(Decision::of(obligation, &frame.states[obligation.node], model));
        if worst == Decision::Open {
            break;
        }
    }
    worst
}
