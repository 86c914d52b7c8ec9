//! Decides a function's obligations from the formulas of the paths to them.

use std::collections::BTreeMap;
use std::rc::Rc;

use holds_ir::CheckId;
use holds_logic::{Formula, Satisfiability, Solver};

use crate::budget::{DESCRIPTION_WORK, MAX_DEFERRED_CHECKS};
use crate::cra::Transitions;
use crate::export::{OpenCheck, Situation};
use crate::facts::{Namer, known};
use crate::model::{Obligation, Origin};
use crate::paths::Evaluation;
use crate::ranges::Ranges;
use crate::transition::Transition;
use crate::{Callers, CheckRef, CheckSite, Engine, Fact, Finding, Reason, Shortfall};

/// From least to most serious.
#[derive(Clone)]
enum Answer {
    Unreachable,
    Proved,
    Open(Box<Doubt>),
}

#[derive(Clone)]
struct Doubt {
    reason: Reason,
    path: Rc<Transition>,
    reached: Situation,
    fails: Situation,
}

/// The answers so far, indexed like the model's obligations.
pub struct Checks<'a> {
    namer: Namer<'a>,
    callers: Callers,
    answers: Vec<Option<Answer>>,
}

#[derive(Default)]
pub struct Conclusions {
    pub findings: Vec<(CheckRef, Finding)>,
    pub requires: Vec<(CheckId, Option<Fact>)>,
    pub requirements: Vec<(CheckId, Situation)>,
    pub deferred: Vec<OpenCheck>,
}

impl<'a> Checks<'a> {
    pub fn new(namer: Namer<'a>, callers: Callers) -> Self {
        Self { namer, callers, answers: vec![None; namer.model.obligations.len()] }
    }

    fn is_precondition(&self, obligation: &Obligation) -> bool {
        obligation.origin == Origin::Opening && self.callers == Callers::Any
    }

    /// Whether a more precise analysis might change a finding.
    pub fn has_doubts(&self) -> bool {
        let mut answered = self.namer.model.obligations.iter().zip(&self.answers);
        answered.any(|(obligation, answer)| {
            matches!(answer, Some(Answer::Open(_))) && !self.is_precondition(obligation)
        })
    }

    /// Tries each obligation that is not settled.
    pub fn decide(
        &mut self,
        ranges: &Ranges,
        paths: &mut Evaluation<Transition>,
        algebra: &mut Transitions,
    ) {
        let model = self.namer.model;
        for (obligation, answer) in model.obligations.iter().zip(&mut self.answers) {
            if matches!(answer, Some(Answer::Proved | Answer::Unreachable)) {
                continue;
            }
            let path = paths.to(obligation.node, algebra);
            let mut situation = |claim: &Formula| {
                let claim = path.afterwards(algebra.symbols).formula(&ranges.simplify(
                    obligation.node,
                    claim,
                    model,
                ));
                Situation { path: path.guard.clone(), claim }
            };
            let fails = situation(&obligation.fails);
            let reached = obligation.reached.as_ref().map(situation);
            let typed = model.typed_inputs(&fails.path.and(&fails.claim).symbols());
            *answer = Some(algebra.solver.assuming(&path.guard.and(&typed), |solver| {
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
                        return if is_dead { Answer::Unreachable } else { Answer::Proved };
                    }
                    Satisfiability::Satisfiable(_) => {
                        Reason::NotImplied(model.loss_behind(obligation))
                    }
                    Satisfiability::Unknown if solver.starved() => {
                        Reason::Unfinished(Shortfall::Budget)
                    }
                    Satisfiability::Unknown => Reason::Undecided,
                };
                let always =
                    Situation { path: Formula::constant(true), claim: Formula::constant(true) };
                Answer::Open(Box::new(Doubt {
                    reason,
                    path: Rc::clone(&path),
                    reached: reached.unwrap_or(always),
                    fails,
                }))
            }));
        }
    }

    /// With a solver, each open check of the function's own also says what is known there.
    pub fn conclude(&self, mut solver: Option<&mut Solver>) -> Conclusions {
        let mut conclusions = Conclusions::default();
        let mut findings = BTreeMap::<CheckRef, Finding>::new();
        for (obligation, answer) in self.namer.model.obligations.iter().zip(&self.answers) {
            let finding = match answer.as_ref().expect("every obligation was tried") {
                Answer::Unreachable => Finding::Unreachable(Engine::Cra),
                Answer::Proved => Finding::Proved(Engine::Cra),
                Answer::Open(doubt) => {
                    self.open(obligation, doubt, solver.as_deref_mut(), &mut conclusions)
                }
            };
            if findings
                .get(&obligation.check)
                .is_none_or(|earlier| gravity(earlier) < gravity(&finding))
            {
                findings.insert(obligation.check.clone(), finding);
            }
        }
        conclusions.findings = findings.into_iter().collect();
        conclusions
    }

    fn open(
        &self,
        obligation: &Obligation,
        doubt: &Doubt,
        solver: Option<&mut Solver>,
        conclusions: &mut Conclusions,
    ) -> Finding {
        if let (true, CheckSite::Own(id)) =
            (self.is_precondition(obligation), obligation.check.site)
        {
            conclusions
                .requires
                .push((id, self.namer.on_entry().phrase(&doubt.fails.claim.negated())));
            conclusions.requirements.push((id, doubt.fails.clone()));
            return Finding::Precondition;
        }
        let known = solver.filter(|_| obligation.origin != Origin::Inherited).map_or(
            Vec::new(),
            |solver| {
                let vocabulary = self.namer.inside(obligation.node, None);
                solver.rationed(DESCRIPTION_WORK, |solver| {
                    known(&obligation.fails, &doubt.path, &vocabulary, solver)
                })
            },
        );
        if self.callers != Callers::Known {
            return Finding::Unknown { reason: doubt.reason.clone(), known };
        }
        if conclusions.deferred.len() == MAX_DEFERRED_CHECKS {
            return Finding::Unknown { reason: Reason::Unfinished(Shortfall::Size), known };
        }
        let loss = self.namer.model.loss_behind(obligation);
        conclusions.deferred.push(OpenCheck {
            check: obligation.check.clone(),
            reached: doubt.reached.clone(),
            fails: doubt.fails.clone(),
            loss,
        });
        Finding::Deferred { known }
    }
}

fn gravity(finding: &Finding) -> u8 {
    match finding {
        Finding::Unreachable(_) => 0,
        Finding::Proved(_) => 1,
        Finding::Precondition | Finding::Deferred { .. } => 2,
        Finding::Unknown { .. } => 3,
    }
}
