//! Decides a function's obligations: from its abstract states, and from the formulas of its paths.

use std::rc::Rc;

use holds_logic::{Formula, Satisfiability, Solver};

use crate::budget::MAX_SUMMARY_FORMULA;
use crate::cra::Transitions;
use crate::export::Situation;
use crate::fixpoint::{Decision, Invariants};
use crate::model::{Model, Obligation, Origin};
use crate::paths::Evaluation;
use crate::transition::Transition;
use crate::{Callers, Engine, Reason, Shortfall};

#[derive(Clone)]
pub enum Answer {
    Unreachable(Engine),
    Proved(Engine),
    Open(Box<Doubt>),
}

#[derive(Clone)]
pub struct Doubt {
    pub reason: Reason,
    /// Absent until the paths are tried.
    pub path: Option<Rc<Transition>>,
    pub reached: Situation,
    pub fails: Situation,
}

pub struct Checks<'a> {
    pub model: &'a Model,
    pub callers: Callers,
    /// Each obligation, simplified, with its answer so far.
    pub answers: Vec<(&'a Obligation, Answer)>,
}

impl<'a> Checks<'a> {
    /// The invariants' decisions count only if `trusts_fixpoint`, which is a matter of credit.
    pub fn new(
        model: &'a Model,
        callers: Callers,
        invariants: &'a Invariants,
        trusts_fixpoint: bool,
    ) -> Self {
        let answers = invariants.obligations.iter().zip(&model.obligations).map(
            |((obligation, decision), original)| {
                let answer = match decision {
                    Decision::Unreachable if trusts_fixpoint => {
                        Answer::Unreachable(Engine::Fixpoint)
                    }
                    Decision::Proved if trusts_fixpoint => Answer::Proved(Engine::Fixpoint),
                    _ => {
                        let (reason, always) = (
                            Reason::NotImplied(model.loss_behind(original)),
                            Situation::anywhere(Formula::constant(true)),
                        );
                        Answer::Open(
                            Doubt { reason, path: None, reached: always.clone(), fails: always }
                                .into(),
                        )
                    }
                };
                (obligation, answer)
            },
        );
        Self { model, callers, answers: answers.collect() }
    }

    pub fn is_precondition(&self, obligation: &Obligation) -> bool {
        obligation.origin == Origin::Required
            || obligation.origin == Origin::Opening && self.callers == Callers::Any
    }

    /// Whether a more precise analysis might change a finding.
    pub fn has_doubts(&self) -> bool {
        self.answers.iter().any(|(obligation, answer)| {
            matches!(answer, Answer::Open(_)) && !self.is_precondition(obligation)
        })
    }

    /// States each precondition over the inputs, which takes no solver.
    pub fn state_preconditions(
        &mut self,
        paths: &mut Evaluation<Transition>,
        algebra: &mut Transitions,
    ) {
        let opens = |origin| matches!(origin, Origin::Opening | Origin::Required);
        for (obligation, answer) in self.answers.iter_mut().filter(|it| opens(it.0.origin)) {
            if let Answer::Open(doubt) = answer {
                doubt.fails = Situation::after(
                    &paths.to(obligation.node, algebra),
                    &obligation.fails,
                    algebra.symbols,
                );
            }
        }
    }

    /// Tries each obligation that is not settled on the paths to it.
    pub fn decide(&mut self, paths: &mut Evaluation<Transition>, algebra: &mut Transitions) {
        for (obligation, answer) in &mut self.answers {
            let loss = match answer {
                Answer::Open(doubt) => match &doubt.reason {
                    Reason::NotImplied(loss) => loss.clone(),
                    _ => None,
                },
                // Only the paths may show that an assert which holds is never reached.
                Answer::Proved(Engine::Fixpoint | Engine::Herbrand)
                    if obligation.origin != Origin::Inherited && obligation.reached.is_some() =>
                {
                    let path = paths.to(obligation.node, algebra);
                    let is_small = path.guard.conjuncts().len() < MAX_SUMMARY_FORMULA / 10
                        && path.guard.walk().size() < MAX_SUMMARY_FORMULA;
                    if is_small
                        && !path.guard.is_true()
                        && matches!(
                            algebra.solver.satisfy(&path.guard),
                            Satisfiability::Unsatisfiable
                        )
                    {
                        *answer = Answer::Unreachable(Engine::Cra);
                    }
                    continue;
                }
                Answer::Proved(_) | Answer::Unreachable(_) => continue,
            };
            let path = paths.to(obligation.node, algebra);
            let fails = Situation::after(&path, &obligation.fails, algebra.symbols);
            let reached = obligation
                .reached
                .as_ref()
                .map(|reached| Situation::after(&path, reached, algebra.symbols));
            let typed = self.model.typed_inputs(&fails.path.and(&fails.claim).symbols());
            *answer = algebra.solver.assuming(&path.guard.and(&typed), |solver| {
                let near = |solver: &mut Solver| solver.entails(&fails.claim.negated()).holds();
                let answer = match solver.focused(&fails.claim.symbols(), near) {
                    true => Satisfiability::Unsatisfiable,
                    false => solver.satisfy_thoroughly(&fails.claim),
                };
                let reason = match answer {
                    Satisfiability::Unsatisfiable => {
                        let is_dead = reached.is_some_and(|reached| {
                            matches!(solver.satisfy(&reached.claim), Satisfiability::Unsatisfiable)
                        });
                        return if is_dead {
                            Answer::Unreachable(Engine::Cra)
                        } else {
                            Answer::Proved(Engine::Cra)
                        };
                    }
                    Satisfiability::Satisfiable(_) => Reason::NotImplied(loss),
                    Satisfiability::Unknown if solver.starved() => {
                        Reason::Unfinished(Shortfall::Budget)
                    }
                    Satisfiability::Unknown if loss.is_some() => Reason::NotImplied(loss),
                    Satisfiability::Unknown => Reason::Undecided,
                };
                let reached = reached.unwrap_or(Situation::anywhere(Formula::constant(true)));
                Answer::Open(Doubt { reason, path: Some(Rc::clone(&path)), reached, fails }.into())
            });
        }
    }
}
