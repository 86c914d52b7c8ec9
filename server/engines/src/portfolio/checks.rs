//! Decides a function's obligations: from its abstract states, and from the formulas of its paths.

use std::rc::Rc;

use holds_logic::{Formula, Satisfiability, Solver};
use rustc_hash::FxHashMap;

use super::export::Situation;
use crate::budget::{MAX_DEAD_PATH_CONJUNCTS, MAX_SUMMARY_FORMULA};
use crate::cra::Transitions;
use crate::fixpoint::{Decision, Invariants};
use crate::model::{Model, Obligation, Origin, Transition};
use crate::paths::Evaluation;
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
        self.doubts().next().is_some()
    }

    /// The same, leaving aside the checks that callees have deferred.
    pub fn has_own_doubts(&self) -> bool {
        self.doubts().any(|it| it.origin != Origin::Inherited)
    }

    fn doubts(&self) -> impl Iterator<Item = &Obligation> {
        let open = self.answers.iter().filter(|it| matches!(it.1, Answer::Open(_)));
        open.map(|it| it.0).filter(|it| !self.is_precondition(it))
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
        for at_node in self.answers.chunk_by_mut(|a, b| a.0.node == b.0.node) {
            let node = at_node[0].0.node;
            for (obligation, answer) in &mut *at_node {
                // Only the paths may show that an assert which holds is never reached.
                if matches!(answer, Answer::Proved(Engine::Fixpoint | Engine::Herbrand))
                    && obligation.origin != Origin::Inherited
                    && obligation.reached.is_some()
                    && is_impossible(&paths.to(node, algebra).guard, algebra.solver)
                {
                    *answer = Answer::Unreachable(Engine::Cra);
                }
            }
            let mut open =
                Vec::from_iter(at_node.iter_mut().filter(|it| matches!(it.1, Answer::Open(_))));
            // What was found of a callee's check stands, since there can be thousands of those.
            open.retain(|it| it.0.origin != Origin::Inherited || !algebra.solver.refuses());
            if !open.is_empty() {
                try_on_path(self.model, &paths.to(node, algebra), open, algebra);
            }
        }
    }
}

fn is_impossible(guard: &Formula, solver: &mut Solver) -> bool {
    let is_small = guard.conjuncts().len() < MAX_DEAD_PATH_CONJUNCTS
        && guard.walk().size() < MAX_SUMMARY_FORMULA;
    is_small && !guard.is_true() && matches!(solver.satisfy(guard), Satisfiability::Unsatisfiable)
}

/// The obligations are all open, and at the path's end.
fn try_on_path(
    model: &Model,
    path: &Rc<Transition>,
    open: Vec<&mut (&Obligation, Answer)>,
    algebra: &mut Transitions,
) {
    let mut after = |claim| Situation::after(path, claim, algebra.symbols);
    let situations = Vec::from_iter(
        open.iter().map(|it| (after(&it.0.fails), it.0.reached.as_ref().map(&mut after))),
    );
    let mut all = path.guard.walk();
    situations.iter().for_each(|(fails, _)| all.formula(&fails.claim));
    algebra.solver.charge(2 * all.size());
    algebra.solver.assuming(&path.guard.and(&model.typed_inputs(&all.symbols)), |solver| {
        let mut asked = FxHashMap::default();
        let mut ask = |claim: &Formula, is_thorough: bool, solver: &mut Solver| {
            *asked
                .entry((claim.clone(), is_thorough))
                .or_insert_with(|| is_possible(claim, is_thorough, solver))
        };
        for ((_, answer), (fails, reached)) in open.into_iter().zip(situations) {
            let loss = match answer {
                Answer::Open(doubt) => match &doubt.reason {
                    Reason::NotImplied(loss) => loss.clone(),
                    _ => None,
                },
                _ => None,
            };
            let reason = match ask(&fails.claim, true, solver) {
                Some(false) => {
                    let is_dead =
                        reached.is_some_and(|it| ask(&it.claim, false, solver) == Some(false));
                    let by = Engine::Cra;
                    *answer = if is_dead { Answer::Unreachable(by) } else { Answer::Proved(by) };
                    continue;
                }
                Some(true) => Reason::NotImplied(loss),
                None if solver.starved() => Reason::Unfinished(Shortfall::Budget),
                None if loss.is_some() => Reason::NotImplied(loss),
                None => Reason::Undecided,
            };
            let reached = reached.unwrap_or(Situation::anywhere(Formula::constant(true)));
            *answer =
                Answer::Open(Doubt { reason, path: Some(path.clone()), reached, fails }.into());
        }
    });
}

fn is_possible(claim: &Formula, is_thorough: bool, solver: &mut Solver) -> Option<bool> {
    let near = |solver: &mut Solver| solver.entails(&claim.negated()).holds();
    let answer = match is_thorough {
        false => solver.satisfy(claim),
        true if solver.focused(&claim.symbols(), near) => Satisfiability::Unsatisfiable,
        true => solver.satisfy_thoroughly(claim),
    };
    match answer {
        Satisfiability::Satisfiable(_) => Some(true),
        Satisfiability::Unsatisfiable => Some(false),
        Satisfiability::Unknown => None,
    }
}
